"""Refusals for files that cannot be read, and writing so that a failure leaves nothing behind."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr

LARGEST_FILE = 2**30  # of those read whole
_PROBE = 2**16  # bytes; more than a block of most disks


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
        folder = new_folder(path.parent, ".coordfit-")
        yield folder
    except OSError as error:
        reason = error.strerror or error
        if folder and isinstance(error, PermissionError):  # so the place itself is writable
            advice = tr(
                "If the file is open in QGIS, remove the layer; if in another program, close it "
                "there. Or choose another name."
            )
        else:
            advice = tr("Choose another place, or make room.")
        refusal = tr("Cannot write {path}: {reason}.", path=path, reason=reason)
        raise CoordfitError(f"{refusal} {advice}") from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def new_folder(parent: Path, prefix: str = "") -> Path:
    """Unlike `mkdtemp` on Windows, it inherits its parent's rights, and fails at once."""
    folder = parent / f"{prefix}{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A stand-in to write to. It and its side files take their places only if all goes well."""
    with scratch_beside(path) as folder:
        yield folder / path.name
        publish(folder, path)


def publish(folder: Path, path: Path) -> None:
    """Move all files of a scratch folder beside `path`. If one cannot be, the old ones return."""
    main = folder / path.name
    side_files = [file for file in folder.iterdir() if file != main]
    for file in filter(Path.is_file, folder.iterdir()):
        require_room_after(file)
    kept = new_folder(folder)
    with ExitStack() as undo:
        for file in side_files:
            place = path.with_name(file.name)
            if place.exists():
                undo.callback(place.replace(kept / file.name).replace, place)
            undo.callback(file.replace(place).replace, file)
        if main.exists():
            main.replace(path)
        undo.pop_all()
    shutil.rmtree(kept, ignore_errors=True)


def require_room_after(file: Path) -> None:
    """GDAL does not report that its last bytes met a full disk. Such a file cannot grow."""
    with file.open("ab") as stream:
        size = stream.tell()
        stream.write(secrets.token_bytes(_PROBE))  # zeros might take no room
        stream.flush()
        stream.truncate(size)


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
