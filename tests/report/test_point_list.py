"""A checker redoes the fit from the report alone, with SciPy and pyproj."""

import re
from itertools import combinations

import numpy as np
import pytest
from jobs import solved
from pages import first_page, listed_points, page_of, section, text_of
from pyproj import CRS, Transformer
from scenes import turn
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from coordfit.core.points.inputs import Settings, control_points
from coordfit.job.job import Job
from coordfit.job.systems import Systems

COUNT = 14


class Checker:
    def __init__(self, page):
        self.cells, self.front = listed_points(page), first_page(page)
        self.used = ~np.isin(self.cells["Test"], ["off", "rejected", "check point"])
        self.source, self.target = self.numbers("Source "), self.numbers("Target ")
        rows = re.search("<pre>(.*?)</pre>", page)[1].split("<br>")
        self.stated = np.array([row.split() for row in rows], float)
        quality = text_of(section(page, "Quality and tests"))
        self.objective = float(re.search(r"Objective (\S+)", quality)[1])

    def numbers(self, start):
        columns = [cells for title, cells in self.cells.items() if title.startswith(start)]
        return np.array(columns, float).T[self.used] if columns else None

    def crs(self, label):
        return re.search(rf"{label} .*?\((EPSG:\d+)\)", self.front.partition("Inputs")[2])[1]

    def covariances(self, side):
        sigmas, d = self.numbers(f"σ{side}"), self.source.shape[1]
        sigmas = np.broadcast_to(1 if sigmas is None else sigmas, self.source.shape)
        sigmas = sigmas * (np.array(self.cells["Test"])[self.used, None] != "held")
        correlations = np.tile(np.eye(d), (len(sigmas), 1, 1))
        for i, j in combinations(range(d), 2):
            if (given := self.numbers(f"ρ{side} {'xyz'[i]}{'xyz'[j]}")) is not None:
                correlations[:, i, j] = correlations[:, j, i] = given[:, 0]
        return correlations * sigmas[:, :, None] * sigmas[:, None, :]

    def agrees(self, source, target, matrix_of, start, turns=None):
        """Total least squares, as the misclosures weighted by their own covariance."""
        of_source, of_target = self.covariances("s"), self.covariances("t")
        if turns is not None:
            of_source, of_target = (
                turns.swapaxes(1, 2) @ c @ turns for c in (of_source, of_target)
            )
        d, ours, theirs = source.shape[1], source - source.mean(0), target - target.mean(0)

        def whitened(unknowns):
            matrix = matrix_of(unknowns[d:])
            spread = of_target + matrix @ of_source @ matrix.T + 1e-12 * np.eye(d)
            misses = ours @ matrix.T + unknowns[:d] - theirs
            return np.linalg.solve(np.linalg.cholesky(spread), misses[..., None]).ravel()

        tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "x_scale": "jac"}
        found = least_squares(whitened, [*np.zeros(d), *start], "3-point", **tight)
        placed = ours @ matrix_of(found.x[d:]).T + found.x[:d] + target.mean(0)
        assert np.abs(source @ self.stated[:, :d].T + self.stated[:, d] - placed).max() < 1e-4
        assert 2 * found.cost == pytest.approx(self.objective, rel=2e-3)

    def agrees_on_an_affine_fit(self, target):
        d = target.shape[1]
        centred = self.source - self.source.mean(0), target - target.mean(0)
        start = np.linalg.lstsq(*centred, rcond=None)[0].T.ravel()
        self.agrees(self.source, target, lambda entries: entries.reshape(d, d), start)


def site(d, generator):
    source = generator.uniform(0, 900, (COUNT, d))
    target = source * 1.3 + generator.normal(0, 0.05, source.shape)
    target[:, :2] = target[:, :2] @ turn(25).T + (500000, 6000000)
    return source, target


def precisions(kind, d, generator):
    roots = generator.normal(0, 0.03, (2, COUNT, d, d + 2))
    full = roots @ roots.swapaxes(2, 3)
    return {
        "unstated": {},
        "one side": {"target_sigma": 0.05},
        "per axis": {
            "source_sigma": generator.uniform(0.01, 0.1, (COUNT, d)),
            "target_sigma": 0.02,
        },
        "correlated": {"source_covariance": full[0], "target_covariance": full[1]},
        "groups": {"groups": ["taped", "digitized"] * (COUNT // 2)},
    }[kind]


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("kind", ["unstated", "one side", "per axis", "correlated", "groups"])
def test_a_fit_is_redone_with_its_weights_and_without_what_was_left_out(kind, d):
    generator = np.random.default_rng(d)
    source, target = site(d, generator)
    target[[0, 1, 2]] += 5
    more = {"roles": ["off", "check", *["control"] * (COUNT - 2)], **precisions(kind, d, generator)}
    result = solved(source, target, "affine", settings={"outliers": "snoop"}, **more)
    checker = Checker(page_of(result))
    assert not checker.used[:3].any()
    checker.agrees_on_an_affine_fit(checker.target)


@pytest.mark.parametrize("precision", [{}, {"source_sigma": 0.03, "target_sigma": 0.02}])
def test_a_held_point_is_redone(precision):
    held = np.arange(COUNT) == 4
    result = solved(*site(2, np.random.default_rng(0)), "affine", held=held, **precision)
    checker = Checker(page_of(result))
    checker.agrees_on_an_affine_fit(checker.target)


def test_targets_in_degrees_are_listed_as_typed_and_redone_in_the_named_plane():
    source, target = site(2, np.random.default_rng(1))
    degrees = np.transpose(Transformer.from_crs(32632, 4326, always_xy=True).transform(*target.T))
    systems = Systems(target_crs="EPSG:4326")
    checker = Checker(page_of(solved(source.round(2), degrees.round(8), "affine", systems)))
    assert checker.cells["Target lon (°)"] == [f"{value:.8f}" for value in degrees[:, 0].round(8)]
    assert checker.cells["Source x (units)"] == [f"{value:.2f}" for value in source[:, 0]]
    to_plane = Transformer.from_crs(checker.crs("Target"), checker.crs("Fitted in"), always_xy=True)
    checker.agrees_on_an_affine_fit(np.transpose(to_plane.transform(*checker.target.T)))


def geocentric(positions, code):
    """With the axes east, north and up at each."""
    crs = CRS(code)
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    lon, lat = np.radians(to_degrees.transform(*positions[:, :2].T))
    shape = f"+proj=cart +a={crs.ellipsoid.semi_major_metre} +b={crs.ellipsoid.semi_minor_metre}"
    places = Transformer.from_pipeline(shape).transform(lon, lat, positions[:, 2], radians=True)
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    return np.transpose(places), np.stack([east, np.cross(up, east), up], axis=1)


def test_a_datum_is_listed_as_given_and_redone():
    generator = np.random.default_rng(2)
    source = generator.uniform((-3, 51, 0), (0, 54, 500), (COUNT, 3)).round(9)
    source[:, 2] = source[:, 2].round(3)
    grid = Transformer.from_crs(4277, 27700, always_xy=True).transform(*source[:, :2].T)
    target = (np.column_stack([*grid, source[:, 2]]) + generator.normal(9, 1, source.shape)).round(
        3
    )
    points = control_points(source, target, target_sigma=np.tile((0.5, 0.5, 2), (COUNT, 1)))
    systems = Systems(source_crs="EPSG:4937", target_crs="EPSG:27700")
    checker = Checker(page_of(Job(points, systems, settings=Settings()).prepared(True).solve()))
    assert np.array_equal(checker.source, source)
    assert np.array_equal(checker.target, target)
    ours, _ = geocentric(checker.source, checker.crs("Source"))
    theirs, turns = geocentric(checker.target, checker.crs("Target"))

    def similarity(millionths):
        return (1 + millionths[0] / 1e6) * Rotation.from_rotvec(millionths[1:] / 1e6).as_matrix()

    checker.agrees(ours, theirs, similarity, np.ones(4), turns)
