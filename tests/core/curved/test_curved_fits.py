import numpy as np
import pytest
from curves import CURVED, ORIGIN, TRUE, folded, formula, oblique, sheet, truth
from scenes import GRID, SQUARE, close, t1
from scipy.optimize import least_squares

from coordfit.core import CoordfitError, collocate, fit
from coordfit.core.comparison import comparable_models, compare_models

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
each_model = pytest.mark.parametrize("model", CURVED)
PLACES = 10 * GRID
SIGMAS = {"source_sigma": 0.5, "target_sigma": 1.0}


@each_model
@pytest.mark.parametrize("noise", [1, 15])
def test_the_fit_its_corrections_and_its_precision_agree_with_odrpack(model, noise):
    from scipy import odr

    sigmas = noise * np.random.default_rng(1).uniform(0.5, 2, (2, 30, 2))
    source, target = sheet(model, 30, 2, *sigmas)
    ours = fit(source, target, model, source_sigma=sigmas[0], target_sigma=sigmas[1])
    data = odr.RealData(source.T, (target - ORIGIN).T, sx=sigmas[0].T, sy=sigmas[1].T)
    solver = odr.ODR(data, odr.Model(formula), TRUE[model], sstol=1e-15, partol=1e-15, maxit=200)
    solver.set_job(deriv=1)
    theirs = solver.run()

    assert ours.objective == pytest.approx(theirs.sum_square, rel=1e-8)
    assert ours.redundancy == 60 - len(theirs.beta)
    close(ours.transformation(PLACES) - ORIGIN, formula(theirs.beta, PLACES.T).T, 1e-4 * noise)
    close(ours.source_corrections, theirs.delta.T, 1e-3 * noise)
    close(ours.target_corrections, theirs.eps.T, 1e-3 * noise)
    nudged = theirs.beta + 1e-20j * np.eye(len(theirs.beta))
    design = np.array([formula(beta, PLACES.T).imag * 1e20 for beta in nudged])
    expected = np.einsum("kin,kl,ljn->nij", design, theirs.cov_beta, design)
    close(ours.covariance_at(PLACES) / ours.sigma0**2, expected, 1e-3 * noise**2)


@each_model
def test_a_full_covariance_agrees_with_direct_minimisation(model):
    source, target = sheet(model, 14)
    root = np.random.default_rng(3).normal(size=(56, 80)) * 0.1
    ours = fit(source, target, model, covariance=root @ root.T)
    whitener, size = np.linalg.inv(np.linalg.cholesky(root @ root.T)), len(TRUE[model])

    def errors(unknowns):
        true = unknowns[size:].reshape(-1, 2)
        return whitener @ np.append(
            source - true, target - ORIGIN - formula(unknowns[:size], true.T).T
        )

    theirs = least_squares(
        errors, np.append(TRUE[model], source), "3-point", x_scale="jac", ftol=1e-14
    )
    assert ours.objective == pytest.approx(2 * theirs.cost, rel=1e-7)


@each_model
def test_the_fewest_points_are_met_exactly_and_one_less_is_refused(model):
    count = len(TRUE[model]) // 2
    source, target = sheet(model, count, source_sigma=0, target_sigma=0)
    result = fit(source, target, model)
    assert (result.redundancy, result.sigma0) == (0, None)
    close(result.transformation(PLACES), truth(model, PLACES), 1e-5)
    with pytest.raises(CoordfitError, match=f"needs at least {count}"):
        fit(source[1:], target[1:], model)


@each_model
def test_the_inverse_is_exact_and_a_point_maps_alike_in_any_company(model):
    forward = fit(*sheet(model), model).transformation
    places = np.random.default_rng(0).uniform(-200, 1200, (9000, 2))
    for way, points in ((forward, places), (forward.inverse(), forward(places))):
        close(way.inverse()(way(points)), points, 1e-8)
        assert np.array_equal(way(points[-1]), way(points)[-1])
        slopes = [
            (way(points[:5] + step) - way(points[:5] - step)) / 0.2 for step in np.eye(2) / 10
        ]
        close(way.jacobians(points[:5]), np.stack(slopes, axis=-1), 1e-6)


def test_swapping_the_sides_of_a_projective_fit_gives_its_inverse():
    source, target = sheet("projective")
    forward = fit(source, target, "projective", **SIGMAS)
    backward = fit(target, source, "projective", source_sigma=1.0, target_sigma=0.5)
    close(backward.transformation(target), forward.transformation.inverse()(target), 1e-6)
    assert backward.objective == pytest.approx(forward.objective)


@each_model
def test_point_tests_predict_the_fit_without_each_point(model):
    source, target = sheet(model)
    target[7] += (9, -7)
    result = fit(source, target, model, **SIGMAS)
    tests = result.point_tests
    assert np.flatnonzero(tests.suspect).tolist() == [7]
    assert tests.redundancy.sum() == pytest.approx(result.redundancy)
    for row in (0, 7):
        roles = np.where(np.arange(30) == row, "check", "control")
        without = fit(source, target, model, roles=roles, **SIGMAS)
        close(tests.leave_one_out[row], without.residuals[row], 0.05)
        assert tests.statistic[row] == pytest.approx(without.point_tests.statistic[row], rel=0.05)


@each_model
def test_held_points_are_met_and_an_exact_side_is_not_corrected(model):
    source, target = sheet(model)
    free = np.arange(30)[:, None] > 1
    held = fit(source, target, model, source_sigma=0.5 * free, target_sigma=1.0 * free)
    close(held.residuals[:2], 0, 1e-7)
    assert (held.held.sum(), held.redundancy) == (2, 60 - len(TRUE[model]))
    backwards = fit(source, target, model, source_sigma=1)
    close(backwards.transformation.inverse()(target) - source, backwards.source_corrections, 1e-6)


@each_model
@pytest.mark.parametrize(("outliers", "count"), [("snoop", 2), ("robust", 15)])
def test_gross_errors_are_left_out(model, outliers, count):
    source, target = sheet(model, 60)
    target[-count:] += np.random.default_rng(5).uniform(100, 600, (count, 2))
    result = fit(source, target, model, outliers=outliers, alpha=0.001)
    assert np.flatnonzero(result.rejected).tolist() == list(range(60 - count, 60))


@each_model
def test_the_model_that_made_the_points_is_recommended(model):
    result = fit(*sheet(model, 40), **SIGMAS)
    assert compare_models(result, comparable_models(result)).recommended == model


def test_a_straight_sheet_is_rarely_taken_for_a_curved_one():
    random = np.random.default_rng(0)
    sources = random.uniform(0, 1000, (20, 20, 2))
    fits = [fit(source, t1(source) + random.normal(size=(20, 2))) for source in sources]
    chosen = [compare_models(each, comparable_models(each)).recommended for each in fits]
    assert sum(name in CURVED for name in chosen) <= 1


def test_scale_and_rotation_are_those_at_the_centre_and_bends_are_tested():
    source = sheet("polynomial-2")[0]
    bow = 1e-4 * (source[:, :1] - source[:, 0].mean()) ** 2 * (0, 1)
    noise = np.random.default_rng(0).normal(0, 0.01, source.shape)
    found = fit(source, t1(source) + bow + noise, "polynomial-2").parameters
    close([found[name].value for name in ("scale_x", "scale_y", "rotation")], (2, 2, 90), 1e-3)
    assert [name for name in found if "bend" in name and found[name].p_value < 1e-3] == [
        "bend_y_uu"
    ]


def test_a_mirror_is_named_and_local_distortion_can_follow():
    source, target = sheet("projective", 60)
    result = fit(source * (1, -1), target + 8 * np.sin(source / 150), "projective")
    assert result.mirrored
    local = collocate(result)
    assert local.leave_one_out_rmse < result.leave_one_out_rmse / 2
    close(local.inverse()(local(PLACES * (1, -1))), PLACES * (1, -1), 1e-4)


@each_model
def test_an_ordinary_sheet_draws_no_warning(model):
    assert fit(*sheet(model), model).warnings == ()


def test_a_near_horizon_is_warned_of_and_nothing_is_mapped_beyond_it():
    result = fit(*oblique(), "projective")
    assert "horizon of this projective fit lies just outside" in result.warnings[0]
    with pytest.raises(CoordfitError, match=r"\(0.0, 1101.0\) lies beyond the horizon"):
        result.transformation([(0, 1099), (0, 1101)])
    with pytest.raises(CoordfitError, match="beyond the horizon"):
        result.transformation.inverse()(ORIGIN - (0, 1101))


def test_a_near_fold_is_warned_of_and_the_inverse_stays_on_its_near_side():
    result = fit(*folded(), "polynomial-2")
    assert "folds the map over just outside" in result.warnings[0]
    back = result.transformation.inverse()
    close(back(result.transformation((1150, 0))), (1050, 0), 1e-4)
    with pytest.raises(CoordfitError, match="beyond a fold"):
        back(ORIGIN + np.array([551, 0]))


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        ("polynomial-2", lambda z: z - (z.real**2 + 1j * z.imag**2) / 6),  # two folds that cross
        ("polynomial-2", lambda z: z + z**2 / 6),  # it overlaps, and is nowhere mirrored
        ("polynomial-3", lambda z: z - z.real**2 / 4 + z.real**3 / 60),  # there and back again
    ],
)
def test_all_that_counts_as_unfolded_comes_back_to_its_place(model, formula):
    random = np.random.default_rng(0)
    source, places = random.uniform(-1, 1, (30, 2)), random.uniform(-15, 15, (5000, 2))
    target = formula(source @ (1, 1j))
    curve = fit(source, np.column_stack([target.real, target.imag]), model).transformation
    near = curve.is_unfolded(places)
    assert near[np.hypot(*places.T) < 2.5].all()
    close(curve.inverse()(curve(places[near])), places[near], 1e-6)
    back = curve.inverse().where_possible(curve(places[~near]))
    assert curve.is_unfolded(back[np.isfinite(back[:, 0])]).all()


ROWS = np.array([(x, y) for x in range(5) for y in range(3)], dtype=float)
CIRCLE = np.column_stack([np.cos(np.arange(9)), np.sin(np.arange(9))])


@pytest.mark.parametrize(
    ("source", "model", "options", "words"),
    [
        ([(0, 0), (1, 0), (2, 0), (3, 0), (0, 1)], "projective", {}, "on one line, all but one"),
        (CIRCLE, "polynomial-2", {}, "on one curve"),
        (ROWS, "polynomial-3", {}, "too few lines"),
        (np.column_stack([GRID, GRID[:, 0] ** 2]), "projective", {}, "2D only"),
        (SQUARE, "projective", {"scale": 2}, "cannot be held"),
        (SQUARE, "projective", {"rotation": "none"}, "cannot be held"),
    ],
)
def test_what_cannot_carry_a_curved_model_is_refused(source, model, options, words):
    with pytest.raises(CoordfitError, match=words):
        fit(source, np.multiply(source, 2), model, **options)
