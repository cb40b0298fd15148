"""What is particular to each kind of workbook, and to cells without a value."""

import datetime
import io
import struct

import numpy as np
import openpyxl
import pytest
import xlwt
from numpy.testing import assert_array_equal
from support.files import with_sheet_edited, workbook, written

import focuss_core as fc
from benchmarks.bombs import ods, ods_cell, ods_row, xls, xlsx

NAMES = ["größe", "b", "y"]
VALUES = [[0.1, -2, 1e22], [1 / 3, 5.5, 1e-20], [7, 10, 100.25]]
SUMS = [["a", "b", "sum"], *([row, row**2, f"=A{row}+B{row}"] for row in (2, 3, 4))]
ODS_BLANKS = b'<table:table-cell table:style-name="yellow" table:number-columns-repeated="16000"/>'


def as_strict(rows):
    data = with_sheet_edited(
        workbook(S=rows),
        b"schemas.openxmlformats.org/spreadsheetml/2006",
        b"purl.oclc.org/ooxml/spreadsheetml",
    )
    old, new = b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"
    return with_sheet_edited(data, old, new, "xl/workbook.xml")


def as_xls(rows):
    return xls({(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row)})


def as_ods(rows):
    """Each row ends in styled cells, and the sheet in styled rows, as LibreOffice writes them."""
    cells = [[cell if isinstance(cell, bytes) else ods_cell(cell) for cell in row] for row in rows]
    return ods([*(ods_row(b"".join(row) + ODS_BLANKS) for row in cells), ods_row(ODS_BLANKS, 10**6)])


@pytest.mark.parametrize("save", [as_strict, as_xls, as_ods])
def test_each_kind_of_workbook_gives_the_same_table(save):
    table = fc.read_table(save([["Trial 3"], [], NAMES, *VALUES]))
    assert (table.columns, table.rows.tolist()) == (NAMES, [4, 5, 6])
    assert_array_equal(table.values, VALUES)


def test_repeated_rows_and_cells_are_spelled_out():
    data = ods([ods_row(ods_cell(1.5, 2) + ods_cell(4), 2), ods_row(ods_cell(7.5, 3))])
    assert_array_equal(fc.read_table(data).values, [[1.5, 1.5, 4], [1.5, 1.5, 4], [7.5, 7.5, 7.5]])


def test_an_xls_files_dates_are_not_numbers_and_its_stated_size_does_not_matter():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row in range(3):
        sheet.write(row, 0, datetime.date(2024, 1, row + 1), xlwt.easyxf(num_format_str="YYYY-MM-DD"))
        sheet.write(row, 1, row + 0.5)
    before, record, after = written(book.save).partition(b"\x00\x02\x0e\x00")
    data = before + record + struct.pack("<2I2H", 0, 2**31, 0, 2**16 - 1) + after[12:]
    assert_array_equal(fc.read_table(data).values, [[0.5], [1.5], [2.5]])


def test_a_fill_without_a_pattern_does_not_matter():
    data = with_sheet_edited(workbook(S=VALUES), b"<fill><patternFill /></fill>", b"<fill/>", "xl/styles.xml")
    assert_array_equal(fc.read_table(data).values, VALUES)


def test_empty_cells_are_missing_wherever_they_stand():
    rows = [NAMES, [None, 1, 2], VALUES[0], [3, None, 4], VALUES[1], [5, 6, None], VALUES[2]]
    assert_array_equal(fc.read_table(workbook(S=rows), drop_missing=True).values, VALUES)


def test_a_hidden_sheet_says_so_and_a_chart_is_no_sheet():
    book = openpyxl.load_workbook(io.BytesIO(workbook(old=VALUES, new=VALUES)))
    book["old"].sheet_state, book.active = "hidden", 1
    book.create_chartsheet("chart").add_chart(openpyxl.chart.BarChart())
    with pytest.raises(fc.InputError, match=r"tables: “new”, “old”\."):
        fc.read_table(written(book.save))
    assert "hidden" in fc.read_table(written(book.save), name="old").notes[0]


def test_a_sheet_over_the_limit_does_not_keep_the_next_from_being_read():
    data = with_sheet_edited(workbook(far=[[1], [], [], [], [2]], near=VALUES), b'r="A5"', b'r="XFD1048576"')
    assert_array_equal(fc.read_table(data, name="near").values, VALUES)
    with pytest.raises(fc.InputError, match="limit"):
        fc.read_table(data, name="far")


def test_cells_without_attributes_count_once_toward_the_limit(monkeypatch):
    monkeypatch.setattr("focuss_core.files.sheet_xml.MAX_CELLS", 12)
    assert fc.read_table(xlsx([b"<row>" + b"<c><v>1.5</v></c>" * 4 + b"</row>"] * 3)).values.size == 12


def with_zeros_stored(rows):
    """As XlsxWriter writes formulas: each stores 0, and the workbook asks to be recalculated."""
    return with_sheet_edited(workbook(S=rows), b"<v />", b"<v>0</v>")


def test_zeros_that_were_computed_are_read_with_a_note():
    data = with_sheet_edited(with_zeros_stored(SUMS), b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    table = fc.read_table(data)
    assert table.values[:, 2].tolist() == [0, 0, 0]
    assert "“sum” is 0 in every row" in table.notes[-1]


def test_a_zero_among_stored_results_is_a_result():
    data = with_sheet_edited(with_zeros_stored(SUMS), b"B3</f><v>0", b"B3</f><v>12")
    assert fc.read_table(data).values[:, 2].tolist() == [0, 12, 0]


@pytest.mark.parametrize("save", [lambda rows: workbook(S=rows), with_zeros_stored], ids=["none", "zeros"])
def test_totals_that_were_never_computed_are_set_aside(save):
    table = fc.read_table(save([NAMES, *VALUES, [f"=SUM({c}2:{c}4)" for c in "ABC"]]))
    assert_array_equal(table.values, VALUES)
    assert "never computed were set aside: row 5" in table.notes[0]


ODS_FORMULA = b'<table:table-cell table:formula="of:=[.A1]+1"/>'
ODS_ERROR = (
    b'<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
    b'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
)
ODS_LOCK = b"<manifest:manifest><manifest:encryption-data/></manifest:manifest>"
FAULTY = {
    "Cell C2 holds a formula that was never computed": lambda: with_zeros_stored(SUMS),
    "Cell C3 holds a formula that was never computed": lambda: as_ods(
        [NAMES, [1, 2, 3], [4, 5, ODS_FORMULA]]
    ),
    "Row 2, column 2 holds “#DIV/0!”": lambda: as_ods([[1, 2], [3, ODS_ERROR], [5, 6]]),
    "Row 2, column 2 holds “NaN”": lambda: with_sheet_edited(workbook(S=VALUES), b">5.5<", b">1e999<"),
    "has a password": lambda: as_xls(VALUES).replace(b"\xe1\0\2\0", b"\x2f\0\2\0", 1),
    "password. Save": lambda: with_sheet_edited(
        as_ods(VALUES), b"<manifest:manifest/>", ODS_LOCK, "META-INF/manifest.xml"
    ),
    "cut short": lambda: as_xls(VALUES * 200)[:-600],
    "is damaged": lambda: as_ods([[1, b'<table:table-cell office:value-type="float" office:value="x"/>']]),
    "workbook is damaged": lambda: xlsx([b'<row><c t="s"><v>99</v></c></row>']),
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_faulty_workbook_is_refused_with_its_cause_and_without_a_word_from_calamine(message, capfd):
    with pytest.raises(fc.InputError, match=message):
        fc.read_table(FAULTY[message]())
    assert not capfd.readouterr().err


def test_rows_out_of_order_keep_their_places():
    rows = [b'<row r="%d"><c r="A%d"><v>%d.5</v></c></row>' % (row, row, row) for row in (3, 1, 2)]
    assert_array_equal(fc.read_table(xlsx(rows)).values, np.c_[[1.5, 2.5, 3.5]])
