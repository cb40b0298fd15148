"""Several measures, minimized on one problem."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core import problems
from focuss_core.experiments.measure_race import RUNNERS, Recipe
from focuss_core.linear.solution import Solution
from focuss_core.measures import diversity_measure
from focuss_core.measures.measure import Property
from focuss_core.papers.catalogue import MAJORIZATION
from focuss_core.progress import OnProgress, report
from focuss_core.solvers.affine_scaling import minimize_diversity

from ...kit import controls, jobs, layout, lesson, live, stored, text
from ...kit.figures import base
from ...kit.figures.film import Film, film
from ...runtime.cache import cached, digest
from . import picker, valid, words
from .figures import curves as figures

Runners = Mapping[str, tuple[str, Recipe]]

_RULES = {
    "safe": "Safe step, with column swaps",
    "alternating": "The paper's: halve and flip (39)",
    "orthant": "The paper's: keep all signs (34)",
}
_COLOURS = {
    "half": base.FOCUSS,
    "l1": base.BASIS_PURSUIT,
    "gaussian": base.SKY,
    "ratio": base.GREEN,
    "shannon1": base.VERMILION,
    "shannon2": base.SHANNON,
    "energy": base.MINIMUM_NORM,
    "elastic": base.INK,
    "yours": base.VERMILION,
}
_LAMS = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
_STEPS = (*range(21), 25, 30, 40, 50, 70, 100, 150, 200, 300)
_COLUMNS: dict[Property, str] = {
    "schur": "Schur-concave in |x|",
    "schur_squared": "in x²",
    "concave": "Concave",
}

_MATHEMATICS = r"""
Write the gradient as $\nabla d = \alpha\,\Pi\,x$, with $\Pi$ diagonal. A stationary point on $Ax = b$ suggests
$$
x^r = \Pi^{-1} A^T (A\,\Pi^{-1} A^T)^{-1} b,
$$
which for $d_p$ is a FOCUSS step. When $\Pi$ has both signs, $x^r$ may lie uphill. The paper's rule (34) moves along
$\pm(x^r - x)$ and stops short of any sign change; its rule (39) tries steps of $1, -1, -\tfrac12, \tfrac12, \dots$
The **safe step** puts a positive matrix in place of $\Pi$ and halves the step until $d$ falls. When it stalls,
it tries a slide to fewer columns, and an exchange of one column for another. FOCUSS makes no exchange.

On each orthant, $Ax = b$ is a polyhedron, and a concave function that is bounded below has its minimum at a
vertex, where at most $m$ entries are nonzero (Theorem 8). Schur-concavity promises nothing of the kind.

With $\lambda > 0$ the equations need not hold. The step $x \leftarrow \Pi^{-1} A^T (\lambda\alpha I +
A\,\Pi^{-1} A^T)^{-1} b$, which is (2.13) of the dictionary paper, then lowers $\tfrac12\|Ax - b\|^2 + \lambda\,d(x)$.
Each measure has a scale of its own, so one $\lambda$ presses some harder than others.
"""


@dataclass(frozen=True)
class Heat:
    """The problem of a race, and how its runners step."""

    r: int
    rule: str
    seed: int
    snr_db: int | None
    lam: float

    @property
    def problem(self) -> problems.Problem:
        return problems.gaussian(r=self.r, snr_db=self.snr_db, seed=self.seed)

    @property
    def course(self) -> words.Course:
        return words.Course(len(self.problem.A), self.r, self.snr_db is not None, self.lam > 0)

    @property
    def is_exact(self) -> bool:
        """Whether the true vector is within reach."""
        return self.snr_db is None and not self.lam


def show() -> None:
    layout.lede(
        "Each measure is minimized on the same 20 equations in 30 unknowns. A line that drops "
        "to 0 is sparse. **Concavity**, even in all directions but one, drives it there. **Schur-concavity** only "
        "keeps a measure's ranking consistent. (d_0.5 is Σ√|xᵢ|, ℓ₁ is Σ|xᵢ|, and ℓ₂ = ‖x‖ is the length.)"
    )
    names = {key: name for key, (name, _) in RUNNERS.items()}
    picked = controls.choices(
        "runners", "Measures", names, ["half", "ratio", "shannon2", "energy"], label_visibility="collapsed"
    )
    if picked:
        race({key: RUNNERS[key] for key in picked}, with_rates=True)
    else:
        st.info("Pick at least one measure.")


def race(runners: Runners, *, with_rates: bool = False) -> None:
    """Draw the descent of each runner. `with_rates` adds each one's stored rate over many problems."""
    with st.sidebar:
        r = controls.slider("r", "Nonzeros, r", 1, 15, 7)
        noise = controls.noise()
        lam = controls.steps(
            "lam", "Weight of the measure, λ", _LAMS, 0.0, show="{:g}".format,
            help="At 0, Ax = b holds exactly. Above it, ½‖Ax − b‖² + λ · measure is minimized.",
        )  # fmt: skip
        # The paper's rules keep Ax = b.
        rule = "safe" if lam else controls.choice("rule", "Step rule", _RULES)
        heat = Heat(r, rule, controls.seed(), noise, lam)
    if (pictures := jobs.run("Descending", _pictures, runners, heat, grace=live.GRACE)) is None:
        return
    steps, entries, counts, captions = pictures
    step = live.slider("step", "Step", steps, _STEPS[-1], captions=captions, run=digest(runners, heat))
    left, right = st.columns([3, 2])
    # The bars name the lines, so a phone shows them first.
    with left, layout.below("entries"):
        step.chart(entries, "Each measure's entries, largest first")
    with right:
        step.chart(counts, "Each measure's number of nonzeros")

    table, slot = _table(runners, heat), st.container()
    if with_rates and heat.is_exact:
        data = stored.outcome("1997-descent").data
        rates = [data["exact"][rule][key] for key in runners]
        heading = f"Exact in {data['trials']} problems, r = {data['r']}"
        table[heading] = [f"{rate['value']:.1f} ± {rate['error']:.1f}%" for rate in rates]
    slot.table(table.astype(str).map(text.markdown).rename(columns=text.markdown), hide_index=True)
    if rule == "safe" and not lam:
        st.caption(
            "When the safe step stalls, it slides to fewer columns, downhill in ℓ₁, or swaps one, if the measure does "
            "not rise. That earns some of these results: plain FOCUSS and the paper's rules do not swap."
        )
    lesson.mathematics(_MATHEMATICS, MAJORIZATION.citation)
    lesson.take_away("race", lambda: table, _snippet(runners, heat))


def warm_up() -> None:
    """Compile the weighted solve that every step uses."""
    minimize_diversity([[1, 0, 0.6], [0, 1, 0.8]], [1.2, 1.6], diversity_measure("lp"))


@cached
def _descend(recipe: Recipe, heat: Heat) -> Solution:
    problem = heat.problem
    return minimize_diversity(
        problem.A, problem.b, diversity_measure(**recipe), lam=heat.lam, rule=heat.rule, max_iter=_STEPS[-1]
    )


def _pictures(
    runners: Runners, heat: Heat, on_progress: OnProgress = None
) -> tuple[list[int], Film, Film, list[str]]:
    problem, colours = heat.problem, [_COLOURS[key] for key in runners]
    solutions: dict[str, Solution] = {}
    for name, recipe in runners.values():
        report(on_progress, len(solutions) / len(runners))
        solutions[name] = _descend(recipe, heat)
    last = max(1, *(solution.n_iter for solution in solutions.values()))
    steps = [*(step for step in _STEPS if step < last), last]
    return (
        steps,
        film([figures.sorted_entries(problem, solutions, colours, step) for step in steps]),
        film([figures.nonzeros(problem, solutions, colours, step) for step in steps]),
        [_caption(heat, problem, solutions, step) for step in steps],
    )


def _runner(problem: problems.Problem, solution: Solution, step: int) -> words.RunnerFacts:
    nonzero = figures.is_nonzero(x := figures.at_step(solution, step))
    return words.RunnerFacts(
        size=int(nonzero.sum()),
        right=int(nonzero[problem.support].sum()),
        status="descending" if step < solution.n_iter else solution.status,
        exact=problem.is_recovered_by(x),
        is_flat=bool(np.isclose(solution.costs[-1], solution.costs[0], rtol=1e-12, atol=0)),
    )


def _caption(heat: Heat, problem: problems.Problem, solutions: Mapping[str, Solution], step: int) -> str:
    runners = {name: _runner(problem, solution, step) for name, solution in solutions.items()}
    return words.standings(runners=runners, course=heat.course)


def _table(runners: Runners, heat: Heat) -> pd.DataFrame:
    problem, rows = heat.problem, []
    for name, recipe in runners.values():
        known, solution = diversity_measure(**recipe).known, _descend(recipe, heat)
        answers = {
            label: ("yes" if known[prop] else "no") if prop in known else _searched(recipe, prop)
            for prop, label in _COLUMNS.items()
        }
        if known.get("almost_concave") and not known["concave"]:
            answers["Concave"] = "almost"
        runner = _runner(problem, solution, solution.n_iter)
        outcome = f"{words.state(runner, heat.course)} ({text.count(solution.n_iter, 'step')})"
        rows.append({"Measure": name, **answers, "Nonzeros": runner.size, "On this problem": outcome})
    return pd.DataFrame(rows)


def _searched(recipe: Recipe, prop: Property) -> str:
    return "no" if valid.search(recipe, prop, 10, 0).violated else "no violation found"


def _snippet(runners: Runners, heat: Heat) -> str:
    measures = "".join(f"    {picker.code(recipe)},\n" for _, recipe in runners.values())
    noise = "" if heat.snr_db is None else f", snr_db={heat.snr_db}"
    options = f"lam={heat.lam:g}" if heat.lam else f"rule={heat.rule!r}"
    outcome = "problem.is_recovered_by(solution.x)" if heat.is_exact else "solution.support, problem.support"
    return f"""
import focuss_core as fc

problem = fc.problems.gaussian(r={heat.r}{noise}, seed={heat.seed})
for measure in [
{measures}]:
    solution = fc.minimize_diversity(problem.A, problem.b, measure, {options}, max_iter={_STEPS[-1]})
    print(measure.label, solution.message, {outcome})
"""
