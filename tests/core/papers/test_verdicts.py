"""The rule that turns an interval into a verdict, and the intervals that it is given."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import focuss_core as fc
from focuss_core.experiments.estimates import (
    Estimate,
    correlation_of,
    difference,
    mean_of,
    median_of,
    percent_of,
    together,
)
from focuss_core.experiments.trials import Run
from focuss_core.papers.affine_scaling import theory
from focuss_core.papers.findings import all_of, as_printed, each_lies, ever, judge, lies
from focuss_core.papers.iteration import descends, iterate


def around(value, margin):
    return Estimate(value=value, error=margin / 1.96, low=value - margin, high=value + margin, trials=1000)


@pytest.mark.parametrize(
    ("value", "margin", "verdict"),
    [
        (2, 1, "reproduced"),
        (0.68, 1.02, "inconclusive"),
        (-0.5, 1, "inconclusive"),
        (4.5, 1, "inconclusive"),
        (-2, 1, "not reproduced"),
        (7, 1, "not reproduced"),
        (0, 0, "not reproduced"),
    ],
)
def test_an_interval_is_inside_a_range_outside_it_or_on_both_sides(value, margin, verdict):
    assert lies(around(value, margin), above=0, below=5) == verdict


def test_one_row_among_many_needs_more_evidence_to_contradict_a_claim_but_no_more_to_support_it():
    against, rest = around(-1.1, 1), [around(1.1, 1)] * 7
    assert each_lies([against], above=0) == ["not reproduced"]
    assert each_lies([against, *rest], above=0) == ["inconclusive", *["reproduced"] * 7]
    assert all_of(each_lies([against, *rest], above=0)) == "inconclusive"
    assert all_of(each_lies([around(-2, 1), against, *rest], above=0)) == "not reproduced"


@pytest.mark.parametrize(
    ("published", "options", "verdict"),
    [
        (88, {}, "reproduced"),
        (88, {"within": 5}, "inconclusive"),
        (60, {"better": "higher"}, "better"),
        (60, {}, "not reproduced"),
        (99, {"better": "higher", "within": 5}, "not reproduced"),
    ],
)
def test_a_published_number(published, options, verdict):
    assert judge(percent_of(np.arange(100) < 80), published, slack=2, **options)[0] == verdict


def test_never_seeing_a_thing_refutes_it_only_after_enough_trials():
    assert [ever([0] * 8), ever([0] * 20), ever([0] * 19 + [1])] == [
        "inconclusive",
        "not reproduced",
        "reproduced",
    ]


def test_a_misprint_needs_a_correction_that_holds():
    verdicts = [as_printed(True, True), as_printed(False, True), as_printed(False, False)]
    assert verdicts == ["reproduced", "misprint", "not reproduced"]


def test_the_intervals_agree_with_scipys():
    x, y = np.random.default_rng(0).standard_normal((2, 400))
    pairs = [
        (median_of(x), stats.quantile_test(x).confidence_interval()),
        (correlation_of(x, x + y), stats.pearsonr(x, x + y).confidence_interval()),
        (difference(mean_of(x), mean_of(y)), stats.ttest_ind(x, y, equal_var=False).confidence_interval()),
        (together([mean_of(x[:5])] * 5)[0], stats.ttest_1samp(x[:5], 0).confidence_interval(0.99)),
    ]
    for ours, theirs in pairs:
        assert (ours.low, ours.high) == pytest.approx(tuple(theirs), abs=1e-3)


def test_rounding_does_not_refute_theorem_1():
    findings = theory.run_convergence(Run(seed=7942)).findings
    assert [finding.verdict for finding in findings] == ["reproduced"] * 4


def test_a_rise_counts_only_in_a_step_that_moves_x():
    solution = iterate(fc.problems.gaussian(), -0.5)
    falls = np.ones(solution.n_iter)
    assert descends(solution, np.append(falls[:-1], -1))
    assert not descends(solution, np.concatenate([[1, -1], falls[2:]]))
    assert not descends(replace(solution, iterates=0 * solution.iterates + 1), 0 * falls)
