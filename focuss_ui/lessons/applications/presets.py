"""The "Try this" of the brain and of the antenna array."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="deep-source",
        label="A deep source floats up",
        settings={"section": "brain", "sources": 1, "d1": 25, "weigh": False},
        question="This source is 25 mm down. Why does FOCUSS put it near the surface?",
        answer="A deep dipole needs a large current to make the same field, and the cost counts current: a few small "
        "ones near the surface are cheaper. Turn on *Allow for depth*, which charges each dipole for the field that "
        "it makes, and the answer sinks to the source.",
        shows=("Missed the source", "too shallow"),
        free=("p", "weigh"),
    ),
)
