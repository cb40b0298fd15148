"""The measure explorer's "Try this"."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="cross",
        label="When the curves cross",
        settings={"section": "compare", "x": "10, 2, 2, 2, 2, 2", "y": "8, 7, 4, 0.5, 0.5, 0"},
        question="One giant among equals, or three large entries: which is more concentrated?",
        answer="Neither majorizes the other, so sound measures may disagree. Those that watch the largest entry "
        "pick x, and those that reward small entries pick y. Majorization is only a partial order.",
        shows=(r"The curves cross.* [1-9]\d* call x more concentrated, and [1-9]\d* call y",),
    ),
    Preset(
        key="flip",
        label="The flip at p = ½",
        settings={"section": "valid", "measure": "lp", "norm": "2", "p": 0.55},
        question="This measure fails at p = 0.55. How far must p fall before it passes?",
        answer="To ½, where it is ℓ₁/ℓ₂. Above ½ it rewards splitting a tiny entry in two, provided that another "
        "entry is large enough. The nearer p is to ½, the larger that entry must be.",
        shows=(r"d_0\.55 Schur-concave in \|x\|\? No\. x = \(\d+, 2, 0\)",),
        free=("p",),
    ),
    Preset(
        key="both",
        label="A measure with both",
        settings={"section": "race", "runners": "half,gaussian"},
        question="These two are Schur-concave and concave. Which property makes the zeros?",
        answer="Concavity. A concave function is lowest at a vertex of the solution set, and a vertex has at most "
        "20 nonzeros here. Schur-concavity only says that the measure agrees with the Lorentz curves.",
        shows=(r"Found the true vector: d_0\.5; Gaussian entropy", r"Gaussian entropy\s+yes\s+yes\s+yes"),
        free=("step",),
    ),
    Preset(
        key="neither",
        label="A measure with neither",
        settings={"section": "race", "runners": "shannon1,shannon2"},
        question="Both are Shannon's entropy. Why does only one reach zeros?",
        answer="Taken over the shares of x², the entropy is neither concave nor Schur-concave in |x|. It is so flat "
        "at zero that a small entry costs almost nothing, so its minima lie just shy of the boundary: "
        "concentrated, but not sparse. Over the shares of |x| it has a cusp at zero, and is almost concave.",
        shows=("Found the true vector: Shannon, 1-normalized", "Stayed dense: Shannon, 2-normalized"),
        free=("step",),
    ),
    Preset(
        key="schur-alone",
        label="Schur is not enough",
        settings={"section": "race", "runners": "energy,elastic", "r": 4},
        question="Does passing a Schur check predict sparsity?",
        answer="No, in either direction. ‖x‖² passes the check in x² and stays dense. ℓ₁ + 0.1‖x‖² fails the "
        "check in |x|, and finds the true vector, because it keeps ℓ₁'s sharp corner at zero.",
        shows=(
            r"Stayed dense: ‖x‖²\.",
            r"Found the true vector: ℓ₁ \+ 0\.1‖x‖²",
            r"‖x‖²\s+no\s+yes\s+no\s+30",
            r"1‖x‖²\s+no\s+yes\s+no\s+4\b",
        ),
        free=("step",),
    ),
)
