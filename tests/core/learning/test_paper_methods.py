"""The 2003 paper's methods, against its equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import focuss_core as fc
from focuss_core.learning import hidden_dictionary, match_atoms, updates
from focuss_core.learning.coding import Coder, keep_largest, refit, reweight_codes


@pytest.fixture
def block():
    """A wrong dictionary at the paper's scale, with signals and their true codes."""
    hidden = hidden_dictionary(8, 12, 100, 3)
    return hidden_dictionary(8, 12, seed=1).atoms / np.sqrt(12), hidden.Y, np.sqrt(12) * hidden.codes


def equation_4_1(A, y, x, p, lam):
    variances = np.abs(x) ** (2 - p)
    return variances * (A.T @ np.linalg.solve(lam * np.eye(len(A)) + (A * variances) @ A.T, y))


@pytest.mark.parametrize(("p", "tolerance"), [(1.0, 0.01), (0.6, 0.05)])
def test_the_fast_step_follows_equation_4_1_and_shares_its_fixed_points(p, tolerance):
    hidden = hidden_dictionary(20, 30, 5, 4)
    A, signals, lams = hidden.atoms / np.sqrt(30), hidden.Y.T, np.linspace(1e-3, 2e-3, 5)
    codes = signals @ np.linalg.pinv(A).T
    for step in range(1500):
        before = codes.copy()
        reweight_codes(A.T, signals - codes @ A.T, codes, np.abs(codes) ** (2 - p), lams)
        if step < 40 or step == 1499:
            exact = [equation_4_1(A, *each, p, lam) for *each, lam in zip(signals, before, lams, strict=True)]
            errors = np.linalg.norm(codes - exact, axis=1) / np.linalg.norm(exact, axis=1)
            assert errors.max() < (tolerance if step < 40 else 1e-7)


def test_a_tiny_entry_can_grow_back():
    codes = np.array([[1e-30, 1.0]])
    for _ in range(30):
        reweight_codes(np.eye(2), np.array([[1.0, 0.0]]) - codes, codes, np.abs(codes), np.array([0.01]))
    assert_allclose(codes, [[0.99, 0]], atol=1e-9)


def test_the_batch_update_is_least_squares_and_spares_an_unused_atom(block):
    A, Y, X = block
    X[0] = 0
    updated = updates.batch_update(A, Y, X, 1.0)
    assert_allclose(updated[:, 1:], np.linalg.lstsq(X[1:].T, Y.T)[0].T, atol=1e-10)
    assert_allclose(updated[:, 0], A[:, 0])


@pytest.mark.parametrize(
    ("update", "constrain"),
    [
        (updates.gradient_update, lambda A: A),
        (updates.frobenius_update, lambda A: A / np.linalg.norm(A)),
        (updates.column_update, lambda A: A / np.linalg.norm(A, axis=0) / np.sqrt(12)),
    ],
)
def test_each_update_moves_down_the_gradient_within_its_constraint(block, update, constrain):
    A, Y, X = block

    def cost(A):
        return np.sum((constrain(A) @ X - Y) ** 2) / 200

    gradient = [(cost(A + nudge) - cost(A - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(96).reshape(96, 8, 12)]
    assert_allclose((A - update(A, Y, X, 1e-6)).ravel() / 1e-6, gradient, atol=1e-6)
    assert_allclose(update(A, Y, X, 1.0), constrain(update(A, Y, X, 1.0)))


def test_a_column_that_fdl_has_given_up_keeps_its_direction(block):
    A, Y, X = block
    A[:, 0], X[0], direction = 1e-30 * A[:, 0], 0, A[:, 0] * np.sqrt(12)
    for _ in range(3000):
        A = updates.frobenius_update(A, 3 * Y, X, 1.0)
    assert_allclose(1e30 * A[:, 0], direction, rtol=1e-3)


def test_lambda_follows_equations_4_3_and_4_6():
    assert_allclose(
        [updates.rising_share(i, np.zeros(1))[0] for i in (0, 1500, 10**5)], [0.047426, 0.5, 1], rtol=1e-4
    )
    assert_allclose(updates.fitted_share(0, np.array([0, 0.25, 7])), [1, 0.75, 1e-3])


def test_only_an_unstable_step_is_shortened(block):
    X = block[2]
    assert updates.stable_gamma(X, 1.0) == updates.stable_gamma(0 * X, 1.0) == 1
    assert 1 < updates.stable_gamma(100 * X, 1.0) * np.linalg.norm(100 * X, 2) ** 2 / 100 < 2.5


def test_cutting_and_refitting_agree_with_numpy():
    rng = np.random.default_rng(0)
    atoms, signals, codes = (
        rng.standard_normal((9, 6)),
        rng.standard_normal((4, 6)),
        rng.standard_normal((4, 9)),
    )
    kept = keep_largest(codes, 3)
    assert_allclose(kept, codes * (np.abs(codes) >= np.sort(np.abs(codes))[:, [-3]]))
    for y, x, fitted in zip(signals, kept, refit(atoms, signals, kept), strict=True):
        assert_allclose(fitted[x != 0], np.linalg.lstsq(atoms[x != 0].T, y)[0])


@pytest.mark.parametrize("p", [1.0, 0.8, 0.0])
def test_a_lone_coefficient_survives_focuss_if_it_exceeds_the_threshold(p):
    lams, codes = np.full(2, Coder(n_nonzero=1, threshold=0.2, p=p).lam), np.array([[0.19], [0.21]])
    signals = codes.copy()
    for _ in range(500):
        reweight_codes(np.eye(1), signals - codes, codes, np.abs(codes) ** (2 - p), lams)
    assert codes[0, 0] < 1e-9 < 5e-3 < codes[1, 0]


def test_cndl_restarts_its_dense_codes_and_recovers_the_dictionary():
    hidden = hidden_dictionary(10, 15, 500, 3)
    learned = fc.learn_dictionary(hidden.Y, 15, n_nonzero=3, method="cndl", sweeps=360)
    assert [step.passes for step in learned.history if step.restarted] == [176, 351]
    assert learned.history[175].diversity > learned.history[174].diversity + 1
    assert match_atoms(hidden.atoms, learned.atoms).atoms_matched >= 14


@pytest.mark.parametrize("method", ["fdl", "aml-batch", "aml-gradient"])
def test_the_other_methods_recover_most_atoms(method):
    hidden = hidden_dictionary(20, 24, 600, 3)
    learned = fc.learn_dictionary(hidden.Y, 24, n_nonzero=3, method=method, sweeps=120)
    assert match_atoms(hidden.atoms, learned.atoms).atoms_matched >= 19


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_a_nearly_dependent_start_does_not_collapse(seed):
    hidden, first = hidden_dictionary(20, 20, 1000, 4, seed=seed), []
    learned = fc.learn_dictionary(
        hidden.Y,
        20,
        n_nonzero=4,
        method="cndl",
        sweeps=80,
        on_progress=lambda p: first.append(p.partial.step),
    )
    assert first[0].error > 1, "This start is no longer a hard one"
    assert match_atoms(hidden.atoms, learned.atoms).atoms_matched >= 15


def first_codes(Y, start, **options):
    """The codes after one step over `start`, before any cut, and the dictionary at the paper's scale."""
    reports = []
    fc.learn_dictionary(
        Y,
        12,
        n_nonzero=3,
        method="fdl",
        start=start,
        sweeps=1,
        rescale=False,
        on_progress=reports.append,
        **options,
    )
    snapshot = reports[0].partial
    return (snapshot.codes * np.sqrt(12) / snapshot.lengths[:, None])[:, np.argsort(snapshot.signals)]


@pytest.mark.parametrize("mu", [1, 0.3])
def test_a_step_under_any_measure_is_equation_3_27(block, mu):
    A, Y, _ = block
    measure, lam = fc.diversity_measure("signomial", p=[0.5, 1], weights=[1, 2]), 1e-6 * (1 + np.tanh(-1.5))
    for y, code in zip(Y.T, first_codes(Y, A, measure=measure, mu=mu, lam_max=1e-6).T, strict=True):
        x = np.linalg.pinv(A) @ y
        inverse = 1 / measure.scaling(x)
        focuss = inverse * (
            A.T @ np.linalg.solve(lam * measure.alpha(x) * np.eye(8) + (A * inverse) @ A.T, y)
        )
        assert_allclose(code, (1 - mu) * x + mu * focuss, atol=1e-3)


@pytest.mark.parametrize("measure", [fc.diversity_measure("lp", p=0.5), lambda x: np.sqrt(x).sum()])
def test_d_p_is_p_with_lambda_times_p(block, measure):
    A, Y, _ = block
    assert_allclose(first_codes(Y, A, measure=measure), first_codes(Y, A, p=0.5, lam_max=1e-3), atol=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"mu": 0.5},
        {"measure": fc.diversity_measure("formula", text="sum(log(1 + x))")},
        {"measure": fc.diversity_measure("lp", p=0.5, norm=2), "lam_max": 0.02},
    ],
    ids=["relaxed", "positive", "indefinite"],
)
def test_the_variants_recover_most_atoms(options):
    hidden = hidden_dictionary(20, 24, 600, 3)
    learned = fc.learn_dictionary(hidden.Y, 24, n_nonzero=3, method="cndl", sweeps=150, **options)
    assert match_atoms(hidden.atoms, learned.atoms).atoms_matched >= 19


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measure": np.sum}, "online method takes no measure"),
        ({"method": "cndl", "measure": np.sum, "p": 1}, "not both"),
        ({"method": "cndl", "measure": "lp"}, "measure must be"),
        ({"method": "cndl", "measure": lambda x: np.nan}, "undefined"),
        ({"method": "cndl", "mu": 0}, "mu must be above 0"),
    ],
)
def test_a_bad_measure_or_step_is_named(block, options, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.learn_dictionary(block[1], 12, n_nonzero=3, **options)


def test_a_short_step_does_not_carry_a_restarts_noise_into_the_atoms():
    hidden = hidden_dictionary(10, 15, 500, 2)
    learned = fc.learn_dictionary(
        hidden.Y, 15, n_nonzero=2, method="cndl", mu=0.1, start=hidden.atoms, sweeps=200
    )
    assert learned.history[175].restarted
    assert match_atoms(hidden.atoms, learned.atoms).atoms_matched == 15
