"""Users' tables as arrays. A file's content tells its format, never its name."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..validation import as_choice, as_count
from . import archives, matlab
from .contents import Entry, Options, Table, dimensions, is_scalar, listing, quote
from .sources import Source, decoding, foreign_format, read_bytes
from .text import text_contents
from .workbooks import workbook_contents

_ZIP_MAGIC = b"PK\x03\x04"


def read_table(
    source: Source,
    *,
    name: str | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
) -> Table:
    """Return the numbers in a CSV, text, .xlsx, .npy, .npz or .mat file. `name` picks a variable or a sheet.

    The other arguments settle what text or a sheet leaves open: whether the first row is a `header`, whether
    the first column holds row `labels`, whether the `decimal` mark is "." or ",", and how many rows to skip
    at the top and the bottom. Left alone, each is worked out from the file, or asked for in an `InputError`.
    """
    options = Options(
        header=as_choice("header", header, [None, True, False]),
        labels=as_choice("labels", labels, [None, True, False]),
        decimal=as_choice("decimal", decimal, [None, ".", ","]),
        skip_rows=as_count("skip_rows", skip_rows, at_least=0, at_most=2**31),
        skip_footer=as_count("skip_footer", skip_footer, at_least=0, at_most=2**31),
    )
    entries = list_contents(read_bytes(source))
    # A file with one nameless table has nothing to pick from.
    if name is None or list(entries) == [""]:
        return _only_table(entries, options)
    if not isinstance(name, str) or name not in entries:
        raise InputError(f"The file has nothing named {quote(str(name))}. It holds {describe(entries)}.")
    return entries[name].load(options)


def list_contents(data: bytes) -> dict[str, Entry]:
    """Return a file's variables or sheets by name, not yet unpacked. A lone table's name is empty."""
    kind, read = _format(data)
    with decoding(kind):
        entries = read(data)
    if not entries:
        raise InputError(f"This {kind} is empty: it holds no numbers.")

    def guarded(entry: Entry) -> Entry:
        def load(options: Options) -> Table:
            # Finding the layout compares users' numbers, which may be large enough to overflow.
            with decoding(kind), np.errstate(all="ignore"):
                return entry.load(options)

        return dataclasses.replace(entry, load=load)

    return {name: guarded(entry) for name, entry in entries.items()}


def describe(entries: dict[str, Entry]) -> str:
    """Return a list of variables or sheets, for a message."""
    details = {name: e.unusable or (e.shape and dimensions(e.shape)) for name, e in entries.items()}
    return listing([quote(name) + (f" ({detail})" if detail else "") for name, detail in details.items()], 12)


def _format(data: bytes) -> tuple[str, Callable[[bytes], dict[str, Entry]]]:
    if data.startswith(archives.NPY_MAGIC):
        return ".npy file", archives.npy_contents
    if matlab.is_level_5(data):
        return ".mat file", matlab.level_5_contents
    if matlab.is_level_4(data):
        return ".mat file", matlab.level_4_contents
    if data.startswith((_ZIP_MAGIC, b"PK\x05\x06")):
        with decoding("workbook or .npz file"):
            members = archives.open_archive(data).namelist()
        if "xl/workbook.xml" in members:
            return "workbook", workbook_contents
        if not members or any(member.endswith(".npy") for member in members):
            return ".npz file", archives.npz_contents
        if "content.xml" in members or "xl/workbook.bin" in members:
            raise InputError("Workbooks are read as .xlsx, not as .ods or .xlsb. Save it as .xlsx or CSV.")
    if what := foreign_format(data):
        raise InputError(f"This is {what}. Tables are read from CSV and text, .xlsx, .npy, .npz and .mat.")
    return "text file", text_contents


def _only_table(entries: dict[str, Entry], options: Options) -> Table:
    """Return the one entry that is a table, if the rest are notes or single numbers."""
    usable = [name for name, entry in entries.items() if not entry.unusable]
    names = [name for name in usable if not is_scalar(entries[name])] or usable
    if len(entries) == 1:
        return next(iter(entries.values())).load(options)
    if not names:
        raise InputError(f"The file holds no matrix of numbers, only {describe(entries)}.")
    if len(names) > 1:
        shapes = [entries[name].shape for name in names]
        no_matrix = all(shape and 1 in shape for shape in shapes)
        what = "no matrix, only" if no_matrix else "several tables:"
        raise InputError(f"The file holds {what} {describe(entries)}. Pick one with name=.")
    table = entries[names[0]].load(options)
    rest = {name: entry for name, entry in entries.items() if name != names[0]}
    return dataclasses.replace(
        table, notes=(f"{quote(names[0])} was read, not {describe(rest)}.", *table.notes)
    )
