"""Names for the array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Real or complex: the solvers are generic over the two.
Matrix = NDArray[Any]
Vector = NDArray[Any]
Indices = NDArray[np.intp]
Pixels = NDArray[np.uint8]
# Anything that `validation` accepts: nested lists, arrays, data frames, SciPy's sparse matrices.
ArrayLike = Any
Seed = int | np.random.Generator
