"""What a run of a page sent to the browser. A copy that needs no server is made from this, and from nothing else."""

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.proto.Delta_pb2 import Delta
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state.common import user_key_from_element_id

Place = tuple[int, ...]
"""An element's position in each of its containers, from the outermost."""
MAIN: Place = (0,)
SIDEBAR: Place = (1,)
WANTED = "transcript"
"""A session that has this key is given each run's transcript under it."""

_current: ContextVar["Transcript | None"] = ContextVar("transcript", default=None)


@dataclass(frozen=True)
class ControlState:
    """A setting as its control showed it. A row of buttons also has `options`, a label for each value in the URL."""

    name: str
    label: str
    shown: str
    value: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Transcript:
    """Streamlit's own messages, and the little that they leave unsaid."""

    deltas: dict[Place, Delta] = field(default_factory=dict)
    images: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    """The type and the bytes behind each address of an `st.image` that is on the server."""
    controls: dict[str, ControlState] = field(default_factory=dict)
    """By their widgets' keys."""
    uploads: list[str] = field(default_factory=list)
    """The names of the visitor's files that the results come from."""
    reading: str = ""
    """How an upload became A and b, in Markdown. A copy leaves out the frame that says so."""
    is_live: bool = False
    """Whether it has a live slider or a wipe, which work without the engine."""

    def elements(
        self, kind: str, root: Place = (), *, within: str = "", omit: tuple[str, ...] = ()
    ) -> list[Any]:
        """Return the messages of one kind of element, such as "progress", in the page's order.

        `within` and `omit` choose among them by how the keys of their containers start.
        """
        found = []
        for place, delta in sorted(self.deltas.items()):
            if delta.new_element.WhichOneof("type") == kind and place[: len(root)] == root:
                around = (self.deltas.get(place[:depth], Delta()) for depth in range(len(place)))
                keys = [key_of(container.add_block) for container in around]
                if any(key.startswith(within) for key in keys) and not any(
                    key.startswith(omit) for key in keys
                ):
                    found.append(getattr(delta.new_element, kind))
        return found

    def control_of(self, widget: Any) -> ControlState | None:
        return self.controls.get(key_of(widget))

    def hear(self, message: ForwardMsg) -> None:
        if message.delta.WhichOneof("type") in ("new_element", "add_block"):
            self.deltas[tuple(message.metadata.delta_path)] = message.delta
        for image in message.delta.new_element.imgs.imgs:
            if not image.url.startswith("data:"):
                storage: Any = runtime.get_instance().media_file_mgr._storage
                file = storage.get_file(image.url.rpartition("/")[2])
                self.images[image.url] = file.mimetype, file.content


def key_of(message: Any) -> str:
    """Return the key that a container or an element was given, if any."""
    identity = getattr(message, "id", "")
    return (identity and user_key_from_element_id(identity)) or ""


def current() -> Transcript:
    """Return the transcript that is being taken or, if none is, one that nobody will read."""
    return _current.get() or Transcript()


@contextlib.contextmanager
def taking() -> Iterator[Transcript]:
    """Note what is drawn inside this."""
    context: Any = get_script_run_ctx()
    if context is None:  # Python runs the page's script alone, and nothing is sent.
        yield Transcript()
        return
    transcript, send = Transcript(), context.enqueue

    def note_and_send(message: ForwardMsg) -> None:
        transcript.hear(message)
        send(message)

    context.enqueue, token = note_and_send, _current.set(transcript)
    try:
        yield transcript
    finally:
        del context.enqueue
        _current.reset(token)
    if WANTED in st.session_state:
        st.session_state[WANTED] = transcript
