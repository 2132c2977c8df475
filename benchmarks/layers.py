"""Vector layers against QGIS's affine transform, and a scan against gdalwarp."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from contest import Contest

from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import save_fit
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


def make_polygons(folder: Path) -> None:
    """Parcels of 8 to 20 corners, with three attributes."""
    from osgeo import ogr

    make_fit(folder)
    for count in (10_000, 100_000):
        random = np.random.default_rng(0)
        package = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / f"{count}.gpkg"))
        layer = package.CreateLayer("parcels", geom_type=ogr.wkbPolygon)
        for name, kind in (("no", ogr.OFTInteger), ("owner", ogr.OFTString), ("area", ogr.OFTReal)):
            layer.CreateField(ogr.FieldDefn(name, kind))
        layer.StartTransaction()
        for number in range(count):
            corners = 10 * np.exp(1j * np.linspace(0, 6, random.integers(8, 21)))
            corners += 30 * complex(*divmod(number, 300))
            ring = ",".join(f"{corner.real} {corner.imag}" for corner in (*corners, corners[0]))
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON (({ring}))"))
            for index, value in enumerate((number, f"owner {number % 977}", random.random())):
                feature.SetField(index, value)
            layer.CreateFeature(feature)
        layer.CommitTransaction()


def processing(name: str, output: Path, **parameters: Any) -> Callable[[], Any]:
    from qgis.analysis import QgsNativeAlgorithms
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from coordfit.gis.algorithms.provider import Provider
    from coordfit.gis.standalone import start_qgis

    start_qgis()
    _KEPT_ALIVE.extend([QgsNativeAlgorithms(), Provider()])
    for provider in _KEPT_ALIVE:
        QgsApplication.processingRegistry().addProvider(provider)
    algorithm = QgsApplication.processingRegistry().algorithmById(name)
    texts = {key: str(value) for key, value in {**parameters, "OUTPUT": output}.items()}

    def work() -> Path:
        output.unlink(missing_ok=True)
        algorithm.run(texts, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
        return output

    return work


def our_polygons(count: int, folder: Path) -> Callable[[], Path]:
    source, output = folder / f"{count}.gpkg", folder / f"ours_{count}.gpkg"
    return processing("coordfit:transformvector", output, INPUT=source, FIT=folder / "fit.json")


def qgis_polygons(folder: Path) -> Callable[[], Path]:
    numbers = dict(zip(("DELTA_X", "DELTA_Y"), SHIFT), SCALE_X=SCALE, SCALE_Y=SCALE)
    source, output = folder / "100000.gpkg", folder / "peer.gpkg"
    return processing("native:affinetransform", output, INPUT=source, ROTATION_Z=DEGREES, **numbers)


def same_polygons(ours: Path, peers: Path) -> tuple[bool, str]:
    """As far as the shorter layer goes."""
    from osgeo import ogr

    packages, gap = [ogr.Open(str(path)) for path in (ours, peers)], 0.0
    for one, other in zip(packages[0][0], packages[1][0]):
        rings = [np.array(each.geometry().GetGeometryRef(0).GetPoints()) for each in (one, other)]
        gap = max(gap, np.abs(rings[0] - rings[1]).max() if one.items() == other.items() else 1)
    return gap < 1e-6, f"the vertices differ by {gap:.1e} m"


def make_scan(folder: Path) -> None:
    """Three bands of smooth shades, with some grain."""
    from osgeo import gdal

    make_fit(folder)
    scan = gdal.GetDriverByName("GTiff").Create(str(folder / "scan.tif"), SIDE, SIDE, 3)
    random = np.random.default_rng(0)
    for top in range(0, SIDE, 500):
        bands, rows, columns = np.ogrid[:3, top : top + 500, :SIDE]
        shade = 128 + 100 * np.sin(rows / 90 + bands) * np.cos(columns / 70)
        grainy = shade + random.integers(0, 4, shade.shape)
        scan.WriteRaster(0, top, SIDE, 500, grainy.astype("u1").tobytes())
    pairs = zip(CORNERS.tolist(), moved(CORNERS).tolist())
    points = [gdal.GCP(x, y, 0, column, -row) for (column, row), (x, y) in pairs]
    scan.FlushCache()
    gdal.Translate(str(folder / "pinned.vrt"), scan, GCPs=points, outputSRS="EPSG:32632")


def our_scan(folder: Path) -> Callable[[], Path]:
    source, fit = folder / "scan.tif", folder / "fit.json"
    return processing(
        "coordfit:transformraster", folder / "ours.tif", INPUT=source, FIT=fit, RESAMPLE=True
    )


def gdalwarp(folder: Path) -> Callable[[], Path]:
    """What the program does, in this process so that its memory is seen."""
    from osgeo import gdal

    from coordfit.gis.raster.files import GEOTIFF_OPTIONS

    options = f"-order 1 -r bilinear -tr {SCALE} {SCALE} -dstalpha -wo NUM_THREADS=ALL_CPUS"
    options += " -wo OPTIMIZE_SIZE=YES -wo SKIP_NOSOURCE=YES -wo XSCALE=1 -wo YSCALE=1"
    options += "".join(f" -co {option}" for option in GEOTIFF_OPTIONS)

    def work() -> Path:
        (folder / "peer.tif").unlink(missing_ok=True)
        gdal.Warp(str(folder / "peer.tif"), str(folder / "pinned.vrt"), options=options)
        return folder / "peer.tif"

    return work


def same_scan(*paths: Path) -> tuple[bool, str]:
    from osgeo import gdal

    datasets = [gdal.Open(str(path)) for path in paths]
    ours, peers = (np.frombuffer(d.ReadRaster(5000, 5000, 2000, 2000), "u1") for d in datasets)
    gap = np.abs(ours.astype(int) - peers).max()
    return gap <= 1, f"the middle's values differ by up to {gap}"


CONTESTS = [
    Contest(
        "layer: 100,000 polygons, GeoPackage to GeoPackage",
        partial(our_polygons, 100_000),
        "native:affinetransform",
        qgis_polygons,
        same_polygons,
        make_polygons,
    ),
    Contest(
        "growth: 10,000 polygons",
        partial(our_polygons, 10_000),
        "ten times as many",
        partial(our_polygons, 100_000),
        same_polygons,
        make_polygons,
    ),
    Contest(
        "raster: a 10,000 × 10,000 scan, resampled",
        our_scan,
        "gdalwarp -order 1",
        gdalwarp,
        same_scan,
        make_scan,
    ),
]
