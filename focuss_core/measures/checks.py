"""Searches for counterexamples to Schur-concavity, concavity and almost-concavity.

A counterexample proves that a property fails. A search that finds none is evidence, not proof.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from ..arrays import ArrayLike, Matrix, Seed, Vector
from ..display import Result, Summary
from ..errors import InputError
from ..validation import as_count, as_generator, as_vector
from . import candidates
from .callables import as_measure
from .measure import Function, Measure, Property
from .rounding import RELATIVE_FLOOR, absolute_floor, exceeds_rounding

LONGEST_VECTOR = 10_000
# The Hessian's eigenvalues cost n³.
LONGEST_HESSIAN = 100
_HESSIAN_POINTS = 120
# How many of a batch's apparent violations have their rounding error measured.
_CONFIRMATIONS = 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Verdict(Result):
    """The outcome of a search.

    >>> import focuss_core as fc
    >>> verdict = fc.check_schur_concavity(max, 2)
    >>> x, y = verdict.counterexample
    >>> verdict.violated, fc.majorizes(x, y), bool(max(x) > max(y))
    (True, True, True)
    """

    counterexample: tuple[Vector, Vector] | None
    """Two vectors x and y. What they show depends on the check, and `message` says it."""
    tries: int
    message: str
    """What was found, for people. Its wording may change."""

    @property
    def violated(self) -> bool:
        return self.counterexample is not None

    def _summary(self) -> Summary:
        return Summary(self.message, self._facts("violated", "tries"))


@dataclass(frozen=True, kw_only=True, eq=False)
class DerivativeTest(Result):
    """Schur's condition (4) at one point: a larger entry must not have a larger slope.

    >>> import focuss_core as fc
    >>> from focuss_core.measures import derivative_test
    >>> test = derivative_test(fc.diversity_measure("lp", p=0.5), [4, 0, -1])
    >>> test.entries.tolist(), test.slopes.tolist()
    ([1.0, 4.0], [0.5, 0.25])
    """

    entries: Vector
    """The nonzero |xᵢ|, or their squares, in rising order."""
    slopes: Vector
    """The derivative with respect to each."""
    passed: bool

    def _summary(self) -> Summary:
        return Summary(facts=self._facts("passed"), table=self._facts("entries", "slopes"))


def check_schur_concavity(function: Function, n: int, *, squared: bool = False, seed: Seed = 0) -> Verdict:
    """Search for x, y ≥ 0 with equal totals, where x majorizes y and yet function(x) > function(y).

    With `squared`, totals and majorization are those of x² and y². Vectors at which the function is
    infinite or undefined are passed over.

    >>> import focuss_core as fc
    >>> fc.check_schur_concavity(fc.diversity_measure("lp", p=0.5), 3).violated
    False
    >>> fc.check_schur_concavity(lambda x: sum(x**2), 3).violated
    True
    """
    measure, n = as_measure("function", function), as_count("n", n, at_least=2, at_most=LONGEST_VECTOR)
    entries = np.sqrt if squared else np.asarray
    pairs = candidates.transfers(n, as_generator(seed))
    found, tries = _search(measure, n, pairs, lambda X, Y: [entries(X), entries(Y)], [1, -1])
    if found is None:
        return _nothing_found(tries)
    pair = np.array(found)
    values = measure.values(entries(pair))
    ordered = pair[:, np.lexsort(-pair)]
    # Largest first reads best, unless the function cares about the order.
    if np.allclose(measure.values(entries(ordered)), values, rtol=0, atol=values @ [1e-3, -1e-3]):
        pair = ordered
    x, y = pair
    high, low = _distinct(*values)
    power = "²" if squared else ""
    relation = (
        "is a rearrangement of"
        if np.allclose(np.sort(x), np.sort(y), 1e-14, 0)
        else "is more concentrated than"
    )
    message = (
        f"x{power} = {vector_text(x)} {relation} y{power} = {vector_text(y)}, "
        f"yet the measure is higher there: {high} against {low}."
    )
    return Verdict(counterexample=(entries(x), entries(y)), tries=tries, message=message)


def check_concavity(function: Function, n: int, *, seed: Seed = 0) -> Verdict:
    """Search for x, y ≥ 0 where the function at their midpoint is below the mean of its values at the two.

    >>> from focuss_core.measures import check_concavity
    >>> check_concavity(lambda x: sum(x**2), 2).violated
    True
    """
    measure, n = as_measure("function", function), as_count("n", n, at_most=LONGEST_VECTOR)
    pairs = candidates.chords(n, as_generator(seed))
    found, tries = _search(measure, n, pairs, lambda X, Y: [X, Y, (X + Y) / 2], [0.5, 0.5, -1])
    if found is None:
        return _nothing_found(tries)
    x, y = found
    chord, middle = _distinct(measure(x) / 2 + measure(y) / 2, measure((x + y) / 2))
    message = (
        f"Midway between {vector_text(x)} and {vector_text(y)} the measure is {middle}, "
        f"below the mean of its values at the two, {chord}."
    )
    return Verdict(counterexample=found, tries=tries, message=message)


def check_almost_concavity(function: Function, n: int, *, seed: Seed = 0) -> Verdict:
    """Search for a failure of Definition 6: Schur-concave in |x|, and locally concave on some hyperplane.

    The counterexample is that of the Schur check, or else the ends of a chord in a plane on which the
    function curves upward in every direction. Every hyperplane through the chord's middle meets that plane.

    >>> import focuss_core as fc
    >>> from focuss_core.measures import check_almost_concavity
    >>> check_almost_concavity(fc.diversity_measure("lp", p=0.5), 3).violated
    False
    """
    measure, n = as_measure("function", function), as_count("n", n, at_least=2, at_most=LONGEST_HESSIAN)
    rng = as_generator(seed)
    schur = check_schur_concavity(measure, n, seed=rng)
    if schur.violated:
        return replace(schur, message=f"It is not Schur-concave: {schur.message}")
    points = candidates.levels(_HESSIAN_POINTS, n, rng)
    points = np.maximum(points, 1e-3 * points.max(axis=1, keepdims=True))
    floor = absolute_floor(measure, n)
    for tries, a in enumerate(points, schur.tries + 1):
        if (step := _convex_plane(measure, a, floor)) is not None:
            message = (
                f"At {vector_text(a)} it curves upward in two independent directions, and one is allowed."
            )
            return Verdict(counterexample=(a + step, a - step), tries=tries, message=message)
    return _nothing_found(schur.tries + len(points))


@np.errstate(all="ignore")
def derivative_test(function: Function, x: ArrayLike, *, squared: bool = False) -> DerivativeTest:
    """Apply Theorem 2 at x: πᵢ|xᵢ| must not rise with |xᵢ|, or with `squared`, πᵢ must not.

    >>> from focuss_core.measures import derivative_test
    >>> [derivative_test(lambda x: sum(x**p), [1, 2, 3]).passed for p in (0.5, 2)]
    [True, False]
    """
    measure, a = as_measure("function", function), np.abs(as_vector("x", x))
    slopes = measure.factors(a).slopes
    kept = np.flatnonzero((a > 0) & np.isfinite(slopes))
    kept = kept[np.argsort(a[kept])]
    entries, slopes = (a[kept] ** 2, slopes[kept] / (2 * a[kept])) if squared else (a[kept], slopes[kept])
    value = abs(measure(a))
    size = (value if np.isfinite(value) else 0.0) + np.abs(slopes) @ entries
    rises = np.diff(slopes) * np.diff(entries)
    return DerivativeTest(entries=entries, slopes=slopes, passed=not np.any(rises > RELATIVE_FLOOR * size))


CHECKS: dict[Property, Callable[..., Verdict]] = {
    "schur": check_schur_concavity,
    "schur_squared": partial(check_schur_concavity, squared=True),
    "concave": check_concavity,
    "almost_concave": check_almost_concavity,
}


def vector_text(values: Vector) -> str:
    """Return "(34, 16, 1 [8 times])": a run of four or more equal entries is written once, with its length."""
    parts = []
    for text, run in groupby(f"{value:.10g}" for value in values):
        length = len(list(run))
        parts += [f"{text} [{length} times]"] if length > 3 else [text] * length
    return f"({', '.join(parts)})"


@np.errstate(all="ignore")
def _search(
    measure: Measure,
    n: int,
    batches: Iterator[candidates.Pairs],
    points_of: Callable[[Matrix, Matrix], list[Matrix]],
    weights: list[float],
) -> tuple[tuple[Vector, Vector] | None, int]:
    """Return the plainest pair for which Σ weight · d(point) is positive beyond rounding, and the tries."""
    floor, tries = absolute_floor(measure, n), 0
    for X, Y in batches:
        points = np.array(points_of(X, Y))
        values = measure.values(points)
        usable = np.flatnonzero(np.isfinite(values).all(axis=0))
        tries += len(usable)
        gaps, sizes = (
            np.dot(weights, values[:, usable] / 2),
            np.abs(values[:, usable] / 2).max(axis=0, initial=0),
        )
        suspects = np.flatnonzero(gaps > np.maximum(RELATIVE_FLOOR * sizes, floor))
        rows, shown = usable[suspects], gaps[suspects] / sizes[suspects]
        # Small numbers read best, and so does a gap that shows in the first few digits.
        effort = _digits(X[rows]) + _digits(Y[rows]) + 2 * np.maximum(-np.log10(shown) - 2, 0)
        plainest, widest = np.argsort(effort, kind="stable"), np.argsort(-shown, kind="stable")
        for index in dict.fromkeys([*plainest[:_CONFIRMATIONS], *widest[:_CONFIRMATIONS]]):
            if exceeds_rounding(measure, 2 * gaps[suspects[index]], points[:, rows[index]]):
                return (X[rows[index]], Y[rows[index]]), tries
    if not tries:
        raise InputError(
            f"The function is infinite or undefined at every vector of {n} entries that was tried."
        )
    return None, tries


def _digits(rows: Matrix) -> Vector:
    """Return roughly how many digits it takes to write each row's distinct entries."""
    ordered = np.sort(rows, axis=1)
    is_new = np.diff(ordered, axis=1, prepend=-1.0) > 0
    return np.sum(is_new * (1 + np.abs(np.log10(np.where(ordered > 0, ordered, 1.0)))), axis=1)


@np.errstate(all="ignore")
def _convex_plane(measure: Measure, a: Vector, floor: float) -> Vector | None:
    """Return a short step in a plane through a on which the function is strictly convex, if there is one."""
    # Steps are relative to each entry. That rescales the Hessian, and keeps the signs of its eigenvalues.
    nudges = 1e-3 * np.diag(a)
    hessian = a * np.array([measure.factors(a + d).slopes - measure.factors(a - d).slopes for d in nudges])
    if not np.isfinite(hessian).all():
        return None
    curvatures, directions = np.linalg.eigh(hessian / 2 + hessian.T / 2)
    if curvatures[-2] <= 1e-4 * np.abs(curvatures).max():
        return None
    angles = np.linspace(0, np.pi, 12, endpoint=False)
    steps = 0.01 * a * (np.column_stack([np.sin(angles), np.cos(angles)]) @ directions[:, -2:].T)
    middle = measure(a)
    gap = float(np.min(measure.values(a + steps) / 2 + measure.values(a - steps) / 2) - middle)
    real = gap > max(RELATIVE_FLOOR * abs(middle), floor) and exceeds_rounding(measure, gap, a[None])
    return steps[0] if real else None


@np.errstate(all="ignore")
def _distinct(high: float, low: float) -> tuple[str, str]:
    """Return two numbers with just enough digits to tell them apart."""
    digits = int(np.clip(np.ceil(np.log10(max(abs(high), abs(low)) / abs(high - low))) + 2, 4, 17))
    return f"{high:.{digits}g}", f"{low:.{digits}g}"


def _nothing_found(tries: int) -> Verdict:
    message = f"No violation found in {tries:,} tries. That is evidence, not proof."
    return Verdict(counterexample=None, tries=tries, message=message)
