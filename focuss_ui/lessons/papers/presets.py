"""The "Try this" of the papers' page."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="misprints",
        label="Find the misprints",
        settings={"section": "1997", "verdict": "not-reproduced"},
        question="Many of the 1997 paper's statements fail here. Does its argument fall with them?",
        answer="No. Most are slips of a sign or a factor, or cells of one summary table. Show *All* again: the "
        "theorems on which the method rests are reproduced.",
        shows=("Hessian of the Gaussian entropy", r"\d+ not reproduced"),
    ),
    Preset(
        key="order",
        label="A theorem, measured",
        settings={"section": "1999", "verdict": "reproduced"},
        question="Theory says that the order of convergence is 2 − p. How near do real runs come?",
        answer="The medians sit on it. So a smaller p buys speed, and the rows on success show what it costs.",
        shows=(r"order of convergence is 2 − p.*✓ reproduced",),
    ),
    Preset(
        key="every-case",
        label="Better in every case?",
        settings={"section": "subsets", "verdict": "not-reproduced"},
        question="The paper finds FOCUSS ahead of OMP throughout. Where does that fail here?",
        answer="In the count of true columns, where some settings show no lead beyond the noise of the trials. "
        "We run far more trials than the paper's 100, and ask every row of a table to agree.",
        shows=("FOCUSS finds more of the true columns.*✗ not reproduced",),
    ),
)
