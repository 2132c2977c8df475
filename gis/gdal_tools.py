"""Calling GDAL without changing how it behaves for the rest of QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from ..core.errors import CoordfitError


@contextmanager
def gdal_refusals(what_failed: str) -> Iterator[None]:
    """GDAL's errors as a refusal, whether or not some plugin has turned its exceptions on."""
    errors: list[str] = []

    def collect(level: int, _number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            errors.append(message)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as error:
        errors.append(str(error))
    except (AttributeError, TypeError, ValueError):  # a failed call returned None
        if not errors:
            raise
    finally:
        gdal.PopErrorHandler()
    if errors:
        raise CoordfitError(f"{what_failed} {errors[0]}")
