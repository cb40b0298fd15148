import re

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from focuss_ui.kit import text


def _directions(page, alt, place):
    trace = page.figure(alt)["data"][place]
    tips = np.array([trace[axis][1::3] for axis in "xyz" if axis in trace])
    return tips / np.linalg.norm(tips, axis=0)


def arms(page, m, arms, found, worst, pca_found, is_last, method):
    true = _directions(page, "The learned", 1)
    assert true.shape == (m, arms) == (int(page.settings["dimensions"]), page.settings["arms"])
    learned, axes = (np.abs(true.T @ _directions(page, alt, 2)) for alt in ("The learned", "The principal"))
    paired = [
        np.sum(maximum_bipartite_matching(csr_array(cosines > 0.99)) >= 0) for cosines in (learned, axes)
    ]
    assert [found, pca_found] == paired
    assert np.degrees(np.arccos(min(learned.max(axis=1).min(), 1))) == pytest.approx(worst, abs=1e-3)
    page.just_if("has not got there", page.is_last and found < arms)


def standings(page, learners, n, about_lengths):
    assert page.settings["size"].endswith(f"x{n}")
    assert [learner.method for learner in learners] == page.settings["methods"]
    for place, learner in enumerate(learners):
        atoms, codes = (page.trace("Atoms matched", 3 * place + panel)[1] for panel in (0, 1))
        if len(so_far := np.flatnonzero(np.isfinite(atoms))):
            assert 100 * learner.atoms / n == pytest.approx(atoms[so_far[-1]], abs=0.06)
            assert learner.codes_percent == pytest.approx(codes[so_far[-1]], abs=0.06)
        assert (learner.passes is not None) == np.isfinite(atoms[-1])
        if about_lengths:
            assert learner.shortest == page.trace("The learned atoms", place)[1][0]


def against_ica(page, r, snr):
    assert r == page.settings["active"]
    page.only_if("CNDL beats", snr["cndl"] > max(snr["fastica"], snr["infomax"]))
    page.only_if("CNDL loses", snr["cndl"] < max(snr["fastica"], snr["infomax"]))


def survey(page, atoms, unused, r, m, signals, used, file, guesses, start, error, pca_error):
    # A slider with only one value is not drawn.
    assert r == page.settings.get("each", 1)
    page.just_if("went on from", page.settings["from"] == "saved")
    if start is None:
        assert atoms == page.settings.get("atoms", 1)
    else:
        assert any(re.match(rf"{atoms} atoms? of length {m:,}\b", note.value) for note in page.app.caption)
    page.just_if("ask for fewer", unused and start is None)
    assert page.text.endswith(text.guessed(guesses))
    assert unused < atoms
    assert used <= signals
    assert 0 <= error <= 1
