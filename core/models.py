"""The models: a set of constraints on the matrix M, or else a curved form."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from .curved.forms import FORMS, Form
from .text import tr

# Processing numbers the models in this order: append only.
MODELS = ("affine", "orthogonal", "similarity", "rigid", "orthogonal-rows", "auto", *FORMS)
SIMPLEST_FIRST = ("rigid", "similarity", "orthogonal", "orthogonal-rows", "affine")
CURVED_MODELS = tuple(FORMS)  # in 2D only; also the simplest first
ROTATIONS = ("free", "none", "vertical")


def model_title(name: str) -> str:
    return {
        "auto": tr("Automatic"),
        "rigid": tr("Rigid"),
        "similarity": tr("Similarity"),
        "orthogonal": tr("Orthogonal"),
        "orthogonal-rows": tr("Orthogonal, target axes"),
        "affine": tr("Affine"),
        "projective": tr("Projective"),
        "polynomial-2": tr("Polynomial 2"),
        "polynomial-3": tr("Polynomial 3"),
    }[name]


def model_summary(name: str) -> str:
    return {
        "auto": tr("Chooses the type, the projection and the local distortion from the points."),
        "rigid": tr("Keeps shapes and sizes: shift and turn only."),
        "similarity": tr("Keeps shapes: shift, turn and one scale (Helmert)."),
        "orthogonal": tr("Shift, turn and a scale along each source axis, as for shrunk paper."),
        "orthogonal-rows": tr("Shift, turn and a scale along each target axis."),
        "affine": tr("Keeps parallel lines: shift, turn, a scale per axis and shear."),
        "projective": tr("Keeps straight lines: for a flat map photographed at a slant."),
        "polynomial-2": tr("Bends the whole sheet once. Trust it only among the points."),
        "polynomial-3": tr("Bends the whole sheet twice. It needs many points, out to the edges."),
    }[name]


@dataclass(frozen=True)
class Constraints:
    """s quadratic constraints c(ξ) = ½ ξᵀHξ + aᵀξ + b = 0."""

    hessians: np.ndarray  # (s, u, u)
    linear: np.ndarray  # (s, u)
    constant: np.ndarray  # (s,)

    def value(self, parameters: np.ndarray) -> np.ndarray:
        return (self.hessians @ parameters / 2 + self.linear) @ parameters + self.constant

    def jacobian(self, parameters: np.ndarray) -> np.ndarray:
        return self.hessians @ parameters + self.linear


@dataclass(frozen=True)
class Model:
    """A model in 2D or 3D with its known values. A rigid one always has a `scale`."""

    name: str
    dimension: int
    scale: float | None = None
    rotation: str = "free"

    @property
    def form(self) -> Form | None:
        """Of a curved model."""
        return FORMS.get(self.name)

    @property
    def has_shear(self) -> bool:
        return self.name == "affine" or self.form is not None

    @property
    def conformal(self) -> bool:
        """Whether it has one scale and no shear."""
        return self.name == "similarity" or (self.scale is not None and self.name != "affine")

    @cached_property
    def zero_entries(self) -> np.ndarray:
        """The entries of M, (d, d) booleans, that a known rotation holds at zero."""
        zero = np.zeros((self.dimension, self.dimension), dtype=bool)
        if self.rotation != "free":
            zero[2:, :2] = zero[:2, 2:] = True
        if self.rotation == "none":
            zero[1, 0] = True
            zero[0, 1] = self.name != "affine"
        return zero

    @cached_property
    def constraints(self) -> Constraints:
        """Eq. 9 to 15, and the known values. They may depend on each other."""
        d = self.dimension
        u = self.form.size if self.form else d * d + d
        no_square, no_line = np.zeros((u, u)), np.zeros(u)
        rows = [(no_square, np.eye(u)[entry], 0.0) for entry in np.flatnonzero(self.zero_entries)]
        if not self.has_shear:
            rows += [(self._gram(a, b), no_line, 0.0) for a, b in combinations(range(d), 2)]
        if self.scale is not None:
            rows += [(self._gram(a, a), no_line, -(self.scale**2)) for a in range(d)]
        elif self.conformal:
            rows += [(self._gram(a, a) - self._gram(0, 0), no_line, 0.0) for a in range(1, d)]
        return Constraints(
            np.array([row[0] for row in rows]).reshape(-1, u, u),
            np.array([row[1] for row in rows]).reshape(-1, u),
            np.array([row[2] for row in rows]),
        )

    @cached_property
    def unknowns(self) -> int:
        """How many parameters the constraints leave free."""
        if self.form:
            return self.form.size
        d = self.dimension
        jacobian = self.constraints.jacobian(np.append(np.eye(d) * (self.scale or 1), np.zeros(d)))
        if not len(jacobian):
            return d * d + d
        unit_rows = jacobian / np.linalg.norm(jacobian, axis=1, keepdims=True)
        return d * d + d - int(np.linalg.matrix_rank(unit_rows))

    @property
    def fewest_points(self) -> int:
        # Two points in space leave the turn about their line open.
        to_fix_rotation = self.dimension if self.rotation == "free" else 1
        return max(math.ceil(self.unknowns / self.dimension), to_fix_rotation)

    def __str__(self) -> str:
        return f"{self.dimension}D {self.name}"

    def _gram(self, a: int, b: int) -> np.ndarray:
        """The Hessian of entry (a, b) of MᵀM, or of MMᵀ for `orthogonal-rows`."""
        d = self.dimension
        pair = np.zeros((d, d))
        pair[a, b] += 1
        pair[b, a] += 1
        hessian = np.zeros((d * d + d, d * d + d))
        by_rows = self.name == "orthogonal-rows"
        hessian[:-d, :-d] = np.kron(pair, np.eye(d)) if by_rows else np.kron(np.eye(d), pair)
        return hessian
