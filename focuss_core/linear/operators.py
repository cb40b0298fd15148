"""An A that is known only by its products with vectors, and the checks that it has to pass."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..arrays import Matrix, Vector
from ..errors import InputError
from ..validation import as_array

Product = Callable[[Matrix], Matrix]


@dataclass(frozen=True, kw_only=True)
class Operator:
    """The products x → Ax and y → Aᴴy, for vectors or snapshots. Each may overwrite its argument."""

    forward: Product
    adjoint: Product
    shape: tuple[int, int]
    is_complex: bool
    rounding: float = 0.0
    """The relative error of a product, if that is coarser than float64's."""
    stacked: bool = False
    """Whether the caller's A takes real x to complex b, whose two parts are here rows of their own."""

    def scaled(self, factors: Vector) -> Self:
        """Return the operator with each column multiplied by its factor."""
        return replace(
            self,
            forward=lambda x: self.forward((x.T * factors).T),
            adjoint=lambda y: (self.adjoint(y.copy()).T * factors).T,
        )

    def centred(self) -> Self:
        """Return the operator with each column less its mean."""
        return replace(
            self, forward=lambda x: centred(self.forward(x)), adjoint=lambda y: self.adjoint(centred(y))
        )

    def noise(self, rng: np.random.Generator, size: int) -> Vector:
        """Return a Gaussian vector of the operator's kind, whose entries have variance 1."""
        return rng.normal(0, 0.5**0.5, 2 * size).view(complex) if self.is_complex else rng.normal(size=size)


def centred(y: Matrix) -> Matrix:
    return y - y.mean(axis=0)


def stack(y: Matrix) -> Matrix:
    """Return the real parts above the imaginary parts."""
    return np.concatenate([y.real, y.imag])


def from_sparse(A: Any) -> Operator:
    """Return the products of a checked sparse matrix."""
    transposed, is_complex = A.T, A.dtype.kind == "c"
    return Operator(
        forward=A.dot,
        adjoint=(lambda y: transposed.dot(y.conj()).conj()) if is_complex else transposed.dot,
        shape=A.shape,
        is_complex=is_complex,
    )


def from_methods(A: Any, complex_b: bool, rng: np.random.Generator) -> Operator:
    """Return the products of an object with `matvec` and `rmatvec`, once they have shown themselves sound.

    A declared dtype is often left at its default, so the products themselves say whether A is complex.
    """
    m, n = map(int, A.shape)
    forward, adjoint = partial(_product, A, "matvec", m), partial(_product, A, "rmatvec", n)
    declared = np.result_type(getattr(A, "dtype", None) or float, float)
    sample = as_array("A's product with a random vector", forward(rng.normal(size=n).astype(declared)))
    if declared.kind != "c" and sample.dtype.kind != "c":
        real = Operator(forward=forward, adjoint=adjoint, shape=(m, n), is_complex=False)
        real = _checked(real, rng)
        # A real operator may discard an imaginary part, so it is never given one.
        in_parts = {"forward": partial(_by_parts, forward), "adjoint": partial(_by_parts, adjoint)}
        return replace(real, is_complex=True, **in_parts) if complex_b else real  # type: ignore[arg-type]
    operator = Operator(forward=forward, adjoint=adjoint, shape=(m, n), is_complex=True)
    back = adjoint(operator.noise(rng, m))
    if back.real.any() and not back.imag.any():
        operator = Operator(
            forward=lambda x: stack(forward(x)),
            adjoint=lambda y: adjoint(y[:m] + 1j * y[m:]).real,
            shape=(2 * m, n),
            is_complex=False,
            stacked=True,
        )
    return _checked(operator, rng)


def _product(A: Any, method: str, size: int, x: Matrix) -> Matrix:
    if x.ndim == 2:
        return np.stack([_product(A, method, size, column.copy()).copy() for column in x.T], axis=1)
    try:
        y = np.asarray(getattr(A, method)(x)).reshape(-1)
    except (NotImplementedError, AttributeError) as error:
        if method == "matvec":
            raise
        raise InputError(
            "A has no adjoint, and FOCUSS needs products with Aᴴ as well as with A. "
            "Give it one: LinearOperator(shape, matvec=..., rmatvec=...)."
        ) from error
    except ValueError as error:
        raise InputError(f"{_NAMES[method]} failed on a vector of {len(x)} entries: {error}") from error
    if len(y) != size:
        raise InputError(f"{_NAMES[method]} returned {len(y)} entries, but A's shape calls for {size}.")
    return y.astype(np.result_type(y, float), copy=False)


_NAMES = {"matvec": "A's product, matvec,", "rmatvec": "A's adjoint, rmatvec,"}


def _by_parts(product: Product, x: Matrix) -> Matrix:
    return product(x.real.copy()).astype(complex) + 1j * product(x.imag.copy())


def _checked(A: Operator, rng: np.random.Generator) -> Operator:
    """Return A with its measured rounding, if it is linear and ⟨Au, v⟩ = ⟨u, Aᴴv⟩ for random u and v."""
    m, n = A.shape
    u = A.noise(rng, n)
    Au = A.forward(u.copy())
    size = float(np.abs(Au).max()) or 1.0
    Au = Au / size
    rounding = float(np.linalg.norm(A.forward(u / -3) / size * 3 + Au) / (np.linalg.norm(Au) or 1))
    if not rounding <= 1e-2:
        raise InputError(f"A is not linear: A(cx) and c·Ax differ by {rounding:.2g} of their length.")
    # The part along Au shows up a wrong factor, and the random part anything else.
    v = A.noise(rng, m) + Au / (np.linalg.norm(Au) or 1)
    back = as_array("The product of A's adjoint with a random vector", A.adjoint(v.copy())) / size
    left, right = np.vdot(Au, v), np.vdot(u, back)
    typical = math.hypot(np.linalg.norm(Au), np.linalg.norm(back))
    if abs(left - right) > max(1e-6, 100 * rounding) * typical:
        raise InputError(
            f"A's adjoint is wrong: for random u and v, ⟨Au, v⟩ = {left * size:.6g} but ⟨u, Aᴴv⟩ = "
            f"{right * size:.6g}. rmatvec must multiply by the conjugate transpose, which is not always the "
            "inverse. Check its scale, its conjugation, and that no part of A drops imaginary parts."
        )
    return replace(A, rounding=3 * rounding if rounding > 1e-12 else 0.0)
