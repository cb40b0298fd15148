"""Every claim that is not red could have been: a broken algorithm turns it red.

The experiments run with fewer trials, on problems of the papers' own sizes. Too few trials make a verdict
inconclusive, and not red, so they cannot pass this test by themselves.
"""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import focuss_core as fc
from focuss_core.experiments import dictionary_sources, subset_trials
from focuss_core.learning import sweeps
from focuss_core.papers import catalogue, store
from focuss_core.papers.affine_scaling import claims as claims_1999
from focuss_core.papers.affine_scaling import theory
from focuss_core.papers.dictionaries import claims as ica
from focuss_core.papers.dictionaries import images
from focuss_core.papers.dictionaries import table as table_1
from focuss_core.papers.majorization import claims as claims_1997
from focuss_core.papers.majorization import formulas, table
from focuss_core.papers.subsets import claims as tables
from focuss_core.papers.subsets import l_curves, method
from focuss_core.selection import ModifiedLCurve, select_subset, subset
from focuss_core.solvers import focuss_lp, moves, omp, shannon

ADVANCE, SEARCH, TRAIN = focuss_lp.advance, table.search, table_1.train

FEWER = [
    (claims_1999, "TRIALS", 20),
    (theory, "TRIALS", 10),
    (theory, "_SHANNON_TRIALS", 10),
    (claims_1997, "TRIALS", 10),
    (claims_1997, "RULES", ("alternating", "orthant")),
    (tables, "_TRIALS", 2),
    (tables, "_JUDGED_TRIALS", 40),
    (l_curves, "_TRIALS", 80),
    (method, "_TRIALS", 10),
    (ica, "_TRIALS", 3),
    (table_1, "_SMALL_TRIALS", 16),
    (table_1, "_LARGE_TRIALS", 2),
    (table_1, "_COMPARED_TRIALS", 2),
    (table_1, "_SWEEPS", 2),
    # The online learner is there for the pages, and decides no claim.
    (ica, "SEPARATOR_NAMES", {key: name for key, name in ica.SEPARATOR_NAMES.items() if key != "online"}),
    (
        table_1,
        "train",
        lambda hidden, r, name, **more: TRAIN(
            hidden, r, name.replace("online", "fdl"), **more | {"sweeps": 2}
        ),
    ),
]


def stands_still(atoms, gram, target, active, size, steps):
    steps.iterates[:1, active.support[:size]] = active.values[:size]
    return size, 1, True


def with_exponent(wrong):
    return focuss_lp, "advance", lambda *arguments: ADVANCE(*arguments[:-1], arguments[-1]._replace(p=wrong))


def never_stops(*arguments):
    return ADVANCE(*arguments)[0], arguments[-1].most, False


def every_measure_is(name, **parameters):
    measure = fc.diversity_measure(name, **parameters)
    return lambda *_, **__: measure


def every_search_is_of(p):
    once = cache(lambda prop: SEARCH({"name": "lp", "p": p}, prop, (3,), np.random.default_rng(0)))
    return table, "search", lambda recipe, prop, lengths, rng: once(prop)


def omp_with_three(A, b, rule, p):
    x = omp(A, b, 3, history=False).x
    return SimpleNamespace(x=x, support=np.flatnonzero(x))


def unweighted(A, b, rule, p=None):
    return select_subset(A, b, rule, p=2, max_iter=1)


def as_the_complete_one(n, p, centred, quick, rng):
    """Training takes minutes, so the stored scores stand in for a learner whose extra atoms add nothing."""
    return np.array(store.load(images.KEY).outcome.data["by image"][0][images.P_VALUES.index(p)])


IDLE = focuss_lp, "advance", stands_still
UNWEIGHTED = [(subset_trials, "select_subset", unweighted), (method, "select_subset", unweighted)]
NO_LEARNING = [(sweeps, name, lambda A, *_: (A, 1.0)) for name in ("plain_sweep", "twin_sweep")]

# An experiment, what is wrong, the attributes to replace, and the claims that must then be red.
BREAKS = [
    ("1999-success", "a step that does nothing", [IDLE],
     ["highest for p close to 1", "fewer steps", "may not shrink", "fewer than 4", "strongly correlated"]),
    ("1999-restarts", "a wrong exponent", [with_exponent(2.0), (claims_1999, "TRIALS", 3)],
     ["100% success", "fewer than 10 restarts", "fewer than 100 iterations"]),
    ("1999-restarts", "no test of convergence", [(focuss_lp, "advance", never_stops)], ["Starts that succeed"]),
    ("1999-convergence", "a step that does nothing", [IDLE],
     ["Every step lowers", "basic solution", "order of convergence", "entry of q"]),
    ("1999-convergence", "a wrong exponent", [with_exponent(-2.0)], ["Every step lowers", "order of convergence"]),
    ("1999-shannon", "a step that does nothing", [(shannon, "stationary_point", lambda *arguments: arguments[-1])],
     ["lower entropy", "Every step lowers", "concentrated", "reflection"]),
    ("1997-descent", "a step that does nothing", [(moves.Moves, "step", lambda *_: None)],
     ["Π > 0 descends", r"Rule \(34\)", r"rule \(39\)", "just shy"]),
    ("1997-table", "a convex measure", [every_search_is_of(3)],
     ["d_p and the signomials", "Gaussian entropy", "^1-normalized signomials", "1-normalized Shannon and",
      "2-normalized d_p and Rényi", "if its powers", "majorization of x²", "Table 1's bound"]),
    ("1997-table", "a measure that is not normalized", [every_search_is_of(0.5)],
     ["neither Schur-concave", "are not concave", "The 1-normalized measures", "other 2-normalized"]),
    ("1997-formulas", "a wrong measure", [(formulas, "diversity_measure", every_measure_is("lp", norm=2, p=0.4))],
     ["d_p's limit", "Hessian", "Each gradient"]),
    ("1997-formulas", "a convex measure", [(formulas, "diversity_measure", every_measure_is("lp", p=3))],
     ["A concave φ"]),
    ("1997-formulas", "solves that ignore their input",
     [(formulas, "doubly_stochastic", lambda x, y: np.eye(len(x))),
      (formulas, "weighted_solution", lambda A, b, _: np.linalg.pinv(A) @ b)],
     ["doubly stochastic", "the step W"]),
    ("subsets-tables", "OMP with three columns in FOCUSS's place", [(subset_trials, "select_subset", omp_with_three)],
     ["lower mean error", "more of the true columns", "in more trials than", "leads by less", "wins narrowly",
      "p = 0: the SNR", "columns chosen", "Figure 3"]),
    ("subsets-tables", "limits that ignore the noise",
     [(subset_trials, "select_subset", omp_with_three),
      (tables, "ModifiedLCurve", SimpleNamespace(from_noise=lambda _: ModifiedLCurve.from_noise(0.02)))],
     ["χ² limits"]),
    ("subsets-lcurves", "no weights, and a wrong curve",
     [*UNWEIGHTED, (subset, "curve_point", lambda power, energy, outside, lam, kind: (lam, 1e9 - lam**2, 1.0)),
      (subset, "find_corner", lambda *_: (1.0, True))],
     ["favours the fit", "several corners", "is convex", "can beat OMP", "L-shaped", "robust"]),
    ("subsets-theory", "a step that does nothing", [IDLE, *UNWEIGHTED, (method, "prior_density", lambda x, p: x + 1)],
     ["are sparse", "every step lowers", "larger λ", "tends to 0", "more equations", "costs much more", "the prior"]),
    ("subsets-theory", "a wrong exponent", [with_exponent(1.5), (method, "_TRIALS", 2)],
     ["are sparse", "every step lowers"]),
    ("dictionaries-ica", "a learner that does not learn", NO_LEARNING,
     ["^FDL separates", "^CNDL separates", "FDL improves", "better than the ICA"]),
    ("dictionaries-ica", "an Infomax that does not unmix",
     [*NO_LEARNING, (dictionary_sources, "_UNMIXERS", dict.fromkeys(("fastica", "infomax"), lambda Y, _: np.eye(20)))],
     ["Infomax separates"]),
    ("dictionaries-small", "a learner that does not learn", NO_LEARNING,
     ["recovers this share", "shrink towards zero", "dictionary completely"]),
    ("dictionaries-large", "a learner that does not learn", NO_LEARNING,
     ["recovers this share", "clear improvement", "first 100 sweeps", "Restarting", "diversity drops"]),
    ("images", "extra atoms that add nothing", [(images, "_trial", as_the_complete_one)], ["Figure 3", "Table 2"]),
]  # fmt: skip


@pytest.mark.parametrize(
    ("key", "changes", "patterns"),
    [pytest.param(key, *rest, id=f"{key}, {fault}") for key, fault, *rest in BREAKS],
)
def test_a_broken_algorithm_turns_its_claims_red(key, changes, patterns, monkeypatch):
    for change in [*FEWER, *changes]:
        monkeypatch.setattr(*change)
    findings = store.run(key, seed=0).outcome.findings
    for pattern in patterns:
        assert {row.verdict for row in findings if re.search(pattern, row.claim)} == {"not reproduced"}, (
            pattern
        )


@pytest.mark.parametrize("key", [experiment.key for experiment in catalogue.experiments()])
def test_every_claim_that_is_judged_and_is_not_red_has_such_a_test(key):
    patterns = [pattern for broken, _, _, listed in BREAKS if broken == key for pattern in listed]
    for row in store.load(key).outcome.findings:
        if row.verdict not in ("not reproduced", "not comparable", "not claimed"):
            assert any(re.search(pattern, row.claim) for pattern in patterns), row.claim
