"""Curves: quality against size for every coder, on this photo."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Pixels
from focuss_core.imaging.comparison import CODERS
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress, report

from ...kit import charts, controls, jobs, layout, lesson
from . import codec_words as words
from . import setting
from .figures import charts as figures

_RATES = (0.1, 0.25, 0.5, 1.0, 2.0)
_RIVALS = ("complete", "avif", "jpeg2000", "jpeg-flat")
_MEASURES = {"psnr": "PSNR, dB", "ssim": "SSIM"}
_MATHEMATICS = r"""
A curve is a coder's *rate–distortion* trade: the rate is $8 \cdot \text{bytes} / \text{pixels}$ of a real file, and
the quality is that of the file decoded. Between two points the curve is taken as straight against the logarithm of
the rate. JPEG has optimized Huffman tables, JPEG 2000 the 9/7 wavelet, and WebP its slowest and best method.
AVIF is tuned for PSNR, at its usual speed.
"""


def show() -> None:
    layout.lede(
        "Each point is one file. Read upward for the quality at one size, and across for the bytes that a coder "
        "saves at one quality. The dashed line is the rate that the other sections use."
    )
    photo, p = setting.choose_photo(), setting.choose_p()
    wide, narrow = st.columns([3, 1], vertical_alignment="bottom", gap="medium")
    with wide, layout.control():
        bpp = setting.choose_rate()
    with narrow, layout.below("measure"):
        measure = controls.choice("measure", "Quality", {"psnr": "PSNR", "ssim": "SSIM"}, style="buttons")

    def draw(table: pd.DataFrame) -> None:
        curves = {
            str(coder): rows[["bpp", measure]].values.tolist()
            for coder, rows in table.groupby("coder", sort=False)
        }
        charts.show(figures.rate_curves(curves, _MEASURES[measure], bpp), "Quality against bits per pixel")

    rates = _RATES if bpp <= _RATES[-1] else (*_RATES, setting.RATES[-1])
    table = jobs.run("Coding at every rate", _measure, photo.pixels, rates, p, preview=draw)
    if table is None:
        return
    lesson.verdict(_sentence(table, measure, bpp))
    draw(table)
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(photo.file_name("curves"), lambda: table, _snippet(photo, p))


def _measure(pixels: Pixels, rates: tuple[float, ...], p: float, on_progress: OnProgress) -> pd.DataFrame:
    rows: list[tuple[str, int, float, float, float]] = []
    table = None
    for coder in CODERS:
        for rate in rates:
            report(on_progress, len(rows) / len(CODERS) / len(rates), CODERS[coder], table)
            result = setting.code(pixels, coder, rate, p).facts
            rows.append((coder, result.size, result.bpp, result.psnr, result.ssim))
            table = pd.DataFrame(rows, columns=["coder", "bytes", "bpp", "psnr", "ssim"])
    return table


def _read(x: pd.Series, y: pd.Series, at: float, stretch: tuple[float, float]) -> float:
    """Interpolate a curve, whose two ends hold their value for so much further. Beyond that it is NaN."""
    order = np.argsort(x.to_numpy())
    inside = np.isfinite([*x, *y, at]).all() and x.min() - stretch[0] <= at <= x.max() + stretch[1]
    return float(np.interp(at, x.iloc[order], y.iloc[order])) if inside else math.nan


def _sentence(table: pd.DataFrame, measure: str, bpp: float) -> str:
    curves = {str(coder): rows for coder, rows in table.groupby("coder")}
    # A file lands a little under its rate.
    quality = {
        coder: _read(np.log(rows["bpp"]), rows[measure], math.log(bpp), (0.03, 0.1))
        for coder, rows in curves.items()
    }
    reached = {coder: value for coder, value in quality.items() if math.isfinite(value)}
    to_match = {}
    for coder in _RIVALS if reached.get("overcomplete", 0) > 0 else ():
        rows = curves[coder][curves[coder][measure] > 0]
        rate = _read(np.log(rows[measure]), np.log(rows["bpp"]), math.log(reached["overcomplete"]), (0, 0))
        if math.isfinite(rate):
            to_match[coder] = math.exp(rate)
    return words.curves(bpp=bpp, measure=measure, quality=reached, to_match=to_match)


def _snippet(photo: setting.Picture, p: float) -> str:
    return f"""
{photo.loading}
for bpp in (0.25, 0.5, 1):
    data = fc.compress(pixels, "overcomplete", bpp=bpp, p={p:g})
    error = fc.decompress(data) - pixels.astype(float)
    print(len(data), "bytes; RMSE", (error**2).mean() ** 0.5)
"""
