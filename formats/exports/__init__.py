"""A fit in the forms that other programs take, at full precision."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...core.errors import CoordfitError
from ...core.helmert import CONVENTIONS
from ...core.text import listing, tr
from ..saved.fit import SavedFit
from . import annotation, datum_shift, matrices, pipelines, point_tables, postgis, tinshift, wkt
from .request import Exported, Request

__all__ = ["Export", "Exported", "crs_to_crs_operation", "export", "exports"]


class Export(NamedTuple):
    title: str
    extension: str  # with its dot
    write: Callable[[Request], Exported]
    takes_convention: bool = False  # which matters in 3D only


def exports() -> dict[str, Export]:
    return {
        "proj": Export(tr("PROJ string or pipeline"), ".txt", pipelines.whole_way, True),
        "helmert": Export(tr("PROJ Helmert step"), ".txt", pipelines.helmert, True),
        "tinshift": Export(tr("PROJ triangles (tinshift)"), ".json", tinshift.triangulation_file),
        "towgs84": Export(tr("+towgs84 parameters"), ".txt", datum_shift.towgs84),
        "wkt": Export(tr("CRS as WKT2"), ".wkt", wkt.crs_definition, True),
        "postgis": Export(tr("PostGIS expression"), ".sql", postgis.expression),
        "matrix": Export(tr("Homogeneous matrix, 4 × 4"), ".txt", matrices.homogeneous),
        "world": Export(tr("World file"), ".wld", matrices.world),
        "points": Export(tr("Georeferencer points"), ".points", point_tables.georeferencer),
        "iiif": Export(
            tr("IIIF Georeference Annotation"), ".json", annotation.georeference_annotation
        ),
        "csv": Export(tr("Point table as CSV"), ".csv", point_tables.table),
    }


def export(
    saved: SavedFit, kind: str, inverse: bool = False, convention: str = CONVENTIONS[0]
) -> Exported:
    """What a `kind` cannot carry is refused, or else named in the warnings."""
    if kind not in exports():
        raise CoordfitError(tr("The exports are {names}.", names=listing(list(exports()), 20)))
    mapping = saved.mapping.inverse() if inverse else saved.mapping
    exported = exports()[kind].write(Request(saved.job, mapping, convention))
    return exported._replace(text=exported.text.rstrip("\n") + "\n")


def crs_to_crs_operation(saved: SavedFit) -> str:
    """For `QgsCoordinateTransformContext.addCoordinateOperation`, from source CRS to target CRS."""
    source, target = saved.mapping.from_crs, saved.mapping.to_crs
    if source is None or target is None or source == target:
        raise CoordfitError(
            tr(
                "A project's transformation leads from one CRS to another, and this fit does not. "
                "Give source and target each its own CRS, or export a CRS as WKT2."
            )
        )
    return export(saved, "proj").text.strip()
