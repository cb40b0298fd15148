"""Ways to damage a photo. Each has its controls, and the Python that does the same."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st
from PIL import Image, ImageDraw

from focuss_core.arrays import Matrix, Pixels

from ...kit import controls, url
from .viewer import Brush

INK = (255, 0, 170)
_MOST_POINTS = 300
# A point is four letters in base 36, and a dot ends a stroke. So a long scribble still fits in a link.
_POINT = re.compile("([0-9a-z]{2})([0-9a-z]{2})")

Stroke = list[tuple[int, int]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Damage:
    """Either noise of a known level, or pixels that are not `known`."""

    pixels: Pixels
    noise_std: float = 0.0
    known: Matrix | None = None
    words: str
    code: str
    """Python that goes from `pixels`, `rng` and `np` to `damaged` and, if there is one, `known`."""
    brush: Brush | None = None


def noise(pixels: Pixels, seed: int) -> Damage:
    std = controls.slider("noise", "Noise, in grey levels", 5, 60, 25, step=5)
    noisy = np.random.default_rng(seed).normal(pixels, std).round().clip(0, 255).astype(np.uint8)
    code = f"damaged = rng.normal(pixels, {std}).round().clip(0, 255).astype(np.uint8)"
    return Damage(pixels=noisy, noise_std=std, words=f"noise of {std} grey levels", code=code)


def erasure(pixels: Pixels, seed: int) -> Damage:
    percent = controls.slider("erased", "Pixels erased", 10, 90, 50, step=10, format="%d%%")
    known = np.random.default_rng(seed).random(pixels.shape[:2]) >= percent / 100
    code = f"known = rng.random(pixels.shape[:2]) >= {percent / 100:g}"
    return Damage(pixels=_covered(pixels, known, (0, 0, 0)), known=known, words=_lost(known), code=code)


def scribble(pixels: Pixels, seed: int) -> Damage:
    rows, columns = pixels.shape[:2]
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        width = controls.slider("pen", "The pen's width, in pixels", 1, 12, 4)
        st.button("Clear", on_click=lambda: url.update(strokes="none"))
    given = url.text("strokes")
    strokes = _read(given) if given else _doodle(rows, columns, seed)
    sheet = Image.new("1", (columns, rows), 1)
    for stroke in strokes:
        ImageDraw.Draw(sheet).line(stroke, 0, width, joint="curve")
    known = np.asarray(sheet) > 0
    code = f"""from PIL import Image, ImageDraw

sheet = Image.new("1", pixels.shape[1::-1], 1)
for stroke in {strokes}:
    ImageDraw.Draw(sheet).line(stroke, 0, {width}, joint="curve")
known = np.asarray(sheet) > 0"""
    ink = INK if pixels.ndim == 3 else (255, 255, 255)
    brush = Brush(width, f"rgb{ink}", partial(_add_strokes, strokes))
    return Damage(
        pixels=_covered(pixels, known, ink), known=known, words=_lost(known), code=code, brush=brush
    )


KINDS: dict[str, tuple[str, Callable[[Pixels, int], Damage]]] = {
    "noise": ("Noise", noise),
    "erase": ("Erase", erasure),
    "scribble": ("Scribble", scribble),
}


def _lost(known: Matrix) -> str:
    return f"{1 - known.mean():.1%} of the pixels lost".replace(".0%", "%")


def _covered(pixels: Pixels, known: Matrix, colour: tuple[int, int, int]) -> Pixels:
    covered = pixels.copy()
    covered[~known] = colour if pixels.ndim == 3 else colour[0]
    return covered


def _doodle(rows: int, columns: int, seed: int) -> list[Stroke]:
    """A line that loops from left to right."""
    time, (turns, phase) = np.linspace(0, 1, 60), np.random.default_rng(seed).uniform((3, 0), (5, 6.3))
    angle = 2 * np.pi * turns * time + phase
    x, y = 0.15 + 0.7 * time + 0.1 * np.cos(angle), 0.5 + 0.33 * np.sin(angle)
    return [[(int(across * columns), int(down * rows)) for across, down in zip(x, y, strict=True)]]


def _read(setting: str) -> list[Stroke]:
    parts = setting[: 5 * _MOST_POINTS].split(".")
    strokes = [[(int(x, 36), int(y, 36)) for x, y in _POINT.findall(part)] for part in parts]
    return [stroke for stroke in strokes if len(stroke) > 1]


def _add_strokes(strokes: list[Stroke], sent: Any) -> None:
    try:
        new = [[(int(x), int(y)) for x, y in stroke[:_MOST_POINTS]] for stroke in sent]
    except (TypeError, ValueError, OverflowError, KeyError):
        return
    kept = [*strokes, *new]
    # The oldest strokes make room.
    while sum(map(len, kept)) > _MOST_POINTS:
        kept.pop(0)
    url.update(
        strokes=".".join("".join(_letters(x) + _letters(y) for x, y in stroke) for stroke in kept) or "none"
    )


def _letters(coordinate: int) -> str:
    return np.base_repr(min(max(coordinate, 0), 36**2 - 1), 36).lower().zfill(2)
