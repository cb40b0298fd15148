"""Everything that a typed formula can do: each operation's value, partial derivatives and LaTeX."""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Matrix

Pullback = Callable[[Matrix], Matrix]
"""Takes the derivative of the formula with respect to a node to that with respect to x."""

# How tightly a node's LaTeX binds. An argument that binds less tightly than it must gets brackets.
SUM, PRODUCT, FACTOR, ATOM = range(4)


@dataclass(frozen=True)
class Operation:
    """`partials[i]` takes the arguments and then the result, and gives the derivative by argument i."""

    value: Callable[..., Matrix]
    partials: tuple[Callable[..., Matrix | float], ...]
    latex: str
    """With #0 and #1 for the arguments."""
    binding: int = ATOM
    needs: tuple[int, ...] = (SUM, SUM)
    reduces: bool = False


@dataclass(frozen=True)
class Variable:
    latex = "x"
    binding = ATOM
    uses_x = is_vector = True

    def trace(self, a: Matrix) -> tuple[Matrix, Pullback]:
        return a, lambda slope: slope


@dataclass(frozen=True)
class Number:
    value: float
    latex: str
    uses_x = is_vector = False

    @property
    def binding(self) -> int:
        return PRODUCT if "cdot" in self.latex else ATOM

    def trace(self, a: Matrix) -> tuple[Matrix, Pullback]:
        return np.array([self.value]), lambda slope: np.zeros_like(a)


@dataclass(frozen=True, kw_only=True)
class Call:
    operation: Operation
    arguments: list["Node"]
    latex: str
    binding: int
    uses_x: bool
    is_vector: bool

    def trace(self, a: Matrix) -> tuple[Matrix, Pullback]:
        """Return the value along a's last axis (of length 1, unless `is_vector`), and its pullback."""
        values, pullbacks = zip(*(argument.trace(a) for argument in self.arguments), strict=True)
        result = self.operation.value(*values)

        def pullback(slope: Matrix) -> Matrix:
            total = np.zeros_like(a)
            for index, argument in enumerate(self.arguments):
                if argument.uses_x:
                    inner = slope * self.operation.partials[index](*values, result)
                    total += pullbacks[index](inner if argument.is_vector else _sum(inner))
            return total

        return result, pullback


Node = Variable | Number | Call


def apply(operation: Operation, arguments: list[Node]) -> Call:
    """Return the node for an operation on these arguments."""
    latex = operation.latex
    for index, argument in enumerate(arguments):
        bare = argument.binding >= operation.needs[index]
        latex = latex.replace(f"#{index}", argument.latex if bare else rf"\left({argument.latex}\right)")
    return Call(
        operation=operation,
        arguments=arguments,
        latex=latex,
        binding=operation.binding,
        uses_x=any(argument.uses_x for argument in arguments),
        is_vector=not operation.reduces and any(argument.is_vector for argument in arguments),
    )


def _sum(t: Matrix) -> Matrix:
    return t.sum(axis=-1, keepdims=True)


def _function(value: Callable[..., Matrix], slope: Callable[..., Matrix], name: str) -> dict[int, Operation]:
    return {1: Operation(value, (slope,), rf"{name}\left(#0\right)")}


def _reduction(reduce: Callable[..., Matrix], slope: Callable[..., Matrix], name: str) -> Operation:
    def value(t: Matrix) -> Matrix:
        return reduce(t, axis=-1, keepdims=True)

    return Operation(value, (slope,), name + " #0", PRODUCT, (FACTOR,), reduces=True)


def _extreme(reduce: Callable[..., Matrix], pick: Callable[..., Matrix], name: str) -> dict[int, Operation]:
    """max and min: of a vector's entries, or of two expressions entry by entry."""
    partials = (lambda s, t, y: s == y, lambda s, t, y: s != y)
    return {
        1: _reduction(reduce, lambda t, y: (t == y) / _sum(t == y), name),
        2: Operation(pick, partials, rf"{name}\left(#0, #1\right)"),
    }


def _norm(t: Matrix, p: Matrix | float = 2.0) -> Matrix:
    return _sum(np.abs(t) ** p) ** (1 / p)


def _norm_slope(t: Matrix, p: Matrix | float, y: Matrix) -> Matrix:
    return _sign(t) * (np.abs(t) / y) ** (p - 1)


def _sign(t: Matrix) -> Matrix:
    """Magnitudes reach zero from above, so the slope of abs there is 1."""
    return np.where(t < 0, -1.0, 1.0)


NEGATE = Operation(np.negative, (lambda t, y: -1.0,), "-#0", SUM, (PRODUCT,))
POWER = Operation(
    np.power,
    (lambda s, t, y: t * s ** (t - 1), lambda s, t, y: y * np.log(s)),
    "{#0}^{#1}",
    FACTOR,
    (ATOM, SUM),
)
BINARY: dict[type[ast.operator], Operation] = {
    ast.Add: Operation(np.add, (lambda s, t, y: 1.0, lambda s, t, y: 1.0), "#0 + #1", SUM),
    ast.Sub: Operation(
        np.subtract, (lambda s, t, y: 1.0, lambda s, t, y: -1.0), "#0 - #1", SUM, (SUM, PRODUCT)
    ),
    ast.Mult: Operation(
        np.multiply, (lambda s, t, y: t, lambda s, t, y: s), r"#0 \cdot #1", PRODUCT, (FACTOR, PRODUCT)
    ),
    ast.Div: Operation(np.divide, (lambda s, t, y: 1 / t, lambda s, t, y: -y / t), r"\frac{#0}{#1}", FACTOR),
}
CONSTANTS = {"e": Number(math.e, "e"), "pi": Number(np.pi, r"\pi")}

# By name, and then by the number of arguments.
FUNCTIONS: dict[str, dict[int, Operation]] = {
    "sum": {1: _reduction(np.sum, lambda t, y: np.ones_like(t), r"\sum")},
    "mean": {1: _reduction(np.mean, lambda t, y: np.full_like(t, 1 / t.shape[-1]), r"\tfrac{1}{n} \sum")},
    "prod": {1: _reduction(np.prod, lambda t, y: y / t, r"\prod")},
    "max": _extreme(np.max, np.maximum, r"\max"),
    "min": _extreme(np.min, np.minimum, r"\min"),
    "norm": {
        1: Operation(_norm, (lambda t, y: t / y,), r"\left\|#0\right\|_2", reduces=True),
        2: Operation(_norm, (_norm_slope,), r"\left\|#0\right\|_{#1}", reduces=True),
    },
    "abs": {1: Operation(np.abs, (lambda t, y: _sign(t),), r"\left|#0\right|")},
    "sqrt": {1: Operation(np.sqrt, (lambda t, y: 0.5 / y,), r"\sqrt{#0}")},
    "exp": _function(np.exp, lambda t, y: y, r"\exp"),
    "log": _function(np.log, lambda t, y: 1 / t, r"\ln"),
    "ln": _function(np.log, lambda t, y: 1 / t, r"\ln"),
    "log2": _function(np.log2, lambda t, y: 1 / (t * np.log(2)), r"\log_2"),
    "log10": _function(np.log10, lambda t, y: 1 / (t * np.log(10)), r"\log_{10}"),
    "tanh": _function(np.tanh, lambda t, y: np.cosh(t) ** -2.0, r"\tanh"),
    "atan": _function(np.arctan, lambda t, y: 1 / (1 + t * t), r"\arctan"),
    "sin": _function(np.sin, lambda t, y: np.cos(t), r"\sin"),
    "cos": _function(np.cos, lambda t, y: -np.sin(t), r"\cos"),
}
