"""QGIS's CRSs to and from the text that a fit stores."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
)

from ..core.errors import CoordfitError
from ..job.crs import proj
from ..job.crs.gdal_calls import gdal_refusals
from ..job.crs.heights import plan_crs
from ..job.crs.properties import horizontal
from ..job.crs.references import gdal_crs_text, is_placeholder
from ..job.mapping import Mapping
from .compat import WKT2, plain, whole_crs

# QGIS takes an unknown datum for any that has the same ellipsoid, unless its name starts otherwise.
_DATUM, _MARKED_DATUM = 'DATUM["', 'DATUM["As given: '


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    if not crs.isValid() or is_placeholder(crs.toWkt(WKT2)):
        return None
    # A USER code means nothing on another machine.
    code = crs.authid()
    text = code if code and not code.startswith("USER") else crs.toWkt(WKT2)
    return proj.with_epoch(text.replace(_MARKED_DATUM, _DATUM), crs.coordinateEpoch())


def layer_crs(layer: QgsMapLayer) -> str | None:
    """The file's own, unless the user has set another: QGIS drops or guesses parts of it."""
    shown = whole_crs(layer)
    stored = _stored_crs(layer) if shown.isValid() else None
    if stored is None:
        return crs_text(shown)
    readings = (_as_qgis_reads(stored), qgis_crs(stored))
    if all(shown.toWkt(WKT2) != reading.toWkt(WKT2) for reading in readings):
        return crs_text(shown)
    as_shown, as_stored = (proj.split_epoch(str(text))[0] for text in (crs_text(shown), stored))
    # QGIS finds the code of a CRS that a .prj only spells out.
    text = as_shown if proj.are_same(as_shown, as_stored) else as_stored
    return proj.with_epoch(text, proj.epoch_of(str(crs_text(shown)), stored))


def qgis_crs(text: str | None) -> QgsCoordinateReferenceSystem:
    """To show a layer in. Files get their CRS from the text itself, which may say more."""
    if text is None:
        return QgsCoordinateReferenceSystem()
    crs = _as_qgis_reads(text)
    if crs.authid() and _is_unnamed(text) and not proj.are_same(plan_crs(text), str(crs_text(crs))):
        crs = QgsCoordinateReferenceSystem.fromWkt(proj.as_wkt(text).replace(_DATUM, _MARKED_DATUM))
    if epoch := proj.epoch_of(text):
        crs.setCoordinateEpoch(epoch)
    return crs


def preferring(mapping: Mapping, context: QgsCoordinateTransformContext) -> Mapping:
    """With the datum transformations that a project has chosen."""
    chosen = QgsCoordinateTransformContext(context)

    def steps(source: str, target: str) -> list[str]:
        ends = qgis_crs(source), qgis_crs(target)
        operation = chosen.calculateCoordinateOperation(*ends)
        forward = proj.steps_of(operation) if operation else []
        backwards = chosen.mustReverseCoordinateOperation(*ends)
        return proj.reversed_steps(forward) if backwards else forward

    return replace(mapping, preference=steps)


def reprojected(
    points: np.ndarray, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> np.ndarray:
    """(m, 2), as the project's map does it; NaN where it cannot. Without a CRS they stay."""
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())
    converted = np.full(points.shape, np.nan)
    for row, (x, y) in enumerate(points.tolist()):
        with suppress(QgsCsException):
            converted[row] = tuple(transform.transform(x, y))
    return converted


def _as_qgis_reads(text: str) -> QgsCoordinateReferenceSystem:
    bare = proj.split_epoch(text)[0]
    is_code = re.fullmatch(r"\w+:\w+", bare)
    by_code = QgsCoordinateReferenceSystem(bare) if is_code else QgsCoordinateReferenceSystem()
    return by_code if by_code.isValid() else QgsCoordinateReferenceSystem.fromWkt(proj.as_wkt(bare))


def _is_unnamed(text: str) -> bool:
    """Whether nothing in the definition names its datum."""
    base = horizontal(text)
    base = base.get("base_crs", base)
    name = (base.get("datum") or base.get("datum_ensemble") or {}).get("name", "")
    return re.search("unknown|not.specified", name, re.IGNORECASE) is not None


def _stored_crs(layer: QgsMapLayer) -> str | None:
    """None for a layer that is no file of GDAL's."""
    provider = layer.providerType()
    if provider not in ("ogr", "gdal"):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(provider, layer.source())
    with suppress(CoordfitError), gdal_refusals(""):
        if Path(parts.get("path") or "").is_file():
            return gdal_crs_text(_reference_in(provider, parts))
    return None


def _reference_in(provider: str, parts: dict[str, Any]) -> Any:
    flags = gdal.OF_VERBOSE_ERROR | (gdal.OF_RASTER if provider == "gdal" else gdal.OF_VECTOR)
    dataset = gdal.OpenEx(parts["path"], flags)
    if provider == "gdal":
        return dataset.GetSpatialRef()
    table = dataset.GetLayer(plain(parts.get("layerName")) or plain(parts.get("layerId")) or 0)
    return table.GetSpatialRef() if table is not None else None
