"""Charts of what an overcomplete dictionary gains over a complete one."""

from collections.abc import Sequence

import numpy as np

from focuss_core.arrays import Vector

from ....kit import text
from ....kit.figures import base
from ....kit.figures.base import Figure
from ....kit.figures.film import Film, film

_HEIGHT = 300
_GAP = base.faded(base.OVERCOMPLETE, 0.18)


def _finite(values: Vector) -> Vector:
    """An exact picture has an infinite PSNR, which a chart leaves out."""
    return np.where(np.isfinite(values), values, np.nan)


def _budgets(levels: Sequence[float]) -> dict[str, object]:
    return base.axis("Mean atoms a patch", (0, levels[-1] + 0.3), dtick=1)


def curves(levels: Sequence[float], complete: Vector, larger: Vector, name: str) -> Film:
    complete, larger = _finite(complete), _finite(larger)
    hover = "%{x} atoms, %{y:.2f} dB"
    lines = [
        base.line(levels, complete, base.COMPLETE, "Complete", dash="dash", hovertemplate=hover),
        base.line(
            levels, larger, base.OVERCOMPLETE, name, hovertemplate=hover, fill="tonexty", fillcolor=_GAP
        ),
    ]
    y, colours = base.axis("PSNR, dB", base.padded(complete, larger)), [base.COMPLETE, base.OVERCOMPLETE]
    dots = (
        base.markers([level] * 2, np.array(pair), colours, size=10, hoverinfo="skip")
        for level, *pair in zip(levels, complete, larger, strict=True)
    )
    return film([base.figure([*lines, now], x=_budgets(levels), y=y, height=_HEIGHT) for now in dots])


def leads(levels: Sequence[float], complete: Vector, larger: Vector, name: str) -> Film:
    lead = _finite(larger) - _finite(complete)
    line = base.line(
        levels,
        lead,
        base.OVERCOMPLETE,
        f"How far {name} is ahead",
        hovertemplate="%{y:.2f} dB",
        fill="tozeroy",
        fillcolor=_GAP,
    )
    y = base.axis("Lead, dB", base.padded(lead, 0))
    dots = (
        base.markers([level], np.array([value]), base.OVERCOMPLETE, size=10, hoverinfo="skip")
        for level, value in zip(levels, lead, strict=True)
    )
    return film([base.figure([line, now], x=_budgets(levels), y=y, height=_HEIGHT) for now in dots])


def ladder(titles: Sequence[str], leads: Sequence[float], name: str) -> Figure:
    shown = np.array(leads)
    bars = base.bars(
        shown,
        [f"{k}. {title}" for k, title in enumerate(titles, 1)],
        [base.OVERCOMPLETE if lead > 0 else base.COMPLETE for lead in leads],
        orientation="h",
        text=[text.signed(lead, "+.2f") if np.isfinite(lead) else "" for lead in leads],
        textposition="outside",
        hoverinfo="skip",
    )
    x = base.axis(f"Lead of {name}, dB", base.padded(shown, 0, margin=0.3))
    y = base.axis("", autorange="reversed", automargin=True)
    return base.figure([bars], x=x, y=y, height=70 + 50 * len(titles), shapes=[base.rule(x=0)])
