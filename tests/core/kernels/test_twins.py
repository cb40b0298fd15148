"""Each compiled loop takes the same steps as the plain one that it stands in for."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import problems
from focuss_core.kernels.band import Banded
from focuss_core.kernels.focuss import Steps, active_set, advance
from focuss_core.kernels.ranking import Ranks, Rise, rank_by_focuss
from focuss_core.kernels.ridge import spectrum
from focuss_core.learning import hidden_dictionary, sweeps
from focuss_core.linear.solves import by_pseudoinverse, weighted_solution
from focuss_core.linear.system import System
from focuss_core.selection import banded
from focuss_core.selection.banded import BandedLoop
from focuss_core.solvers.descent import Descent
from focuss_core.solvers.focuss_lp import focuss_iterates, follow_twin, has_settled
from focuss_core.solvers.ranking import rising_iterates

PROBLEMS = {
    "wide": problems.gaussian(snr_db=25, seed=4),
    "tall": problems.gaussian(30, 12, 4, snr_db=25, seed=1),
    "complex": problems.sensor_array(separation=20, snr_db=25),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def assert_same_steps(twin, plain, tolerance):
    assert (twin.n_iter, twin.status) == (plain.n_iter, plain.status)
    assert_array_equal(twin.iterates != 0, plain.iterates != 0)
    assert_allclose(twin.iterates, plain.iterates, rtol=0, atol=tolerance * np.abs(plain.iterates).max())


@each_problem
@pytest.mark.parametrize("lam", [0, 0.01])
def test_the_compiled_solve_is_the_pseudoinverse(problem, lam):
    n = len(problem.x)
    variances = np.random.default_rng(0).uniform(0, 50, n) * (np.arange(n) % 5 > 0)
    plain, twin = (
        solve(problem.A, problem.b, variances, lam, None) for solve in (by_pseudoinverse, weighted_solution)
    )
    assert_allclose(twin, plain, atol=1e-10)


@each_problem
@pytest.mark.parametrize("p", [-1.0, 0.0, 0.5, 0.8, 1.0, 1.5])
@pytest.mark.parametrize("lam", [0.0, 0.01, 100.0])
def test_focuss_and_its_twin(problem, p, lam):
    system, start, _ = System.of(problem.A, problem.b).reduced()
    plain, twin = Descent(start, 60, True), Descent(start, 60, True)
    plain.follow(focuss_iterates(system, start, p, lam), has_settled)
    follow_twin(system, twin, p, lam)
    assert_same_steps(twin, plain, 1e-9)


@pytest.mark.parametrize("p", [0.0, 0.5, 0.8, 1.0])
def test_focuss_and_its_twin_on_the_gram_matrix(p):
    system, support = System.of(PROBLEMS["wide"].A, PROBLEMS["wide"].b), np.array([7, 3, 20, 11, 29])
    z, rows = np.zeros(30), np.zeros((6, 30))
    z[support] = 0.3, -2, 1e-4, 1, 0.5
    active = active_set(support, z[support], order=5)
    _, taken, _ = advance(
        None, system.atoms @ system.A, system.atoms @ system.b, active, 5, Steps(p, 0.01, 6, rows)
    )
    assert taken == 6
    assert_allclose(rows, list(islice(focuss_iterates(system, z, p, 0.01), 6)), rtol=1e-8)


@each_problem
@pytest.mark.parametrize("p", [0.0, 0.8])
@pytest.mark.parametrize(
    "band", [(0.01, 0.01, 0), (0.004, 0.03, 0), (0.0, np.inf, 1), (0.999, 0.999, 0)], ids=str
)
def test_a_rule_for_lambda_and_its_twin(problem, p, band):
    data = Banded(problem.A.T.copy(), problem.b / np.linalg.norm(problem.b), 0.0, *band)
    loops = BandedLoop(data, p), BandedLoop(data, p)
    plain, twin = (Descent(np.ones_like(problem.x), 80, True) for _ in loops)
    loops[0].follow_plain(plain)
    loops[1].follow_twin(twin, block=7)
    assert_same_steps(twin, plain, 1e-5)
    for name in ("lam", "lam_low", "error", "n_active"):
        assert_allclose(loops[0].choices.records[name], loops[1].choices.records[name], rtol=1e-4)


def test_a_large_selection_runs_on_the_plain_loop_to_the_same_result(monkeypatch):
    problem, reports = PROBLEMS["wide"], []
    expected = fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std))
    monkeypatch.setattr(banded, "_WORK", 1)
    subset = fc.select_subset(
        problem.A, problem.b, fc.Discrepancy(problem.noise_std), on_progress=reports.append
    )
    assert len(reports) == subset.n_iter == expected.n_iter
    assert_allclose(subset.x, expected.x)
    assert_allclose(subset.steps[3].l_curve().curvature, expected.steps[3].l_curve().curvature, atol=1e-6)


@pytest.mark.parametrize("shape", [(9, 5), (5, 9), (6, 6)])
@pytest.mark.parametrize("smallest", [1e-2, 1e-12])
@pytest.mark.parametrize("phase", [0, 1j])
def test_the_spectrum_is_the_svds_by_either_route(shape, smallest, phase):
    rng = np.random.default_rng(0)
    U, sigma, Vh = np.linalg.svd(rng.standard_normal(shape) + phase * rng.standard_normal(shape), False)
    sigma, b = np.geomspace(1, smallest, len(sigma)), rng.standard_normal(shape[0]).astype(U.dtype)
    AW, (power, energy) = U * sigma @ Vh, np.empty((2, len(sigma)))
    weights = np.linalg.norm(AW, axis=0)
    rest = spectrum((AW / weights).T.copy(), b, np.arange(shape[1]), weights**2, power, energy)
    assert_allclose(np.sqrt(power), sigma, rtol=1e-8, atol=1e-15)
    assert_allclose(energy, np.abs(b @ U.conj()) ** 2, atol=1e-15 / smallest + 1e-10)
    assert rest + energy.sum() == pytest.approx(np.vdot(b, b).real)


@pytest.mark.parametrize("p", [0.0, 0.5, 1.0, 2.0])
def test_the_ranking_is_the_order_in_which_a_rising_lambda_drops_atoms(p):
    A, b = System.of(PROBLEMS["wide"].A, PROBLEMS["wide"].b).A, 5 * PROBLEMS["wide"].b
    start, rise = np.linalg.pinv(A) @ b, Rise(p, 1e-3, 1.3, 0.5)
    iterates = np.abs([start, *islice(rising_iterates(A, b, start, rise), 60)])
    assert not iterates[-1].any()
    lives = np.count_nonzero(iterates, axis=0)
    expected = np.lexsort([-iterates[lives - 1, np.arange(30)], -lives])[:15]
    ranks = Ranks(np.zeros((1, 15), np.intp), np.zeros((1, 15)))
    rank_by_focuss(A.T @ A, (b @ A)[None], start[None], rise, ranks)
    assert ranks.order[0].tolist() == expected.tolist()
    errors = [np.linalg.lstsq(A[:, expected[:k]], b)[1][0] for k in range(1, 16)]
    assert_allclose(b @ b - ranks.savings[0].cumsum(), errors, atol=1e-9)


@pytest.mark.parametrize(("m", "n", "count", "gamma"), [(8, 12, 340, 1.0), (6, 4, 30, 50.0), (1, 1, 3, 1.0)])
def test_cndl_and_its_twin(m, n, count, gamma, monkeypatch):
    Y = hidden_dictionary(m, n, count, min(m, 2), snr_db=30).Y
    settings = {"n_nonzero": 2, "method": "cndl", "sweeps": 20, "gamma": gamma, "refit": False}
    with monkeypatch.context() as patch:
        patch.delattr(sweeps, "plain_sweep")
        twin = fc.learn_dictionary(Y, n, **settings)
    monkeypatch.setattr(sweeps, "twin_sweep", sweeps.plain_sweep)
    plain = fc.learn_dictionary(Y, n, **settings)
    assert_allclose(twin.atoms, plain.atoms, atol=1e-8)
    assert_allclose(twin.codes, plain.codes, atol=1e-8)
    for ours, theirs in zip(twin.history, plain.history, strict=True):
        assert (ours.error, ours.diversity) == pytest.approx((theirs.error, theirs.diversity))
