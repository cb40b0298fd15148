"""`recover`: a list of passes, cheapest first, of which the sparsest exact result is kept."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..arrays import ArrayLike, Indices, Matrix, Seed, Vector
from ..lengths import row_sizes, support_of
from ..linear.products import ImplicitSystem, is_operator
from ..linear.solution import Recovery
from ..linear.structure import clear_rank, distinct_atoms
from ..linear.system import FITS, System, norm
from ..progress import OnProgress, report
from ..validation import as_count, as_generator, counted
from .descent import Descent
from .focuss_lp import MAX_ITER, carry_on
from .joint_pursuit import pursue_jointly
from .loop import reweight
from .matching_pursuit import pursue
from .matrix_free import recover_by_products
from .restarting import random_start
from .weights import annealed, shared

# An entry below this share of ‖b‖ may be no more than the rounding of the data.
_SIGNIFICANT = 1e-6
# A round of passes costs about 100 m²n multiplications. Rounds are run while the total is below this.
_BUDGET, _MAX_ROUNDS = 2e10, 6
# With fewer rows than this a round is hardly quicker, since its time goes in passing over the columns.
_FEW_ROWS = 30
# A path with more entries than this is thinned.
_PATH_ENTRIES = 2**22


class _Search(NamedTuple):
    """What the passes share. They work on the atoms `kept`, and start from the minimum-norm `fit`."""

    system: System
    kept: Indices
    fit: Vector
    rank: int
    rng: Any
    """None for the greedy pass, which is often over in the time that making a generator takes."""
    b_rank: int

    def is_unique(self, size: int) -> bool:
        """Whether, for columns in general position, no other solution is this sparse (Chen & Huo 2006)."""
        return 2 * size < self.rank + self.b_rank


class _Candidate(NamedTuple):
    """An exact solution, at the end of its path. Fewer significant entries are better, then fewer in all."""

    significant: tuple[int, ...]
    """The columns of A whose entries are significant."""
    nonzeros: int
    path: Matrix
    columns: Indices
    """The column of A for each column of the path."""

    @property
    def sizes(self) -> tuple[int, int]:
        return len(self.significant), self.nonzeros


# A pass yields paths, each of which ends in a proposed solution.
_Paths = Iterator[list[Vector]]
_Results = list[tuple[str, _Candidate | None]]


def recover(
    A: ArrayLike, b: ArrayLike, *, seed: Seed = 0, normalize: bool = True, on_progress: OnProgress = None
) -> Recovery:
    """Return the sparsest exact solution of Ax = b that a list of passes can find. For a b without noise.

    The search ends at a solution with at most rank/2 nonzeros, or at one with fewer than the rank that two
    passes agree on. Neither proves it the sparsest; `describe_matrix` gives a bound that does.

    b may be m × L, for snapshots that share their support. Each independent one after the first adds a half
    to the rank/2. An operator, or a large sparse matrix, has passes of its own, which draw nothing at random.

    >>> import focuss_core as fc
    >>> problem = fc.problems.gaussian(m=20, n=30, r=7)
    >>> problem.is_recovered_by(fc.recover(problem.A, problem.b).x)
    True
    """
    if not isinstance(seed, np.random.Generator):
        as_count("seed", seed, at_least=0)
    if is_operator(A):
        return recover_by_products(ImplicitSystem.by_products(A, b, normalize).condensed(), on_progress)
    system = System.of(A, b, normalize, snapshots=True).condensed()
    small = system.squared_up()
    n = len(small.atoms)
    search = _Search(small, np.arange(n), small.zeros(), len(small.b), None, _rank_of(small.b))
    first = _sparsest(search, _greedy(search))
    search = search._replace(rank=clear_rank(small.atoms, enough=2 * len(first.significant) if first else n))
    results: _Results = [("the greedy pass", first)]
    if not _is_settled(results, search):
        # Unlike the greedy pass, the others mind repeated atoms and a b that cannot be reached.
        kept = distinct_atoms(small.atoms) if search.rank else search.kept
        small = replace(small, atoms=small.atoms[kept])
        fit = small.least_squares()
        small = replace(small, b=small.A @ fit)
        search = _Search(small, kept, fit, search.rank, as_generator(seed), _rank_of(small.b))
        rounds = min(_MAX_ROUNDS, int(_BUDGET / (100 * max(len(small.b), _FEW_ROWS) ** 2 * n)))
        plan = [*_FIRST_PASSES, *_ROUND * rounds]
        for done, (name, run) in enumerate(plan):
            report(on_progress, done / len(plan), name)
            results.append((name, _sparsest(search, run(search))))
            results = _with_best_path(results)
            if _is_settled(results, search):
                break
    report(on_progress, 1.0)
    return _as_recovery(system, search, results)


def _rank_of(b: Matrix) -> int:
    return 1 if b.ndim == 1 else max(int(np.linalg.matrix_rank(b, rtol=_SIGNIFICANT)), 1)


def _greedy(search: _Search) -> _Paths:
    yield [search.fit, _complete(search, search.kept[:0])]


def _annealing(search: _Search, steps: int, shaken: bool) -> _Paths:
    path, weigh = [search.fit], shared(annealed(steps, search.rng if shaken else None))
    for z in islice(reweight(search.system.A, search.system.b, search.fit, weigh), steps):
        path.append(z)
        yield [*path, _complete(search, (-row_sizes(z)).argsort()[: search.rank // 2])]


def _plain(search: _Search, p: float, restarted: bool) -> _Paths:
    start = random_start(search.system, search.fit, search.rng) if restarted else search.fit
    run = Descent(start.copy(), MAX_ITER, history=True, room=_PATH_ENTRIES // max(start.size, 1))
    carry_on(search.system, run, p, 0.0, to_the_end=True)
    yield list(run.iterates)


_Pass = tuple[str, Callable[[_Search], _Paths]]
_FIRST_PASSES: tuple[_Pass, ...] = (
    ("annealing", partial(_annealing, steps=12, shaken=False)),
    ("FOCUSS at p = 0", partial(_plain, p=0.0, restarted=False)),
)
_ROUND: tuple[_Pass, ...] = (
    ("shaken annealing", partial(_annealing, steps=30, shaken=True)),
    ("a random restart at p = 0.5", partial(_plain, p=0.5, restarted=True)),
)


def _complete(search: _Search, given: Indices) -> Vector:
    """Return the fit on these atoms and on those that orthogonal least squares adds to them."""
    if search.fit.ndim == 2:
        support = pursue_jointly(search.system, search.rank, rank_aware=True, given=given)
        return search.system.least_squares(support)
    support, work = pursue(search.system, search.rank, least_squares=True, given=given)
    z = np.zeros(len(search.fit), search.fit.dtype)
    z[support] = work.active.values[: len(support)]
    return z


def _sparsest(search: _Search, paths: _Paths) -> _Candidate | None:
    """Return the sparsest exact proposal, leaving the pass as soon as one is convincing."""
    system, best = search.system, None
    length = norm(system.b)
    for *path, proposal in paths:
        z = system.without_rounding(proposal)
        (significant,) = (row_sizes(z) > _SIGNIFICANT * length).nonzero()
        if best is not None and len(significant) >= len(best.significant):
            continue
        tidy = system.least_squares(significant)
        # Among nearly dependent atoms a proposal's errors pass for entries. A refit shrinks them to dust.
        while not (stays := row_sizes(tidy[significant]) > _SIGNIFICANT * length).all():
            significant = significant[stays]
            tidy = system.least_squares(significant)
        misfit = system.residual_norm(tidy)
        if misfit <= 1e-12 * length or misfit <= min(system.residual_norm(z), FITS * length):
            z = tidy
        elif not system.fits(z):
            continue
        columns = tuple(search.kept[significant].tolist())
        best = _Candidate(columns, len(support_of(z)), np.array([*path, z]), search.kept)
        if search.is_unique(len(columns)):
            break
    return best


def _with_best_path(results: _Results) -> _Results:
    """Return the results without the paths that can no longer win, which would hold most of the memory."""
    best = min((each for _, each in results if each), key=lambda each: each.sizes, default=None)
    return [
        (name, each._replace(path=np.empty(0)) if each and each is not best else each)
        for name, each in results
    ]


def _is_settled(results: _Results, search: _Search) -> bool:
    supports = [candidate.significant for _, candidate in results if candidate]
    if not supports:
        return False
    size = min(map(len, supports))
    smallest = [support for support in supports if len(support) == size]
    return search.is_unique(size) or (size < search.rank and len(set(smallest)) < len(smallest))


def _as_recovery(system: System, search: _Search, results: _Results) -> Recovery:
    exact = [(name, candidate) for name, candidate in results if candidate]
    found_by, path, columns = "least squares", search.fit[None], search.kept
    if exact:
        found_by, (_, _, path, columns) = min(exact, key=lambda result: result[1].sizes)
    iterates = np.zeros((len(path), len(system.atoms), *path.shape[2:]), path.dtype)
    iterates[:, columns] = path
    size = counted(len(support_of(path[-1])), "nonzero")
    message = f"The sparsest result, with {size}, came from {found_by}."
    convincing = _is_settled(results, search)
    if not convincing:
        columns_needed = counted(search.rank, "independent column")
        message += f" That may be no sparse structure, since any {columns_needed} would fit b."
    solution = system.solution(
        iterates,
        (system.sizes(iterates) != 0).sum(axis=1, dtype=float),
        "converged",
        message,
        outside_range=not system.fits(iterates[-1]),
    )
    passes = tuple((name, candidate.nonzeros if candidate else None) for name, candidate in results)
    return Recovery(**vars(solution), found_by=found_by, convincing=convincing, passes=passes)
