import numpy as np
import pytest

from focuss_ui.kit.text import listed, signed
from focuss_ui.lessons.applications.figures import SILENT


def bearings(page, resolved, kept):
    (picture,) = page.component("fans")
    true, angles = sorted(picture["settings"].values()), np.array(picture["angles"])
    fans = picture["frames"][page.index]
    for name, method, fan in zip(resolved, picture["methods"], fans, strict=True):
        assert method["title"].endswith(name)
        levels, named = np.array(fan["levels"]), np.isin(angles, fan["peaks"])
        beside = np.maximum(np.roll(levels, 1), np.roll(levels, -1))
        assert (levels >= beside)[named].all()
        passed_over = levels[(levels > beside) & ~named]
        assert not len(passed_over) or (named.sum() == 2 and passed_over.max() <= levels[named].min())
        is_right = named.sum() == 2 and np.abs(angles[named] - true).max() <= 1
        assert resolved[name] == fan["resolved"] == is_right
        page.just_if(f"(?i)All three|(?<![-\\w]){name}(?=.* places? both)", is_right)
    page.just_if("No method", not any(resolved.values()))
    page.just_if("Only", sum(resolved.values()) == 1)
    page.just_if("Not told", not page.settings["plain"])
    assert page.settings["plain"] or kept == np.sum(np.array(fans[2]["levels"]) > SILENT)


def luck(page, snrs, gaps):
    (ratios, ours), (_, theirs) = (page.trace("How often", name) for name in ("M-FOCUSS", "MUSIC"))
    assert ratios.tolist() == list(snrs)
    assert [100 * gap.value for gap in gaps] == pytest.approx(ours - theirs)
    clear = np.array([gap.low > 0 or gap.high < 0 for gap in gaps])
    assert clear[np.abs(ours - theirs) > 30].all()
    assert not clear[np.abs(ours - theirs) < 5].any()
    for name, wins in (("M-FOCUSS", clear & (ours > theirs)), ("MUSIC", clear & (ours < theirs))):
        page.just_if(f"{name} wins", wins.any())
        assert not wins.any() or page.says(f"{name} wins at {listed([signed(x) for x in ratios[wins]])} dB")
    page.just_if("Neither", not clear.any())
    page.just_if("Elsewhere", clear.any() and not clear.all())
