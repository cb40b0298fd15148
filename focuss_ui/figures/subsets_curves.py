"""The subset page's L-curves and priors."""

from collections.abc import Callable, Sequence

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.selection import priors
from focuss_core.selection.subset import Curve, Step

from .base import FOCUSS, GREEN, GUIDE, INK, Trace, axis, faded, figure, line, markers, padded
from .film import Film, film

_HEIGHT = 300
_Points = tuple[Vector, Vector]


def _shaded(x: Vector, y: Vector, name: str) -> Trace:
    return line(
        x, y, faded(GREEN, 0.6), name, width=1, fill="toself", fillcolor=faded(GREEN, 0.2), hoverinfo="skip"
    )


def _marked(
    step: Step, axes: str, place: Callable[[Curve], _Points], heights: Sequence[float], banded: bool
) -> list[Trace]:
    """Return an iteration's band, curve, corner and λ taken, each put on the chart by `place`."""
    curve = step.l_curve(axes)

    def at(*lams: float) -> _Points:
        return place(step.l_curve(axes, np.clip(lams, curve.lam[0], curve.lam[-1])))

    corner = at(curve.lam_peak) if curve.has_corner else (np.full(1, np.nan), np.full(1, np.nan))
    traces = [
        line(*place(curve), GUIDE, width=2.5, hoverinfo="skip"),
        markers(*corner, INK, "Corner", size=15, symbol="diamond-open"),
        markers(*at(step.lam), FOCUSS, "λ taken", size=11),
    ]
    if banded:
        edges = at(step.lam_low, step.lam_high)[0]
        traces.insert(0, _shaded(edges[[0, 0, 1, 1]], np.array(heights)[[0, 1, 1, 0]], "Allowed"))
    return traces


def l_curves(steps: Sequence[Step], axes: str, banded: bool) -> tuple[Film, Film, Film]:
    """Each iteration's L-curve on linear and on log axes, and its curvature on the rule's `axes`."""
    power, raised = (2, "²") if axes == "squared" else (1, "")
    curves = [step.l_curve() for step in steps]
    errors, sizes = (
        np.concatenate([getattr(curve, name) for curve in curves])
        for name in ("residual_norm", "solution_norm")
    )

    def chart(kind: str, place: Callable[[Curve], _Points], title: str, x: dict, y: dict) -> Film:
        heights = 10 ** np.array(y["range"]) if y.get("type") == "log" else y["range"]
        frames = [_marked(step, kind, place, heights, banded) for step in steps]
        return film([figure(traces, x=x, y=y, title=title, height=_HEIGHT) for traces in frames])

    # Once a few columns are left, a tiny λ inflates q without bound. The typical curve sets the height.
    top = 1.3 * float(np.median([curve.solution_norm[0] for curve in curves]))
    top = max(top, 1.15 * max(step.l_curve(lams=[step.lam]).solution_norm[0] for step in steps))
    linear = chart(
        "squared" if axes == "squared" else "norm",
        lambda curve: (curve.residual_norm**power, curve.solution_norm**power),
        "Linear axes",
        axis(f"Error, ‖AWq − b‖{raised}", (-0.04, 1.03)),
        axis(f"Size, ‖q‖{raised}", (0, top**power)),
    )
    logarithmic = chart(
        "log",
        lambda curve: (curve.residual_norm, curve.solution_norm),
        "Log axes",
        axis("Error, ‖AWq − b‖", (max(errors.min(), 1e-7) / 2, 1.5), log=True, nticks=5),
        axis("Size, ‖q‖", (0.1, 1.5 * max(sizes.max(), 1)), log=True, nticks=5),
    )
    curvature = chart(
        axes,
        lambda curve: (curve.lam, np.arcsinh(curve.curvature)),
        f"Curvature on {'log' if axes == 'log' else 'linear'} axes",
        axis("λ", _lambda_range(curves), log=True, nticks=5),
        _curvature_axis(np.concatenate([step.l_curve(axes).curvature for step in steps])),
    )
    return linear, logarithmic, curvature


def _lambda_range(curves: Sequence[Curve]) -> tuple[float, float]:
    return min(curve.lam[0] for curve in curves) / 3, max(curve.lam[-1] for curve in curves) * 3


def _curvature_axis(curvatures: Vector) -> dict:
    """Curvature spans many decades and both signs, so its axis is linear near 0 and logarithmic beyond."""
    low, high = padded(np.arcsinh(curvatures.clip(-1e4, 1e4)), [0])
    ticks = np.array([-1e4, -1e3, -100, -10, -1, 0, 1, 10, 100, 1e3, 1e4])
    labels = [f"{tick:g}".replace("-", "−") for tick in ticks]
    return axis("Curvature", (low, high), tickvals=np.arcsinh(ticks), ticktext=labels)


def lambdas_taken(steps: Sequence[Step], shown: Sequence[int], banded: bool) -> Film:
    """The λ of every iteration, within the band that the rule allows, with a marker on each one shown."""
    numbers, lams = np.arange(1, len(steps) + 1), np.array([step.lam for step in steps])
    traces, spanned = [line(numbers, lams, faded(FOCUSS, 0.6))], lams
    if banded:
        edges = np.array([*(step.lam_low for step in steps), *(step.lam_high for step in steps[::-1])])
        spanned = edges.clip(lams.min() / 100, lams.max() * 100)
        traces.insert(0, _shaded(np.append(numbers, numbers[::-1]), spanned, "Allowed"))
    x = axis("Iteration", padded(numbers, margin=0.03))
    y = axis("λ", (spanned.min() / 2, spanned.max() * 2), log=True, nticks=6)
    now = [markers([index + 1], [lams[index]], FOCUSS, "λ taken", size=11) for index in shown]
    title = "λ is chosen afresh at each iteration"
    return film([figure([*traces, dot], x=x, y=y, title=title, height=_HEIGHT) for dot in now])


def prior_charts(shapes: Sequence[float], noise_std: float) -> tuple[Film, Film, Film]:
    """For each p: the prior, the penalty that it implies, and the estimate that follows."""
    # Denser near zero, where the cusp is.
    grid = np.linspace(-1, 1, 101)
    values, observed = 3 * grid * np.abs(grid), np.linspace(-3, 3, 201)

    def chart(x: Vector, curve: Callable[[float], Vector], title: str, across: str, up: dict) -> Film:
        gaussian = line(x, curve(2), GUIDE, "Gaussian", dash="dash", width=1.5)
        frames = [[gaussian, line(x, curve(p), FOCUSS, "This p", width=3)] for p in shapes]
        return film([figure(traces, x=axis(across, (-3, 3)), y=up, title=title) for traces in frames])

    return (
        chart(
            values,
            lambda p: priors.prior_density(values, p),
            "What we expect of an entry",
            "Entry, x",
            axis("Probability density", (0, 1.5)),
        ),
        chart(
            values,
            lambda p: priors.prior_penalty(values, p).clip(max=50),
            "The penalty that it implies",
            "Entry, x",
            axis("−ln density, from its least", (0, 7)),
        ),
        chart(
            observed,
            lambda p: priors.most_probable(observed, p, noise_std),
            "The estimate that follows",
            "Measured: x + noise",
            axis("Most probable x", (-3, 3)),
        ),
    )
