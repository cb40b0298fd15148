"""The bearings of close sources: M-FOCUSS told nothing, beside MUSIC, beamforming and sparse Bayesian learning."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from focuss_core.applications.array import Recording, antenna_array
from focuss_core.arrays import Vector
from focuss_core.lengths import row_sizes
from focuss_core.selection.exchanges import exchange
from focuss_core.selection.regression import Regression
from focuss_core.selection.shortlist import Shortlist

from . import harness
from .sbl import sbl

Method = Callable[[Recording], Vector]


class Case(NamedTuple):
    """Evenly spaced sources, anywhere within ±45°."""

    apart: int
    snr_db: float
    echo: bool = False
    off_grid: bool = False
    antennas: int = 12
    snapshots: int = 20
    sources: int = 2
    fading: bool = False
    """Set the noise by what the sources send, so that an echo which cancels its source lowers the ratio."""

    def __str__(self) -> str:
        notes = [
            ", off the grid" * self.off_grid,
            ", fading" * self.fading,
            *(
                f", {name}: {getattr(self, name)}"
                for name in ("antennas", "snapshots", "sources")
                if getattr(self, name) != self._field_defaults[name]
            ),
        ]
        ratio = f"{self.snr_db:g} dB".replace("-", "−")
        return f"{'Echo' if self.echo else 'Independent'}, {self.apart}°, {ratio}{''.join(notes)}"

    def draw(self, rng: np.random.Generator) -> Recording:
        offsets = self.apart * np.arange(self.sources)
        bearings = rng.integers(-45, 45 - offsets[-1]) + self.off_grid * rng.random() + offsets
        record = partial(
            antenna_array,
            bearings,
            antennas=self.antennas,
            snapshots=self.snapshots,
            echo=self.echo,
            seed=int(rng.integers(2**62)),
        )
        # At 0 dB the noise is as strong as what arrives.
        gain = record(snr_db=0).noise_std ** 2 * self.antennas / self.sources if self.fading else 1
        return record(snr_db=self.snr_db + 10 * np.log10(gain))


CASES = [
    Case(5, 20, echo=True),
    Case(5, 20, echo=True, off_grid=True),
    Case(5, 20, echo=True, fading=True),
    Case(5, 10, echo=True),
    Case(5, 20, echo=True, snapshots=1),
    Case(8, 20, echo=True, antennas=8),
    Case(3, 20, echo=True, antennas=24),
    Case(10, 20, echo=True, sources=4),
    Case(5, 10),
    Case(5, 10, off_grid=True),
    Case(6, 0, snapshots=50),
    Case(14, -10, snapshots=50),
]


def _bayesian(factor: float, tol: float, recording: Recording) -> Vector:
    return row_sizes(sbl(recording.A, recording.B, factor * recording.noise_std, tol=tol))


def _exchanges_alone(recording: Recording) -> Vector:
    """The last stage of `select_subset`, started from no column at all."""
    problem = Regression.of(recording.A, recording.B, False, by_svd=False)
    exchange(problem, shortlist := Shortlist(problem))
    chosen, spectrum = shortlist.subsets[shortlist.best], np.zeros(len(recording.angles))
    spectrum[chosen] = row_sizes(np.linalg.lstsq(recording.A[:, chosen], recording.B)[0])
    return spectrum


def methods(case: Case) -> dict[str, list[Method]]:
    """Each method's settings, of which the best counts."""
    return {
        "M-FOCUSS": [Recording.m_focuss],
        "SBL": [partial(_bayesian, factor, tol) for factor in (0.5, 1, 2) for tol in (1e-2, 1e-4)],
        "MUSIC": [Recording.music],
        "Smoothed MUSIC": [
            partial(Recording.music, subarray=size) for size in range(case.antennas // 2, case.antennas + 1)
        ],
        "Beamforming": [Recording.beamforming],
        "Plain M-FOCUSS": [partial(Recording.m_focuss, plain=True)],
        "Exchanges alone": [_exchanges_alone],
    }


def score(method: Method, recordings: list[Recording]) -> tuple[float, float]:
    """Return the per cent of recordings that are resolved, and the CPU seconds for each."""
    method(recordings[0])
    start = time.process_time()
    spectra = [method(recording) for recording in recordings]
    seconds = (time.process_time() - start) / len(recordings)
    return 100 * float(np.mean(list(map(Recording.is_resolved_by, recordings, spectra)))), seconds


def best_of(settings: list[Method], recordings: list[Recording]) -> tuple[float, float]:
    """Return the highest rate, and the least time of the settings that come within two points of it."""
    rates, times = np.transpose([score(method, recordings) for method in settings])
    return rates.max(), times[rates >= rates.max() - 2].min()


def main(options: argparse.Namespace) -> None:
    rng, rivals, parts = np.random.default_rng(options.seed), [], []
    names = list(methods(CASES[0]))
    for case in CASES:
        recordings = [case.draw(rng) for _ in range(options.trials)]
        best = [best_of(settings, recordings) for settings in methods(case).values()]
        rates, (ours, bayesian, music, *_) = [f"{rate:.1f}" for rate, _ in best], [time for _, time in best]
        counted = np.mean([np.count_nonzero(each.m_focuss()) == case.sources for each in recordings])
        rivals.append(
            [case, *rates[:5], f"{1000 * ours:.1f} ms", f"{ours / bayesian:.2f}", f"{ours / music:.0f}"]
        )
        parts.append([case, rates[0], *rates[5:], f"{100 * counted:.1f}"])
    harness.publish(
        options, "arrays-rivals", ["Sources", *names[:5], "Our time", "÷ SBL's", "÷ MUSIC's"], rivals
    )
    harness.publish(options, "arrays-parts", ["Sources", names[0], *names[5:], "Right number of rows"], parts)


if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--trials", type=int, default=200, help="recordings for each row")
    _bayesian(1, 1e-2, antenna_array([0]))  # Loads the BLAS that is to be limited.
    with threadpool_limits(1):
        main(parser.parse_args())
