"""The type Automatic at points that it has not seen, beside every method of the QGIS Georeferencer.

Every choice is made anew inside each training fold.
"""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from georeferencer import METHODS, georeferencer

from coordfit.core import fit
from coordfit.core.distributions import f_quantile
from coordfit.core.points.inputs import Settings, control_points
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions
from coordfit.job.crs.geocentric import to_geocentric
from coordfit.job.job import Job, Result
from coordfit.job.systems import Systems

KASTORIA, HAAS = "kastoria/homologous.csv", "haas1798/points.txt"
BLUNDER, BLUNDERS = 3000.0, 20  # metres


class Map(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    systems: Systems = Systems()

    def select(self, rows: np.ndarray) -> Map:
        return Map(self.source[rows], self.target[rows], self.systems)

    def job(self, outliers: str = "keep") -> Job:
        points, settings = (
            control_points(self.source, self.target),
            Settings("auto", outliers=outliers),
        )
        return Job(points, self.systems, settings=settings).prepared()

    def squared_misses(self, predicted: np.ndarray) -> np.ndarray:
        """In metres if the target is in degrees."""
        ends, crs = (predicted, self.target), self.systems.target_crs
        start, end = (to_geocentric(each, crs) for each in ends) if crs else ends
        return ((start - end) ** 2).sum(axis=1)


class Score(NamedTuple):
    ours: float  # hold-out RMSE
    peers: dict[str, float]
    covered: np.ndarray  # of each point: whether it lay in its 95 % prediction region

    @property
    def best(self) -> str:
        return min(self.peers, key=lambda name: np.nan_to_num(self.peers[name], nan=np.inf))

    @property
    def ratio(self) -> float:
        return self.ours / self.peers[self.best]


def hold_out(whole: Map, folds: int) -> Score:
    """A point's fold is its row number modulo `folds`."""
    ours, covered, peers = [], [], {name: [] for name in METHODS}
    for fold in range(folds):
        out = np.arange(len(whole.source)) % folds == fold
        known, unseen = whole.select(~out), whole.select(out)
        result = known.job().solve()
        ours += list(unseen.squared_misses(result.mapping(unseen.source)))
        covered += list(in_prediction_region(result, unseen))
        for name, squares in peers.items():
            predict = georeferencer(name, known.source, known.target)
            squares += list(unseen.squared_misses(predict(unseen.source)))
    rmses = {name: np.sqrt(np.mean(squares)) for name, squares in peers.items()}
    return Score(np.sqrt(np.mean(ours)), rmses, np.array(covered))


def in_prediction_region(result: Result, unseen: Map) -> np.ndarray:
    """The ellipse of the transformed point, widened by the scatter of a new point."""
    mapping, fitted = result.mapping, result.fit
    scatter = (fitted.residuals**2).sum() / fitted.redundancy
    noise = result.local.bend.noise_variance if result.is_bent else scatter
    covariance = mapping.covariance_at(unseen.source) + noise * np.eye(2)
    misses = mapping.transformation(unseen.source) - mapping.systems.to_fit_crs(unseen.target)
    squares = np.einsum("ni,nij,nj->n", misses, np.linalg.inv(covariance), misses)
    return squares <= 2 * f_quantile(0.95, 2, fitted.redundancy)


def old_maps(folder: Path) -> Iterator[tuple[str, Map]]:
    for path in sorted(folder.glob("old-maps/*.csv")):
        table = np.genfromtxt(path, delimiter=",", names=True)
        columns = np.column_stack([table[name] for name in table.dtype.names[1:]])
        crs = "EPSG:4326" if "lon" in table.dtype.names else None
        in_pixels = (columns[:, 1] <= 0).all() and columns[:, 0].max() > 360
        systems = Systems(target_crs=crs, source_space="pixel" if in_pixels else "map")
        yield path.stem, Map(columns[:, :2], columns[:, 2:], systems)


def large_map(path: Path) -> Map:
    points = read_control_points(path, ReadOptions()).points
    return Map(points.source, points.target)


def sheet(count: int, bend: float, seed: int) -> Map:
    """With a noise of 0.5, on a bow that a polynomial of order 2 follows exactly."""
    random = np.random.default_rng(seed)
    source = random.uniform(0, 1000, (count, 2))
    x, y = source.T / 500 - 1
    bow = np.column_stack([8 * y**2 + 3 * x * y, 5 * x**2])
    return Map(source, 2 * source + (5e5, 6e6) + bend * bow + random.normal(0, 0.5, source.shape))


def on_old_maps(folder: Path) -> bool:
    scores = {name: hold_out(each, 6) for name, each in old_maps(folder)}
    worst = max(scores, key=lambda name: scores[name].ratio)
    mean = np.exp(np.mean([np.log(score.ratio) for score in scores.values()]))
    print(f"hold-out: {len(scores)} old maps, over the Georeferencer's best method in hindsight")
    print(f"  Automatic: geometric mean {mean:.3f}, worst {scores[worst].ratio:.2f} ({worst})")
    for name in ("ThinPlateSpline", "PolynomialOrder1"):
        ratios = [score.peers[name] / score.peers[score.best] for score in scores.values()]
        print(
            f"  {name}: geometric mean {np.exp(np.log(ratios).mean()):.3f}, worst {max(ratios):.2f}"
        )
    covered = np.concatenate([score.covered for score in scores.values()])
    print(f"  the 95 % prediction regions cover {covered.mean():.1%} of {len(covered)} points")
    return mean <= 1.04 and scores[worst].ratio <= 1.5 and 0.9 <= covered.mean() <= 0.98


def on_large_maps(folder: Path) -> bool:
    """Later repeats of a point are dropped, and the rest sorted by x."""
    ratios = []
    for name in (KASTORIA, HAAS):
        whole = large_map(folder / name)
        firsts = (np.unique(side, axis=0, return_index=True)[1] for side in whole[:2])
        kept = np.intersect1d(*firsts)
        score = hold_out(whole.select(kept[np.argsort(whole.source[kept, 0], kind="stable")]), 10)
        print(f"hold-out: {name}\n  Automatic {score.ours:.4g}, ", end="")
        print(f"{score.best} {score.peers[score.best]:.4g}; ratio {score.ratio:.3f}; ", end="")
        print(f"covered {score.covered.mean():.1%}")
        ratios.append(score.ratio)
    return max(ratios) < 1


def with_blunders(folder: Path) -> bool:
    """One at a time, at a random point and in a random direction; then all together."""
    haas, random = large_map(folder / HAAS), np.random.default_rng(0)
    rows = random.choice(len(haas.source), BLUNDERS, replace=False)
    turns = random.uniform(0, 2 * np.pi, BLUNDERS)
    errors = np.zeros(haas.target.shape)
    errors[rows] = BLUNDER * np.column_stack([np.cos(turns), np.sin(turns)])
    named = named_globally = 0
    for row in rows:
        alone = errors * (np.arange(len(errors)) == row)[:, None]
        result = haas._replace(target=haas.target + alone).job().solve()
        named += result.point_tests.suspect[row]
        named_globally += result.fit.point_tests.suspect[row]
    suspects = np.flatnonzero(haas.job().solve().point_tests.suspect) + 1
    print(f"hold-out: {BLUNDERS} blunders of {BLUNDER:g} m in Haas's map")
    print(f"  one at a time: {named} named; against the global fit, {named_globally}")
    for outliers in ("keep", "snoop", "robust"):
        result = haas._replace(target=haas.target + errors).job(outliers).solve()
        found = result.point_tests.suspect | result.fit.rejected
        print(f"  all at once, {outliers}: {found[rows].sum()} named, among {found.sum()}")
    print(f"  suspect on the map as it is: {suspects.tolist()}")
    return named >= 17 and not set(suspects) & set(range(190, 195))


def without_distortion() -> bool:
    """Each of 200 sheets predicts 200 new points."""
    print("hold-out: generated sheets without distortion, over a plain similarity")
    within = []
    for count, most in ((12, 1.06), (30, 1.02)):
        rmses, plain = [], 0
        for seed in range(200):
            whole = sheet(count + 200, 0, seed)
            known, unseen = (
                whole.select(rows) for rows in np.split(np.arange(count + 200), [count])
            )
            ways = known.job().solve().mapping, fit(known.source, known.target).transformation
            rmses.append(
                [np.sqrt(unseen.squared_misses(way(unseen.source)).mean()) for way in ways]
            )
            plain += ways[0].is_affine
        cost = np.divide(*np.mean(rmses, axis=0))
        print(f"  {count} points: {cost:.3f}; {plain} of 200 keep a plain matrix")
        within.append(cost <= most)
    return all(within)


def refits(folder: Path) -> bool:
    """All that Automatic does when a 31st point is added, in processor time."""
    maps = dict(old_maps(folder))
    cases = {"a plane target": sheet(31, 1, 0), "a target in degrees": maps["pacific-L031"]}
    print("hold-out: a refit of 31 points")
    slowest = 0.0
    for title, whole in cases.items():
        job, times = whole.select(np.arange(31)).job(), []
        for row in range(5):
            points = replace(job.points, source=job.points.source + row)
            start = time.process_time()
            replace(job, points=points).solve()
            times.append(time.process_time() - start)
        print(f"  {title}: {np.median(times):.2f} s")
        slowest = max(slowest, np.median(times))
    return slowest < 0.3


def compare() -> bool:
    """Whether all aims are met."""
    outcomes = [without_distortion()]
    if folder := os.environ.get("COORDFIT_TEST_DATA"):
        parts = on_old_maps, on_large_maps, with_blunders, refits
        outcomes += [part(Path(folder)) for part in parts]
    return all(outcomes)
