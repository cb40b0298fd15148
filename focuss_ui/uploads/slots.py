"""A visitor's uploads. They live in that visitor's session and nowhere else, within a budget of bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile

from focuss_core.errors import InputError

from ..kit import text, url
from ..runtime.cache import digest, size_of

T = TypeVar("T")

MAX_UPLOAD_MB = 50
VISITOR_BYTES = 150 * 10**6
# Unpacking the largest files takes hundreds of megabytes for a moment, so a class takes turns.
# A large workbook takes a minute, so those wait in a line of their own.
_QUICK_LINE, _SLOW_LINE = threading.BoundedSemaphore(2), threading.BoundedSemaphore(2)


@dataclass(frozen=True, kw_only=True)
class File:
    """An upload's bytes."""

    data: bytes
    name: str
    digest: str


@dataclass(kw_only=True, eq=False)
class Upload:
    """A file, and what has been worked out from it."""

    key: str
    serial: int
    name: str
    data: bytes
    results: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def remember(self, role: str, choices: Hashable, compute: Callable[[], T]) -> T:
        """Return the result for a role, or raise its `InputError`. Only new choices compute it again."""
        known = self.results.get(role)
        if known is None or known[0] != choices:
            self.results.pop(role, None)
            is_slow = self.data.startswith(b"PK") and len(self.data) > 500_000
            with st.spinner("Reading the file…"), _SLOW_LINE if is_slow else _QUICK_LINE:
                try:
                    known = choices, compute()
                except InputError as error:
                    known = choices, _bare(error)
                self.results[role] = known
            _make_room(self.key)
        result = known[1]
        if isinstance(result, InputError):
            raise _bare(result)
        return result

    def widget(self, *name: object) -> dict[str, Any]:
        """Return the arguments for a widget that keeps its value for as long as this upload lasts."""
        return {"key": "/".join(map(str, ["upload", self.serial, *name])), "persist_state": "session"}


def _bare(error: InputError) -> InputError:
    """Return a copy without the traceback, which would keep the reader's memory alive."""
    return type(error)(*error.args)


def _held() -> OrderedDict[tuple[str, str], Upload]:
    """Return the visitor's uploads by key and part, the one shown longest ago first."""
    return st.session_state.setdefault("uploads", OrderedDict())


def has(key: str) -> bool:
    """Return whether the visitor holds an upload under the key."""
    return any(upload.key == key for upload in _held().values())


def raw(key: str, label: str, *, types: Sequence[str] | None = None) -> File | None:
    """A file of any kind, unread."""
    upload = drop_zone(key, label, types=types)
    if upload is None:
        return None
    return upload.remember(
        "raw", None, lambda: File(data=upload.data, name=upload.name, digest=digest(upload.data))
    )


def drop_zone(
    key: str,
    label: str,
    *,
    part: str = "",
    types: Sequence[str] | None = None,
    help: str | None = None,
    place: DeltaGenerator | None = None,
    overrides: Sequence[str] = (),
    slim: bool = False,
) -> Upload | None:
    """Draw an uploader, here or in `place`, and the file that it last took.

    A new file replaces the old one, and drops the preset and the settings that it `overrides`.
    A `slim` uploader shrinks to one line once there is a file under its key.
    """
    slot = key, part
    row = None
    if slim and has(key):
        place = row = st.container(horizontal=True, vertical_alignment="bottom", key=f"slim-row-{key}-{part}")
    # Streamlit's uploader forgets its file on another page. So the file is taken from it, and a new key empties it.
    widget = f"drop/{key}/{part}/{st.session_state.get(f'drops/{slot}', 0)}"
    (place or st).file_uploader(
        label,
        types,
        key=widget,
        help=help,
        max_upload_size=MAX_UPLOAD_MB,
        on_change=_take,
        args=(slot, widget, overrides),
    )
    if refusal := st.session_state.pop(f"refusal/{slot}", None):
        (st if row else place or st).error(text.markdown(refusal))
    held = _held()
    upload = held.get(slot)
    if upload is not None:
        held.move_to_end(slot)
        with (row or st).container(horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown(f"**{text.markdown(upload.name)}** · {_size(len(upload.data))}", width="content")
            st.button(
                "Remove",
                key=f"remove/{slot}",
                icon=":material/close:",
                type="tertiary",
                on_click=_forget,
                args=(slot,),
            )
    return upload


def _take(slot: tuple[str, str], widget: str, overrides: Sequence[str]) -> None:
    file = st.session_state.get(widget)
    if not isinstance(file, UploadedFile):
        return
    serial = st.session_state["upload serial"] = st.session_state.get("upload serial", 0) + 1
    st.session_state[f"drops/{slot}"] = serial
    # Otherwise Streamlit keeps every file that was ever dropped, until the session ends.
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
    _forget(slot)
    name = file.name.strip()[:255] or "unnamed"
    if not 0 < file.size <= MAX_UPLOAD_MB * 2**20:
        fault = f"is over the limit of {MAX_UPLOAD_MB} MB" if file.size else "is empty"
        st.session_state[f"refusal/{slot}"] = f"{name} {fault}."
        return
    _held()[slot] = Upload(key=slot[0], serial=serial, name=name, data=file.getvalue())
    _make_room(slot[0])
    if stale := url.names() & {url.PRESET, *overrides}:
        url.withdraw(stale)


def _forget(slot: tuple[str, str]) -> None:
    if upload := _held().pop(slot, None):
        prefix = upload.widget("")["key"]
        for name in [name for name in st.session_state if str(name).startswith(prefix)]:
            del st.session_state[name]


def _make_room(key: str) -> None:
    """Drop the visitor's other uploads, the one shown longest ago first, until all fit the budget."""
    for slot, upload in list(_held().items()):
        if upload.key != key and size_of(_held()) > VISITOR_BYTES:
            _forget(slot)
            st.session_state[f"refusal/{slot}"] = (
                f"{upload.name} was removed to make room for a later upload. Upload it again to use it here."
            )


def _size(count: int) -> str:
    if count < 1000:
        return text.count(count, "byte")
    return f"{count / 1e3:.0f} kB" if count < 10**6 else f"{count / 1e6:.1f} MB"


def show_error(upload: Upload, message: object) -> None:
    """Say what is wrong with a file."""
    st.error(f"**{text.markdown(upload.name)}**: {text.markdown(str(message))}")
