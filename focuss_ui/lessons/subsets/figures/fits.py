"""The subset page's pictures of solutions, of trials and of a fit to data."""

from collections.abc import Sequence

import numpy as np

from focuss_core.arrays import ArrayLike, Vector
from focuss_core.problems import Problem
from focuss_core.selection.held_out import HeldOut
from focuss_core.selection.path import LambdaPath
from focuss_core.selection.subset import SizeScores

from ....kit.figures.base import (
    BASIS_PURSUIT,
    FOCUSS,
    GUIDE,
    INK,
    OMP,
    TRUTH,
    Figure,
    Trace,
    axis,
    bars,
    faded,
    figure,
    line,
    markers,
    padded,
    rule,
    stems,
)
from ....kit.figures.film import Film, film

# The lasso is basis pursuit with noise.
LASSO = BASIS_PURSUIT


def _true_rings(problem: Problem) -> Trace:
    return markers(
        problem.support, problem.x[problem.support], TRUTH, "True x", size=15, symbol="circle-open"
    )


def solutions(problem: Problem, rows: Sequence[Vector], *, title: str, height: int = 320) -> Film:
    """Each row as stems, beside the true x."""
    columns = np.arange(len(problem.x))
    x, y = (
        axis("Column of A, counted from 0", padded(columns, margin=0.03)),
        axis("Coefficient", padded(problem.x, *rows)),
    )
    truth = _true_rings(problem)
    drawn = [stems(columns, np.where(row != 0, row, np.nan), FOCUSS, "FOCUSS", size=7) for row in rows]
    return film([figure([truth, *traces], x=x, y=y, title=title, height=height) for traces in drawn])


def trade_off(problem: Problem, path: LambdaPath) -> Film:
    """Size against error for every λ, with a marker on the current one."""
    errors, sizes = np.maximum(path.residual_norms, 1e-9), path.sizes
    curve = line(errors, sizes, faded(FOCUSS, 0.5), mode="lines+markers", marker={"size": 5})
    noise = np.linalg.norm(problem.b - problem.clean_b)
    truth = markers([noise], [len(problem.support)], TRUTH, "True x", size=15, symbol="circle-open")
    x = axis("Error, ‖Ax − b‖", 10 ** np.array(padded(np.log10([*errors, noise]))), log=True, dtick=1)
    y = axis("Columns used", (-1, len(problem.b) + 1))
    now = [
        markers([error], [size], FOCUSS, "This λ", size=14) for error, size in zip(errors, sizes, strict=True)
    ]
    title = "The converged solution of each λ"
    return film([figure([curve, truth, dot], x=x, y=y, title=title, height=320) for dot in now])


def coefficient_paths(problem: Problem, path: LambdaPath) -> Film:
    """Every coefficient against λ, with a line at the current one."""
    lams, traces = np.append(path.lams, np.nan), []
    for name, colour, true in (("Other", GUIDE, False), ("True", TRUTH, True)):
        columns = np.flatnonzero((problem.x != 0) == true)
        values = np.vstack([path.solutions[:, columns], np.full(len(columns), np.nan)]).T.ravel()
        labels = [f"Column {column}" for column in np.repeat(columns, len(lams))]
        traces.append(line(np.tile(lams, len(columns)), values, colour, name, width=1.2 + true, text=labels))
    x, limits = axis("λ", (path.lams[0], path.lams[-1]), log=True, dtick=1), padded(path.solutions, [0])
    y, title = axis("Coefficient", limits), "Each coefficient against λ"
    now = [line([lam, lam], limits, FOCUSS, "This λ", hoverinfo="skip") for lam in path.lams]
    return film([figure([*traces, cursor], x=x, y=y, title=title, height=300) for cursor in now])


def marked_choice(
    problem: Problem, x: Vector, colour: str, title: str, limits: Sequence[float], height: int = 290
) -> Figure:
    """One method's columns: dots if right, crosses if wrong. An empty ring was missed."""
    chosen = np.flatnonzero(x)
    right, wrong = chosen[problem.x[chosen] != 0], chosen[problem.x[chosen] == 0]
    traces = [
        _true_rings(problem),
        *stems(right, x[right], colour, "Right"),
        *stems(wrong, x[wrong], INK, "Wrong", size=11, symbol="x"),
    ]
    columns = axis("Column of A, counted from 0", padded([0, len(x) - 1], margin=0.03))
    return figure(traces, x=columns, y=axis("Coefficient", limits), title=title, height=height)


def gap_histogram(gaps: ArrayLike, title: str, rival: str = "OMP", colour: str = OMP) -> Figure:
    """FOCUSS's error minus a rival's over many trials, in thousandths. Ties are counted apart."""
    values = 1000 * np.asarray(gaps, dtype=float)
    decided = values[values != 0]
    # The outermost bars collect the outliers, which would otherwise squeeze the rest into one bar.
    reach = float(np.quantile(np.abs(decided), 0.97)) if len(decided) else 1.0
    counts, edges = np.histogram(decided.clip(-reach, reach), np.linspace(-reach, reach, 31))
    centres, width = (edges[1:] + edges[:-1]) / 2, 0.9 * (edges[1] - edges[0])
    traces = [
        bars(centres[:15], counts[:15], FOCUSS, f"FOCUSS nearer: {counts[:15].sum()}", width=width),
        bars(centres[15:], counts[15:], colour, f"{rival} nearer: {counts[15:].sum()}", width=width),
    ]
    x = axis(f"Squared error × 1000: FOCUSS − {rival}")
    title = f"{title} ({len(values) - len(decided)} ties)"
    return figure(traces, x=x, y="Trials", title=title, height=290, barmode="overlay")


def by_trial(values: Sequence[float], label: str, title: str, guides: Sequence[float]) -> Figure:
    """One value for each trial, with level lines to compare it with."""
    dots = markers(np.arange(1, len(values) + 1), values, FOCUSS, size=6)
    return figure([dots], x="Trial", y=label, title=title, height=290, shapes=[rule(y=y) for y in guides])


def dots(values: Vector) -> Vector:
    """Return the entries that `predictions` draws: some thousands are all that a chart can show."""
    return values.flat[np.random.default_rng(0).choice(values.size, min(values.size, 2000), replace=False)]


def predictions(result: HeldOut, response: str, lasso: Vector | None = None) -> Figure:
    """Held-out predictions against the observed values, every snapshot's together; of complex data, the real parts."""
    observed, ours, theirs = (dots(values).real for values in (result.b, result.focuss, result.omp))
    ends = padded(observed, margin=0.02)
    traces = [
        line(ends, ends, GUIDE, dash="dash", width=1.2, hoverinfo="skip"),
        markers(observed, theirs, faded(OMP, 0.5), "OMP", size=8, symbol="circle-open"),
        markers(observed, ours, FOCUSS, "FOCUSS", size=5),
    ]
    if lasso is not None:
        traces.insert(2, markers(observed, dots(lasso), faded(LASSO, 0.7), "Lasso", size=6, symbol="x"))
    part = " (real part)" if np.iscomplexobj(result.b) else ""
    x, y = f"Observed {response}{part}", f"Predicted{part}"
    return figure(traces, x=x, y=y, title="Predictions for held-out rows", height=320)


def _by_size(scores: SizeScores, values: Vector) -> list[Trace]:
    taken = scores.sizes == scores.chosen
    return [
        line(scores.sizes, values, FOCUSS, mode="lines+markers"),
        markers(scores.sizes[taken], values[taken], INK, "Size taken", size=15, symbol="circle-open"),
    ]


def size_scores(scores: SizeScores) -> Figure:
    """The cross-validated error of each size, with a ring on the one taken."""
    traces = _by_size(scores, scores.rmse)
    title = "Cross-validation: the least size as good as the best"
    return figure(traces, x="Columns", y="RMS error", title=title, height=280)


def criterion_by_size(scores: SizeScores, true_size: int | None = None, height: int = 280) -> Figure:
    """The length of b's description by the best subset found of each size, with a ring on the shortest."""
    assert scores.criterion is not None
    traces = _by_size(scores, scores.criterion)
    if true_size is not None:
        traces.append(
            line([true_size] * 2, padded(scores.criterion), TRUTH, "True r", dash="dash", width=1.5)
        )
    title, y = "The criterion: shortest wins", "Description of b, in nats"
    return figure(traces, x="Columns", y=y, title=title, height=height)
