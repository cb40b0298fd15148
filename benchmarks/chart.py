"""A small SVG chart of a percentage against seconds, in colours that read on light and on dark."""

import math
from collections.abc import Mapping, Sequence
from html import escape

WIDTH, HEIGHT = 640, 330
LEFT, RIGHT, TOP, BOTTOM = 56, 620, 16, 282
INK = "#7a7f87"
COLOURS = ("#2f86d0", "#12996f", "#d9661a")
MARKS = ("m-5,0a5,5 0 1,0 10,0a5,5 0 1,0 -10,0", "m0,-6l6,6l-6,6l-6,-6z", "m-4,-4h8v8h-8z")

Points = Sequence[tuple[float, float]]


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def svg(series: Mapping[str, Points], x_title: str, y_title: str, *, joined: str) -> str:
    """Draw up to three series over a logarithmic x, with a line through the one named `joined`."""
    xs, ys = zip(*(point for points in series.values() for point in points), strict=True)
    first, last, floor = min(xs) / 1.2, max(xs) * 1.2, min(5 * math.floor(min(ys) / 5), 90)

    def across(x: float) -> float:
        return LEFT + (RIGHT - LEFT) * math.log(x / first) / math.log(last / first)

    def down(y: float) -> float:
        return TOP + (BOTTOM - TOP) * (100 - y) / (100 - floor)

    grid = f'stroke="{INK}" stroke-opacity="0.3"'
    parts = [
        _text((LEFT + RIGHT) / 2, HEIGHT - 6, x_title),
        _text(-(TOP + BOTTOM) / 2, 14, y_title, more='transform="rotate(-90)"'),
    ]
    for x in (digit * 10.0**power for power in range(-2, 3) for digit in (1, 2, 5)):
        if first <= x <= last:
            parts += [
                f'<path d="M{across(x):.0f},{TOP}V{BOTTOM}" {grid}/>',
                _text(across(x), BOTTOM + 18, f"{x:g}"),
            ]
    for y in range(100, floor - 1, -5 if floor >= 60 else -20):
        parts += [
            f'<path d="M{LEFT},{down(y):.0f}H{RIGHT}" {grid}/>',
            _text(LEFT - 8, down(y) + 4, str(y), "end"),
        ]
    for index, (name, points) in enumerate(series.items()):
        places = [f"{across(x):.1f},{down(y):.1f}" for x, y in points]
        pen, key = f'fill="none" stroke="{COLOURS[index]}" stroke-width="2"', BOTTOM - 56 + 20 * index
        if name == joined:
            parts.append(f'<path d="M{"L".join(places)}" {pen}/>')
        parts += [f'<path d="M{place}{MARKS[index]}" {pen}/>' for place in (*places, f"{RIGHT - 190},{key}")]
        parts.append(_text(RIGHT - 178, key + 4, name, "start"))
    root = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'font-family="sans-serif" font-size="13" fill="{INK}">'
    )
    return "\n".join([root, *parts, "</svg>\n"])
