"""Many snapshots that share their support, beside sparse Bayesian learning and simultaneous OMP."""

import argparse
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import MultiTaskLassoCV
from threadpoolctl import threadpool_limits

import focuss_core as fc
from focuss_core.arrays import Matrix
from focuss_core.lengths import row_sizes, support_of, unit_columns
from focuss_core.linear.system import System
from focuss_core.solvers.joint_pursuit import pursue_jointly

from . import harness
from .sbl import sbl

M, N, TRIALS = 20, 30, 500


class Draw(NamedTuple):
    A: Matrix
    B: Matrix
    X: Matrix
    r: int
    noise_std: float


def draw(rng: np.random.Generator, r: int, snapshots: int, snr_db: float) -> Draw:
    A, X = unit_columns(rng.standard_normal((M, N))), np.zeros((N, snapshots))
    X[rng.choice(N, r, replace=False)] = rng.standard_normal((r, snapshots))
    noise_std = float(np.sqrt(np.mean((A @ X) ** 2))) * 10 ** (-snr_db / 20)
    return Draw(A, A @ X + noise_std * rng.standard_normal((M, snapshots)), X, r, noise_std)


def _greedy(given: Draw, rank_aware: bool) -> Matrix:
    system = System.of(given.A, given.B, snapshots=True)
    chosen = pursue_jointly(system, M if rank_aware else given.r, rank_aware=rank_aware)
    return system.to_caller(system.least_squares(chosen))


def _largest(X: Matrix, r: int) -> Matrix:
    return X * (row_sizes(X) >= np.sort(row_sizes(X))[-r])[:, None]


Solvers = dict[str, Callable[[Draw], Matrix]]
EXACT: Solvers = {
    "`recover`": lambda given: fc.recover(given.A, given.B).x,
    "M-FOCUSS, p = 0.8": lambda given: fc.focuss(given.A, given.B, 0.8).x,
    "SBL": lambda given: sbl(given.A, given.B),
    "Rank-aware greedy": lambda given: _greedy(given, rank_aware=True),
}
NOISY: Solvers = {
    "`select_subset`, told nothing": lambda given: fc.select_subset(given.A, given.B).x,
    "SBL, told σ and r": lambda given: _largest(sbl(given.A, given.B, given.noise_std, tol=1e-3), given.r),
    "Simultaneous OMP, told r": lambda given: _greedy(given, rank_aware=False),
    "`MultiTaskLassoCV`, told r": lambda given: _largest(
        MultiTaskLassoCV(fit_intercept=False, alphas=20, tol=1e-3).fit(given.A, given.B).coef_.T, given.r
    ),
}


def row(solvers: Solvers, r: int, snapshots: int, snr_db: float, seed: int) -> list[str]:
    rng, cells = np.random.default_rng(seed), [f"r = {r}, L = {snapshots}"]
    draws = [draw(rng, r, snapshots, snr_db) for _ in range(TRIALS)]
    for solve in solvers.values():
        solve(draws[0])
        with threadpool_limits(1):
            start = time.process_time()
            found = [solve(given) for given in draws]
            seconds = (time.process_time() - start) / TRIALS
        right = [
            np.array_equal(support_of(X), support_of(given.X))
            if given.noise_std
            else np.linalg.norm(X - given.X) <= 1e-4 * np.linalg.norm(given.X)
            for X, given in zip(found, draws, strict=True)
        ]
        cells.append(f"{np.mean(right):.1%} in {1e3 * seconds:.1f} ms")
    return cells


def main(options: argparse.Namespace) -> None:
    rows = [row(EXACT, *case, np.inf, options.seed) for case in ((10, 3), (14, 3), (14, 5), (17, 8))]
    harness.publish(options, "snapshots-exact", ("Problem", *EXACT), rows)
    rows = [row(NOISY, *case, 20, options.seed) for case in ((7, 3), (10, 5), (13, 10))]
    harness.publish(options, "snapshots-noisy", ("Problem", *NOISY), rows)


if __name__ == "__main__":
    main(harness.parser(__doc__).parse_args())
