"""The loop that the methods of Kreutz-Delgado et al. (2003) share (their section 4).

Each sweep gives every signal one FOCUSS step, and moves the dictionary after each block of signals.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Matrix, Vector
from ..errors import InputError
from ..kernels.cndl import sweep_cndl
from ..lengths import unit_atoms
from ..linear.solves import convex_model
from ..measures.callables import as_measure
from ..measures.measure import Measure
from ..progress import OnProgress, report
from ..validation import as_choice, as_count, as_number
from .atoms import seed_atoms
from .coding import keep_largest, refit, reweight_codes
from .result import Snapshot, Step
from .updates import PAPER_METHODS, Method, stable_gamma

BLOCK = 100
# The paper counts an entry towards a code's diversity if it is larger than this.
NONZERO = 1e-4
# With more entries in the dictionary, the Python around a block costs too little to matter.
_TWIN_ENTRIES = 2048


@dataclass(frozen=True, kw_only=True)
class SweepSettings:
    """The keywords of the paper's methods. λ and γ are in its units, in which an atom has norm 1/√n."""

    p: float = 1.0
    measure: Measure | None = None
    """Its (αΠ)⁻¹ weighs the codes in place of |x|^(2 − p): equation 3.18."""
    mu: float = 1.0
    """The share of the way to FOCUSS's next iterate that each code goes: equation 3.27."""
    lam_max: float = 2e-3
    gamma: float = 1.0
    sweeps: int = 500
    rescale: bool = True
    """Bring Y to the scale for which the paper chose λ and γ: a mean ‖y‖² of n_nonzero / n."""
    refit: bool = True
    """End with a least-squares fit on each code's support. The paper does not."""

    def checked(self) -> "SweepSettings":
        return replace(
            self,
            p=as_number("p", self.p, at_least=0, at_most=1),
            measure=None if self.measure is None else as_measure("measure", self.measure),
            mu=as_number("mu", self.mu, above=0, at_most=1),
            lam_max=as_number("lam_max", self.lam_max, above=0),
            gamma=as_number("gamma", self.gamma, above=0),
            sweeps=as_count("sweeps", self.sweeps),
            rescale=as_choice("rescale", self.rescale, (True, False)),
            refit=as_choice("refit", self.refit, (True, False)),
        )


def learn_by_sweeps(
    signals: Matrix,
    start: Matrix | None,
    n: int,
    n_nonzero: int,
    method: Method,
    settings: SweepSettings,
    rng: np.random.Generator,
    on_progress: OnProgress,
) -> tuple[Matrix, Matrix, list[Step]]:
    """Return unit atoms, codes and the history. Signals, none of them zero, atoms and codes are rows."""
    count = len(signals)
    # The order is drawn once, so that the first n signals and each block are a fair sample.
    order = rng.permutation(count)
    signals = signals[order]
    scale = np.sqrt(n_nonzero / n * count / np.sum(signals**2)) if settings.rescale else 1.0
    signals *= scale
    A = (seed_atoms(signals, n, rng) if start is None else start).T.copy() / np.sqrt(n)
    codes = signals @ np.linalg.pinv(A, rcond=1e-8).T
    if settings.measure is not None and np.isnan(settings.measure.values(np.abs(codes[:BLOCK]))).all():
        raise InputError("The measure is undefined at the first codes, so there is no way down from them.")
    history: list[Step] = []
    is_usual = method is PAPER_METHODS["cndl"] and settings.measure is None and settings.p == settings.mu == 1
    take_sweep = twin_sweep if is_usual and A.size <= _TWIN_ENTRIES else plain_sweep
    for sweep in range(settings.sweeps):
        restarted = 0
        if method.restart_every and sweep and sweep % method.restart_every == 0:
            restarted = _restart_dense_codes(codes, n_nonzero, rng)
        with np.errstate(all="ignore"):
            # A relaxed step would leave most of a restart's noise in the codes, and so in the atoms.
            now = replace(settings, mu=1.0) if restarted else settings
            A, error = take_sweep(A, signals, codes, n_nonzero, sweep, method, now)
            lengths = np.linalg.norm(A, axis=0)
        if not (np.isfinite(error) and np.isfinite(lengths).all() and lengths.all()):
            raise InputError(f"Learning diverged in sweep {sweep + 1}. Lower gamma, or scale Y down.")
        diversity = int(np.count_nonzero(np.abs(codes) > NONZERO)) / count
        history.append(Step(passes=sweep + 1, error=error, diversity=diversity, restarted=restarted))
        if on_progress is not None:
            snapshot = Snapshot(
                step=history[-1],
                atoms=A / lengths,
                lengths=lengths * np.sqrt(n),
                signals=order[: Snapshot.SIGNALS],
                codes=(codes[: Snapshot.SIGNALS] * lengths).T,
            )
            report(on_progress, (sweep + 1) / settings.sweeps, f"Sweep {sweep + 1}", snapshot)
    atoms = unit_atoms(A)[0]
    codes = keep_largest(codes * lengths, n_nonzero)
    if settings.refit:
        codes = refit(atoms, signals, codes)
    return atoms, codes[np.argsort(order)] / scale, history


def plain_sweep(
    A: Matrix, signals: Matrix, codes: Matrix, r: int, sweep: int, method: Method, settings: SweepSettings
) -> tuple[Matrix, float]:
    """Step the codes in place. Return the new dictionary, and the relative error that the sweep met."""
    edges = _edges(len(codes))
    blocks = [slice(None)] if method.whole_sweeps else list(map(slice, edges, edges[1:]))
    energies = np.einsum("ij,ij->i", signals, signals)
    error = 0.0
    for index, block in enumerate(blocks):
        residuals = signals[block] - codes[block] @ A.T
        errors = np.einsum("ij,ij->i", residuals, residuals)
        error += errors.sum()
        misfit = np.sqrt(errors / np.maximum(energies[block], np.finfo(float).tiny))
        lams = settings.lam_max * method.lam_share(sweep * (len(edges) - 1) + index, misfit)
        _step_codes(A, residuals, codes[block], lams, settings)
        sparsified = keep_largest(codes[block], r).T
        A = method.update(A, signals[block].T, sparsified, stable_gamma(sparsified, settings.gamma))
    return A, float(np.sqrt(error / energies.sum()))


def twin_sweep(
    A: Matrix, signals: Matrix, codes: Matrix, r: int, sweep: int, method: Method, settings: SweepSettings
) -> tuple[Matrix, float]:
    """`plain_sweep`, compiled, for CNDL with the paper's p, measure and μ."""
    atoms, edges = A.T.copy(), np.array(_edges(len(codes)))
    error = sweep_cndl(atoms, signals, codes, edges, r, settings.lam_max, settings.gamma)
    return atoms.T, float(np.sqrt(error / np.vdot(signals, signals)))


def _edges(count: int) -> list[int]:
    """Return where each block starts, and where the last one ends."""
    # A short last block would move the dictionary as far as a full one does, so it joins the one before.
    return [*range(0, max(count - BLOCK // 2, 1), BLOCK), count]


def _step_codes(A: Matrix, residuals: Matrix, codes: Matrix, lams: Vector, settings: SweepSettings) -> None:
    """Give each code one FOCUSS step, in place."""
    magnitudes, before = np.abs(codes), codes.copy() if settings.mu < 1 else codes
    if settings.measure is None:
        variances = magnitudes if settings.p == 1 else magnitudes ** (2 - settings.p)
    else:
        variances = magnitudes / settings.measure.slopes(magnitudes)
        # The paper assumes Π > 0. Where it is not, a positive matrix takes its place.
        variances, _ = convex_model(np.where(np.isnan(variances), 0, variances), codes)
    reweight_codes(A.T, residuals, codes, variances, lams)
    if settings.mu < 1:
        codes += (1 - settings.mu) * (before - codes)


def _restart_dense_codes(codes: Matrix, n_nonzero: int, rng: np.random.Generator) -> int:
    dense = np.count_nonzero(np.abs(codes) > NONZERO, axis=1) > n_nonzero
    codes[dense] = rng.standard_normal((dense.sum(), codes.shape[1]))
    return int(dense.sum())
