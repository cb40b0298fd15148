"""Dictionary learning beside SPAMS and scikit-learn. See docs/benchmarks/dictionaries.md."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core.experiments.dictionary_recovery import LARGE, SMALL, SQUARE, Setup, as_published
from focuss_core.experiments.dictionary_sources import SEPARATOR_NAMES, SWEEPS, separate
from focuss_core.experiments.estimates import mean_of

from . import chart, harness
from .learners import Learner, by_sklearn, by_spams, ours, score
from .spams_search import best_settings


@dataclass(frozen=True)
class Match:
    """A problem, and each peer's settings for it."""

    setup: Setup
    spams: Sequence[Mapping[str, Any]]
    sklearn: Mapping[str, Any]
    paper: str = ""
    sweeps: int = 500


# What `--search` found at 64×128 for each of these times.
CURVE_SECONDS = (0.15, 0.25, 0.4, 0.7, 1.5)
CURVE: list[dict[str, Any]] = [
    {"mode": 5, "lam": 0.05, "size": 64, "batches": 210},
    {"mode": 3, "lam": 6, "size": 16, "batches": 840},
    {"mode": 3, "lam": 6, "size": 16, "batches": 1600},
    {"mode": 2, "lam": 0.1, "size": 16, "batches": 1300},
    {"mode": 2, "lam": 0.15, "size": 16, "batches": 4300},
]
CASES = {
    "small": Match(
        SMALL,
        [
            {"mode": 2, "lam": 0.05, "size": 8, "batches": 3900},
            {"mode": 2, "lam": 0.05, "size": 32, "batches": 12000},
        ],
        {"lam": 0.1, "size": 10, "passes": 40},
        "96.2%, 84.7%",
    ),
    "large": Match(LARGE, [CURVE[3]], {"lam": 0.12, "size": 32, "passes": 4}, "99.5%, 94.6%"),
    "noisy": Match(
        replace(LARGE, snr_db=20),
        [CURVE[3]],
        {"lam": 0.12, "size": 32, "passes": 4},
    ),
    "square": Match(
        SQUARE,
        [{"mode": 2, "lam": 0.08, "size": 8, "batches": 3400}],
        {"lam": 0.1, "size": 10, "passes": 10},
        "28.3 dB",
        SWEEPS,
    ),
}


def named(name: str, settings: Mapping[str, Any]) -> str:
    return f"{name} ({', '.join(f'{key} {value}' for key, value in settings.items())})"


def learners(case: Match) -> Iterator[tuple[str, Learner]]:
    """Yield each learner with its name. Ours is first."""
    yield "`online`", ours
    yield "`online`, `focuss_steps=0`", partial(ours, focuss_steps=0)
    for settings in case.spams:
        yield named("SPAMS", settings), partial(by_spams, **settings)
    yield named("scikit-learn", case.sklearn), partial(by_sklearn, **case.sklearn)
    if case.paper:
        as_in_paper = partial(ours, method="cndl", **as_published("cndl", case.sweeps))
        yield f"`cndl`, as published (the paper: {case.paper})", as_in_paper


def quality(options: argparse.Namespace, key: str) -> None:
    case = CASES[key]
    entrants = list(learners(case))
    # The learners take turns on each seed, so that drift in the machine's speed hits all.
    scores = np.mean(
        [[score(run, case.setup, seed) for _, run in entrants] for seed in seeds(options)], axis=0
    )
    rows = [
        [
            name,
            f"{atoms:.1f}%",
            f"{codes:.1f}%",
            f"{snr:.1f}",
            f"{seconds:.2f}",
            f"{seconds / scores[0, 3]:.1f}×",
        ]
        for (name, _), (atoms, codes, snr, seconds) in zip(entrants, scores, strict=True)
    ]
    header = ["Learner", "Atoms", "Codes", "Source SNR, dB", "CPU s", "Time over `online`"]
    harness.publish(options, f"dictionaries-{key}", header, rows)


def curve(options: argparse.Namespace) -> None:
    """Measure the atoms found against the time taken, for short and long runs of both sides."""
    lengths: list[dict[str, Any]] = [{}, {"batches": 32}, {"batches": 128}]
    families: dict[str, tuple[Callable[..., Any], list[dict[str, Any]]]] = {
        "`online`": (ours, lengths),
        "`online`, `focuss_steps=0`": (partial(ours, focuss_steps=0), lengths),
        "SPAMS": (by_spams, CURVE),
    }
    entrants = [(name, run, settings) for name, (run, each) in families.items() for settings in each]
    scores = np.array(
        [
            [score(partial(run, **settings), LARGE, options.seed + trial) for _, run, settings in entrants]
            for trial in range(5 * options.trials)
        ]
    )
    rows, points = [], defaultdict(list)
    for (name, _, settings), (atoms, codes, _, times) in zip(
        entrants, scores.transpose(1, 2, 0), strict=True
    ):
        found = [
            mean_of(atoms).text(1, "%"),
            f"{np.sum(atoms == 100)} of {len(atoms)}",
            f"{codes.mean():.1f}%",
        ]
        cost = [f"{times.mean():.2f}", f"{times.mean() / scores[:, 0, 3].mean():.1f}×"]
        rows.append([named(name, settings) if settings else name, *found, *cost])
        points[name.replace("`", "")].append((times.mean(), atoms.mean()))
    header = ["Learner", "Atoms", "Runs with every atom", "Codes", "CPU s", "Time over `online`"]
    harness.publish(options, "dictionaries-curve", header, rows)
    if options.write:
        picture = chart.svg(points, "CPU seconds", "Atoms found, %", joined="SPAMS")
        (harness.DOCS / "dictionaries-curve.svg").write_text(picture, encoding="utf-8")


def scaling(options: argparse.Namespace) -> None:
    measured = []
    for setup in (LARGE, replace(LARGE, signals=100_000)):
        call = partial(ours, setup.draw(options.seed).Y, setup.n, setup.r[1], options.seed)
        atoms, codes, _, seconds = np.mean([score(ours, setup, seed) for seed in seeds(options)], axis=0)
        peer = score(partial(by_spams, **CURVE[3]), setup, options.seed)[3]
        measured.append((setup.signals, atoms, codes, seconds, harness.peak_bytes(call) / 1e6, peer))
    rows = [
        [f"{count:,}", f"{atoms:.1f}%", f"{codes:.1f}%", f"{seconds:.2f}", f"{megabytes:.0f}", f"{peer:.2f}"]
        for count, atoms, codes, seconds, megabytes, peer in measured
    ]
    growth = np.divide(measured[1], measured[0])
    rows.append(["Ratio", "", "", *(f"{ratio:.1f}×" for ratio in growth[3:])])
    header = ["Signals", "Atoms", "Codes", "CPU s", "Peak MB", "SPAMS, CPU s"]
    harness.publish(options, "dictionaries-scaling", header, rows)


def more_atoms(options: argparse.Namespace) -> None:
    """Measure the growth from 128 atoms to 1,280, and that of the work: the signals coded, times the atoms."""
    rows, r = [], 5
    for count in (20, 100, 1000, 10_000):
        pair = [Setup(64, n, count, (r, r)).draw(options.seed) for n in (128, 1280)]
        calls = [partial(fc.sparse_code, each.atoms, each.Y, n_nonzero=r, workers=1) for each in pair]
        rows.append([f"`sparse_code`, {count:,} signals", "10.0×", *_growth(*calls, repeats=7)])
    runs = [
        partial(fc.learn_dictionary, each.Y, len(each.codes), n_nonzero=r, seed=options.seed, workers=1)
        for each in pair
    ]
    few, many = (learned.history[-1].passes * len(learned.codes) for learned in (run() for run in runs))
    rows.append([f"`learn_dictionary`, {count:,} signals", f"{many / few:.1f}×", *_growth(*runs, repeats=1)])
    header = ["Ten times the atoms", "Work", "Time", "Memory", "CPU s at 1,280", "Peak MB at 1,280"]
    harness.publish(options, "dictionaries-atoms", header, rows)


def _growth(small: Callable[[], object], large: Callable[[], object], *, repeats: int) -> list[str]:
    short, long = harness.seconds(
        {"small": small, "large": large}, repeats=repeats, warm=repeats > 1
    ).values()
    few, many = harness.peak_bytes(small), harness.peak_bytes(large)
    return [f"{long / short:.1f}×", f"{many / few:.1f}×", f"{long:.2g}", f"{many / 1e6:.3g}"]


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
    tables |= {"curve": curve, "scaling": scaling, "atoms": more_atoms, "ica": ica}
    parser = harness.parser(__doc__)
    parser.add_argument(
        "--trials", type=int, default=4, help="the number of seeds, and a fifth of the curve's; default: 4"
    )
    parser.add_argument("--only", nargs="+", choices=list(tables), default=list(tables))
    parser.add_argument(
        "--search", choices=list(CASES), help="only print SPAMS's best settings for this problem"
    )
    parser.add_argument("--seconds", type=float, nargs="+", default=CURVE_SECONDS, help="the search's times")
    options = parser.parse_args()
    # Compiles our kernels and loads every BLAS, since only a loaded one can be limited.
    for _, learner in learners(replace(CASES["square"], sklearn={"lam": 0.1, "size": 16, "passes": 1})):
        score(learner, Setup(6, 8, 100, (2, 2)), 0)
    with threadpool_limits(1):
        if options.search:
            for seconds in options.seconds:
                print(seconds, best_settings(CASES[options.search].setup, seconds), flush=True)
            return
        for name in options.only:
            tables[name](options)


if __name__ == "__main__":
    main()
