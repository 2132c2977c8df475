"""The result of a fit, in the caller's coordinates. Costly figures are worked out on first use."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from .arrays import as_positions, read_only
from .curved.limits import limit_warnings, reaches
from .curved.transformation import CurvedTransformation, GlobalTransformation
from .distributions import level_per_test
from .errors import CoordfitError
from .models import CURVED_MODELS
from .points.groups import GroupPrecision, group_warnings
from .points.inputs import ControlPoints, Settings
from .quality import likeness, reliability
from .quality.parameters import Parameter, describe
from .quality.refits import Refit, with_refits
from .quality.reliability import GlobalTest, PointTests
from .quality.uncertainty import CurvedUncertainty, Uncertainty
from .solver.adjustment import Adjustment, adjust
from .solver.geometry import repeat_warnings
from .text import tr
from .transformation import AffineTransformation, split_parameters


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` returns. It is immutable, and so are its arrays.

    The public attributes are those in docs/library.md. `points`, `settings`, `adjustment` and
    `uncertainty` serve the plugin, and may change.
    """

    points: ControlPoints
    settings: Settings
    adjustment: Adjustment

    @classmethod
    def of(cls, points: ControlPoints, settings: Settings, used: np.ndarray) -> Fit:
        """A plain fit to the `used` points."""
        return cls(points, settings, adjust(points, used, settings))

    def __repr__(self) -> str:
        model = self.settings.model_in(self.points.dimension)
        return f"<Fit: {model}, {self.used.sum()} of {len(self.used)} points, RMSE {self.rmse:.4g}>"

    @property
    def model(self) -> str:
        return self.settings.model

    @cached_property
    def transformation(self) -> GlobalTransformation:
        source, target = self.adjustment.frames
        parameters = self.adjustment.solution.state.parameters * self._units
        matrix, shift = split_parameters(parameters, self.points.dimension)
        if not self.is_curved:
            return AffineTransformation(matrix, target.origin - matrix @ source.origin + shift)
        shift += target.origin  # in place, in `parameters`
        return CurvedTransformation(self.model, source.origin, source.unit, parameters)

    @property
    def is_curved(self) -> bool:
        return self.model in CURVED_MODELS

    @property
    def folds_among_the_points(self) -> bool:
        curve = self.transformation
        if not isinstance(curve, CurvedTransformation) or curve.keeps_lines:
            return False
        return not reaches(curve, self.points.source[self.used])

    @property
    def tangent(self) -> AffineTransformation:
        """The transformation at the centre of the used points. Elsewhere a curved one differs."""
        if isinstance(self.transformation, AffineTransformation):
            return self.transformation
        centre = self.transformation.origin
        matrix = self.transformation.jacobians(centre)
        return AffineTransformation(matrix, self.transformation(centre) - matrix @ centre)

    @property
    def slopes(self) -> np.ndarray:
        """At the points, as a `Covariance` takes them: (d, d), or (d, d, n) if they differ."""
        if isinstance(self.transformation, AffineTransformation):
            return self.transformation.matrix
        return self.transformation.jacobians(self.points.source).transpose(1, 2, 0)

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.adjustment.solution.matrix) < 0)

    @property
    def objective(self) -> float:
        """Ω, the weighted sum of squared corrections."""
        return self.adjustment.solution.state.objective

    @property
    def redundancy(self) -> int:
        return self.adjustment.solution.redundancy

    @property
    def sigma0(self) -> float | None:
        """σ̂0 = √(Ω / redundancy); None without redundancy."""
        return (self.objective / self.redundancy) ** 0.5 if self.redundancy else None

    @property
    def iterations(self) -> int:
        return self.adjustment.solution.iterations

    @property
    def used(self) -> np.ndarray:
        """(n,) booleans; False for a check, off or rejected point."""
        return read_only(self.adjustment.used)

    @property
    def rejected(self) -> np.ndarray:
        """(n,) booleans: the control points that `outliers` left out."""
        return read_only(self.points.is_control & ~self.used)

    @property
    def groups(self) -> Mapping[Hashable, GroupPrecision]:
        """By label; empty if no groups were given."""
        return MappingProxyType(self.points.group_precision)

    @property
    def group_factors(self) -> Mapping[Hashable, float]:
        """By label, the estimated factor on its points' standard deviations."""
        return {label: group.factor for label, group in self.groups.items()}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        warnings = [*self.adjustment.warnings, *repeat_warnings(self.points, self.used)]
        if isinstance(self.transformation, CurvedTransformation):
            warnings += limit_warnings(self.transformation, self.points.source[self.used])
        warnings += group_warnings(self.groups.items()) if self.redundancy else []
        if self.rejected.any():
            warnings.append(
                tr("Rejected as gross errors: {points}.", points=self.points.name(self.rejected))
            )
        if not self.redundancy:
            warnings.append(
                tr(
                    "There is no redundancy: the fit follows any error in the points, and its "
                    "precision is not determinable. Add a point."
                )
            )
        return tuple(warnings)

    @cached_property
    def cofactor(self) -> np.ndarray:
        """Qξ, (u, u), for ξ = M by rows, then t; or for a curved model's coefficients."""
        return read_only(self._cofactor_root @ self._cofactor_root.T)

    @property
    def covariance(self) -> np.ndarray | None:
        """σ̂0² Qξ; None without redundancy."""
        return None if self.sigma0 is None else read_only(self.sigma0**2 * self.cofactor)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """Scales, rotations, shear and shifts, by name."""
        return MappingProxyType(self._description[0])

    @property
    def correlations(self) -> np.ndarray:
        """Between the `parameters`, in their order."""
        return read_only(self._description[1])

    @cached_property
    def residuals(self) -> np.ndarray:
        """transformation(source) - target of every point, (n, d)."""
        parameters = self.adjustment.solution.state.parameters
        misclosure = self.adjustment.observations.misclosure(parameters)
        return read_only(misclosure.T * -self.adjustment.frames[1].unit)

    @property
    def source_corrections(self) -> np.ndarray:
        """Adjusted minus observed, (n, d); 0 for a point that is not used."""
        return self._corrections[0]

    @property
    def target_corrections(self) -> np.ndarray:
        """Adjusted minus observed, (n, d); 0 for a point that is not used."""
        return self._corrections[1]

    @property
    def rmse(self) -> float:
        """√(Σ‖residual‖² / n) over the used points."""
        return _rms(self.residuals[self.used])

    @property
    def mean_error(self) -> float | None:
        """As in the QGIS Georeferencer: √(Σ‖residual‖² / (n - fewest points for the model))."""
        count = int(self.used.sum())
        spare = count - self.settings.model_in(self.points.dimension).fewest_points
        return self.rmse * (count / spare) ** 0.5 if spare else None

    @property
    def check_rmse(self) -> float | None:
        """The RMSE at the check points; None if there are none."""
        check = self.points.roles == "check"
        return _rms(self.residuals[check]) if check.any() else None

    @property
    def leave_one_out_rmse(self) -> float | None:
        """The RMSE of each used point that is not held, predicted by the others.

        None if the fit cannot do without one of them.
        """
        residuals = self.point_tests.leave_one_out[self.used & ~self.held]
        return _rms(residuals) if residuals.size and np.isfinite(residuals).all() else None

    @cached_property
    def held(self) -> np.ndarray:
        """(n,) booleans: used points that are exact on both sides, along one axis at least."""
        observations = self.adjustment.observations
        slopes = observations.slopes(self.adjustment.solution.state.parameters)
        ranks = observations.covariance.per_point().weights(slopes, len(self.points)).ranks
        return read_only(self.used & (ranks < self.points.dimension))

    @property
    def global_test(self) -> GlobalTest | None:
        """None unless a precision was given, not estimated, and there is redundancy."""
        if self.groups or not (self.points.precision.given and self.redundancy):
            return None
        return reliability.global_test(self.objective, self.redundancy, self.settings.alpha)

    @cached_property
    def point_tests(self) -> PointTests:
        radius = likeness.radius(self.points.target[self.used])
        free = self.used & ~self.held
        return with_refits(self.linearised_tests, self.residuals, free, radius, self._refit_without)

    @cached_property
    def linearised_tests(self) -> PointTests:
        """They need no refit, and serve to find the worst point."""
        level = level_per_test(self.settings.alpha, int(self.points.is_control.sum()))
        estimated = np.nan if self.sigma0 is None else self.sigma0
        sigma = 1.0 if self.points.precision.given else estimated
        return reliability.point_tests(self.adjustment, level, sigma)

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        if self.sigma0 is None:
            return None
        centred = self._centred_cofactor
        return replace(centred, root=self.sigma0 * centred.root)

    def covariance_at(self, points: Any, source_covariance: Any = None) -> np.ndarray:
        """The covariance of transformed points.

        Parameters
        ----------
        points : (m, d) array-like
            In source coordinates.
        source_covariance : (d, d) or (m, d, d) array-like, optional
            Their own covariance, which is carried along and added.

        Returns
        -------
        (m, d, d) array, in target units squared.
        """
        if self.uncertainty is None:
            raise CoordfitError(
                tr("Without redundancy the precision is not determinable. Add a control point.")
            )
        d = self.points.dimension
        positions = as_positions(points, d)
        covariance = self.uncertainty.at(positions)
        if source_covariance is None:
            return covariance
        own = as_positions(source_covariance, d)
        if own.shape not in ((d, d), covariance.shape):
            raise CoordfitError(tr("source_covariance must have the shape (d, d) or (m, d, d)."))
        jacobians = self.transformation.jacobians(positions)
        return covariance + jacobians @ own @ jacobians.swapaxes(-1, -2)

    def _refit_without(self, row: int) -> Refit | None:
        try:
            rest = Fit.of(
                self.points, self.settings, self.used & (np.arange(len(self.used)) != row)
            )
        except CoordfitError:
            return None
        return Refit(
            rest.residuals[row],
            drop=self.objective - rest.objective,
            freedom=self.redundancy - rest.redundancy,
            objective=max(rest.objective, rest.adjustment.rounding, 1e-200),
            redundancy=rest.redundancy,
        )

    @property
    def _units(self) -> np.ndarray:
        """Of ξ in the frames."""
        d, (source, target) = self.points.dimension, self.adjustment.frames
        if form := self.settings.model_in(d).form:
            return form.units(target.unit)
        return np.repeat([target.unit / source.unit, target.unit], [d * d, d])

    @property
    def _centred_cofactor(self) -> Uncertainty:
        root = self._units[:, None] * self.adjustment.solution.cofactor_root
        origin = self.adjustment.frames[0].origin
        if isinstance(self.transformation, CurvedTransformation):
            return CurvedUncertainty(origin, root, self.redundancy, self.transformation)
        return Uncertainty(origin, root, self.redundancy)

    @cached_property
    def _cofactor_root(self) -> np.ndarray:
        centred = self._centred_cofactor
        return (centred if self.is_curved else centred.about(np.zeros(self.points.dimension))).root

    @cached_property
    def _description(self) -> tuple[dict[str, Parameter], np.ndarray]:
        model = self.settings.model_in(self.points.dimension)
        return describe(
            model, self.transformation, self._cofactor_root, self.sigma0, self.redundancy
        )

    @cached_property
    def _corrections(self) -> np.ndarray:
        adjustment, (source, target) = self.adjustment, self.adjustment.frames
        observations = adjustment.observations.select(self.used)
        adjusted = observations.adjust(adjustment.solution.state.parameters)
        corrections = np.zeros((2, *self.points.source.shape))
        corrections[0, self.used] = adjusted.source_correction.T * source.unit
        corrections[1, self.used] = adjusted.target_correction.T * target.unit
        return read_only(corrections)


def _rms(residuals: np.ndarray) -> float:
    return float(np.sqrt((residuals**2).sum() / len(residuals)))
