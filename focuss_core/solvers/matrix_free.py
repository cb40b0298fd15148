"""`focuss` and `recover` for an A that is used only through its products."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Matrix
from ..lengths import row_sizes, support_of
from ..linear.conjugate import fit, fit_with_ridge
from ..linear.products import ImplicitSystem
from ..linear.solution import Recovery
from ..progress import OnProgress, report
from ..validation import counted
from .descent import Descent
from .smoothing import BRISK, CAREFUL, Pace, Smoothing, pace_for

_MAX_ITER = 1000
_TOLERANCE = 1e-7
_NOT_SPARSE = (
    "No few columns were found that fit b exactly. If b is noisy, use select_subset with Discrepancy."
)


class Ending(NamedTuple):
    run: Descent
    outside_range: bool = False
    note: str = ""


def descent_for(
    system: ImplicitSystem, start: Matrix, max_iter: int, history: bool, on_progress: OnProgress = None
) -> Descent:
    """Return a run whose history is thinned to what fits in 2¹⁸ entries, or else to five iterates."""
    room = max(2**18 // (len(start) * system.snapshots), 4)
    return Descent(start, max_iter, history, on_progress, room=room)


def descend_by_products(
    system: ImplicitSystem,
    start: Matrix | None,
    p: float,
    lam: float = 0.0,
    max_iter: int | None = None,
    history: bool = True,
    pace: Pace | None = None,
) -> Ending:
    """Run FOCUSS, with `start` and `lam` in the system's units."""
    smoothing = Smoothing(system, p, pace or pace_for(system), start)
    run = descent_for(system, smoothing.z, _MAX_ITER if max_iter is None else max_iter, history)
    if p == 2 and run.steps_left:
        point = system.point(system.zeros())
        finished = fit_with_ridge(system.operator, point, lam)
        run.add(point.x[None], settled=finished)
        return Ending(run, lam == 0 and finished and not system.fits(point.x))
    if not smoothing.top:
        run.status = "converged"
        return Ending(run, lam == 0 and start is None and not system.fits(run.last))

    iterates = smoothing.iterates(lambda: lam)
    while run.steps_left:
        z = next(iterates)
        has_lam = lam in (0, smoothing.lam) or smoothing.is_cold
        settled = has_lam and smoothing.has_settled(run.last, _TOLERANCE)
        is_last = settled or (max_iter is None and run.steps_left == 1)
        if lam > 0:
            run.add(((z.T * smoothing.survivors()).T if is_last else z)[None], settled=settled)
        elif p <= 1 and (exact := smoothing.exact_fit()) is not None:
            run.add(exact[None], settled=True)
        elif is_last or (p < 1 and smoothing.is_spent):
            return _finish(smoothing, run, settled, is_free=start is None)
        else:
            run.add(z[None])
    return Ending(run)


def _finish(smoothing: Smoothing, run: Descent, settled: bool, is_free: bool) -> Ending:
    """End a run at λ = 0: on a sparse fit if a few more columns complete one, or else on the nearest fit."""
    system, p, (m, n) = smoothing.system, smoothing.p, smoothing.system.operator.shape
    large = smoothing.sizes > max(smoothing.epsilon, 1e-5 * smoothing.top)
    if p <= 1 and (exact := system.exact_fit(smoothing.z, large, additions=8 * is_free)) is not None:
        run.add(exact[None], settled=True)
        return Ending(run)
    point = system.point(smoothing.z)
    finished = fit(system.operator, point, system.equalizer * smoothing.allowed)
    is_only_fit = m >= n and not system.spectrum.is_spread
    run.add(point.x[None], settled=finished and (is_only_fit or (settled and p >= 1)))
    note = f" More steps would not help. {_NOT_SPARSE}" if p < 1 and not run.converged else ""
    return Ending(run, is_free and finished and not system.fits(point.x), note)


def _under_lam(system: ImplicitSystem, share: float) -> Ending:
    """Find the entries above this share of the largest as if b were noisy, and then complete them."""
    pace = CAREFUL._replace(ridge=0.03)
    lam = (share * Smoothing(system, 0.5, pace).top) ** 1.5
    run = descend_by_products(system, None, 0.5, lam, max_iter=100, pace=pace).run
    sizes = row_sizes(run.last)
    exact = system.exact_fit(run.last, sizes > 0.1 * share * sizes.max(), additions=20)
    run.add((run.last if exact is None else exact)[None], settled=exact is not None)
    return Ending(run)


def _annealing(system: ImplicitSystem, p: float, pace: Pace) -> Ending:
    return descend_by_products(system, None, p, pace=pace)


_BRISK_PASSES = (
    ("annealing", partial(_annealing, p=0.0, pace=BRISK)),
    ("slow annealing", partial(_annealing, p=0.0, pace=Pace(cooling=0.98))),
)
_CAREFUL_PASSES = (
    ("annealing with closer solves", partial(_annealing, p=0.5, pace=CAREFUL)),
    ("FOCUSS under a large λ", partial(_under_lam, share=0.03)),
    ("FOCUSS under a small λ", partial(_under_lam, share=0.003)),
)


def recover_by_products(system: ImplicitSystem, on_progress: OnProgress) -> Recovery:
    """Run passes until one ends on a few columns that fit b exactly. If none does, the first one's x stands."""
    passes: list[tuple[str, int | None]] = []
    plan = _CAREFUL_PASSES + _BRISK_PASSES if system.spectrum.is_spread else _BRISK_PASSES + _CAREFUL_PASSES
    for done, (name, attempt) in enumerate(plan):
        report(on_progress, done / len(plan), name)
        outcome = attempt(system)
        size, is_exact = len(support_of(outcome.run.last)), system.fits(outcome.run.last)
        passes.append((name, size if is_exact else None))
        convincing = is_exact and size <= system.most_nonzeros
        if done == 0 or convincing:
            found_by, (run, outside_range, _) = name, outcome
        if outcome.run.converged or outcome.outside_range:
            break
    report(on_progress, 1.0)
    iterates = run.iterates
    sizes = [len(support_of(z)) for z in iterates]
    message = f"The result, with {counted(sizes[-1], 'nonzero')}, came from {found_by}."
    solution = system.solution(
        iterates,
        np.array(sizes, float),
        run.status,
        message if convincing else f"{message} {_NOT_SPARSE}",
        n_iter=run.n_iter,
        outside_range=outside_range,
    )
    return Recovery(**vars(solution), found_by=found_by, convincing=convincing, passes=tuple(passes))
