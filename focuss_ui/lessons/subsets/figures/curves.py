"""The subset page's L-curves and priors."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from focuss_core.arrays import Vector
from focuss_core.selection import priors
from focuss_core.selection.subset import Curve, Iteration

from ....kit.figures.base import FOCUSS, GREEN, GUIDE, INK, Trace, axis, faded, figure, line, markers, padded
from ....kit.figures.film import Film, film

_HEIGHT = 300
# Curvature spans many decades and both signs. Its axis is linear below this, and logarithmic above.
_GENTLE = 0.1
_Axis = dict[str, Any]


def _shaded(x: Vector, y: Vector) -> Trace:
    fill = {"fill": "toself", "fillcolor": faded(GREEN, 0.2), "hoverinfo": "skip"}
    return line(x, y, faded(GREEN, 0.6), "Allowed", width=1, **fill)


def _log_axis(label: str, low: float, high: float) -> _Axis:
    """An axis with at most five ticks, all on whole decades."""
    return axis(label, (low, high), log=True, dtick=int(np.ceil(np.log10(high / low) / 5)))


class _Drawn(NamedTuple):
    """An iteration's curve, and its points at the λ taken, the corner, and the two ends of the band."""

    curve: Curve
    marks: Curve

    @classmethod
    def of(cls, step: Iteration, axes: str) -> "_Drawn":
        curve = step.l_curve(axes)
        lams = np.clip([step.lam, curve.lam_peak, step.lam_low, step.lam_high], curve.lam[0], curve.lam[-1])
        return cls(curve, step.l_curve(axes, lams))


def _chart(
    frames: Sequence[_Drawn],
    place: Callable[[Curve], tuple[Vector, Vector]],
    banded: bool,
    title: str,
    x: _Axis,
    y: _Axis,
) -> Film:
    """Draw each frame's band, curve, corner and λ taken, at the coordinates that `place` gives."""
    heights = np.array(y["range"])[[0, 1, 1, 0]]
    heights = 10**heights if y.get("type") == "log" else heights
    figures = []
    for curve, marks in frames:
        across, up = place(marks)
        corner = up[1:2] if curve.has_corner else np.full(1, np.nan)
        traces = [
            *([_shaded(across[[2, 2, 3, 3]], heights)] if banded else []),
            line(*place(curve), GUIDE, width=2.5, hoverinfo="skip"),
            markers(across[1:2], corner, INK, "Corner", size=15, symbol="diamond-open"),
            markers(across[:1], up[:1], FOCUSS, "λ taken", size=11),
        ]
        figures.append(figure(traces, x=x, y=y, title=title, height=_HEIGHT))
    return film(figures)


def l_curves(steps: Sequence[Iteration], axes: str, banded: bool) -> tuple[Film, Film, Film]:
    """Each iteration's L-curve on linear and on log axes, and its curvature and corner on the rule's `axes`."""
    power, raised = (2, "²") if axes == "squared" else (1, "")
    frames = [_Drawn.of(step, axes) for step in steps]
    errors, sizes, lams, curvatures = (
        np.array([getattr(curve, name) for curve, _ in frames])
        for name in ("residual_norm", "solution_norm", "lam", "curvature")
    )
    # While columns are dying, a tiny λ inflates q without bound, which would flatten the bends.
    top = min(1.15 * sizes.max(), 1.8 * max(marks.solution_norm[0] for _, marks in frames))
    return (
        _chart(
            frames,
            lambda curve: (curve.residual_norm**power, curve.solution_norm**power),
            banded,
            "Squared axes" if axes == "squared" else "Linear axes",
            axis(f"Error, ‖AWq − b‖{raised}", (-0.04, 1.03)),
            axis("", (-0.04 * top**power, top**power), title={"text": f"Size, ‖q‖{raised}", "standoff": 16}),
        ),
        _chart(
            frames,
            lambda curve: (curve.residual_norm, curve.solution_norm),
            banded,
            "Log axes",
            _log_axis("Error, ‖AWq − b‖", errors.min() / 3, 1.5),
            _log_axis("Size, ‖q‖", 0.1, max(1.5 * sizes.max(), 12)),
        ),
        _chart(
            frames,
            lambda curve: (curve.lam, np.arcsinh(curve.curvature / _GENTLE)),
            banded,
            f"Curvature on {'linear' if axes == 'norm' else axes} axes",
            _log_axis("λ", lams.min() / 3, lams.max() * 3),
            _curvature_axis(curvatures),
        ),
    )


def _curvature_axis(curvatures: Vector) -> _Axis:
    low, high = padded(np.arcsinh(curvatures / _GENTLE), [0])
    decades = _GENTLE * 10.0 ** np.arange(0, 24, 1 + int(high - low) // 12)
    ticks = np.concatenate([-decades, [0], decades])
    labels = [f"{tick:g}".replace("-", "−") for tick in ticks]
    return axis("Curvature", (low, high), tickvals=np.arcsinh(ticks / _GENTLE), ticktext=labels)


def lambdas_taken(
    steps: Sequence[Iteration],
    shown: Sequence[int],
    banded: bool,
    title: str = "λ is chosen afresh at each iteration",
) -> Film:
    """The λ of every iteration, within the band that the rule allows, with a marker on each one shown."""
    numbers, lams = np.arange(1, len(steps) + 1), np.array([step.lam for step in steps])
    traces, spanned = [line(numbers, lams, faded(FOCUSS, 0.6))], lams
    if banded:
        edges = np.array([*(step.lam_low for step in steps), *(step.lam_high for step in steps[::-1])])
        spanned = edges.clip(lams.min() / 100, lams.max() * 100)
        traces.insert(0, _shaded(np.append(numbers, numbers[::-1]), spanned))
    x = axis("Iteration", padded(numbers, margin=0.03))
    y = _log_axis("λ", spanned.min() / 4, spanned.max() * 4)
    now = [markers([index + 1], [lams[index]], FOCUSS, "λ taken", size=11) for index in shown]
    return film([figure([*traces, dot], x=x, y=y, title=title, height=_HEIGHT) for dot in now])


def prior_charts(shapes: Sequence[float], noise_std: float) -> tuple[Film, Film, Film]:
    """For each p: the prior, the penalty that it implies, and the estimate that follows."""
    # Denser near zero, where the cusp is.
    grid = np.linspace(-1, 1, 101)
    values, observed = 3 * grid * np.abs(grid), np.linspace(-3, 3, 201)

    def chart(x: Vector, curve: Callable[[float], Vector], title: str, across: str, up: _Axis) -> Film:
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
            axis("Penalty, −ln density", (0, 7)),
        ),
        chart(
            observed,
            lambda p: priors.most_probable(observed, p, noise_std),
            "The estimate that follows",
            "Measured: x + noise",
            axis("Most probable x", (-3, 3)),
        ),
    )
