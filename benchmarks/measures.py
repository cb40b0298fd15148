"""Recovery by descent on each measure, and the time of a Schur check."""

from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

import focuss_core as fc
from focuss_core.experiments.estimates import percent_of
from focuss_core.experiments.measure_race import RUNNERS, race
from focuss_core.experiments.trials import Run
from focuss_core.measures.measure import Function

from . import harness

TRIALS = 400
MEASURES = ("ratio", "half", "shannon1")
VARIANTS: dict[str, dict[str, Any]] = {
    "Safe (default)": {},
    "Safe, no exchanges": {"exchanges": 0},
    "Rule (39)": {"rule": "alternating"},
    "Rule (34)": {"rule": "orthant"},
}
CHECKED: dict[str, Function] = {
    "d_0.5": fc.diversity_measure("lp", p=0.5),
    "2-normalized Rényi entropy, p = 0.5": fc.diversity_measure("renyi", p=0.5, norm=2),
    "2-normalized d_0.6": fc.diversity_measure("lp", p=0.6, norm=2),
    "The formula `sum(log(1 + abs(x)))`": fc.diversity_measure("formula", text="sum(log(1 + abs(x)))"),
    "A Python function": lambda x: np.sum(np.sqrt(np.abs(x) / np.sum(np.abs(x)))),
}


def recovery(options: Namespace) -> None:
    results = race(
        [RUNNERS[key][1] for key in MEASURES], VARIANTS, 7, TRIALS, Run(seed=options.seed)
    ).values()
    rows = []
    for index, key in enumerate(MEASURES):
        rates = [percent_of(fields["exact"][index]).text(1, "%") for fields in results]
        faulty = sum(int(fields["faulty"][index].sum()) for fields in results)
        rows.append([RUNNERS[key][0], *rates, faulty])
    harness.publish(options, "measures-recovery", ["Measure", *VARIANTS, "Faulty runs"], rows)


def check_times(options: Namespace) -> None:
    rows = []
    for name, measure in CHECKED.items():
        calls = {
            str(n): partial(fc.check_schur_concavity, measure, n, seed=options.seed) for n in (3, 10, 100)
        }
        times = [f"{1000 * seconds:.0f} ms" for seconds in harness.seconds(calls).values()]
        rows.append([name, "yes" if calls["10"]().violated else "no", *times])
    header = ["Measure", "Violated", "n = 3", "n = 10", "n = 100"]
    harness.publish(options, "measures-checks", header, rows)


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    recovery(options)
    check_times(options)


if __name__ == "__main__":
    main()
