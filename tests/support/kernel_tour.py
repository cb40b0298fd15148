"""Calls that between them reach every kernel of the solvers, at ordinary and at awkward values.

As a script it prints their results, the codec's messages, and the name of each engine function that ran.
"""

import json
import sys
from pathlib import Path

import numpy as np

import focuss_core as fc
from focuss_core.imaging.quality import ssim
from focuss_core.learning import hidden_dictionary
from focuss_core.solvers import diagnose

GOLDEN = Path(__file__).parents[1] / "core" / "imaging" / "codec" / "golden"


def results():
    clean, noisy = (fc.problems.gaussian(6, 9, 2, snr_db=snr, seed=1) for snr in (None, 25))
    A, b, Y = clean.A, clean.b, hidden_dictionary(8, 6, 40, 2, snr_db=20).Y
    waves = np.exp(1j * np.outer(np.arange(4), np.arange(6)))
    yield from (fc.focuss(A, b, p, lam=lam).x for p in (-300, 0.5, 1) for lam in (0, 0.01, 1e200))
    yield fc.focuss(1e-200 * np.c_[A, A, 0 * b], 1e-190 * b).x / 1e10
    yield from (fc.focuss(A, 0 * b).x, fc.recover(A, b).x, fc.omp(A, noisy.b, 5).x)
    for p in (-1, 0, 0.5):
        inside = diagnose(A, b, fc.focuss(A, b, p, max_iter=4), p)
        yield from (inside.decreases / inside.decreases.max(), inside.errors)
    yield np.abs(fc.recover(waves, waves[:, 2]).x)
    rules = fc.Discrepancy(noisy.noise_std), fc.Discrepancy(0), fc.ModifiedLCurve.from_snr(-10, 25)
    yield from (fc.select_subset(A, noisy.b, rule, p=0.5).x for rule in rules)
    yield fc.select_subset(A, noisy.b).x
    signals = np.c_[b, noisy.b, 0 * b]
    yield from (fc.sparse_code(A, signals, lam=lam, n_nonzero=3) for lam in (0, 0.01))
    yield fc.sparse_code(A, signals, tol=0.01, mask=np.arange(18).reshape(6, 3) % 5 > 0)
    image = np.random.default_rng(0).integers(256, size=(8, 9), dtype=np.uint8)
    atoms = np.random.default_rng(1).standard_normal((64, 5))
    for start in ("greedy", "minimum-norm"):
        yield fc.approximate(image, atoms, atoms_per_patch=2, start=start).codes.toarray()
    yield fc.denoise(image / 1, 20, atoms)
    yield np.array([ssim(image, image // 2)])
    yield fc.learn_dictionary(Y, 6, n_nonzero=2, method="cndl", sweeps=2).codes
    yield fc.learn_dictionary(Y, 6, n_nonzero=2, batches=1, threshold=0.1).codes


def refusals():
    pixels = np.random.default_rng(0).integers(256, size=(40, 40), dtype=np.uint8)
    data = (GOLDEN / "dct.fcs").read_bytes()
    calls = [(fc.decompress, data), (fc.Anatomy.of, data), (lambda it: fc.compress(it, bpp=1), pixels)]
    for call, argument in [*calls, (lambda it: fc.learn_from_photo(it, 4), pixels)]:
        try:
            yield str(type(call(argument)))
        except fc.InputError as error:
            yield str(error)


if __name__ == "__main__":
    ran = set()
    sys.setprofile(lambda frame, *_: ran.add(frame.f_code))
    found = [result.tolist() for result in results()]
    sys.setprofile(None)
    names = [
        f"{Path(code.co_filename).stem}.{code.co_name}" for code in ran if "focuss_core" in code.co_filename
    ]
    print(json.dumps({"results": found, "refusals": list(refusals()), "ran": names}))
