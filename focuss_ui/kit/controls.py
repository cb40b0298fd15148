"""Widgets whose value is a setting in the URL. Each takes the setting's name first.

Streamlit's own binding is not used: it puts an option's label in the URL, so that rewording one would break
links, it lets values between a slider's steps through, and it forgets a widget that another section hides.
"""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from . import transcript, url
from .text import listed, signed
from .transcript import ControlState

N = TypeVar("N", int, float)

LARGEST_SEED = 999_999_999


def _bound(
    state: ControlState, value: Any, to_url: Callable[[Any], url.Value] = lambda value: value
) -> dict[str, Any]:
    """Return the arguments that make a widget show `value` and write its changes to the URL."""
    name, key = state.name, url.widget_key(state.name)
    st.session_state[key] = value
    transcript.current().controls[key] = state

    def changed() -> None:
        # A job's poll carries every widget's value. If it set out before a preset's did, they are the old ones.
        if not getattr(get_script_run_ctx(), "fragment_ids_this_run", None):
            url.update(**{name: to_url(st.session_state[key])})

    return {"key": key, "on_change": changed}


def slider(name: str, label: str, low: N, high: N, default: N, *, step: N | None = None, **more: Any) -> N:
    """A slider over whole numbers or, given floats, over multiples of `step` (0.05 unless told)."""
    kind = type(default)
    stride = step or (1 if kind is int else 0.05)
    steps = round((url.number(name, default, low, high) - low) / stride)
    value = kind(min(round(low + steps * stride, 10), high))
    if low < high:
        state = ControlState(name, label, more["format"] % value if "format" in more else signed(value))
        st.slider(label, low, high, step=kind(stride), **_bound(state, value), **more)
    return value


def nearest(name: str, values: Sequence[float], default: float) -> int:
    """Return the index of the value that is nearest to a setting."""
    wanted = url.number(name, default, min(values), max(values))
    return min(range(len(values)), key=lambda index: abs(values[index] - wanted))


def steps(
    name: str, label: str, values: Sequence[N], default: N, *, show: Callable[[N], str] = str, **more: Any
) -> N:
    """A slider over a list of numbers, such as 100, 300, 1000."""
    value = values[nearest(name, values, default)]
    st.select_slider(
        label, values, format_func=show, **_bound(ControlState(name, label, show(value)), value), **more
    )
    return value


def buttons(name: str, label: str, values: Sequence[N], default: N, **more: Any) -> N:
    """A row of buttons over a list of numbers."""
    value = values[nearest(name, values, default)]
    bound = _bound(ControlState(name, label, signed(value)), value)
    st.segmented_control(label, values, format_func="{:g}".format, required=True, **bound, **more)
    return value


def choice(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    *,
    style: Literal["menu", "buttons", "radio"] = "menu",
    **more: Any,
) -> str:
    """One of `options`, which maps each value in the URL to its label."""
    value = url.option(name, options, default)
    widgets: dict[str, Callable[..., Any]] = {
        "menu": st.selectbox,
        "buttons": lambda *args, **kwargs: st.segmented_control(*args, required=True, **kwargs),
        "radio": st.radio,
    }
    state = ControlState(name, label, options[value], value, options if style == "buttons" else {})
    widgets[style](label, list(options), format_func=options.__getitem__, **_bound(state, value), **more)
    return value


def choices(
    name: str, label: str, options: Mapping[str, str], default: Sequence[str], **more: Any
) -> list[str]:
    """Any of `options`, in their order; in the URL, separated by commas. It may be none of them."""
    wanted = url.text(name, ",".join(default)).split(",")
    values = [option for option in options if option in wanted]
    state = ControlState(name, label, listed([options[value] for value in values]) or "none")
    bound = _bound(state, values, lambda picked: ",".join(picked) or "none")
    st.pills(label, list(options), selection_mode="multi", format_func=options.__getitem__, **bound, **more)
    return values


def toggle(name: str, label: str, default: bool = False, **more: Any) -> bool:
    """A switch; in the URL, 0 or 1."""
    value = bool(url.number(name, default))
    st.toggle(label, **_bound(ControlState(name, label, "on" if value else "off"), value), **more)
    return value


def text(name: str, label: str, default: str = "", *, max_chars: int = 200, **more: Any) -> str:
    """A line of text. One that is too long is passed on whole, so that its reader can say so."""
    value = url.text(name, default)
    st.text_input(
        label, max_chars=max_chars, **_bound(ControlState(name, label, value), value[:max_chars]), **more
    )
    return value


def noise() -> int | None:
    """The noise to add, as a signal-to-noise ratio in dB."""
    levels = {"none": "None", "30": "30 dB", "20": "20 dB", "10": "10 dB"}
    level = choice("noise", "Noise, as a signal-to-noise ratio", levels)
    return None if level == "none" else int(level)


def seed(default: int = 0, *, button: str = "New problem") -> int:
    """The seed, beside a button that draws another."""
    value = int(url.number("seed", default, 0, LARGEST_SEED))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.number_input(
            "Seed", 0, LARGEST_SEED, step=1, **_bound(ControlState("seed", "Seed", str(value)), value)
        )
        st.button(button, on_click=lambda: url.update(seed=another_seed(value)))
    return value


def another_seed(current: int) -> int:
    """Return a short seed that differs from the current one."""
    return (current + 1 + secrets.randbelow(9_999)) % 10_000
