"""The start page's "Try this"."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="first-guess",
        label="The obvious guess",
        settings={"step": 0},
        question="This curve passes through every dot. What is wrong with it?",
        answer="It is the quietest curve that fits, and it uses a little of nearly every tone. Fitting the data "
        "is not enough: between the dots it is far from the signal. Press Play.",
        shows=(r"with [45]\d tones, but is [5-9]\d% off",),
        free=("step",),
    ),
    Preset(
        key="too-few",
        label="Too few dots",
        settings={"dots": 7},
        question="Seven dots are too few. How many does this signal need?",
        answer="With seven, other small mixes fit too, and FOCUSS settles on a wrong one. Raise *Dots that we "
        "know*: a few for each hidden tone are enough, far fewer than the 60 that plain algebra would need.",
        shows=("FOCUSS has not found it",),
        free=("step", "dots"),
    ),
    Preset(
        key="richer",
        label="A richer signal",
        settings={"tones": 8, "dots": 32},
        question="Eight tones, and still only 32 equations for 60 unknowns. What sets the number of dots?",
        answer="Mostly how many tones are present, not how many there could be. That is the idea behind "
        "compressed sensing.",
        shows=("with 8 tones, and it matches",),
        free=("step",),
    ),
)
