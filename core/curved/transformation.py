"""What a projective or polynomial fit delivers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..arrays import as_numbers, as_positions
from ..errors import CoordfitError
from ..text import tr
from ..transformation import AffineTransformation, split_parameters
from .forms import FORMS, Form

_AT_ONCE = 8192  # points whose arrays fit in the processor's cache
# Folds are looked for along rays from the origin, at these distances in the frame.
_RAYS, _RADII = 128, 2 ** np.append(np.arange(-2, 4, 1 / 12), np.arange(4, 12, 1 / 2))


@dataclass(frozen=True, eq=False)
class CurvedTransformation:
    """A projective or polynomial transformation in 2D. It has no matrix.

    With x = (u, v) = (source - origin) / unit, the target is ``t + M @ x / (1 + p @ x)`` if it is
    projective, and ``t + M @ x + B @ (u², uv, v², u³, u²v, uv², v³)`` up to its order if not.

    Attributes
    ----------
    model : {"projective", "polynomial-2", "polynomial-3"}
    origin : (2,) array
    unit : float
    coefficients : array
        M by rows, t, then p or B by rows.
    backwards : bool
        Whether this is the inverse of that formula.
    """

    model: str
    origin: np.ndarray
    unit: float
    coefficients: np.ndarray
    backwards: bool = False

    def __post_init__(self) -> None:
        origin = as_numbers(self.origin, "origin")
        coefficients = as_numbers(self.coefficients, "coefficients")
        if not (
            self.model in FORMS
            and (origin.shape, coefficients.shape) == ((2,), (self.form.size,))
            and np.isfinite([*origin, self.unit, *coefficients]).all()
            and self.unit > 0
        ):
            raise CoordfitError(tr("These numbers make no projective or polynomial model."))
        object.__setattr__(self, "origin", origin)
        object.__setattr__(self, "coefficients", coefficients)

    @property
    def dimension(self) -> int:
        return 2

    @property
    def form(self) -> Form:
        return FORMS[self.model]

    @property
    def keeps_lines(self) -> bool:
        """Whether straight lines stay straight."""
        return self.model == "projective"

    def __call__(self, points: Any) -> np.ndarray:
        """Map an (m, 2) array of points, or a single point. One that has no image is refused."""
        positions = as_positions(points, 2)
        mapped = self.where_possible(positions)
        self._require(positions, ~np.isnan(mapped[..., 0]))
        return mapped

    def inverse(self) -> CurvedTransformation:
        """The transformation the other way. It is exact, not a second fit."""
        if np.linalg.matrix_rank(split_parameters(self.coefficients, 2)[0]) < 2:
            raise CoordfitError(tr("This transformation flattens space, so it has no inverse."))
        return replace(self, backwards=not self.backwards)

    def jacobians(self, points: Any) -> np.ndarray:
        """The derivatives of the image by the point, (m, 2, 2)."""
        positions = as_positions(points, 2)
        if self.backwards:
            return np.linalg.inv(self.inverse().jacobians(self(positions)))
        slopes = self.form.slopes(self.coefficients, self.in_frame(positions)) / self.unit
        return slopes.transpose(2, 0, 1).reshape(*positions.shape, 2)

    def where_possible(self, points: np.ndarray) -> np.ndarray:
        """As a call, but NaN for a point that has no image."""
        flat, way = points.reshape(-1, 2), self._back if self.backwards else self._forth
        mapped = np.empty(flat.shape)
        with np.errstate(all="ignore"):
            for start in range(0, len(flat), _AT_ONCE):
                mapped[start : start + _AT_ONCE] = way(flat[start : start + _AT_ONCE])
        return mapped.reshape(points.shape)

    def is_unfolded(self, sources: np.ndarray) -> np.ndarray:
        """(m,) booleans: which source positions lie this side of the horizon or of any fold."""
        with np.errstate(all="ignore"):
            inside = self.in_frame(sources)
            return self.form.is_unfolded(self.coefficients, inside) & self._is_in_sight(inside)

    def require_unfolded(self, sources: np.ndarray) -> None:
        """Beyond a fold the formula goes on, but lays the map back over itself."""
        self._require(sources, self.is_unfolded(sources))

    def in_frame(self, sources: np.ndarray) -> np.ndarray:
        """(2, m), as the form takes them."""
        return np.ascontiguousarray((sources.reshape(-1, 2) - self.origin).T) / self.unit

    def _forth(self, sources: np.ndarray) -> np.ndarray:
        inside = self.in_frame(sources)
        defined = self.form.is_defined(self.coefficients, inside)
        return np.where(defined, self.form.values(self.coefficients, inside), np.nan).T

    def _back(self, targets: np.ndarray) -> np.ndarray:
        offsets = np.ascontiguousarray((targets - self.coefficients[4:6]).T)
        inside = self.form.sources_of(self.coefficients, offsets)
        return np.where(self._is_in_sight(inside), inside, np.nan).T * self.unit + self.origin

    def _is_in_sight(self, inside: np.ndarray) -> np.ndarray:
        """Whether no fold lies on the way there: beyond two, it can run forward again."""
        seen = np.full(inside.shape[1], True)
        if not self.keeps_lines:
            squares = inside[0] ** 2 + inside[1] ** 2
            far = np.flatnonzero(squares > self._first_folds.min() ** 2)
            rays = np.rint(np.arctan2(inside[1, far], inside[0, far]) * _RAYS / (2 * np.pi))
            seen[far] = squares[far] < self._first_folds[rays.astype(int)] ** 2
        return seen

    @cached_property
    def _first_folds(self) -> np.ndarray:
        """For each ray, a distance just beyond its first fold, and those of its neighbours."""
        angles = np.arange(_RAYS) * 2 * np.pi / _RAYS
        probes = np.array([np.cos(angles), np.sin(angles)])[..., None] * _RADII
        unfolded = self.form.is_unfolded(self.coefficients, probes.reshape(2, -1))
        radii = np.where(unfolded.reshape(_RAYS, -1), np.inf, _RADII).min(axis=1)
        return np.max([np.roll(radii, by) for by in (-1, 0, 1)], axis=0)

    def _require(self, positions: np.ndarray, reached: np.ndarray) -> None:
        lost = ~reached & np.isfinite(positions).all(axis=-1)
        if lost.any():
            raise CoordfitError(
                tr(
                    "The position {position} lies beyond {limit} of this {model} fit, where it "
                    "means nothing. Clip the input to the area of the control points, add points "
                    "out there, or take a simpler model.",
                    position=tuple(positions[lost][0].round(3).tolist()),
                    limit=tr("the horizon") if self.keeps_lines else tr("a fold"),
                    model=self.model,
                )
            )


GlobalTransformation = Union[AffineTransformation, CurvedTransformation]


def mapped_where_possible(trend: GlobalTransformation, points: np.ndarray) -> np.ndarray:
    """NaN for a point that has no image."""
    if isinstance(trend, CurvedTransformation):
        return trend.where_possible(points)
    return trend(points)
