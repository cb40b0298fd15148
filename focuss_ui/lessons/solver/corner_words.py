"""What the solver playground says of its pictures in two and three unknowns."""

from collections.abc import Sequence

from ...kit import text
from ...kit.facts import sentence

Point = Sequence[float]


def _point(x: Point) -> str:
    return f"({', '.join(text.signed(round(entry, 2)) for entry in x)})"


@sentence
def ball(*, p: float, degrees: float, touch: Point) -> str:
    if degrees % 90 == 0:
        return f"The line is parallel to an axis, so every ball touches it at {_point(touch)}, on the other axis."
    if p > 1:
        small = f"the smaller entry is {min(map(abs, touch)):.2g}"
        return f"The ball has no corners, and touches the line **off the axes**: {small}, not zero."
    if degrees % 90 == 45:
        tie = "a whole edge lies on the line" if p == 1 else "two corners touch at once"
        return f"At this angle {tie}: **the cheapest solution is not unique**."
    return f"The ball has corners, and one touches first, at {_point(touch)}: **one entry is exactly zero**."


@sentence
def first_ellipse(*, point: Point, moves: bool) -> str:
    still = "" if moves else " No step moves it visibly from there."
    return f"The start is the minimum-norm solution {_point(point)}, where a circle touches.{still}"


@sentence
def ellipse(*, step: int, point: Point, before: float, after: float) -> str:
    digits = next((digits for digits in range(3, 7) if round(before, digits) != round(after, digits)), None)
    fall = f"from {before:.{digits}f} to {after:.{digits}f}" if digits else f"by {before - after:.1g}"
    return f"Step {step} moves to {_point(point)}, and the cost **falls {fall}**."


@sentence
def basin(*, start: Point, pit: Point | None, cost: float, deepest: float) -> str:
    if pit is None:
        return f"{_point(start)} lies **on the ridge between two pits**, where only rounding can decide."
    went = f"From {_point(start)} FOCUSS heads for {_point(pit)}, at a cost of {cost:.2f}"
    if cost == deepest:
        return f"{went}: **the deepest pit**."
    return f"{went}: **a local minimum**. The deepest pit costs {deepest:.2f}."
