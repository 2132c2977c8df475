"""Layers to find pairs between, by the way that the desktop takes."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matching_cases import Random, motion
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsWkbTypes

from coordfit.core import CoordfitError
from coordfit.gis.matching import begun, pair_finder
from coordfit.gis.progress import Progress
from coordfit.gis.standalone import start_qgis
from coordfit.gis.vector.vertices import map_geometries

start_qgis()


def real_geometries(data: Path, name: str, layer: str) -> list[QgsGeometry]:
    if name == "trees":
        places = np.loadtxt(data / f"matching/trees_{layer}.csv", delimiter=",", skiprows=1)
        return [QgsGeometry.fromPointXY(QgsPointXY(*place)) for place in places.tolist()]
    opened = QgsVectorLayer(f"{data}/matching/{name}.gpkg|layername={layer}")
    return [feature.geometry() for feature in opened.getFeatures()]


def polygons(rings: list[np.ndarray]) -> list[QgsGeometry]:
    return [QgsGeometry.fromPolygonXY([[QgsPointXY(*p) for p in ring.tolist()]]) for ring in rings]


def miss_after_matching(
    ours: list[QgsGeometry], theirs: list[QgsGeometry], random: Random
) -> float | None:
    """How far at most the fit leaves a source point from where it lay; None for a refusal."""
    moving = motion(random)
    moved = map_geometries(ours, lambda places: np.hstack([moving(places[:, :2]), places[:, 2:]]))
    source, reference = _layer(moved), _layer(theirs)
    try:
        job = pair_finder(begun(source, reference), [source], [reference])(Progress())
    except CoordfitError:
        return None
    places = job.points.source
    misses = job.solve().mapping(places) - moving.inverse()(places)
    return float(np.linalg.norm(misses, axis=1).max())


def _layer(geometries: list[QgsGeometry]) -> QgsVectorLayer:
    kind = QgsWkbTypes.displayString(geometries[0].wkbType())
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32618", kind, "memory")
    features = [QgsFeature() for _ in geometries]
    for feature, geometry in zip(features, geometries):
        feature.setGeometry(geometry)
    layer.dataProvider().addFeatures(features)
    return layer
