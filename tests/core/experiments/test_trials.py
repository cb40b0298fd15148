from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from focuss_core import InputError
from focuss_core.experiments.estimates import mean_of, percent_of
from focuss_core.experiments.trials import run_grid, run_trials

draw = np.random.Generator.random


def test_outcomes_depend_on_the_seed_and_on_neither_chunks_nor_executor():
    expected = run_trials(draw, 53, seed=4)
    with ThreadPoolExecutor(3) as pool:
        assert run_trials(draw, 53, seed=4, chunk=7, executor=pool) == expected
    assert run_trials(draw, 10, seed=4) == expected[:10]
    assert len({*expected, *run_trials(draw, 53, seed=5)}) == 106


def test_settings_meet_the_same_problems_and_progress_is_never_rewritten():
    reports = []
    plain, negated = run_grid([draw, lambda rng: -draw(rng)], 5, seed=0, chunk=3, on_progress=reports.append)
    assert negated == [-value for value in plain]
    assert [[len(row) for row in report.partial] for report in reports] == [[3, 0], [3, 3], [5, 3], [5, 5]]
    assert reports[-1].fraction == 1


def test_raising_from_the_callback_stops_the_trials():
    calls = []

    def cancel(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_trials(calls.append, 100, seed=0, chunk=10, on_progress=cancel)
    assert len(calls) == 10


@pytest.mark.parametrize(("count", "seed"), [(0, 0), (2.5, 0), (3, -1), (3, None)])
def test_bad_counts_and_seeds_are_named(count, seed):
    with pytest.raises(InputError, match=r"trials|seed"):
        run_trials(draw, count, seed=seed)


@pytest.mark.parametrize("successes", [0, 1, 37, 50])
def test_a_rate_has_wilsons_interval(successes):
    rate = percent_of(np.arange(50) < successes)
    expected = stats.binomtest(successes, 50).proportion_ci(method="wilson")
    assert (rate.low, rate.high) == pytest.approx((100 * expected.low, 100 * expected.high), abs=1e-5)


def test_a_mean_has_students_interval():
    samples = [1.0, 4.0, 2.5, 3.0]
    mean = mean_of(samples)
    assert (mean.low, mean.high) == pytest.approx(stats.ttest_1samp(samples, 0).confidence_interval())


def test_slow_trials_can_be_cancelled_before_their_chunk_ends(monkeypatch):
    calls = []
    monkeypatch.setattr("focuss_core.experiments.trials.time", SimpleNamespace(monotonic=lambda: len(calls)))
    reports = []
    assert len(run_trials(calls.append, 12, seed=0, chunk=10, on_progress=reports.append)) == 12
    assert [len(report.partial) for report in reports] == list(range(1, 13))
