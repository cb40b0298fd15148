"""What every method promises."""

from functools import partial

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import focuss_core as fc
from focuss_core.learning import METHODS, hidden_dictionary

Y = hidden_dictionary(6, 8, 130, 2).Y


def briefly(method):
    return partial(fc.learn_dictionary, method=method, **{"batches" if method == "online" else "sweeps": 9})


@pytest.fixture(params=METHODS)
def learn(request):
    return briefly(request.param)


def assert_sound(learned, Y, n, n_nonzero):
    assert learned.atoms.shape == (len(Y), n)
    assert learned.codes.shape == (n, Y.shape[1])
    assert_allclose(np.linalg.norm(learned.atoms, axis=0), 1)
    assert np.isfinite(learned.codes).all()
    assert np.count_nonzero(learned.codes, axis=0).max() <= n_nonzero
    assert not learned.codes[:, ~Y.any(axis=0)].any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "signals",
    [0 * Y, np.tile(Y[:, :1], 130), Y * (np.arange(130) < 3), Y * (np.arange(130) % 2), Y[:1], Y[[0, 0, 1]]],
    ids=["zero", "identical", "three nonzero", "half zero", "one row", "low rank"],
)
def test_degenerate_signals_give_unit_atoms_and_a_fit(method, signals):
    settings = {} if method == "online" else {"sweeps": 180}
    learned = fc.learn_dictionary(signals, 8, n_nonzero=2, method=method, **settings)
    assert_sound(learned, signals, 8, 2)
    assert np.linalg.norm(signals - learned.atoms @ learned.codes) <= 0.4 * np.linalg.norm(signals)


@given(
    arrays(float, st.tuples(st.integers(1, 5), st.integers(6, 20)), elements=st.floats(-1e300, 1e300)),
    st.integers(1, 6),
    st.integers(1, 7),
    st.sampled_from(METHODS),
)
@example(np.eye(2, 6) * [[1], [1e78]], 1, 1, "online")
def test_any_finite_signals_give_a_sound_result(signals, n, n_nonzero, method):
    assert_sound(briefly(method)(signals, n, n_nonzero=n_nonzero), signals, n, n_nonzero)


@pytest.mark.parametrize("scale", [2.0**-700, 3.0, 2.0**700])
def test_the_scale_of_the_signals_changes_only_the_codes(learn, scale):
    # Without noise, several pairs of atoms fit a signal exactly, and rounding would choose among them.
    noisy = Y + 0.01 * np.random.default_rng(0).standard_normal(Y.shape)
    plain, scaled = learn(noisy, 8, n_nonzero=2), learn(scale * noisy, 8, n_nonzero=2)
    assert_allclose(scaled.atoms, plain.atoms, atol=1e-6)
    assert_allclose(scaled.codes / scale, plain.codes, atol=1e-6)


def test_the_seed_alone_decides_the_result_and_the_arguments_are_untouched(learn):
    signals, start = np.asfortranarray(Y), np.asfortranarray(Y[:, :8])
    signals.flags.writeable = start.flags.writeable = False
    first = learn(signals, 8, n_nonzero=2, seed=1)
    assert_array_equal(learn(sparse.csr_array(Y), 8, n_nonzero=2, seed=1).atoms, first.atoms)
    assert not np.allclose(learn(signals, 8, n_nonzero=2, seed=2).atoms, first.atoms)
    assert_sound(learn(signals, 8, n_nonzero=2, start=start), Y, 8, 2)


def test_going_on_from_a_result_takes_even_one_signal(learn):
    earlier = learn(Y, 8, n_nonzero=2)
    atoms = earlier.atoms.copy()
    assert_sound(learn(Y[:, :1], 8, n_nonzero=2, start=earlier), Y[:, :1], 8, 2)
    assert_array_equal(earlier.atoms, atoms)


def test_progress_rises_to_one_and_numbers_the_signals_as_the_caller_does(learn):
    signals, reports = Y * (np.arange(130) % 2), []
    learned = learn(signals, 8, n_nonzero=2, on_progress=reports.append)
    fractions, last = [report.fraction for report in reports], reports[-1].partial
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert last.step == learned.history[-1]
    assert_allclose(last.atoms, learned.atoms)
    assert sorted(last.signals) == list(range(1, 130, 2))
    assert (np.sum(signals[:, last.signals] * (last.atoms @ last.codes), axis=0) > 0).all()


def test_the_callback_can_cancel(learn):
    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        learn(Y, 8, n_nonzero=2, on_progress=cancel)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Y": Y[:, :5]}, "5 signals .* too few to learn 8 atoms"),
        ({"Y": Y.T}, "transpose"),
        ({"Y": Y[0]}, "must be a matrix"),
        ({"Y": 1j * Y}, "complex"),
        ({"Y": Y * np.nan}, "NaN"),
        ({"n_atoms": 0}, "n_atoms"),
        ({"n_nonzero": 1.5}, "n_nonzero"),
        ({"method": "ksvd"}, "one of 'online'"),
        ({"start": np.eye(6)}, "start has 6 atoms"),
        ({"workers": 0}, "workers"),
        ({"sweeps": 5}, "no setting 'sweeps'"),
        ({"threshold": 0}, "threshold"),
        ({"method": "cndl", "p": 1.5}, "p must be at most 1"),
        ({"method": "cndl", "rescale": False, "Y": 1e200 * Y}, "diverged"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(fc.InputError, match=message):
        fc.learn_dictionary(**{"Y": Y, "n_atoms": 8, "n_nonzero": 2} | changes)
