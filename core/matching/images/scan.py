"""The way in: from a scan, an image of the reference and a rough start, to their pairs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import CoordfitError
from ...text import tr
from ..refusals import NoMatchError, SeveralMatchesError
from .bend import agreeing, bend_through
from .consensus import consensus, evidence
from .image import Image
from .level import Level, Warp, grid
from .rivals import agree, has_rival
from .windows import RADIUS, Windows, corners

# A level is named by the number of its cells along the side of a square as large as the overlap.
FINEST = 1400
WIDEST_REACH = 0.35  # of that side: how far away a rival is looked for
_FIRST_LOOKS = ((350, 32), (700, 40))  # the level, and the reach in cells
# Likewise, and the miss in cells for which no pair is dropped, however well the others agree.
_REFINEMENTS = ((500, 12, 1.5), (900, 12, 1.5), (FINEST, 10, 0.1))
_FEWEST_CELLS = 150
_PROMISING, _PROVEN = 10.0, 25.0  # logarithms of odds
_MOST_WINDOWS, _FEWEST_PAIRS = 600, 10
_SLACK = 2.0  # cells by which the shifts of neighbouring windows may differ
_DISTINCT = 0.9  # a window counts if its second best score is below this share of its best

Transformation = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class ScanMatch:
    source: np.ndarray  # (k, 2), in the scan's coordinates
    target: np.ndarray  # (k, 2), in the reference's
    searched: np.ndarray  # (m, 2) places all over the part of the scan that was looked at


@dataclass(frozen=True)
class _Laying:
    """One way to lay the reference over the scan."""

    reference: Image
    warp: Warp
    evidence: float = 0.0
    side: int = 0  # of the level that it comes from
    pairs: np.ndarray | None = None  # (k, 2) pixels, of the scan and of the reference


def match_scan(
    scan: Image,
    references: Sequence[Image],
    starts: Sequence[Transformation],
    report: Callable[[float], None] = lambda _done: None,
) -> ScanMatch:
    """`references` show one area in different manners, and `starts` are guesses of the way from
    the scan's coordinates to theirs. Raises NoMatchError or SeveralMatchesError."""
    if not any(np.ptp(reference.bands, axis=(1, 2)).any() for reference in references):
        raise too_little_overlap()
    guesses = [
        _Laying(reference, _as_warp(scan, start, reference))
        for reference in references
        for start in starts
    ]
    sheet, refusal = _Sheet(scan, guesses[0]), _no_match()
    for number, (side, reach) in enumerate(_FIRST_LOOKS):

        def carry_on(done: float, number: int = number) -> None:
            report(1 - (1 - 0.7 * done) * 0.3**number)

        rough = _first_look(sheet, guesses, side, reach, carry_on)
        fine = _refined(sheet, rough, carry_on) if rough.evidence >= _PROMISING else rough
        ours, theirs, margin = _with_surroundings(sheet, fine)
        if fine.pairs is not None and fine.evidence >= _PROVEN:
            if has_rival(ours, theirs, margin):
                raise _several_matches()
            source, target = fine.pairs[np.argsort(1j * fine.pairs[:, 0].conj())].T  # row by row
            return ScanMatch(scan.places(source), fine.reference.places(target), sheet.searched)
        if agree(ours, theirs) and has_rival(ours, theirs, margin):
            refusal = _several_matches()
    raise refusal


class _Sheet:
    """The scan at each level. Their scale follows from what it shares with the reference."""

    def __init__(self, scan: Image, guess: _Laying) -> None:
        height, width = scan.known.shape
        step = np.sqrt(height * width) / 64
        pixels = grid(np.arange(step / 2, height, step), np.arange(step / 2, width, step)).ravel()
        pixels = pixels[scan.knows(pixels)]
        shared = pixels[guess.reference.knows(guess.warp(pixels))]
        self.scan, self.searched = scan, scan.places(pixels)
        self.side = float(np.sqrt(len(shared)) * step)  # in pixels
        if self.side < _FEWEST_CELLS:
            raise too_little_overlap()
        margin = 0.12 * self.side
        self._corner = complex(
            max(shared.real.min() - margin, 0), max(shared.imag.min() - margin, 0)
        )
        far = min(shared.real.max() + margin, width), min(shared.imag.max() + margin, height)
        self._size = complex(*far) - self._corner
        self._levels: dict[float, Level] = {}

    def level(self, side: int) -> Level:
        cell = max(self.side / side, 1.0)
        return self._levels.setdefault(cell, Level(self.scan, self._corner, self._size, cell))


def _as_warp(scan: Image, start: Transformation, reference: Image) -> Warp:
    return lambda pixels: reference.pixels(start(scan.places(pixels)))


def _windows(level: Level, laying: _Laying, reach: int, most: int) -> Windows:
    laid = level.laid(laying.reference, laying.warp)
    return Windows.compared(level.edges, laid, corners(laid, 0.6 * RADIUS, most), reach)


def _first_look(
    sheet: _Sheet, guesses: list[_Laying], side: int, reach: int, report: Callable[[float], None]
) -> _Laying:
    """The guess that does best after an affine correction."""
    level, corrected = sheet.level(side), []
    for number, guess in enumerate(guesses):
        report(0.4 * number / len(guesses))
        corrected.append(_corrected(level, guess, reach))
    best = max(corrected, key=lambda each: each.evidence)
    # Once more, for the parts that the guess had left out of reach.
    again = _corrected(level, best, reach) if best.evidence >= _PROMISING else best
    return replace(again, evidence=best.evidence, side=side)


def _corrected(level: Level, laying: _Laying, reach: int) -> _Laying:
    agreed = consensus(_windows(level, laying, reach, 150))

    def warp(pixels: np.ndarray) -> np.ndarray:
        return laying.warp(level.pixels(agreed.backwards((pixels - level.corner) / level.cell)))

    return _Laying(laying.reference, warp, agreed.evidence)


def _refined(sheet: _Sheet, rough: _Laying, report: Callable[[float], None]) -> _Laying:
    """From level to level, for as long as scan and reference have their details in common.

    The evidence is that of details which had no say in where they were expected.
    """
    laying, proof = rough, 0.0
    bend: Warp = np.zeros_like
    for number, (side, reach, harmless) in enumerate(_REFINEMENTS):
        report(0.4 + 0.6 * number / len(_REFINEMENTS))
        level = sheet.level(side)
        windows = _windows(level, laying, reach, _MOST_WINDOWS)
        odds = evidence(windows, np.zeros(len(windows)))
        expected, found = _sure_places(level, windows)
        unbent = expected + bend(expected) if len(expected) else expected
        fitted = bend_through(found, unbent - found, harmless * level.cell)
        if fitted is None or len(fitted[1]) < _FEWEST_PAIRS:
            continue
        if laying.pairs is not None and len(fitted[1]) < 0.6 * len(laying.pairs):
            break
        if side >= 1.8 * rough.side:
            proof = max(proof, odds)
        bend, kept = fitted
        pairs = np.column_stack([found[kept], laying.warp(expected[kept])])
        laying = _Laying(rough.reference, _bent(rough.warp, bend), proof, side, pairs)
    return replace(laying, evidence=proof)


def _sure_places(level: Level, windows: Windows) -> tuple[np.ndarray, np.ndarray]:
    """Where windows were expected and found, if that is distinct and like their neighbours."""
    peaks = windows.peaks()
    expected, found = level.pixels(windows.centres), level.pixels(windows.centres + peaks.shifts)
    clear = np.flatnonzero((peaks.seconds < _DISTINCT * peaks.heights) & level.scan.knows(found))
    sure = clear[agreeing(windows.centres[clear], peaks.shifts[clear], RADIUS, _SLACK)]
    return expected[sure], found[sure]


def _bent(warp: Warp, bend: Warp) -> Warp:
    return lambda pixels: warp(pixels + bend(pixels))


def _with_surroundings(sheet: _Sheet, laying: _Laying) -> tuple[np.ndarray, np.ndarray, int]:
    """The edges of the scan and of the reference, and the margin that both have."""
    level = sheet.level(max(min(laying.side, 700), 500))
    reach = round(WIDEST_REACH * sheet.side / level.cell)
    laid = level.padded(reach).laid(laying.reference, laying.warp)
    return np.pad(level.edges, reach), laid, reach


def too_little_overlap() -> NoMatchError:
    return NoMatchError(
        tr(
            "No match can be found: where your pairs put the scan, the reference covers too little "
            "of it. Check the pairs and the crop, or choose a reference of that area."
        )
    )


def _no_match() -> CoordfitError:
    return NoMatchError(
        tr(
            "No match was found: near where your pairs put it, the scan agrees with the reference "
            "no better than by chance. Check the pairs, and add one far from the others. Choose a "
            "reference that shows the same things, such as coasts, streets or parcels, and crop "
            "the scan to its map."
        )
    )


def _several_matches() -> SeveralMatchesError:
    return SeveralMatchesError(
        tr(
            "Several matches are about equally good, so the pairs are ambiguous: the pattern "
            "repeats, as a street grid does. Check that your pairs are not a block off. Choose a "
            "reference with things that break the pattern, or click the pairs yourself."
        )
    )
