"""The synthetic experiments of Kreutz-Delgado et al. (2003): the comparison with ICA, and Table 1."""

from functools import partial

import numpy as np

from ...experiments.dictionary_recovery import SQUARE, Setup, as_published
from ...experiments.dictionary_sources import SEPARATOR_NAMES, SWEEPS, separate
from ...experiments.estimates import Estimate, mean_of
from ...experiments.trials import Run, run_trials
from ...learning import learn_dictionary, source_snr
from ...learning.coding import refit
from ...learning.sweeps import BLOCK
from ...learning.updates import rising_share
from ..findings import Experiment, Finding, Outcome, about, holds, judge
from .table import run_large, run_small

# Section 5.1. Extended Infomax is given as 4.7 dB below FDL; FastICA only in a figure.
PUBLISHED_SNR = {"fdl": 27.7, "cndl": 28.3, "infomax": 23.0}
ICA_KEY = "dictionaries-ica"
_TRIALS = 20
_SUBJECT = about("separating sources")


def _ica_trial(setup: Setup, rng: np.random.Generator) -> dict[str, float]:
    """Return each method's mean source SNR, and that of two variants that explain the figures."""
    hidden, seed, r = setup.draw(rng), int(rng.integers(2**31)), setup.r[1]
    estimates = {name: separate(hidden.Y, r, name, seed=seed) for name in SEPARATOR_NAMES if name != "cndl"}
    learn = partial(learn_dictionary, hidden.Y, setup.n, n_nonzero=r, seed=seed)
    cndl = learn(method="cndl", **as_published("cndl", SWEEPS))
    estimates["cndl"] = cndl.codes
    estimates["cndl, refitted"] = refit(cndl.atoms.T, hidden.Y.T, cndl.codes.T).T
    lam_max = 2e-3 / _last_share()
    estimates["fdl, lower λ"] = learn(method="fdl", lam_max=lam_max, **as_published("fdl", SWEEPS)).codes
    return {name: float(source_snr(hidden.codes, codes).mean()) for name, codes in estimates.items()}


def _last_share() -> float:
    """FDL's λ over λmax, in the last of the experiment's blocks."""
    return float(rising_share(SWEEPS * SQUARE.signals // BLOCK, np.zeros(1))[0])


def _run_ica(run: Run) -> Outcome:
    setup, count = (Setup(6, 6, 100, (2, 2)), 2) if run.quick else (SQUARE, _TRIALS)
    trials = run_trials(
        partial(_ica_trial, setup), count, seed=run.seed, chunk=1, executor=run.executor,
        on_progress=run.on_progress,
    )  # fmt: skip
    snr = {name: [round(trial[name], 2) for trial in trials] for name in trials[0]}
    means = {name: mean_of(values) for name, values in snr.items()}

    def lead(first: str, second: str) -> Estimate:
        return mean_of(np.subtract(snr[first], snr[second]))

    notes = {
        "fdl": f"The shrinkage by λ sets this figure, and equation 4.3 as we read it ends at "
        f"{_last_share():.2f} λmax. Scaled to end at λmax, it gives {means['fdl, lower λ'].text(1, ' dB')}.",
        "cndl": f"Refitting its codes by least squares gives {means['cndl, refitted'].text(1, ' dB')}, and "
        f"online FOCUSS reaches {means['online'].text(0, ' dB')}.",
        "infomax": "Ours is the same model, fitted to convergence by Picard instead of by the paper's code.",
    }
    findings = []
    for method, published in PUBLISHED_SNR.items():
        # The paper's mean is over as many trials as ours, so it is as uncertain.
        verdict, reason = judge(means[method], published, slack=0.05 + 2 * means[method].error)
        finding = Finding(
            claim=f"{SEPARATOR_NAMES[method]} separates 20 sparse sources with this mean SNR.",
            published=f"{published} dB (section 5.1)",
            ours=means[method].text(1, " dB"),
            verdict=verdict,
            reason=f"{reason} {notes[method]}",
            subject=_SUBJECT,
        )
        findings.append(finding)
    gain = lead("fdl", "infomax")
    verdict, reason = judge(gain, 4.7, slack=0.05 + 2 * gain.error, better="higher")
    leads = {name: lead("cndl", name) for name in ("infomax", "fastica")}
    findings += [
        Finding(
            claim="FDL improves on extended Infomax by this much.",
            published="4.7 dB (section 5.1)",
            ours=gain.text(1, " dB"),
            verdict=verdict,
            reason=reason,
            subject=_SUBJECT,
        ),
        Finding(
            claim="With a complete dictionary, CNDL separates sources better than the ICA methods.",
            published="Abstract and Figure 1; our copy has lost FastICA's value",
            ours="; ".join(
                f"{gap.text(1, ' dB')} over {SEPARATOR_NAMES[name]}" for name, gap in leads.items()
            ),
            verdict=holds(all(gap.low > 0 for gap in leads.values())),
            reason="It holds if the 95% interval of each paired difference lies above zero.",
            subject=_SUBJECT,
        ),
        Finding(
            claim="FDL and CNDL take far longer than the ICA methods.",
            published="4.3 minutes, against 0.10 and 0.19, on a 1 GHz Pentium III (section 5.1)",
            ours="Timed in docs/benchmarks/dictionaries.md",
            verdict="not comparable",
            reason="The times belong to the paper's machine and code.",
            subject=_SUBJECT,
        ),
    ]
    return Outcome(findings=findings, data={"snr": snr})


EXPERIMENTS = (
    Experiment(key=ICA_KEY, title="Complete dictionaries: the comparison with ICA", run=_run_ica),
    Experiment(key="dictionaries-small", title="Table 1: the 20×30 dictionary", run=run_small),
    Experiment(key="dictionaries-large", title="Table 1 and Figure 2: the 64×128 dictionary", run=run_large),
)
