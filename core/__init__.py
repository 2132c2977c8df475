"""The mathematics, with NumPy and SciPy only. The names below are the public library."""

from .curved.transformation import CurvedTransformation
from .errors import CoordfitError
from .fitting import fit
from .local.collocation import collocate
from .local.transformation import LocalTransformation
from .matching.points import match
from .points.groups import GroupPrecision
from .quality.parameters import Parameter
from .quality.reliability import GlobalTest, PointTests
from .result import Fit
from .transformation import AffineTransformation

__all__ = [
    "AffineTransformation",
    "CoordfitError",
    "CurvedTransformation",
    "Fit",
    "GlobalTest",
    "GroupPrecision",
    "LocalTransformation",
    "Parameter",
    "PointTests",
    "collocate",
    "fit",
    "match",
]
