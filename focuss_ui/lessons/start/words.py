"""What the start page says of its picture."""

from ...kit import text
from ...kit.facts import sentence

# A guess that is off by less than this share cannot be told from the signal.
_MATCH = 0.005


@sentence
def guess(*, dots: int, tones: int, error: float, is_last: bool, can_add_dots: bool) -> str:
    fits = f"The guess passes through all {dots} dots with **{text.count(tones, 'tone')}**"
    if error < _MATCH:
        return f"{fits}, and it **matches the hidden signal** everywhere."
    advice = "more dots" if can_add_dots else "fewer hidden tones"
    stuck = f" FOCUSS has not found it: try {advice}." if is_last else ""
    return f"{fits}, but is **{text.percent(error)} off** the hidden signal between them.{stuck}"
