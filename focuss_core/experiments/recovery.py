"""How often a solver recovers the generating vector of a Gaussian problem."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .. import problems
from ..arrays import ArrayLike, Indices, Matrix, Vector
from ..display import Result
from ..progress import OnProgress
from ..solvers import Solution, anneal, basis_pursuit, focuss, minimum_norm, omp, recover
from ..validation import as_choice, as_count, as_number, as_vector
from .trials import run_grid

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")


@dataclass(frozen=True)
class Solver:
    """A solver that needs only A and b, and perhaps p."""

    label: str
    function: Callable[..., Solution]
    uses_p: bool = False

    def __call__(self, A: ArrayLike, b: ArrayLike, p: float = 0.5) -> Solution:
        return self.function(A, b, p) if self.uses_p else self.function(A, b)


SOLVERS = {
    "minimum_norm": Solver("Minimum norm", minimum_norm),
    "focuss": Solver("FOCUSS", partial(focuss, history=False), uses_p=True),
    "anneal": Solver("Annealed FOCUSS", anneal),
    "recover": Solver("recover", recover),
    "omp": Solver("OMP", partial(omp, history=False)),
    "basis_pursuit": Solver("Basis pursuit", basis_pursuit),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class PhaseMap(Result):
    """Recovery rates on a grid, with a row for each r/m and a column for each m/n."""

    undersampling: Vector
    """m/n for each column."""
    sparsity: Vector
    """r/m for each row, before r is rounded to a whole number."""
    m: Indices
    r: Indices
    """r for each cell."""
    rates: Matrix
    """The share of exact recoveries, from 0 to 1; NaN where no trial has finished."""
    trials: Indices


def recovery_rates(
    m: int,
    n: int,
    sparsities: Iterable[int],
    p_values: Iterable[float],
    *,
    trials: int,
    solver: str = "focuss",
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> "DataFrame":
    """Return a table of r, p, rate and trials: the share of Gaussian problems that `solver` gets exactly.

    `solver` names an entry of `SOLVERS`. Every p sees the same problems, and only "focuss" depends on it.

    >>> import focuss_core as fc
    >>> rates = fc.recovery_rates(10, 15, sparsities=[1, 10], p_values=[0.5], trials=5)
    >>> rates["r"].tolist(), rates["rate"].tolist()
    ([1, 10], [1.0, 0.0])
    """
    from pandas import DataFrame

    m, n, solver = as_count("m", m), as_count("n", n), as_choice("solver", solver, SOLVERS)
    sizes = [as_count("each of sparsities", r, at_most=n) for r in _listed("sparsities", sparsities)]
    powers = [as_number("each of p_values", p, at_most=2) for p in _listed("p_values", p_values)]
    cells = {(r, p): (r, p if SOLVERS[solver].uses_p else 0.0) for r in sizes for p in powers}
    settings = list(dict.fromkeys(cells.values()))

    def table(outcomes: list[list[bool]]) -> "DataFrame":
        rates = {setting: (_rate(got), len(got)) for setting, got in zip(settings, outcomes, strict=True)}
        rows = [(*cell, *rates[setting]) for cell, setting in cells.items()]
        return DataFrame(rows, columns=["r", "p", "rate", "trials"])

    grid = [partial(_is_recovered, solver, m, n, r, p) for r, p in settings]
    return table(
        run_grid(
            grid,
            trials,
            seed=seed,
            executor=executor,
            on_progress=summarized(on_progress, table),
        )
    )


def phase_transition(
    solver: str = "focuss",
    *,
    n: int = 50,
    p: float = 0.5,
    cells: int = 9,
    trials: int = 10,
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> PhaseMap:
    """Map the recovery rate over m/n and r/m, on `cells` × `cells` settings. Progress carries the map."""
    solver, p = as_choice("solver", solver, SOLVERS), as_number("p", p, at_most=2)
    n, cells = as_count("n", n, at_least=2), as_count("cells", cells)
    shares = np.arange(1, cells + 1) / (cells + 1)
    ms = np.maximum(np.rint(shares * n), 1).astype(np.intp)
    rs = np.maximum(np.rint(np.outer(shares, ms)), 1).astype(np.intp)

    def phase_map(outcomes: list[list[bool]]) -> PhaseMap:
        rates = np.reshape([_rate(got) for got in outcomes], rs.shape)
        counts = np.reshape([len(got) for got in outcomes], rs.shape)
        return PhaseMap(undersampling=shares, sparsity=shares, m=ms, r=rs, rates=rates, trials=counts)

    grid = [partial(_is_recovered, solver, int(ms[j]), n, int(r), p) for (_, j), r in np.ndenumerate(rs)]
    progress = summarized(on_progress, phase_map)
    return phase_map(run_grid(grid, trials, seed=seed, chunk=2, executor=executor, on_progress=progress))


def summarized(on_progress: OnProgress, summary: Callable[[Any], T]) -> OnProgress:
    """Return a callback that hands on the summary of the outcomes so far, in place of the outcomes."""
    if on_progress is None:
        return None
    return lambda progress: on_progress(replace(progress, partial=summary(progress.partial)))


def _is_recovered(solver: str, m: int, n: int, r: int, p: float, rng: np.random.Generator) -> bool:
    problem = problems.gaussian(m, n, r, seed=rng)
    return problem.is_recovered_by(SOLVERS[solver](problem.A, problem.b, p).x)


def _rate(outcomes: list[bool]) -> float:
    return sum(outcomes) / len(outcomes) if outcomes else np.nan


def _listed(name: str, values: Any) -> list[float]:
    return as_vector(name, list(values) if isinstance(values, Iterable) else values, real=True).tolist()
