import numpy as np


def ranking(page, x_majorizes, y_majorizes, votes):
    lead = page.trace("The Lorentz", "x")[1] - page.trace("The Lorentz", "y")[1]
    page.just_if("coincide", np.abs(lead).max() < 1e-9)
    page.just_if("cross", lead.min() < -1e-9 and lead.max() > 1e-9)
    page.only_if("x majorizes y", lead.min() > -1e-9)
    page.only_if("majorized by y", lead.max() < 1e-9)
    names = page.figure("Where each")["layout"]["yaxis"]["ticktext"]
    gaps = page.trace("Where each", "x")[0] - page.trace("Where each", "y")[0]
    for name, gap in zip(names, gaps, strict=True):
        assert (
            abs(gap) < 1e-9
            or name.replace("<sub>", "_").replace("</sub>", "") in votes["y" if gap > 0 else "x"]
        )


def shape(page, lowest, below=0, point_is_even=False):
    surface = page.figure("The measure as a surface")["data"][0]
    x, y, z = (np.ravel(surface[axis]).astype(float) for axis in "xyz")
    if lowest not in ("undefined", "flat"):
        radius = np.hypot(x - x.mean(), y - y.mean())
        is_lowest = z <= np.nanmin(z) + 1e-6
        page.only_if("at the corners", is_lowest[radius.argmax()])
        page.only_if("at the centre", is_lowest[radius.argmin()])


def validity(page, subject, adjective, check):
    title = page.figure("The Lorentz curves of the pair")["layout"]["title"]["text"]
    page.just_if(r"\? No\.", "counterexample" in title)
    assert not (check.known and check.counterexample)
    is_schur = page.settings["check"].startswith("schur")
    page.only_if("Raise n", page.settings["n"] < (1000 if is_schur else 10))
    if is_schur and check.counterexample:
        change = page.trace("The measure on the way", 1)[1]
        assert not change[-1] <= change[0]


def standings(page, runners, course):
    assert (course.m, course.r) == (20, page.settings["r"])
    assert (course.noisy, course.regularized) == (page.settings["noise"] != "none", page.settings["lam"] > 0)
    assert [runner.size for runner in runners.values()] == page.trace("Each measure's number", 0)[0].tolist()
    true = page.trace("Each measure's entries", 0)[1]
    for place, runner in enumerate(runners.values(), 1):
        sizes = page.trace("Each measure's entries", place)[1]
        assert runner.size == np.sum(sizes > 1e-8)
        assert not runner.exact or np.allclose(sizes[: len(true)], true, atol=1e-5)
    page.only_if("Fitted the noise", course.noisy)
    page.only_if("wrong vertex", not (course.noisy or course.regularized))
