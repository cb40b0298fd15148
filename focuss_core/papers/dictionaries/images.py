"""Figure 3 and Table 2 of Kreutz-Delgado et al. (2003), section 5.3, by its protocol and on our photos.

The paper does not say how it prepared its patches, on which λ and the outcome depend. Here black to white is
1, and each patch's mean is removed; Table 2's two dictionaries are also learned with the means left in.
Its "RMSE" is relative to the standard deviation of what is coded.
"""

from functools import cache, partial

import numpy as np
from PIL import Image

from ...arrays import Matrix, Pixels, Vector
from ...experiments.estimates import Estimate, mean_of
from ...experiments.trials import Run, run_grid
from ...imaging.patches import cut, random_patches, to_grey
from ...imaging.photos import sample_photos, training_photos
from ...learning import learn_dictionary
from ...learning.sweeps import NONZERO
from ..findings import Data, Experiment, Finding, Outcome, all_of, drawn_in, each_lies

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
# The three sample photos alone are too few to decide a comparison, so these are tested on and not learned from.
_HELD_OUT = ("china", "coins", "grass", "ihc")
_PAIR = ((64, 0.5), (128, 0.6))
_SIDE, _IMAGES_A_PHOTO = 256, 2
MEANS = "Each patch's mean is removed, and costs no bits. The paper does not say what it did with them."


def entropy_per_pixel(codes: Matrix) -> float:
    """Return the paper's "bits per pixel": the entropy of all coefficients in 256 equal bins, times n/64."""
    shares = np.histogram(codes, 256)[0] / codes.size
    shares = shares[shares > 0]
    return float(-shares @ np.log2(shares) * len(codes) / 64)


@cache
def _training_images() -> list[Pixels]:
    return [photo for name, photo in training_photos().items() if name not in _HELD_OUT]


@cache
def _held_out_images() -> list[Pixels]:
    """Return two 256×256 images of each test photo: all of it, and its centre at full size."""
    images, training = [], training_photos()
    for photo in [*map(to_grey, sample_photos().values()), *(training[name] for name in _HELD_OUT)]:
        top, left = ((side - _SIDE) // 2 for side in photo.shape)
        whole = Image.fromarray(photo).resize((_SIDE, _SIDE), Image.Resampling.LANCZOS)
        images += [np.asarray(whole), photo[top : top + _SIDE, left : left + _SIDE]]
    return images


def _prepared(patches: Matrix, centred: bool) -> Matrix:
    return (patches - centred * patches.mean(axis=0)) / 255


def _trial(n: int, p: float, centred: bool, quick: bool, rng: np.random.Generator) -> Matrix:
    """Train one dictionary. Return the three measures for each λmax and each held-out image."""
    patches, sweeps, steps, stride = (300, 2, 2, 32) if quick else (10_000, 150, 30, 2)
    photos = _training_images()
    drawn = np.hstack([random_patches(photo, patches // len(photos), rng) for photo in photos])
    Y = _prepared(drawn, centred)
    cndl = partial(
        learn_dictionary, n_atoms=n, n_nonzero=64, method="cndl", p=p, rescale=False, refit=False, seed=rng
    )
    atoms = cndl(Y, lam_max=LAMBDAS[0], gamma=0.01, sweeps=sweeps).atoms
    tests = [_prepared(cut(image)[::stride].T, centred) for image in _held_out_images()]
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


def _over_photos(values: Vector) -> Estimate:
    """Estimate a mean over the images. A photo's two are not independent, so they count as one."""
    return mean_of(np.reshape(values, (-1, _IMAGES_A_PHOTO)).mean(axis=1))


def _saving(complete: Matrix, overcomplete: Matrix) -> Estimate:
    """Estimate the per cent of bits that the overcomplete dictionary saves at equal RMSE.

    Both are λmax × images × measures. The complete one's two points give a line in log–log, which is read
    at the overcomplete one's RMSE for the paper's λmax.
    """
    rates, errors = np.log(np.maximum(complete[:, :, :2], 1e-9)).transpose(2, 0, 1)
    slope = (rates[1] - rates[0]) / (errors[1] - errors[0])
    level = np.exp(rates[0] + slope * (np.log(overcomplete[0, :, 1]) - errors[0]))
    return _over_photos(100 * (1 - overcomplete[0, :, 0] / level))


def _along_curve(complete: Matrix, overcomplete: Matrix) -> Estimate | None:
    """Estimate the per cent saved by one point of Figure 3, if the complete curve reaches its RMSE.

    The curve is p × images × measures, and the point images × measures. The interval is the jackknife's:
    the figure is drawn again without each photo in turn.
    """

    def saved(images: Vector) -> float:
        curve, (rate, error, _) = complete[:, images].mean(axis=1), overcomplete[images].mean(axis=0)
        rates, errors = curve[np.argsort(curve[:, 1]), :2].T
        return float(100 * (1 - rate / np.interp(error, errors, rates)))

    reach = complete[:, :, 1].mean(axis=1)
    if not reach.min() <= overcomplete[:, 1].mean() <= reach.max():
        return None
    photos = np.arange(len(overcomplete)) // _IMAGES_A_PHOTO
    whole, without = saved(photos >= 0), np.array([saved(photos != photo) for photo in np.unique(photos)])
    return mean_of(whole + (len(without) - 1) * (without.mean() - without))


def _listed(savings: dict[float, Estimate]) -> str:
    return "; ".join(f"p = {p:g}: {saving.text(1, '% saved')}" for p, saving in savings.items())


def _figure_3(results: Matrix) -> Finding:
    savings = {p: _along_curve(results[0, :, 0], results[1, i, 0]) for i, p in enumerate(P_VALUES) if p < 0.9}
    found = {p: saving for p, saving in savings.items() if saving is not None}
    verdicts = each_lies(list(found.values()), above=0)
    return Finding(
        claim="Figure 3: for p < 0.9 the overcomplete code has less entropy at the same RMSE.",
        published="Stated in the text; our copy has lost the figure's values",
        ours=_listed(found) or "No equal RMSE",
        verdict=all_of(verdicts) if found else "not comparable",
        reason=f"The overcomplete dictionary is ahead beyond chance at {verdicts.count('reproduced')} of the "
        f"{len(found)} values of p below 0.9 whose RMSE the complete dictionary's curve reaches. {MEANS}",
        subject=drawn_in("coding"),
    )


def _equal_p(results: Matrix) -> Finding:
    below = {p: _saving(*results[:, i]) for i, p in enumerate(P_VALUES) if p < 0.9}
    ahead = each_lies(list(below.values()), above=0).count("reproduced")
    return Finding(
        claim="Our own question: does the overcomplete code save bits with both dictionaries at equal p?",
        published="The paper does not ask: Table 2 sets p = 0.5 against p = 0.6",
        ours=_listed(below),
        verdict="not claimed",
        reason=f"It does so beyond chance at {ahead} of the {len(below)} values of p below 0.9. {MEANS}",
    )


def _table_2(results: Matrix, with_means: Matrix, row: int) -> Finding:
    def gaps(complete: Matrix, overcomplete: Matrix) -> list[Estimate]:
        return [_over_photos(100 * (overcomplete[:, k] / complete[:, k] - 1)) for k in range(2)]

    lam, words = LAMBDAS[row], "{:.3f} bpp, RMSE {:.3f}, {:.1f} atoms"
    complete, overcomplete = (results[SIZES.index(n), P_VALUES.index(p), row] for n, p in _PAIR)
    (rate, error), (kept_rate, kept_error) = gaps(complete, overcomplete), gaps(*with_means[:, row])
    return Finding(
        claim=f"Table 2, λmax = {lam:g}: overcomplete (p = 0.6) has fewer bits and less error than complete (p = 0.5).",
        published=f"{words.format(*TABLE_2[lam, 128, 0.6])} against {words.format(*TABLE_2[lam, 64, 0.5])}, "
        "on one image that we do not have",
        ours=f"{words.format(*overcomplete.mean(axis=0))} against {words.format(*complete.mean(axis=0))}",
        verdict=all_of(each_lies([rate, error], below=0)),
        reason=f"Over {rate.trials} photos, the overcomplete dictionary changes the bits by {rate.text(1, '%')} and "
        f"the RMSE by {error.text(1, '%')}. We ask that both fall; Figure 3 weighs one against the other. "
        f"{MEANS} With the means left in, the changes are {kept_rate.text(1, '%')} and {kept_error.text(1, '%')}.",
        subject=drawn_in("table-2"),
    )


def _findings(data: Data) -> list[Finding]:
    results, with_means = np.array(data["by image"]), np.array(data["by image, with means"])
    return [_figure_3(results), _equal_p(results), *(_table_2(results, with_means, row) for row in (0, 1))]


def run_images(run: Run) -> Outcome:
    """`data["by image"]` is sizes × p × λmax × images × measures, and `points` has its means."""
    settings = [(n, p, True) for n in SIZES for p in P_VALUES] + [(n, p, False) for n, p in _PAIR]
    trials = [partial(_trial, *setting, run.quick) for setting in settings]
    grid = run_grid(trials, 1, seed=run.seed, executor=run.executor, on_progress=run.on_progress)
    scores: Matrix = np.concatenate(grid).round(5)
    centred, with_means = scores[: -len(_PAIR)], scores[-len(_PAIR) :]
    results = centred.reshape(len(SIZES), len(P_VALUES), *centred.shape[1:])
    means = results.mean(axis=3)
    savings = [_saving(*pair) for pair in zip(*results, strict=True)]
    data = {
        "points": [
            {"atoms": SIZES[i], "p": P_VALUES[j], "lam_max": LAMBDAS[k]}
            | dict(zip(MEASURES, means[i, j, k].round(4).tolist(), strict=True))
            for i, j, k in np.ndindex(means.shape[:3])
        ],
        "savings": [[round(s.value, 2), round(s.high - s.value, 2)] for s in savings],
        "by image": results.tolist(),
        "by image, with means": with_means.tolist(),
    }
    return Outcome(findings=_findings(data), data=data)


EXPERIMENTS = (
    Experiment(key=KEY, title="Image coding: Figure 3 and Table 2", run=run_images, findings_from=_findings),
)
