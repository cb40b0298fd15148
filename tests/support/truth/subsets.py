import numpy as np
import pytest


def _score(page, score, r, alt, index=None):
    (true, _), (_, heights) = page.trace(alt, "True x", index), page.trace(alt, "FOCUSS", index)
    assert r == len(true) == page.settings["r"]
    assert (score.size, score.right) == (np.isfinite(heights).sum(), np.isfinite(heights[true]).sum())


def at_lam(page, score, r, noise):
    _score(page, score, r, "The solution at")
    (error,), (size,) = page.trace("Columns used", "This λ")
    assert (max(score.noisy_error**0.5, 1e-9), score.size) == (pytest.approx(error, abs=1e-9), size)
    assert noise == page.trace("Columns used", "True x")[0][0]
    page.only_if("fitting the noise", error < noise)
    page.only_if("losing signal", error > noise)


def nothing_chosen(page, message):
    assert message.startswith("No column")


def selection(page, score, r, last_size, iterations, status):
    assert r == page.settings["r"]
    assert iterations == len(page.trace("The λ taken", -2)[0])
    assert last_size == np.isfinite(page.trace("The solution after", "FOCUSS", -1)[1]).sum()
    page.just_if("The last iteration had", last_size != score.size)


def at_iteration(page, in_play, lam, has_target, has_spare_error, peak, has_corner, axes):
    assert lam == page.trace("The λ taken", "λ taken")[1][0]
    page.only_if("this rule ignores", page.settings["rule"] != "lcurve")
    for alt in ("This iteration's L-curve on linear", "This iteration's L-curve on log", "The curvature"):
        corner, taken = (np.ravel(page.trace(alt, name)) for name in ("Corner", "λ taken"))
        page.only_if("no corner", np.isnan(corner[1]))
        page.only_if("takes the corner", corner == pytest.approx(taken, rel=1e-3))
        page.only_if("leaves too much error", corner[0] >= taken[0])
        page.only_if("leaves too little error", corner[0] <= taken[0])


def _choice(page, name, score):
    right, wrong = (page.trace(f"The columns that {name}", kind)[0] for kind in ("Right", "Wrong"))
    assert (score.right, score.wrong) == (len(right), len(wrong))
    return {*right, *wrong}


def briefest(page, score, r, saved):
    sizes, lengths = page.trace("The criterion", 0)
    assert len(_choice(page, "FOCUSS", score)) == sizes[lengths.argmin()] == page.trace("The criterion", 1)[0]
    assert (r, saved) == (page.settings["r"], lengths[0] - lengths.min())


def cooling(page, lam, visible):
    sizes = np.abs(page.trace("The solution after", "FOCUSS")[1])
    assert lam == pytest.approx(page.trace("The λ taken", "λ taken")[1][0])
    assert visible == np.sum(sizes > sizes.max() / 10)
    assert (sizes > 0).all()


def prior(page, p, kurtosis, dead_zone):
    measured, estimate = page.trace("The most probable", "This p")
    assert p == page.value
    assert np.array_equal(np.abs(estimate) == 0, np.abs(measured) <= dead_zone)
    page.just_if("Heavy", kurtosis > 3.001)
    page.just_if("Light", kurtosis < 2.999)


def contest(page, ours, theirs, same_columns):
    chosen = _choice(page, "FOCUSS", ours), _choice(page, "OMP", theirs)
    page.just_if("A tie", chosen[0] == chosen[1])
    page.only_if("each", ours.size == theirs.size)
    page.only_if("FOCUSS is nearer", ours.clean_error < theirs.clean_error)
    page.only_if("OMP is nearer", ours.clean_error > theirs.clean_error)


def lasso_contest(page, ours, theirs):
    _choice(page, "FOCUSS", ours)
    _choice(page, "Lasso", theirs)
    page.only_if("FOCUSS is nearer", ours.clean_error < theirs.clean_error)
    page.only_if("The lasso is nearer", ours.clean_error > theirs.clean_error)


def trials(page, count, rival, right, wrong, clean, means):
    assert rival.lower().endswith(page.settings["rival"])
    page.only_if("fewer true", right.value < 0)
    page.only_if("fewer wrong", wrong.value < 0)
    page.only_if("more wrong", wrong.value > 0)
    histogram = page.figure("A histogram of the differences in error against the clean")
    decided = sum(np.sum(trace["y"]) for trace in histogram["data"])
    assert f"({count - decided} ties)" in histogram["layout"]["title"]["text"]
    assert count == page.settings["trials"] or page.app.get("progress")
    assert clean.value == pytest.approx(means[0] - means[1], abs=1e-8)
    page.just_if("the same in every trial", decided == 0)
    page.only_if("FOCUSS has the lower", means[0] < means[1])
    page.only_if("(OMP|The lasso) has the lower", means[0] > means[1])


def table(page, name, trials, rows, more_right, nearer):
    cells = page.app.table[0].value
    assert (name, rows) == (page.settings["table"], len(cells))
    assert more_right == cells["Right columns", "F − O"].str.startswith("**+").sum()
    assert nearer == cells["Clean error × 1000", "F − O"].str.startswith("**−").sum()


def prediction(page, chosen, columns, responses, ours, theirs, signs, lasso_size, guesses=()):
    page.just_if("Guessed from the file", guesses)
    table = page.table("Column")
    assert list(chosen) == [name for name in table["Column"] if name != "(intercept)"]
    assert len(table.columns) - 3 == min(len(responses), 6)
    page.just_if("the lasso's", page.trace("Held-out", "Lasso"))
    for name, error in zip(("FOCUSS", "OMP", "Lasso"), (ours, *theirs.values()), strict=False):
        observed, predicted = page.trace("Held-out", name)
        drawn = np.sqrt(np.mean((observed - predicted) ** 2))
        is_part = "real part" in page.figure("Held-out")["layout"]["xaxis"]["title"]["text"]
        assert drawn <= error * (1 + 1e-9) if is_part else error == pytest.approx(drawn)
    for name, error in theirs.items():
        page.only_if(f"FOCUSS predicts better than[^;]* {name}", ours < error)
        page.just_if(f"its gap to {name} could be chance", signs[name] == 0 and sum(signs.values()) < 0)
        page.only_if(f"(?i){name}( and the lasso)? predicts? better", ours > error)
