"""Variance components: against first principles, and in seeded simulations."""

import numpy as np
import pytest
from scenes import close, turn
from scipy.optimize import minimize

from coordfit.core import CoordfitError, fit
from coordfit.core.points.editing import with_pair, without
from coordfit.core.points.inputs import control_points

SIGMAS = {"surveyed": 0.02, "digitized": 0.5}
CORNERS = 1000.0 * np.indices((2, 2)).reshape(2, -1).T


def moved(points):
    return points @ turn(30).T + (500_000, 6_000_000)


def scene(seed, counts=(10, 30)):
    """Source, target and labels; the errors are the targets'."""
    random, labels = np.random.default_rng(seed), np.repeat(list(SIGMAS), counts)
    source = random.uniform(0, 1000, (len(labels), 2))
    return source, moved(source) + random.normal(size=source.shape) * true_sigmas(labels), labels


def true_sigmas(labels):
    return np.array([[SIGMAS[label]] for label in labels])


def test_the_factors_are_recovered_and_the_fit_is_as_good_as_with_the_true_weights():
    ratios, covered, errors = [], [], []
    for seed in range(60):
        source, target, labels = scene(seed)
        grouped = fit(source, target, target_sigma=1, groups=labels)
        rivals = fit(source, target, target_sigma=true_sigmas(labels)), fit(source, target)
        errors.append([f.transformation(CORNERS) - moved(CORNERS) for f in (grouped, *rivals)])
        ratios.append([grouped.group_factors[label] / SIGMAS[label] for label in SIGMAS])
        covered += [g.interval[0] < SIGMAS[k] < g.interval[1] for k, g in grouped.groups.items()]
    close(np.mean(ratios, axis=0), 1, 0.05)
    assert np.mean(covered) > 0.9
    estimated, true, unweighted = np.sqrt(np.square(errors).mean(axis=(0, 2, 3)))
    assert estimated < 1.05 * true < unweighted / 5


def test_the_factors_are_the_restricted_maximum_of_the_likelihood():
    source, target, labels = scene(1, (6, 9))
    design, observed = np.column_stack([source, np.ones(15)]), target - target.mean(axis=0)

    def deviance(logarithms):
        sigmas = np.exp(np.repeat(logarithms, (6, 9)))[:, None]
        whitened = design / sigmas
        squares = np.linalg.lstsq(whitened, observed / sigmas, rcond=None)[1].sum()
        return squares + 4 * np.log(sigmas).sum() + 2 * np.linalg.slogdet(whitened.T @ whitened)[1]

    best = minimize(deviance, [-4, -1], method="Nelder-Mead", options={"xatol": 1e-7})
    result = fit(source, target, "affine", target_sigma=1, groups=labels)
    assert list(result.group_factors.values()) == pytest.approx(np.exp(best.x), rel=1e-4)
    assert (result.sigma0, result.global_test) == (pytest.approx(1, abs=1e-4), None)


def test_one_group_has_the_factor_and_the_freedom_of_the_plain_fit():
    source, target, _ = scene(2, (0, 12))
    plain, (group,) = fit(source, target), fit(source, target, groups=[7] * 12).groups.values()
    assert (group.factor, group.freedom) == pytest.approx((plain.sigma0, plain.redundancy))
    assert group.std == pytest.approx(plain.sigma0 / (2 * plain.redundancy) ** 0.5)


def test_a_factor_multiplies_the_stated_precision_in_any_form():
    source, target, labels = scene(3)
    plain = fit(source, target, groups=labels)
    for stated in (
        {"source_sigma": 0.1, "target_sigma": 0.1},
        {"source_covariance": 0.01 * np.eye(80), "target_sigma": 0.1},
        {"covariance": 0.01 * np.eye(160)},
    ):
        factors = fit(source, target, groups=labels, **stated).group_factors
        assert factors == pytest.approx({k: 10 * v for k, v in plain.group_factors.items()}, 1e-4)


@pytest.mark.parametrize("model", ["auto", "rigid", "projective", "polynomial-2"])
def test_every_model_takes_groups(model):
    source, target, labels = scene(4, (40, 40))
    result = fit(source, target, model, target_sigma=1, groups=labels)
    assert result.group_factors == pytest.approx(SIGMAS, rel=0.25)
    assert result.sigma0 == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("outliers", "count"), [("keep", 1), ("snoop", 1), ("robust", 4)])
def test_gross_errors_do_not_hide_in_their_groups_factor(outliers, count):
    source, target, labels = scene(5, (12, 30))
    target[:count] += 0.6 * np.array([(1, 0), (0, -1), (-1, 1), (1, 1)])[:count]
    result = fit(source, target, target_sigma=1, groups=labels, outliers=outliers)
    assert result.point_tests.suspect[:count].all()
    assert result.rejected.tolist() == [outliers != "keep"] * count + [False] * (42 - count)
    assert result.group_factors["surveyed"] == pytest.approx(0.02, rel=0.4)


@pytest.mark.parametrize(("count", "is_told"), [(1, False), (2, False), (4, True)])
def test_a_group_that_is_too_small_is_named(count, is_told):
    source, target, labels = scene(6, (count, 30))
    result = fit(source, target, target_sigma=1, groups=labels)
    (warning,) = result.warnings
    assert "surveyed is too small to tell" in warning
    assert (result.groups["surveyed"].std is not None) == is_told
    if not is_told:
        assert result.group_factors["surveyed"] == pytest.approx(0.5, rel=0.25)


def test_without_errors_or_redundancy_the_stated_precision_stands():
    source, _, labels = scene(7)
    for rows in (slice(None), slice(9, 11)):
        result = fit(source[rows], moved(source[rows]), groups=labels[rows])
        assert result.group_factors == {"surveyed": 1, "digitized": 1}


def test_check_points_and_missing_labels_are_borne():
    source, target, _ = scene(8, (0, 30))
    labels, roles = [np.nan] * 14 + [1.0] * 14 + [2.0] * 2, ["control"] * 28 + ["check"] * 2
    result = fit(source, target, groups=np.array(labels), roles=roles, alpha=0.001)
    assert {label: g.count for label, g in result.groups.items()} == {None: 14, 1: 14, 2: 0}
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"groups": "ab"}, "one per point"),
        ({"groups": [[1]] * 120}, "one name or number"),
        ({"groups": range(120)}, "120 groups"),
        ({"groups": [1, 2] * 60, "target_covariance": np.eye(240) + 1}, "different groups"),
    ],
)
def test_unusable_groups_are_refused(given, message):
    with pytest.raises(CoordfitError, match=message):
        fit(*scene(9, (60, 60))[:2], **given)


def test_groups_follow_their_points_through_edits():
    points = control_points(CORNERS, moved(CORNERS), groups=list("abcd"))
    assert with_pair(without(points, [1]), (5, 5), (6, 6)).groups == ("a", "c", "d", "added")
