"""Online FOCUSS: a learner that codes small batches from a greedy start, and so is far faster.

It works in three stages. The *search* finds the atoms roughly, from coarse codes. The *refinement* makes
them precise, from codes that reach down to the noise. A last pass codes every signal.
Here signals, atoms and codes are rows.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..kernels.learning import outer_sums, update_atoms
from ..lengths import unit_atoms
from ..parallel import map_chunks
from ..progress import OnProgress, report
from ..validation import as_choice, as_count, as_number
from .atoms import retire_weakest, seed_atoms
from .coding import Coder, dense_start_codes
from .result import Snapshot, Step

CHUNK = 512
FORGETTING = 0.5
REVIEW_EVERY = 8
"""Batches between reviews, at which the weakest atoms begin afresh."""
MOST_REVIEWS = 80
MOST_REFINEMENTS = 60
# The least threshold, and the relative errors at which a fit counts as exact and as nearly so.
FINEST, EXACT, NEARLY_EXACT = 1e-4, 1e-5, 1e-2
# A FOCUSS step from a dense start costs n³, so at most this over n³ of the codes get a second try.
MENDING_WORK = 2**16
# The refinement converges linearly, and faster if each move is lengthened by this share.
OVERSHOOT = 0.3
# Signals are buried if the faintest quarter keep this share of their energy uncoded.
BURIED = 1 / 3
# Among buried signals: the threshold in standard deviations of the noise, and the number of batches.
NOISE_MARGIN, NOISY_BATCHES = 3.3, 80


@dataclass(frozen=True, kw_only=True)
class OnlineSettings:
    """The keywords of the online method. None leaves the choice to the learner."""

    threshold: float | None = None
    """The smallest coefficient worth keeping, as a share of the signal's norm, in every stage."""
    batches: int | None = None
    """The length of the search, which otherwise ends when its cost has stopped falling."""
    batch_size: int | None = None
    p: float = 1.0
    focuss_steps: int = 2
    normalize: bool = True
    """Give all signals an equal say. Without it, the squared error is minimized as it stands, and the
    threshold is a share of the signals' root-mean-square norm."""

    def checked(self) -> "OnlineSettings":
        return replace(
            self,
            threshold=None if self.threshold is None else as_number("threshold", self.threshold, above=0),
            batches=None if self.batches is None else as_count("batches", self.batches),
            batch_size=None if self.batch_size is None else as_count("batch_size", self.batch_size),
            p=as_number("p", self.p, at_least=0, at_most=1),
            focuss_steps=as_count("focuss_steps", self.focuss_steps, at_least=0),
            normalize=as_choice("normalize", self.normalize, (True, False)),
        )


@dataclass(frozen=True, eq=False)
class _Batch:
    chosen: Indices
    signals: Matrix
    codes: Matrix
    errors: Vector


class OnlineLearner:
    """One run on one set of signals, none of them zero, which it scales in place."""

    def __init__(
        self,
        signals: Matrix,
        n: int,
        n_nonzero: int,
        settings: OnlineSettings,
        rng: np.random.Generator,
        workers: int | None,
        on_progress: OnProgress,
    ) -> None:
        norms = np.sqrt(np.vecdot(signals, signals))
        if settings.normalize:
            # A faint signal is mostly noise, which normalizing must not amplify.
            self.scales, self.weights = norms, np.minimum(norms / np.median(norms), 1) ** 2
        else:
            self.scales, self.weights = np.full_like(norms, np.sqrt(np.mean(norms**2))), np.ones_like(norms)
        signals /= self.scales[:, None]
        self.signals, self.n, self.n_nonzero, self.settings = signals, n, n_nonzero, settings
        self.rng, self.workers, self.on_progress = rng, workers, on_progress
        self.batch_size = settings.batch_size or max(256, 2 * n)
        self.history: list[Step] = []

    def run(self, start: Matrix | None) -> tuple[Matrix, Matrix, list[Step]]:
        """Return unit atoms, the signals' codes and the history."""
        atoms = self._search(start)
        noise_std = None if self.settings.threshold else self._burying_noise(atoms)
        if noise_std is None:
            return *self._finish(*self._refine(atoms)), self.history
        self._refine_in_noise(atoms, noise_std)
        return *self._finish(atoms, self._generous_coder(), move_atoms=False), self.history

    def _search(self, start: Matrix | None) -> Matrix:
        """Learn with a few spare atoms, which keep trying what the others code worst.

        A spare that proves more useful than another atom takes its place, so an atom seldom stays trapped between
        two true ones.
        """
        n, settings = self.n, self.settings
        atoms = seed_atoms(self.signals[self._draw(2 * n + 2)], n + max(2, n // 12), self.rng)
        if start is not None:
            # The spares wait for the first review, so that the given atoms have the first try.
            atoms[:n], atoms[n:] = start, 0
        # A coefficient is typically 1/√n_nonzero.
        threshold = settings.threshold or min(0.2, 0.8 / np.sqrt(self.n_nonzero))
        coder = Coder(
            n_nonzero=self.n_nonzero,
            threshold=threshold,
            extra=2,
            focuss_steps=settings.focuss_steps,
            p=settings.p,
        )
        xx, xy, usage = np.zeros((len(atoms),) * 2), np.zeros_like(atoms), np.zeros(len(atoms))
        total = settings.batches or REVIEW_EVERY * MOST_REVIEWS
        cost, least_cost, last_gain = 0.0, np.inf, 0
        # From scratch, small dictionaries dwell longest on plateaus, and there waiting is cheap.
        patience = REVIEW_EVERY * (min(max(300 // n, 3), 10) if start is None else 2)
        for done in range(1, total + 1):
            batch = self._code(atoms, coder, self._draw(self.batch_size))
            weights = self.weights[batch.chosen]
            new_xx, new_xy = outer_sums(batch.codes, batch.signals, weights)
            xx, xy = FORGETTING * xx + new_xx, FORGETTING * xy + new_xy
            usage = 0.7 * usage + new_xx.diagonal()
            update_atoms(atoms, xx, xy)
            cost += weights @ (batch.errors + threshold**2 * (batch.codes != 0).sum(axis=1)) / weights.sum()
            promoted = 0
            if done % REVIEW_EVERY == 0 or done == total:
                order = retire_weakest(atoms, usage, n)
                promoted = int(np.sum(order[:n] >= n))
                atoms, xx, xy, usage = atoms[order], xx[np.ix_(order, order)], xy[order], usage[order]
                batch = replace(batch, codes=batch.codes[:, order])
                worst = np.argsort(-batch.errors * weights)
                atoms[n:] = seed_atoms(batch.signals[worst], len(atoms) - n, self.rng)
                xx[n:] = xx[:, n:] = xy[n:] = usage[n:] = 0
                if cost < 0.99 * least_cost:
                    least_cost, last_gain = cost, done
                cost = 0.0
            share = done / total if settings.batches else done / (done + 100)
            self._record(atoms, batch, 0.7 * share, "Searching", promoted)
            if not settings.batches and done - last_gain >= max(patience, last_gain // 2):
                break
        return atoms[:n]

    def _refine(self, atoms: Matrix) -> tuple[Matrix, Coder]:
        """Alternate least-squares codes and atoms, while the threshold follows the error down to the noise."""
        coarsest = 0.25 / np.sqrt(self.n_nonzero)
        coder = Coder(n_nonzero=self.n_nonzero, threshold=self.settings.threshold or coarsest, extra=3)
        least_error, stalls = np.inf, 0
        for done in range(1, MOST_REFINEMENTS + 1):
            # A stall may be only the batch's sampling noise, which a larger batch has less of.
            size = 4 * self.batch_size * (1 if self.settings.batch_size else 3**stalls)
            batch = self._code(atoms, coder, self._draw(size))
            typical = float(np.median(batch.errors))
            before = atoms.copy()
            update_atoms(atoms, *outer_sums(batch.codes, batch.signals, self._trust(batch)))
            atoms = unit_atoms((atoms + OVERSHOOT * (atoms - before)).T)[0]
            self._record(atoms, batch, 0.7 + 0.2 * done / (done + 5), "Refining")
            if self.settings.threshold is None:
                freedom = max(atoms.shape[1] - self.history[-1].diversity, 1)
                coder = replace(coder, threshold=min(max(3 * np.sqrt(typical / freedom), FINEST), coarsest))
            stalls = 0 if typical < 0.98 * least_error else stalls + 1
            least_error = least_error if stalls else typical
            if stalls == 3 or typical < EXACT**2:
                break
        if self.settings.threshold is None and coder.threshold == coarsest:
            # The signals are not sparse above any noise floor, so the last codes use what they are allowed.
            coder = self._generous_coder()
        return atoms, coder

    def _generous_coder(self) -> Coder:
        threshold = max(1 / (16 * np.sqrt(self.n_nonzero)), NEARLY_EXACT)
        return Coder(n_nonzero=self.n_nonzero, threshold=threshold, extra=3)

    def _burying_noise(self, atoms: Matrix) -> float | None:
        """Return the noise's standard deviation if the faint signals are little else, as in a noisy photo."""
        sample = np.unique(np.linspace(0, len(self.signals) - 1, CHUNK).astype(np.intp))
        batch = self._code(atoms, Coder(n_nonzero=self.n_nonzero, threshold=0.2), sample)
        energies = np.vecdot(batch.signals, batch.signals)
        faint = np.argsort(energies * self.scales[sample] ** 2)[: len(sample) // 4 + 1]
        if np.median(batch.errors[faint] / energies[faint]) < BURIED:
            return None
        freedom = np.maximum(atoms.shape[1] - np.count_nonzero(batch.codes, axis=1), 1)
        return float(np.sqrt(np.median((batch.errors * self.scales[sample] ** 2 / freedom)[faint])))

    def _refine_in_noise(self, atoms: Matrix, noise_std: float) -> None:
        """Move the atoms by codes in units of the noise, which FOCUSS shrinks. So noise alone teaches nothing."""
        coder = Coder(
            n_nonzero=self.n_nonzero,
            threshold=NOISE_MARGIN,
            extra=2,
            focuss_steps=self.settings.focuss_steps,
            p=self.settings.p,
        )
        # So that a few huge signals cannot have all the say, and no square overflows.
        gains = np.minimum(self.scales, min(np.quantile(self.scales, 0.98), 1e12 * noise_std)) / noise_std
        xx, xy = np.zeros((len(atoms),) * 2), np.zeros_like(atoms)
        for done in range(1, NOISY_BATCHES + 1):
            batch = self._code(atoms, coder, self._draw(16 * self.batch_size), gains)
            new_xx, new_xy = outer_sums(batch.codes, batch.signals, np.ones(len(batch.chosen)))
            xx, xy = FORGETTING * xx + new_xx, FORGETTING * xy + new_xy
            update_atoms(atoms, xx, xy)
            self._record(atoms, batch, 0.7 + 0.2 * done / NOISY_BATCHES, "Refining")

    def _finish(self, atoms: Matrix, coder: Coder, move_atoms: bool = True) -> tuple[Matrix, Matrix]:
        """Code every signal, and let all of them have a last say in the atoms."""
        everything = self._code(atoms, coder)
        if self.settings.focuss_steps and coder.threshold < NEARLY_EXACT:
            self._mend(atoms, everything, coder)
        if move_atoms:
            update_atoms(atoms, *outer_sums(everything.codes, self.signals, self._trust(everything)))
        self._record(atoms, everything, 1.0, "Done")
        return atoms, np.multiply(everything.codes, self.scales[:, None], out=everything.codes)

    def _mend(self, atoms: Matrix, batch: _Batch, coder: Coder) -> None:
        """Where most codes are exact, one that is not has taken a wrong atom. Try the worst again."""
        worst = np.argsort(-batch.errors)[: len(batch.errors) * MENDING_WORK // self.n**3]
        worst = worst[batch.errors[worst] > NEARLY_EXACT**2]

        def mend(chunk: slice) -> None:
            chosen = worst[chunk]
            codes = dense_start_codes(atoms, batch.signals[chosen], self.n_nonzero, coder.threshold)
            errors = np.sum((batch.signals[chosen] - codes @ atoms) ** 2, axis=1)
            better = errors < batch.errors[chosen]
            batch.codes[chosen[better]], batch.errors[chosen[better]] = codes[better], errors[better]

        for _ in map_chunks(mend, len(worst), CHUNK // 4, self.workers):
            report(self.on_progress, 1.0, "Mending codes")

    def _draw(self, size: int) -> Indices:
        return self.rng.choice(len(self.signals), min(size, len(self.signals)), replace=False)

    def _code(
        self, atoms: Matrix, coder: Coder, chosen: Indices | None = None, gains: Vector | None = None
    ) -> _Batch:
        """Code the chosen signals, each times its gain, or as the last pass all of them."""
        signals, gram = self.signals if chosen is None else self.signals[chosen], atoms @ atoms.T
        if gains is not None:
            signals = signals * gains[chosen, None]
        count = len(signals)
        codes, errors = np.empty((count, len(atoms))), np.empty(count)

        def code(chunk: slice) -> int:
            errors[chunk] = coder(atoms, gram, signals[chunk], codes[chunk])
            return chunk.stop

        for done in map_chunks(code, count, CHUNK, self.workers):
            if chosen is None:
                report(self.on_progress, 0.9 + 0.1 * done / count, "Coding every signal")
        return _Batch(np.arange(count) if chosen is None else chosen, signals, codes, errors)

    def _trust(self, batch: _Batch) -> Vector:
        """Return weights under which the few wrong codes cannot hold the atoms back from an exact fit."""
        weights = self.weights[batch.chosen]
        if not self.settings.normalize:
            return weights
        limit = 4 * max(np.median(batch.errors), EXACT**2)
        return weights * limit / np.maximum(batch.errors, limit)

    def _record(self, atoms: Matrix, batch: _Batch, fraction: float, note: str, promoted: int = 0) -> None:
        size, before = len(batch.chosen), self.history[-1].passes if self.history else 0.0
        step = Step(
            passes=before + size / len(self.signals),
            error=float(np.sqrt(batch.errors.sum() / np.vdot(batch.signals, batch.signals))),
            diversity=int(np.count_nonzero(batch.codes)) / size,
            restarted=promoted,
        )
        self.history.append(step)
        if self.on_progress is not None:
            snapshot = Snapshot(
                step=step,
                atoms=atoms[: self.n].T.copy(),
                lengths=np.ones(self.n),
                signals=batch.chosen[: Snapshot.SIGNALS],
                codes=batch.codes[: Snapshot.SIGNALS, : self.n].T.copy(),
            )
            report(self.on_progress, fraction, note, snapshot)
