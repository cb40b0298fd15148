"""A visitor's uploads. They live in that visitor's session and nowhere else, within budgets of bytes."""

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

from ..kit import text, transcript, url
from ..runtime import upload_room, visitors
from ..runtime.cache import digest, size_of
from ..runtime.line import WaitingLine

T = TypeVar("T")

MAX_UPLOAD_MB = 50
VISITOR_BYTES = 150 * 10**6
# Unpacking the largest files takes hundreds of megabytes for a moment, so a class takes turns.
# A large workbook takes a minute, so those wait in a line of their own.
_QUICK_LINE, _SLOW_LINE = WaitingLine(2), WaitingLine(2)
# The keys that several pages show. Any other belongs to the page on which it was uploaded.
_PAGES = {"photo": ("images", "applications")}
_NO_ROOM = (
    "The server has no room for this file: it holds {:,} MB of all visitors' uploads at most. Try a smaller one, "
    "or try again in a few minutes."
)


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
    pages: Sequence[str] = ()
    # A click starts a new run while the last is still reading. It waits for that one, and takes no second place.
    _reading: threading.Lock = field(default_factory=threading.Lock, init=False)
    _has_grown: bool = field(default=False, init=False)

    def remember(self, role: str, choices: Hashable, compute: Callable[[], T]) -> T:
        """Return the result for a role, or raise its `InputError`. Only new choices compute it again."""
        known = self.results.get(role)
        if known is None or known[0] != choices:
            with st.spinner("Reading the file…"), self._reading:
                known = self.results.get(role)
                if known is None or known[0] != choices:
                    del known
                    self.results.pop(role, None)
                    known = self.results[role] = choices, self._in_turn(compute)
                    self._has_grown = True
        # The run that read it may have been ended before it could say so.
        if self._has_grown:
            fits, self._has_grown = _make_room(self), False
            if not fits:
                url.redraw()
        result = known[1]
        if isinstance(result, InputError):
            raise _bare(result)
        return result

    def _in_turn(self, compute: Callable[[], T]) -> T | InputError:
        # Streamlit ends a run that has been overtaken when it next looks at the session, as here.
        held, is_connected = _held(), visitors.connection()
        is_slow = self.data.startswith(b"PK") and len(self.data) > 500_000
        with (_SLOW_LINE if is_slow else _QUICK_LINE).turn():
            if self not in list(held.values()) or (is_connected and not is_connected()):
                st.stop()
            try:
                return compute()
            except InputError as error:
                return _bare(error)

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
        transcript.current().uploads.append(upload.name)
        box = f"app-only-file-{key}-{part}"
        with (row or st).container(key=box, horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown(f"**{text.markdown(upload.name)}** · {_size(len(upload.data))}", width="content")
            st.button(
                "Remove",
                key=f"remove/{slot}",
                icon=":material/close:",
                type="tertiary",
                on_click=_remove,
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
    if file.type == upload_room.REFUSED:
        _refuse(slot)
        return
    _forget(slot)
    name = file.name.strip()[:255] or "unnamed"
    if not 0 < file.size <= MAX_UPLOAD_MB * 2**20:
        fault = f"is over the limit of {MAX_UPLOAD_MB} MB" if file.size else "is empty"
        st.session_state[f"refusal/{slot}"] = f"{name} {fault}."
        return
    pages = _PAGES.get(slot[0], [st.session_state.get("page", "")])
    upload = _held()[slot] = Upload(key=slot[0], serial=serial, name=name, data=file.getvalue(), pages=pages)
    if not _make_room(upload):
        return
    url.lacking_upload().difference_update(pages)
    if stale := url.names() & {url.PRESET, *overrides}:
        url.withdraw(stale)
    else:
        url.update()


def _remove(slot: tuple[str, str]) -> None:
    _forget(slot)
    url.update()


def _refuse(slot: tuple[str, str]) -> None:
    st.session_state[f"refusal/{slot}"] = _NO_ROOM.format(upload_room.TOTAL_BYTES // 10**6)


def _forget(slot: tuple[str, str]) -> None:
    if upload := _held().pop(slot, None):
        prefix = upload.widget("")["key"]
        for name in [name for name in st.session_state if str(name).startswith(prefix)]:
            del st.session_state[name]
        _account()


def _account() -> bool:
    """Tell the URL and the server what the visitor holds. Return whether the server has room for it."""
    url.note_uploads([page for upload in _held().values() for page in upload.pages])
    return st.session_state.setdefault("upload claim", upload_room.RoomClaim()).resize(size_of(_held()))


def _make_room(grown: Upload) -> bool:
    """Drop the visitor's other uploads, the one shown longest ago first, until all fit the visitor's budget.

    If the server has no room even then, drop this one too, and return False.
    """
    for slot, upload in list(_held().items()):
        if upload.key != grown.key and size_of(_held()) > VISITOR_BYTES:
            _forget(slot)
            url.lacking_upload().update(upload.pages)
            st.session_state[f"refusal/{slot}"] = (
                f"{upload.name} was removed to make room for a later upload. Upload it again to use it here."
            )
    if _account():
        return True
    for slot in [slot for slot, upload in _held().items() if upload is grown]:
        _forget(slot)
        _refuse(slot)
        url.lacking_upload().update(grown.pages)
    return False


def _size(count: int) -> str:
    if count < 1000:
        return text.count(count, "byte")
    return f"{count / 1e3:.0f} kB" if count < 10**6 else f"{count / 1e6:.1f} MB"


def show_error(upload: Upload, message: object) -> None:
    """Say what is wrong with a file."""
    st.error(f"**{text.markdown(upload.name)}**: {text.markdown(str(message))}")
