"""The start page's picture."""

import numpy as np

from focuss_core.demos.missing_samples import Guesses

from ...kit.figures.base import FOCUSS, INK, TRUTH, axis, faded, figure, line, markers, padded, stems
from ...kit.figures.film import Film, film


def curves(guesses: Guesses) -> Film:
    """The guessed signal through the samples, over the hidden one."""
    time = np.arange(len(guesses.signal))
    hidden = line(time, guesses.signal, faded(TRUTH, 0.6), "Hidden signal", width=7)
    dots = markers(guesses.sampled, guesses.signal[guesses.sampled], INK, "All that we know", size=9)
    x, y = axis("Time", padded(time, margin=0.01)), axis("Signal", padded(guesses.signal, guesses.signals))
    return film(
        [
            figure([hidden, line(time, guess, FOCUSS, "Our guess"), dots], x=x, y=y)
            for guess in guesses.signals
        ]
    )


def recipes(guesses: Guesses) -> Film:
    """How much of each tone the guess uses, beside the tones that are there."""
    tones, present = np.arange(1, len(guesses.recipe) + 1), np.flatnonzero(guesses.recipe)
    hidden = markers(
        tones[present], guesses.recipe[present], TRUTH, "Hidden tones", size=15, symbol="circle-open"
    )
    x = axis("Tone, low to high", padded(tones, margin=0.03))
    y = axis("Amount", padded(guesses.recipe, guesses.recipes))
    return film(
        [
            figure([hidden, *stems(tones, guess, FOCUSS, "Our guess", size=6)], x=x, y=y)
            for guess in guesses.recipes
        ]
    )
