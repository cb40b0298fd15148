import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import focuss_core as fc
from focuss_core.experiments.recovery import phase_transition
from focuss_core.papers.affine_scaling.studies import restart_study, success_study


def test_recovery_rates_count_exact_recoveries_on_each_trials_own_seed():
    table = fc.recovery_rates(20, 30, [4, 9], [0, 0.5], trials=30, seed=2)
    assert list(table.columns) == ["r", "p", "rate", "trials"]
    assert table[["r", "p", "trials"]].values.tolist() == [[4, 0, 30], [4, 0.5, 30], [9, 0, 30], [9, 0.5, 30]]
    generators = map(np.random.default_rng, np.random.SeedSequence(2).spawn(30))
    drawn = [fc.problems.gaussian(r=9, seed=rng) for rng in generators]
    assert table.rate[3] == np.mean([each.is_recovered_by(fc.focuss(each.A, each.b).x) for each in drawn])
    with ThreadPoolExecutor(2) as pool:
        assert table.equals(
            fc.recovery_rates(20, 30, (4, 9), np.array([0, 0.5]), trials=30, seed=2, executor=pool)
        )


def test_a_solver_without_p_has_one_rate_for_every_p():
    assert fc.recovery_rates(20, 30, [9], [0, 1], trials=10, solver="recover").rate.tolist() == [1, 1]
    assert fc.recovery_rates(20, 30, [9], [0], trials=10, solver="minimum_norm").rate.tolist() == [0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"solver": "lasso"}, "solver must be one of"),
        ({"sparsities": [31]}, "sparsities must be at most 30"),
        ({"sparsities": []}, "empty"),
        ({"p_values": [3]}, "p_values must be at most 2"),
        ({"trials": 0}, "trials must be at least 1"),
    ],
)
def test_bad_settings_are_named(change, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.recovery_rates(**{"m": 20, "n": 30, "sparsities": [4], "p_values": [0.5], "trials": 5} | change)


def test_the_phase_map_fills_in_and_falls_from_easy_to_hard():
    seen = []
    final = phase_transition(
        "omp", n=40, cells=3, trials=10, on_progress=lambda step: seen.append(step.partial)
    )
    assert np.isnan(seen[0].rates).sum() == 8
    assert_array_equal(seen[-1].rates, final.rates)
    assert_array_equal(final.trials, 10)
    assert (final.m.tolist(), final.r[:, 1].tolist()) == ([10, 20, 30], [5, 10, 15])
    assert final.rates[0, -1] >= 0.8
    assert final.rates[-1, 0] == 0


def test_the_success_tables_agree_with_the_histograms():
    study = success_study(p_values=[1, 0.5, -1], trials=50)
    assert json.loads(json.dumps(study)) == study
    for name, histograms in (("index", study["chosen"]), ("included", study["matched"])):
        success = study["success"][name]
        each = [rate["value"] for rate in success["each"]]
        both = np.array([[rate["value"] for rate in row] for row in success["both"]])
        assert each == [2 * histogram[7] for histogram in histograms] == both.diagonal().tolist()
        assert (both <= np.minimum.outer(each, each)).all()
        assert success["any"]["value"] >= max(each)
    assert study["success"]["included"]["each"][0]["value"] > study["success"]["index"]["each"][0]["value"]


def test_restarts_rescue_the_trials_that_the_first_start_loses():
    study = restart_study(trials=40)
    assert json.loads(json.dumps(study)) == study
    assert study["success"]["repeated"]["value"] == 100
    assert study["starts"].count(1) == study["chosen"]["minimum_norm"][7] < 40


def test_a_hopeless_restart_study_still_reports():
    study = restart_study(10, 30, 9, max_starts=2, trials=3)
    assert (study["starts"], study["mean_steps"]["succeeded"]) == ([], None)
