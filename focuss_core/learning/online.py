"""Online FOCUSS: a learner that codes small batches from a greedy start, and so is far faster.

It works in three stages. The *search* finds the atoms roughly, from coarse codes. The *refinement* makes
them precise, from codes that reach down to the noise. A last pass codes every signal.
Here signals, atoms and codes are rows.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Matrix, Vector
from ..compiled import kernel
from ..parallel import map_chunks
from ..progress import OnProgress, report
from ..validation import as_choice, as_count, as_number
from .coding import Coder, dense_start_codes
from .result import Snapshot, Step
from .seeding import distinct_atoms, retire_weakest

CHUNK = 512
FORGETTING = 0.5
REVIEW_EVERY = 8
"""Batches between reviews, at which the weakest atoms begin afresh."""
FEWEST_REVIEWS, MOST_REVIEWS = 4, 80
MOST_REFINEMENTS = 60
# The least threshold, and the relative errors at which a fit counts as exact and as nearly so.
FINEST, EXACT, NEARLY_EXACT = 1e-4, 1e-5, 1e-2
# A FOCUSS step from a dense start costs n³, so this bounds the share of the time that second tries take.
MENDING_WORK = 2**25
# The refinement converges linearly, and faster if each move is lengthened by this share.
OVERSHOOT = 0.3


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


@dataclass(frozen=True, kw_only=True, eq=False)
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
        norms = np.sqrt(np.einsum("ij,ij->i", signals, signals))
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
        atoms, coder = self._refine(self._search(start))
        return *self._finish(atoms, coder), self.history

    def _search(self, start: Matrix | None) -> Matrix:
        """Learn with a few spare atoms, which keep trying what the others code worst.

        A spare that proves more useful than another atom takes its place, so no atom stays trapped between
        two true ones.
        """
        n, settings = self.n, self.settings
        atoms = distinct_atoms(self.signals[self._draw(2 * n + 2)], n + max(2, n // 12), self.rng)
        if start is not None:
            atoms[:n] = start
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
        for done in range(1, total + 1):
            batch = self._code(atoms, coder, self._draw(self.batch_size))
            weights = self.weights[batch.chosen]
            new_xx, new_xy = _sums(batch, weights)
            xx, xy = FORGETTING * xx + new_xx, FORGETTING * xy + new_xy
            usage = 0.7 * usage + new_xx.diagonal()
            _update_atoms(atoms, xx, xy)
            cost += np.average(batch.errors + threshold**2 * (batch.codes != 0).sum(axis=1), weights=weights)
            promoted = 0
            if done % REVIEW_EVERY == 0 or done == total:
                order = retire_weakest(atoms, usage, n)
                promoted = int(np.sum(order[:n] >= n))
                atoms, xx, xy, usage = atoms[order], xx[np.ix_(order, order)], xy[order], usage[order]
                batch = replace(batch, codes=batch.codes[:, order])
                worst = np.argsort(-batch.errors * weights)
                atoms[n:] = distinct_atoms(batch.signals[worst], len(atoms) - n, self.rng)
                xx[n:] = xx[:, n:] = xy[n:] = usage[n:] = 0
                if cost < 0.99 * least_cost:
                    least_cost, last_gain = cost, done
                cost = 0.0
            share = done / total if settings.batches else done / (done + 100)
            self._record(atoms, batch, 0.7 * share, "Searching", promoted)
            # The longer the gains took to come, the longer the next may take.
            if not settings.batches and done >= max(2 * last_gain, last_gain + REVIEW_EVERY * FEWEST_REVIEWS):
                break
        return atoms[:n]

    def _refine(self, atoms: Matrix) -> tuple[Matrix, Coder]:
        """Alternate least-squares codes and atoms, while the threshold follows the error down to the noise."""
        coarsest = 0.25 / np.sqrt(self.n_nonzero)
        coder = Coder(n_nonzero=self.n_nonzero, threshold=self.settings.threshold or coarsest, extra=3)
        least_error, stalls = np.inf, 0
        for done in range(1, MOST_REFINEMENTS + 1):
            batch = self._code(atoms, coder, self._draw(4 * self.batch_size))
            typical = float(np.median(batch.errors))
            before = atoms.copy()
            _update_atoms(atoms, *_sums(batch, self._trust(batch, typical)))
            atoms += OVERSHOOT * (atoms - before)
            atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
            self._record(atoms, batch, 0.7 + 0.2 * done / (done + 5), "Refining")
            if self.settings.threshold is None:
                freedom = max(atoms.shape[1] - self.history[-1].diversity, 1)
                coder = replace(coder, threshold=min(max(3 * np.sqrt(typical / freedom), FINEST), coarsest))
            stalls = 0 if typical < 0.98 * least_error else stalls + 1
            least_error = least_error if stalls else typical
            if stalls == 3 or typical < EXACT**2:
                break
        return atoms, coder

    def _finish(self, atoms: Matrix, coder: Coder) -> tuple[Matrix, Matrix]:
        """Code every signal, and let all of them have a last say in the atoms."""
        count, gram = len(self.signals), atoms @ atoms.T
        codes, errors = np.empty((count, self.n)), np.empty(count)

        def finish(chunk: slice) -> tuple[Matrix, Matrix]:
            signals, chosen = self.signals[chunk], np.arange(chunk.start, chunk.stop)
            codes[chunk], errors[chunk] = coder(atoms, gram, signals)
            if self.settings.focuss_steps and coder.threshold < NEARLY_EXACT:
                _mend_codes(atoms, signals, codes[chunk], errors[chunk], coder)
            batch = _Batch(chosen=chosen, signals=signals, codes=codes[chunk], errors=errors[chunk])
            return _sums(batch, self._trust(batch, float(np.median(batch.errors))))

        xx, xy = np.zeros_like(gram), np.zeros_like(atoms)
        for index, (new_xx, new_xy) in enumerate(map_chunks(finish, count, CHUNK, self.workers)):
            xx += new_xx
            xy += new_xy
            report(self.on_progress, 0.9 + 0.1 * index * CHUNK / count, "Coding every signal")
        _update_atoms(atoms, xx, xy)
        everything = _Batch(chosen=np.arange(count), signals=self.signals, codes=codes, errors=errors)
        self._record(atoms, everything, 1.0, "Done")
        codes *= self.scales[:, None]
        return atoms, codes

    def _draw(self, size: int) -> Indices:
        return self.rng.choice(len(self.signals), min(size, len(self.signals)), replace=False)

    def _code(self, atoms: Matrix, coder: Coder, chosen: Indices) -> _Batch:
        signals, gram = self.signals[chosen], atoms @ atoms.T
        parts = map_chunks(lambda chunk: coder(atoms, gram, signals[chunk]), len(chosen), CHUNK, self.workers)
        codes, errors = map(np.concatenate, zip(*parts, strict=True))
        return _Batch(chosen=chosen, signals=signals, codes=codes, errors=errors)

    def _trust(self, batch: _Batch, typical: float) -> Vector:
        """Return weights under which the few wrong codes cannot hold the atoms back from an exact fit."""
        weights = self.weights[batch.chosen]
        if not self.settings.normalize:
            return weights
        limit = 4 * max(typical, EXACT**2)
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


def _mend_codes(atoms: Matrix, signals: Matrix, codes: Matrix, errors: Vector, coder: Coder) -> None:
    """Where most codes are exact, one that is not has taken a wrong atom. Give the worst a second try."""
    worst = np.argsort(-errors)[: MENDING_WORK // len(atoms) ** 3]
    worst = worst[errors[worst] > NEARLY_EXACT**2]
    if len(worst):
        new_codes = dense_start_codes(atoms, signals[worst], coder.n_nonzero, coder.threshold)
        new_errors = np.sum((signals[worst] - new_codes @ atoms) ** 2, axis=1)
        better = new_errors < errors[worst]
        codes[worst[better]], errors[worst[better]] = new_codes[better], new_errors[better]


def _sums(batch: _Batch, weights: Vector) -> tuple[Matrix, Matrix]:
    """Return the weighted sums of x xᵀ and of x yᵀ."""
    roots = np.sqrt(weights)[:, None]
    codes = batch.codes * roots
    return codes.T @ codes, codes.T @ (batch.signals * roots)


@kernel(reorder=True)
def _update_atoms(atoms: Matrix, xx: Matrix, xy: Matrix) -> None:
    """Give each atom in turn the unit vector that minimizes the error, with the others and the codes fixed."""
    n, m = atoms.shape
    pull = np.empty(m)
    for j in range(n):
        for t in range(m):
            pull[t] = xy[j, t]
        for i in range(n):
            share = xx[j, i]
            if i != j and share != 0:
                for t in range(m):
                    pull[t] -= share * atoms[i, t]
        energy = 0.0
        for t in range(m):
            energy += pull[t] * pull[t]
        # An unused atom stays as it is.
        if energy > 1e-200:
            for t in range(m):
                atoms[j, t] = pull[t] / np.sqrt(energy)
