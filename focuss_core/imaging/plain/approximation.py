"""An image from a given number of atoms a patch."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...arrays import ArrayLike, Indices, Matrix, Pixels, Vector
from ...compiled import kernel
from ...display import Result, Summary
from ...progress import OnProgress
from ...solvers.ranking import STARTS, AtomRanking, rank_atoms
from ...validation import as_choice, as_number
from .. import quality
from ..patches import as_pixels, cut, dct_atoms, pad
from .channels import from_channels, to_channels
from .dictionaries import as_atoms
from .entropy import entropy_bits, rounding_step

USUAL_REACH = 8.0
"""Up to so many atoms a patch, all approximations of an image come from one ranking."""
# In grey levels. A smaller coefficient seldom changes a rounded pixel.
_FAINTEST = 0.02
_BLOCK = 512


@dataclass(frozen=True, kw_only=True, eq=False)
class Approximation(Result):
    """Each patch is `atoms @ codes + means`, rounded and clipped.

    Patches run row by row, over the image with its edges repeated to a multiple of 8. A colour patch has three
    columns in `codes` and three `means`, side by side: one for each of `channels.AXES`.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> coded = fc.approximate(waves, atoms_per_patch=3)
    >>> patches = (coded.atoms @ coded.codes + coded.means).round().clip(0, 255)
    >>> np.array_equal(patches[:, 0].reshape(8, 8), coded.pixels[:8, :8])
    True
    """

    pixels: Pixels
    atoms: Matrix
    codes: csc_array
    means: Vector
    atoms_per_patch: float
    psnr: float
    bpp: float
    """The entropy of the codes and the means, once rounded to multiples of `step`. No file is made."""
    step: float

    def _summary(self) -> Summary:
        return Summary(
            facts=self._facts("psnr", "bpp", "atoms_per_patch", "pixels", "atoms", "codes", "means", "step")
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class RankedImage:
    """An image with every patch's atoms ranked, from which any approximation follows quickly."""

    original: Pixels
    means: Vector
    energy: float
    """The squared error with no atoms at all."""
    atoms: Matrix
    ranking: AtomRanking

    def approximation(self, atoms_per_patch: float) -> Approximation:
        (height, width), channels = self.original.shape[:2], 3 if self.original.ndim == 3 else 1
        count = len(self.means) // channels
        kept = self.ranking.best(round(atoms_per_patch * count))
        values = kept.fit(self.atoms.T)
        step = rounding_step(max(self.energy - values @ kept.correlations, 0), len(values) + len(self.means))
        codes = csc_array((values, kept.order, kept.bounds.copy()), (self.atoms.shape[1], len(self.means)))
        codes.sort_indices()
        rows, means = _by_patch(codes, channels), self.means.reshape(count, channels)
        pixels = np.empty(self.original.shape, np.uint8)
        entries = kept.bounds, codes.indices.astype(np.intp), codes.data
        axes = from_channels(np.eye(channels))
        _paint(self.atoms.T.copy(), *entries, means, axes, pixels.reshape(height, width, channels))
        errors = quality.patch_errors(self.original, pixels)
        return Approximation(
            pixels=pixels,
            atoms=self.atoms,
            codes=codes,
            means=self.means,
            atoms_per_patch=codes.nnz / count,
            psnr=quality.as_psnr(math.sqrt(errors.sum(dtype=float) / pixels.size)),
            bpp=entropy_bits(rows, means, step) / (height * width),
            step=step,
        )


def approximate(
    pixels: ArrayLike,
    dictionary: str | ArrayLike = "overcomplete",
    *,
    atoms_per_patch: float,
    p: float = 0.5,
    start: str = "minimum-norm",
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> Approximation:
    """Code each 8×8 patch, less its mean, by a few atoms (Kreutz-Delgado et al. 2003, section 5.3).

    Args:
        dictionary: "complete", "overcomplete", "overcomplete-4x", "dct", or a 64 × n matrix of row-major atoms.
        atoms_per_patch: The mean over the image; busy patches get more. In colour it covers all three channels.
        p: FOCUSS's exponent, from 0 to 2.
        start: "minimum-norm" ranks each patch's atoms by regularized FOCUSS under a rising λ. "greedy" ranks
            them by orthogonal least squares, and ignores p. Least squares then refits the atoms that are kept.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> few, more = (fc.approximate(waves, atoms_per_patch=count) for count in (2, 6))
    >>> few.atoms_per_patch, few.psnr < more.psnr
    (2.0, True)
    """
    wanted = as_number("atoms_per_patch", atoms_per_patch, at_least=0, at_most=3 * 64)
    reach = max(wanted, USUAL_REACH)
    ranked = rank_image(
        pixels, dictionary, p=p, start=start, reach=reach, workers=workers, on_progress=on_progress
    )
    return ranked.approximation(wanted)


def rank_image(
    pixels: ArrayLike,
    dictionary: str | ArrayLike,
    *,
    p: float = 0.5,
    start: str = "minimum-norm",
    reach: float = USUAL_REACH,
    workers: int | None = None,
    on_progress: OnProgress = None,
) -> RankedImage:
    """Rank at least `reach` atoms a patch, if the image has a use for so many."""
    pixels, atoms = as_pixels(pixels), as_atoms(dictionary)
    p, start = as_number("p", p, at_least=0, at_most=2), as_choice("start", start, STARTS)
    signals, means = _signals(pixels)
    per_signal = reach / (3 if pixels.ndim == 3 else 1)
    # The DCT foretells the least coefficient that the budget can buy. Another dictionary's may be smaller.
    sample = np.random.default_rng(0).choice(signals, min(len(signals), 4096), replace=False)
    least = np.quantile(np.abs(sample @ dct_atoms()), max(1 - per_signal / 64, 0)) / 2
    energy = float(np.vecdot(signals, signals).sum(dtype=float))
    while True:
        ranking = rank_atoms(
            atoms.T.copy(),
            signals,
            max(least, _FAINTEST),
            p=p,
            start=start,
            workers=workers,
            on_progress=on_progress,
        )
        if len(ranking.order) >= per_signal * len(signals) or least <= _FAINTEST:
            return RankedImage(original=pixels, means=means, energy=energy, atoms=atoms, ranking=ranking)
        least /= 4


def _signals(pixels: Pixels) -> tuple[Matrix, Vector]:
    """Return each channel of each patch as a row, less its mean, and the means."""
    patches = cut(pad(np.atleast_3d(pixels), 8))
    # Single precision holds a grey patch exactly, in half the memory.
    signals, means = np.empty((len(patches), patches.shape[2], 64), np.float32), np.empty(patches.shape[::2])
    for first in range(0, len(patches), _BLOCK):
        own = slice(first, first + _BLOCK)
        block = to_channels(patches[own]).swapaxes(1, 2)
        means[own] = block.mean(axis=2)
        signals[own] = block - means[own, :, None]
    return signals.reshape(-1, 64), means.ravel()


def _by_patch(codes: csc_array, channels: int) -> csr_array:
    """Return the codes with a row for each patch, and a column for each atom of each channel."""
    n, signals = codes.shape
    shifts = n * (np.arange(signals) % channels).repeat(np.diff(codes.indptr))
    return csr_array(
        (codes.data, codes.indices + shifts, codes.indptr[::channels]), (signals // channels, channels * n)
    )


@kernel(reorder=True)
def _paint(
    atoms: Matrix, bounds: Indices, used: Indices, values: Vector, means: Matrix, axes: Matrix, pixels: Pixels
) -> None:
    """Fill `pixels` with `atoms @ codes + means`. Atoms are rows here, as are the channels' colours in `axes`."""
    (height, width, channels), columns = pixels.shape, -(-pixels.shape[1] // 8)
    sums, shades = np.empty((channels, 64)), np.empty(64)
    for patch in range(len(means)):
        for c in range(channels):
            sums[c] = means[patch, c]
            for k in range(bounds[patch * channels + c], bounds[patch * channels + c + 1]):
                atom, value = used[k], values[k]
                for i in range(64):
                    sums[c, i] += value * atoms[atom, i]
        top, left = 8 * (patch // columns), 8 * (patch % columns)
        for colour in range(channels):
            shades[:] = 0
            for c in range(channels):
                share = axes[c, colour]
                for i in range(64):
                    shades[i] += share * sums[c, i]
            for i in range(64):
                shades[i] = min(max(np.rint(shades[i]), 0.0), 255.0)
            for y in range(min(8, height - top)):
                for x in range(min(8, width - left)):
                    pixels[top + y, left + x, colour] = shades[8 * y + x]
