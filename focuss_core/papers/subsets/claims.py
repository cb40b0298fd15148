"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003, section VI: Tables I to IV and Figures 2 and 3.

Our copy has lost the tables' cells and most symbols. It names p = 0, and gives C = 0.8 and 1.2 as Table I's
first two rows; p = 0.5 is inferred, from an SNR that it quotes for Table IV. Claims are judged on those rows
alone. The rows at C = 1 and at p = 0.8, our defaults, are for the page on subsets.
"""

from dataclasses import replace

import numpy as np

from ... import problems
from ...arrays import Vector
from ...experiments.estimates import Estimate, correlation_of, mean_of, percent_of
from ...experiments.subset_trials import Setting, Tally
from ...experiments.trials import Run, run_grid
from ...progress import stage
from ...selection import ModifiedLCurve
from ...selection.regression import Regression
from ..findings import Data, Experiment, Outcome
from .l_curves import l_curves
from .method import theory
from .prose import FIGURE_3, PAPERS_TRIALS, findings_from

TABLES_KEY = "subsets-tables"
# Some of the leads that the paper claims are small, so its own rows get more trials.
_TRIALS, _JUDGED_TRIALS = 1500, 10_000
_DRAWN = 500
_PAPERS_P = (0.0, 0.5)
_P = (*_PAPERS_P, 0.8)

TABLES = {
    "I": [Setting(snr_db=snr, p=p, factor=C) for snr in (20, 10) for p in _P for C in (0.8, 1.0, 1.2)],
    "II": [Setting(snr_db=snr, p=p, rule="sparsity") for snr in (20, 10) for p in _P],
    "III": [Setting(snr_db=snr, p=p, rule="modified") for snr in (20, 10) for p in _P],
    "IV": [Setting(p=p, rule="modified", snr_range=(15, 25)) for p in _P],
}
_JUDGED = {
    name: [s for s in rows if s.p in _PAPERS_P and (name != "I" or s.factor != 1)]
    for name, rows in TABLES.items()
}

Results = dict[Setting, Tally]


def tables(run: Run) -> Outcome:
    """Run every row of the four tables on the same problems. `data["judged"]` is of the paper's rows."""
    count, more = (4, 4) if run.quick else (_TRIALS, _JUDGED_TRIALS)
    papers = [setting for rows in _JUDGED.values() for setting in rows]
    others = [setting for rows in TABLES.values() for setting in rows if setting not in papers]
    results: Results = {}
    for index, (settings, trials) in enumerate(((papers, more), (others, count))):
        outcomes = run_grid(
            [setting.trial for setting in settings], trials, seed=run.seed, executor=run.executor,
            on_progress=stage(run.on_progress, index, 2),
        )  # fmt: skip
        results |= zip(settings, map(Tally, outcomes), strict=True)
    ranged = results[TABLES["IV"][0]]
    data = {
        "trials": count,
        "tables": {
            name: [_named(s) | Tally(results[s].trials[:count]).summary() for s in rows]
            for name, rows in TABLES.items()
        },
        "figure_2": {
            f"{s.factor:g}": results[s].gaps("noisy_error")[:_DRAWN].round(5).tolist()
            for s in _JUDGED["I"][:2]
        },
        "figure_3": {
            "size": ranged.focuss("size")[:PAPERS_TRIALS].tolist(),
            "snr_db": (-10 * np.log10(ranged.focuss("noisy_error")[:PAPERS_TRIALS])).round(2).tolist(),
        },
        "judged": _judged(results),
    }
    return Outcome(findings=findings_from(data), data=data)


def _named(setting: Setting) -> Data:
    return {"snr_db": setting.snr_db, "p": setting.p, "factor": setting.factor}


def _judged(results: Results) -> Data:
    """Return all that the verdicts need, as the fields of `Estimate`s. Errors are in thousandths."""
    ranged = results[_JUDGED["IV"][0]]
    sizes, errors = ranged.focuss("size"), ranged.focuss("noisy_error")
    spans = {"size": sizes, "snr_db": (-10 * np.log10(errors)).round()}
    return {
        "rows": {name: [_named(s) | _row(results[s]) for s in rows] for name, rows in _JUDGED.items()},
        "margins": {f"{s.factor:g}": _margins(results[s].gaps("noisy_error")) for s in _JUDGED["I"][:2]},
        "III less IV": [
            {"p": known.p, "error": measure}
            | {
                "lead": mean_of(
                    1000 * (results[unknown].gaps(measure) - results[known].gaps(measure))
                ).fields()
            }
            for unknown, known in zip(_JUDGED["IV"], _JUDGED["III"], strict=False)
            for measure in ("clean_error", "noisy_error")
        ],
        "limits": [_chi_squared_limits(snr_db) for snr_db in (20, 10)],
        "spans": {name: _span(values, *FIGURE_3[name]) for name, values in spans.items()},
        "size and error": correlation_of(sizes, errors).fields(),
    }


def _row(tally: Tally) -> Data:
    """A lead is FOCUSS's over OMP: in true columns, in mean error, or in the per cent of trials won."""
    leads = {"right": tally.gaps("right")}
    for name in ("clean", "noisy"):
        gaps = tally.gaps(f"{name}_error")
        leads |= {f"{name}_error": -1000 * gaps, f"{name}_wins": -100 * np.sign(gaps)}
    return {
        "leads": {name: mean_of(lead).fields() for name, lead in leads.items()},
        "size": mean_of(tally.focuss("size")).fields(),
        "achieved": _in_decibels(mean_of(tally.focuss("noisy_error"))).fields(),
        "nearer": percent_of(tally.gaps("clean_error") < 0).fields(),
    }


def _margins(gaps: Vector) -> Data:
    wins = {"focuss": -gaps[gaps < 0], "omp": gaps[gaps > 0]}
    return {name: mean_of(1000 * won if len(won) else [0]).fields() for name, won in wins.items()}


def _span(values: Vector, low: float, high: float) -> Data:
    return {
        "least": float(values.min()),
        "most": float(values.max()),
        "inside": percent_of((low <= values) & (values <= high)).fields(),
        "at the median": percent_of(values == np.sort(values)[len(values) // 2]).fields(),
    }


def _chi_squared_limits(snr_db: float) -> list[float]:
    problem = problems.gaussian(snr_db=snr_db)
    prepared = Regression.of(problem.A, problem.b, intercept=False)
    band = ModifiedLCurve.from_noise(problem.noise_std).band(prepared)
    return [float(prepared.b_norm**2 * limit) for limit in (band.low, band.high)]


def _in_decibels(error: Estimate) -> Estimate:
    value, low, high = -10 * np.log10(np.maximum([error.value, error.high, error.low], 1e-30))
    spread = 10 / np.log(10) * error.error / error.value
    return replace(error, value=float(value), error=float(spread), low=float(low), high=float(high))


EXPERIMENTS = (
    Experiment(
        key=TABLES_KEY,
        title="Tables I to IV, and Figures 2 and 3: FOCUSS against OMP",
        run=tables,
        findings_from=findings_from,
    ),
    Experiment(key="subsets-lcurves", title="Why the L-curve had to be modified", run=l_curves),
    Experiment(key="subsets-theory", title="Descent, sparsity and the prior", run=theory),
)
