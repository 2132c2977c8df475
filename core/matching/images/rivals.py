"""Whether the sheet would fit as well in another place, as a street grid does one block off."""

from __future__ import annotations

import numpy as np

from ...distributions import scipy_module
from .windows import RADIUS, Windows, apart, corners

_MOST_RIVALS = 6
_SERIOUS = 0.4  # of the correlation in place
_OWN_PEAK = 6  # cells
_GIVE = 3  # cells that a window may move, as the warp was made to suit the place itself
_CLEARLY = 0.6  # a window takes sides if the lesser score is below this share of the greater
_FAIR_SCORE, _GOOD_SCORE = 0.25, 0.4
_FEWEST_FOR, _FOR_EACH_AGAINST = 6, 5


def has_rival(scan: np.ndarray, reference: np.ndarray, reach: int) -> bool:
    """Of two fields of edges that agree as they lie. Both have a margin of `reach` cells.

    A pattern agrees with itself nearly as well after a step. What breaks the pattern decides.
    """
    return any(not _is_beaten(scan, reference, shift) for shift in _shifts(scan, reference, reach))


def agree(scan: np.ndarray, reference: np.ndarray) -> bool:
    """Whether they are much alike as they lie, which a pattern is also in a wrong place."""
    scores = _scores(scan, reference, corners(scan, RADIUS, 150))
    return bool((scores > _GOOD_SCORE).sum() >= max(len(scores) / 3, _FEWEST_FOR))


def _shifts(scan: np.ndarray, reference: np.ndarray, reach: int) -> list[tuple[int, int]]:
    """The rows and columns by which the scan would move to the next best places."""
    fft, ndimage = scipy_module("fft"), scipy_module("ndimage")
    shape = [fft.next_fast_len(count) for count in scan.shape]
    spectra = [
        fft.fft2(each - ndimage.uniform_filter(each, RADIUS), shape) for each in (scan, reference)
    ]
    steps = np.arange(-reach, reach + 1)
    scores = fft.ifft2(spectra[1] * spectra[0].conj()).real[np.ix_(steps, steps)]
    is_own = np.hypot(steps, steps[:, None]) <= _OWN_PEAK
    is_peak = scores == ndimage.maximum_filter(scores, _OWN_PEAK + 1)
    rows, columns = np.nonzero(is_peak & ~is_own & (scores > _SERIOUS * scores[is_own].max()))
    best = np.argsort(-scores[rows, columns])[:_MOST_RIVALS]
    return list(zip(steps[rows[best]], steps[columns[best]]))


def _is_beaten(scan: np.ndarray, reference: np.ndarray, shift: tuple[int, int]) -> bool:
    centres = corners(scan, RADIUS, 600)
    moved = np.roll(reference, (-shift[0], -shift[1]), (0, 1))
    own, rival = (_scores(scan, each, centres) for each in (reference, moved))
    votes = [
        len(apart(centres[(high > _FAIR_SCORE) & (low < _CLEARLY * high)], 1.25 * RADIUS))
        for high, low in ((own, rival), (rival, own))
    ]
    return votes[0] >= _FEWEST_FOR + _FOR_EACH_AGAINST * votes[1]


def _scores(scan: np.ndarray, reference: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The best near each centre; 0 where the reference is blank."""
    windows, scores = Windows.compared(reference, scan, centres, _GIVE), np.zeros(len(centres))
    scores[np.isin(centres, windows.centres)] = windows.scores.max(axis=(1, 2))
    return scores
