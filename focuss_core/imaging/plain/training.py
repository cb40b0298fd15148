"""Learn the plain coder's dictionaries, all by one recipe. It takes about 20 minutes on one core."""

import argparse
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ...arrays import Matrix
from ...kernels.learning import outer_sums, update_atoms
from ...learning.coding import refit
from ...solvers.ranking import rank_atoms
from ..atoms import learn_atoms, online_settings
from ..patches import random_patches
from ..views import training_views
from .dictionaries import FILE, SIZES

# In grey levels: a patch with a smaller norm teaches little, and coefficients are kept above a threshold
# that is drawn from this range, which gives a photo from about 1 to 8 atoms a patch.
_QUIET, _THRESHOLDS = 40, (8, 45)
_FIRST_THRESHOLD, _FORGETTING = 20, 0.3


def training_patches(views: int, rng: np.random.Generator) -> Matrix:
    """Return busy patches, less their means, as columns."""
    Y = np.hstack([random_patches(view, 200, rng) for view in training_views(views, rng)])
    Y -= Y.mean(axis=0)
    return Y[:, np.linalg.norm(Y, axis=0) > _QUIET]


def train(Y: Matrix, n: int, *, rounds: int = 1800, batch: int = 2000, seed: int = 0) -> Matrix:
    """Return the flat atom and n − 1 more: by online FOCUSS, and then by rounds with the plain coder itself."""
    rng = np.random.default_rng(seed)
    settings = online_settings(Y, _FIRST_THRESHOLD, rounds // 6, batch)
    atoms = learn_atoms(Y, n, seed=rng, workers=1, **settings).T.copy()
    xx, xy = np.zeros((n, n)), np.zeros((n, 64))
    for done in range(rounds):
        # The last batches are larger, so that little of their chance stays in the atoms.
        signals = Y.T[rng.integers(Y.shape[1], size=batch * (1 if done < 0.96 * rounds else 10))]
        ranking = rank_atoms(atoms, signals, _THRESHOLDS[0], p=0.5, workers=1)
        rows = np.arange(len(signals)).repeat(np.diff(ranking.bounds))
        thresholds = rng.permutation(np.geomspace(*_THRESHOLDS, len(signals)))
        supports = np.zeros((len(signals), n))
        supports[rows, ranking.order] = ranking.savings > thresholds[rows] ** 2
        codes = refit(atoms, signals, supports)
        # Nearly dependent atoms get huge coefficients that cancel, and a few such codes would pin every atom.
        weights = 1 / np.maximum(np.vecdot(codes, codes) / np.vecdot(signals, signals), 1)
        new_xx, new_xy = outer_sums(codes, signals, weights)
        xx, xy = _FORGETTING * xx + new_xx, _FORGETTING * xy + new_xy
        update_atoms(atoms, xx, xy)
    return atoms.T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=FILE, help="default: the one that is shipped")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with threadpool_limits(1):
        Y = training_patches(2500, np.random.default_rng(options.seed))
        learned = {name: train(Y, n, seed=options.seed).astype(np.float32) for name, n in SIZES.items()}
    np.savez_compressed(options.file, allow_pickle=False, **learned)


if __name__ == "__main__":
    main()
