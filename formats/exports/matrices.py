"""The bare numbers: the homogeneous matrix and the world file."""

from __future__ import annotations

import numpy as np

from ...core.digits import exact
from ...job.geotransform import geotransform_after, world_file
from .request import Exported, Request


def homogeneous(request: Request) -> Exported:
    """4 × 4 even for a 2D fit, as PDAL and CloudCompare take no other."""
    linear, matrix = request.linear, np.eye(4)
    d = linear.dimension
    matrix[:d, :d], matrix[:d, 3] = linear.matrix, linear.translation
    text = "\n".join(" ".join(map(exact, row)) for row in matrix)
    return Exported(text, request.coordinates_warnings)


def world(request: Request) -> Exported:
    text = world_file(geotransform_after(request.mapping, None))
    return Exported(text, request.coordinates_warnings)
