from pathlib import Path

import pytest

from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions

TABLES = Path(__file__).parents[2] / "data" / "tables"


@pytest.fixture
def read(tmp_path):
    """The contents of a file of pairs, or of two lists."""

    def read(*contents, name="points.txt", **options):
        paths = [tmp_path / name, tmp_path / f"other_{name}"][: len(contents)]
        for path, content in zip(paths, contents):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_control_points(paths[0], ReadOptions(**options), *paths[1:])

    return read


@pytest.fixture
def stored():
    """A file of `data/tables`; a * stands for source and target."""

    def stored(pattern, **options):
        first, *second = sorted(TABLES.glob(pattern))
        return read_control_points(first, ReadOptions(**options), *second)

    return stored
