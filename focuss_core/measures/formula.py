"""Measures from typed formulas, such as ``sum(log(1 + abs(x)))``.

The text is parsed into a tree over a fixed table of operations, and is never executed. The gradient
comes from walking that tree backwards with the chain rule, so it is exact.
"""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix, Vector
from ..errors import InputError
from .measure import Factors, Measure
from .operations import BINARY, CONSTANTS, FUNCTIONS, NEGATE, POWER, Node, Number, Operation, Variable, apply

MAX_LENGTH = 200
# Stands in for a zero entry, relative to the largest, where 0 · ∞ would hide the limit.
_TINY = 1e-100

_SPELLINGS = str.maketrans(
    {"^": "**", "−": "-", "×": "*", "·": "*", "²": "**2", "\n": " ", "\t": " ", "\r": " "}
)
_EXAMPLE = "sum(log(1 + abs(x)))"


@dataclass(frozen=True)
class Formula:
    """The arithmetic of a parsed formula. Its x is the vector of magnitudes."""

    text: str
    root: Node
    takes_rows = True

    def __reduce__(self) -> tuple[Callable[[str], "Formula"], tuple[str]]:
        # The tree holds lambdas, so another process gets the text and parses it again.
        return _parsed, (self.text,)

    def values(self, a: Matrix) -> Vector:
        values = self.root.trace(a)[0][..., 0]
        if np.isnan(values).any() and not a.all():
            return np.where(np.isnan(values), self.root.trace(_lifted(a))[0][..., 0], values)
        return values

    def factors(self, a: Vector) -> Factors:
        slopes = self._slopes(a)
        pi = slopes / a
        if np.isnan(pi).any():
            lifted = _lifted(a)
            limits = self._slopes(lifted)
            slopes = np.where(np.isnan(slopes), limits, slopes)
            pi = np.where(np.isnan(pi), limits / lifted, pi)
        return Factors(1.0, pi, slopes)

    def _slopes(self, a: Vector) -> Vector:
        return self.root.trace(a)[1](np.ones((*a.shape[:-1], 1)))


def formula_measure(text: str) -> Measure:
    """Return the measure that `text` describes, or raise an `InputError` that says what is wrong with it."""
    form = _parsed(text)
    return Measure(label=text.strip(), formula=form.root.latex, form=form)


def _parsed(text: str) -> Formula:
    root = _node(_syntax(text))
    if not root.uses_x:
        raise InputError(f"The formula does not use x. Try {_EXAMPLE}.")
    if root.is_vector:
        raise InputError(
            "The formula gives one number for each entry of x. Wrap it in sum(…) to get one in all."
        )
    return Formula(text, root)


def _lifted(a: Matrix) -> Matrix:
    largest = a.max(axis=-1, keepdims=True)
    return np.where(a > 0, a, _TINY * np.where(largest > 0, largest, 1.0))


def _syntax(text: str) -> ast.expr:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"Type a formula in x, such as {_EXAMPLE}.")
    if len(text) > MAX_LENGTH:
        raise InputError(f"A formula may have {MAX_LENGTH} characters, and this one has {len(text)}.")
    source = text.translate(_SPELLINGS).strip()
    # Python's parser sees only what passes these, so it meets no string, comment or keyword.
    if re.search(r"(?:[A-Za-z_]\w*|\))\s*\.|\.\s*[A-DF-Za-df-z_]", source):
        raise InputError("A formula cannot use attributes. Write log(x), not np.log(x) or x.log().")
    for word in re.findall(r"(?<![0-9.])[A-Za-z_][A-Za-z_0-9]*", source):
        if word != "x" and word not in FUNCTIONS and word not in CONSTANTS:
            raise InputError(f"{word!r} is not a name that a formula can use. The names are {_names()}.")
    if stray := re.search(r"[^A-Za-z0-9 .,()+\-*/]", source):
        hint = " Write abs(x) for |x|." if stray[0] == "|" else ""
        raise InputError(f"A formula cannot contain {stray[0]!r}. The operators are + - * / and ^.{hint}")
    if re.search(r"(?<![A-Za-z0-9])[0-9.]+(?:[eE][+-]?[0-9]+|(?![eE][+-]?[0-9]))[A-Za-z]", source):
        raise InputError("A number runs into a name. Write 2*x, not 2x.")
    if source.count("(") != source.count(")"):
        raise InputError(
            f"The formula has {source.count('(')} opening and {source.count(')')} closing brackets."
        )
    try:
        return ast.parse(source, mode="eval").body
    except (SyntaxError, MemoryError, RecursionError):
        raise InputError(f"The formula is incomplete or lacks an operator. An example: {_EXAMPLE}.") from None


def _names() -> str:
    return ", ".join(["x", *CONSTANTS, *FUNCTIONS])


def _node(syntax: ast.expr) -> Node:
    match syntax:
        case ast.Name(id="x"):
            return Variable()
        case ast.Name(id=name) if name in CONSTANTS:
            return CONSTANTS[name]
        case ast.Name(id=name):
            raise InputError(f"{name} is a function, and needs an argument: {name}(x).")
        case ast.Constant(value=int() | float() as value):
            return _number(float(value))
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _node(operand)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _applied(NEGATE, [_node(operand)])
        case ast.BinOp(op=ast.Pow(), left=base, right=exponent):
            if any(isinstance(part, ast.Pow) for part in ast.walk(exponent)):
                raise InputError("A formula cannot have a tower of powers. Work out the exponent first.")
            return _applied(POWER, [_node(base), _node(exponent)])
        case ast.BinOp(op=operator, left=left, right=right) if type(operator) in BINARY:
            return _applied(BINARY[type(operator)], [_node(left), _node(right)])
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in FUNCTIONS:
            if len(arguments) not in FUNCTIONS[name]:
                counts = " or ".join(map(str, FUNCTIONS[name]))
                raise InputError(f"{name} takes {counts} argument(s), not {len(arguments)}.")
            return _applied(FUNCTIONS[name][len(arguments)], [_node(argument) for argument in arguments])
    raise InputError(f"A formula may only join numbers with + - * / ^ and these names: {_names()}.")


def _number(value: float) -> Number:
    if not np.isfinite(value):
        raise InputError("A number in the formula is infinite, undefined or too large for a float.")
    return Number(value, re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{value:.12g}"))


def _applied(operation: Operation, arguments: list[Node]) -> Node:
    if operation.reduces and (not arguments[0].is_vector or any(rest.uses_x for rest in arguments[1:])):
        raise InputError(
            "sum, mean, prod, max, min and norm need an expression with one value for each entry of x, "
            "and norm's second argument must be a number."
        )
    node = apply(operation, arguments)
    if not node.uses_x:
        with np.errstate(all="ignore"):
            _number(float(node.trace(np.ones(1))[0][0]))
    return node
