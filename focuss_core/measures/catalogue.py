"""The named measures of Kreutz-Delgado & Rao 1997, and what theory says of each."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import ArrayLike, Vector
from ..errors import InputError
from ..validation import as_choice, as_number, as_vector
from .forms import Composed, Entropy, LessLogTotal, Mixture, NormalizedSum, Power, Sum, Term
from .formula import formula_measure
from .measure import Form, Measure, Property
from .products import MOST_POWERS, Products

Norm = int | None

# Beyond this, the powers of ordinary shares leave the range of a float.
LARGEST_POWER = 50
# Nearer to 1 than this, dividing by 1 − p costs more digits than taking the limit does.
_NEAR_ONE = 1e-8

_ENTRY = {None: "|x_i|", 1: "u_i", 2: "v_i"}
_WHERE = {None: "", 1: r",\quad u = |x| / \|x\|_1", 2: r",\quad v = |x|^2 / \|x\|_2^2"}
_PREFIX = {None: "", 1: "1-normalized ", 2: "2-normalized "}


def diversity_measure(name: str, *, norm: Norm = None, **parameters: Any) -> Measure:
    """Return the measure `name` of |x|, of its shares |x|/‖x‖₁ (`norm=1`), or of x²/‖x‖² (`norm=2`).

    >>> import focuss_core as fc
    >>> entropy = fc.diversity_measure("shannon", norm=1)
    >>> entropy([3, 1, 0]) < entropy([2, 1, 1])
    True
    >>> fc.diversity_measure("formula", text="sum(sqrt(x))")([9, -4, 0])
    5.0
    """
    build = BUILDERS[as_choice("name", name, BUILDERS)]
    as_choice("norm", norm, [None, 1, 2])
    accepted = list(inspect.signature(build).parameters)[1:]
    if unknown := [key for key in parameters if key not in accepted]:
        takes = f"takes only {' and '.join(accepted)}" if accepted else "takes no parameters"
        raise InputError(f"The measure {name!r} {takes}, so {unknown[0]} means nothing to it.")
    return build(norm, **parameters)


def _lp(norm: Norm, p: float = 0.5) -> Measure:
    p = _power("p", p)
    if p == 0:
        return _gaussian(norm)
    latex = rf"{'-' if p < 0 else ''}\sum_i t^{{{p:g}}}"
    return _measure(f"d_{p:g}", latex, norm, _sum(Power(p), norm), _power_theory(p, norm))


def _gaussian(norm: Norm) -> Measure:
    return _measure("Gaussian entropy", r"\sum_i \ln t^2", norm, _sum(Power(0), norm), _power_theory(0, norm))


def _signomial(norm: Norm, p: ArrayLike = (0.25, 0.5), weights: ArrayLike = None) -> Measure:
    powers, omega = _terms(p, weights)
    mixture = Mixture(tuple((float(w), Power(float(q))) for w, q in zip(omega, powers, strict=True)))
    # A constant term changes no property. A sum keeps what all its terms have, and may gain more.
    varying = [q for q in powers if norm is None or q != 1] or [1.0]
    theories = [_power_theory(q, norm) for q in varying]
    known = {key: value for key, value in theories[0].items() if all(t[key] == value for t in theories)}
    if norm is not None and varying != [1.0]:
        known["concave"] = False
    terms = [
        f"{np.copysign(w, q):+g}" + (rf"\,t^{{{q:g}}}" if q else r"\ln t^2")
        for w, q in zip(omega, powers + 0.0, strict=True)
    ]
    latex = rf"\sum_i \left({' '.join(terms).removeprefix('+')}\right)"
    return _measure(f"signomial ({_listed(powers)})", latex, norm, _sum(mixture, norm), known)


def _multinomial(norm: Norm, p: ArrayLike = (0.25, 0.5)) -> Measure:
    powers = np.array([_power("each p", value, above=0) for value in as_vector("p", p, real=True)])
    if len(powers) > MOST_POWERS:
        raise InputError(f"A multinomial takes at most {MOST_POWERS} powers, not {len(powers)}.")
    if len(powers) == 1:
        return _lp(norm, powers[0])
    # In two entries, sᵃtᵇ + sᵇtᵃ is Schur-concave for powers up to 1. A product is concave if they add up to that.
    top = powers.max()
    proved: dict[Property, bool] = {
        "schur": top <= (0.5 if norm == 2 else 1),
        "schur_squared": norm != 1 and top <= (1 if norm == 2 else 2),
        "concave": norm is None and powers.sum() <= 1,
    }
    known: dict[Property, bool] = {key: True for key, holds in proved.items() if holds}
    if proved["concave"]:
        known["almost_concave"] = True
    if norm is not None:
        known["concave"] = False
    indices = "ijklmn"[: len(powers)]
    factors = [
        _ENTRY[norm].replace("_i", f"_{i}") + f"^{{{q:g}}}" for i, q in zip(indices, powers, strict=True)
    ]
    latex = rf"\sum_{{{', '.join(indices)} \text{{ distinct}}}} {' '.join(factors)}"
    return _measure(
        f"multinomial ({_listed(powers)})", latex, norm, Products(tuple(powers.tolist()), norm), known
    )


def _shannon(norm: Norm) -> Measure:
    known = _theory(True, False, True) if norm is None else _renyi_theory(1, norm)
    return _measure("Shannon entropy", r"-\sum_i t \ln t", norm, _sum(Entropy(), norm), known)


def _renyi(norm: Norm, p: float = 0.5) -> Measure:
    p = _power("p", p, above=0)
    if norm is None:
        inner = _renyi(1, p)
        latex = rf"\frac{{1}}{{1 - {p:g}}} \ln \frac{{\sum_i t^{{{p:g}}}}}{{\sum_i t}}"
        if abs(p - 1) < _NEAR_ONE:
            p, latex = 1, r"-\sum_i t \ln t \big/ \sum_i t"
        form = LessLogTotal(inner.form, 1 / (abs(1 - p) or 1))
        return _measure(f"unnormalized Rényi entropy ({p:g})", latex, None, form, inner.known)
    latex = rf"\frac{{1}}{{1 - {p:g}}} \ln \sum_i t^{{{p:g}}}"
    return _entropy(
        f"Rényi entropy ({p:g})", latex, norm, p, partial(_log, 1 - p), partial(_log_slope, 1 - p)
    )


def _generalized_renyi(norm: Norm, p: ArrayLike = (0.25, 0.5), weights: ArrayLike = None) -> Measure:
    powers, omega = _terms(p, weights)
    divisor = float(np.sum(1 - powers))
    if powers.min() <= 0 or powers.max() > 1 or divisor == 0:
        raise InputError(f"Each p must be above 0 and at most 1, and one below 1, not {_listed(powers)}.")
    norm = norm or 1
    inner = _signomial(norm, powers, omega)
    return replace(
        inner,
        label=f"{_PREFIX[norm]}generalized Rényi entropy ({_listed(powers)})",
        formula=rf"\frac{{1}}{{{divisor:g}}} \ln {inner.formula}",
        form=Composed(inner.form, partial(_log, divisor), partial(_log_slope, divisor)),
    )


def _daroczy(norm: Norm, p: float = 0.5) -> Measure:
    p = _power("p", p, above=0)
    latex = rf"\frac{{\sum_i t^{{{p:g}}} - 1}}{{2^{{1 - {p:g}}} - 1}}"
    outer = _root(2 ** (1 - p) - 1, 1)
    return _entropy(f"Daróczy entropy ({p:g})", latex, norm or 1, p, *outer, limit_base=2)


def _quadratic(norm: Norm) -> Measure:
    return _entropy("quadratic entropy", r"1 - \sum_i t^2", norm or 1, 2, *_root(-1, 1))


def _r_norm(norm: Norm, p: float = 2.0) -> Measure:
    p = _power("p", p, above=0)
    latex = rf"\frac{{{p:g}}}{{{p:g} - 1}} \left(1 - \Big(\sum_i t^{{{p:g}}}\Big)^{{1/{p:g}}}\right)"
    return _entropy(f"R-norm entropy ({p:g})", latex, norm or 1, p, *_root((1 - p) / p, p))


def _formula(norm: Norm, text: str = "") -> Measure:
    if norm is not None:
        raise InputError("A formula takes no norm. Write x / sum(x) or x^2 / sum(x^2) in it instead.")
    return formula_measure(text)


# To add a measure, add a builder here. Its first argument is the norm, and the rest are its parameters.
BUILDERS: dict[str, Callable[..., Measure]] = {
    "lp": _lp,
    "signomial": _signomial,
    "multinomial": _multinomial,
    "gaussian": _gaussian,
    "shannon": _shannon,
    "renyi": _renyi,
    "generalized-renyi": _generalized_renyi,
    "daroczy": _daroczy,
    "quadratic": _quadratic,
    "r-norm": _r_norm,
    "formula": _formula,
}


def _theory(schur: bool, schur_squared: bool, concave: bool) -> dict[Property, bool]:
    """Every named measure that is Schur-concave in |x| is almost concave too."""
    return {"schur": schur, "schur_squared": schur_squared, "concave": concave, "almost_concave": schur}


def _power_theory(p: float, norm: Norm) -> dict[Property, bool]:
    p = float(p)
    if norm is None:
        return _theory(p <= 1, p <= 2, p <= 1)
    if p == 1:  # The shares sum to 1, and a constant has every property.
        return _theory(True, True, True)
    return _theory(p < 1, False, False) if norm == 1 else _theory(p <= 0.5, p < 1, False)


def _renyi_theory(p: float, norm: int) -> dict[Property, bool]:
    return _theory(True, p >= 2, False) if norm == 1 else _theory(p <= 0.5, True, False)


Outer = Callable[[Vector], Vector]


def _entropy(
    label: str, latex: str, norm: int, p: float, outer: Outer, slope: Outer, limit_base: float = math.e
) -> Measure:
    """Return h(Σtᵖ). As p → 1 it becomes Shannon's entropy, with logarithms to `limit_base`."""
    form = Composed(NormalizedSum(Power(p), norm), outer, slope)
    if abs(p - 1) < _NEAR_ONE:
        unit = np.log(limit_base)
        form = Composed(
            NormalizedSum(Entropy(), norm), partial(_divided, unit), partial(_divided_slope, unit)
        )
        latex = r"-\sum_i t \ln t" if limit_base == math.e else rf"-\sum_i t \log_{limit_base:g} t"
    return _measure(label, latex, norm, form, _renyi_theory(p, norm))


def _divided(divisor: float, D: Vector) -> Vector:
    return D / divisor


def _divided_slope(divisor: float, D: Vector) -> Vector:
    return np.ones_like(D) / divisor


def _log(divisor: float, D: Vector) -> Vector:
    return np.log(D) / divisor


def _log_slope(divisor: float, D: Vector) -> Vector:
    return 1 / (divisor * D)


def _root(divisor: float, degree: float) -> tuple[Outer, Outer]:
    """Return h(D) = (D^(1/degree) − 1) / divisor, and its slope."""
    return partial(_root_value, divisor, degree), partial(_root_slope, divisor, degree)


def _root_value(divisor: float, degree: float, D: Vector) -> Vector:
    return (D ** (1 / degree) - 1) / divisor


def _root_slope(divisor: float, degree: float, D: Vector) -> Vector:
    return D ** (1 / degree - 1) / (degree * divisor)


def _sum(term: Term, norm: Norm) -> Form:
    return Sum(term) if norm is None else NormalizedSum(term, norm)


def _measure(label: str, latex: str, norm: Norm, form: Form, known: dict[Property, bool]) -> Measure:
    """In `latex`, a lone t stands for the entry that the norm selects."""
    formula = re.sub(r"(?<![A-Za-z])t(?![A-Za-z])", _ENTRY[norm], latex) + _WHERE[norm]
    return Measure(label=_PREFIX[norm] + label, formula=formula, form=form, known=known)


def _power(name: str, value: Any, above: float = -np.inf) -> float:
    return as_number(name, value, at_least=-LARGEST_POWER, above=above, at_most=LARGEST_POWER)


def _terms(p: ArrayLike, weights: ArrayLike) -> tuple[Vector, Vector]:
    """Return the powers and the weights of a signomial's terms. The weights are equal unless given."""
    powers = np.array([_power("each p", value) for value in as_vector("p", p, real=True)])
    if weights is None:
        return powers, np.full(len(powers), 1 / len(powers))
    omega = as_vector("weights", weights, real=True)
    if len(omega) != len(powers):
        raise InputError(f"There are {len(powers)} powers but {len(omega)} weights. Give one weight a power.")
    if omega.min() < 0 or not omega.any():
        raise InputError(
            f"The weights must not be negative or all zero, as {_listed(omega)} are: "
            "a negative weight can leave the measure unbounded below."
        )
    return powers[omega > 0], omega[omega > 0]


def _listed(values: Vector) -> str:
    return ", ".join(f"{value:g}" for value in values)
