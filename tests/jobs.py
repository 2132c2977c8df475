"""Ready-made fits for the tests of files and layers."""

import numpy as np
from scenes import GRID, t1

from coordfit.core.points.inputs import Settings, control_points
from coordfit.job.job import Job
from coordfit.job.systems import Systems


def solved(source=GRID, target=None, model="similarity", systems=None, settings=None, **points):
    """By default the 3 × 3 grid under T1, from no CRS to UTM 32N."""
    target = t1(source) if target is None else target
    systems = systems or Systems(target_crs="EPSG:32632")
    job = Job(
        control_points(source, target, **points),
        systems,
        settings=Settings(model, **settings or {}),
    )
    return job.in_working_crs().solve()


def noisy(points, sigma=0.05):
    return points + np.random.default_rng(0).normal(0, sigma, np.shape(points))
