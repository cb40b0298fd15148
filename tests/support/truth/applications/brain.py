import numpy as np
import pytest

from focuss_core.applications.head import in_space


def focus(page, score, blur, depths):
    (picture,) = page.component("head")
    sources = np.array(
        [[picture["settings"][f"{axis}{k + 1}"] for axis in "xyd"] for k in range(len(depths))]
    )
    assert len(depths) == picture["count"] == page.settings["sources"]
    assert depths == sources[:, 2].tolist()
    above, below = (np.array(picture["frames"][page.index][view]) ** 2.0 for view in ("above", "below"))
    page.just_if("Nothing is left", not above.any())
    if not above.any():
        return
    above, below = above / above.sum(), below / below.sum()
    assert score.depth == pytest.approx(below @ np.array(picture["cuts"])[:, 1], abs=0.3)
    page.just_if("Too shallow", score.depth < np.mean(depths) - 6)
    page.just_if("Too deep", score.depth > np.mean(depths) + 6)

    # The view from above hides each dipole's depth, so it bounds the distances.
    layers = [np.column_stack([picture["sites"], np.full(len(above), depth)]) for depth in (0, 10, 20, 30)]
    distances = np.array([np.linalg.norm(in_space(at)[:, None] - in_space(sources), axis=2) for at in layers])
    nearest = distances.min(axis=2)
    assert above @ nearest.min(axis=0) - 0.3 <= score.spread <= above @ nearest.max(axis=0) + 0.3
    assert score.found <= np.sum(above @ (distances.min(axis=0) <= 12.1) >= 0.24 / len(sources))
    lit = np.cumsum(np.sort(above)[::-1])
    assert np.searchsorted(lit, 0.94) < score.dipoles <= 4 * (np.searchsorted(lit, 0.97) + 1)
    page.just_if("A blur", score.dipoles > 40)
    page.just_if("Found (all|both|the)", score.dipoles <= 40 and score.found == len(sources))
    assert blur == page.drawn.sentences[0][0].facts["score"].spread
