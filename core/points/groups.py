"""Groups of points that are alike in precision, and what is estimated of each."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import chi2_quantile
from ..errors import CoordfitError
from ..text import listing, tr

MOST_GROUPS = 100
_ENOUGH_FREEDOM = 8  # with less, the factor's standard deviation is over a quarter of it


@dataclass(frozen=True)
class GroupPrecision:
    """One group's variance component.

    Attributes
    ----------
    factor : float
        On its points' standard deviations, on both sides.
    count : int
        Its points that the estimate rests on: the control points without gross errors.
    freedom : float
        The estimate is as good as one from so many independent errors. It is 0 for a group that
        is too small to tell, and has the factor of all points together.
    """

    factor: float
    count: int
    freedom: float

    @property
    def std(self) -> float | None:
        """Of the factor."""
        return self.factor / (2 * self.freedom) ** 0.5 if self.freedom else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """That holds the true factor with 95 % confidence."""
        if not self.freedom:
            return None
        lower, upper = (
            self.factor * (self.freedom / chi2_quantile(share, self.freedom)) ** 0.5
            for share in (0.975, 0.025)
        )
        return lower, upper

    @property
    def is_rough(self) -> bool:
        return self.freedom < _ENOUGH_FREEDOM


def checked_labels(values: Iterable[object]) -> tuple[Hashable, ...]:
    """As plain Python values. NaN equals nothing, so it becomes None."""
    labels = tuple(map(_plain, values))
    try:
        count = len(set(labels))
    except TypeError:
        raise CoordfitError(tr("A point's group is one name or number.")) from None
    if count > MOST_GROUPS:
        text = tr(
            "The points fall into {count:,} groups, and the limit is {most}. Choose a field that "
            "says how each point was measured."
        )
        raise CoordfitError(text.format(count=count, most=MOST_GROUPS))
    return labels


def _plain(value: object) -> object:
    plain = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(plain, float) and np.isnan(plain) else plain


def numbered(labels: Sequence[Hashable]) -> tuple[list[Hashable], np.ndarray]:
    """The groups in the order in which they first occur, and each point's place among them."""
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    return list(places), np.array([places[label] for label in labels], dtype=int)


def group_title(label: Hashable) -> str:
    return tr("(no group)") if label in (None, "") else str(label)


def group_warnings(groups: Iterable[tuple[Hashable, GroupPrecision]]) -> list[str]:
    untold, warnings = [], []
    for label, group in groups:
        if group.interval and group.is_rough:
            text = tr(
                "The group {name} is too small to tell its precision well: the factor {factor:.3g} "
                "could as well be {0:.2g} or {1:.2g}, and the fit may be less precise than stated. "
                "Add points to the group, or join it to another."
            )
            warnings.append(
                text.format(*group.interval, name=group_title(label), factor=group.factor)
            )
        elif group.count and not group.interval:
            untold.append(group_title(label))
    if untold:
        text = tr(
            "Too small to tell their precision, or without any error, and so given the factor of "
            "all points together: the groups {names}."
            if untold[1:]
            else "The group {names} is too small to tell its precision, or without any error. It "
            "was given the factor of all points together."
        )
        warnings.append(text.format(names=listing(untold)))
    return warnings
