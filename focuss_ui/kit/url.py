"""A page's settings. They live in its URL, and come back when the visitor returns from another page."""

import math
import time
from collections.abc import Collection, Hashable, Mapping
from typing import NoReturn
from urllib.parse import urlencode

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ..runtime.course import PAGES
from . import components

Value = str | float | bool
# The preset that a URL came from, if any.
PRESET = "try"
# In the URL, but no setting: says that the page has an upload, so that a later session can tell that it is gone.
_UPLOAD = "upload"
# For so many seconds, a rerun that carries a withdrawn URL is taken to have set out before the change.
_IN_FLIGHT = 10


def enter(page: str) -> None:
    """Adopt the URL's settings or, on coming back to `page` with none, those that it was left with."""
    # The slot is there on every run, so that nothing below it changes place.
    state, slot = st.session_state, st.container(key="address-slot")
    arriving, just_restored = state.get("page") != page, state.pop("restored", False)
    state["page"] = page
    if _slot() not in state and _UPLOAD in st.query_params and page not in _with_upload():
        lacking_upload().add(page)
    if arriving and st.query_params:
        _ties().clear()
    if not arriving and _is_withdrawn():
        _write(_settings())
    elif st.query_params or not (arriving or just_restored):
        state[_slot()] = _given()
        if (_UPLOAD in st.query_params) != bool(mark(page)):
            _write(_settings())
    elif _query() and not arriving:
        st.query_params.from_dict(_query())
    elif _query():
        # Written from here, they would land in the history under the address of the page that was just left.
        state["restored"] = True
        names = [other.name for other in PAGES]
        data = {"page": page, "others": names, "isFirst": page == names[0], "query": urlencode(_query())}
        with slot:
            components.mount("address", key="address", data=data)


def update(**changes: Value | None) -> None:
    """Change some settings, and drop those given as None. Call it from a callback."""
    # The browser's copy can be a step behind after two quick changes, so the whole URL is written.
    _write({name: value for name, value in {**_settings(), **changes}.items() if value is not None})


def withdraw(dropped: Collection[str]) -> None:
    """Drop settings after an upload, whose own late reruns, or a job's polls, may still carry the old URL."""
    st.session_state["withdrawn"] = _settings(), time.monotonic() + _IN_FLIGHT
    update(**dict.fromkeys(dropped))


def redraw() -> NoReturn:
    """Rerun the whole page from a fragment, whose own copy of the URL can be a step behind."""
    if st.query_params.to_dict() != _query():
        _write(_settings())
    st.rerun()


def assume(name: str, value: str) -> None:
    """Give a setting a value if it has none. It enters the URL with the next change."""
    st.session_state[_slot()] = {name: value, **_settings()}


def tie(owner: Hashable, *tied: str) -> None:
    """Drop settings that describe `owner`, such as a place in a photo, when it changes and they do not."""
    values = [text(name) for name in tied]
    last_owner, last_values = _ties().get(tied, (owner, values))
    if owner != last_owner and values == last_values and any(values):
        update(**dict.fromkeys(tied))
    _ties()[tied] = owner, [text(name) for name in tied]


def names() -> set[str]:
    """Return the names of the settings that have a value."""
    return set(_settings())


def replace(settings: Mapping[str, Value]) -> None:
    """Make these the only settings. Like a link's, they belong together, so `tie` drops none of them."""
    _ties().clear()
    _write(settings)


def note_uploads(pages: Collection[str]) -> None:
    """Say which pages have an upload. Their URLs get a mark that tells nothing of the file."""
    st.session_state["pages with an upload"] = set(pages)


def lacking_upload() -> set[str]:
    """Return the pages that have lost an upload, or were opened with its mark. The caller may change the set."""
    return st.session_state.setdefault("pages lacking an upload", set())


def mark(page: str) -> dict[str, str]:
    """Return what a page's URL holds besides its settings."""
    return {_UPLOAD: "1"} if page in _with_upload() | lacking_upload() else {}


def as_text(value: Value) -> str:
    """Return a setting as it stands in a URL."""
    if isinstance(value, bool):
        return str(int(value))
    return value if isinstance(value, str) else f"{value + 0:.12g}"


def text(name: str, default: str = "") -> str:
    """Return a setting as the visitor gave it."""
    return _settings().get(name, default)


def number(name: str, default: float, low: float = -math.inf, high: float = math.inf) -> float:
    """Return a numeric setting, moved into its range. Anything but a finite number gives the default."""
    try:
        value = float(text(name).replace("−", "-"))
    except ValueError:
        value = default
    return min(max(value if math.isfinite(value) else default, low), high)


def option(name: str, options: Collection[str], default: str | None = None) -> str:
    """Return a setting that is one of `options`. The default is the first."""
    value = text(name)
    return value if value in options else default if default is not None else next(iter(options))


def widget_key(name: str) -> str:
    """Return the key of the widget that shows a setting. Pages may use one name for different things."""
    return f"{st.session_state['page']}.{name}"


def _write(settings: Mapping[str, Value]) -> None:
    st.session_state[_slot()] = {name: as_text(value) for name, value in settings.items()}
    st.query_params.from_dict(_query())


def _given() -> dict[str, str]:
    return {name: value for name, value in st.query_params.to_dict().items() if name != _UPLOAD}


def _query() -> dict[str, str]:
    return _settings() | mark(st.session_state.get("page", ""))


def _with_upload() -> set[str]:
    return st.session_state.get("pages with an upload", set())


def _is_withdrawn() -> bool:
    settings, until = st.session_state.get("withdrawn", (None, 0))
    went_back = getattr(get_script_run_ctx(), "is_history_navigation", False)
    return _given() == settings and time.monotonic() < until and not went_back


def _ties() -> dict[tuple[str, ...], tuple[Hashable, list[str]]]:
    return st.session_state.setdefault(f"ties of {_slot()}", {})


def _slot() -> str:
    return f"settings of {st.session_state.get('page')}"


def _settings() -> dict[str, str]:
    return st.session_state.get(_slot(), {})
