"""What calamine does not tell of an .xlsx or .ods file: its size in advance, its errors and its bare formulas.

It gives an error as an empty cell, and a formula that was never computed as an empty cell or as 0. So such cells
are turned into text before it reads them.
"""

import io
import itertools
import re
import zipfile
from collections import Counter

from ..errors import InputError
from .archives import open_archive
from .grids import check_grid
from .sources import MAX_BYTES, MAX_CELLS, over_the_limit

# Starts the text of a formula that was never computed. Unicode leaves it for private use.
UNCOMPUTED = "\ue000"
ODS_CONTENT = "content.xml"

_CHUNK = 4_000_000
_MAX_SPARE_TAGS = 600_000
_MAX_OTHER_BYTES = 50_000_000
_SHEET_PART = re.compile(r"worksheets/[^/]+$|^content\.xml$")
_UNREAD_PARTS = re.compile(
    r"calcChain|pivotCache|/media/|/drawings/|/embeddings/|/externalLinks/|^(Pictures|Object.*)/"
)
_SIGNS_OF_TROUBLE = (b"<f", b":f>", b":f ", b't="e"', b"t='e'", b":formula=", b'"error"')

_WANTS_RECALCULATION = re.compile(
    rb"""(fullCalcOnLoad|forceFullCalc)=["'](1|true)|(calcOnSave|calcCompleted)=["'](0|false)"""
)
_ERROR_TYPE = re.compile(rb"""(?<=\s)t=["']e["'](?=[^<>]*+>)""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_COLUMN = re.compile(rb"""\sr=["']([A-Z]+)""")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*+)>\s*+<(?P=prefix)f\b[^<>]*+>"
    rb"(?:(?P<formula>[^<]*+)</(?P=prefix)f>)?\s*+"
    rb"(?:<(?P=prefix)v\s*+/>|<(?P=prefix)v>(?P<result>[^<]*+)</(?P=prefix)v>)?\s*+</(?P=prefix)c>"
)
_ZEROS = (b"0", b"0.0")
# So many formulas in a column that are all 0 are no accident.
_TELLING_ZEROS = 3

_ODS_CELL = re.compile(rb'<table:table-cell\b[^<>]*?(?::formula="([^"]*+)"|"error")(?:[^<>"]|"[^"]*+")*+>')
_ODS_ROW_OR_SHEET = re.compile(rb"<table:table(-row)?(?=[\s/>])([^<>]*+)>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,30})""")
_ODS_FILLED = b"office:value-type"
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):[a-z-]*value[a-z-]*="[^"]*+"')


def prepared(data: bytes) -> bytes:
    """Return the workbook with its errors and uncomputed formulas as text, or refuse one that is too large."""
    archive = open_archive(data)
    troubled = _survey(archive)
    if ODS_CONTENT in archive.namelist():
        _check_repeats(archive.read(ODS_CONTENT))
    if not troubled:
        return data
    stale = ODS_CONTENT not in troubled and bool(_WANTS_RECALCULATION.search(archive.read("xl/workbook.xml")))
    edited = {}
    for name in troubled:
        xml = archive.read(name)
        marked = _ODS_CELL.sub(_ods_as_text, xml) if name == ODS_CONTENT else _marked(xml, stale)
        if marked != xml:
            edited[name] = marked
    if not edited:
        return data
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            if not _UNREAD_PARTS.search(name):
                copy.writestr(name, edited.get(name) or archive.read(name))
    return file.getvalue()


def _survey(archive: zipfile.ZipFile) -> set[str]:
    """Count cells at the speed of unpacking, and return the parts that may hold formulas or errors."""
    parts = [part for part in archive.filelist if not _UNREAD_PARTS.search(part.filename)]
    other_bytes = sum(part.file_size for part in parts if not _SHEET_PART.search(part.filename))
    if sum(part.file_size for part in parts) > MAX_BYTES or other_bytes > _MAX_OTHER_BYTES:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MAX_BYTES // 10**6} MB, or of "
            f"{_MAX_OTHER_BYTES // 10**6} MB for its text and styles. Save the table as CSV."
        )
    troubled = set()
    filled = sheet_tags = other_tags = 0
    for part in parts:
        is_sheet = _SHEET_PART.search(part.filename)
        cell_marks = [_ODS_FILLED] if part.filename == ODS_CONTENT else [b"/c>", b":c>"]
        rows, before, tail = 0, filled, b""
        with archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                if is_sheet:
                    filled += sum(map(chunk.count, cell_marks))
                    rows += chunk.count(b"row>")
                    sheet_tags += chunk.count(b"<")
                    seam, tail = tail + chunk[:10], chunk[-10:]
                    if any(sign in chunk or sign in seam for sign in _SIGNS_OF_TROUBLE):
                        troubled.add(part.filename)
                else:
                    other_tags += chunk.count(b"<")
                # A filled cell has four tags, or six with a formula. The margin is for headers and labels.
                spare_tags = other_tags + max(sheet_tags - 9 * filled, 0) // 4
                if filled > 1.02 * MAX_CELLS or spare_tags > _MAX_SPARE_TAGS:
                    raise over_the_limit("The workbook")
        if rows:
            check_grid(rows, (filled - before) // rows)
    return troubled


def _check_repeats(xml: bytes) -> None:
    """Refuse an .ods sheet whose repeated rows and cells pass the limit. calamine would cut some of them short."""

    def repeats(tags: bytes) -> int:
        return sum(int(count) - 1 for count in _ODS_REPEATS.findall(tags))

    height = width = 0
    for tag, following in itertools.pairwise(itertools.chain(_ODS_ROW_OR_SHEET.finditer(xml), [None])):
        if not tag or not tag[1]:
            height = width = 0
            continue
        height += 1 + repeats(tag[2])
        # Empty cells that only carry a style run on to the sheet's edges, and do not count.
        last = xml.rfind(_ODS_FILLED, tag.end(), following.start() if following else None)
        if last >= 0:
            cells = xml[tag.end() : xml.find(b">", last)]
            count = cells.count(b"<table:table-cell") + cells.count(b"<table:covered-table-cell")
            width = max(width, count + repeats(cells))
            check_grid(height, width)


def _marked(xml: bytes, stale: bool) -> bytes:
    """Return an .xlsx sheet with its errors and uncomputed formulas as text."""
    placeholders = _columns_of_placeholders(xml) if stale else set()

    def as_text(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, result = cell.groups(b"")
        if result and not (placeholders and _column(attributes) in placeholders):
            return cell[0]
        # A formula whose result is the empty string has been computed.
        if not result and _TYPE.findall(attributes) == [b"str"]:
            return cell[0]
        start = b'<%sc%s t="str">' % (prefix, _TYPE.sub(b"", attributes))
        return start + b"<%sv>%s=%s</%sv></%sc>" % (prefix, UNCOMPUTED.encode(), formula, prefix, prefix)

    xml = _FORMULA_CELL.sub(as_text, xml)
    return _ERROR_TYPE.sub(b't="str"', xml) if b't="e"' in xml or b"t='e'" in xml else xml


def _columns_of_placeholders(xml: bytes) -> set[bytes]:
    """Return the columns whose formulas store 0 for want of a result, as XlsxWriter's do unless it is told one."""
    zeros: Counter[bytes] = Counter()
    computed = set()
    for cell in _FORMULA_CELL.finditer(xml):
        if cell["result"] in _ZEROS:
            zeros[_column(cell["attributes"])] += 1
        elif cell["result"]:
            computed.add(_column(cell["attributes"]))
    least = _TELLING_ZEROS if computed else 1
    return {column for column, count in zeros.items() if count >= least} - computed


def _column(attributes: bytes) -> bytes:
    return b"".join(_COLUMN.findall(attributes))


def _ods_as_text(cell: re.Match[bytes]) -> bytes:
    tag = cell[0]
    if b'value-type="error"' in tag:  # Its text is then the paragraph that follows.
        value = b' office:value-type="string"'
    elif _ODS_FILLED not in tag and b"calcext:" not in tag and cell[1]:
        value = b' office:value-type="string" office:string-value="%s=%s"' % (
            UNCOMPUTED.encode(),
            cell[1].partition(b"=")[2],
        )
    else:
        return tag
    return _ODS_VALUE.sub(b"", tag).replace(b"table-cell", b"table-cell" + value, 1)
