"""The page's "Try this"."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="more-atoms",
        label="Six atoms in three dimensions",
        settings={"dimensions": 3, "arms": 6},
        question="Any three directions can rebuild every one of these signals. Why learn six?",
        answer="With three, most signals need all of them. With one atom on each arm, each signal needs only one. "
        "A dictionary with more atoms than dimensions is *overcomplete*, and PCA cannot make one. Drag the "
        "picture to turn it.",
        shows=("found all 6 arms", "PCA finds [012]"),
        free=("step",),
    ),
    Preset(
        key="trapped",
        label="A trapped learner",
        settings={"arms": 4, "seed": 8},
        question="One arm has been left without an atom. Would more steps help?",
        answer="Hardly: this is a local minimum, in which two atoms share one arm, another arm has none, and no "
        "small turn lowers the cost. Switch to the online learner, whose spare atoms jump to the signals that "
        "are coded worst.",
        shows=("found 3 of the 4 arms", "try the online learner"),
        free=("step", "learner"),
    ),
    Preset(
        key="shrinking",
        label="FDL's shrinking atoms",
        settings={"section": "recover", "methods": "cndl,fdl", "view": "lengths", "sweeps": 200, "seed": 3},
        question="FDL fixes only the atoms' total energy. Why does CNDL fix each one's length?",
        answer="A short atom needs a large weight, which the penalty punishes. So it is used less, shrinks "
        "further, and is lost. Press Play to watch FDL's shortest atoms die, as they do in some runs. CNDL's cannot.",
        shows=(
            r"FDL: 2\d of 30 atoms, the shortest at 0\.[0-2]",
            r"CNDL: (29|30) of 30 atoms, the shortest at 1\.00",
        ),
        free=("passes",),
    ),
    Preset(
        key="large",
        label="The paper's largest problem",
        settings={"section": "recover", "methods": "online", "size": "64x128", "r": 15, "fewer": 5},
        question="The paper takes 500 passes to find 127 of these 128 atoms. How many passes are needed?",
        answer="Only a few, if the atoms move after every small batch and each code starts from a greedy guess. "
        "Add CNDL to the methods to see the paper's Figure 2 grow beside it.",
        shows=(r"128 of 128 atoms and (99|100)[.\d]*% of codes, in \d passes",),
        free=("passes", "methods", "view"),
    ),
    Preset(
        key="ica-wins",
        label="When ICA wins",
        settings={"section": "ica", "active": 12},
        question="With 12 of the 20 sources active at once, which approach holds up?",
        answer="FastICA. It needs the sources only to be independent and not Gaussian. The FOCUSS learners need "
        "most of them to be zero, and that is no longer so.",
        shows=("CNDL loses to it", "Online FOCUSS loses to it"),
        free=("source",),
    ),
)
