"""Compressing an image to a given size.

A trial on a few rows sets the quantizer's step. The real pass then steers by the price of a bit, which no
decoder needs to know, so that it ends just under the size asked for. Rarely it misses, and goes again.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...arrays import ArrayLike, Indices, Vector
from ...errors import InputError
from ...lengths import unit_columns
from ...progress import OnProgress, report
from ...validation import as_choice, as_count, as_number
from ..patches import as_patch_atoms, as_pixels
from .colour import to_planes
from .forecast import Forecast
from .format import range_coder
from .format.codebook import CURRENT, MOST_ATOMS, Codebook, load
from .format.container import COARSEST_STEP, FINEST_STEP, FULL_SMOOTHING, Header, pack
from .format.planes import Plane
from .format.prediction import STEP_UNIT
from .search import DEFAULT_EFFORT, DEFAULT_P, PRICE, encode_patches, new_search

TOLERANCE = 0.03
"""A file is at most this much smaller than was asked for, if the image can use the bits."""
CHROMA_STEP = 0.6
"""Relative to the luma's. A chroma sample covers four pixels, so 0.5 would give the best PSNR."""
# Roughly, size ∝ step^−0.9 × price^−0.3. A price below the usual has less effect.
_STEP_POWER, _DEARER_POWER, _CHEAPER_POWER = 0.9, 0.3, 0.18
# The shares of the file that remain where the price is reconsidered: more often as the end nears.
_REMAINING = np.concatenate([np.linspace(1, 0.15, 18)[1:], 0.15 * 0.7 ** np.arange(1, 15)])
# A pass aims this far under the size.
_RESERVE = 0.004
_TRIAL_RUNS, _TRIAL_LENGTH, _TRIAL_EFFORT = 6, 170, 2
_SMOOTHING = round(0.92 * FULL_SMOOTHING)
# At this step a level of the flat atom is half a grey level.
_MEAN_STEP = 4 * STEP_UNIT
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

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> data = fc.compress(waves, bpp=2)
    >>> 0 < len(data) <= 2 * waves.size / 8
    True
    """
    pixels = as_pixels(pixels)
    bpp, p = as_number("bpp", bpp, above=0), as_number("p", p, at_least=0, at_most=1)
    effort = as_count("effort", effort, at_least=0, at_most=100)
    base, own = _choose_codebook(dictionary)
    header = Header(shape=pixels.shape, base=base, own_atoms=own, steps=(0, 0), smoothing=_SMOOTHING)
    planes = to_planes(pixels)
    # No image can use 64 bits a sample, even with its padding.
    size = int(min(bpp * pixels.shape[0] * pixels.shape[1] / 8, 8 * planes[0].size * 3 + header.overhead))
    job = _Job(planes, header.codebook(), p, effort, size, size - header.overhead, on_progress)
    step, payload = _fit(job)
    return pack(replace(header, steps=_steps(step)), payload)


def _choose_codebook(dictionary: str | ArrayLike) -> tuple[Codebook, NDArray[np.int8]]:
    """Return the released codebook that the file will name, and any atoms that it will carry."""
    if isinstance(dictionary, str):
        return load(CURRENT[as_choice("dictionary", dictionary, CURRENT)]), np.zeros((0, 64), np.int8)
    atoms = as_patch_atoms(dictionary, MOST_ATOMS).T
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
    return base, own[np.argsort(base.kin(own)[0], kind="stable")]


def _likeness(atoms: NDArray[np.int8], book: Codebook) -> float:
    """Return how closely a codebook's atoms match these, less a penalty for a different number of them."""
    ours, theirs = (unit_columns(rows.T.astype(float)) for rows in (atoms, book.atoms))
    return float(np.abs(ours.T @ theirs).max(axis=1).mean() - abs(math.log(len(atoms) / len(book.atoms))) / 2)


def _steps(step: float) -> tuple[int, int]:
    return round(step), round(max(CHROMA_STEP * step, FINEST_STEP))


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

    @property
    def patches(self) -> int:
        return sum(plane.size // 64 for plane in self.planes)


class _Pass:
    """One coding of the planes at one step. Patches are numbered through all the planes."""

    def __init__(self, job: _Job, step: float, effort: int) -> None:
        self.job, self.stream = job, range_coder.writer(job.room)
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
    best, goal = None, (job.room - 1) * (1 - _RESERVE)
    if job.room > _most_for_means(job) or job.room > len(_means_only(job)[1]):
        step, cuts, profile = _plan(job, goal)
        steps = _StepSearch()
        for attempt in range(min(max(100_000 // job.patches, 8), 60)):
            coding = _Pass(job, step, job.effort)
            profile = _steer(coding, cuts, profile * goal / profile.sum(), freedom=min(3 + 3 * attempt, 12))
            if coding.search.overflows[0] and step < _MEAN_STEP:
                # So fine a step makes the image worse, as the dictionary is too ill-conditioned for it.
                steps = _StepSearch(finest=2 * round(step))
                step = steps.finest
                continue
            spare, excess = job.room - range_coder.length(coding.stream), profile.sum() / goal
            # While passes are cheap, insist on a close landing that took little steering.
            fussy = attempt < 3 and job.patches * (attempt + 1) < 3000
            close = spare <= max((TOLERANCE / 4 if fussy else TOLERANCE) * job.size - 1, 0)
            steady = abs(math.log(excess)) < (0.1 if fussy else 0.2 * (1 + attempt))
            at_end = round(step) == (steps.finest if spare >= 0 else COARSEST_STEP)
            if spare >= 0 and (best is None or (close and steady) or job.room - spare > len(best[1])):
                best = step, range_coder.finish(coding.stream)
            if at_end or (spare >= 0 and close and steady):
                break
            step = steps.after(step, excess, attempt)
    return best or _means_only(job)


def _most_for_means(job: _Job) -> int:
    """Return a generous bound on the bytes of `_means_only`."""
    return 500 + job.patches // 32


def _means_only(job: _Job) -> tuple[float, bytes]:
    """Return the step and the coded patches of the smallest file, which holds the image's mean colour."""
    flat = [np.full_like(plane, round(plane.mean())) for plane in job.planes]
    coding = _Pass(replace(job, planes=flat, room=_most_for_means(job)), _MEAN_STEP, 0)
    coding.code(0, job.patches, PRICE)
    return _MEAN_STEP, range_coder.finish(coding.stream)


@dataclass
class _StepSearch:
    """Follows the usual power law, within a bracket of the steps that have been tried."""

    finest: float = FINEST_STEP
    finer: float = 0.0
    coarser: float = math.inf

    def after(self, step: float, excess: float, attempt: int) -> float:
        """Return the step to try after one whose file was `excess` times the goal."""
        if excess > 1:
            self.finer = step
        else:
            self.coarser = step
        step *= min(max(excess, 0.1), 10) ** (1 / _STEP_POWER)
        if self.coarser < 1.01 * self.finer:
            # The size jumps here, or is just ragged. Look again nearby.
            step, self.finer, self.coarser = self.finer * (1 + 0.1 * math.sin(attempt)), 0.0, math.inf
        elif not self.finer <= step <= self.coarser:
            step = math.sqrt(self.finer * self.coarser)
        return min(max(step, self.finest), COARSEST_STEP)


def _plan(job: _Job, goal: float) -> tuple[float, Indices, Vector]:
    """Return a step that should give `goal` bytes, where to cut the pass into stretches, and their shares."""
    forecast = Forecast(job.planes, [1, 1 / CHROMA_STEP, 1 / CHROMA_STEP][: len(job.planes)])
    step = forecast.step_for(8 * goal)
    before = np.concatenate([[0], forecast.by_patch(step).cumsum()])
    # There are stretches even where the bits are few, so that progress is reported often.
    places = [np.arange(0, job.patches, 4096), np.searchsorted(before, before[-1] * (1 - _REMAINING))]
    cuts = np.unique(np.concatenate([*places, [job.patches]]))
    trial, length = _Pass(job, step, min(job.effort, _TRIAL_EFFORT)), max(_TRIAL_LENGTH, job.patches // 100)
    if job.patches < 1.5 * _TRIAL_RUNS * length:
        profile = np.array([max(trial.code(start, stop, PRICE), 1e-6) for start, stop in pairwise(cuts)])
        return forecast.step_for(goal * before[-1] / profile.sum()), cuts, profile
    middles = np.searchsorted(before, before[-1] * (np.arange(_TRIAL_RUNS) + 0.5) / _TRIAL_RUNS)
    starts = (middles - length // 2).clip(0, job.patches - length)
    taken = [trial.code(start, start + length, PRICE) for start in starts]
    # The forecast's error depends on the content, so each run corrects the part of the image around it.
    ratios = np.maximum(taken, 1e-6) / (before[starts + length] - before[starts])
    profile = np.diff(before[cuts]) * np.interp((cuts[:-1] + cuts[1:]) / 2, starts + length / 2, ratios)
    return forecast.step_for(goal * before[-1] / profile.sum()), cuts, profile


def _steer(coding: _Pass, cuts: Indices, expected: Vector, freedom: float) -> Vector:
    """Code every stretch, at the price that should bring the total to that of `expected`.

    The price stays within a factor `freedom` of the usual. Returns the bytes that each stretch would have
    taken at the usual price.
    """
    goal, spent, natural = expected.sum(), 0.0, np.zeros(len(expected))
    for i in range(len(expected)):
        report(coding.job.on_progress, cuts[i] / cuts[-1], "coding patches")
        # What the first stretches took says little about the rest, so the trend starts from 1.
        trend = (natural.sum() + goal) / (expected[:i].sum() + goal)
        needed = trend * expected[i:].sum()
        # Near the end, an excess comes out of the reserve before it raises the price.
        left = goal - spent + min(max(needed + spent - goal, 0), 0.8 * _RESERVE * goal * (spent / goal) ** 20)
        excess = needed / max(left, 1e-9)
        power = _DEARER_POWER if excess > 1 else _CHEAPER_POWER
        # Overshooting costs a whole pass, so the last few patches may pay dearly.
        dearest = freedom * (5 if goal - spent < goal / 100 else 1)
        factor = min(max(excess ** (1 / power), 1 / freedom), dearest)
        taken = coding.code(cuts[i], cuts[i + 1], PRICE * factor)
        spent, natural[i] = spent + taken, max(taken, 1e-6) * factor**power
    return natural
