"""The "Try this" of the brain and of the antenna array."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="deep-source",
        label="A deep source floats up",
        settings={"section": "brain", "sources": 1, "d1": 25, "weigh": False},
        question="This source is 25 mm down. Why does FOCUSS put it near the surface?",
        answer="A deep source needs a large current to make the same field, and the cost counts current: a few small "
        "ones near the surface are cheaper. Turn on *Allow for depth*, which charges each point for the field that "
        "it makes, and the answer sinks to the source.",
        shows=("Missed the source", "Too shallow"),
        free=("p", "weigh"),
    ),
    Preset(
        key="echo",
        label="An echo blinds MUSIC",
        settings={"section": "array", "echo": True},
        question="The second source now repeats the first. Why does MUSIC lose them, in so little noise?",
        answer="MUSIC needs each source to add a dimension to the snapshots. A source and its echo rise and fall "
        "together, so they add only one, and it is no single bearing's. M-FOCUSS asks only which few columns of A "
        "explain the snapshots. MUSIC has a cure on an evenly spaced line like this one: turn on *Smooth for MUSIC*.",
        shows=("Only M-FOCUSS places both",),
        free=("smooth", "many", "each"),
    ),
    Preset(
        key="faint",
        label="In deep noise MUSIC wins",
        settings={"section": "array", "a1": -7, "a2": 7, "db": -10, "snapshots": 50, "many": True, "seed": 0},
        question="The noise has ten times the power of the sources. Why do both rivals now beat M-FOCUSS?",
        answer="They are simply asked for their two highest peaks, and sources this far apart need nothing sharper "
        "than a beam. M-FOCUSS, told nothing, has to find the evidence for each source. Here there is too little, so "
        "it often keeps one direction or none. Turn on *Plain M-FOCUSS*, which is told the noise, and in the chart "
        "below it catches up.",
        shows=(
            "MUSIC place both sources within 1°, and M-FOCUSS does not",
            "kept (no|1) direction",
            "Against MUSIC, M-FOCUSS [^.]*loses at −10",
            "Against beamforming, M-FOCUSS [^.]*loses at −10",
        ),
        free=("db", "plain", "each"),
    ),
    Preset(
        key="scan-photo",
        label="A photo is not a phantom",
        settings={"section": "scan", "subject": "astronaut", "share": 30},
        question="With twice the samples that the phantom needed, does p = 0.5 still win?",
        answer="No. The phantom's wavelet coefficients stop dead, but a photo's only fade, as the chart below shows. "
        "No sparse answer is right, so trying harder for one does harm, and ℓ₁ comes out ahead.",
        shows=("does not win: it reaches .* ℓ₁", "is not sparse"),
    ),
    Preset(
        key="scan-threshold",
        label="How few samples will do?",
        settings={"section": "scan", "subject": "phantom", "share": 10},
        question="Raise the share of samples. Where does p = 0.5 become exact, and where ℓ₁?",
        answer="At 10% there are under two equations for each nonzero, and neither is exact. p = 0.5 becomes so at "
        "15%, and ℓ₁ at 20%.",
        shows=("1.9 for each", "too few for p = 0.5"),
        free=("share",),
    ),
)
