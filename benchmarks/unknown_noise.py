"""`select_subset` when nothing is known of the noise, beside the tools that cross-validate."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from abess import LinearRegression as Abess
from skglm import MCPRegression
from sklearn.linear_model import LassoCV, OrthogonalMatchingPursuitCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core.arrays import Matrix, Vector
from focuss_core.lengths import unit_columns

from . import harness
from .subsets import Row, held_out_rmse, parser, real_tables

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
    Case(1000, 100, 10, 0, 50),
]


def _lasso(A: Matrix, b: Vector) -> Vector:
    return LassoCV(fit_intercept=False).fit(A, b).coef_


def _omp(A: Matrix, b: Vector, most: int | None) -> Vector:
    return OrthogonalMatchingPursuitCV(fit_intercept=False, max_iter=most).fit(A, b).coef_


def _mcp(A: Matrix, b: Vector, gamma: float, floor: float) -> Vector:
    """Five folds over warm-started paths, on columns scaled as the penalty expects."""
    gain = len(b) ** 0.5
    A = np.asfortranarray(gain * A)
    alphas = np.abs(A.T @ b).max() / len(b) * np.geomspace(1, floor, 20)
    model, errors = MCPRegression(gamma=gamma, fit_intercept=False), np.zeros(len(alphas))
    for fitted, held in fc.CrossValidation().split(len(b)):
        path = model.path(np.asfortranarray(A[fitted]), b[fitted], alphas)[1]
        errors += ((A[held] @ path - b[held, None]) ** 2).sum(axis=0)
    return gain * model.path(A, b, alphas[: errors.argmin() + 1])[1][:, -1]


def _abess(A: Matrix, b: Vector, **settings: object) -> Vector:
    """Its threshold for an exchange is absolute, and stops the search early unless b is large."""
    return Abess(fit_intercept=False, **settings).fit(A, 1e3 * b).coef_ / 1e3


def settings(m: int, r: int) -> dict[str, list[Solver]]:
    """Return each solver's variants, of which some use a hint at r."""
    most = min(m // 2, 100)
    return {
        "`InformationCriterion`": [lambda A, b: fc.select_subset(A, b).x],
        "`CrossValidation`": [lambda A, b: fc.select_subset(A, b, fc.CrossValidation()).x],
        "`LassoCV`": [_lasso],
        "OMP-CV": [partial(_omp, most=size) for size in (None, most, max(2 * r, 5))],
        "MCP": [partial(_mcp, gamma=3, floor=0.02), partial(_mcp, gamma=10, floor=0.005)],
        "abess": [
            partial(_abess, ic_type="gic", path_type="gs", s_max=most),
            *(partial(_abess, ic_type=name, support_size=range(most + 1)) for name in ("ebic", "gic")),
        ],
    }


def measure(case: Case, seed: int) -> tuple[Vector, Vector]:
    """Return each solver's mean relative error and CPU time, for its quickest variant near its least error."""
    rng, solvers = np.random.default_rng(seed), settings(case.m, case.r)
    means = {name: np.zeros((len(variants), 2)) for name, variants in solvers.items()}
    for _ in range(case.trials):
        A, b, x = case.draw(rng)
        for name, variants in solvers.items():
            for mean, solve in zip(means[name], variants, strict=True):
                start = time.process_time()
                error = np.linalg.norm(solve(A, b) - x) / np.linalg.norm(x)
                mean += np.array([error, time.process_time() - start]) / case.trials
    accurate = (rows[rows[:, 0] <= 1.02 * rows[:, 0].min()] for rows in means.values())
    errors, times = np.transpose([rows[rows[:, 1].argmin()] for rows in accurate])
    return errors, times


def pure_noise(seed: int) -> Iterator[Row]:
    rng = np.random.default_rng(seed)
    for m, n, trials in ((20, 30, 200), (100, 400, 50)):
        draws = [(unit_columns(rng.standard_normal((m, n))), rng.standard_normal(m)) for _ in range(trials)]
        sizes = [
            min(np.mean([np.count_nonzero(solve(*draw)) for draw in draws]) for solve in variants)
            for variants in settings(m, 0).values()
        ]
        yield f"{m} × {n}", *(f"{size:.2f}" for size in sizes)


def _by_rule(rule: fc.InformationCriterion | fc.CrossValidation, A: Matrix, b: Vector, new: Matrix) -> Vector:
    return fc.select_subset(A, b, rule, intercept=True).predict(new)


def _by_lasso(standardize: bool, A: Matrix, b: Vector, new: Matrix) -> Vector:
    return make_pipeline(StandardScaler(with_std=standardize), LassoCV()).fit(A, b).predict(new)


def real_data(name: str, A: Matrix, b: Vector, seed: int) -> Row:
    predictors = [
        *(partial(_by_rule, rule) for rule in (fc.InformationCriterion(), fc.CrossValidation())),
        *(partial(_by_lasso, standardize) for standardize in (False, True)),
    ]
    return name, *(f"{held_out_rmse(predict, A, b, seed):.4g}" for predict in predictors)


def main(options: argparse.Namespace) -> None:
    results = {str(case): measure(case, options.seed) for case in CASES}
    names = list(settings(0, 0))
    header, lasso = ("Problem", *names), names.index("`LassoCV`")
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
    rows = [real_data(*table, options.seed) for table in real_tables(options.gasoline)]
    harness.publish(options, "unknown-real", ("Data", *header[1:4], "`LassoCV`, standardized"), rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    measure(CASES[0]._replace(trials=3), 0)  # Compiles the solvers, and loads the BLAS that is to be limited.
    with threadpool_limits(1):
        main(parser(__doc__).parse_args())
