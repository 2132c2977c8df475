"""What applying a fit does to the data: to the size of each shape, and the place of each point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.digits import significant
from ..core.text import tr
from .crs.geocentric import to_geocentric
from .crs.heights import plan_crs
from .crs.properties import is_geographic, unit_symbol
from .route import Route

AREA, LENGTH = "area", "length"
_PLACE = "place"
_PERCENT, _SHIFT = "change_percent", "shift"
_OLD, _NEW = ([f"{axis}_{when}" for axis in "xyz"] for when in ("before", "after"))
_FIGURES = {
    AREA: ["area_before", "area_after", _PERCENT],
    LENGTH: ["length_before", "length_after", _PERCENT],
    _PLACE: [*_OLD, *_NEW, _SHIFT],
}


class Subject(NamedTuple):
    layer: str
    feature: int  # its id in the input, or its line in a text table
    name: str


@dataclass
class _Section:
    """The last of a row's figures is how much its subject changed."""

    subjects: list[Subject] = field(default_factory=list)
    blocks: list[np.ndarray] = field(default_factory=list)

    def add(self, subjects: Sequence[Subject], *figures: np.ndarray) -> None:
        self.subjects += subjects
        self.blocks.append(np.column_stack(figures))

    @property
    def figures(self) -> np.ndarray:
        return np.vstack(self.blocks)


class Changes:
    def __init__(self) -> None:
        self._sections = {kind: _Section() for kind in _FIGURES}
        self.remarks: list[str] = []  # on how it was measured

    def add_sizes(
        self, kind: str, subjects: Sequence[Subject], sizes: np.ndarray, scale: float = 1.0
    ) -> None:
        """`sizes` are (m, 2), before and after. `scale` is what the units alone do to a length."""
        before, after = sizes.T
        expected = np.where(before > 0, before, np.nan) * scale ** (2 if kind == AREA else 1)
        self._sections[kind].add(subjects, before, after, 100 * (after / expected - 1))

    def add_points(
        self, subjects: Sequence[Subject], old: np.ndarray, new: np.ndarray, route: Route
    ) -> None:
        """(m, 2) or (m, 3), with NaN for a height that there is not."""
        padding = (0, 0), (0, 3 - old.shape[1])
        old, new = (np.pad(side, padding, constant_values=np.nan) for side in (old, new))
        self._sections[_PLACE].add(subjects, old, new, _shifts(old, new, route))

    @property
    def columns(self) -> list[str]:
        """The figures that any row has."""
        had = {
            name
            for kind, section in self._filled()
            for name, values in zip(_FIGURES[kind], section.figures.T)
            if np.isfinite(values).any()
        }
        order = [*_FIGURES[AREA][:2], *_FIGURES[LENGTH], *_FIGURES[_PLACE]]
        return [name for name in order if name in had]

    def rows(self) -> Iterator[tuple[Subject, dict[str, float]]]:
        """Areas, then lengths, then points; of each the largest change first."""
        for kind, section in self._filled():
            figures = section.figures
            for row in np.argsort(-np.abs(figures[:, -1]), kind="stable"):
                yield section.subjects[row], dict(zip(_FIGURES[kind], figures[row].tolist()))

    @property
    def notices(self) -> list[str]:
        """The extremes of each kind of size, and the remarks."""
        texts = {
            AREA: tr("Areas change by {least} to {most}."),
            LENGTH: tr("Lengths change by {least} to {most}."),
        }
        alike = {
            AREA: tr("Every area changes by {most}."),
            LENGTH: tr("Every length changes by {most}."),
        }
        sentences = []
        for kind, section in self._filled():
            percents = section.figures[:, -1]
            if kind == _PLACE or np.isnan(percents).all():
                continue
            rows = int(np.nanargmin(percents)), int(np.nanargmax(percents))
            least, most = (_percent(percents[row]) for row in rows)
            if least == most:
                sentences.append(alike[kind].format(most=most))
                continue
            low, high = (_title(section.subjects[row]) for row in rows)
            sentences.append(texts[kind].format(least=f"{least} ({low})", most=f"{most} ({high})"))
        return [*sentences, *dict.fromkeys(self.remarks)]

    def _filled(self) -> list[tuple[str, _Section]]:
        return [(kind, section) for kind, section in self._sections.items() if section.subjects]


def _shifts(old: np.ndarray, new: np.ndarray, route: Route) -> np.ndarray:
    """In plan: in the unit that both sides have, or in metres for degrees. Else NaN."""
    sides = route.crs or route.mapping.from_crs, route.to_crs
    if route.to_crs and all(map(is_geographic, sides)):
        start, end = (to_geocentric(side[:, :2], plan_crs(route.to_crs)) for side in (old, new))
        return np.linalg.norm(end - start, axis=1)
    units_differ = len({unit_symbol(crs) for crs in sides if crs}) > 1
    if (
        units_differ
        or any(map(is_geographic, sides))
        or route.mapping.systems.source_space == "pixel"
    ):
        return np.full(len(old), np.nan)
    return np.hypot(*(new - old)[:, :2].T)


def _percent(value: float) -> str:
    digits = significant(value, 3, 3)
    return f"{'+' * (float(digits) > 0)}{digits} %"


def _title(subject: Subject) -> str:
    name = subject.name or tr("feature {id}", id=subject.feature)
    return f"{subject.layer}: {name}"
