"""Learn from this photo: two dictionaries from noise, and the photo coded with them."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from focuss_core.arrays import Matrix, Pixels
from focuss_core.imaging.codec.personal import METHODS, learn_from_photo
from focuss_core.imaging.codec.search import DEFAULT_P
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.papers.catalogue import DICTIONARIES as PAPER
from focuss_core.progress import OnProgress, Progress, report

from ...kit import controls, jobs, layout, lesson, url
from ...runtime import startup
from . import codec_words as words
from . import setting, viewer
from .figures import image_pictures
from .setting import CodedFile, Picture, View

_SIZES = {"complete": 64, "overcomplete": 128}
_FORMATS = {
    "Bits per pixel, patches only": "%.3f",
    "With the dictionary": "%.3f",
    "PSNR, dB": "%.2f",
    "Atoms per patch": "%.2f",
}
_MATHEMATICS = r"""
The learner takes random patches $y_k$ of the photo, less what their borders predict, and alternates two steps: find
sparse codes $x_k$ for the present atoms $A$, then move $A$ to lower $\sum_k
\lVert y_k - A x_k \rVert^2$. *Online FOCUSS*
codes small batches from a greedy start. The paper's *CNDL* (column-normalized dictionary learning) takes one FOCUSS
step a patch in each sweep, so in the same few seconds it sees fewer patches.

A decoder has the shipped dictionaries, but not yours. So your atoms travel in the file, at 64 bytes each.
Even without those bytes they may lose: a shipped atom comes with trained probabilities, and yours borrow them.
"""

Frames = dict[str, list[Matrix]]


@dataclass(frozen=True, eq=False)
class Trial:
    """A dictionary of the photo's own, and the shipped one at the size without it and with it."""

    own: CodedFile
    bare_bpp: float
    shipped: CodedFile
    shipped_in_full: CodedFile


def show() -> None:
    layout.lede(
        "Two dictionaries start as pure noise, and see nothing but patches of this photo. They come to fit it well, "
        "but a decoder does not have them, so they must travel in the file. Is that worth their bytes?"
    )
    photo = setting.choose_photo()
    with st.sidebar:
        method = controls.choice("learner", "Learner", METHODS, style="radio")
        bpp, seed = setting.choose_rate(), controls.seed(button="New noise")
    startup.wait_for("images", "warm_up_later")
    frames = jobs.run("Learning", _learn, photo.pixels, method, seed, preview=_draw)
    if frames is None:
        return
    sentence = st.container()
    url.tie((photo.key, method, seed), "learned")
    with layout.control():
        percent = controls.slider("learned", "Replay the learning", 0, 100, 100, step=5, format="%d%%")
    with layout.picture():
        _draw(frames, percent / 100)
    atoms = {name: history[-1] for name, history in frames.items()}
    trials = jobs.run("Coding with them", _try, photo.pixels, atoms, bpp)
    if trials is None:
        return
    with sentence:
        lesson.verdict(_sentence(trials["overcomplete"]))
    table = _table(trials)
    formats = {name: st.column_config.NumberColumn(format=spec) for name, spec in _FORMATS.items()}
    # A phone has room for only one column of figures.
    order = list(dict.fromkeys(["Dictionary", "PSNR, dB", *table]))
    st.dataframe(table, hide_index=True, column_order=order, column_config=formats)
    best = trials["overcomplete"]
    pair = (("Shipped overcomplete", best.shipped), ("This photo's overcomplete", best.own))
    viewer.show(
        "learn",
        photo,
        [viewer.Side(name, words.figures_of(r.facts), r.picture) for name, r in pair],
        height=385,
    )
    st.download_button(
        "Download the file that carries its own dictionary",
        best.own.data,
        photo.file_name("own-dictionary.fcs"),
        on_click="ignore",
    )
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(photo.file_name("own-dictionaries"), lambda: table, _snippet(photo, method, seed, best))


def _learn(pixels: Pixels, method: str, seed: int, on_progress: OnProgress) -> Frames:
    frames: Frames = {}
    for done, (name, n) in enumerate(_SIZES.items()):
        history = frames[name] = []

        def keep(progress: Progress, name: str = name, done: int = done) -> None:
            if progress.partial is not None:
                frames[name].append(progress.partial.astype("float16"))
            latest = {name: history[-1:] for name, history in frames.items()}
            report(on_progress, (done + progress.fraction) / len(_SIZES), f"the {name} dictionary", latest)

        history.append(learn_from_photo(pixels, n, method=method, seed=seed, on_progress=keep))
    return frames


def _draw(frames: Frames, share: float = 1.0) -> None:
    for column, (name, history) in zip(st.columns([1, 2, 0.6]), frames.items(), strict=False):
        if history:
            # Most of the change comes early, so the replay lingers there.
            atoms = history[round(share**2 * (len(history) - 1))].astype(float)
            column.markdown(f"**{DICTIONARIES[name]}**, 64 × {_SIZES[name]}")
            column.html(
                image_pictures.tile_sheet(atoms, _SIZES[name] // 8, f"The {name} dictionary of this photo")
            )


def _try(
    pixels: Pixels, dictionaries: Mapping[str, Matrix], bpp: float, on_progress: OnProgress
) -> dict[str, Trial]:
    trials = {}
    for done, (name, atoms) in enumerate(dictionaries.items()):
        report(on_progress, done / len(dictionaries), f"the {name} dictionary")
        # All but the flat atom travel, a byte a pixel.
        carried = 8 * atoms[:, 1:].size / (pixels.shape[0] * pixels.shape[1])
        view: View = "decoded" if name == "overcomplete" else None
        own = setting.code(pixels, atoms, bpp + carried, DEFAULT_P, view)
        report(on_progress, (done + 0.4) / len(dictionaries), f"the {name} dictionary")
        shipped = setting.code(pixels, name, bpp, DEFAULT_P, view)
        in_full = setting.code(pixels, name, bpp + carried, DEFAULT_P)
        trials[name] = Trial(own, own.facts.bpp - carried, shipped, in_full)
    return trials


def _sentence(trial: Trial) -> str:
    free, paid = (trial.own.facts.psnr - rival.facts.psnr for rival in (trial.shipped, trial.shipped_in_full))
    return words.own_dictionary(free=free, paid=paid, bare_bpp=trial.bare_bpp, bpp=trial.own.facts.bpp)


def _table(trials: Mapping[str, Trial]) -> pd.DataFrame:
    rows = []
    for name, trial in trials.items():
        for label, bare, result in (
            (f"This photo's {name}", trial.bare_bpp, trial.own),
            (f"Shipped {name}, equal patch bytes", trial.shipped.facts.bpp, trial.shipped),
            (f"Shipped {name}, equal file size", trial.shipped_in_full.facts.bpp, trial.shipped_in_full),
        ):
            rows.append((label, bare, result.facts.bpp, result.facts.psnr, result.facts.atoms_per_patch))
    return pd.DataFrame(rows, columns=["Dictionary", *_FORMATS])


def _snippet(photo: Picture, method: str, seed: int, trial: Trial) -> str:
    return f"""
{photo.loading}
atoms = fc.learn_from_photo(pixels, 128, method="{method}", seed={seed})
data = fc.compress(pixels, atoms, bpp={trial.own.facts.bpp:.3f})  # The atoms travel in the file.
print(len(data), fc.decompress(data).shape)
"""
