"""The scan's pictures, and the chart of its wavelet coefficients."""

from collections.abc import Mapping

import numpy as np

from focuss_core.applications.scanner import Scan
from focuss_core.arrays import Matrix, Pixels, Vector

from ...kit.figures import base
from ..images.figures import image_pictures
from . import scan_words

FULL_ERROR = 0.1
"""The error, as a share of white, that an error map shows at its brightest."""
ZERO = 1e-9
"""A smaller coefficient is rounding error."""
_FLOOR = 1e-5


def gallery(scan: Scan, pictures: Mapping[str, Matrix]) -> str:
    """Return HTML with the truth above its samples, and each of up to three pictures above its error."""
    samples = np.fft.fftshift(scan.sampled).astype(np.uint8) * 255
    count = f"Its {np.count_nonzero(samples):,} samples, in white"
    columns = [_column("The truth", "", base.TRUTH, scan.truth, samples, count)]
    colours = base.MINIMUM_NORM, base.BASIS_PURSUIT, base.FOCUSS
    for (name, picture), colour in zip(pictures.items(), colours, strict=False):
        errors = image_pictures.heat(np.abs(picture.clip(0, 1) - scan.truth) / FULL_ERROR)
        columns.append(
            _column(name, scan_words.quality(scan.psnr(picture)), colour, picture, errors, "Its error")
        )
    return f'<div class="scans">{"".join(columns)}</div>'


def _column(name: str, score: str, colour: str, picture: Matrix, below: Pixels, note: str) -> str:
    grey = np.rint(255 * picture.clip(0, 1)).astype(np.uint8)
    return (
        f'<figure><figcaption style="border-color:{colour}"><b>{name}</b><span>{score}</span></figcaption>'
        f'<img alt="{name}" src="{image_pictures.source(grey)}"><small>{note}</small>'
        f'<img alt="{name}. {note}" src="{image_pictures.source(below)}"></figure>'
    )


def coefficients(truth: Vector, found: Mapping[str, Vector], equations: int) -> base.Figure:
    """Each x's sizes in falling order, beside the number of equations."""
    ranks = np.unique((1 + (len(truth) - 1) * np.linspace(0, 1, 400) ** 2).round().astype(int))

    def curve(x: Vector, colour: str, name: str, width: float) -> base.Trace:
        sizes = np.sort(np.abs(x))[::-1]
        # Zeros fall out through the floor, from the very last nonzero.
        shown = np.union1d(ranks, np.clip(np.count_nonzero(sizes > ZERO) + np.arange(2), 1, len(x)))
        return base.line(shown, np.maximum(sizes[shown - 1], ZERO), colour, name, width=width)

    lines = [curve(truth, base.TRUTH, "The truth", 6)]
    lines += map(curve, found.values(), (base.BASIS_PURSUIT, base.FOCUSS), found, (2, 2))
    label = {"x": equations, "y": 1, "yref": "paper", "xanchor": "left", "yanchor": "top"}
    return base.figure(
        lines,
        x=base.axis("Wavelet coefficients, largest first", (0, len(truth)), tickformat=",d"),
        y=base.axis("Size", (_FLOOR, 30), log=True, dtick=1),
        height=300,
        shapes=[base.rule(x=equations)],
        annotations=[label | {"text": f" Equations: {equations:,}", "showarrow": False}],
    )
