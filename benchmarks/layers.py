"""Vector layers against QGIS's affine transform, and bent ones against GDAL's spline."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from contest import Contest

from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import load_fit, save_fit
from coordfit.job.job import Job
from coordfit.job.systems import Systems

SCALE, DEGREES, SHIFT = 2.0, 20.0, np.array([500000.0, 6000000.0])
SIDE = 10_000
CORNERS = np.array([(0, 0), (SIDE, 0), (0, -SIDE), (SIDE, -SIDE)], float)
_KEPT_ALIVE = []


def moved(points: np.ndarray) -> np.ndarray:
    turned = (points @ (1, 1j)) * SCALE * np.exp(1j * np.radians(DEGREES))
    return np.column_stack([turned.real, turned.imag]) + SHIFT


def make_fit(folder: Path) -> None:
    job = Job(control_points(CORNERS, moved(CORNERS)), Systems(target_crs="EPSG:32632"))
    save_fit(job.solve(), folder / "fit.json")


def bent_job(count: int, size: tuple[float, float]) -> Job:
    """A bow of 20 source units and waves of 5, seen with a noise of half a unit."""
    random = np.random.default_rng(0)
    shares = random.uniform(0, 1, (count, 2))
    x, y = 2 * shares.T - 1
    bend = 20 * np.column_stack([y**2, x * y]) + 5 * np.sin(4 * np.column_stack([x + y, x]))
    source = shares * size
    points = control_points(source, moved(source + bend + random.normal(0, 0.5, bend.shape)))
    return Job(points, Systems(target_crs="EPSG:32632"), local="smooth")


def make_bent_vectors(name: str, count: int, folder: Path) -> None:
    make_vectors([name], folder)
    save_fit(bent_job(count, (SIDE, SIDE)).solve(), folder / "fit.json")


def make_vectors(names: Sequence[str], folder: Path) -> None:
    """A name such as polygons_10000.shp says what the file holds."""
    from osgeo import ogr

    make_fit(folder)
    for name in names:
        shape, count, ending = re.split("[_.]", name)
        driver = ogr.GetDriverByName("GPKG" if ending == "gpkg" else "ESRI Shapefile")
        dataset, random = driver.CreateDataSource(str(folder / name)), np.random.default_rng(0)
        kind = ogr.wkbPolygon if shape == "polygons" else ogr.wkbPoint
        layer = dataset.CreateLayer(shape, geom_type=kind)
        for field in (("no", ogr.OFTInteger), ("owner", ogr.OFTString), ("area", ogr.OFTReal)):
            layer.CreateField(ogr.FieldDefn(*field))
        layer.StartTransaction()
        for number in range(int(count)):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(_wkt(shape, number, random)))
            for index, value in enumerate((number, f"owner {number % 977}", random.random())):
                feature.SetField(index, value)
            layer.CreateFeature(feature)
        layer.CommitTransaction()


def _wkt(shape: str, number: int, random: np.random.Generator) -> str:
    """A parcel of 8 to 20 corners, or one of them."""
    corners = 10 * np.exp(-1j * np.linspace(0, 6, random.integers(8, 21)))
    corners += 30 * complex(*divmod(number, 300))
    ring = [f"{corner.real} {corner.imag}" for corner in (*corners, corners[0])]
    return f"POLYGON (({','.join(ring)}))" if shape == "polygons" else f"POINT ({ring[1]})"


def processing(name: str, output: Path | None, **parameters: Any) -> Callable[[], Any]:
    from qgis.analysis import QgsNativeAlgorithms
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from coordfit.gis.algorithms.provider import Provider
    from coordfit.gis.standalone import start_qgis

    start_qgis()
    _KEPT_ALIVE.extend([QgsNativeAlgorithms(), Provider()])
    for provider in _KEPT_ALIVE:
        QgsApplication.processingRegistry().addProvider(provider)
    algorithm = QgsApplication.processingRegistry().algorithmById(name)
    parameters["OUTPUT"] = output or "TEMPORARY_OUTPUT"
    texts = {key: str(value) for key, value in parameters.items()}

    def work() -> Any:
        context = QgsProcessingContext()
        if output:
            output.unlink(missing_ok=True)
        made = algorithm.run(texts, context, QgsProcessingFeedback(), {}, False)[0]["OUTPUT"]
        return output or partial(_sample, context.takeResultLayer(made))

    return work


def our_vectors(name: str, folder: Path) -> Callable[[], Any]:
    source, fit = folder / name, folder / "fit.json"
    return processing("coordfit:transformvector", folder / f"ours_{name}", INPUT=source, FIT=fit)


def our_temporary_layer(name: str, folder: Path) -> Callable[[], Any]:
    """As the dialog does it."""
    from qgis.core import QgsCoordinateTransformContext, QgsVectorLayer

    from coordfit.gis.batch import Batch, Options, Outputs
    from coordfit.gis.progress import Progress
    from coordfit.gis.standalone import start_qgis

    start_qgis()

    def work() -> Any:
        layer, mapping = QgsVectorLayer(str(folder / name)), load_fit(folder / "fit.json").mapping
        batch = Batch([layer], mapping, Outputs(), Options(), QgsCoordinateTransformContext())
        batch.run(Progress())
        return partial(_sample, batch.layers()[0])

    return work


def qgis_vectors(name: str, to_a_file: bool, folder: Path) -> Callable[[], Any]:
    numbers = dict(zip(("DELTA_X", "DELTA_Y"), SHIFT), SCALE_X=SCALE, SCALE_Y=SCALE)
    source, output = folder / name, folder / f"peer_{name}" if to_a_file else None
    return processing("native:affinetransform", output, INPUT=source, ROTATION_Z=DEGREES, **numbers)


def ogr2ogr_spline(name: str, folder: Path) -> Callable[[], Path]:
    """What that program does, in this process so that its memory is seen."""
    from osgeo import gdal

    points, output = load_fit(folder / "fit.json").job.points, folder / f"peer_{name}"
    options = ["-tps", "-a_srs", "EPSG:32632"]
    for pair in np.hstack([points.source, points.target]).tolist():
        options += ["-gcp", *map(str, pair)]

    def work() -> Path:
        output.unlink(missing_ok=True)
        gdal.VectorTranslate(str(output), str(folder / name), options=options)
        return output

    return work


def _sample(layer: Any) -> tuple[np.ndarray, list[Any]]:
    """The vertices and values of the first features."""
    features = list(islice(layer.getFeatures(), 10_000))
    places = [
        (vertex.x(), vertex.y()) for each in features for vertex in each.geometry().vertices()
    ]
    return np.array(places), [each.attributes() for each in features]


def same_features(*answers: Any, within: float = 1e-6) -> tuple[bool, str]:
    from qgis.core import QgsVectorLayer

    from coordfit.gis.standalone import start_qgis

    start_qgis()
    (ours, our_values), (peers, peer_values) = (
        _sample(QgsVectorLayer(str(each))) if isinstance(each, Path) else each for each in answers
    )
    gap = np.abs(ours - peers).max()
    return gap < within and our_values == peer_values, f"the vertices differ by {gap:.1e} m"


def against_qgis(title: str, name: str, to_a_file: bool = True) -> Contest:
    return Contest(
        f"layer: {title}",
        partial(our_vectors if to_a_file else our_temporary_layer, name),
        "native:affinetransform",
        partial(qgis_vectors, name, to_a_file),
        same_features,
        partial(make_vectors, [name]),
    )


def against_the_spline(count: int, name: str = "polygons_100000.gpkg") -> Contest:
    """They follow the points in different ways, most so at the edge, where the sample lies."""
    return Contest(
        f"layer: 100,000 polygons, bent by {count:,} points",
        partial(our_vectors, name),
        "ogr2ogr -tps",
        partial(ogr2ogr_spline, name),
        partial(same_features, within=20 * SCALE),
        partial(make_bent_vectors, name, count),
    )


CONTESTS = [
    against_qgis("100,000 polygons, GeoPackage to GeoPackage", "polygons_100000.gpkg"),
    against_qgis("100,000 polygons, Shapefile to Shapefile", "polygons_100000.shp"),
    against_qgis("100,000 points, GeoPackage to GeoPackage", "points_100000.gpkg"),
    against_qgis("100,000 polygons to a temporary layer", "polygons_100000.gpkg", to_a_file=False),
    against_the_spline(30),
    against_the_spline(1000),
    Contest(
        "growth: 10,000 polygons",
        partial(our_vectors, "polygons_10000.gpkg"),
        "ten times as many",
        partial(our_vectors, "polygons_100000.gpkg"),
        same_features,
        partial(make_vectors, ["polygons_10000.gpkg", "polygons_100000.gpkg"]),
    ),
]
