"""Figure 3 and Table 2 of Kreutz-Delgado et al. (2003), section 5.3, by its protocol and on our photos.

The paper does not say how it prepared its patches, on which λ and the outcome depend. Here black to white is
1, and each patch's mean is removed. Its "RMSE" is relative to the standard deviation of what is coded.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from PIL import Image

from ...arrays import Matrix, Pixels, Vector
from ...experiments.estimates import Estimate, mean_of
from ...experiments.trials import Run, run_grid
from ...imaging.patches import cut, random_patches, to_grey
from ...imaging.photos import sample_photos, training_photos
from ...learning import learn_dictionary
from ...learning.sweeps import NONZERO
from ..findings import Experiment, Finding, Outcome, about, holds

KEY = "images"
SIZES = (64, 128)
P_VALUES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
LAMBDAS = (0.002, 0.02)
"""λmax for the paper's low and high compression. Training uses the first."""
MEASURES = ("bpp", "rmse", "diversity")
TABLE_2 = {
    (0.002, 64, 0.5): (2.450, 0.148, 17.3),
    (0.002, 128, 0.6): (2.410, 0.141, 15.4),
    (0.02, 64, 0.5): (0.826, 0.329, 4.5),
    (0.02, 128, 0.6): (0.777, 0.328, 4.0),
}
"""The published bits per pixel, RMSE and diversity, by λmax, number of atoms and p."""
_SUBJECT = about("coding images")
_SIDE = 256


def entropy_per_pixel(codes: Matrix) -> float:
    """Return the paper's "bits per pixel": the entropy of all coefficients in 256 equal bins, times n/64."""
    shares = np.histogram(codes, 256)[0] / codes.size
    shares = shares[shares > 0]
    return float(-shares @ np.log2(shares) * len(codes) / 64)


@cache
def _training_images() -> list[Pixels]:
    return list(training_photos().values())


@cache
def _held_out_images() -> list[Pixels]:
    """Return two 256×256 images of each sample photo: all of it, and its centre at full size."""
    images = []
    for photo in map(to_grey, sample_photos().values()):
        top, left = ((side - _SIDE) // 2 for side in photo.shape)
        whole = Image.fromarray(photo).resize((_SIDE, _SIDE), Image.Resampling.LANCZOS)
        images += [np.asarray(whole), photo[top : top + _SIDE, left : left + _SIDE]]
    return images


def _prepared(patches: Matrix) -> Matrix:
    return (patches - patches.mean(axis=0)) / 255


def _trial(n: int, p: float, quick: bool, rng: np.random.Generator) -> Matrix:
    """Train one dictionary. Return the three measures for each λmax and each held-out image."""
    patches, sweeps, steps, stride = (300, 2, 2, 32) if quick else (10_000, 150, 30, 2)
    photos = _training_images()
    Y = _prepared(np.hstack([random_patches(photo, patches // len(photos), rng) for photo in photos]))
    cndl = partial(
        learn_dictionary, n_atoms=n, n_nonzero=64, method="cndl", p=p, rescale=False, refit=False, seed=rng
    )
    atoms = cndl(Y, lam_max=LAMBDAS[0], gamma=0.01, sweeps=sweeps).atoms
    tests = [_prepared(cut(image)[::stride].T) for image in _held_out_images()]
    results = []
    for lam in LAMBDAS:
        # With no rate of learning, CNDL only codes.
        codes = cndl(np.hstack(tests), start=atoms, lam_max=lam, gamma=1e-300, sweeps=steps).codes
        results.append(
            [_score(Y, atoms, X) for Y, X in zip(tests, np.hsplit(codes, len(tests)), strict=True)]
        )
    return np.array(results)


def _score(Y: Matrix, atoms: Matrix, codes: Matrix) -> tuple[float, float, float]:
    rmse = np.sqrt(np.mean((Y - atoms @ codes) ** 2)) / Y.std()
    # The paper's atoms have norm 1/√n, so its coefficients are √n times ours.
    diversity = np.count_nonzero(np.abs(codes) * np.sqrt(len(codes)) > NONZERO) / Y.shape[1]
    return entropy_per_pixel(codes), float(rmse), diversity


def _saving(complete: Matrix, overcomplete: Matrix) -> Estimate:
    """Estimate the per cent of bits that the overcomplete dictionary saves at equal RMSE.

    Both are λmax × images × measures. The complete one's two points give a line in log–log, which is read
    at the overcomplete one's RMSE for the paper's λmax.
    """
    rates, errors = np.log(np.maximum(complete[:, :, :2], 1e-9)).transpose(2, 0, 1)
    slope = (rates[1] - rates[0]) / (errors[1] - errors[0])
    level = np.exp(rates[0] + slope * (np.log(overcomplete[0, :, 1]) - errors[0]))
    return mean_of(100 * (1 - overcomplete[0, :, 0] / level))


def _along_curve(complete: Matrix, overcomplete: Vector) -> float | None:
    """Return the per cent saved by one point of Figure 3, if the complete curve reaches its RMSE."""
    rates, errors = complete[np.argsort(complete[:, 1]), :2].T
    if not errors[0] <= overcomplete[1] <= errors[-1]:
        return None
    return float(100 * (1 - overcomplete[0] / np.interp(overcomplete[1], errors, rates)))


def _figure_3(means: Matrix) -> Finding:
    savings = {p: _along_curve(means[0, :, 0], means[1, i, 0]) for i, p in enumerate(P_VALUES) if p < 0.9}
    found = {p: saving for p, saving in savings.items() if saving is not None}
    ahead = sum(saving > 0 for saving in found.values())
    return Finding(
        claim="Figure 3: for p < 0.9 the overcomplete code has less entropy at the same RMSE",
        published="Stated in the text; our copy has lost the figure's values",
        ours="; ".join(f"p = {p:g}: {saving:.1f}% saved" for p, saving in found.items()).replace("-", "−")
        or "No equal RMSE",
        verdict=holds(ahead == len(found)) if found else "not comparable",
        reason=f"The overcomplete dictionary is ahead at {ahead} of the {len(found)} values of p below 0.9 whose "
        "RMSE the complete dictionary's curve reaches.",
        subject=_SUBJECT,
    )


def _equal_p(savings: Sequence[Estimate]) -> Finding:
    below = {p: saving for p, saving in zip(P_VALUES, savings, strict=True) if p < 0.9}
    ahead = sum(saving.low > 0 for saving in below.values())
    return Finding(
        claim="The same, with both dictionaries at equal p",
        published="Not tested: Table 2 sets p = 0.5 against p = 0.6",
        ours="; ".join(f"p = {p:g}: {saving.text(1, '% saved')}" for p, saving in below.items()),
        verdict=holds(ahead == len(below)),
        reason=f"The saving's 95% interval over the images lies above zero at {ahead} of {len(below)} values of p.",
        subject=_SUBJECT,
    )


def _table_2(results: Matrix, row: int) -> Finding:
    lam, words = LAMBDAS[row], "{:.3f} bpp, RMSE {:.3f}, {:.1f} atoms"
    complete, overcomplete = results[0, P_VALUES.index(0.5), row], results[1, P_VALUES.index(0.6), row]
    rate, error = (mean_of(overcomplete[:, k] - complete[:, k]) for k in range(2))
    return Finding(
        claim=f"Table 2, λmax = {lam:g}: overcomplete (p = 0.6) has fewer bits and less error than complete (p = 0.5)",
        published=f"{words.format(*TABLE_2[lam, 128, 0.6])} against {words.format(*TABLE_2[lam, 64, 0.5])}",
        ours=f"{words.format(*overcomplete.mean(axis=0))} against {words.format(*complete.mean(axis=0))}",
        verdict=holds(rate.value < 0 and error.value < 0),
        reason=f"Overcomplete less complete: {rate.text(3, ' bpp')} and {error.text(3, ' in RMSE')}. The paper's "
        "images are not available, so only the comparison can be checked.",
        subject=_SUBJECT,
    )


def run_images(run: Run) -> Outcome:
    trials = [partial(_trial, n, p, run.quick) for n in SIZES for p in P_VALUES]
    grid = run_grid(trials, 1, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    # Sizes × p × λmax × images × measures.
    results: Matrix = np.reshape(grid, (len(SIZES), len(P_VALUES), len(LAMBDAS), -1, len(MEASURES)))
    means = results.mean(axis=3)
    savings = [_saving(*pair) for pair in zip(*results, strict=True)]
    points: list[dict[str, Any]] = [
        {"atoms": SIZES[i], "p": P_VALUES[j], "lam_max": LAMBDAS[k]}
        | dict(zip(MEASURES, means[i, j, k].round(4).tolist(), strict=True))
        for i, j, k in np.ndindex(means.shape[:3])
    ]
    return Outcome(
        findings=[_figure_3(means), _equal_p(savings), _table_2(results, 0), _table_2(results, 1)],
        data={
            "points": points,
            "savings": [[round(s.value, 2), round(s.high - s.value, 2)] for s in savings],
        },
    )


EXPERIMENTS = (Experiment(key=KEY, title="Image coding: Figure 3 and Table 2", run=run_images),)
