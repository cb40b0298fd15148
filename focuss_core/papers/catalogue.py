"""The papers and their experiments."""

import importlib
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError
from .findings import Experiment


@dataclass(frozen=True)
class Paper:
    """`modules` are those of this package whose `EXPERIMENTS` rerun the paper."""

    key: str
    citation: str
    modules: tuple[str, ...]

    def experiments(self) -> Iterator[Experiment]:
        for module in self.modules:
            yield from importlib.import_module(f"{__package__}.{module}").EXPERIMENTS


AFFINE_SCALING = Paper(
    "1999",
    "Rao and Kreutz-Delgado, “An affine scaling methodology for best basis selection”, 1999.",
    ("affine_scaling.claims",),
)
# It has the 1999 paper's derivation, and no experiments of its own.
SHORT_VERSION = (
    "Rao and Kreutz-Delgado, “Deriving algorithms for computing sparse solutions to linear inverse "
    "problems”, 1997."
)
MAJORIZATION = Paper(
    "1997",
    "Kreutz-Delgado and Rao, “A general approach to sparse basis selection: majorization, concavity, and "
    "affine scaling”, 1997.",
    ("majorization.claims",),
)
SUBSETS = Paper(
    "subsets",
    "Rao, Engan, Cotter, Palmer and Kreutz-Delgado, “Subset selection in noise based on diversity measure "
    "minimization”, 2003.",
    ("subsets.claims",),
)
DICTIONARIES = Paper(
    "dictionaries",
    "Kreutz-Delgado, Murray, Rao, Engan, Lee and Sejnowski, “Dictionary learning algorithms for sparse "
    "representation”, 2003.",
    ("dictionaries.claims", "dictionaries.images"),
)
PAPERS = (AFFINE_SCALING, MAJORIZATION, SUBSETS, DICTIONARIES)


def experiments() -> Iterator[Experiment]:
    """Yield every experiment, paper by paper."""
    for paper in PAPERS:
        yield from paper.experiments()


def find(key: str) -> Experiment:
    """Return the experiment with this key."""
    for experiment in experiments():
        if experiment.key == key:
            return experiment
    raise InputError(
        f"No experiment is called {key!r}. There are: {', '.join(e.key for e in experiments())}."
    )
