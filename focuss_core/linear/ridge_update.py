"""A solve for weights that are mostly 1: ridge regression is factorized once, and corrected for the others."""

import numpy as np

from ..arrays import Matrix, Vector
from .snapshots import as_columns

# A greater variance frees its entry no further, and would let dependent atoms make the equations singular.
_FREE = 1e12


class RidgeUpdate:
    """The twin of `by_pseudoinverse` for one A, b and λ > 0, and any variances of at least 1.

    With LLᴴ = AAᴴ + λI, the matrix to invert is L (I + ÃDÃᴴ) Lᴴ, where Ã = L⁻¹A and D = W² − I. If D has
    s < m nonzeros, Woodbury's identity leaves s equations. A step then takes s²m + mn operations, not m²n.
    """

    def __init__(self, A: Matrix, b: Vector, lam: float) -> None:
        from scipy.linalg import get_blas_funcs, get_lapack_funcs

        self._solve = get_lapack_funcs("posv", (A,))
        factor = np.linalg.cholesky(A @ A.conj().T + lam * np.eye(len(A)))
        inverse = get_lapack_funcs("trtri", (A,))(factor, lower=True)[0]
        self._atoms = get_blas_funcs("trmm", (A,))(1.0, inverse, A, lower=True).T
        self._b = inverse @ b

    def __call__(
        self, A: Matrix, b: Vector, variances: Vector, lam: float, x: Vector | None = None
    ) -> Vector:
        (raised,) = (variances > 1).nonzero()
        roots = np.sqrt(np.minimum(variances[raised] - 1, _FREE))[:, None]
        rows, dual = roots * self._atoms[raised], as_columns(self._b)
        if len(raised) > len(b):
            dual = self._regularized(rows.T @ rows.conj(), dual)
            q = rows.conj() @ dual
        else:
            q = self._regularized(rows.conj() @ rows.T, rows.conj() @ dual)
            dual = dual - rows.T @ q
        solution = (self._atoms @ dual.conj()).conj()
        solution[raised] += roots * q
        return solution.reshape(-1, *b.shape[1:])

    def _regularized(self, gram: Matrix, right: Matrix) -> Matrix:
        """Return (I + gram)⁻¹ right."""
        gram.flat[:: len(gram) + 1] += 1
        return self._solve(gram, right, lower=True)[1] if len(gram) else right
