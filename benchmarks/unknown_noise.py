"""`select_subset` when nothing is known of the noise, beside the tools that cross-validate."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from abess import LinearRegression as Abess
from skglm import MCPRegression
from sklearn.datasets import load_diabetes
from sklearn.linear_model import LassoCV, OrthogonalMatchingPursuitCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core.arrays import Matrix, Vector
from focuss_core.lengths import unit_columns

from . import harness

FOLDS, SHUFFLES = 10, 10
Row = tuple[str, ...]
Solver = Callable[[Matrix, Vector], Vector]


class Case(NamedTuple):
    """Unit columns, and r entries of ±U(0.5, 1.5) or, with `signs`, of ±1."""

    m: int
    n: int
    r: int
    snr_db: float
    trials: int
    signs: bool = False
    correlation: float = 0.0

    def __str__(self) -> str:
        notes = ", ±1" * self.signs + ", coherent" * bool(self.correlation)
        return f"{self.m} × {self.n:,}, r = {self.r}, {self.snr_db:g} dB{notes}"

    def draw(self, rng: np.random.Generator) -> tuple[Matrix, Vector, Vector]:
        A, x = rng.standard_normal((self.m, self.n)), np.zeros(self.n)
        for j in range(1, self.n):
            A[:, j] = self.correlation * A[:, j - 1] + (1 - self.correlation**2) ** 0.5 * A[:, j]
        A, sizes = unit_columns(A), 1 if self.signs else rng.uniform(0.5, 1.5, self.r)
        x[rng.choice(self.n, self.r, replace=False)] = rng.choice([-1, 1], self.r) * sizes
        noise_std = np.linalg.norm(A @ x) / self.m**0.5 * 10 ** (-self.snr_db / 20)
        return A, A @ x + noise_std * rng.standard_normal(self.m), x


CASES = [
    Case(20, 30, 5, 20, 200),
    Case(100, 400, 20, 30, 50, signs=True),
    Case(100, 400, 10, 10, 50),
    Case(100, 400, 10, 20, 50, correlation=0.9),
    Case(500, 2000, 50, 20, 12),
]


def _lasso(A: Matrix, b: Vector) -> Vector:
    return LassoCV(fit_intercept=False).fit(A, b).coef_


def _omp(A: Matrix, b: Vector) -> Vector:
    return OrthogonalMatchingPursuitCV(fit_intercept=False, max_iter=min(len(b) // 2, 100)).fit(A, b).coef_


def _mcp(A: Matrix, b: Vector) -> Vector:
    """Five folds over warm-started paths, on columns scaled as the penalty expects."""
    gain = len(b) ** 0.5
    A = np.asfortranarray(gain * A)
    alphas = np.abs(A.T @ b).max() / len(b) * np.geomspace(1, 0.02, 20)
    model, errors = MCPRegression(fit_intercept=False), np.zeros(len(alphas))
    for fitted, held in fc.CrossValidation().split(len(b)):
        path = model.path(np.asfortranarray(A[fitted]), b[fitted], alphas)[1]
        errors += ((A[held] @ path - b[held, None]) ** 2).sum(axis=0)
    return gain * model.path(A, b, alphas[: errors.argmin() + 1])[1][:, -1]


def _abess(A: Matrix, b: Vector) -> Vector:
    sizes = range(min(len(b) // 2, 100) + 1)
    return Abess(support_size=sizes, fit_intercept=False, ic_type="ebic").fit(A, b).coef_


SOLVERS: dict[str, Solver] = {
    "`InformationCriterion`": lambda A, b: fc.select_subset(A, b).x,
    "`CrossValidation`": lambda A, b: fc.select_subset(A, b, fc.CrossValidation()).x,
    "`LassoCV`": _lasso,
    "OMP-CV": _omp,
    "MCP": _mcp,
    "abess": _abess,
}


def measure(case: Case, seed: int) -> tuple[Vector, Vector]:
    """Return each solver's mean relative error, and its mean CPU time."""
    rng = np.random.default_rng(seed)
    errors, times = np.zeros((2, case.trials, len(SOLVERS)))
    for trial in range(case.trials):
        A, b, x = case.draw(rng)
        for k, solve in enumerate(SOLVERS.values()):
            start = time.process_time()
            found = solve(A, b)
            times[trial, k] = time.process_time() - start
            errors[trial, k] = np.linalg.norm(found - x) / np.linalg.norm(x)
    return errors.mean(axis=0), times.mean(axis=0)


def pure_noise(seed: int) -> Iterator[Row]:
    rng = np.random.default_rng(seed)
    for m, n, trials in ((20, 30, 200), (100, 400, 50)):
        draws = [(unit_columns(rng.standard_normal((m, n))), rng.standard_normal(m)) for _ in range(trials)]
        sizes = [np.mean([np.count_nonzero(solve(*draw)) for draw in draws]) for solve in SOLVERS.values()]
        yield f"{m} × {n}", *(f"{size:.2f}" for size in sizes)


def _by_rule(rule: fc.InformationCriterion | fc.CrossValidation, A: Matrix, b: Vector, new: Matrix) -> Vector:
    return fc.select_subset(A, b, rule, intercept=True).predict(new)


def _by_lasso(standardize: bool, A: Matrix, b: Vector, new: Matrix) -> Vector:
    return make_pipeline(StandardScaler(with_std=standardize), LassoCV()).fit(A, b).predict(new)


def real_data(name: str, A: Matrix, b: Vector, seed: int) -> Row:
    splits = [fold for k in range(SHUFFLES) for fold in fc.CrossValidation(FOLDS, seed + k).split(len(b))]
    predictors = [
        *(partial(_by_rule, rule) for rule in (fc.InformationCriterion(), fc.CrossValidation())),
        *(partial(_by_lasso, standardize) for standardize in (False, True)),
    ]
    errors = [
        np.concatenate([predict(A[fitted], b[fitted], A[held]) - b[held] for fitted, held in splits])
        for predict in predictors
    ]
    return name, *(f"{np.sqrt(np.mean(error**2)):.4g}" for error in errors)


def main(options: argparse.Namespace) -> None:
    results = {str(case): measure(case, options.seed) for case in CASES}
    header, lasso = ("Problem", *SOLVERS), list(SOLVERS).index("`LassoCV`")
    rows = [(name, *(f"{error:.3f}" for error in errors)) for name, (errors, _) in results.items()]
    harness.publish(options, "unknown-error", header, rows)
    rows = [
        (name, *(f"{ratio:.2f}" for ratio in times / times[lasso]), f"{1e3 * times[lasso]:,.0f} ms")
        for name, (_, times) in results.items()
    ]
    harness.publish(options, "unknown-time", (*header, "1 is"), rows)
    harness.publish(options, "unknown-null", header, pure_noise(options.seed))
    if options.gasoline is None:
        print("\nNo --gasoline folder was given, so the table on real data is left as it is.")
        return
    A, b = (fc.read_table(options.gasoline / name).values for name in ("A.csv", "y.csv"))
    diabetes = load_diabetes(scaled=False)
    rows = [
        real_data("Gasoline, 60 × 401", A, b.ravel(), options.seed),
        real_data("Diabetes, 442 × 10", diabetes.data, diabetes.target, options.seed),
    ]
    harness.publish(options, "unknown-real", ("Data", *header[1:4], "`LassoCV`, standardized"), rows)


if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument(
        "--gasoline", type=Path, help="a folder with the spectra in A.csv and octane in y.csv"
    )
    warnings.simplefilter("ignore")
    measure(CASES[0]._replace(trials=3), 0)  # Compiles the solvers, and loads the BLAS that is to be limited.
    with threadpool_limits(1):
        main(parser.parse_args())
