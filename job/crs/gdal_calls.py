"""Calling GDAL without needing it to load, and without changing how it behaves for others."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.errors import CoordfitError
from ...core.text import tr


def gdal_module() -> Any:
    try:
        return importlib.import_module("osgeo.gdal")
    except ImportError:
        raise CoordfitError(
            tr(
                "This is no text table, and other files need GDAL, which this Python lacks. Use "
                "the Python that comes with QGIS, or save the points as CSV."
            )
        ) from None


@contextmanager
def gdal_refusals(what_failed: str) -> Iterator[None]:
    """GDAL's errors as a refusal."""
    try:
        with gdal_errors():
            yield
    except RuntimeError as error:
        raise CoordfitError(f"{what_failed} {error}") from None


@contextmanager
def gdal_errors() -> Iterator[None]:
    """The first as a RuntimeError, whether or not some plugin has turned GDAL's exceptions on."""
    errors: list[str] = []
    gdal = gdal_module()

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
        raise RuntimeError(errors[0])
