"""What is inside a compressed file: its atoms, their levels, and where its bits go."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Indices, Matrix, Vector
from ...display import Result, Summary
from .format.codebook import Codebook
from .format.container import Header
from .format.decoder import DecodedPlane, parse
from .format.prediction import ATOM_UNIT, GREY, LAYERS, STEP_UNIT, predict


@dataclass(frozen=True, kw_only=True, eq=False)
class BuildUp(Result):
    """One patch, from its guess to its decoded form, the strongest atom first. All in grey levels."""

    atoms: Matrix
    """k × 8 × 8, of unit norm."""
    coefficients: Vector
    stages: Matrix
    """(k + 1) × 8 × 8: the guess from the neighbours, and the patch after each atom."""


@dataclass(frozen=True, eq=False)
class Anatomy(Result):
    """A parsed file. All but `bits` is about its luma plane.

    >>> import focuss_core as fc
    >>> import numpy as np
    >>> waves = np.uint8(128 + 100 * np.sin(np.add.outer(range(32), range(32)) / 3))
    >>> data = fc.compress(waves, bpp=2)
    >>> inside = fc.Anatomy.of(data)
    >>> inside.counts.shape, round(sum(inside.bits.values())) == 8 * len(data)
    ((4, 4), True)
    """

    header: Header
    book: Codebook
    planes: list[DecodedPlane]

    @classmethod
    def of(cls, data: bytes) -> "Anatomy":
        return cls(*parse(data, keep_levels=True))

    @property
    def atoms(self) -> Matrix:
        """64 × n."""
        return self.book.atoms.T / ATOM_UNIT

    @property
    def counts(self) -> Indices:
        """The atoms in each patch, by row and column."""
        luma = self.planes[0]
        return np.count_nonzero(luma.levels, axis=1).reshape(len(luma.samples) // 8, -1)

    @property
    def use(self) -> Vector:
        """For each atom, the share of the patches that use it."""
        return np.mean(self.planes[0].levels != 0, axis=0)

    @property
    def levels(self) -> Indices:
        """The nonzero coefficients, in steps of the quantizer."""
        levels = self.planes[0].levels
        return levels[levels != 0].astype(np.intp)

    @property
    def bits(self) -> dict[str, float]:
        """The file's bits by purpose. They add up to its length."""
        luma, *chroma = self.planes
        return {
            "which atoms": luma.bits - luma.size_bits - luma.sign_bits,
            "sizes": luma.size_bits,
            "signs": luma.sign_bits,
            "colour": sum(plane.bits for plane in chroma),
            "header": 8 * (self.header.overhead + 1),
        }

    def build_up(self, row: int, column: int) -> BuildUp:
        luma, top, left = self.planes[0], 8 * row, 8 * column
        samples = luma.samples.copy()
        predict(samples, top, left, luma.step, self.book.predictor, np.zeros(sum(LAYERS), np.int32))
        lengths = np.linalg.norm(self.atoms, axis=0)
        coefficients = luma.levels[row * (samples.shape[1] // 8) + column] * lengths * luma.step / STEP_UNIT
        order = np.argsort(-np.abs(coefficients), kind="stable")[: np.count_nonzero(coefficients)]
        atoms = (self.atoms[:, order] / lengths[order]).T.reshape(-1, 8, 8)
        parts = [
            samples[None, top : top + 8, left : left + 8] / GREY,
            coefficients[order, None, None] * atoms,
        ]
        return BuildUp(
            atoms=atoms, coefficients=coefficients[order], stages=np.concatenate(parts).cumsum(axis=0)
        )

    def _summary(self) -> Summary:
        (height, width), bits = self.header.shape[:2], self.bits
        return Summary(
            f"{width} × {height} pixels in {sum(bits.values()) / 8:,.0f} bytes, "
            f"with {self.counts.mean():.3g} atoms a patch",
            self._facts("atoms", "counts"),
            {"purpose": list(bits), "bits": [round(part) for part in bits.values()]},
        )
