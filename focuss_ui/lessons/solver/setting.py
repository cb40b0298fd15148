"""The problem that the sidebar describes, and the facts of how a solver did on it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core import problems
from focuss_core.arrays import Indices, Vector
from focuss_core.errors import InputError
from focuss_core.lengths import length
from focuss_core.solvers import MatrixReport, Solution, describe_matrix
from focuss_core.solvers.runs import FocussRun

from ... import uploads
from ...kit import controls, jobs, lesson, live, text, url
from ...runtime import memory, startup, workers
from ...runtime.cache import cached
from .figures.pictures import MOST_STEMS, Scene, stemmed
from .words import Found

T = TypeVar("T")

_KINDS = {
    "gaussian": "Random Gaussian matrix",
    "tones": "Spikes and sinusoids",
    "blur": "Blurred spike train",
    "array": "Directions of arrival",
    "own": "Your own A and b",
}
_NOISE_PERCENT = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0)
# In units of m · n · min(m, n), the multiplications of one step: what a rerun may do, and what a job may.
_QUICK_WORK, _MOST_WORK = 4e4, 3e8
# Of x. Past it, snapshots are refused, and a single b's tables and runs are cut down.
MOST_ENTRIES = 50_000
# Of A and b, at once: the job's own, the scaled one, and those of a step's factorization.
_COPIES = 7


@dataclass(frozen=True, kw_only=True, eq=False)
class Playground(Scene):
    """A problem, and the lines of Python that define its A and b, from the upload whose digest is `source`."""

    code: str
    source: str = ""

    @property
    def fingerprint(self) -> str:
        """What the cache knows it by, so that no rerun reads A."""
        return self.source + self.code

    @cached_property
    def b_length(self) -> float:
        return length(self.b)

    def need(self, vectors: float, copies: float = _COPIES) -> float:
        """Estimate the bytes of a computation that holds at once so many x's, and so many copies of A and b."""
        numbers = copies * (self.A.size + self.b.size) + vectors * self.entries
        return numbers * max(self.A.itemsize, self.b.itemsize, 8)

    @property
    def work(self) -> int:
        return self.A.size * (min(self.A.shape) + self.snapshots - 1)

    @property
    def is_quick(self) -> bool:
        """Whether a few dozen runs take under a tenth of a second."""
        work = self.work * (4 if np.iscomplexobj(self.A) or np.iscomplexobj(self.b) else 1)
        return work <= _QUICK_WORK and self.entries <= MOST_STEMS and self.snapshots == 1

    @property
    def entries(self) -> int:
        """The size of x."""
        return self.A.shape[1] * self.snapshots

    @property
    def is_noisy(self) -> bool:
        return self.truth is not None and self.truth.noise_std > 0


def _gaussian() -> dict[str, Any]:
    m = controls.slider("m", "Equations, m", 2, 64, 20)
    n = controls.slider("n", "Unknowns, n", 2, 128, 30)
    return {"m": m, "n": n, "r": controls.slider("r", "True nonzeros, r", 1, min(m, n), 7)}


def _tones() -> dict[str, Any]:
    m = controls.slider("samples", "Samples, m", 8, 64, 32)
    return {"m": m, "r": controls.slider("r", "Spikes and cosines present, r", 1, m, 7)}


def _blur() -> dict[str, Any]:
    width = controls.slider("width", "Width of the blur, σ", 1.0, 4.0, 3.0, step=0.5)
    return {"r": controls.slider("spikes", "Spikes, r", 1, 8, 5), "width": width}


def _array() -> dict[str, Any]:
    return {
        "m": controls.slider("sensors", "Sensors, m", 4, 24, 12),
        "r": controls.slider("sources", "Sources, r", 1, 4, 2),
        "separation": controls.slider("apart", "Degrees between them", 1, 30, 4),
    }


_GENERATORS: dict[str, tuple[Callable[..., problems.Problem], Callable[[], dict[str, Any]]]] = {
    "gaussian": (problems.gaussian, _gaussian),
    "tones": (problems.spikes_and_sinusoids, _tones),
    "blur": (problems.blurred_spikes, _blur),
    "array": (problems.sensor_array, _array),
}


def choose(default_seed: int = 0, *, snapshots: bool = True) -> Playground | None:
    """Show the problem's controls. Return None while the visitor's own files are awaited.

    A section that cannot take `snapshots` gets one of them.
    """
    with st.sidebar:
        kind = controls.choice("problem", "Problem", _KINDS)
    if kind == "own":
        return _own(snapshots)
    url.tie(kind, "lam")
    generate, arguments_of = _GENERATORS[kind]
    with st.sidebar:
        seed = controls.seed(default_seed)
        arguments = arguments_of() | {"seed": seed}
        noise = controls.steps("noise", "Noise, as a share of b", _NOISE_PERCENT, 0.0, show="{:g}%".format)
    if noise:
        arguments["snr_db"] = round(-20 * float(np.log10(noise / 100)), 2)
    truth = generate(**arguments)
    call = f"{generate.__name__}({', '.join(f'{name}={value}' for name, value in arguments.items())})"
    code = f"problem = fc.problems.{call}\nA, b = problem.A, problem.b"
    return Playground(kind=kind, A=truth.A, b=truth.b, truth=truth, code=code)


def _own(snapshots: bool) -> Playground | None:
    system = lesson.upload("Your A and b", lambda: uploads.system("system"))
    if system is None:
        return None
    url.tie(system.digest, "lam")
    if system.guesses:
        st.markdown(f"What follows solves {text.markdown(system.name)}.{text.guessed(system.guesses)}")
    setting = Playground(
        kind="own", A=system.A, b=system.b, names=system.columns, code=system.code, source=system.digest
    )
    m, n = system.A.shape
    if m * n * min(m, n) > _MOST_WORK:
        raise InputError(
            f"This page solves dozens of times, so it takes matrices up to m · n · min(m, n) = {_MOST_WORK:,.0f}, "
            f"such as 300 × 3,000. Yours is {m:,} × {n:,}. The library has no limit: call focuss_core.recover(A, b)."
        )
    return setting if setting.snapshots == 1 else _all_or_one(setting, snapshots)


def _all_or_one(setting: Playground, together: bool) -> Playground:
    with st.sidebar:
        if not together:
            st.caption("This section solves one snapshot alone.")
        if not together or controls.toggle("alone", "Solve one snapshot alone"):
            k = controls.slider("snapshot", "Snapshot, counted from 0", 0, setting.snapshots - 1, 0)
            return replace(setting, b=setting.b[:, k], code=f"{setting.code}\nb = b[:, {k}]")
    if setting.entries > MOST_ENTRIES:
        raise InputError(
            f"This page keeps every iterate, so x may have up to {MOST_ENTRIES:,} entries. Yours has "
            f"{setting.A.shape[1]:,} for each of {setting.snapshots:,} snapshots. Solve one alone, or use the page on "
            "subset selection, or call focuss_core.focuss(A, b), which has no limit."
        )
    return setting


def compute(
    label: str, function: Callable[..., T], setting: Playground, *args: Any, slow: bool = False
) -> T | None:
    """Call a function that takes `on_progress`: at once for a small problem, and otherwise or if `slow` as a job."""
    if np.iscomplexobj(setting.A) or np.iscomplexobj(setting.b):
        startup.wait_for("solver", "warm_up_later")
    if setting.is_quick and not slow:
        return workers.at_once(function, setting, *args)
    if setting.entries <= MOST_STEMS:
        return jobs.run(label, function, setting, *args, grace=live.GRACE)
    return jobs.run(label, function, setting, *args)


def require(setting: Playground, what: str, need: float) -> None:
    """Refuse work on this problem whose `need` is more memory than the app allows."""
    m, n = setting.A.shape
    advice = "Leave out some rows or columns, or call focuss_core.recover(A, b) on your own machine."
    memory.require(need, f"With an A of {m:,} × {n:,}, {what}", advice)


def note_thinning(setting: Playground, more: str = "") -> None:
    """Say what the charts of a wide problem leave out."""
    if (n := setting.A.shape[1]) > MOST_STEMS:
        st.caption(
            f"Of x's {n:,} entries, a chart of them draws only the largest few hundred. The counts are of all. {more}"
        )


@cached
def matrix_report(setting: Playground) -> MatrixReport:
    """For a large A this takes seconds, so only a job asks."""
    return describe_matrix(setting.A)


def is_unique(setting: Playground) -> bool:
    """Whether only one x fits b best."""
    m, n = setting.A.shape
    return m >= n and matrix_report(setting).rank == n


def found(setting: Playground, solution: Solution | FocussRun, p: float) -> Found:
    """Return the facts of a run of FOCUSS without λ."""
    return all_found(setting, [solution], [p], [0.0])[0]


def all_found(
    setting: Playground,
    runs: Sequence[Solution | FocussRun],
    p_values: Sequence[float],
    lams: Sequence[float],
) -> list[Found]:
    """Return the facts of runs of FOCUSS."""
    m, n = setting.A.shape
    against_truth = [{}] * len(runs) if setting.truth is None else _against(setting.truth, runs, p_values)
    return [
        Found(
            m=m,
            n=n,
            p=p,
            size=len(run.support),
            steps=run.n_iter,
            settled=run.status == "converged",
            misfit=misfit_of(setting, run.residual_norm),
            regularized=lam > 0,
            **more,
        )
        for run, p, lam, more in zip(runs, p_values, lams, against_truth, strict=True)
    ]


def _against(
    truth: problems.Problem, runs: Sequence[Solution | FocussRun], p_values: Sequence[float]
) -> list[dict[str, Any]]:
    xs, r = np.array([run.x for run in runs]), len(truth.support)
    # At p ≤ 0 each zero is worth more than all else.
    powers = np.maximum(p_values, 0)[:, None]
    ours, true = ((np.abs(x) ** powers * (x != 0)).sum(axis=1) for x in (xs, truth.x))
    facts = {
        "right": np.count_nonzero(xs[:, truth.support], axis=1).tolist(),
        "exact": list(map(truth.is_recovered_by, xs)),
        "error": (np.linalg.norm(xs - truth.x, axis=1) / np.linalg.norm(truth.x)).tolist(),
        "truth_is_cheaper": (true < ours * (1 - 1e-9)).tolist(),
    }
    return [
        {"r": r, "noisy": truth.noise_std > 0} | {name: values[k] for name, values in facts.items()}
        for k in range(len(runs))
    ]


def misfit_of(setting: Playground, residual_norm: float) -> float:
    """Return a residual as a share of ‖b‖."""
    return float(residual_norm / (setting.b_length or 1))


def error_of(setting: Playground, x: Vector) -> float:
    """Return x's distance from the truth, relative to the truth's size."""
    assert setting.truth is not None
    return float(np.linalg.norm(x - setting.truth.x) / np.linalg.norm(setting.truth.x))


def table(setting: Playground, rows: Indices | None = None, /, **solutions: Vector) -> pd.DataFrame:
    """Return solutions side by side, a row for each column of A, under the index that Python gives it.

    One for snapshots takes a column for each. Given `rows`, they are an upload's solutions at just those.
    """
    index = np.arange(setting.A.shape[1]) if rows is None else rows
    columns: dict[str, Any] = {"column": index}
    if setting.names:
        columns = {"index": index, "column": [setting.names[j] for j in index]}
    if setting.kind == "array":
        columns["degrees"] = setting.places
    for name, x in solutions.items():
        columns |= {name: x} if x.ndim == 1 else {f"{name}[:, {k}]": x_k for k, x_k in enumerate(x.T)}
    return pd.DataFrame(columns if setting.truth is None else columns | {"true x": setting.truth.x})


def rows_to_keep(setting: Playground, xs: Iterable[Vector]) -> Indices | None:
    """Return the rows for a `table` of many solutions: all, or of a wide problem those where one has a stem."""
    return None if setting.entries <= MOST_ENTRIES else np.unique(np.concatenate(list(map(stemmed, xs))))


def snippet(setting: Playground, *lines: str) -> str:
    return "\n".join(["import numpy as np", "import focuss_core as fc", "", setting.code, *lines])
