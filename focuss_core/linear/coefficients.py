"""What a solver's result and a subset have in common: coefficients for A's columns, under their names."""

from collections.abc import Hashable
from typing import Any

from ..arrays import Indices, Vector
from ..display import Result, Summary
from ..errors import InputError
from ..labels import Labels
from ..lengths import root_mean_square, support_of


class Coefficients(Result):
    """An x with few nonzeros, for which Ax is near b. Each subclass has these fields, in its own order."""

    x: Vector
    message: str
    columns: Labels | None

    @property
    def support(self) -> Indices:
        """The nonzero entries of x or, for snapshots, its nonzero rows."""
        return support_of(self.x)

    @property
    def support_names(self) -> Labels:
        """The names of the columns in `support` or, if A had none, their indices."""
        return [place if self.columns is None else self.columns[place] for place in self.support.tolist()]

    @property
    def coefficients(self) -> dict[Hashable, Any]:
        """The nonzero entries of x, under `support_names`."""
        names = self.support_names
        if len(set(names)) < len(names):
            raise InputError("Some of these columns share a name. Use support_names and x[support].")
        return dict(zip(names, self.x[self.support].tolist(), strict=True))

    def _summary_with(self, *facts: str) -> Summary:
        """Return the message, these attributes, and a row for each column in the support."""
        values = self.x[self.support]
        table: dict[str, Any] = {"index": self.support}
        if self.columns is not None:
            table["column"] = list(map(str, self.support_names))
        table |= {"x": values} if values.ndim == 1 else {"RMS of x's row": root_mean_square(values)}
        return Summary(self.message, self._facts(*facts), table)
