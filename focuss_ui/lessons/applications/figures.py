"""The pictures of the brain and of the antenna array."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from focuss_core.applications import head
from focuss_core.applications.array import Recording
from focuss_core.arrays import Matrix, Vector
from focuss_core.experiments.estimates import Estimate

from ...kit.figures import base
from ...kit.figures.base import TRUTH, Figure

COLOURS = {"Beamforming": base.MINIMUM_NORM, "MUSIC": base.PURPLE, "M-FOCUSS": base.FOCUSS}
# The level, in decibels, that stands for no power at all.
SILENT = -400


def heads(problem: head.BrainSources, currents: Matrix) -> dict[str, Any]:
    """What frontend/head.js paints: the readings, and each estimate as seen from above and from behind."""
    sites, site_of = np.unique(problem.grid[:, :2], axis=0, return_inverse=True)
    cuts, cut_of = np.unique(problem.grid[:, ::2], axis=0, return_inverse=True)

    def seen(x: Matrix, along: Matrix) -> list[int]:
        """The root of the energy along each line of sight, in hundredths of the largest."""
        strengths = np.sqrt(np.bincount(along.ravel(), x**2))
        return np.rint(100 * strengths / (strengths.max() or 1)).astype(int).tolist()

    return {
        "sensors": head.sensor_places()[:, :2].round(1).tolist(),
        "readings": (problem.b / np.abs(problem.b).max()).round(3).tolist(),
        "sites": sites.round(1).tolist(),
        "cuts": cuts.tolist(),
        "frames": [{"above": seen(x, site_of), "below": seen(x, cut_of)} for x in currents],
        # Bells of these widths are the narrowest that hide the grid.
        "blur": (0.6 * head.PITCH, 0.45 * head.DEPTHS[1]),
        "reach": head.REACH,
        "deepest": head.DEPTHS[-1],
        "colour": TRUTH,
    }


def fan(recording: Recording, spectrum: Vector) -> dict[str, Any]:
    """What frontend/fans.js draws of one spectrum, in decibels below its highest peak."""
    shares = np.maximum(spectrum / (spectrum.max() or 1), 10.0 ** (SILENT / 10))
    return {
        "levels": (10 * np.log10(shares)).round(1).tolist(),
        "peaks": recording.peaks(spectrum).tolist(),
        "resolved": recording.is_resolved_by(spectrum),
    }


def success(snrs: Sequence[int], rates: Mapping[str, Sequence[Estimate]]) -> Figure:
    """Each method's rate within its 95% interval. The noise rises to the right, as on the slider."""
    traces = []
    for (name, estimates), dash in zip(rates.items(), ("dot", "dash", "solid"), strict=True):
        values, lows, highs = np.transpose([(each.value, each.low, each.high) for each in estimates])
        shade = {"fill": "toself", "fillcolor": base.faded(COLOURS[name], 0.14), "hoverinfo": "skip"}
        traces += [
            base.line([*snrs, *snrs[::-1]], [*lows, *highs[::-1]], COLOURS[name], width=0, **shade),
            base.line(list(snrs), values, COLOURS[name], name, dash=dash, mode="lines+markers"),
        ]
    return base.figure(
        traces,
        x=base.axis("Signal-to-noise ratio, dB", (snrs[0] + 1, snrs[-1] - 1), zeroline=False),
        y=base.axis("Both sources within 1°, %", (-4, 104)),
    )
