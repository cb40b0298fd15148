"""Learning 8×8 atoms from patches that have no mean."""

from typing import Any

import numpy as np

from ..arrays import Matrix
from ..learning import learn_dictionary


def learn_atoms(Y: Matrix, n: int, **settings: Any) -> Matrix:
    """Return the flat atom and n − 1 that are learned from patches without a mean, the most used first."""
    learned = learn_dictionary(Y, n - 1, **settings)
    return with_flat_atom(
        learned.atoms[:, np.argsort(-np.count_nonzero(learned.codes, axis=1), kind="stable")]
    )


def online_settings(Y: Matrix, threshold: float, batches: int, batch_size: int) -> dict[str, Any]:
    """Return the online learner's keywords for least squared error, given a threshold in Y's units."""
    share = threshold / np.sqrt(np.mean(np.sum(Y**2, axis=0)))
    return {
        "n_nonzero": 40,
        "normalize": False,
        "threshold": share,
        "batches": batches,
        "batch_size": batch_size,
    }


def with_flat_atom(atoms: Matrix) -> Matrix:
    return np.hstack([np.full((64, 1), 1 / 8), atoms])
