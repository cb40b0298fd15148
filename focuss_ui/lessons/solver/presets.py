"""The solver playground's "Try this"."""

from ...kit.lesson import Preset
from .failures import TRAPPED_SEED

PRESETS = (
    Preset(
        key="smaller-p",
        label="Is a smaller p sparser?",
        settings={"section": "slide", "seed": 2, "p": 0},
        question="p = 0 punishes every nonzero harder than p = 1 does. Why is its answer denser?",
        answer="The more concave the cost, the more local minima it has. Here a true entry starts small, dies, and "
        "can never regrow. Slide back to p = 1, where the cost is convex and has no traps.",
        shows=("Found no sparse structure", "20 columns"),
        free=("p",),
    ),
    Preset(
        key="two-sources",
        label="Two sources, 4° apart",
        settings={"section": "race", "problem": "array", "p": 0},
        question="The beamformer sees one lobe. Which solvers see two sources?",
        answer="FOCUSS does, and so do `recover` and, on this problem, basis pursuit. OMP's first pick falls between "
        "the two sources, and it never takes a pick back.",
        shows=(r"Exact: FOCUSS, recover, Basis pursuit\.", "Missed: .*OMP"),
    ),
    Preset(
        key="noise",
        label="A little noise",
        settings={"section": "slide", "seed": 3, "noise": 3},
        question="With 3% noise and no λ, no p gives seven columns. What is missing?",
        answer="Noise is not sparse, so fitting b exactly takes as many columns as there are equations. A λ above 0 "
        "lets FOCUSS leave the noise unfitted: press *Choose a λ for me*.",
        shows=("Found no sparse structure", "An exact fit spends columns on noise"),
        free=("p", "lam"),
    ),
    Preset(
        key="rescue",
        label="Rescue a trapped run",
        settings={"section": "fails", "seed": TRAPPED_SEED},
        question="Without knowing the truth, how could you tell which start was right?",
        answer="A trapped run ends with 20 nonzeros, which any 20 columns could manage. An exact fit with 7 is no "
        "accident, so keep the sparsest.",
        shows=("Found no sparse structure", r"Start \d+ is the .*sparsest, with 7"),
        free=("start",),
    ),
    Preset(
        key="beat-bp",
        label="Beyond basis pursuit",
        settings={"section": "race", "r": 10, "seed": 1},
        question="Basis pursuit finds the true minimum of Σ|xᵢ|. How can it be wrong?",
        answer="With 10 nonzeros in 20 equations, the solution with the least Σ|xᵢ| is often not the sparsest. "
        "`recover` aims at sparsity itself, and tries again when it is trapped.",
        shows=(r"Exact: recover\.", "Missed: .*Basis pursuit"),
    ),
)
