"""The solvers beside SPAMS, SciPy's linprog, scikit-learn's OMP and PyLops' irls."""

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pylops
import spams
from scipy.optimize import linprog
from sklearn.linear_model import orthogonal_mp
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core import problems
from focuss_core.arrays import Matrix, Vector
from focuss_core.problems import Problem

from . import harness

Solve = Callable[[Matrix, Vector], Vector]


def linear_program(A: Matrix, b: Vector) -> Vector:
    n = A.shape[1]
    parts = linprog(np.ones(2 * n), A_eq=np.hstack([A, -A]), b_eq=b).x
    return np.zeros(n) if parts is None else parts[:n] - parts[n:]


def scikit_omp(A: Matrix, b: Vector) -> Vector:
    with warnings.catch_warnings():
        # It warns when it runs out of independent columns.
        warnings.simplefilter("ignore", RuntimeWarning)
        return orthogonal_mp(A, b, tol=1e-20)


def pylops_irls(A: Matrix, b: Vector) -> Vector:
    operator = pylops.MatrixMult(A, dtype=A.dtype)
    return pylops.optimization.sparsity.irls(
        operator, b, nouter=500, epsI=0, tolIRLS=1e-8, kind="model",
        atol=1e-11, btol=1e-11, conlim=0, iter_lim=400,
    )[0]  # fmt: skip


SOLVERS: dict[str, Solve] = {
    "recover": lambda A, b: fc.recover(A, b).x,
    "linprog": linear_program,
    "scikit-learn's OMP": scikit_omp,
    "PyLops' irls": pylops_irls,
}
# Those two peers take no complex data, so ours stand in.
COMPLEX_SOLVERS: dict[str, Solve] = SOLVERS | {
    "linprog": lambda A, b: fc.basis_pursuit(A, b).x,
    "scikit-learn's OMP": lambda A, b: fc.omp(A, b).x,
}


class Case(NamedTuple):
    name: str
    draw: Callable[..., Problem]
    trials: tuple[int, int, int, int]
    """For each of `SOLVERS`. The slow ones get the first few of the same problems."""
    timed_against: str = ""
    """The peer, if any, over whose time ours is given."""


CASES = (
    Case("20×30, r = 7", partial(problems.gaussian, 20, 30, 7), (1000, 300, 1000, 20), "linprog"),
    Case("20×30, r = 10", partial(problems.gaussian, 20, 30, 10), (1000, 300, 1000, 10)),
    Case("64×128, r = 32", partial(problems.gaussian, 64, 128, 32), (300, 100, 300, 1)),
    Case("64×128, r = 26, ±1", partial(problems.gaussian, 64, 128, 26, signs=True), (300, 100, 300, 4)),
    Case("128×256, r = 56", partial(problems.gaussian, 128, 256, 56), (200, 50, 200, 1), "linprog"),
    Case("500×2,000, r = 90", partial(problems.gaussian, 500, 2000, 90), (100, 1, 100, 0), "scikit-learn's OMP"),
    Case("[I, Hadamard] 16×32, r = 7", problems.spikes_and_hadamard, (1000, 300, 1000, 20)),
    Case("12 sensors, two sources 4° apart", problems.sensor_array, (300, 40, 300, 10)),
    Case("5 spikes in 64 samples, σ = 3", problems.blurred_spikes, (300, 100, 300, 3)),
)  # fmt: skip
PASSES = (
    "the greedy pass",
    "annealing",
    "FOCUSS at p = 0",
    "shaken annealing",
    "a random restart at p = 0.5",
)
PLAIN_P = (0.5, 0.8)


def recovery_row(case: Case, rng: np.random.Generator) -> list[str]:
    """Each problem goes to each solver in turn, so that drift in the machine's speed hits all."""
    exact: dict[str, list[bool]] = {name: [] for name in SOLVERS}
    times: dict[str, list[float]] = {name: [] for name in SOLVERS}
    for trial in range(max(case.trials)):
        problem = case.draw(seed=rng)
        solvers = COMPLEX_SOLVERS if np.iscomplexobj(problem.A) else SOLVERS
        for (name, solve), trials in zip(solvers.items(), case.trials, strict=True):
            if trial < trials:
                start = time.process_time()
                x = solve(problem.A, problem.b)
                times[name].append(time.process_time() - start)
                exact[name].append(problem.is_recovered_by(x))
    cells = [
        f"{np.mean(hits):.1%} of {len(hits)}, {_ms(np.mean(times[name]))}" if hits else "not run"
        for name, hits in exact.items()
    ]
    ratio = ""
    if peer := case.timed_against:
        ratio = f"{np.mean(times['recover']) / np.mean(times[peer]):.3f} of {peer}"
    return [case.name, *cells, ratio]


def recovery(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(options.seed)
    # Noise leaves no sparse solution, so `recover` warms up every one of its passes.
    for solvers, draw in ((SOLVERS, problems.gaussian), (COMPLEX_SOLVERS, problems.sensor_array)):
        problem = draw(snr_db=10)
        for solve in solvers.values():
            solve(problem.A, problem.b)
    with threadpool_limits(1):
        rows = [recovery_row(case, rng) for case in CASES]
    harness.publish(options, "recover", ["Problem", *SOLVERS, "recover's time"], rows)


def passes_row(case: Case, rng: np.random.Generator) -> list[str]:
    """Count which pass earns each of `recover`'s successes, and what plain FOCUSS gets alone."""
    exact: Counter[str | float] = Counter()
    for _ in range(trials := max(case.trials)):
        problem = case.draw(seed=rng)
        best = fc.recover(problem.A, problem.b)
        exact[best.found_by] += problem.is_recovered_by(best.x)
        for p in PLAIN_P if problem.A.size < 10**5 else ():
            exact[p] += problem.is_recovered_by(fc.focuss(problem.A, problem.b, p, history=False).x)
    shares = {key: f"{count / trials:.1%}" for key, count in exact.items()}
    return [
        case.name,
        *(shares.get(name, "") for name in PASSES),
        *(shares.get(p, "not run") for p in PLAIN_P),
    ]


def passes(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(options.seed)
    with threadpool_limits(1):
        rows = [passes_row(case, rng) for case in CASES]
    header = ["Problem", *(f"By {name}" for name in PASSES), *(f"`focuss` alone, p = {p:g}" for p in PLAIN_P)]
    harness.publish(options, "recover-passes", header, rows)


def one_problem(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(options.seed)
    drawn = [problems.gaussian(seed=rng) for _ in range(100)]

    def on_all(solve: Callable[[Matrix, Vector], object]) -> Callable[[], object]:
        return lambda: [solve(problem.A, problem.b) for problem in drawn]

    ours = "`focuss`, p = 0.5, with its history"
    times = harness.seconds({ours: on_all(fc.focuss), "`linprog`": on_all(linear_program)})
    rows = [
        [name, _ms(seconds / len(drawn)), f"{seconds / times['`linprog`']:.3f}"]
        for name, seconds in times.items()
    ]
    harness.publish(options, "focuss", ["Solver", "Time", "Over linprog's"], rows)


def signals(count: int, rng: np.random.Generator) -> tuple[Matrix, Matrix, Matrix]:
    """Return A (64×128), codes with 10 to 15 Gaussian entries, and their signals, in Fortran order."""
    A = np.asfortranarray(problems.gaussian(64, 128, seed=rng).A)
    active = rng.permuted(np.arange(128) < rng.integers(10, 16, (count, 1)), axis=1)
    X = (active * rng.standard_normal(active.shape)).T
    return A, X, np.asfortranarray(A @ X)


def coding(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(options.seed)
    A, X, Y = signals(10_000, rng)
    code = partial(fc.sparse_code, A, Y, workers=1)
    greedy, omp, lasso = "`sparse_code`: at λ = 0, the greedy start alone", "SPAMS `omp`", "SPAMS `lasso`"
    calls: dict[str, Callable[[], Any]] = {
        greedy: code,
        "Greedy start + FOCUSS, λ = 1e-10": partial(code, lam=1e-10),
        omp: partial(spams.omp, Y, A, L=32, eps=1e-13, numThreads=1),
        lasso: partial(spams.lasso, Y, A, lambda1=1e-8, mode=2, numThreads=1),
    }
    times = harness.seconds(calls)
    results = {name: call() for name, call in calls.items()}
    dense = "Minimum-norm start, p = 0.5"
    times |= harness.seconds(
        {dense: lambda: results.update({dense: code(start="minimum-norm")})}, repeats=1, warm=False
    )
    rows = [
        [
            name,
            f"{_exact_share(results[name], X):.2%}",
            _ms(seconds),
            f"{seconds / times[omp]:.2f}",
            f"{seconds / times[lasso]:.2f}",
        ]
        for name, seconds in times.items()
    ]
    header = ["10,000 signals, one thread", "Exact", "Time", "Over SPAMS omp", "Over SPAMS lasso"]
    harness.publish(options, "sparse-code", header, rows)
    harness.publish(options, "sparse-code-scaling", ["Measure", "Result"], _scaling(code, rng))


def _scaling(code: Callable[..., Matrix], rng: np.random.Generator) -> Sequence[Sequence[str]]:
    A, X, Y = signals(100_000, rng)
    many = partial(fc.sparse_code, A, Y, workers=1)
    # A short run often slips between the machine's busy spells, so ten of them are timed together.
    times = harness.seconds({"few": lambda: [code().shape for _ in range(10)], "many": many}, repeats=9)
    wall = harness.seconds({"one": code, "two": partial(code, workers=2)}, repeats=9, clock=time.perf_counter)
    return [
        ["100,000 signals: exact", f"{_exact_share(many(), X):.2%}"],
        ["100,000 signals: time over that of 10,000", f"{10 * times['many'] / times['few']:.1f}"],
        ["100,000 signals: peak memory over the result's", f"{harness.peak_bytes(many) / X.nbytes:.2f}"],
        ["10,000 signals on two threads", f"{_ms(wall['two'])}, {wall['one'] / wall['two']:.2f}× as fast"],
    ]


def _exact_share(codes: Any, X: Matrix) -> float:
    errors = np.linalg.norm((codes.toarray() if hasattr(codes, "toarray") else codes) - X, axis=0)
    return float(np.mean(errors <= 1e-6 * np.linalg.norm(X, axis=0)))


def _ms(seconds: Any) -> str:
    return f"{float(f'{1e3 * seconds:.3g}'):,g} ms"


PARTS = {"coding": coding, "focuss": one_problem, "recover": recovery, "passes": passes}

if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part")
    arguments = parser.parse_args()
    for key, part in PARTS.items():
        if arguments.only in (None, key):
            part(arguments)
