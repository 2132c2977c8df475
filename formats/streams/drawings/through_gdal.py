"""A drawing without ezdxf: GDAL reads and writes it as points, lines and areas with styles."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs.gdal_calls import gdal_module, gdal_refusals
from ....job.notices import Loss
from ...files import staged
from .motion import Lettering, Motion
from .selection import missing_from_selection
from .tally import Event

_LEVEL = 1e-6  # a difference in height
_PARAMETER = re.compile(r'(\w+):("(?:\\.|[^"\\])*"|[^,)]*)')


def transform_features(
    source: Path,
    output: Path,
    motion: Motion,
    report: Callable[[float], None],
    handles: set[str] | None,
) -> list[str]:
    gdal = gdal_module()
    with gdal_refusals(tr("{name} is damaged, or is no DXF file.", name=source.name)):
        drawing = gdal.OpenEx(str(source), gdal.OF_VECTOR, allowed_drivers=["DXF"])
        features = list(drawing.GetLayer(0)) if drawing else None
    if features is None:
        text = tr("{name} is damaged, or is no DXF file.", name=source.name)
        raise CoordfitError(text + " " + tr("Binary DXF needs ezdxf: pip install ezdxf"))
    notices: list[str] = [
        Loss(
            tr(
                "Without ezdxf, only points, lines, areas and texts are kept, with their layers "
                "and colours. Blocks and dimensions fall apart, arcs become chords and sloping "
                "areas outlines, and hatch patterns, layer settings, images, solids, sheets and "
                "extended data are lost. To keep them: pip install ezdxf"
            )
        )
    ]
    features = [each for each in features if not _field(each, "PaperSpace")]
    if handles is not None:
        features = [each for each in features if _handle(each) in handles]
        notices += missing_from_selection(handles, set(map(_handle, features)))
    with staged(output) as stand_in, gdal_refusals(tr("Cannot write {path}.", path=output)):
        written = gdal.GetDriverByName("DXF").Create(str(stand_in), 0, 0, 0, gdal.GDT_Unknown)
        try:
            layer = written.CreateLayer("entities")
            for index, feature in enumerate(features):
                _write(feature, layer, motion)
                report((index + 1) / len(features))
        finally:
            layer = written = None  # this closes the file
    return notices


def _field(feature: Any, name: str) -> Any:
    return feature.GetField(name) if feature.GetFieldIndex(name) >= 0 else None


def _handle(feature: Any) -> str:
    return str(_field(feature, "EntityHandle")).upper()


def _write(feature: Any, layer: Any, motion: Motion) -> None:
    ogr = importlib.import_module("osgeo.ogr")
    for part in _parts(feature.GetGeometryRef()):
        style = feature.GetStyleString() or ""
        if style.startswith("LABEL") and part.GetGeometryName() == "POINT":
            matrix = motion.jacobian(part.GetPoint())[:2, :2]
            style = _moved_label(style, matrix)
            if np.linalg.det(matrix) < 0:
                motion.tally.add(Event.READABLE, "TEXT", feature.GetFID())
        _move(part, motion)
        *_, lowest, highest = part.GetEnvelope3D()
        if part.GetGeometryName() == "POLYGON" and highest - lowest > _LEVEL:
            # GDAL would write a level hatch.
            part, style = ogr.ForceToMultiLineString(part), style.replace("BRUSH(fc", "PEN(c")
        new = ogr.Feature(layer.GetLayerDefn())
        for name in ("Layer", "Linetype", "Text"):
            if _field(feature, name) is not None:
                new.SetField(name, feature.GetField(name))
        new.SetStyleString(style)
        new.SetGeometry(part)
        layer.CreateFeature(new)


def _move(part: Any, motion: Motion) -> None:
    for line in list(part) if part.GetGeometryName() == "POLYGON" else [part]:
        points = motion(map(line.GetPoint, range(line.GetPointCount())))
        for index, point in enumerate(points.tolist()):
            line.SetPoint(index, *point)
    part.Set3D(True)


def _parts(geometry: Any) -> Iterator[Any]:
    if geometry is None or geometry.IsEmpty():
        return
    if geometry.GetGeometryName() in ("POINT", "LINESTRING", "POLYGON"):
        yield geometry.Clone()
    else:
        for part in geometry:
            yield from _parts(part)


def _moved_label(style: str, matrix: np.ndarray) -> str:
    """In OGR's style strings, `a` is the angle, and `s`, `dx` and `dy` are lengths."""
    values = dict(_PARAMETER.findall(style))
    lettering = Lettering.under(matrix, float(values.get("a", 0)))
    values["a"] = repr(lettering.rotation)
    for name in {"s", "dx", "dy"} & set(values):
        values[name] = f"{float(values[name].rstrip('g')) * lettering.across!r}g"
    return f"LABEL({','.join(f'{name}:{value}' for name, value in values.items())})"
