"""Inside a patch: its atoms under each dictionary, and where the whole file's bits go."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.imaging.codec.anatomy import Anatomy, BuildUp
from focuss_core.imaging.comparison import DICTIONARIES
from focuss_core.imaging.patches import to_grey
from focuss_core.papers.catalogue import DICTIONARIES as PAPER

from ...kit import charts, layout, lesson, text, url
from . import codec_words as words
from . import setting, viewer
from .figures import charts as figures
from .figures import image_pictures
from .setting import Picture

_MATHEMATICS = r"""
The patch after $k$ atoms is $\hat y + x_1 a_1 + \dots + x_k a_k$, where $\hat y$ is the guess, $a_i$ an atom of unit
norm and $x_i$ its weight in grey levels. The strips show brightness only, with its contrast stretched, before the
decoder's filter. Naming one atom of $n$ takes about $\log_2 n$ bits, less what the neighbours give away. So twice the
atoms cost about a bit more for each one used, and pay only if a patch then needs fewer.
"""


def show() -> None:
    layout.lede(
        "Click the photo. The decoder first guesses that patch from its neighbours, and then each atom, times its "
        "weight, corrects the guess. Each strip adds them from the strongest "
        "to the weakest, and shows the patch so far."
    )
    chosen = setting.choose_and_code()
    if chosen is None:
        return
    photo, bpp, p, anatomies = chosen
    row, column = _chosen_patch(anatomies["overcomplete"])
    builds = {name: anatomy.build_up(row, column) for name, anatomy in anatomies.items()}
    original = to_grey(photo.pixels)[8 * row : 8 * row + 8, 8 * column : 8 * column + 8]
    lesson.verdict(_sentence(builds, original))
    picture, strips = layout.picture().columns([2, 3], gap="medium")
    with picture, layout.control():
        viewer.show(
            "patch",
            photo,
            [viewer.Side("The photo", "", viewer.png(photo.pixels))],
            height=400,
            fit=True,
            marker=[column, row],
        )
    shades = (original.min() - 8.0, original.max() + 8.0)
    for name, build in builds.items():
        title = f"{DICTIONARIES[name]}: {text.count(len(build.atoms), 'atom')}"
        strips.html(image_pictures.filmstrip(title, figures.COLOURS[name], build, original, shades))
    _whole_file(anatomies)
    lesson.mathematics(_MATHEMATICS, PAPER.citation)
    lesson.take_away(photo.file_name("patch"), lambda: _table(builds), _snippet(photo, bpp, p, row, column))


def _chosen_patch(anatomy: Anatomy) -> tuple[int, int]:
    """Start on a patch near the middle with about five atoms: enough to see, and few enough to fit."""
    rows, columns = anatomy.counts.shape
    y, x = np.indices((rows, columns))
    oddness = np.abs(anatomy.counts - 5) + np.hypot(y / rows - 0.4, x / columns - 0.5)
    row, column = np.unravel_index(oddness.argmin(), oddness.shape)
    return int(url.number("y", int(row), 0, rows - 1)), int(url.number("x", int(column), 0, columns - 1))


def _sentence(builds: Mapping[str, BuildUp], original: np.ndarray) -> str:
    rows, columns = original.shape
    misses = {name: build.stages[-1, :rows, :columns] - original for name, build in builds.items()}
    return words.patch(
        atoms={name: len(build.atoms) for name, build in builds.items()},
        errors={name: float(np.sqrt(np.mean(miss**2))) for name, miss in misses.items()},
    )


def _whole_file(anatomies: Mapping[str, Anatomy]) -> None:
    st.subheader("Atoms go where the edges are", anchor=False)
    most = max(int(np.percentile(anatomies["dct"].counts, 99)), 1)
    for column, (name, anatomy) in zip(st.columns(3), anatomies.items(), strict=True):
        caption = f"{DICTIONARIES[name]}: {anatomy.counts.mean():.2f} atoms a patch"
        picture = image_pictures.source(image_pictures.count_map(anatomy.counts, most))
        column.image(picture, caption, width="stretch")
    st.caption(f"Black is no atom, and pale yellow is {most} or more.")
    prices = [
        f"{DICTIONARIES[name]} {anatomy.bits['which atoms'] / len(anatomy.levels):.1f}"
        for name, anatomy in anatomies.items()
        if len(anatomy.levels)
    ]
    if prices:
        st.markdown(f"Bits spent on saying *which* atom, for each one used: {', '.join(prices)}.")
    left, right = st.columns(2)
    with left:
        charts.show(figures.level_histogram(anatomies), "Histograms of the coefficients")
    with right:
        charts.show(figures.bit_budget(anatomies), "The bytes of each file by purpose")


def _table(builds: Mapping[str, BuildUp]) -> pd.DataFrame:
    rows = [
        (name, weight, *atom.ravel())
        for name, build in builds.items()
        for weight, atom in zip(build.coefficients, build.atoms, strict=True)
    ]
    return pd.DataFrame(rows, columns=["dictionary", "weight", *(f"pixel {i}" for i in range(64))])


def _snippet(photo: Picture, bpp: float, p: float, row: int, column: int) -> str:
    return f"""
{photo.loading}
inside = fc.Anatomy.of(fc.compress(pixels, "overcomplete", bpp={bpp:g}, p={p:g}))
print(inside.build_up({row}, {column}).coefficients, inside.bits)
"""
