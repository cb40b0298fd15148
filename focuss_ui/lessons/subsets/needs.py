"""The memory that a table's jobs take at their peak, with their copy of the table.

The factors are counts of arrays, rounded up from measurements. A test holds them against `tracemalloc`.
"""

import numpy as np

from focuss_core.arrays import Matrix, Vector
from focuss_core.selection import CrossValidation, Rule
from focuss_core.selection.select import AnyRule

# scikit-learn's lasso keeps its coefficients and its residuals for so many values of λ.
_PATH = 100


def bytes_to_choose(A: Matrix, b: Vector, rule: AnyRule) -> int:
    (m, n), responses, rank = A.shape, b.size // len(b), min(A.shape)
    # A run first cuts a tall A down to `rank` rows, and b to as many columns.
    runs = 4 * n * rank
    if isinstance(rule, CrossValidation):
        # It keeps each fold's run.
        runs = n * (8 * rank + 5 * min(responses, rank))
    elif isinstance(rule, Rule):
        # The compiled loop writes a block of iterates at a time.
        runs += min(200 * n, 2**20)
    # Several responses go through an SVD, whose workspace `tracemalloc` does not see.
    copies_of_b = 8 if responses == 1 else 10
    numbers = 6 * A.size + runs + copies_of_b * b.size + 5 * n * responses + 16 * m + 6 * n
    return numbers * np.result_type(A, b).itemsize


def bytes_for_lasso(A: Matrix, b: Vector) -> int:
    (m, n), responses = A.shape, b.size // len(b)
    return 8 * (8 * A.size + 8 * b.size + _PATH * responses * (3 * n + m // 2))
