"""Fits to export, and PROJ's own program to judge the exports."""

import subprocess

import numpy as np
import pyproj
from jobs import noisy
from scenes import true_matrix, turn

from coordfit.core.points.inputs import Settings, control_points
from coordfit.formats.saved.fit import SavedFit
from coordfit.job.job import Job
from coordfit.job.systems import Systems

MICROMETRE = 1e-6


def saved(
    source, target, model="similarity", geocentric=False, working=None, points=None, **systems
):
    job = Job(
        control_points(source, target, **points or {}), Systems(**systems), (), Settings(model)
    )
    job = job.prepared(geocentric, working)
    return SavedFit(job, job.solve().mapping)


def survey(model="similarity", d=2, matrix=None, shift=(500000, 6000000, 100), **rest):
    """A local drawing, surveyed on a national grid."""
    random = np.random.default_rng(1)
    source = random.uniform(-400, 400, (8, d)) + (1000, 2000, 50)[:d]
    matrix = true_matrix(model, d, random) if matrix is None else matrix
    return saved(source, noisy(source @ matrix.T + shift[:d]), model, **rest)


def in_degrees(crs="EPSG:4326", **rest):
    source = np.random.default_rng(1).uniform(0, 1000, (8, 2))
    target = (9, 50) + noisy(source @ turn(20).T) / (71700, 111200)
    return saved(source, target, target_crs=crs, **rest)


def datum(source_crs="EPSG:27700", target_crs="EPSG:4937", seconds=(0.2, 0.3, 0.8), **rest):
    """Made by PROJ: places in Britain, shifted between two frames and put in the two CRSs."""
    places = np.random.default_rng(1).uniform((-4, 51, 0), (0, 56, 900), (10, 3))
    start = _cartesian(source_crs, places)
    end = noisy(1.00002 * start @ turn(*np.divide(seconds, 3600)).T + (446, -125, 542))
    source, target = _in_crs(source_crs, start), _in_crs(target_crs, end)
    return saved(
        source, target, geocentric=True, source_crs=source_crs, target_crs=target_crs, **rest
    )


def _cartesian(crs, points, direction="FORWARD"):
    shape = pyproj.CRS(crs).ellipsoid
    step = f"+proj=cart +a={shape.semi_major_metre} +rf={shape.inverse_flattening}"
    return np.column_stack(
        pyproj.Transformer.from_pipeline(step).transform(*points.T, direction=direction)
    )


def _in_crs(crs, points):
    own = pyproj.CRS(crs)
    if own.is_geocentric:
        return points
    projection = pyproj.Transformer.from_crs(own.geodetic_crs, own, always_xy=True)
    return np.column_stack(projection.transform(*_cartesian(crs, points, "INVERSE").T))


def way(fit, inverse=False):
    """The control points as the user has them, and where Coordfit puts them."""
    systems, points = fit.mapping.systems, fit.job.points
    start = (
        systems.from_fit_crs(points.target) if inverse else systems.source_from_fit(points.source)
    )
    return start, (fit.mapping.inverse() if inverse else fit.mapping)(start)


def through(command, points):
    raised = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    lines = "".join(" ".join(map(repr, row)) + "\n" for row in raised.tolist())
    run = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    return np.array([line.split()[: points.shape[1]] for line in run.stdout.splitlines()], float)


def cct(text, points):
    return through(["cct", "-d", "12", "-t", "0", *text.split()], points)


def gap(found, meant, degrees=False):
    """In metres at most."""
    factors = (111700, 111700, 1)[: meant.shape[1]] if degrees else 1
    return np.abs((found - meant) * factors).max()
