"""Ten-fold hold-out RMSE of local distortion, beside every method of the QGIS Georeferencer."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from coordfit.core import collocate, fit
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions

METHODS = (
    *("Linear", "Helmert", "PolynomialOrder1", "PolynomialOrder2", "PolynomialOrder3"),
    *("ThinPlateSpline", "Projective"),
)
REAL_MAPS = ("kastoria/homologous.csv", "haas1798/points.txt")
Predictor = Callable[[np.ndarray], np.ndarray]


def georeferencer(method: str, source: np.ndarray, target: np.ndarray) -> Predictor:
    from qgis.analysis import QgsGcpTransformerInterface
    from qgis.core import QgsPointXY

    transformer = QgsGcpTransformerInterface.createFromParameters(
        getattr(QgsGcpTransformerInterface.TransformMethod, method),
        *([QgsPointXY(*point) for point in side.tolist()] for side in (source, target)),
    )
    return lambda points: np.array(
        [transformer.transform(x, y, False)[1:] for x, y in points.tolist()]
    )


def hold_out(train: Callable[..., Predictor], source: np.ndarray, target: np.ndarray) -> float:
    """Later repeats of a point are dropped, the rest sorted by x, and every tenth held out."""
    firsts = [np.unique(side, axis=0, return_index=True)[1] for side in (source, target)]
    kept = np.intersect1d(*firsts)
    kept = kept[np.argsort(source[kept, 0], kind="stable")]
    squares = 0.0
    for fold in range(10):
        out = kept[fold::10]
        rest = np.setdiff1d(kept, out)
        squares += ((train(source[rest], target[rest])(source[out]) - target[out]) ** 2).sum()
    return float(np.sqrt(squares / len(kept)))


def scores(source: np.ndarray, target: np.ndarray) -> dict[str, float]:
    trainers = {
        "Coordfit, local": lambda *sides: collocate(fit(*sides, "affine")),
        "Coordfit, affine": lambda *sides: fit(*sides, "affine").transformation,
        **{name: lambda *sides, name=name: georeferencer(name, *sides) for name in METHODS},
    }
    return {name: hold_out(train, source, target) for name, train in trainers.items()}


def sheet(bend: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """100 points with a noise of 0.5, on a bow that a polynomial of order 2 follows exactly."""
    random = np.random.default_rng(seed)
    source = random.uniform(0, 1000, (100, 2))
    x, y = source.T / 500 - 1
    bow = np.column_stack([8 * y**2 + 3 * x * y, 5 * x**2])
    return source, 2 * source + (5e5, 6e6) + bend * bow + random.normal(0, 0.5, source.shape)


def compare() -> None:
    sets = {
        f"generated, {name} (mean of 10)": [sheet(bend, seed) for seed in range(10)]
        for name, bend in (("smooth bend", 1), ("no distortion", 0))
    }
    if folder := os.environ.get("COORDFIT_TEST_DATA"):
        for name in REAL_MAPS:
            points = read_control_points(Path(folder, name), ReadOptions()).points
            sets[name] = [(points.source, points.target)]
    for title, members in sets.items():
        each = [scores(*sides) for sides in members]
        means = {name: np.mean([one[name] for one in each]) for name in each[0]}
        best = min(METHODS, key=means.__getitem__)
        print(
            f"hold-out: {title}\n  "
            + ", ".join(f"{name} {value:.4g}" for name, value in means.items())
        )
        ratios = [means["Coordfit, local"] / means[name] for name in (best, "Coordfit, affine")]
        print(f"  local is {ratios[0]:.3f} of {best}, and {ratios[1]:.3f} of affine", flush=True)
