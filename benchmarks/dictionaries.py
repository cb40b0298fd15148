"""Dictionary learning beside SPAMS and scikit-learn. See docs/benchmarks/dictionaries.md."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import spams
from sklearn.decomposition import MiniBatchDictionaryLearning
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core.arrays import Matrix
from focuss_core.experiments.dictionary_recovery import LARGE, SMALL, SQUARE, Setup, as_published
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES, SWEEPS, separate
from focuss_core.learning import match_atoms, source_snr

from . import harness

# From the signals, the number of atoms, the most nonzeros and a seed, to atoms and codes.
Learner = Callable[[Matrix, int, int, int], tuple[Matrix, Matrix]]


def ours(Y: Matrix, n: int, r: int, seed: int, **settings: Any) -> tuple[Matrix, Matrix]:
    learned = fc.learn_dictionary(Y, n, n_nonzero=r, seed=seed, workers=1, **settings)
    return learned.atoms, learned.codes


def by_spams(
    Y: Matrix, n: int, r: int, seed: int, *, lam: float, size: int, batches: int
) -> tuple[Matrix, Matrix]:
    norms = np.linalg.norm(Y, axis=0)
    signals = np.asfortranarray(Y / norms)
    atoms = spams.trainDL(
        signals, K=n, lambda1=lam, batchsize=size, iter=batches, numThreads=1, verbose=False
    )
    return atoms, spams.omp(signals, atoms, L=r, eps=1e-6, numThreads=1).toarray() * norms


def by_sklearn(
    Y: Matrix, n: int, r: int, seed: int, *, lam: float, size: int, passes: int
) -> tuple[Matrix, Matrix]:
    norms = np.linalg.norm(Y, axis=0)
    signals = np.ascontiguousarray((Y / norms).T)
    model = MiniBatchDictionaryLearning(
        n, alpha=lam, batch_size=size, max_iter=passes, fit_algorithm="cd", dict_init=signals[:n].copy(), tol=0,
        max_no_improvement=None, transform_n_nonzero_coefs=r, random_state=seed,
    )  # fmt: skip
    with warnings.catch_warnings():
        # Its OMP warns at each signal that needs fewer than r atoms.
        warnings.simplefilter("ignore")
        codes = model.fit(signals).transform(signals)
    return model.components_.T, codes.T * norms


@dataclass(frozen=True)
class Match:
    """A problem, its targets, and the cheapest settings found at which each peer meets them or comes nearest."""

    setup: Setup
    target: str
    spams: Mapping[str, Any]
    sklearn: Mapping[str, Any]
    paper: str = ""
    sweeps: int = 500


CASES = {
    "small": Match(
        SMALL,
        "98% of atoms, 90% of codes",
        {"lam": 0.05, "size": 32, "batches": 12000},
        {"lam": 0.1, "size": 10, "passes": 40},
        "near 96.2%, 84.7%",
    ),
    "large": Match(
        LARGE,
        "99.5% of atoms, 99% of codes; SPAMS ≥ 3× (aim 10×)",
        {"lam": 0.15, "size": 32, "batches": 3000},
        {"lam": 0.12, "size": 32, "passes": 4},
        "near 99.5%, 94.6%",
    ),
    "noisy": Match(
        replace(LARGE, snr_db=20),
        "98% of atoms",
        {"lam": 0.12, "size": 32, "batches": 1500},
        {"lam": 0.12, "size": 32, "passes": 4},
    ),
    "square": Match(
        SQUARE,
        "source SNR above 45 dB",
        {"lam": 0.03, "size": 32, "batches": 5000},
        {"lam": 0.1, "size": 10, "passes": 10},
        "near 28.3 dB",
        SWEEPS,
    ),
}


def learners(case: Match) -> Iterator[tuple[str, Learner, str]]:
    """Yield each learner's name, the learner and its target. Ours is first."""
    yield "`online`", ours, case.target
    yield "`online`, `focuss_steps=0`", partial(ours, focuss_steps=0), ""
    for name, peer, settings in (("SPAMS", by_spams, case.spams), ("scikit-learn", by_sklearn, case.sklearn)):
        text = ", ".join(f"{key} {value}" for key, value in settings.items())
        yield f"{name} ({text})", partial(peer, **settings), ""
    if case.paper:
        yield (
            "`cndl`, as published",
            partial(ours, method="cndl", **as_published("cndl", case.sweeps)),
            case.paper,
        )


def score(learner: Learner, setup: Setup, seed: int) -> tuple[float, float, float, float]:
    """Return the per cent of atoms and of codes matched, the source SNR and the CPU seconds."""
    hidden = setup.draw(seed)
    start = time.process_time()
    atoms, codes = learner(hidden.Y, setup.n, setup.r[1], seed)
    seconds = time.process_time() - start
    matching = match_atoms(hidden.atoms, atoms)
    matched = matching.atoms_matched / setup.n, matching.codes_matched(hidden.codes, codes) / setup.signals
    return 100 * matched[0], 100 * matched[1], float(source_snr(hidden.codes, codes).mean()), seconds


def quality(options: argparse.Namespace, key: str) -> None:
    case = CASES[key]
    entrants = list(learners(case))
    # The learners take turns on each seed, so that drift in the machine's speed hits all.
    scores = np.mean(
        [[score(run, case.setup, seed) for _, run, _ in entrants] for seed in seeds(options)], axis=0
    )
    rows = [
        [
            name,
            f"{atoms:.1f}%",
            f"{codes:.1f}%",
            f"{snr:.1f}",
            f"{seconds:.2f}",
            f"{seconds / scores[0, 3]:.1f}×",
            goal,
        ]
        for (name, _, goal), (atoms, codes, snr, seconds) in zip(entrants, scores, strict=True)
    ]
    header = ["Learner", "Atoms", "Codes", "Source SNR, dB", "CPU s", "Time over `online`", "Target"]
    harness.publish(options, f"dictionaries-{key}", header, rows)


def scaling(options: argparse.Namespace) -> None:
    measured = []
    for setup in (LARGE, replace(LARGE, signals=100_000)):
        call = partial(ours, setup.draw(options.seed).Y, setup.n, setup.r[1], options.seed)
        atoms, codes, _, seconds = np.mean([score(ours, setup, seed) for seed in seeds(options)], axis=0)
        peer = score(partial(by_spams, **CASES["large"].spams), setup, options.seed)[3]
        measured.append((setup.signals, atoms, codes, seconds, harness.peak_bytes(call) / 1e6, peer))
    rows = [
        [f"{count:,}", f"{atoms:.1f}%", f"{codes:.1f}%", f"{seconds:.2f}", f"{megabytes:.0f}", f"{peer:.2f}"]
        for count, atoms, codes, seconds, megabytes, peer in measured
    ]
    growth = np.divide(measured[1], measured[0])
    rows.append(["Ratio (target: at most 10×)", "", "", *(f"{ratio:.1f}×" for ratio in growth[3:])])
    header = ["Signals", "Atoms", "Codes", "CPU s", "Peak MB", "SPAMS, CPU s"]
    harness.publish(options, "dictionaries-scaling", header, rows)


def ica(options: argparse.Namespace) -> None:
    Y = SQUARE.draw(options.seed).Y
    calls = {
        name: partial(separate, Y, 4, method, seed=options.seed) for method, name in SEPARATOR_NAMES.items()
    }
    rows = [[name, f"{seconds:.3f}"] for name, seconds in harness.seconds(calls, repeats=3).items()]
    harness.publish(options, "dictionaries-ica", ["Method", "CPU s"], rows)


def seeds(options: argparse.Namespace) -> range:
    return range(options.seed, options.seed + options.trials)


def main() -> None:
    tables: dict[str, Callable[[argparse.Namespace], None]] = {
        key: partial(quality, key=key) for key in CASES
    }
    tables |= {"scaling": scaling, "ica": ica}
    parser = harness.parser(__doc__)
    parser.add_argument("--trials", type=int, default=4, help="the number of seeds; default: 4")
    parser.add_argument("--only", nargs="+", choices=list(tables), default=list(tables))
    options = parser.parse_args()
    # Compiles our kernels and loads every BLAS, which must happen before it can be limited.
    for _, learner, _ in learners(replace(CASES["square"], sklearn={"lam": 0.1, "size": 16, "passes": 1})):
        score(learner, Setup(6, 8, 100, (2, 2)), 0)
    with threadpool_limits(1):
        for name in options.only:
            tables[name](options)


if __name__ == "__main__":
    main()
