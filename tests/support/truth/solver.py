import re

import numpy as np
import pytest


def _shape(page):
    """A's shape, from the controls. An upload's is not among them."""
    s = page.settings
    m = s.get("m") or s.get("samples") or s.get("sensors")
    shapes = {"gaussian": (m, s.get("n")), "tones": (m, 2 * (m or 0)), "blur": (64, 64), "array": (m, 180)}
    return shapes.get(s["problem"])


def _visible(heights):
    return np.sum(np.abs(heights) > 0.01 * np.abs(heights).max(initial=0))


def _run(page, run, alt, name="FOCUSS", index=None, words=True):
    (places, heights), truth = page.trace(alt, name, index), page.trace(alt, "True x", index)
    assert _shape(page) in (None, (run.m, run.n))
    assert run.size == np.count_nonzero(heights) or run.size > len(heights)
    assert run.noisy == bool(page.settings.get("noise"))
    assert run.regularized == bool(page.settings.get("lam"))
    if truth is not None:
        true = np.zeros(len(places))
        true[np.isin(places, truth[0])] = truth[1]
        assert (run.r, run.right) == (len(truth[0]), np.count_nonzero(true * heights))
        assert np.linalg.norm(heights - true) <= (run.error + 1e-9) * np.linalg.norm(true) * (1 + 1e-9)
        assert run.exact == (run.error <= 1e-6)
    if words:
        page.only_if("as many as there are equations", run.size == run.m)
        page.only_if(r"for only \d+ equations", run.size > run.m and page.says(f"only {run.m} equations"))
        page.only_if("Trapped", run.p < 1 and run.settled and not (run.noisy or run.regularized or run.exact))
        page.only_if("Found no sparse", run.settled)
        page.only_if(", exactly", run.exact)
        page.only_if("and no others", run.right == run.size)
        page.only_if("Every entry is zero", not heights.any())
        page.only_if("It took|Nothing moves", run.settled)
        page.only_if("Still moving", not run.settled)
        if page.says("would cost no less") and run.p > 0:
            assert np.sum(np.abs(true) ** run.p) >= np.sum(np.abs(heights) ** run.p) * (1 - 1e-8)


def _snapshots(page, snapshots, alt):
    label = page.figure(alt)["layout"]["yaxis"]["title"]["text"]
    page.just_if(f"[Aa]ll {snapshots} snapshots", "RMS" in label)


def lede(page, kind, is_unique, regularized, snapshots):
    _snapshots(page, snapshots, "The solution's")
    assert (kind, regularized) == (page.settings["problem"], bool(page.settings["lam"]))
    if kind == "gaussian":
        page.just_if("fewer equations than unknowns", page.settings["m"] < page.settings["n"])


def criterion(page, size):
    """Whenever a caption says that the columns are the criterion's, they are so many."""
    sizes = page.trace("The count", 0)[1]
    for caption, position in page.drawn.sentences:
        if position and re.search("agrees|starts on them", caption):
            assert sizes[position[1]] == size
    page.just_if("no column", size == 0)


def at_p(page, run, visible, outside_range, choice):
    page.just_if("criterion", choice)
    page.only_if("Above p = 1", run.p > 1)
    if choice and page.index == page.drawn.sliders["p"][1]:
        assert choice.lam == page.settings["lam"]
        page.only_if("starts on them", "x0=subset.x" in page.app.code[0].value)
        page.only_if("agrees", "x0" not in page.app.code[0].value)
    assert run.p == page.value
    _run(page, run, "The solution's")
    assert run.size == page.trace("The count", 0)[1][page.index]
    assert visible == page.trace("The count", 1)[1][page.index]
    page.only_if("stands? out", run.p <= 1 and 2 * visible <= run.size)
    page.only_if("No entry is zero", run.size == run.n)
    page.only_if("No x fits b exactly", run.misfit > 1e-9)
    page.only_if("the minimum-norm solution", run.p == 2 and not run.regularized)


def matrix(page, m, n, rank, condition, coherence, certified_size, certified):
    assert _shape(page) in (None, (m, n))
    assert rank <= min(m, n)
    if certified:
        size = np.count_nonzero(page.trace("The solution's", "FOCUSS")[1])
        assert size * coherence < (coherence + 1) / 2


def at_step(page, run, step, visible, nonzeros, rose, is_last_shown):
    _, heights = page.trace("The iterate's", "FOCUSS")
    assert (step, is_last_shown) == (page.value, page.is_last)
    assert len(heights) < run.n or (visible, nonzeros) == (_visible(heights), np.count_nonzero(heights))
    if step == run.steps:
        _run(page, run, "The iterate's")
    rises = page.trace("The fall", "Rise")[0]
    page.just_if("raised the cost", step in rises)
    assert ("No step raises" in page.figure("The fall")["layout"]["title"]["text"]) == (len(rises) == 0)
    assert step == 0 or np.isnan(page.trace("The fall", "Fall")[1][step - 1]) == rose


def order(page, p, measured):
    assert p == page.settings["p"]
    if "The measured order of convergence against p" in page.drawn.figures:
        drawn = dict(zip(*page.trace("The measured order", "Measured"), strict=True))
        assert drawn.get(p, measured) == measured


def at_start(page, runs, index, is_unique):
    sizes = page.trace("The nonzeros", 0)[1].tolist()
    assert [run.size for run in runs] == sizes
    _run(page, runs[index], "The solution from")
    page.only_if("every start is the same", len(set(sizes)) == 1)
    page.only_if("No restart is sparser", sizes[0] == min(sizes))
    page.only_if("convex", page.settings["p"] == 1)
    page.only_if("is the sparsest", sizes.count(min(sizes)) == 1)
    page.only_if(r"Start \d", page.says(f"Start {np.argmin(sizes) + 1} .* with {min(sizes)}"))


def cooling(page, visible):
    assert visible == _visible(page.trace("The annealed", "Annealed")[1])


def cooled(page, plain, annealed):
    assert page.is_last
    _run(page, plain, "Plain FOCUSS's", words=False)
    _run(page, annealed, "The annealed", "Annealed", words=False)


def shannon(page, size, top, share, focuss_size, status):
    energies = np.sort(page.trace("The Shannon", "Shannon")[1] ** 2)[::-1]
    if len(energies) >= size > 0:
        assert size == np.count_nonzero(energies)
        assert share == pytest.approx(energies[:top].sum() / energies.sum())


def race_lede(page, solvers, with_lam, snapshots):
    if not page.app.get("progress"):
        _snapshots(page, snapshots, "The solution of FOCUSS")
        names = page.table("Solver")["Solver"]
        assert solvers == len(names) == len(page.drawn.figures)
        page.just_if("no λ", not names.str.contains("λ").any())


def sparsest(page, sizes, rank):
    assert list(sizes.values()) == page.table("Solver")["Nonzeros"].tolist()


def winners(page, errors, exact, quickest):
    table = page.table("Solver").set_index("Solver")
    assert exact == [name for name, error in table["Error in x"].items() if error <= 1e-6]
    assert quickest is None or table["Time, ms"][quickest] == table["Time, ms"][exact].min()
    for name, size in table["Nonzeros"].items():
        assert size == np.count_nonzero(page.trace(f"The solution of {name}", -1)[1])
    # No count includes dust, which would differ from one machine to the next.
    assert "recover" not in exact or table["Nonzeros"]["recover"] == len(
        page.trace("The solution of recover", -3)[0]
    )


def _trials(page, sizes):
    assert sizes._asdict() == {name: page.settings[name] for name in sizes._fields}


def _share(page, alt, trace, where):
    indices, shares = page.trace(alt, trace)
    return shares[where(indices)].sum()


def index_is_one(page, sizes, rate, steps, rates):
    _trials(page, sizes)
    drawn = dict(zip(*page.trace("The success rate", 0), strict=True))
    assert rates == drawn
    assert (
        rate["value"]
        == drawn[page.value]
        == pytest.approx(_share(page, "The histogram", 0, lambda x: x == 1), abs=0.01)
    )
    page.only_if("best", min(drawn.values()) < max(drawn.values()))
    page.just_if("does not mean the true x", sizes.r == sizes.m < sizes.n)


def tables(page, sizes, definition, counts_columns, best, any_p):
    _trials(page, sizes)
    assert best == np.diag(page.figure("Success of each pair")["data"][0]["z"]).max() <= any_p["value"]
    page.only_if("best", best > 0)


def restarts(page, sizes, rates, exact, most_starts, mean_starts):
    _trials(page, sizes)
    assert exact["value"] <= rates["repeated"]["value"]
    for trace, rate in enumerate(rates.values()):
        assert rate["value"] == pytest.approx(
            _share(page, "The redundancy", trace, lambda x: x <= 1), abs=0.01
        )
    starts = page.figure("The starts")["data"][0]["x"]
    assert mean_starts == (pytest.approx(np.mean(starts)) if starts else None)
    page.just_if("does not mean the true x", sizes.r == sizes.m < sizes.n)


def phase(page, solver, m, n, reach, overall):
    heat = page.figure("The rate of exact")["data"][0]
    assert n == page.settings["unknowns"]
    assert 100 * overall == pytest.approx(heat["z"].mean())
    for rate, label in zip(heat["z"].flat, np.ravel(heat["text"]), strict=True):
        cell_m, cell_r = map(int, re.findall(r"= (\d+)", label))
        assert rate >= 50 or cell_m != m or cell_r > (reach or 0)


def ball(page, p, degrees, touch):
    assert (p, degrees) == (page.value, page.settings["angle"])
    assert touch == pytest.approx(np.ravel(page.trace("The ball", -1)))
    assert np.sum(np.abs(touch) ** p) <= page.trace("The cost", "Cost")[1].min() + 1e-9
    page.only_if("exactly zero", 0 in touch)
    page.only_if("not zero", 0 not in touch)


def first_ellipse(page, point, moves):
    assert point == pytest.approx(np.ravel(page.trace("One step's", -1)))
    assert moves != page.is_last


def ellipse(page, step, point, before, after):
    assert point == pytest.approx(np.ravel(page.trace("One step's", -1)))
    assert (before, after) == tuple(
        page.trace("The cost", name)[1][-1] for name in ("Earlier steps", "This step")
    )
    assert after < before


def basin(page, start, pit, cost, deepest):
    x1, x2 = page.trace("Each start", -3)
    assert start[:2] == pytest.approx([x1[0], x2[0]])
    # At p = 0.9 the drawn path may end before it gets there.
    assert pit is None or page.settings["p"] == 0.9 or pit[:2] == pytest.approx([x1[-1], x2[-1]], abs=0.01)
    page.just_if("a local minimum", pit is not None and pit[0] == 0)
