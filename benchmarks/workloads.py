"""Our side of each benchmark, in released calls alone, so that it runs on any release.

As a script it prints their names, and then times each one that it is sent. See `benchmarks.release`.
"""

import io
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from focuss_core.imaging.personal import learn_from_photo
from PIL import Image
from sklearn.datasets import load_diabetes

import focuss_core as fc
from focuss_core.experiments.subset_trials import Setting, against_omp
from focuss_core.imaging.patches import to_grey
from focuss_core.imaging.photos import sample_photos
from focuss_core.learning import hidden_dictionary, match_atoms

# The work to time, and what to say of its result. Neither the set-up nor the scoring is timed.
Workload = tuple[Callable[[], Any], Callable[[Any], str]]
gaussian = fc.problems.gaussian


def solving(solve: Callable[..., Any], draw: Callable[..., Any], count: int, seed: int) -> Workload:
    drawn = [draw(seed=seed + i) for i in range(count)]

    def score(xs: list[Any]) -> str:
        return f"{sum(problem.is_recovered_by(x) for problem, x in zip(drawn, xs, strict=True))} of {count} exact"

    return lambda: [solve(problem.A, problem.b).x for problem in drawn], score


def coding(count: int, seed: int, **options: Any) -> Workload:
    hidden = hidden_dictionary(64, 128, count, (10, 15), seed=seed)

    def score(codes: Any) -> str:
        exact = np.linalg.norm(codes - hidden.codes, axis=0) <= 1e-6 * np.linalg.norm(hidden.codes, axis=0)
        return f"{exact.sum()} of {count} exact"

    return partial(fc.sparse_code, hidden.atoms, np.asfortranarray(hidden.Y), workers=1, **options), score


def selecting(sizes: tuple[int, int, int], count: int, seed: int) -> Workload:
    drawn = [gaussian(*sizes, snr_db=20, seed=seed + i) for i in range(count)]
    return (
        lambda: [fc.select_subset(it.A, it.b, fc.Discrepancy(it.noise_std)).x for it in drawn],
        lambda xs: (
            f"{sum(np.count_nonzero(x * it.x) for x, it in zip(xs, drawn, strict=True))} right columns"
        ),
    )


def trials(seed: int, **setting: Any) -> Workload:
    run = partial(against_omp, Setting(**setting), 100, seed=seed)
    return run, lambda tally: f"{tally.focuss('right').sum():.0f} right columns"


def cross_validating(seed: int) -> Workload:
    data = load_diabetes(scaled=False)
    run = partial(fc.select_subset, data.data, data.target, fc.CrossValidation(seed=seed), intercept=True)
    return run, lambda subset: f"{len(subset.support)} columns"


def learning(
    sizes: tuple[Any, ...], count: int, seed: int, snr_db: float | None = None, **options: Any
) -> Workload:
    drawn = [hidden_dictionary(*sizes, snr_db=snr_db, seed=seed + i) for i in range(count)]
    learn = partial(fc.learn_dictionary, n_nonzero=np.max(sizes[3]), workers=1)

    def score(results: list[Any]) -> str:
        found = sum(
            match_atoms(it.atoms, got.atoms).atoms_matched for it, got in zip(drawn, results, strict=True)
        )
        return f"{found} of {count * sizes[1]} atoms"

    return lambda: [learn(hidden.Y, sizes[1], **options) for hidden in drawn], score


def checking(seed: int) -> Workload:
    measures = [fc.diversity_measure("lp"), fc.diversity_measure("renyi", norm=2)]
    return (
        lambda: [
            fc.check_schur_concavity(measure, n, seed=seed) for measure in measures for n in (3, 10, 100)
        ],
        lambda verdicts: f"{sum(verdict.violated for verdict in verdicts)} violations",
    )


def imaging(job: str, seed: int) -> Workload:
    photo = to_grey(sample_photos()["astronaut"])

    def psnr(pixels: Any) -> str:
        return f"{10 * np.log10(255**2 / np.mean((pixels - photo.astype(float)) ** 2)):.2f} dB"

    if job == "compress":
        return partial(fc.compress, photo, bpp=0.5), lambda data: psnr(fc.decompress(data))
    if job == "decompress":
        return partial(fc.decompress, fc.compress(photo, bpp=0.5)), psnr
    run = partial(learn_from_photo, photo, 128, seed=seed)
    return run, lambda atoms: psnr(fc.decompress(fc.compress(photo, atoms, bpp=0.75)))


def reading(seed: int) -> Workload:
    table, photo = io.BytesIO(), io.BytesIO()
    np.savetxt(table, np.random.default_rng(seed).standard_normal((2000, 100)), delimiter=",")
    Image.fromarray(sample_photos()["astronaut"]).resize((4000, 3000)).save(photo, "JPEG")
    return (
        lambda: (
            fc.read_table(table.getvalue()).values.size + fc.read_image(photo.getvalue(), max_side=768).size
        ),
        lambda size: f"{size} numbers",
    )


_RECOVERED: dict[str, tuple[Callable[..., Any], int]] = {
    "20×30, r = 7": (partial(gaussian, 20, 30, 7), 500),
    "20×30, r = 10": (partial(gaussian, 20, 30, 10), 500),
    "64×128, r = 32": (partial(gaussian, 64, 128, 32), 100),
    "64×128, r = 26, ±1": (partial(gaussian, 64, 128, 26, signs=True), 50),
    "128×256, r = 56": (partial(gaussian, 128, 256, 56), 50),
    "500×2,000, r = 90": (partial(gaussian, 500, 2000, 90), 10),
    "[I, Hadamard]": (fc.problems.spikes_and_hadamard, 500),
    "sensor array": (fc.problems.sensor_array, 100),
    "blurred spikes": (fc.problems.blurred_spikes, 200),
}
_RATIO = partial(fc.minimize_diversity, measure=fc.diversity_measure("lp", p=0.5, norm=2))
_SMALL, _LARGE = (20, 30, 1000, 7), (64, 128, 10_000, (10, 15))

WORKLOADS: dict[str, Callable[[int], Workload]] = {
    "`sparse_code`, greedy start": partial(coding, 10_000),
    "`sparse_code`, greedy start + FOCUSS": partial(coding, 10_000, lam=1e-10),
    "`sparse_code`, minimum-norm start": partial(coding, 300, start="minimum-norm"),
    "`focuss`, 20×30": partial(solving, fc.focuss, gaussian, 1000),
    **{f"`recover`, {name}": partial(solving, fc.recover, *case) for name, case in _RECOVERED.items()},
    **{
        f"`minimize_diversity`, ℓ₁/ℓ₂, {rule}": partial(solving, partial(_RATIO, rule=rule), gaussian, 40)
        for rule in ("safe", "alternating", "orthant")
    },
    "`check_schur_concavity`": checking,
    "`select_subset`, 20×30": partial(selecting, (20, 30, 7), 200),
    "`select_subset`, 200×300": partial(selecting, (200, 300, 20), 4),
    "`select_subset`, 2,000×100": partial(selecting, (2000, 100, 10), 8),
    "Trials against OMP, discrepancy": trials,
    "Trials against OMP, 15 to 25 dB": partial(trials, p=0, rule="modified", snr_range=(15, 25)),
    "`CrossValidation`, diabetes": cross_validating,
    "Online learning, 20×20": partial(learning, (20, 20, 1000, 4), 8),
    "Online learning, 20×30": partial(learning, _SMALL, 8),
    "Online learning, 64×128": partial(learning, _LARGE, 3),
    "Online learning, 64×128, 20 dB": partial(learning, _LARGE, 3, snr_db=20),
    "CNDL, 20×30": partial(learning, _SMALL, 1, method="cndl", rescale=False, refit=False),
    **{f"`{job}`, 512×512": partial(imaging, job) for job in ("compress", "decompress", "learn_from_photo")},
    "`read_table` and `read_image`": reading,
}


def main(seed: int) -> None:
    print(json.dumps(list(WORKLOADS)), flush=True)
    prepared: dict[str, Workload] = {}
    for line in sys.stdin:
        if (name := json.loads(line)) not in prepared:
            prepared = {name: WORKLOADS[name](seed)}
        run, score = prepared[name]
        start = time.process_time()
        result = run()
        print(json.dumps([time.process_time() - start, score(result)]), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
