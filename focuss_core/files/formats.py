"""Which reader a file needs. Its content tells its format, never its name."""

import codecs
from collections.abc import Callable

from ..errors import InputError
from . import archives, hdf5, libsvm, matlab, matrix_market
from .contents import Entry
from .dialects import decode
from .sources import TABLE_FORMATS, decoding, foreign_format
from .text import text_contents
from .workbooks import OFFICE_MAGIC, workbook_contents

_ZIP_MAGIC = b"PK\x03\x04"
_TELLING_BYTES = 20_000


def format_of(data: bytes) -> tuple[str, Callable[[bytes], dict[str, Entry]]]:
    """Return what to call the file, and the function that lists its contents."""
    if data.startswith(archives.NPY_MAGIC):
        return ".npy file", archives.npy_contents
    if hdf5.is_hdf5(data):
        return ".mat file" if matlab.is_level_5(data) else "HDF5 file", hdf5.hdf5_contents
    if matlab.is_level_5(data):
        return ".mat file", matlab.level_5_contents
    if matlab.is_level_4(data):
        return ".mat file", matlab.level_4_contents
    if data.startswith((_ZIP_MAGIC, b"PK\x05\x06")):
        with decoding("workbook or .npz file"):
            archive = archives.open_archive(data)
            members = archive.namelist()
            is_ods = "mimetype" in members and b"opendocument.spreadsheet" in archive.open("mimetype").read(
                99
            )
        if "xl/workbook.xml" in members or is_ods:
            return "workbook", workbook_contents
        if not members or any(member.endswith(".npy") for member in members):
            return ".npz file", archives.npz_contents
        if "xl/workbook.bin" in members:
            raise InputError(
                "Workbooks are read as .xlsx, .xls or .ods, not as .xlsb. Save it as one of those."
            )
    if data.startswith(OFFICE_MAGIC):
        return "workbook", workbook_contents
    if what := foreign_format(data):
        raise InputError(f"This is {what}. Tables are read from {TABLE_FORMATS}.")
    start = _start_of_text(data)
    if matrix_market.is_matrix_market(start):
        return "Matrix Market file", matrix_market.matrix_market_contents
    if libsvm.is_libsvm(start):
        return "LIBSVM file", libsvm.libsvm_contents
    return "text file", text_contents


def _start_of_text(data: bytes) -> str:
    start = decode(data[:_TELLING_BYTES].removeprefix(codecs.BOM_UTF8))[0]
    # The last word may have been cut.
    return start if len(data) <= _TELLING_BYTES else "".join(start.rsplit(maxsplit=1)[:1])
