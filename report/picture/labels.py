"""Names beside points, wherever they cover no other point or name."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .frame import WIDTH, Frame

LETTERS = 10  # pixels high
_LETTER_WIDTH, _GAP = 0.66 * LETTERS, 4
_LONGEST = 24  # letters
_CORNERS = np.array([(1, -1), (-1, -1), (1, 1), (-1, 1)])


def placed_labels(
    names: Sequence[str], starts: np.ndarray, ends: np.ndarray, frame: Frame, urgent: int
) -> list[tuple[float, float, str]]:
    """The start of each baseline, and its text. The first `urgent` names may cover points."""
    points, named = np.zeros((2, frame.height, WIDTH), bool)
    for x, y in starts.astype(int).clip(2, (WIDTH, frame.height)):
        points[y - 2 : y + 3, x - 2 : x + 3] = True
    labels = []
    for place, (name, start, end) in enumerate(zip(names, starts, ends)):
        text = name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"
        size = np.array([len(text) * _LETTER_WIDTH + 1, LETTERS + 1])
        # Away from the point's own arrow, if it can.
        corners = _CORNERS[np.argsort(_CORNERS @ (end - start), kind="stable")]
        lows = start + corners * (size / 2 + (_GAP, _GAP - 1)) - size / 2
        inside = ((lows >= 0) & (lows + size < (WIDTH, frame.height))).all(axis=1)
        boxes = [
            np.s_[int(y) : int(y + size[1]), int(x) : int(x + size[0])] for x, y in lows[inside]
        ]
        free = [box for box in boxes if not named[box].any()]
        choices = [box for box in free if not points[box].any()] or free * bool(place < urgent)
        if choices:
            rows, columns = choices[0]
            named[rows, columns] = True
            labels.append((float(columns.start), rows.stop - 2.0, text))
    return labels
