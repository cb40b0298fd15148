"""The pictures of the brain and of the antenna array."""

from typing import Any

import numpy as np

from focuss_core.applications import head
from focuss_core.arrays import Matrix

from ...kit.figures.base import TRUTH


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
