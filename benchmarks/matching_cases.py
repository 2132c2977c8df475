"""Seeded cases for finding pairs, from real points and parcels."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import ogr

from coordfit.core import AffineTransformation
from coordfit.job.crs.proj import convert

Random = np.random.Generator


class Case(NamedTuple):
    """Points with the same label are a true pair; a negative one has none."""

    source: np.ndarray
    target: np.ndarray
    source_labels: np.ndarray
    target_labels: np.ndarray


def motion(random: Random, may_mirror: bool = True) -> AffineTransformation:
    angle, scale = random.uniform(0, 2 * np.pi), 10 ** random.uniform(-2, 2)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    flip = random.choice([1, -1]) if may_mirror else 1
    return AffineTransformation(scale * turn * (1, flip), random.uniform(-1e5, 1e5, 2))


@cache
def kastoria(data: Path) -> tuple[np.ndarray, np.ndarray]:
    table = np.loadtxt(data / "kastoria/homologous.csv", delimiter=",", skiprows=1)
    firsts = [np.unique(table[:, at : at + 2], axis=0, return_index=True)[1] for at in (0, 2)]
    table = table[np.intersect1d(*firsts)]
    return table[:, 2:], table[:, :2]


@cache
def parcels(data: Path) -> list[np.ndarray]:
    """West Hartford's outlines, in metres."""
    dataset = ogr.Open(str(data / "scans/west_hartford_parcels.gpkg"))
    rings = [
        np.array(feature.geometry().GetGeometryRef(0).GetGeometryRef(0).GetPoints())[:, :2]
        for feature in dataset.GetLayer(0)
    ]
    places = convert(np.vstack(rings), "EPSG:4326", "EPSG:32618")
    return np.split(places, np.cumsum([len(ring) for ring in rings])[:-1])


@cache
def parcel_points(data: Path) -> np.ndarray:
    """The middle of each parcel's box."""
    return np.array([(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in parcels(data)])


def overlapping(data: Path, seed: int, count: int | None = None) -> Case:
    """Of each side's real points, 30 % are on the other too: in a strip for an even seed, and
    all over for an odd one. Strays at random then make up 30 % of each side, of `count` points."""
    random, sides = np.random.default_rng(seed), kastoria(data)
    real = int(0.7 * count) if count else int(len(sides[0]) / 1.7)
    rows = random.permutation(len(sides[0]))[: int(1.7 * real)]
    if seed % 2 == 0:
        rows = rows[np.argsort(sides[0][rows] @ random.normal(size=2))]
    points, labels = [], []
    for side, own in zip(sides, (rows[:real], rows[-real:])):
        box = side[own].min(axis=0), side[own].max(axis=0)
        strays = random.uniform(*box, (round(real * 3 / 7), 2))
        order = random.permutation(real + len(strays))
        points.append(np.vstack([side[own], strays])[order])
        labels.append(np.append(own, np.full(len(strays), -1))[order])
    return Case(motion(random, may_mirror=not count)(points[0]), points[1], *labels)


def town(data: Path, seed: int, count: int) -> Case:
    """Each side has 70 % of the parcels round some place, and the source is off by 0.5 m."""
    random = np.random.default_rng(seed)
    points = np.unique(parcel_points(data), axis=0)
    rows = _around(points, random.integers(len(points)), int(count / 0.7))
    ours, theirs = (random.permutation(rows)[:count] for _ in range(2))
    source = points[ours] + random.normal(0, 0.5, (count, 2))
    return Case(motion(random)(source), points[theirs], ours, theirs)


def grids(random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Two parts of one square, oblong or staggered grid, with gaps of their own and noise."""
    step, shear = random.choice([1, 1, 1.6]), random.choice([0, 0, 0.5])
    noise, kept = random.choice([0, 0.01, 0.05]), random.choice([1, 1, 0.9, 0.7])
    sides = []
    for _ in range(2):
        x, y = np.indices(random.integers(4, 16, 2)).reshape(2, -1)
        places = np.column_stack([x + shear * (y % 2), step * y])
        sides.append((places + random.normal(0, noise, places.shape))[random.random(len(x)) < kept])
    return motion(random)(sides[0]), sides[1]


def unrelated(random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Scattered evenly, in clusters or along streets."""
    kind, sides = random.integers(3), []
    for count in np.exp(random.uniform(np.log(5), np.log(300), 2)).astype(int):
        ends = random.uniform(0, 100, (2, 6, 2))[:, random.integers(6, size=count)]
        along = ends[0] + random.random((count, 1)) * (ends[1] - ends[0])
        places = random.uniform(0, 100, (count, 2)), ends[0], along
        sides.append(places[kind] + random.normal(0, (0, 5, 0.5)[kind], (count, 2)))
    return motion(random)(sides[0]), sides[1]


def suburbs(data: Path, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """The rows of two patches of 30 to 500 parcels that have none in common, nor a boundary."""
    points = parcel_points(data)
    while True:
        counts = np.exp(random.uniform(np.log(30), np.log(500), 2)).astype(int)
        places = random.integers(len(points), size=2)
        wider = (_around(points, place, 2 * count) for place, count in zip(places, counts))
        if not len(np.intersect1d(*wider)):
            return _around(points, places[0], counts[0]), _around(points, places[1], counts[1])


def _around(points: np.ndarray, row: int, count: int) -> np.ndarray:
    return np.argsort(np.linalg.norm(points - points[row], axis=1))[:count]
