"""Refusals for files that cannot be read, and writing so that a failure leaves nothing behind."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr

LARGEST_FILE = 2**30  # of those read whole


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the ways in which reading `path` can fail into refusals."""
    try:
        yield
    except OSError as error:
        raise CoordfitError(
            tr("Cannot read {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from None
    except UnicodeError:
        raise CoordfitError(
            tr("{path} is damaged or no text file. Save it as UTF-8 text.", path=path)
        ) from None


def require_readable_size(path: Path) -> None:
    with reading(path):
        size = path.stat().st_size
    if size > LARGEST_FILE:
        raise CoordfitError(
            tr("{path} is larger than the limit of 1 GiB. Is it the right file?", path=path)
        )


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A folder on the same disk as `path`, removed afterwards. System errors become refusals."""
    folder = None
    try:
        folder = tempfile.mkdtemp(prefix=".coordfit-", dir=path.parent)
        yield Path(folder)
    except OSError as error:
        raise CoordfitError(
            tr(
                "Cannot write {path}: {reason}. Choose another place, or make room.",
                path=path,
                reason=error.strerror or error,
            )
        ) from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A stand-in to write to. It and its side files take their places only if all goes well."""
    with scratch_beside(path) as folder:
        yield folder / path.name
        publish(folder, path)


def publish(folder: Path, path: Path) -> None:
    """Move all files of a scratch folder beside `path`, the main one last."""
    for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
        file.replace(path.with_name(file.name))


def write_text(path: Path, text: str) -> None:
    with staged(path) as stand_in:
        stand_in.write_bytes(text.encode("utf-8", "replace"))


def require_distinct(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
        raise CoordfitError(
            tr(
                "The output {path} is also an input, which is never changed. Choose another file.",
                path=output,
            )
        )
