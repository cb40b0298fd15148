"""The 1997 paper's formulas as printed, each put to a numerical test. Several are misprints."""

from collections.abc import Callable

import numpy as np

from ... import problems
from ...arrays import Matrix, Vector
from ...experiments.trials import Run
from ...linear.solves import kkt_step, weighted_solution
from ...measures import Measure, check_schur_concavity, diversity_measure, doubly_stochastic, majorizes
from ...measures.callables import Sampled
from ...progress import report
from ...solvers.affine_scaling import minimize_diversity
from ..findings import Finding, Judgement, Outcome, as_printed, holds
from .table import ROWS

Rng = np.random.Generator

# A formula passes if it is this close to finite differences, whose own error is near 1e-7.
_CLOSE = 1e-5
_N, _P = 6, 0.3
_DRAWS = 200


def run_formulas(run: Run) -> Outcome:
    """Run each test, with a generator of its own."""
    findings: list[Finding] = []
    for index, test in enumerate(_TESTS):
        findings += test(np.random.default_rng([run.seed, index]))
        report(run.on_progress, (index + 1) / len(_TESTS))
    return Outcome(findings=findings)


def _finding(claim: str, where: str, ours: str, verdict: Judgement, reason: str) -> Finding:
    return Finding(claim=claim, published=where, ours=ours, verdict=verdict, reason=reason)


def _point(rng: Rng) -> Vector:
    return rng.uniform(0.5, 2.0, _N)


def _hessian(measure: Measure, a: Vector) -> Matrix:
    """Second differences of the measure's value, which use none of the formulas under test."""
    steps = 3e-4 * np.eye(len(a))
    corners = sum(
        s * t * measure.values(a + s * steps[:, None] + t * steps) for s in (1, -1) for t in (1, -1)
    )
    return np.divide(corners, 4 * 3e-4**2)


def _error(ours: Matrix, reference: Matrix) -> float:
    return float(np.linalg.norm(ours - reference) / np.linalg.norm(reference))


def _smoothing(rng: Rng) -> list[Finding]:
    worst, ordered = 0.0, 0
    for _ in range(_DRAWS):
        x = rng.dirichlet(np.ones(_N))
        y = rng.dirichlet(np.ones(3)) @ np.array([rng.permutation(x) for _ in range(3)])
        if majorizes(x, y):
            M = doubly_stochastic(x, y)
            errors = np.concatenate(
                [M @ x - y, M.sum(axis=0) - 1, M.sum(axis=1) - 1, np.minimum(M, 0).ravel()]
            )
            worst, ordered = max(worst, np.abs(errors).max()), ordered + 1
    claim = "x majorizes y just when y = Mx for a doubly stochastic M."
    ours = f"x majorized {ordered} of {_DRAWS} averages of its permutations."
    reason = f"For each we built an M from x and y alone, with a greatest error of {worst:.0e}."
    verdict = holds(ordered == _DRAWS and worst < 1e-9)
    return [_finding(claim, "Theorem 1.", ours, verdict, reason)]


def _tangent_inequality(rng: Rng) -> list[Finding]:
    measure, printed, swapped = diversity_measure("lp", p=0.5), 0, 0
    for _ in range(_DRAWS):
        x, y = _point(rng), _point(rng)
        tangent, rise = measure.gradient(x) @ (y - x), measure(y) - measure(x)
        printed, swapped = printed + int(tangent < -rise), swapped + int(tangent < rise)
    claim = "A concave φ has ∇φ(x)ᵀ(y − x) ≥ φ(x) − φ(y)."
    ours = f"For the concave d_0.5 it fails in {printed} of {_DRAWS} random pairs."
    reason = f"With φ(y) − φ(x) on the right, as (31) has it, it fails in {swapped}."
    return [_finding(claim, "Theorem 9, (6).", ours, as_printed(printed == 0, swapped == 0), reason)]


def _geometric_mean(rng: Rng) -> list[Finding]:
    x, p = _point(rng), 1e-7
    error = abs(
        (diversity_measure("lp", p=p)(x) / _N) ** (1 / p)
        / np.exp(diversity_measure("gaussian")(x) / (2 * _N))
        - 1
    )
    claim = "The Gaussian entropy is d_p's limit: exp(H_G / 2n) = lim (d_p / n)^(1/p) as p → 0."
    ours = f"At p = {p:g} the two differ by {error:.0e}."
    return [_finding(claim, "(12).", ours, holds(error < _CLOSE), "Both are the geometric mean of |x|.")]


def _gaussian_hessian(rng: Rng) -> list[Finding]:
    x = _point(rng)
    hessian = _hessian(diversity_measure("gaussian"), x)
    low, *_, high = np.linalg.eigvalsh(hessian)
    claim = "The Hessian of the Gaussian entropy is positive definite."
    ours = f"Its eigenvalues at a random point run from {low:.2f} to {high:.2f}."
    reason = (
        f"It is −2 diag(x⁻²), to {_error(np.diag(-2 / x**2), hessian):.0e}. "
        "The paper's conclusion, that the entropy is concave, needs just that."
    )
    return [_finding(claim, "Section 3.2.1.", ours, as_printed(low > 0, high < 0), reason)]


def _normalized_hessians(rng: Rng) -> list[Finding]:
    x, p = _point(rng), _P
    u, v = x / x.sum(), x**2 / (x @ x)
    first = (
        p * np.add.outer(u ** (p - 1), u ** (p - 1))
        + np.diag((1 - p) * u ** (p - 2))
        - (1 + p) * np.sum(u**p)
    )
    first_error = _error(-p / x.sum() ** 2 * first, _hessian(diversity_measure("lp", norm=1, p=p), x))

    D, factor, roots = np.sum(v**p), 2 * p / (x @ x), np.sqrt(np.outer(v, v))
    A = np.diag((2 * p - 1) * v ** (p - 1) - D)
    B, C = -2 * p * roots * np.add.outer(v ** (p - 1), v ** (p - 1)), 2 * D * roots
    reference = _hessian(diversity_measure("lp", norm=2, p=p), x)
    right, short, doubled = (
        _error(factor * terms, reference)
        for terms in (A + B + (1 + p) * C, A + B + C, factor * A + B + (1 + p) * C)
    )
    off = "Off finite differences by {:.1e}, at p = " + f"{p}."
    return [
        _finding(
            "The Hessians of the 1- and 2-normalized d_p.", "(9) and (10).", off.format(max(first_error, right)),
            holds(max(first_error, right) < _CLOSE), f"A formula passes if it is within {_CLOSE:g}.",
        ),
        _finding(
            "The 2-normalized Hessian's last term is 2 d_p √(vᵢvⱼ).", "(55) and (58).", off.format(short),
            as_printed(short < _CLOSE, right < _CLOSE),
            f"With the factor 1 + p that (10) and (61) have, the error is {right:.0e}.",
        ),
        _finding(
            "That Hessian's diagonal part carries the factor 2|p|/‖x‖².", "(60).", off.format(doubled),
            as_printed(doubled < _CLOSE, right < _CLOSE),
            f"(59) applies that factor already. Without the repeat the error is {right:.0e}.",
        ),
    ]  # fmt: skip


def _shannon_limit(rng: Rng) -> list[Finding]:
    u, p = rng.dirichlet(np.ones(_N)), 1 - 1e-6
    value, entropy = (
        (1 - np.sum(u**p) * np.sum(u ** (2 - p))) / (1 - p),
        diversity_measure("shannon", norm=1)(u),
    )
    claim = "(1 − Σuᵖ Σu²⁻ᵖ) / (1 − p) tends to minus the Shannon entropy as p → 1."
    ours = f"At p = {p:g} it is {value:.0e}, and minus the entropy is {-entropy:.2f}."
    reason = (
        "The product is symmetric about p = 1, so the limit is 0. The conclusion, that the entropy is not "
        "concave, stands without it."
    )
    return [_finding(claim, "(80) and (81).", ours, holds(bool(abs(value + entropy) < 1e-3)), reason)]


def _scaling_matrices(rng: Rng) -> list[Finding]:
    keys = [f"{name}{norm}" for name in ("lp", "signomial", "shannon", "renyi") for norm in ("-1", "-2")]
    keys += ["lp", "signomial", "gaussian"]
    x, errors, positive = _point(rng), [], []
    for key in keys:
        measure = diversity_measure(**ROWS[key].recipe(ROWS[key].probes[0]))
        errors.append(_error(measure.alpha(x) * measure.scaling(x) * x, Sampled(measure).factors(x).slopes))
        positive.append(bool(measure.scaling(x).min() > 0) == (ROWS[key].norm is None))
    claim = "Each gradient is α Π x, and Π is positive for the unnormalized measures only."
    ours = f"All {len(keys)} are within {max(errors):.0e} of finite differences."
    reason = f"The signs of Π are as listed in {sum(positive)} of {len(keys)} rows."
    return [_finding(claim, "Table 1 and (20).", ours, holds(max(errors) < _CLOSE and all(positive)), reason)]


def _affine_scaling_matrix(rng: Rng) -> list[Finding]:
    problem = problems.gaussian(seed=rng)
    x = np.linalg.lstsq(problem.A, problem.b)[0]
    pi = diversity_measure("lp", p=0.5).scaling(x)
    step = x + kkt_step(problem.A, x, pi)
    printed, inverse = (_error(weighted_solution(problem.A, problem.b, pi**power), step) for power in (1, -1))
    claim = "With W = Π^(1/2), the step W (AW)⁺ b is the iteration (25)."
    ours = f"The two differ by {printed:.0%} of the result."
    reason = f"With W = Π^(−1/2), as the paper has it elsewhere, they differ by {inverse:.0e}."
    return [_finding(claim, "(29).", ours, as_printed(printed < _CLOSE, inverse < _CLOSE), reason)]


def _mixture(rng: Rng) -> list[Finding]:
    powers = np.array([0.25, 0.9])
    measure = diversity_measure("signomial", norm=2, p=powers)
    verdicts = [check_schur_concavity(measure, n, seed=rng) for n in (3, 10, 100)]
    # The slope falls with |xᵢ| if Σ p ((2p − 1) v^(p−1) − D) ≤ 0, and every D is at least 1.
    v = np.geomspace(1e-12, 1, 1000)[:, None]
    bound = np.max(((2 * powers - 1) * v ** (powers - 1) - 1) @ powers)
    violated = any(verdict.violated for verdict in verdicts)
    claim = (
        "Our own question: is a 2-normalized signomial Schur-concave if only some of its powers are above ½?"
    )
    found = "a" if violated else "no"
    ours = f"For p = (0.25, 0.9), {found} counterexample in {sum(v.tries for v in verdicts):,} tries."
    answer = "This one is not" if violated or bound > 0 else "This one is"
    reason = (
        f"{answer}: the derivative test needs a sum to stay below 0, and over all shares it is at most {bound:.2f}."
    ).replace("-", "−")
    where = "Theorem 15 speaks of one bound p for all the powers, and not of mixtures."
    return [_finding(claim, where, ours, "not claimed", reason)]


def _unbounded(rng: Rng) -> list[Finding]:
    from scipy.linalg import null_space

    problem = problems.gaussian(seed=rng)
    ray = problem.x + np.outer([1, 1e3, 1e6], null_space(problem.A)[:, 0])
    signomial = diversity_measure("formula", text="2*sum(sqrt(x)) - sum(x)")
    least = signomial.scaling(ray[1]).min()
    status = minimize_diversity(problem.A, problem.b, signomial, x0=ray[1]).status
    shannon, renyi = (diversity_measure(name).values(np.abs(ray)) for name in ("shannon", "renyi"))

    def listed(values: Vector) -> str:
        return ", ".join(f"{value:.3g}" for value in values)

    return [
        _finding(
            "Every signomial has Π > 0, even with a negative weight at p = 1.", "(8) and section 4.5.",
            f"For 2 Σ|x|^½ − Σ|x|, Π has an entry of {least:.1e}.", holds(least > 0),
            f"Descent from there ends with the status “{status}”. We require weights of at least 0.",
        ),
        _finding(
            "The unnormalized Shannon entropy is concave, so its global minimum is at a basic solution.",
            "Theorem 8 and section 3.2.2.", f"Along a ray in Ax = b it is {listed(shannon)}.",
            holds(not np.all(np.diff(shannon) < 0)),
            "The theorem needs a measure that is bounded below. This one has local minima only. "
            f"So has section 3.3's unnormalized Rényi entropy: {listed(renyi)}.",
        ),
    ]  # fmt: skip


_TESTS: tuple[Callable[[Rng], list[Finding]], ...] = (
    _smoothing,
    _tangent_inequality,
    _geometric_mean,
    _gaussian_hessian,
    _normalized_hessians,
    _shannon_limit,
    _scaling_matrices,
    _affine_scaling_matrix,
    _mixture,
    _unbounded,
)
