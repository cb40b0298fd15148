"""Sources in the brain: as p falls, the minimum-norm blur draws together into points."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

import focuss_core as fc
from focuss_core.applications import head
from focuss_core.arrays import Matrix
from focuss_core.progress import OnProgress, report

from ...kit import controls, handles, jobs, layout, lesson, live, url
from . import figures, words

P_VALUES = [round(2 - 0.1 * step, 1) for step in range(21)]
_STEPS = 50
_PLACES = ((-44, 28, 0), (-22, 16, 0), (36, -36, 8), (-34, -48, 0), (38, 44, 0))

_FORMULAS = rf"""
Outside a conducting sphere, a point of current, or *dipole*, $q$ at $r_0$ gives a sensor at $r$ a radial
field proportional to
$$
\frac{{\left(q \times (r - r_0)\right) \cdot r}}{{\lvert r\rvert\,\lvert r - r_0\rvert^3}}.
$$
Each column of $A$ is that field at the {head.SENSORS} sensors, {head.HELMET:g} mm from the centre, for one dipole of a
grid: {head.PITCH:g} mm apart on a sphere of {head.CORTEX:g} mm, and on three more below it. Every dipole points from
left to right along its sphere, as if anatomy had told us its direction. The folds in the picture are ornament.

From the minimum-norm solution, FOCUSS takes up to {_STEPS} steps of
$$
z \leftarrow W (\bar AW)^T \left(\bar AW (\bar AW)^T + \lambda I\right)^{{-1}} b, \qquad
W = \operatorname{{diag}}\lvert z\rvert^{{1 - p/2}}, \qquad \lambda = (2\sigma)^{{2 - p}}.
$$
It is told the noise $\sigma$, and not the number of sources. A deep dipole has a weak field, so a penalty on the
currents $x$ favours the surface. *Allow for depth* puts it on $z_i = \lVert a_i\rVert x_i$ instead, with
$\bar A$ the matrix of unit columns; otherwise $z = x$ and $\bar A = A$.

*Energy* is $x_i^2$. A source is *found* if a quarter of its share of the energy lies within {head.NEAR:g} mm of it,
and nearer to it than to any other.
Each picture is scaled to its own brightest point. The arrow keys move a ring too, and a tap on the head brings the
nearest one.
"""
_CITATION = (
    "Gorodnitsky, George & Rao, “Neuromagnetic source imaging with FOCUSS: a recursive weighted minimum norm "
    "algorithm”, Electroencephalography and Clinical Neurophysiology, 1995. The head here is our own simulation."
)


@dataclass(frozen=True)
class _Setting:
    places: tuple[tuple[int, int, int], ...]
    snr_db: int
    on_grid: bool
    normalize: bool
    seed: int

    def problem(self) -> head.BrainSources:
        return head.brain_sources(self.places, snr_db=self.snr_db, on_grid=self.on_grid, seed=self.seed)


def show() -> None:
    layout.lede(
        "FOCUSS began here, with Gorodnitsky, George and Rao in 1995. Countless currents x in the brain give the same "
        "magnetic field outside it, and the one of least energy is a blur. Lower **p** in the cost Σ|xᵢ|ᵖ, and it "
        "draws together. **Drag the rings** under “FOCUSS” to move the sources, or to sink them."
    )
    with st.sidebar:
        setting = _setting()
    if (sweep := jobs.run("Solving for every p", _sweep, setting, grace=live.GRACE)) is None:
        return
    sources, currents, picture, captions = sweep
    p = live.slider("p", "p", P_VALUES, 0.8, captions=captions, marks=(1,))
    with layout.picture():
        handles.picture(
            "head",
            {
                f"{axis}{k}": value
                for k, place in enumerate(sources.tolist(), 1)
                for axis, value in zip("xyd", place, strict=True)
            },
            count=len(sources),
            values=P_VALUES,
            index=p.index,
            # On the grid, a key has to move a source far enough to reach the next place.
            steps=(head.PITCH, head.DEPTHS[1]) if setting.on_grid else (2, 2),
            **picture,
        )
    lesson.mathematics(_FORMULAS, _CITATION)
    lesson.take_away("brain-sources", lambda: _table(currents), _snippet(setting, p.value))


def _setting() -> _Setting:
    count = controls.buttons("sources", "Sources", range(1, len(_PLACES) + 1), 3)
    return _Setting(
        places=tuple(_place(k, *place) for k, place in enumerate(_PLACES[:count], 1)),
        snr_db=controls.slider("snr", "Signal-to-noise ratio, dB", 0, 50, 30, step=5),
        on_grid=controls.toggle(
            "grid", "Put the sources on the grid", help="Exactly where the solver looks, which flatters it."
        ),
        normalize=controls.toggle(
            "weigh",
            "Allow for depth",
            True,
            help="Scale each column of A to length 1, however deep its point lies.",
        ),
        seed=controls.seed(button="New noise"),
    )


def _place(k: int, right: int, front: int, depth: int) -> tuple[int, int, int]:
    """Return where the URL puts source k, drawn in to the grid's edge if it lies beyond."""
    reach = int(head.REACH)
    x, y = url.number(f"x{k}", right, -reach, reach), url.number(f"y{k}", front, -reach, reach)
    within = reach / max(math.hypot(x, y), reach)
    return int(x * within), int(y * within), int(url.number(f"d{k}", depth, 0, int(head.DEPTHS[-1])))


def _sweep(
    setting: _Setting, on_progress: OnProgress = None
) -> tuple[Matrix, Matrix, dict[str, Any], list[str]]:
    problem = setting.problem()
    options: dict[str, Any] = {"max_iter": _STEPS, "history": False, "normalize": setting.normalize}
    xs: list[Matrix] = []
    for p in P_VALUES:
        report(on_progress, len(xs) / len(P_VALUES))
        xs.append(fc.focuss(problem.A, problem.b, p, lam=problem.lam(p), **options).x)
    currents = np.array(xs)
    scores = [problem.focus(x) for x in currents]
    captions: list[str] = [
        words.focus(score=score, blur=scores[0].spread, depths=problem.sources[:, 2].tolist())
        for score in scores
    ]
    return problem.sources, currents, figures.heads(problem, currents), captions


def _table(currents: Matrix) -> pd.DataFrame:
    places = dict(zip(("right_mm", "front_mm", "depth_mm"), head.grid_places().T, strict=True))
    return pd.DataFrame(places | {f"x at p = {p:g}": x for p, x in zip(P_VALUES, currents, strict=True)})


def _snippet(setting: _Setting, p: float) -> str:
    return f"""
import focuss_core as fc

places = {list(setting.places)}  # mm to the right, to the front and down
head = fc.applications.brain_sources(places, snr_db={setting.snr_db}, on_grid={setting.on_grid}, seed={setting.seed})
x = fc.focuss(head.A, head.b, p={p:g}, lam=head.lam({p:g}), max_iter={_STEPS}, normalize={setting.normalize}).x
print(head.focus(x))
"""


def warm_up() -> None:
    """Take a step on the opening problem, which compiles the solver."""
    problem = _Setting(_PLACES[:3], 30, False, True, 0).problem()
    fc.focuss(problem.A, problem.b, lam=problem.lam(0.5), max_iter=1)
