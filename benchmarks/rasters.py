"""Resampling a scan against gdalwarp: turned, and bent."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from contest import Contest
from layers import CORNERS, SCALE, SIDE, bent_job, moved, processing

from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import save_fit
from coordfit.job.job import Job
from coordfit.job.systems import Systems

BENT_SIDE = 5000
_TILE = 256


def make_scan(side: int, job: Job, folder: Path) -> None:
    """Three bands of smooth shades, with some grain; its fit; and its points for GDAL."""
    from osgeo import gdal

    save_fit(job.solve(), folder / "fit.json")
    scan = gdal.GetDriverByName("GTiff").Create(str(folder / "scan.tif"), side, side, 3)
    random = np.random.default_rng(0)
    for top in range(0, side, 500):
        bands, rows, columns = np.ogrid[:3, top : top + 500, :side]
        shade = 128 + 100 * np.sin(rows / 90 + bands) * np.cos(columns / 70)
        grainy = shade + random.integers(0, 4, shade.shape)
        scan.WriteRaster(0, top, side, 500, grainy.astype("u1").tobytes())
    pairs = zip(job.points.source.tolist(), job.points.target.tolist())
    points = [gdal.GCP(x, y, 0, column, -row) for (column, row), (x, y) in pairs]
    scan.FlushCache()
    gdal.Translate(str(folder / "pinned.vrt"), scan, GCPs=points, outputSRS="EPSG:32632")


def make_turned_scan(folder: Path) -> None:
    points = control_points(CORNERS, moved(CORNERS))
    make_scan(SIDE, Job(points, Systems(target_crs="EPSG:32632")), folder)


def make_bent_scan(count: int, folder: Path) -> None:
    make_scan(BENT_SIDE, bent_job(count, (BENT_SIDE, -BENT_SIDE)), folder)


def ours(folder: Path) -> Callable[[], Path]:
    source, fit, output = folder / "scan.tif", folder / "fit.json", folder / "ours.tif"
    return processing("coordfit:transformraster", output, INPUT=source, FIT=fit, CELL_SIZE=SCALE)


def gdalwarp(method: str, folder: Path) -> Callable[[], Path]:
    """What that program and gdaladdo do, in this process so that their memory is seen."""
    from osgeo import gdal

    from coordfit.gis.raster.writers.geotiff import LOSSLESS_COLOURS

    options = f"{method} -r bilinear -tr {SCALE} {SCALE} -dstalpha -wo NUM_THREADS=ALL_CPUS"
    options += " -wo OPTIMIZE_SIZE=YES -wo SKIP_NOSOURCE=YES -wo XSCALE=1 -wo YSCALE=1"
    options += "".join(f" -co {option}" for option in LOSSLESS_COLOURS)

    def work() -> Path:
        (folder / "peer.tif").unlink(missing_ok=True)
        made = gdal.Warp(str(folder / "peer.tif"), str(folder / "pinned.vrt"), options=options)
        levels = int(np.ceil(np.log2(max(made.RasterXSize, made.RasterYSize) / _TILE)))
        made.BuildOverviews("AVERAGE", [2 ** (level + 1) for level in range(levels)])
        return folder / "peer.tif"

    return work


def same_scan(most: float, *paths: Path) -> tuple[bool, str]:
    """At the same places about the middle. Of 256 shades, they may differ by `most` on average."""
    from osgeo import gdal

    west, cell, _, north, _, _ = gdal.Open(str(paths[0])).GetGeoTransform()
    box = np.tile((west, north), 2) + cell * np.array([2500, -2500, 4500, -4500])
    parts = [gdal.Translate("", str(path), format="MEM", projWin=box.tolist()) for path in paths]
    own, peers = (np.frombuffer(part.ReadRaster(band_list=[1, 2, 3]), "u1") for part in parts)
    gap = np.abs(own.astype(int) - peers).mean()
    return gap <= most, f"the middle's shades differ by {gap:.2f} on average"


def bent(count: int) -> Contest:
    """The two follow the points in different ways, so they agree only to a pixel or two."""
    return Contest(
        f"raster: a 5,000 × 5,000 scan, bent by {count:,} points",
        ours,
        "gdalwarp -tps",
        partial(gdalwarp, "-tps"),
        partial(same_scan, 3),
        partial(make_bent_scan, count),
    )


CONTESTS = [
    Contest(
        "raster: a 10,000 × 10,000 scan, resampled",
        ours,
        "gdalwarp -order 1",
        partial(gdalwarp, "-order 1"),
        partial(same_scan, 0.1),
        make_turned_scan,
    ),
    bent(30),
    bent(1000),
]
