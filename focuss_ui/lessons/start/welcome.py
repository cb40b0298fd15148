"""Sparsity in one live picture, and the way through the course."""

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.demos.missing_samples import TONES, Guesses, fill_in

from ...kit import controls, layout, lesson, live, onward
from ...kit.figures.film import Film
from ...runtime.cache import cached
from ...runtime.course import PAGES
from . import figures, words
from .glossary import GLOSSARY

# A tone counts as used above this share of the strongest.
_AUDIBLE = 0.01
_MOST_DOTS = 40


def show() -> None:
    layout.lede(
        f"A hidden signal is a mix of a few tones out of {TONES}, and all that we know of it is the dots. "
        "Countless curves pass through them. **FOCUSS** looks for the one made of the fewest tones: at each step, "
        "strong tones grow and weak ones fade. Press **Play**, or drag the slider."
    )
    picture = st.container()
    dots, hidden, draw = st.columns(3, gap="medium", vertical_alignment="bottom")
    with dots:
        samples = controls.slider("dots", "Dots that we know", 4, _MOST_DOTS, 18)
    with hidden:
        tones = controls.slider("tones", "Hidden tones", 1, 12, 3)
    with draw:
        seed = controls.seed(button="New signal")
    curves, recipes, captions = _picture(samples, tones, seed)
    with picture:
        step = live.slider(
            "step",
            "Step",
            range(len(captions)),
            len(captions) - 1,
            captions=captions,
            run=(samples, tones, seed),
        )
        left, right = st.columns([3, 2])
        with left:
            step.chart(curves, "The guessed curve through the known dots, over the hidden signal")
        with right:
            step.chart(recipes, "The tones of the guess, beside the hidden ones")
    _course()
    lesson.take_away("signal", lambda: _table(samples, tones, seed), _snippet(samples, tones, seed))


def _table(samples: int, tones: int, seed: int) -> pd.DataFrame:
    guesses = fill_in(samples, tones, seed=seed, steps=None)
    time = np.arange(len(guesses.signal))
    known = np.isin(time, guesses.sampled)
    return pd.DataFrame(
        {"time": time, "hidden": guesses.signal, "known": known, "guess": guesses.signals[-1]}
    )


def _snippet(samples: int, tones: int, seed: int) -> str:
    return f"""
import focuss_core as fc

guesses = fc.demos.fill_in(samples={samples}, tones={tones}, seed={seed}, steps=None)
print(guesses.errors.round(3))  # the relative error at each step
"""


@cached
def _picture(samples: int, tones: int, seed: int) -> tuple[Film, Film, list[str]]:
    guesses = fill_in(samples, tones, seed=seed, steps=None)
    captions = [_caption(guesses, step) for step in range(len(guesses.recipes))]
    return figures.curves(guesses), figures.recipes(guesses), captions


def _caption(guesses: Guesses, step: int) -> str:
    amounts = np.abs(guesses.recipes[step])
    return words.guess(
        dots=len(guesses.sampled),
        tones=int(np.sum(amounts > _AUDIBLE * amounts.max())),
        error=float(guesses.errors[step]),
        is_last=step == len(guesses.recipes) - 1,
        can_add_dots=len(guesses.sampled) < _MOST_DOTS,
    )


def _course() -> None:
    first, *rest = PAGES[1:]
    ways = [onward.Way(first.name, f"Begin the course: 1. **{first.title}** →", first.lesson)]
    ways += [onward.Way(page.name, f"{n}. **{page.title}** →", page.lesson) for n, page in enumerate(rest, 2)]
    onward.cards("course", ways)
    st.header("Why it matters", anchor=False)
    st.markdown(
        "Most real signals are *sparse*: in the right vocabulary, a few words describe them. Knowing that, you "
        "can locate activity in the brain from a few sensors on the scalp, tell apart sources that an antenna "
        "blurs into one, or store a photo in a small file. This course shows how, as Rao, Kreutz-Delgado and "
        "their colleagues worked it out in five papers from 1997 to 2003."
    )
    with st.expander("Glossary"):
        st.markdown("\n".join(f"- **{term}.** {meaning}" for term, meaning in GLOSSARY.items()))
