"""Subset selection in noise, beside scikit-learn's OMP and lasso."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.linear_model import LinearRegression, lars_path, orthogonal_mp

import focuss_core as fc
from focuss_core.arrays import Indices, Matrix, Vector
from focuss_core.experiments.estimates import mean_of
from focuss_core.experiments.subset_trials import Setting, against_omp
from focuss_core.problems import Problem

from . import harness

SIZE, FOLDS, SHUFFLES = 5, 10, 10
Row = tuple[str, ...]


def standard_problem(seed: int) -> Iterator[Row]:
    tally = against_omp(Setting(), 400, seed=seed)
    for name, measure, scale in (("Right columns", "right", 1), ("Clean error × 1000", "clean_error", 1000)):
        gap = mean_of(scale * tally.gaps(measure))
        ours, theirs = scale * tally.focuss(measure).mean(), scale * tally.omp(measure).mean()
        yield name, f"{ours:.2f}", f"{theirs:.2f}", gap.text(), f"{gap.value / gap.error:+.1f}"


def snr_range(seed: int) -> Iterator[Row]:
    tally = against_omp(Setting(p=0, rule="modified", snr_range=(15, 25)), 400, seed=seed)
    yield "Columns chosen", mean_of(tally.focuss("size")).text(), "about 5.5"
    yield "SNR of the mean error", f"{-10 * np.log10(tally.focuss('noisy_error').mean()):.1f} dB", "16.8 dB"


def _by_omp(A: Matrix, b: Vector) -> Indices:
    return np.flatnonzero(orthogonal_mp(A, b, n_nonzero_coefs=SIZE))


def _by_lasso(A: Matrix, b: Vector) -> Indices:
    """Of the lasso path's subsets of that size, return the one whose refit is closest."""
    coefficients = lars_path(A, b, method="lasso", max_iter=60)[2].T
    subsets = [np.flatnonzero(x) for x in coefficients if np.count_nonzero(x) == SIZE]
    return min(subsets, key=lambda subset: np.linalg.lstsq(A[:, subset], b)[1].sum())


def _peer(
    choose: Callable[[Matrix, Vector], Indices], standardize: bool, A: Matrix, b: Vector, new: Matrix
) -> Vector:
    centred = A - A.mean(axis=0)
    subset = choose(centred / np.linalg.norm(centred, axis=0) if standardize else centred, b - b.mean())
    return LinearRegression().fit(A[:, subset], b).predict(new[:, subset])


def _ours(A: Matrix, b: Vector, new: Matrix) -> Vector:
    return fc.select_subset(A, b, fc.Sparsity(SIZE), intercept=True).predict(new)


def held_out_rmse(
    predict: Callable[[Matrix, Vector, Matrix], Vector], A: Matrix, b: Vector, seed: int
) -> float:
    errors = [
        predict(A[fitted], b[fitted], A[held]) - b[held]
        for shuffle in range(SHUFFLES)
        for fitted, held in fc.CrossValidation(FOLDS, seed + shuffle).split(len(b))
    ]
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))


def real_tables(gasoline: Path) -> Iterator[tuple[str, Matrix, Vector]]:
    A, b = (fc.read_table(gasoline / name).values for name in ("A.csv", "y.csv"))
    yield "Gasoline, 60 × 401", A, b.ravel()
    A, b = load_diabetes(return_X_y=True, scaled=False)
    yield "Diabetes, 442 × 10", A, b


def parser(description: str | None) -> argparse.ArgumentParser:
    options = harness.parser(description)
    options.add_argument(
        "--gasoline", type=Path, help="a folder with the spectra in A.csv and octane in y.csv"
    )
    return options


def real_data(name: str, A: Matrix, b: Vector, seed: int) -> Row:
    peers = [
        min(held_out_rmse(partial(_peer, choose, scaled), A, b, seed) for scaled in (True, False))
        for choose in (_by_omp, _by_lasso)
    ]
    return name, *(f"{error:.4g}" for error in (held_out_rmse(_ours, A, b, seed), *peers))


def _told(problem: Problem) -> Vector:
    return fc.select_subset(problem.A, problem.b, fc.Discrepancy(problem.noise_std), history=False).x


def _omp_told(problem: Problem) -> Vector:
    return orthogonal_mp(problem.A, problem.b, tol=len(problem.b) * problem.noise_std**2)


def _on_all(select: Callable[[Problem], Vector], batch: list[Problem]) -> list[Vector]:
    return [select(problem) for problem in batch]


def speed(seed: int) -> Iterator[Row]:
    for m, n, r, count in ((20, 30, 7, 50), (200, 300, 20, 2), (2000, 100, 10, 2)):
        batch = [fc.problems.gaussian(m, n, r, snr_db=20, seed=seed + i) for i in range(count)]
        calls = {select.__name__: partial(_on_all, select, batch) for select in (_told, _omp_told)}
        ours, peer = (1e3 * seconds / count for seconds in harness.seconds(calls, repeats=3).values())
        yield f"{m} × {n}, r = {r}", f"{ours:,.2f} ms", f"{peer:,.2f} ms", f"{ours / peer:.2f}"
    (page,) = harness.seconds({"page": lambda: against_omp(Setting(), 100, seed=seed)}).values()
    yield "The page's 100 trials, OMP included", f"{page:.2f} s", "", ""


def main(options: argparse.Namespace) -> None:
    seed = options.seed
    header: Row = ("Measure", "FOCUSS", "OMP", "Difference", "In standard errors")
    harness.publish(options, "subsets-standard", header, standard_problem(seed))
    harness.publish(options, "subsets-range", ("Measure", "Ours", "The paper"), snr_range(seed))
    header = ("Problem", "`select_subset`", "scikit-learn's OMP", "Ratio")
    harness.publish(options, "subsets-speed", header, speed(seed))
    if options.gasoline is None:
        print("\nNo --gasoline folder was given, so the table on real data is left as it is.")
        return
    rows = [real_data(*table, seed) for table in real_tables(options.gasoline)]
    harness.publish(options, "subsets-real", ("Data", "FOCUSS", "OMP", "Refitted lasso"), rows)


if __name__ == "__main__":
    main(parser(__doc__).parse_args())
