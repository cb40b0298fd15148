"""One photo under two dictionaries at every position of the slider, and the component that shows it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from focuss_core.arrays import Matrix, Pixels, Vector
from focuss_core.imaging.plain.approximation import Approximation, RankedImage, rank_image
from focuss_core.imaging.plain.channels import AXES
from focuss_core.imaging.quality import patch_errors
from focuss_core.parallel import map_chunks
from focuss_core.progress import OnProgress, stage

from ...kit import components, parcels, url
from ...runtime.cache import digest
from . import viewer, words
from .figures import image_pictures
from .figures.charts import COLOURS
from .setting import Picture

LEVELS = (0.5, 1, 1.5, 2, 3, 4, 6, 8)
"""Atoms a patch, at each position of the slider."""
NAMES = {"complete": "Complete", "overcomplete": "2× overcomplete", "overcomplete-4x": "4× overcomplete"}
# The wipe starts on about so many pixels across.
_SPAN = 100
# So many of the photo's pixels across are sent exactly, around the framed patch.
_AROUND = 32
_FIRST_PATCH = "images: first patch"


@dataclass(frozen=True, eq=False)
class Entrant:
    """A dictionary's results, with an entry for each of `LEVELS`."""

    dictionary: str
    atoms_per_patch: Vector
    psnr: Vector
    bpp: Vector
    errors: Matrix
    counts: Matrix
    """The squared error and the number of atoms of each patch."""

    @property
    def name(self) -> str:
        return NAMES[self.dictionary]


@dataclass(frozen=True, kw_only=True, eq=False)
class PhotoContest:
    left: Entrant
    right: Entrant
    start: str
    id: str
    parcel: bytes
    """What frontend/contest.js makes its pictures from."""

    def telling_patch(self, level: int) -> tuple[int, int]:
        """Return the column and the row of a patch where the sides differ most.

        It has few enough atoms to take in, if it can, and its winner has not simply spent more.
        """
        lead = self.left.errors[level] - self.right.errors[level]
        left, right = self.left.counts[level], self.right.counts[level]
        simple = (np.maximum(left, right) <= 4 + 2 * LEVELS[level]) & (lead * (right - left) <= 0)
        row, column = image_pictures.widest_gap(lead, np.where(simple, 1, 0.01))
        return column, row


def hold(pixels: Pixels, larger: str, p: float, start: str, on_progress: OnProgress) -> PhotoContest:
    entrants, sides = [], []
    for index, dictionary in enumerate(("complete", larger)):
        progress = stage(on_progress, index, 2, NAMES[dictionary])
        ranked = rank_image(pixels, dictionary, p=p, start=start, on_progress=progress)
        figures, levels = zip(*map_chunks(partial(_at_level, ranked), len(LEVELS), 1, None), strict=True)
        entrants.append(Entrant(dictionary, *map(np.array, zip(*figures, strict=True))))
        for level, psnr in zip(levels, entrants[-1].psnr, strict=True):
            level["note"] = f"{words.decibels(psnr)} · {'greedy' if start == 'greedy' else f'p = {p:g}'}"
        atoms, colour = _packed(ranked.atoms.T, "<f4"), COLOURS["overcomplete" if index else "complete"]
        sides.append({"name": NAMES[dictionary], "colour": colour, "atoms": atoms, "levels": levels})
    name = digest(pixels, larger, p, start)[:16]
    parcel = {
        "id": name,
        "photo": image_pictures.as_url(image_pictures.jpeg(pixels)),
        "height": pixels.shape[0],
        "width": pixels.shape[1],
        "axes": AXES.T.tolist() if pixels.ndim == 3 else [[1, 1, 1]],
        "means": _packed(ranked.means, "<f4"),
        "sides": sides,
    }
    return PhotoContest(
        left=entrants[0], right=entrants[1], start=start, id=name, parcel=parcels.pack("contest", parcel)
    )


def _at_level(ranked: RankedImage, which: slice) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """Return an entry for each of an `Entrant`'s arrays, and the codes for the browser."""
    result = ranked.approximation(LEVELS[which.start])
    errors = patch_errors(ranked.original, result.pixels)
    counts = np.diff(result.codes.indptr).reshape(*errors.shape, -1).sum(axis=2, dtype=np.int16)
    return (result.atoms_per_patch, result.psnr, result.bpp, errors, counts), _packed_codes(result, errors)


def _packed_codes(result: Approximation, errors: Matrix) -> dict[str, Any]:
    codes, samples = result.codes, 64 * len(result.means) / errors.size
    unit = float(np.abs(codes.data).max(initial=1)) / 32767
    return {
        "counts": _packed(np.diff(codes.indptr), "u1"),
        "used": _packed(codes.indices, "u1"),
        "values": _packed(np.rint(codes.data / unit), "<i2"),
        "unit": unit,
        "errors": _packed(np.rint(256 * np.sqrt(errors / samples)), "<u2"),
    }


def _packed(array: Matrix, dtype: str) -> bytes:
    return array.astype(dtype).tobytes()


def show(contest: PhotoContest, photo: Picture, level: int, *, height: int) -> None:
    """Show the pictures, which follow the live slider `atoms`. The visitor's zoom lasts while the photo does."""
    view = photo.key
    # The first patch stays while the view does, or it would wander out of sight as settings change.
    if st.session_state.get(_FIRST_PATCH, ("",))[0] != view:
        st.session_state[_FIRST_PATCH] = view, contest.telling_patch(level)
    (rows, columns), (column, row) = contest.left.errors.shape[1:], st.session_state[_FIRST_PATCH][1]
    marker = [int(url.number("x", column, 0, columns - 1)), int(url.number("y", row, 0, rows - 1))]
    top, left = image_pictures.corner(
        photo.pixels, (8 * marker[1] + 4, 8 * marker[0] + 4), (_AROUND, _AROUND)
    )
    data = {
        "parcel": contest.id,
        "surroundings": image_pictures.source(photo.pixels[top : top + _AROUND, left : left + _AROUND]),
        "corner": [left, top],
        "level": level,
        "view": f"contest {view}",
        "start": {"x": 8 * marker[0] + 4, "y": 8 * marker[1] + 4, "span": _SPAN},
        "height": height,
        "marker": marker,
    }
    parcels.send("contest", contest.parcel)
    components.mount("contest", key="contest", data=data, picked=viewer.pick)
