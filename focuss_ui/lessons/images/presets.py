"""The image page's "Try this"."""

from ...kit.lesson import Preset

PRESETS = (
    Preset(
        key="p-matters",
        label="Does p matter on a photo?",
        settings={"section": "plain", "photo": "camera", "atoms": 4, "p": 2},
        question="Note both PSNRs, and then lower p to 1 and to 0.5. The number of atoms stays. What changes?",
        answer="Which atoms they are. At p = 2 a patch is spread over many similar atoms, and the largest few say "
        "nearly the same thing. A smaller p lets one of them take over, which frees the rest of the budget.",
        shows=(r"at p = 2 is [1-9]\.\d+ dB behind the greedy coder",),
        free=("p", "x", "y"),
    ),
    Preset(
        key="starved",
        label="JPEG, starved of bits",
        settings={"section": "compare", "photo": "chelsea", "bpp": 0.2},
        question="Both sides cut the photo into 8×8 patches. Why does only one look like blocks?",
        answer="JPEG codes each patch nearly alone, so with few bits little is left but its mean. Ours starts each "
        "patch from a guess that continues its neighbours, and filters the seams. Put the DCT on the right: with "
        "JPEG's own atoms, the blocks are still gone.",
        shows=(r"Overcomplete beats JPEG by [2-9]\.",),
        free=("right", "errors"),
    ),
    Preset(
        key="twice-the-atoms",
        label="Twice the atoms, in real bytes",
        settings={"section": "compare", "photo": "chelsea", "bpp": 0.2, "left": "complete"},
        question="The overcomplete side uses fewer atoms a patch. Why do the two come out so close?",
        answer="With twice as many to choose from, each atom costs more bits to name, and that takes back the "
        "saving. *Inside a patch* shows where the bits go.",
        shows=(r"omplete by 0\.[0-2]|A draw", r"Overcomplete uses \d+% fewer atoms"),
        free=("errors",),
    ),
    Preset(
        key="errors",
        label="Where do the errors hide?",
        settings={"section": "compare", "photo": "camera", "bpp": 0.2, "left": "jpeg2000", "errors": True},
        question="Wavelets against learned atoms: where is each of them wrong?",
        answer="Both lose the fine grain of the grass. But JPEG 2000's wavelets also ripple beside the long edges, "
        "which a guess and a few edge-shaped atoms follow closely.",
        shows=("Overcomplete beats JPEG 2000", "Black is no error"),
        free=("errors",),
    ),
    Preset(
        key="free-patch",
        label="A patch for nothing",
        settings={"section": "patch", "photo": "camera", "bpp": 0.2, "x": 3, "y": 7},
        question="How many atoms does a patch of sky take? And one on the tripod?",
        answer="The sky takes none: its neighbours already say what it is, and “no atoms” costs a small fraction of a "
        "bit. Click the tripod, and see where those bits went instead.",
        shows=("This patch needs no atom",),
        free=("x", "y"),
    ),
)
