"""Twice the atoms: the paper's comparison, complete against overcomplete, in the plain coder."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.arrays import Pixels, Vector
from focuss_core.imaging.plain.approximation import rank_image
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress

from ...kit import controls, jobs, layout, lesson, live
from ...kit.figures.film import Film
from ...runtime.cache import cached
from . import contest, ladder, setting, words
from .contest import LEVELS, PhotoContest
from .figures import gains
from .setting import Picture

_P_VALUES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)
_CODERS = {"minimum-norm": "FOCUSS", "greedy": "Greedy"}
_LARGER = {"overcomplete": "2×: 128", "overcomplete-4x": "4×: 256"}
_DEFAULT_LEVEL = 2
_QUICK_SAMPLES = 800_000
"""FOCUSS codes an image of so many samples soon enough to need no preview."""
_INVITATION = "Does the gap on your photo survive in a real file? And does FOCUSS beat a simple greedy coder?"
_LAST = "images: last contest"
_MATHEMATICS = r"""
A patch $y$ is its 64 pixels less their mean, and a dictionary $A$ has an atom in each column. FOCUSS starts from the
regularized minimum-norm code $x = A^T (AA^T + 0.1 I)^{-1} y$, and repeats
$$x \leftarrow W^2 A^T (A W^2 A^T + \lambda I)^{-1} y, \qquad W^2 = \operatorname{diag} \lvert x_i \rvert^{2 - p},$$
while $\lambda$, the price of diversity, rises. Atoms drop out one by one, and the longest survivors rank first. A small
$p$ lets a strong atom take over the work of similar ones. At $p = 2$ none can, and a dense code is merely cut short.
The greedy coder ranks atoms as orthogonal least squares chooses them.

The whole photo has one budget of atoms. It goes to those that save the most squared error, so busy patches get many and
plain ones none. Least squares then refits each patch. In colour a patch has three channels, which share its atoms.

PSNR is $20 \log_{10}(255 / \text{RMSE})$, where RMSE is the root-mean-square error of the pixels, in grey levels.
A patch's "error" is its own RMSE. The dictionaries were learned by one recipe from the same photos,
none of them a sample here.
"""


def show() -> None:
    layout.lede(
        "Each 8×8 patch is rebuilt from a few *atoms*, small patterns from a learned dictionary. A *complete* one has "
        "64, as many as a patch has pixels; an *overcomplete* one has more. Both sides may use the same "
        "number in all, and give most to busy patches. Drag the divider. A higher PSNR, in dB, is closer to the photo."
    )
    upload, exponent, progress = st.columns([3, 4.2, 3], vertical_alignment="bottom")
    photo = setting.choose_photo(upload)
    with st.sidebar:
        larger = controls.choice("larger", "Atoms of the overcomplete side", _LARGER, style="buttons")
        start = controls.choice("coder", "Who picks the atoms", _CODERS, style="buttons")
    with exponent, layout.below("exponent"):
        effect = (
            "the greedy coder has no use for it" if start == "greedy" else "a small one favours few atoms"
        )
        label = f"FOCUSS's exponent p: {effect}"
        p = controls.buttons("p", label, _P_VALUES, 0.5, disabled=start == "greedy")
    p = 0.5 if start == "greedy" else p
    with progress:
        held, shown = _contest(photo, larger, p, start)
    if shown is None:
        return
    captions = [_caption(shown, level, shown.start == "greedy" != start) for level in range(len(LEVELS))]
    slider = live.slider(
        "atoms", "Mean atoms a patch", LEVELS, _DEFAULT_LEVEL, captions=captions, marks=LEVELS
    )
    with layout.picture():
        contest.show(shown, photo, slider.index, height=375)
    if held is None:
        return
    st.subheader("The gap at every budget", anchor=False)
    quality, lead = _films(held.left.psnr, held.right.psnr, held.right.name)
    left, right = st.columns(2)
    with left:
        slider.chart(quality, "PSNR against atoms a patch, for both dictionaries")
    with right:
        slider.chart(lead, "The overcomplete dictionary's lead against atoms a patch")
    with st.container():
        if setting.is_asked_for(photo, "plain", _INVITATION, "Follow the gain"):
            with live.at_rest("ladder"):
                if start != "greedy" and np.isfinite(held.right.psnr[slider.index]):
                    _against_greedy(photo, held, slider.index, p)
                ladder.show(photo, held, slider.index)
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(
        photo.file_name("atoms-per-patch"),
        lambda: _table(held),
        _snippet(photo, larger, slider.value, p, start),
    )


def _contest(
    photo: Picture, larger: str, p: float, start: str
) -> tuple[PhotoContest | None, PhotoContest | None]:
    """Return the contest once it is ready, and what to show: that, the last on this photo, or a greedy one."""
    last_view, shown = st.session_state.get(_LAST, ("", None))
    shown = shown if last_view == photo.key else None
    needs_preview = shown is None and start != "greedy" and photo.pixels.size > _QUICK_SAMPLES
    if needs_preview and jobs.result(contest.hold, photo.pixels, larger, p, start) is None:
        shown = jobs.run("Coding a preview", _preview, photo.pixels, larger, grace=2.5)
        if shown is None:
            return None, None
    held = jobs.run("Coding", contest.hold, photo.pixels, larger, p, start, grace=0 if needs_preview else 2.5)
    st.session_state[_LAST] = photo.key, held or shown
    return held, held or shown


def _preview(pixels: Pixels, larger: str, on_progress: OnProgress) -> PhotoContest:
    """The queue judges a job by its function, so with one of its own a preview passes others' FOCUSS."""
    return contest.hold(pixels, larger, 0.5, "greedy", on_progress)


@cached
def _films(complete: Vector, larger: Vector, name: str) -> tuple[Film, Film]:
    return gains.curves(LEVELS, complete, larger, name), gains.leads(LEVELS, complete, larger, name)


def _caption(held: PhotoContest, level: int, is_preview: bool) -> str:
    winner, loser = sorted((held.left, held.right), key=lambda side: -side.psnr[level])
    best = winner.psnr[level]
    can_match = np.isfinite(loser.psnr).all() and best <= loser.psnr[-1]
    return words.contest(
        psnr={side.name: float(side.psnr[level]) for side in (winner, loser)},
        won=float(np.mean(winner.errors[level] < loser.errors[level])),
        lost=float(np.mean(winner.errors[level] > loser.errors[level])),
        matched_at=float(np.interp(best, loser.psnr, LEVELS)) if can_match else None,
        is_preview=is_preview,
    )


def _greedy_psnrs(pixels: Pixels, dictionary: str, on_progress: OnProgress) -> list[float]:
    ranked = rank_image(pixels, dictionary, start="greedy", on_progress=on_progress)
    return [ranked.approximation(atoms).psnr for atoms in LEVELS]


def _against_greedy(photo: Picture, held: PhotoContest, level: int, p: float) -> None:
    side = held.right
    greedy = jobs.run("Trying the greedy coder", _greedy_psnrs, photo.pixels, side.dictionary, grace=0.5)
    if greedy is not None:
        ours = float(side.psnr[level])
        st.markdown(
            words.against_greedy(
                atoms=LEVELS[level], dictionary=side.name, p=p, ours=ours, greedy=greedy[level]
            )
        )


def _table(held: PhotoContest) -> pd.DataFrame:
    rows = [
        (side.dictionary, *figures)
        for side in (held.left, held.right)
        for figures in zip(side.atoms_per_patch, side.psnr, side.bpp, strict=True)
    ]
    return pd.DataFrame(rows, columns=["dictionary", "atoms per patch", "psnr", "bpp by entropy"])


def _snippet(photo: Picture, larger: str, atoms: float, p: float, start: str) -> str:
    coder = 'start="greedy"' if start == "greedy" else f"p={p:g}"
    return f"""
{photo.loading}
for dictionary in ("complete", "{larger}"):
    result = fc.approximate(pixels, dictionary, atoms_per_patch={atoms:g}, {coder})
    print(f"{{dictionary}}: {{result.psnr:.2f}} dB, {{result.bpp:.2f}} bits per pixel by entropy")
"""
