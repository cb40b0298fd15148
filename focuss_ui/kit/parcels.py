"""Bulky data for a browser component, packed once so that a rerun has only to pass it on."""

import json
import zlib
from typing import Any

import streamlit as st

from . import components


def pack(name: str, data: dict[str, Any], *, is_text: bool = False) -> bytes:
    """Return `data`, in which any value may be bytes, as frontend/parcel.js reads it. A job can call this.

    A line of JSON comes first. In place of bytes it has where they lie in the rest.
    """
    tail = bytearray()

    def move_to_tail(value: bytes) -> dict[str, list[int]]:
        tail.extend(value)
        return {"span": [len(tail) - len(value), len(tail)]}

    head = json.dumps({"name": name, **data}, default=move_to_tail).encode()
    # Arrays of numbers have few repeats, so looking for more than runs would only take longer.
    packer = zlib.compressobj(strategy=zlib.Z_DEFAULT_STRATEGY if is_text else zlib.Z_RLE)
    return packer.compress(head + b"\n" + tail) + packer.flush()


def send(name: str, packed: bytes) -> None:
    """Hand a parcel to another component, which finds it in `window.parcels`.

    Streamlit does not send an element again while it stays the same, as this one does when settings change.
    """
    with st.container(key=f"parcel-slot-{name}"):
        components.mount("parcel", key=f"parcel-{name}", data=packed)
