"""Where a job's pairs put a scan, and so which view of the reference is needed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from ...core.curved.transformation import GlobalTransformation, mapped_where_possible
from ...core.errors import CoordfitError
from ...core.fitting import fit_points
from ...core.matching.images.scan import FINEST, WIDEST_REACH, too_little_overlap
from ...core.matching.points import Transformation
from ...core.points.inputs import ControlPoints, Settings
from ...core.text import tr
from ...core.transformation import AffineTransformation
from ..crs.planes import candidate_planes
from ..crs.proj import convert_in_plan
from ..crs.properties import is_geographic, unit_size
from ..job import Job
from .start import pairs_to_start_from

MOST_CELLS = 20_000_000  # of a view
_MOST_STARTS = 5
_MODELS = {"similarity": 2, "affine": 3, "projective": 4, "polynomial-2": 12}  # from so many pairs
_ALIKE = 0.015  # of the sheet's size: starts that differ by less count as one
_FLAT = 200_000.0  # metres: on a smaller sheet, all projections look alike
_POLAR = 65.0  # degrees of latitude


@dataclass(frozen=True)
class View:
    """A grid of square cells, with its top left corner at `origin`."""

    origin: np.ndarray
    cell: float
    width: int
    height: int
    crs: str | None = None

    @classmethod
    def around(cls, places: np.ndarray, cell: float, crs: str | None = None) -> View:
        low, high = places.min(axis=0), places.max(axis=0)
        cell = max(cell, float(np.sqrt(np.prod(high - low) / MOST_CELLS)))
        width, height = np.maximum((high - low) // cell, 1).astype(int).tolist()
        return cls(np.array([low[0], high[1]]), cell, width, height, crs)

    @property
    def placement(self) -> AffineTransformation:
        """From column and row."""
        return AffineTransformation(np.diag([self.cell, -self.cell]), self.origin)

    @property
    def bounds(self) -> np.ndarray:
        """The least position and the greatest, as rows."""
        return self.placement([(0, self.height), (self.width, 0)])


@dataclass(frozen=True)
class Starts:
    """Guesses of the way from a scan's pixel positions to one plane, the likeliest first."""

    crs: str | None
    guesses: list[Transformation]

    @classmethod
    def of(cls, job: Job, to_source: AffineTransformation, bounds: np.ndarray) -> Starts:
        """A few pairs leave open the sheet's projection, and whether it is stretched."""
        points = own_pairs(job)
        points = replace(points, source=to_source.inverse()(points.source))
        crs, planes = _planes(job, points, bounds)
        nodes = lattice(bounds, 5)
        guesses: list[Transformation] = []
        for guess in _guesses(job, points, planes, crs):
            placed = guess(nodes)
            if np.isfinite(placed).all():
                gaps = [abs(placed - other(nodes)).max() for other in guesses]
                if min(gaps, default=np.inf) > _ALIKE * np.ptp(placed, axis=0).max():
                    guesses.append(guess)
        if not guesses:
            raise CoordfitError(
                tr(
                    "The pairs give no start: they put the scan nowhere on the map. Check them, "
                    "choose two that lie far apart, and crop the scan to its map."
                )
            )
        return cls(crs, guesses[:_MOST_STARTS])

    def shared(
        self, bounds: np.ndarray, extents: list[tuple[np.ndarray, str | None]]
    ) -> np.ndarray:
        """The part of these bounds of the scan that lies in or near one of the extents."""
        nodes = lattice(bounds, 65)
        placed, covered = self.guesses[0](nodes), np.zeros(len(nodes), bool)
        for (low, high), crs in extents:
            there = convert_in_plan(placed, self.crs, crs)
            covered |= ((low <= there) & (there <= high)).all(axis=1)
        if not covered.any():
            raise too_little_overlap()
        low, high = nodes[covered].min(axis=0), nodes[covered].max(axis=0)
        margin = 0.12 * np.sqrt(np.prod(high - low)) + np.ptp(bounds, axis=0) / 64
        return np.array([low - margin, high + margin]).clip(*bounds)

    def views(self, bounds: np.ndarray) -> tuple[View, View]:
        """Of this part of the scan, in pixel positions, and of the reference in and around it."""
        side = float(np.sqrt(np.prod(np.ptp(bounds, axis=0))))
        own = View.around(bounds, max(side / (1.25 * FINEST), 1.0))
        guess, steps = self.guesses[0], own.cell * np.array([(0, 0), (1, 0), (0, 1)])
        middle, *others = guess(bounds.mean(axis=0) + steps)
        cell = float(np.sqrt(abs(np.linalg.det(others - middle))))
        around = guess(lattice(bounds + WIDEST_REACH * side * np.array([[-1], [1]]), 17))
        return own, View.around(around[np.isfinite(around).all(axis=1)], 1.1 * cell, self.crs)


def own_pairs(job: Job) -> ControlPoints:
    points = pairs_to_start_from(job.points)
    if points is None:
        raise CoordfitError(
            tr(
                "A scan needs a start: a fit to two or three pairs far apart, each a place on the "
                "scan and the same place on the map. They may be rough."
            )
        )
    return points


def lattice(bounds: np.ndarray, count: int) -> np.ndarray:
    """(count², 2) places from the least position to the greatest."""
    return np.stack(np.meshgrid(*np.linspace(bounds[0], bounds[1], count).T), axis=-1).reshape(
        -1, 2
    )


def _planes(
    job: Job, points: ControlPoints, bounds: np.ndarray
) -> tuple[str | None, list[str | None]]:
    """The CRS to draw the reference in, and those that the sheet may have been drawn in."""
    crs, fit_crs = job.systems.target_crs, job.systems.fit_crs
    if crs is None or fit_crs is None:
        return None, [None]
    targets = job.systems.from_fit_crs(points.target)
    if not is_geographic(crs):
        scale = targets.std(axis=0).sum() / max(points.source.std(axis=0).sum(), 1e-9)
        if scale * np.ptp(bounds, axis=0).max() * unit_size(crs) < _FLAT:
            return crs, [crs]
    try:
        planes = {plane.kind: plane for plane in candidate_planes(crs, targets)}
    except CoordfitError:
        return crs, [crs]
    usual = [planes[kind].crs for kind in ("merc", "eqc", "lcc", "stere") if kind in planes]
    if not is_geographic(crs):
        return crs, [crs, *usual]
    is_polar = "eqc" not in planes or abs(targets[:, 1]).max() > _POLAR
    return (usual[-1] if is_polar else planes["eqc"].crs), [*usual, crs]


def _guesses(
    job: Job, points: ControlPoints, planes: list[str | None], crs: str | None
) -> list[Transformation]:
    """Each model in the planes that suit the pairs best, turn about."""
    ranked: list[tuple[int, Transformation]] = []
    for model in (model for model, fewest in _MODELS.items() if len(points) >= fewest):
        outliers = "robust" if len(points) >= 2 * _MODELS[model] + 2 else "keep"
        settings, fits = Settings(model, job.settings.mirror, outliers), []
        for plane in planes:
            targets = convert_in_plan(points.target, job.systems.fit_crs, plane)
            with suppress(CoordfitError):
                fit = fit_points(replace(points, target=targets), settings)
                misfit = fit.residuals[fit.used].std() / targets.std(axis=0).sum()
                fits.append((round(float(misfit), 6), _through(fit.transformation, plane, crs)))
        ranked += enumerate(guess for _, guess in sorted(fits, key=itemgetter(0)))
    return [guess for _, guess in sorted(ranked, key=itemgetter(0))]


def _through(fitted: GlobalTransformation, plane: str | None, crs: str | None) -> Transformation:
    def guess(pixels: np.ndarray) -> np.ndarray:
        return convert_in_plan(mapped_where_possible(fitted, pixels), plane, crs)

    return guess
