"""Learning the arms of a cloud in two or three dimensions, step by step, beside PCA."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Matrix, Vector
from ..display import Result, Summary
from ..learning import HiddenDictionary, learn_dictionary
from ..learning.scoring import ATOM_TOLERANCE
from ..learning.synthetic import spread_directions, star
from ..lengths import unit_columns
from ..progress import Progress
from ..validation import counted

# CNDL's λ is far above the paper's: with so few dimensions any atoms fit, and only the penalty turns them.
_SETTINGS: dict[str, dict[str, Any]] = {
    "cndl": {"sweeps": 80, "lam_max": 0.07},
    "online": {"batches": 32, "batch_size": 64},
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Swing(Result):
    """The atoms at the start and after each step, and the principal axes of the same cloud."""

    hidden: HiddenDictionary
    atoms: list[Matrix]
    principal_axes: Matrix

    def arms_found(self, atoms: Matrix) -> int:
        """Count the arms that have an atom of their own, with 1 − |cos| < 0.01."""
        from scipy.optimize import linear_sum_assignment

        # Not by `match_atoms`: among so few, its best total can take an atom off its arm for one that has none.
        near = 1 - self._cosines(atoms) < ATOM_TOLERANCE
        return int(near[linear_sum_assignment(near, maximize=True)].sum())

    def degrees_off(self, atoms: Matrix) -> Vector:
        """Return the angle between each arm and its nearest atom."""
        return np.degrees(np.arccos(np.minimum(self._cosines(atoms).max(axis=1), 1)))

    def _cosines(self, atoms: Matrix) -> Matrix:
        return np.abs(unit_columns(self.hidden.atoms).T @ unit_columns(atoms))

    def _summary(self) -> Summary:
        last = self.atoms[-1]
        return Summary(
            f"{self.arms_found(last)} of {counted(last.shape[1], 'arm')} found",
            self._facts("hidden", "atoms", "principal_axes"),
            {"arm": range(last.shape[1]), "degrees off": self.degrees_off(last)},
        )


def swing(
    m: int = 2, arms: int = 3, r: int = 1, *, snr_db: float = 25, method: str = "cndl", seed: int = 0
) -> Swing:
    """Learn a star's arms from a start that is far from them.

    >>> import focuss_core as fc
    >>> run = fc.demos.swing(m=2, arms=3)
    >>> run.arms_found(run.atoms[-1])
    3
    """
    rng = np.random.default_rng(seed)
    hidden = star(m, arms, r=r, snr_db=snr_db, seed=rng)
    starts = [spread_directions(m, arms, rng) for _ in range(6)]
    frames = [min(starts, key=lambda start: np.abs(hidden.atoms.T @ start).max(axis=0).min())]

    def keep(progress: Progress) -> None:
        if progress.partial is not None:
            atoms = progress.partial.atoms
            frames.append(atoms * np.where(np.sum(atoms * frames[-1], axis=0) < 0, -1, 1))

    # CNDL's codes stay uncut, or an atom that is nearest to no arm would never move.
    settings: dict[str, Any] = _SETTINGS[method] | {
        "n_nonzero": m if method == "cndl" else r,
        "method": method,
    }
    learn_dictionary(hidden.Y, arms, start=frames[0], seed=rng, on_progress=keep, **settings)
    return Swing(hidden=hidden, atoms=frames, principal_axes=np.linalg.svd(hidden.Y, full_matrices=False)[0])
