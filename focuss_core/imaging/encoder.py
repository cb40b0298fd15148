"""Compressing an image to a given size.

A trial on a few rows sets the quantizer's step. The real pass then steers by the price of a bit, which no
decoder needs to know, so that it ends just under the size asked for. Rarely it misses, and goes again.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ArrayLike, Indices, Vector
from ..errors import InputError
from ..progress import OnProgress, report
from ..validation import as_choice, as_count, as_matrix, as_number
from .forecast import Forecast
from .format import range_coder
from .format.codebook import CURRENT, MOST_ATOMS, Codebook, load
from .format.container import COARSEST_STEP, FINEST_STEP, Header, pack
from .format.planes import Plane
from .patches import as_pixels, to_planes
from .search import DEFAULT_EFFORT, DEFAULT_P, PRICE, encode_patches, new_search

TOLERANCE = 0.03
"""A file is at most this much smaller than was asked for, if the image can use the bits."""
CHROMA_STEP = 0.6
"""Relative to the luma's. A chroma sample covers four pixels, so 0.5 would give the best PSNR."""
# Roughly, size ∝ step^−0.9 × price^−0.35.
_STEP_POWER, _PRICE_POWER = 0.9, 0.35
# The shares of the file that remain where the price is reconsidered: more often as the end nears.
_REMAINING = np.concatenate([np.linspace(1, 0.15, 18)[1:], 0.15 * 0.7 ** np.arange(1, 15)])
_TRIAL_RUNS, _TRIAL_LENGTH, _TRIAL_EFFORT = 6, 170, 2
_NO_RESIDUALS = np.zeros((0, 64), np.float32)


def compress(
    pixels: ArrayLike,
    dictionary: str | ArrayLike = "overcomplete",
    *,
    bpp: float,
    p: float = DEFAULT_P,
    effort: int = DEFAULT_EFFORT,
    on_progress: OnProgress = None,
) -> bytes:
    """Return a file of at most `bpp` bits per pixel, or the smallest file if none is that small.

    `pixels` is uint8, H × W or H × W × 3. `dictionary` is "complete", "overcomplete", "dct", or a 64 × n
    matrix of row-major 8×8 atoms, which travels in the file. `p` is FOCUSS's, from 0 to 1. `effort`, from
    0 to 100, is how many changes the encoder tries for each atom that it has chosen.
    """
    pixels = as_pixels(pixels)
    bpp, p = as_number("bpp", bpp, above=0), as_number("p", p, at_least=0, at_most=1)
    effort = as_count("effort", effort, at_least=0, at_most=100)
    header = _header(pixels.shape, dictionary)
    planes = to_planes(pixels)
    # No image can use 64 bits a sample, even with its padding.
    size = int(min(bpp * pixels.shape[0] * pixels.shape[1] / 8, 8 * planes[0].size * 3 + header.overhead))
    job = _Job(planes, header.codebook(), p, effort, size, size - header.overhead, on_progress)
    step, payload = _fit(job)
    return pack(replace(header, steps=_steps(step)), payload)


def _header(shape: tuple[int, ...], dictionary: str | ArrayLike) -> Header:
    if isinstance(dictionary, str):
        base = load(CURRENT[as_choice("dictionary", dictionary, CURRENT)])
        return Header(shape=shape, base=base, own_atoms=np.zeros((0, 64), np.int8), steps=(0, 0))
    atoms = as_matrix("dictionary", dictionary, real=True).T
    if atoms.shape[1] != 64 or len(atoms) > MOST_ATOMS:
        raise InputError(
            f"dictionary must be 64 × n, with an 8×8 atom in each of at most {MOST_ATOMS} columns, "
            f"but its shape is {atoms.T.shape}."
        )
    # The format supplies the flat atom.
    atoms = atoms[np.ptp(atoms, axis=1) > 1e-3 * np.abs(atoms).max(axis=1)]
    if not len(atoms):
        raise InputError(
            "Every atom of the dictionary is flat or zero. It needs at least one with a pattern."
        )
    own = np.rint(127 * (atoms / np.abs(atoms).max(axis=1, keepdims=True))).astype(np.int8)
    # The atoms inherit a released codebook's weights, which suit them best in that codebook's order.
    books = [load(name) for name in CURRENT.values()]
    base = max(books, key=lambda book: _likeness(own, book))
    return Header(
        shape=shape, base=base, own_atoms=own[np.argsort(base.kin(own)[0], kind="stable")], steps=(0, 0)
    )


def _likeness(atoms: np.ndarray, book: Codebook) -> float:
    """Return how closely a codebook's atoms match these, less a penalty for a different number of them."""
    ours, theirs = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (atoms, book.atoms))
    return float(np.abs(ours @ theirs.T).max(axis=1).mean() - abs(math.log(len(ours) / len(theirs))) / 2)


def _steps(step: float) -> tuple[int, int]:
    chroma = step if step >= COARSEST_STEP else max(CHROMA_STEP * step, FINEST_STEP)
    return round(step), round(chroma)


@dataclass(frozen=True, eq=False)
class _Job:
    planes: list[Plane]
    book: Codebook
    p: float
    effort: int
    size: int
    room: int
    """The bytes that are left for the patches."""
    on_progress: OnProgress


class _Pass:
    """One coding of the planes at one step. Patches are numbered through all the planes."""

    def __init__(self, job: _Job, step: float, effort: int) -> None:
        self.job, self.stream = job, range_coder.writer(max(job.room, 0) + job.planes[0].size // 64 + 64)
        self.search, self.steps = new_search(job.book, job.p, effort), _steps(step)
        # A trial skips patches, and then the originals stand in for them.
        self.states = [
            (
                plane.copy(),
                np.zeros((plane.shape[1] // 8 + 1, len(job.book.atoms)), np.int16),
                job.book.model(),
            )
            for plane in job.planes
        ]

    def code(self, start: int, stop: int, price: float) -> float:
        """Code some patches, and return the bytes that they took."""
        before = range_coder.exact_length(self.stream)
        for index, (source, (plane, levels, model)) in enumerate(
            zip(self.job.planes, self.states, strict=True)
        ):
            count = source.size // 64
            patches = (
                source,
                plane,
                levels,
                max(int(start), 0),
                min(int(stop), count),
                self.steps[index > 0],
            )
            if start < count and stop > 0:
                encode_patches(
                    *patches, price, self.job.book.predictor, self.search, model, *self.stream, _NO_RESIDUALS
                )
            start, stop = start - count, stop - count
        return range_coder.exact_length(self.stream) - before


def _fit(job: _Job) -> tuple[float, bytes]:
    """Return the step and the coded patches of the largest file found that fits."""
    patches = sum(plane.size // 64 for plane in job.planes)
    best, goal = None, job.room - 1 - job.room / 1000
    if goal > 0:
        step, cuts, profile = _plan(job, goal)
        finer, coarser = 0.0, math.inf
        for attempt in range(min(max(100_000 // patches, 8), 60)):
            coding = _Pass(job, step, job.effort)
            profile = _steer(
                coding, cuts, profile * goal / profile.sum(), freedom=min(3.0 * (1 + attempt), 12.0)
            )
            length = range_coder.length(coding.stream)
            if length <= job.room and (best is None or length > len(best[1])):
                best = step, range_coder.finish(coding.stream)
            spent_enough = job.room - length <= TOLERANCE * job.size - 1 or length == job.room
            if (
                (spent_enough or round(step) == FINEST_STEP)
                if length <= job.room
                else round(step) == COARSEST_STEP
            ):
                break
            finer, coarser = (step, coarser) if profile.sum() > goal else (finer, step)
            step *= min(max(profile.sum() / goal, 0.1), 10) ** (1 / _STEP_POWER)
            if coarser < 1.01 * finer:
                # Size jumps at this step, or is just ragged. Look again nearby.
                step, finer, coarser = finer * (1 + 0.1 * math.sin(attempt)), 0.0, math.inf
            elif not finer < step < coarser:
                step = math.sqrt(finer * coarser)
            step = min(max(step, FINEST_STEP), COARSEST_STEP)
    if best is None:
        coding = _Pass(job, COARSEST_STEP, 0)
        coding.code(0, patches, 60 * PRICE)
        best = COARSEST_STEP, range_coder.finish(coding.stream)
    return best


def _plan(job: _Job, goal: float) -> tuple[float, Indices, Vector]:
    """Return a step that should give `goal` bytes, where to cut the pass into stretches, and their shares."""
    forecast = Forecast(job.planes, [1, 1 / CHROMA_STEP, 1 / CHROMA_STEP][: len(job.planes)])
    step = forecast.step_for(8 * goal)
    before = np.concatenate([[0], forecast.by_patch(step).cumsum()])
    patches = len(before) - 1
    length = max(_TRIAL_LENGTH, patches // 100)
    starts = np.searchsorted(before, before[-1] * (np.arange(_TRIAL_RUNS) + 0.5) / _TRIAL_RUNS) - length // 2
    runs = [(start, start + length) for start in starts.clip(0, patches - length)]
    trial = _Pass(job, step, min(job.effort, _TRIAL_EFFORT))
    runs = runs if patches > 1.5 * _TRIAL_RUNS * length else [(0, patches)]
    ratio = sum(trial.code(*run, PRICE) for run in runs) / sum(
        before[stop] - before[start] for start, stop in runs
    )
    # Many stretches even where the bits are few, so that progress is reported often.
    places = [
        [0, patches],
        np.searchsorted(before, before[-1] * (1 - _REMAINING)),
        np.arange(0, patches, 4096),
    ]
    cuts = np.unique(np.concatenate(places))
    return forecast.step_for(goal / ratio), cuts, np.diff(before[cuts])


def _steer(coding: _Pass, cuts: Indices, expected: Vector, freedom: float) -> Vector:
    """Code every stretch, at the price that should bring the total to that of `expected`.

    The price stays within a factor `freedom` of the usual. Returns the bytes that each stretch would have
    taken at the usual price.
    """
    goal, spent, natural = expected.sum(), 0.0, np.zeros(len(expected))
    for i in range(len(expected)):
        report(coding.job.on_progress, cuts[i] / cuts[-1], "coding patches")
        trend = (natural.sum() + goal / 2) / (expected[:i].sum() + goal / 2)
        excess = trend * expected[i:].sum() / max(goal - spent, 1e-9)
        # Overshooting costs a whole pass, so the last few patches may pay dearly.
        dearest = freedom * (5 if goal - spent < goal / 100 else 1)
        factor = min(max(excess ** (1 / _PRICE_POWER), 1 / freedom), dearest)
        taken = coding.code(cuts[i], cuts[i + 1], PRICE * factor)
        spent, natural[i] = spent + taken, max(taken, 1e-6) * factor**_PRICE_POWER
    return natural
