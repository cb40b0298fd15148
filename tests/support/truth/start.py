import numpy as np
import pytest

import focuss_core as fc


def guess(page, dots, tones, error, is_last, can_add_dots):
    (_, hidden), (_, guessed) = (page.trace("The guessed", name) for name in ("Hidden signal", "Our guess"))
    times, known = page.trace("The guessed", "All that we know")
    amounts = np.abs(page.trace("The tones", "Our guess")[1])
    assert dots == len(times) == page.settings["dots"]
    assert guessed[times] == pytest.approx(known, abs=1e-3)
    assert tones == np.sum(amounts > 0.01 * amounts.max())
    assert error == pytest.approx(np.linalg.norm(guessed - hidden) / np.linalg.norm(hidden))
    page.just_if("matches", error < 0.005)
    page.only_if("more dots", dots < 40)
    if page.says("has not found it"):
        settings = page.settings
        assert fc.demos.fill_in(dots, settings["tones"], seed=settings["seed"], steps=300).errors[-1] > 0.005
