"""The synthetic experiments of Kreutz-Delgado et al. (2003): the comparison with ICA, and Table 1."""

from functools import partial

import numpy as np

from ...experiments.dictionary_recovery import SQUARE, Setup, as_published
from ...experiments.dictionary_sources import SEPARATOR_NAMES, SWEEPS, separate
from ...experiments.estimates import Estimate, mean_of
from ...experiments.trials import Run, run_trials
from ...learning import learn_dictionary, source_snr
from ...learning.coding import refit
from ...learning.sweeps import SweepSettings
from ..findings import Data, Experiment, Finding, Outcome, all_of, drawn_in, each_lies, judge
from .table import large_findings, run_large, run_small, small_findings

# Section 5.1. Extended Infomax is given as 4.7 dB below FDL; FastICA only in a figure.
PUBLISHED_SNR = {"fdl": 27.7, "cndl": 28.3, "infomax": 23.0}
ICA_KEY = "dictionaries-ica"
_TRIALS = 20
# Agreement counts only if we know our own mean to so many dB.
_PRECISION = 2


def _ica_trial(setup: Setup, rng: np.random.Generator) -> dict[str, float]:
    """Return each method's mean source SNR, and that of two variants that explain the figures."""
    hidden, seed, r = setup.draw(rng), int(rng.integers(2**31)), setup.r[1]
    estimates = {name: separate(hidden.Y, r, name, seed=seed) for name in SEPARATOR_NAMES if name != "cndl"}
    learn = partial(learn_dictionary, hidden.Y, setup.n, n_nonzero=r, seed=seed)
    cndl = learn(method="cndl", **as_published("cndl", SWEEPS))
    estimates["cndl"] = cndl.codes
    estimates["cndl, refitted"] = refit(cndl.atoms.T, hidden.Y.T, cndl.codes.T).T
    unhalved = learn(method="fdl", lam_max=2 * SweepSettings.lam_max, **as_published("fdl", SWEEPS))
    estimates["fdl, unhalved"] = unhalved.codes
    return {name: float(source_snr(hidden.codes, codes).mean()) for name, codes in estimates.items()}


def _run_ica(run: Run) -> Outcome:
    setup, count = (Setup(6, 6, 100, (2, 2)), 2) if run.quick else (SQUARE, _TRIALS)
    trials = run_trials(
        partial(_ica_trial, setup), count, seed=run.seed, chunk=1, executor=run.executor,
        on_progress=run.on_progress,
    )  # fmt: skip
    data = {"snr": {name: [round(trial[name], 2) for trial in trials] for name in trials[0]}}
    return Outcome(findings=_ica_findings(data), data=data)


def snr_margin(ours: Estimate) -> float:
    """Return the 95% margin of a published SNR. Its SD is lost, so it is taken as ours, of as many trials."""
    return 0.05 + ours.high - ours.value


def _against_published(claim: str, ours: Estimate, published: float, note: str) -> Finding:
    verdict, reason = judge(ours, published, slack=snr_margin(ours), better="higher", within=_PRECISION)
    return Finding(
        claim=claim,
        published=f"{published} dB (section 5.1)",
        ours=ours.text(1, " dB"),
        verdict=verdict,
        reason=f"{reason} {note}",
        subject=drawn_in("sources"),
    )


def _ica_findings(data: Data) -> list[Finding]:
    snr = data["snr"]
    means = {name: mean_of(values) for name, values in snr.items()}

    def lead(first: str, second: str) -> Estimate:
        return mean_of(np.subtract(snr[first], snr[second]))

    notes = {
        "fdl": "Equation 4.3 has lost a bracket. We halve it, since section 5.3 calls λmax the upper limit of λ. "
        f"Unhalved, it gives {means['fdl, unhalved'].text(1, ' dB')}.",
        "cndl": f"Refitting its codes by least squares gives {means['cndl, refitted'].text(1, ' dB')}.",
        "infomax": "This is the paper's rival, and its figure is FDL's less 4.7 dB. Ours is the same model, "
        "fitted by Picard instead of by the paper's code.",
    }
    leads = {name: lead("cndl", name) for name in ("infomax", "fastica")}
    separates = "{} separates 20 sparse sources with this mean SNR."
    return [
        *(
            _against_published(separates.format(SEPARATOR_NAMES[name]), means[name], published, notes[name])
            for name, published in PUBLISHED_SNR.items()
        ),
        _against_published(
            "FDL improves on extended Infomax by this much.",
            lead("fdl", "infomax"),
            4.7,
            f"With equation 4.3 unhalved, the difference is {lead('fdl, unhalved', 'infomax').text(1, ' dB')}.",
        ),
        Finding(
            claim="With a complete dictionary, CNDL separates sources better than the ICA methods.",
            published="Abstract and Figure 1; our copy has lost FastICA's value",
            ours="; ".join(
                f"{gap.text(1, ' dB')} over {SEPARATOR_NAMES[name]}" for name, gap in leads.items()
            ),
            verdict=all_of(each_lies(list(leads.values()), above=0)),
            reason="We ask that both differences, on the same signals, be above zero.",
            subject=drawn_in("sources"),
        ),
        Finding(
            claim="FDL and CNDL take far longer than the ICA methods.",
            published="4.3 minutes, against 0.10 and 0.19, on a 1 GHz Pentium III (section 5.1)",
            ours="Timed in docs/benchmarks/dictionaries.md",
            verdict="not comparable",
            reason="The times belong to the paper's machine and code.",
        ),
    ]


EXPERIMENTS = (
    Experiment(
        key=ICA_KEY,
        title="Complete dictionaries: the comparison with ICA",
        run=_run_ica,
        findings_from=_ica_findings,
    ),
    Experiment(
        key="dictionaries-small",
        title="Table 1: the 20×30 dictionary",
        run=run_small,
        findings_from=small_findings,
    ),
    Experiment(
        key="dictionaries-large",
        title="Table 1 and Figure 2: the 64×128 dictionary",
        run=run_large,
        findings_from=large_findings,
    ),
)
