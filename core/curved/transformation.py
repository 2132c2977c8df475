"""What a projective or polynomial fit delivers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np

from ..arrays import as_numbers, as_positions
from ..errors import CoordfitError
from ..text import tr
from ..transformation import AffineTransformation, split_parameters
from .forms import FORMS, Form

_AT_ONCE = 8192  # points whose arrays fit in the processor's cache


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
            return self.form.is_unfolded(self.coefficients, self.in_frame(sources))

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
        return self.form.sources_of(self.coefficients, offsets).T * self.unit + self.origin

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
