import re

import numpy as np
import pytest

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
    page.just_if("Told nothing", not page.settings["plain"])
    assert page.settings["plain"] or kept == np.sum(np.array(fans[2]["levels"]) > SILENT)


def luck(page, snrs, gaps):
    ratios, ours = page.trace("How often", "M-FOCUSS")
    assert ratios.tolist() == list(snrs)
    for (rival, estimates), said in zip(gaps.items(), page.text.replace("−", "-").split(". "), strict=True):
        assert said.lower().startswith(f"against {rival.lower()}, m-focuss")
        lead = ours - page.trace("How often", rival)[1]
        assert [100 * gap.value for gap in estimates] == pytest.approx(lead)
        clear = np.array([gap.low > 0 or gap.high < 0 for gap in estimates])
        assert not clear[np.abs(lead) * page.settings["each"] < 250].any()
        assert clear[np.abs(lead) > 75].all()
        assert ("neither" in said) == (not clear.any())
        for verb, where in (("wins", lead > 0), ("loses", lead < 0)):
            spans = re.findall(r"(-?\d+)(?: to (-?\d+))?", "".join(re.findall(f"{verb} at (.*?) dB", said)))
            named = [snr for high, low in spans for snr in snrs if int(low or high) <= snr <= int(high)]
            assert named == ratios[clear & where].tolist()
