"""A covariance matrix in a text file: square, or its lower or upper triangle."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...core.errors import CoordfitError
from ...core.points.precision import MOST_CORRELATED, require_few_correlated
from ...core.text import tr
from ..files import require_readable_size
from .cells import Row, count_numbers
from .table import open_table


def read_matrix(path: Path) -> tuple[np.ndarray, list[str]]:
    """The matrix, and notes on how it was read."""
    require_readable_size(path)
    table = open_table(path)
    rows = []
    for row in table.rows:
        rows.append(row)
        require_few_correlated(max(len(rows), len(row.cells)), 2 * MOST_CORRELATED)
    if not rows:
        raise CoordfitError(
            tr("{name} holds no matrix: give a row of numbers per line.", name=path.name)
        )
    # The first row of a lower triangle has a single number, like a title.
    if table.above and len(table.above[-1].cells) == count_numbers(table.above[-1].cells) == 1:
        rows.insert(0, table.above[-1])
    size = len(rows)
    lower, upper = len(rows[0].cells) == 1, len(rows[-1].cells) == 1
    matrix = np.zeros((size, size))
    # The decimal mark must be judged on all numbers together, so pad the rows to one length.
    entries, places = [], []
    for i, row in enumerate(rows):
        columns = range(i + 1) if lower else range(i, size) if upper else range(size)
        if len(row.cells) != len(columns):
            problem = tr(
                "{found} values, where a matrix of {size} rows needs {needed}. "
                "Give the whole square, or one triangle, without labels.",
                found=len(row.cells),
                size=size,
                needed=len(columns),
            )
            raise table.refusal(row, problem)
        entries.append(Row(row.line, row.cells + ["0"] * (size - len(columns))))
        places.append(columns)
    for i, values in enumerate(table.numbers(entries, range(size))):
        matrix[i, places[i]] = values[: len(places[i])]
    if lower or upper:
        matrix += matrix.T - np.diag(np.diag(matrix))
    return matrix, [*table.notes, *filter(None, [table.guessed_mark])]
