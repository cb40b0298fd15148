"""Which reader a file needs. Its content tells its format, never its name."""

from collections.abc import Callable

from ..errors import InputError
from . import archives, matlab
from .contents import Entry
from .sources import decoding, foreign_format
from .text import text_contents
from .workbooks import workbook_contents

_ZIP_MAGIC = b"PK\x03\x04"


def format_of(data: bytes) -> tuple[str, Callable[[bytes], dict[str, Entry]]]:
    """Return what to call the file, and the function that lists its contents."""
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
