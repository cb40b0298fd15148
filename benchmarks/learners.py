"""Our dictionary learner and its peers behind one call, and how a run is scored."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import spams
from sklearn.decomposition import MiniBatchDictionaryLearning

import focuss_core as fc
from focuss_core.arrays import Matrix
from focuss_core.experiments.dictionary_recovery import Setup
from focuss_core.learning import match_atoms, source_snr

# From the signals, the number of atoms, the most nonzeros and a seed, to atoms and codes.
Learner = Callable[[Matrix, int, int, int], tuple[Matrix, Matrix]]


def ours(Y: Matrix, n: int, r: int, seed: int, **settings: Any) -> tuple[Matrix, Matrix]:
    learned = fc.learn_dictionary(Y, n, n_nonzero=r, seed=seed, workers=1, **settings)
    return learned.atoms, learned.codes


def by_spams(
    Y: Matrix, n: int, r: int, seed: int, *, mode: int, lam: float, size: int, batches: int
) -> tuple[Matrix, Matrix]:
    norms = np.linalg.norm(Y, axis=0)
    # Single precision saves it a third of its time, and costs it no atoms.
    signals = np.asfortranarray(Y / norms, np.float32)
    atoms = spams.trainDL(
        signals, K=n, mode=mode, lambda1=lam, batchsize=size, iter=batches, numThreads=1, verbose=False
    )
    return atoms.astype(float), spams.omp(signals, atoms, L=r, eps=1e-6, numThreads=1).toarray() * norms


def by_sklearn(
    Y: Matrix, n: int, r: int, seed: int, *, lam: float, size: int, passes: int
) -> tuple[Matrix, Matrix]:
    norms = np.linalg.norm(Y, axis=0)
    signals = np.ascontiguousarray((Y / norms).T)
    model = MiniBatchDictionaryLearning(
        n, alpha=lam, batch_size=size, max_iter=passes, fit_algorithm="cd", dict_init=signals[:n].copy(), tol=0,
        max_no_improvement=None, transform_n_nonzero_coefs=r, random_state=seed,
    )  # fmt: skip
    with warnings.catch_warnings():
        # Its OMP warns at each signal that needs fewer than r atoms.
        warnings.simplefilter("ignore")
        codes = model.fit(signals).transform(signals)
    return model.components_.T, codes.T * norms


def score(learner: Learner, setup: Setup, seed: int) -> tuple[float, float, float, float]:
    """Return the per cent of atoms and of codes matched, the source SNR and the CPU seconds."""
    hidden = setup.draw(seed)
    start = time.process_time()
    atoms, codes = learner(hidden.Y, setup.n, setup.r[1], seed)
    seconds = time.process_time() - start
    matching = match_atoms(hidden.atoms, atoms)
    matched = matching.atoms_matched / setup.n, matching.codes_matched(hidden.codes, codes) / setup.signals
    return 100 * matched[0], 100 * matched[1], float(source_snr(hidden.codes, codes).mean()), seconds
