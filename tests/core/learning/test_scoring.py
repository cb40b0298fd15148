"""The generators, and the scores against them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from focuss_core import InputError
from focuss_core.learning import hidden_dictionary, match_atoms, source_snr


def test_signals_follow_the_papers_recipe():
    hidden = hidden_dictionary(20, 30, 3000, (5, 10))
    counts, values = np.count_nonzero(hidden.codes, axis=0), np.sqrt(30) * hidden.codes[hidden.codes != 0]
    assert set(counts) == set(range(5, 11))
    assert np.abs(values).min() > 0.1
    assert values.std() == pytest.approx(1.04, abs=0.02)
    assert_allclose(np.mean(hidden.codes != 0, axis=1), 0.25, atol=0.04)
    assert_allclose(np.linalg.norm(hidden.atoms, axis=0), 1)
    assert_allclose(hidden.Y, hidden.atoms @ hidden.codes)


def test_noise_has_the_stated_snr():
    hidden = hidden_dictionary(snr_db=20)
    clean = hidden.atoms @ hidden.codes
    assert np.linalg.norm(hidden.Y - clean) / np.linalg.norm(clean) == pytest.approx(0.1, rel=0.02)


def test_scores_ignore_order_sign_and_scale():
    hidden, rng = hidden_dictionary(), np.random.default_rng(1)
    order, signs = rng.permutation(30), rng.choice([-1, 1], 30)
    matching = match_atoms(hidden.atoms, hidden.atoms[:, order] * signs * np.logspace(-200, 200, 30))
    codes = 1e-180 * hidden.codes[order] * signs[:, None]
    assert matching.atoms_matched == 30
    assert matching.codes_matched(hidden.codes, codes) == 1000
    assert source_snr(hidden.codes, codes).min() > 250


@pytest.mark.parametrize(
    ("cosine", "atoms", "codes"), [(0.991, 2, 1), (0.989, 1, 1), (0.951, 1, 1), (0.949, 1, 0)]
)
def test_matches_use_the_papers_thresholds(cosine, atoms, codes):
    turned = np.array([cosine, 0, np.sqrt(1 - cosine**2)])
    assert match_atoms(np.eye(3)[:, :2], np.column_stack([turned, [0, 1, 0]])).atoms_matched == atoms
    assert match_atoms(np.eye(3), np.eye(3)).codes_matched([[1], [0], [0]], turned[:, None]) == codes


def test_one_learned_atom_cannot_match_two_true_ones():
    assert match_atoms([[1, 1], [0.01, -0.01]], [[1, 0], [0, 1]]).atoms_matched == 1


def test_weight_on_a_surplus_atom_counts_against_a_code():
    matching = match_atoms(np.eye(3)[:, :2], np.eye(3))
    assert matching.codes_matched([[1, 1], [0, 0]], [[1, 1], [0, 0], [0, 1]]) == 1


def test_source_snr_is_equation_5_1_on_unit_sources():
    angle = 0.1
    snr = source_snr([[1, 0, 0], [0, 0, 2]], [[0, 0, 0], [-3 * np.cos(angle), 3 * np.sin(angle), 0]])
    assert_allclose(snr, [-20 * np.log10(2 * np.sin(angle / 2)), 0], atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: match_atoms(np.eye(2), np.eye(3)), "2 entries"),
        (lambda: source_snr(np.eye(2), np.eye(3)), "2 true codes"),
        (lambda: match_atoms(np.eye(2), np.eye(2)).codes_matched(np.eye(3), np.eye(3)), "3 and 3 rows"),
        (lambda: hidden_dictionary(r=31), "at most 30"),
        (lambda: hidden_dictionary(r=(5, 3)), "must rise"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
