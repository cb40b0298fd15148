"""Choosing a named measure, and the slider for its p."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from focuss_core.experiments.measure_race import Recipe
from focuss_core.measures import diversity_measure

from ...kit import charts, controls, lesson, live, text
from ...kit.figures.film import Film

# From left to right on the slider, and closer together about the thresholds at ½ and 1.
_POSITIVE = (3, 2.5, 2, 1.8, 1.5, 1.25, 1.1, 1, 0.9, 0.8, 0.7, 0.6, 0.55, 0.5, 0.45, 0.4, 0.3, 0.2, 0.1)
_ANY = (*_POSITIVE, 0, -0.25, -0.5, -1)
_NORMS = {"0": "|x| itself", "1": "Shares of |x| (1-normalized)", "2": "Shares of x² (2-normalized)"}


@dataclass(frozen=True)
class Family:
    """A measure's name on the page, the values of its p and of a second power, and its norms."""

    label: str
    powers: tuple[float, ...] = ()
    second_powers: tuple[float, ...] = ()
    norms: str = "012"


FAMILIES = {
    "lp": Family("d_p, the sum of powers", _ANY),
    "signomial": Family("Signomial: two powers, p and q", _ANY, (-0.5, 0.25, 0.5, 0.6, 0.9, 1)),
    "multinomial": Family("Multinomial: products", _POSITIVE, (0.25, 0.5, 0.6, 0.9, 1)),
    "gaussian": Family("Gaussian entropy"),
    "shannon": Family("Shannon entropy"),
    "renyi": Family("Rényi entropy", _POSITIVE),
    "generalized-renyi": Family("Generalized Rényi entropy", _POSITIVE[7:], (0.25, 0.5, 0.6, 0.9), "12"),
    "daroczy": Family("Daróczy entropy", _POSITIVE, norms="12"),
    "quadratic": Family("Quadratic entropy", norms="12"),
    "r-norm": Family("R-norm entropy, with R = p", _POSITIVE, norms="12"),
}


@dataclass(frozen=True)
class Recipes:
    """A recipe for each value of p. A measure without a p has one recipe and no values."""

    recipes: list[Recipe]
    powers: tuple[float, ...] = ()


def sweep(norm_setting: str, default_norm: str) -> Recipes:
    """Show the controls that choose a measure, but for its p."""
    name = controls.choice("measure", "Measure", {key: family.label for key, family in FAMILIES.items()})
    family = FAMILIES[name]
    norms = {key: _NORMS[key] for key in family.norms}
    norm = controls.choice(norm_setting, "Applied to", norms, default_norm if default_norm in norms else None)
    base: Recipe = {"name": name} | ({} if norm == "0" else {"norm": int(norm)})
    if family.second_powers:
        q = controls.steps("q", "Second power, q", family.second_powers, 0.25, show=text.signed)
        return Recipes([base | {"p": [q, p]} for p in family.powers], family.powers)
    return Recipes([base | {"p": p} for p in family.powers] or [base], family.powers)


@dataclass(frozen=True)
class Still:
    """Stands in for the live slider where a measure has no p."""

    index = 0

    def chart(
        self, film: Film, alt: str, *, on_click: Callable[[dict[str, Any]], None] | None = None
    ) -> None:
        charts.show(film.first, alt, on_click=on_click)


def position(chosen: Recipes, captions: Sequence[str], default: float = 0.5) -> live.Slider | Still:
    """Show the live slider for p or, if the measure has no p, only its sentence."""
    if not chosen.powers:
        lesson.verdict(captions[0])
        return Still()
    marks = [mark for mark in (2, 1, 0.5, 0) if mark in chosen.powers]
    return live.slider("p", "p", chosen.powers, default, captions=captions, marks=marks)


def definition(recipe: Recipe) -> str:
    """Return a measure's formula, as a line of Markdown."""
    return f"$$\nd(x) = {diversity_measure(**recipe).formula}\n$$\n"


def code(recipe: Recipe) -> str:
    """Return the Python that makes a measure."""
    keywords = "".join(f", {key}={value!r}" for key, value in recipe.items() if key != "name")
    return f"fc.diversity_measure({recipe['name']!r}{keywords})"
