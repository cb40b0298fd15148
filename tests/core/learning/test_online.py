"""Online FOCUSS: what it recovers, from one batch or from many."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import focuss_core as fc
from focuss_core.learning import hidden_dictionary, match_atoms, source_snr
from focuss_core.learning.atoms import retire_weakest
from focuss_core.learning.synthetic import mix, star


@pytest.mark.parametrize(
    ("problem", "snr_db", "atoms", "codes"),
    [
        ((20, 30, 1000, 7), None, 98, 90),
        ((64, 128, 10_000, (10, 15)), None, 99.5, 99),
        ((64, 128, 10_000, (10, 15)), 20, 98, 95),
        ((20, 50, 1500, 3), 10, 95, 50),
        ((50, 10, 500, 3), None, 100, 100),
        ((16, 40, 800, 1), None, 100, 100),
    ],
)
def test_it_recovers_a_hidden_dictionary(problem, snr_db, atoms, codes):
    hidden, (_, n, count, r) = hidden_dictionary(*problem, snr_db=snr_db), problem
    learned = fc.learn_dictionary(hidden.Y, n, n_nonzero=np.max(r))
    matching = match_atoms(hidden.atoms, learned.atoms)
    assert 100 * matching.atoms_matched >= atoms * n
    assert 100 * matching.codes_matched(hidden.codes, learned.codes) >= codes * count


@pytest.mark.parametrize("n_nonzero", [4, 8])
def test_without_noise_the_sources_are_exact_even_under_a_loose_bound(n_nonzero):
    hidden = hidden_dictionary(20, 20, 1000, 4)
    learned = fc.learn_dictionary(hidden.Y, 20, n_nonzero=n_nonzero)
    assert source_snr(hidden.codes, learned.codes).mean() > 60
    assert np.count_nonzero(learned.codes) < 4.1 * 1000


def test_it_tells_close_atoms_apart_in_the_plane():
    hidden = star(2, 6)
    assert match_atoms(hidden.atoms, fc.learn_dictionary(hidden.Y, 6, n_nonzero=1).atoms).atoms_matched == 6


def test_faint_noise_between_the_signals_does_not_mislead_it():
    hidden = hidden_dictionary(20, 30, 1000, 4)
    Y = np.hstack([hidden.Y, 1e-3 * np.random.default_rng(0).standard_normal((20, 700))])
    assert match_atoms(hidden.atoms, fc.learn_dictionary(Y, 30, n_nonzero=4).atoms).atoms_matched == 30


def test_focuss_steps_mend_codes_that_the_greedy_start_gets_wrong():
    hidden = hidden_dictionary(20, 30, 1000, 7)

    def wrong(**settings):
        learned = fc.learn_dictionary(hidden.Y, 30, n_nonzero=7, start=hidden.atoms, batches=1, **settings)
        return 1000 - match_atoms(hidden.atoms, learned.atoms).codes_matched(hidden.codes, learned.codes)

    assert wrong() < wrong(focuss_steps=0) / 3


def test_any_number_of_workers_gives_one_result():
    Y = hidden_dictionary(20, 30, 3000, 7).Y
    one, three = (fc.learn_dictionary(Y, 30, n_nonzero=7, workers=workers) for workers in (1, 3))
    assert_array_equal(one.atoms, three.atoms)
    assert_array_equal(one.codes, three.codes)


def test_small_batches_add_up_in_bounded_memory():
    hidden, learned, found = hidden_dictionary(20, 30, 1800, 6), None, []
    for batch in np.split(hidden.Y, 18, axis=1):
        learned = fc.learn_dictionary(batch, 30, n_nonzero=6, start=learned)
        found.append(match_atoms(hidden.atoms, learned.atoms).atoms_matched)
        assert learned.codes.shape == (30, 100)
        assert learned.recent_signals.shape[1] <= 40 * 30
    assert found[0] < 10
    assert found[-5:] == [30] * 5
    assert match_atoms(hidden.atoms, learned.atoms).codes_matched(hidden.codes[:, -100:], learned.codes) >= 95


@pytest.mark.parametrize("size", [300, 1500])
def test_it_follows_a_drifting_dictionary_and_each_atom_keeps_its_place(size):
    first, last = hidden_dictionary(seed=1).atoms, hidden_dictionary(seed=2).atoms
    learned = fc.learn_dictionary(mix(first, 1500, 4).Y, 30, n_nonzero=4)
    places = match_atoms(first, learned.atoms).learned
    for step, angle in enumerate(np.linspace(0, np.pi / 2, 30)):
        hidden = mix(np.cos(angle) * first + np.sin(angle) * last, size, 4, seed=step)
        learned = fc.learn_dictionary(hidden.Y, 30, n_nonzero=4, start=learned)
    matching = match_atoms(last, learned.atoms)
    assert match_atoms(first, learned.atoms).atoms_matched == 0
    assert matching.atoms_matched >= 29
    assert_array_equal(matching.learned, places)


def test_of_two_twin_atoms_only_one_retires():
    atoms = np.eye(4)[[0, 0, 1, 2, 3]]
    assert retire_weakest(atoms, np.array([5.0, 5, 3, 4, 1]), 3).tolist() == [0, 3, 2, 1, 4]


def test_atoms_are_found_among_signals_that_are_mostly_noise():
    rng = np.random.default_rng(0)
    hidden = hidden_dictionary(32, 24, 4000, 2)
    Y = hidden.Y / hidden.Y.std() * 2 * (rng.random(4000) < 0.15) + rng.standard_normal((32, 4000))
    learned = fc.learn_dictionary(Y, 24, n_nonzero=4)
    assert np.median(np.abs(learned.atoms.T @ hidden.atoms).max(axis=0)) > 0.99
    residuals = Y - learned.atoms @ learned.codes
    assert np.abs(learned.atoms.T @ residuals)[learned.codes != 0].max() < 1e-6
