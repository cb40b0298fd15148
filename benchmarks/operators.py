"""FOCUSS on operators, beside SPGL1 and PyLops's FISTA."""

import logging
import statistics
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pylops
import spgl1
from scipy import fft
from scipy.sparse.linalg import LinearOperator

import focuss_core as fc
from focuss_core.applications.scanner import Scan
from focuss_core.arrays import Vector

from . import harness

SMALL, LARGE, TRIALS = 2**14, 2**20, 5


class Sensing:
    """A quarter of the rows of a DCT or a DFT with random signs, and r Gaussian nonzeros. It counts its products."""

    def __init__(self, kind: type, n: int, r: int, rng: np.random.Generator) -> None:
        rows, signs = np.sort(rng.choice(n, n // 4, replace=False)), rng.choice([-1.0, 1.0], n)
        there, back = (fft.dct, fft.idct) if kind is float else (fft.fft, fft.ifft)
        self.products = 0

        def forward(x: Vector) -> Vector:
            self.products += 1
            return there(signs * x, norm="ortho")[rows]

        def adjoint(y: Vector) -> Vector:
            self.products += 1
            full: Vector = np.zeros(n, kind)
            full[rows] = y
            return signs * back(full, norm="ortho")

        self.A = LinearOperator((len(rows), n), forward, adjoint, dtype=kind)
        self.x: Vector = np.zeros(n, kind)
        self.x[rng.choice(n, r, replace=False)] = rng.normal(size=2 * r).view(kind)[:r]
        self.b = self.A @ self.x

    def error(self, x: Vector) -> float:
        return float(np.linalg.norm(x - self.x) / np.linalg.norm(self.x))


def basis_pursuit(A: LinearOperator, b: Vector, **settings: float) -> Vector:
    return spgl1.spg_bp(A, b, iscomplex=np.iscomplexobj(b), iter_lim=2000, **settings)[0]


OURS: dict[str, Callable[[LinearOperator, Vector], Vector]] = {
    "`focuss`": lambda A, b: fc.focuss(A, b).x,
    "`recover`": lambda A, b: fc.recover(A, b).x,
}
PEERS: dict[str, Callable[[LinearOperator, Vector], Vector]] = {
    "SPGL1": basis_pursuit,
    "SPGL1, tight": partial(basis_pursuit, opt_tol=1e-7, bp_tol=1e-8),
}
KINDS = {float: "DCT", complex: "DFT, complex"}


def timed(solve: Callable[[], Vector]) -> tuple[Vector, float]:
    results: list[Vector] = []
    seconds = harness.seconds({"": lambda: results.append(solve())}, repeats=1, warm=False)[""]
    return results[0], seconds


def transform_row(kind: type, r: int, rng: np.random.Generator) -> list[str]:
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in OURS | PEERS}
    for _ in range(TRIALS):
        problem = Sensing(kind, SMALL, r, rng)
        for name, solve in (OURS | PEERS).items():
            x, seconds = timed(partial(solve, problem.A, problem.b))
            runs[name].append((problem.error(x), seconds))
    cells, times = [], {}
    for name, results in runs.items():
        errors, each = np.transpose(results)
        times[name] = statistics.median(each)
        cells.append(f"{np.sum(errors <= 1e-6)} / {statistics.median(errors):.0e} / {times[name]:.2f}")
    return [KINDS[kind], f"{r:,}", *cells, f"{times['`focuss`'] / min(times[name] for name in PEERS):.2f}×"]


def growth_row(kind: type, name: str, rng: np.random.Generator) -> list[str]:
    solve, costs = OURS[name], []
    for n, count in ((SMALL, 9), (LARGE, 3)):
        runs = []
        for _ in range(count):
            problem = Sensing(kind, n, 900 * n // SMALL, rng)
            x, seconds = timed(partial(solve, problem.A, problem.b))
            products = problem.products
            pair = harness.seconds({"": partial((problem.A.H @ problem.A).matvec, x)}, repeats=9)[""]
            runs.append((seconds, pair, products))
        costs.append(np.median(runs, axis=0))
    memory = harness.peak_bytes(partial(solve, problem.A, problem.b))
    growth = costs[1][:2] / costs[0][:2] / (LARGE * np.log(LARGE) / (SMALL * np.log(SMALL)))
    return [
        KINDS[kind],
        name,
        f"{problem.error(x):.0e}",
        f"{memory / 1e6:.0f}",
        f"{costs[1][0]:.1f}",
        f"{costs[0][2]:.0f} → {costs[1][2]:.0f}",
        *(f"{ratio:.2f}×" for ratio in growth),
    ]


def fista(scan: Scan, eps: float, fall: int, steps: int, **more: Any) -> Vector:
    """The threshold falls to its last value over `fall` steps, from about a tenth of white."""
    decay = np.concatenate([np.geomspace(0.2 / eps, 1, fall), np.ones(steps)])[:steps]
    operator = pylops.aslinearoperator(scan.A)
    return pylops.optimization.sparsity.fista(
        operator, scan.b, niter=steps, eps=eps, alpha=1.0, decay=decay, tol=0, **more
    )[0]


def best_fista(scan: Scan, falls: tuple[int, ...]) -> tuple[float, Callable[[], Vector]]:
    """Return the best score at any setting and step, and the shortest run that comes within 0.5 dB of it."""

    def scores(eps: float, fall: int) -> Vector:
        seen: list[float] = []
        fista(scan, eps, fall, 400, callback=lambda x: seen.append(scan.psnr(scan.picture(x))))
        return np.array(seen)

    sizes = scan.noise_std * np.array([0.5, 1, 2]) if scan.noise_std else np.array([1e-4, 4e-4, 1e-3, 3e-3])
    curves = {setting: scores(*setting) for setting in product(sizes, falls)}
    best = max(curve.max() for curve in curves.values())
    steps, setting = min(
        (int(np.argmax(near)) + 1, setting)
        for setting, curve in curves.items()
        if (near := curve > best - 0.5).any()
    )
    return best, partial(fista, scan, setting[0], setting[1], steps)


def scan_row(subject: str, share: float, noise_std: float, seed: int) -> list[str]:
    scan = fc.applications.fourier_scan(subject, share, noise_std=noise_std, seed=seed)

    def ours() -> Vector:
        return fc.focuss(scan.A, scan.b, lam=scan.lam(0.5), normalize=False).x

    (fixed, with_fixed), (falling, with_falling) = best_fista(scan, (0,)), best_fista(scan, (20, 50, 120))
    times = harness.seconds({"ours": ours, "fixed": with_fixed, "falling": with_falling})
    return [
        f"{subject.capitalize()}, {share:.0%}, " + (f"noise of {noise_std:g}" if noise_std else "no noise"),
        f"{scan.psnr(scan.zero_filled()):.1f}",
        f"{fixed:.1f} in {times['fixed']:.2f} s",
        f"{falling:.1f} in {times['falling']:.2f} s",
        f"{scan.psnr(scan.picture(ours())):.1f} in {times['ours']:.2f} s",
        f"{times['ours'] / min(times['fixed'], times['falling']):.1f}×",
    ]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--only", choices=["transforms", "growth", "scans"])
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    logging.getLogger("spgl1").setLevel(logging.ERROR)
    warm = Sensing(float, 1024, 20, rng)
    for solve in (OURS | PEERS).values():
        solve(warm.A, warm.b)
    scans = [("phantom", 0.15, 0.0), ("phantom", 0.25, 0.005), ("camera", 0.3, 0.005)]
    tables = {
        "transforms": (
            ["Operator", "r", *OURS, *PEERS, "`focuss`'s time"],
            (
                transform_row(kind, r, rng)
                for kind, r in [(float, 900), (float, 1300), (complex, 900), (complex, 1700)]
            ),
        ),
        "growth": (
            ["Operator", "Call", "Error", "MB", "Seconds", "Products", "Time", "One product's time"],
            (growth_row(kind, name, rng) for kind, name in product(KINDS, OURS)),
        ),
        "scans": (
            ["Picture", "Zero-filling", "FISTA", "FISTA, falling threshold", "`focuss`, p = 0.5", "Its time"],
            (scan_row(*scan, options.seed) for scan in scans),
        ),
    }
    for name, (header, rows) in tables.items():
        if options.only in (None, name):
            harness.publish(options, f"operator-{name}", header, rows)


if __name__ == "__main__":
    main()
