"""How often and how well a scan is matched from rough clicks, and whether ever wrongly."""

from __future__ import annotations

import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import street_grids
from qgis.core import QgsRasterLayer, QgsVectorLayer

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import Settings, control_points
from coordfit.gis.matching import pair_finder
from coordfit.gis.progress import Progress
from coordfit.gis.standalone import start_qgis
from coordfit.job.crop import Crop
from coordfit.job.job import Job
from coordfit.job.systems import Systems

PACIFIC = ("L013", "L015", "L017", "L018", "L021", "L023", "L031", "L032", "L045a")
_SEEDS = range(2)
_ROUGH = 0.005  # of the sheet's side: the standard deviation of a click, on each axis


@dataclass(frozen=True)
class Sheet:
    """With the points that people placed on it."""

    scan: QgsRasterLayer
    reference: QgsVectorLayer
    pixels: np.ndarray
    targets: np.ndarray
    crs: str

    @classmethod
    def read(cls, scan: Path, reference: Path, points: Path, crs: str) -> Sheet:
        table = np.loadtxt(points, delimiter=",", skiprows=1)
        layers = QgsRasterLayer(str(scan), scan.stem), QgsVectorLayer(str(reference), "reference")
        return cls(*layers, table[:, 1:3], table[:, 3:5], crs)

    @property
    def side(self) -> float:
        return (self.scan.width() * self.scan.height()) ** 0.5

    def job(self, pixels: np.ndarray, targets: np.ndarray) -> Job:
        systems = Systems(target_crs=self.crs, source_space="pixel")
        return Job(control_points(pixels, targets), systems, settings=Settings("auto")).prepared()

    def clicks(self, random: np.random.Generator) -> np.ndarray:
        """Three rows: the widest of twenty random choices."""
        choices = [random.choice(len(self.pixels), 3, replace=False) for _ in range(20)]
        return max(choices, key=lambda rows: _spread(self.pixels[rows]))

    def matched(self, rows: np.ndarray, errors: np.ndarray, crop: Crop | None = None) -> Job | None:
        job = replace(self.job(self.pixels[rows] + errors, self.targets[rows]), crop=crop)
        try:
            return pair_finder(job, [self.scan], [self.reference])(Progress())
        except CoordfitError:
            return None

    def misses(self, job: Job, rows: np.ndarray | slice = np.s_[:]) -> np.ndarray:
        """Of the automatic fit, in pixels."""
        back = job.solve().mapping.inverse()
        return np.linalg.norm(back(self.targets[rows]) - self.pixels[rows], axis=1)

    def is_wrong(self, found: Job, allowed: float) -> bool:
        """Whether a tenth of the found pairs lie so many pixels off the people's fit."""
        theirs, points = self.job(self.pixels, self.targets).solve().mapping, found.given_points()
        gaps = np.linalg.norm(theirs.inverse()(points.target) - points.source, axis=1)
        return not np.quantile(gaps[points.found], 0.9) < allowed

    def peoples_miss(self) -> float:
        """The median, each tenth of the points being held out of a fit to the others."""
        rows, misses = np.arange(len(self.pixels)), []
        for held_out in (rows[fold::10] for fold in range(10)):
            kept = np.setdiff1d(rows, held_out)
            misses += list(self.misses(self.job(self.pixels[kept], self.targets[kept]), held_out))
        return float(np.median(misses))


def _spread(places: np.ndarray) -> float:
    """The width across their length."""
    return float(np.linalg.svd(places - places.mean(axis=0))[1][1])


def sheets(data: Path) -> list[Sheet]:
    start_qgis()
    scans, land = data / "scans", data / "scans" / "pacific_land.gpkg"
    atlas = [
        Sheet.read(scans / f"{name}.jpg", land, data / "old-maps" / f"{name}.csv", "EPSG:4326")
        for name in (f"pacific-{number}" for number in PACIFIC)
    ]
    town = [scans / f"west_hartford_{end}" for end in ("1958.jpg", "parcels.gpkg", "1958.csv")]
    return [*atlas, Sheet.read(*town, "EPSG:3857")]


def rough_clicks(data: Path) -> bool:
    medians = []
    for sheet in sheets(data):
        misses, counts, times = [], [], []
        for random in map(np.random.default_rng, _SEEDS):
            start = time.process_time()
            job = sheet.matched(sheet.clicks(random), random.normal(0, _ROUGH * sheet.side, (3, 2)))
            times.append(time.process_time() - start)
            if job:
                misses.append(np.median(sheet.misses(job)))
                counts.append(job.points.found.sum())
        medians.append((np.median(misses or np.inf), sheet.peoples_miss()))
        print(
            f"{sheet.scan.name()}: {len(misses)} of {len(times)} accepted, "
            f"{np.median(counts or 0):.0f} pairs, {np.median(times):.1f} s; misses by "
            "{:.1f} pixels, the people's other points by {:.1f}".format(*medians[-1]),
            flush=True,
        )
    ours, peoples = np.median(medians, axis=0)
    print(f"  over all sheets: {ours:.1f} pixels and {peoples:.1f}")
    return bool(ours <= peoples and np.isfinite(medians).all(axis=1).sum() >= 9)


def _judged(title: str, trials: Iterable[tuple[Sheet, Job | None]], allowed: float) -> bool:
    """Whether none is wrong. `allowed` is a share of the sheet's side."""
    tally = Counter(_verdict(sheet, job, allowed * sheet.side) for sheet, job in trials)
    counts = (f"{tally[verdict]} {verdict}" for verdict in ("right", "refused", "wrong"))
    print(f"{title}: {', '.join(counts)}", flush=True)
    return not tally["wrong"]


def _verdict(sheet: Sheet, job: Job | None, allowed: float) -> str:
    return "refused" if job is None else "wrong" if sheet.is_wrong(job, allowed) else "right"


def far_starts(data: Path) -> bool:
    def trials(share: float) -> Iterator[tuple[Sheet, Job | None]]:
        for (number, sheet), seed in product(enumerate(sheets(data)), _SEEDS):
            random = np.random.default_rng([number, seed])
            angle = random.uniform(0, 2 * np.pi)
            step = share * sheet.side * np.array([np.cos(angle), np.sin(angle)])
            yield sheet, sheet.matched(sheet.clicks(random), step)

    outcomes = [
        _judged(f"off by {share:.0%} of the sheet", trials(share), 0.02) for share in (0.3, 0.06)
    ]
    return all(outcomes)


def one_block_off(data: Path) -> bool:
    town = sheets(data)[-1]

    def in_town(random: np.random.Generator) -> tuple[Sheet, Job | None]:
        middle = random.uniform((1300, -2600), (2000, -700))  # in its gridded east
        crop = Crop.of([[middle + 300 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])]])
        block = random.choice([(0, 28), (0, -28), (28, 0), (-28, 0)])  # pixels
        return town, town.matched(town.clicks(random), block, crop)

    def on_grids(kind: str) -> Iterator[tuple[Sheet, Job | None]]:
        for random in map(np.random.default_rng, range(8)):
            with tempfile.TemporaryDirectory() as folder:
                files, block = street_grids.write(kind, random, Path(folder))
                grid = Sheet.read(*files, street_grids.CRS)
                yield grid, grid.matched(grid.clicks(random), block)

    parts = map(in_town, map(np.random.default_rng, range(12)))
    outcomes = [_judged("parts of West Hartford", parts, 0.007)]
    outcomes += [_judged(f"a grid {kind}", on_grids(kind), 0.004) for kind in street_grids.KINDS]
    return all(outcomes)


STUDIES = {
    "scans: rough clicks": rough_clicks,
    "scans: far starts": far_starts,
    "scans: one block off": one_block_off,
}
