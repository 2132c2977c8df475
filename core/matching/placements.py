"""Ways to lay one cloud on the other, many at a time, and the limits on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .cloud import squared

_LIKELY_STRETCH = 0.1
_NO_STRETCH = 1e9
_RIGID_SLACK = 0.15  # of the scale, as two neighbours give it only roughly
_START_SLACK = 0.4  # of the scale, and radians


@dataclass(frozen=True)
class Placements:
    """Each maps z to ``direct * (z - origin) + mirrored * conj(z - origin) + image``."""

    origin: np.ndarray  # the place from which it grows
    image: np.ndarray
    direct: np.ndarray
    mirrored: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[Placements]) -> Placements:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts))))

    @classmethod
    def unmoved(cls, origins: np.ndarray) -> Placements:
        return cls(origins, origins, np.ones_like(origins), np.zeros_like(origins))

    def __len__(self) -> int:
        return len(self.origin)

    def __getitem__(self, chosen: Any) -> Placements:
        return Placements(*(values[chosen] for values in vars(self).values()))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(n,) or (h, n) points give (h, n)."""
        offsets = points - self.origin[:, None]
        turned = self.direct[:, None] * offsets + self.mirrored[:, None] * offsets.conj()
        return turned + self.image[:, None]

    @property
    def is_mirror(self) -> np.ndarray:
        return abs(self.mirrored) > abs(self.direct)

    @property
    def area_scale(self) -> np.ndarray:
        return np.maximum(abs(squared(self.direct) - squared(self.mirrored)), 1e-100)

    def inverse(self) -> Placements:
        determinant = np.where(self.is_mirror, -1, 1) * self.area_scale
        direct, mirrored = self.direct.conj() / determinant, -self.mirrored / determinant
        return Placements(self.image, self.origin, direct, mirrored)

    def refitted(
        self, points: np.ndarray, partners: np.ndarray, weights: np.ndarray, stretchy: Any
    ) -> Placements:
        """By least squares on (h, n) pairs: a similarity, or where `stretchy` an affine map.

        The stretch is held back by as much as the pairs scatter, so a few cannot run away with it.
        """
        shares = weights / weights.sum(axis=1, keepdims=True)

        def mean(values: np.ndarray) -> np.ndarray:
            return (shares * values).sum(axis=1)

        centre, image = mean(points), mean(partners)
        z, w = points - centre[:, None], partners - image[:, None]
        spread, skew = mean(squared(z)) + 1e-100, mean(z * z)
        scatter = mean(squared(partners - self(points))) / self.area_scale
        brake = scatter / weights.sum(axis=1) / _LIKELY_STRETCH**2 + 1e-9 * spread
        brake = np.where(stretchy, brake, _NO_STRETCH * spread)
        first, second = spread + brake * self.is_mirror, spread + brake * ~self.is_mirror
        along, against = mean(w * z.conj()), mean(w * z)
        determinant = first * second - squared(skew)
        direct = (second * along - skew.conj() * against) / determinant
        mirrored = (first * against - skew * along) / determinant
        fitted = Placements(centre, image, direct, mirrored)
        return Placements(self.origin, fitted(self.origin[:, None])[:, 0], direct, mirrored)


@dataclass(frozen=True)
class Limits:
    """What is known of the placement beforehand. It holds in both directions."""

    mirrors: tuple[bool, ...] = (False, True)
    rigid: bool = False
    stretchy: bool = False  # the two axes may differ much in scale
    reach: float | None = None  # the clouds are in place already, to within this

    def allow_factor(self, factor: np.ndarray) -> np.ndarray:
        """Of the complex numbers that turn and scale."""
        if self.reach is not None:
            return squared(factor - 1) < _START_SLACK**2 * abs(factor)
        return abs(abs(factor) - 1) < (_RIGID_SLACK if self.rigid else np.inf)

    def allow(self, placements: Placements) -> np.ndarray:
        is_mirror = placements.is_mirror
        factor = np.where(is_mirror, placements.mirrored, placements.direct)
        near = abs(placements.image - placements.origin) <= (self.reach or np.inf)
        return near & self.allow_factor(factor) & np.isin(is_mirror, self.mirrors)
