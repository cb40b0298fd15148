"""The discrepancy rule for an A that is used only through its products."""

import math

import numpy as np

from ..lengths import row_sizes, support_of
from ..linear.conjugate import Iterate, fit
from ..linear.products import ImplicitSystem
from ..linear.system import norm
from ..progress import OnProgress
from ..solvers.descent import Descent
from ..solvers.matrix_free import descent_for
from ..solvers.smoothing import Smoothing, pace_for
from .choosing import BLANK, LOOSE, UNSETTLED, Settings, chose
from .regression import NoiseBudget
from .rules import Discrepancy
from .subset import Status, Subset, in_units

_TOLERANCE = 1e-4
# λ stays above this times σ^(2 − p). Below it, columns would be spent on nothing but noise.
_LEAST_LAM = 0.1
_TOP_UPS = 12


def by_discrepancy(
    system: ImplicitSystem, rule: Discrepancy, settings: Settings, on_progress: OnProgress = None
) -> Subset:
    """Steer λ until the error is the noise's, and refit the columns that are left."""
    # A complex entry's noise is split between the two rows that stand for it.
    share = float(rule.factor) / (2 if system.operator.stacked else 1)
    sigma = min(float(rule.noise_std) * math.sqrt(share) / system.b_scale, 1e10)
    allowed = _allowed_error(system, sigma, len(system.b) - settings.intercept)
    smoothing = Smoothing(system, settings.p, pace_for(system))
    run = descent_for(system, smoothing.z, settings.max_iter, settings.history, on_progress)
    lams: list[float] = []
    outcome: tuple[Status, str]
    if not smoothing.top:
        point, outcome = system.point(system.zeros()), ("empty", BLANK)
    elif allowed >= norm(system.b):
        point, outcome = system.point(system.zeros()), ("empty", LOOSE)
    else:
        point = _steer(smoothing, run, lams, sigma, allowed)
        outcome = _report(system, run, point, allowed)
    x = system.to_caller(point.x)
    return Subset(
        x=x,
        intercept=system.intercept_for(x),
        residual_norm=system.error_scale * norm(point.residual),
        status=outcome[0],
        message=outcome[1],
        iterates=system.to_caller(run.iterates[1 : 1 + run.n_iter]),
        lams=in_units(np.array(lams), system.lam_unit(settings.p)),
    )


def _allowed_error(system: ImplicitSystem, sigma: float, dof: int) -> float:
    """Return the ‖Az − b‖ that noise or rounding explains. For a tall A, as `Regression.noise_budget` does."""
    n, variance = len(system.energies), system.width * sigma**2
    squared = dof * variance
    if n < dof and variance:
        point, half = system.point(system.zeros()), system.width * (1 if system.operator.is_complex else 0.5)
        rest = NoiseBudget(floor=0, spread=(dof - n) * variance, half_dof=(dof - n) * half)
        finished = fit(system.operator, point, system.equalizer, steps=50, flat=1e-3)
        if finished and (floor := norm(point.residual) ** 2) <= rest.quantile(0.9999):
            squared = floor + min(2 * n, dof) * variance
    return max(math.sqrt(squared), system.tolerance)


def _steer(smoothing: Smoothing, run: Descent, lams: list[float], sigma: float, allowed: float) -> Iterate:
    """Follow a run in which λ rises while the error is below `allowed`, and falls while it is above."""
    system, p = smoothing.system, smoothing.p
    is_noiseless = allowed <= system.tolerance

    def wanted() -> float:
        # Below p = 1 the error jumps as a column comes and goes, and λ would swing about the jump for ever.
        if lams and p < 1 and smoothing.epsilon < 1e-3 * sigma:
            return lams[-1]
        change = min(max(allowed / (norm(smoothing.solve.point.residual) or allowed), 0.8), 1.25) ** 2
        return max(change * lams[-1] if lams else 0.0, _LEAST_LAM * sigma ** (2 - p))

    iterates = smoothing.iterates(wanted)
    while run.steps_left:
        z = next(iterates)
        lams.append(smoothing.lam)
        if is_noiseless and (exact := smoothing.exact_fit()) is not None:
            run.add(exact[None], settled=True)
            return system.point(exact)
        is_sharp = smoothing.is_cold or smoothing.epsilon < 0.01 * sigma
        run.add(z[None], settled=is_sharp and smoothing.has_settled(run.last, _TOLERANCE))
    return _topped_up(system, system.refit(run.last, smoothing.survivors()), allowed)


def _topped_up(system: ImplicitSystem, point: Iterate, allowed: float) -> Iterate:
    """Add the columns that match the residual best, while they promise to make up a small shortfall."""
    for _ in range(_TOP_UPS):
        shortfall = norm(point.residual) ** 2 - allowed**2
        if shortfall <= 0:
            break
        chosen = row_sizes(point.x) > 0
        gains = system.width * row_sizes(point.gradient) ** 2 * system.equalizer * ~chosen
        order = np.argsort(-gains)[: max(int(system.spectrum.rank / 2) - np.count_nonzero(chosen), 0)]
        count = int(np.searchsorted(np.cumsum(gains[order]), shortfall)) + 1
        if count > len(order):
            break
        chosen[order[:count]] = True
        point = system.refit(point.x, chosen)
    return point


def _report(system: ImplicitSystem, run: Descent, point: Iterate, allowed: float) -> tuple[Status, str]:
    size, error = len(support_of(point.x)), norm(point.residual)
    said = chose(size, len(point.x), run.n_iter)
    if system.most_nonzeros < size and len(system.b) < len(point.x):
        said += " So many columns fit almost any b, noise included: the subset is not sparse."
    if not run.converged:
        return "max_iter", f"{said} {UNSETTLED}"
    if error > 1.005 * allowed:
        left, target = system.error_scale * error, system.error_scale * allowed
        return "unreachable", (
            f"{said} They leave ‖Ax − b‖ = {left:.3g}, above the error target of {target:.3g}: "
            "the noise may be larger than was said."
        )
    return "converged", said
