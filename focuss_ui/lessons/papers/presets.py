"""The "Try this" of the papers' page. A visitor may rerun an experiment, so no answer rests on one seed."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="misprints",
        label="Find the misprints",
        settings={"section": "1997", "verdict": "misprint"},
        question="Several of the 1997 paper's statements fail as printed. Does its argument fall with them?",
        answer="No. These are slips of a sign or a factor, or cells of one summary table, and the paper has the "
        "right form elsewhere. Show *Not reproduced* for the few statements that are wrong, and not just misprinted.",
        shows=("Hessian of the Gaussian entropy.*misprint", r"\d+ misprints"),
        free=("verdict", "figure"),
    ),
    Preset(
        key="order",
        label="A theorem, measured",
        settings={"section": "1999", "figure": "speed"},
        question="Theory says that the order of convergence is 2 − p. How near do real runs come?",
        answer="In *Convergence* the medians lie along the line. So a smaller p buys speed, and *Figures 1 and 2* "
        "show what it costs.",
        shows=(r"order of convergence is 2 − p.*✓ reproduced",),
        free=("figure",),
    ),
    Preset(
        key="every-case",
        label="Better in every case?",
        settings={"section": "subsets", "figure": "table-I"},
        question="The paper finds FOCUSS nearer the clean b than OMP, on average and in more trials. Do we?",
        answer="On average, yes. But in some rows OMP wins more of the trials: it wins often and narrowly, and "
        "FOCUSS less often and by far. We run far more trials than the paper's 100, and ask every row to agree.",
        shows=(
            r"Table I.*lower mean error against the clean b.*✓ reproduced",
            r"Table I.*nearer the clean b in more trials.*✗ not reproduced",
        ),
    ),
)
