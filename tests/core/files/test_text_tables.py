import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_ui.kit.text import to_csv

M = [[1.5, -2.25, 1300], [4.125, 5000.5, 6], [7, 8, 9.75]]
ROWS = "1.5,-2.25,1300\n4.125,5000.5,6\n7,8,9.75\n"
ABC = ["a", "b", "c"]
RANDOM = np.random.default_rng(0).standard_normal((12, 5))


def read(text, **options):
    return fc.read_table(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def labelled(*labels, rows=ROWS, separator=","):
    return "".join(f"{label}{separator}{row}\n" for label, row in zip(labels, rows.splitlines(), strict=True))


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=table.keys())


TABS, SPACES, GERMAN = (
    ROWS.replace(",", "\t"),
    ROWS.replace(",", " "),
    ROWS.replace(",", ";").replace(".", ","),
)

WITHOUT_NAMES = {
    "commas": ROWS,
    "tabs": TABS,
    "semicolons": ROWS.replace(",", ";"),
    "decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "quoted decimal commas": '"1,5","-2,25",1300\n"4,125","5000,5",6\n7,8,"9,75"\n',
    "MATLAB's save -ascii": "   1.5000000e+00  -2.2500000e+00   1.3000000e+03\n"
    "   4.1250000e+00   5.0005000e+03   6.0000000e+00\n   7.0000000e+00   8.0000000e+00   9.7500000e+00\n",
    "Fortran's exponents": "1.5D+00 -2.25D+00 1.3D+03\n4.125 5000.5 6\n7 8 975d-2\n",
    "spaces after commas": ROWS.replace(",", ", "),
    "CRLF": ROWS.replace("\n", "\r\n"),
    "CR": ROWS.replace("\n", "\r"),
    "no last line end": ROWS.strip(),
    "BOM": ROWS.encode("utf-8-sig"),
    "UTF-16": TABS.encode("utf-16"),
    "UTF-16 without a BOM": TABS.encode("utf-16-be"),
    "quotes": "".join('"' + row.replace(",", '","') + '"\n' for row in ROWS.splitlines()),
    "blank rows": "\n" + ROWS.replace("\n", "\n  \n") + ",,\n,,\n",
    "trailing separators": ROWS.replace("\n", ",\n"),
    "one trailing separator": ROWS.replace("\n", ",\n", 1),
    "MATLAB's row ends": SPACES.replace("\n", ";\n"),
    "leading separators": labelled("", "", ""),
    "Unicode minus": ROWS.replace("-", "−"),
    "thousands commas": '1.5,-2.25,"1,300"\n4.125,"5,000.5",6\n7,8,9.75\n',
    "thousands points": "1,5;-2,25;1.300\n4,125;5.000,5;6\n7;8;9,75\n",
    "thousands spaces": "1,5;-2,25;1\xa0300\n4,125;5 000,5;6\n7;8;9,75\n",
    "thousands apostrophes": "1.5;-2.25;1'300\n4.125;5'000.5;6\n7;8;9.75\n",
    "per cent and money": '150%,-$2.25,"$1,300"\n412.5%,$5000.50,$6\n700%,$8,$9.75\n',
    "a title": "Measurements of 3 May\n\n" + ROWS,
    "a title with no gap": "My matrix\n" + ROWS,
    "a padded title": "My matrix,,\n,,\n" + ROWS,
    "a title with a comma": "Gasoline, 1997\n" + ROWS,
    "a title above spaces": "Run 5\n" + SPACES,
    "details above": "Samples:,3\nGain,1.5\n\n" + ROWS,
    "comments": "# made by a script, on 2024-01-02\n% another\n\n" + ROWS + "# end\n",
    "a code fence": "```csv\n" + ROWS + "```\n",
    "Excel's sep=": "sep=;\n" + GERMAN,
    "row labels": labelled("Ann", "Bob", '"Smith, C"'),
    "labels that Python reads as numbers": labelled("1_1", "1_2", "2_1"),
    "quoted labels after a space": labelled(' "a, b"', ' "c, d"', ' "e, f"'),
    "labels with numbers": labelled("Sample 1", "Sample 2", "Sample 3"),
    "dates": labelled("2024-01-02 10:00", "2024-01-03 10:00", "2024-01-04 10:00"),
    "German dates": labelled("02.01.2024", "03.01.2024", "04.01.2024", rows=GERMAN, separator=";"),
    "a total": ROWS + "Total,5006.25,1315.75\n",
    "a note below": ROWS + "Source: our lab\n",
}

WITH_NAMES = {
    "a header": "a,b,c\n" + ROWS,
    "a header in spaces": "  a   b   c\n" + SPACES,
    "spaces round names": "a , b , c \n" + ROWS,
    "R's write.csv": '"","a","b","c"\n' + labelled('"1"', '"2"', '"3"'),
    "R's write.csv2": '"";"a";"b";"c"\n' + labelled('"4"', '"9"', '"2"', rows=GERMAN, separator=";"),
    "R's write.table": '"a" "b" "c"\n' + labelled('"4"', '"9"', '"2"', rows=SPACES, separator=" "),
    "R's write.table with tabs": "a\tb\tc\n" + labelled("x", "y", "z", rows=TABS, separator="\t"),
    "numpy's header": "# a,b,c\n" + ROWS,
    "a title and a header": "Results 2024\n\na,b,c\n" + ROWS,
    "details and a header": "Exported by,Ann\nRows,3\nDate,2024-01-02\n\na,b,c\n" + ROWS,
    "details with no gap": "Rows,3\nGain,1.5\na,b,c\n" + ROWS,
    "details above labels": "Rows,3\n\nname,a,b,c\n" + labelled("x", "y", "z"),
    "a blank row below the header": "a,b,c\n\n" + ROWS,
    "a title of as many words": "My nice data\na b c\n" + SPACES,
    "units": "a,b,c\nkg,m,s\n" + ROWS,
    "groups": "inputs,,output\na,b,c\n" + ROWS,
    "named labels": "name,a,b,c\n" + labelled("x", "y", "z"),
    "a label that is a number": "name,a,b,c\n" + labelled("x", "y", "7"),
    "labels like comments": "name,a,b,c\n" + labelled("% fat", "#2", "# eggs"),
    "a column of ids": "ID,a,b,c\n" + labelled(1, 2, 3),
    "a column of row numbers": "#,a,b,c\n" + labelled(1, 2, 3),
    "a column of remarks": "a,b,c,remark\n" + ROWS.replace("\n", ",ok\n", 1),
    "a line break in a label": "name,a,b,c\n" + labelled("x", '"y\nz"', "w"),
    "labelled totals": "name,a,b,c\n"
    + labelled("x", "y", "z")
    + "Total,12.625,5006.25,1315.75\nMean,1,2,3\n",
    "a padded note below labels": "name,a,b,c\n" + labelled("x", "y", "z") + ",,,\nSource: our lab,,,\n",
    "a Markdown table": "| a | b | c |\n|---|---|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.splitlines()),
}


@cases(WITHOUT_NAMES)
def test_a_table_without_names_reads_the_same_in_every_form(case):
    table = read(case)
    assert_array_equal(table.values, M)
    assert table.columns is None


@cases(WITH_NAMES)
def test_a_table_with_names_reads_the_same_in_every_form(case):
    table = read(case)
    assert_array_equal(table.values, M)
    assert table.columns == ABC


@cases(
    {
        "one number": ("5", [[5]]),
        "a row": ("1.2,1.6", [[1.2, 1.6]]),
        "a row of two": ("3,4", [[3, 4]]),
        "a column": ("1.2\n1.6\n", [[1.2], [1.6]]),
        "a column from zero": ("0\n1.2\n1.6\n", [[0], [1.2], [1.6]]),
        "whole numbers": ("1,2\n3,4\n5,6\n", [[1, 2], [3, 4], [5, 6]]),
        "larger whole numbers": ("10,11\n12,13\n", [[10, 11], [12, 13]]),
        "tens": ("1,10\n2,20\n", [[1, 10], [2, 20]]),
        "hundreds": ("200,0,120\n0,200,160\n", [[200, 0, 120], [0, 200, 160]]),
        "hundreds that look like thousands": ("1,200,300\n4,500,600\n", [[1, 200, 300], [4, 500, 600]]),
        "hundreds after spaces": ("1 200\n4 500\n", [[1, 200], [4, 500]]),
        "a whole number and a fraction": ("1,200.5\n4,500.5\n", [[1, 200.5], [4, 500.5]]),
        "counting": ("0,1,2\n3,4,5\n", [[0, 1, 2], [3, 4, 5]]),
        "powers": ("1,2,3,4\n1,4,9,16\n1,8,27,64\n", [[1, 2, 3, 4], [1, 4, 9, 16], [1, 8, 27, 64]]),
        "a cosine": (
            "0,1\n0.1,0.995\n0.2,0.98\n0.3,0.955\n",
            [[0, 1], [0.1, 0.995], [0.2, 0.98], [0.3, 0.955]],
        ),
        "three decimals": ("1.234;2.345\n3.456;4.567\n", [[1.234, 2.345], [3.456, 4.567]]),
        "three decimals after commas": ("1,234;2,345\n3,456;4,567\n", [[1.234, 2.345], [3.456, 4.567]]),
        "a column with decimal commas": ("1,5\n2,05\n-0,25\n", [[1.5], [2.05], [-0.25]]),
        "a named column with decimal commas": ("y\n85,3\n88\n85,25\n", [[85.3], [88], [85.25]]),
        "two named whole numbers": ("dose,age\n1,25\n2,31\n", [[1, 25], [2, 31]]),
        "labels and one whole number": ("Sample 1,3\nSample 2,4\n", [[3], [4]]),
        "decimal commas before semicolons": ("1,5;\n2,5;\n", [[1.5], [2.5]]),
        "R's vector": ('"x"\n"1" 1.2\n"2" 1.6\n', [[1.2], [1.6]]),
        "a title above a count": ("Data\n1 5\n2 6\n3 4\n", [[1, 5], [2, 6], [3, 4]]),
        "a person called Max": ("Ann,1.5\nBob,2\nMax,3\n", [[1.5], [2], [3]]),
        "a bare imaginary unit": ("1+i,2-j\n", [[1 + 1j, 2 - 1j]]),
        "labels full of numbers": ("run,y\nfrom 100 to 200 K,3\nfrom 200 to 300 K,4\n", [[3], [4]]),
        "truth values": ("x,flag\n1.5,True\n2.5,FALSE\n", [[1.5, 1], [2.5, 0]]),
        "MATLAB's complex": ("1+2i,3-4i\n0+1i,-2.5e-1\n", [[1 + 2j, 3 - 4j], [1j, -0.25]]),
        "MATLAB's complex display": ("  1.0 + 2.0i   3.0 - 4.0i\n", [[1 + 2j, 3 - 4j]]),
        "Python's complex": ("(1+2j),-3j\n(1e-3-2e+1j),12j\n", [[1 + 2j, -3j], [1e-3 - 20j, 12j]]),
        "complex with decimal commas": ("1,5+2i;3\n4;5,5-0,5i\n", [[1.5 + 2j, 3], [4, 5.5 - 0.5j]]),
        "a header of i and j": ("i,j\n1,2\n", [[1, 2]]),
        "a header with sodium": ("Ca,Na,NA\n1,2,3\n", [[1, 2, 3]]),
    }
)
def test_small_tables_read_as_meant(case):
    text, expected = case
    assert_array_equal(read(text).values, expected)


@given(
    arrays(
        float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(allow_nan=False, allow_infinity=False)
    ),
    st.sampled_from([",", "\t", " ", ";"]),
)
def test_what_numpy_writes_reads_back_exactly(values, separator):
    np.savetxt(file := io.BytesIO(), values, delimiter=separator)
    assert_array_equal(fc.read_table(file).values, values)


@pytest.mark.parametrize("shape", [(1, 3), (2, 6), (8, 1), (8, 20), (60, 2)], ids=str)
@cases(
    {
        "counting": lambda i, j: i * (j.max() + 1) + j,
        "identity": lambda i, j: i == j,
        "distances": lambda i, j: abs(i - j),
        "blur": lambda i, j: np.exp(-((i - j) ** 2) / 20),
        "cosines": lambda i, j: np.cos(np.pi * (i + 0.5) * j / 20),
        "Hilbert": lambda i, j: 1 / (1 + i + j),
        "Vandermonde": lambda i, j: (2 + j / 4) ** (i % 8 + 1),
    }
)
def test_a_structured_matrix_is_not_mistaken_for_one_with_a_header(case, shape):
    values = case(*np.indices(shape)).astype(float)
    np.savetxt(file := io.BytesIO(), values, "%.17g", ",")
    assert_array_equal(fc.read_table(file).values, values)


@pytest.mark.parametrize("separator", [",", " "])
def test_numpys_complex_text_reads_back(separator):
    values = RANDOM + 1j * RANDOM[::-1]
    np.savetxt(file := io.BytesIO(), values, delimiter=separator)
    assert_array_equal(fc.read_table(file).values, values)


@pytest.mark.parametrize("style", [{}, {"sep": "\t"}, {"sep": " "}, {"sep": ";", "decimal": ","}], ids=str)
@pytest.mark.parametrize("columns", [None, list("vwxyz"), [900, 902, 904, 906, 908]], ids=str)
@pytest.mark.parametrize(
    "index",
    [range(12), range(40, 4, -3), list("ABCDEFGHIJKL"), pd.date_range("2024-01-01", periods=12, name="day")],
    ids=["counter", "filtered", "names", "dates"],
)
def test_what_pandas_writes_reads_back_without_its_index(style, columns, index):
    frame = pd.DataFrame(RANDOM, index=index, columns=columns)
    table = read(frame.to_csv(**style))
    assert_array_equal(table.values, RANDOM)
    assert table.columns == [str(name) for name in frame.columns]
    assert table.notes


@cases(
    {
        "no index": (pd.DataFrame(RANDOM).to_csv(index=False), RANDOM),
        "a series": (pd.Series(RANDOM[:, 0]).to_csv(), RANDOM[:, :1]),
        "two entries": (pd.Series([1.2, 1.6]).to_csv(), [[1.2], [1.6]]),
        "whole numbers": (pd.DataFrame([[3, 1], [4, 1]]).to_csv(), [[3, 1], [4, 1]]),
        "a series of whole numbers": (pd.Series([3, 1, 4], name="b").to_csv(), [[3], [1], [4]]),
        "complex": (pd.DataFrame(RANDOM * (1 + 2j)).to_csv(), RANDOM * (1 + 2j)),
        "a response beside numbers": (
            pd.DataFrame(RANDOM[:, :4]).assign(y=RANDOM[:, 4]).to_csv(index=False),
            RANDOM,
        ),
        "two round trips": (pd.read_csv(io.StringIO(pd.DataFrame(M, columns=ABC).to_csv())).to_csv(), M),
        "two levels of names": (
            pd.DataFrame(M, columns=pd.MultiIndex.from_product([["in"], ABC])).rename_axis("k").to_csv(),
            M,
        ),
        "a printout": (pd.DataFrame(M).to_string(), M),
        "a named printout": (pd.DataFrame(M, columns=ABC).to_string(), M),
        "R's printout": ("     [,1] [,2]\n[1,]  1.5    2\n[2,]  3.0    4\n", [[1.5, 2], [3, 4]]),
        "R's quoted numbers": ('"900","902"\n850.5,901\n903,870\n', [[850.5, 901], [903, 870]]),
        "years above labels": ("name,2019,2020\nx,1500,2300\ny,1800,1900\n", [[1500, 2300], [1800, 1900]]),
        "wavelengths beside a name": (
            "octane,900,902,904\n85,.1,.3,.2\n88,.5,.4,.6\n",
            [[85, 0.1, 0.3, 0.2], [88, 0.5, 0.4, 0.6]],
        ),
    }
)
def test_headers_and_indexes_that_are_numbers_are_not_data(case):
    text, expected = case
    assert_allclose(read(text).values, expected, rtol=1e-15)


@cases(
    {
        "wavelengths": ("900,902,904\n0.1,0.3,0.2\n0.5,0.4,0.6\n", "header", {True: (2, 3), False: (3, 3)}),
        "pandas' two columns": (
            pd.DataFrame(RANDOM[:, :2]).to_csv(index=False),
            "header",
            {True: (12, 2), False: (13, 2)},
        ),
        "pandas' whole numbers": ("0,1,2\n200,0,120\n0,200,160\n", "header", {True: (2, 3), False: (3, 3)}),
        "one column or two": ("1,5\n2,25\n3,75\n", "decimal", {",": (3, 1), ".": (3, 2)}),
        "one name above pairs": ("y\n1,5\n2,5\n", "decimal", {",": (2, 1), ".": (2, 2)}),
        "a ragged column": ("85,3\n88\n85,25\n", "decimal", {",": (3, 1)}),
        "thousands or a fraction": ("1,234\t5\n2,345\t6\n", "decimal", {",": (2, 2), ".": (2, 2)}),
        "a word among numbers": ("x,7,3\n4,5,6\n", "header", {True: (1, 3)}),
    }
)
def test_an_ambiguous_file_asks_and_an_option_settles_it(case):
    text, option, shapes = case
    with pytest.raises(fc.InputError, match=f"{option}="):
        read(text)
    assert {answer: read(text, **{option: answer}).values.shape for answer in shapes} == shapes


def test_options_overrule_the_reader():
    assert read("0,1.5\n1,2.5\n2,3.5\n", labels=True).values.tolist() == [[1.5], [2.5], [3.5]]
    assert read("id,x\n1,2.5\n2,3.5\n", labels=False).columns == ["id", "x"]
    assert read("1,234\t5\n", decimal=".").values.tolist() == [[1234, 5]]
    assert read("3 3\n" + SPACES + "0\n\n", skip_rows=1, skip_footer=1).values.tolist() == M


@pytest.mark.parametrize(
    "fault", ["", "NaN", "NA", "inf", "1e999", "#DIV/0!", "#N/A", "abc", "(1.5)", "1.5.2"]
)
@pytest.mark.parametrize("header", ["", "a,b,c,d\n"])
@pytest.mark.parametrize("label", ["", "x,"])
def test_a_bad_cell_is_named_wherever_it_is(fault, header, label):
    for row, column in np.ndindex(3, 4):
        cells = [[f"{value:.2f}" for value in values] for values in RANDOM[:3, :4]]
        cells[row][column] = fault
        text = (header and label + header) + "".join(label + ",".join(line) + "\n" for line in cells)
        with pytest.raises(
            fc.InputError, match=f"Row {row + 1 + bool(header)}, column {column + 1 + bool(label)}"
        ):
            read(text)


@cases(
    {
        "a short row": ("1,2,3\n4,5\n6,7,8\n", "Row 2 has 2 cells"),
        "a long row": ("1,2,3\n4,5,6,7\n6,7,8\n", "Row 2 has 4 cells"),
        "a short first row": ("3 3\n" + SPACES, "Row 1 has 2 cells"),
        "a file cut short": (ROWS + "1.5", "Row 4 has 1 cell"),
        "a short first row below labels": ("name,a,b\nx,1\ny,2,3\nz,4,5\n", "Row 2, column 3"),
        "a label without numbers": ("name,a,b\nx,1,2\ny,2,3\nz,,\n", "Row 4, column 2"),
        "a word at the end of a column": ("1.5\n2.5\nabc\n", "Row 3, column 1"),
        "a word at the top of a column": ("y\nabout 1.5\n2.5\n3.5\n", "Row 2, column 1"),
        "a word beside the first label": ("name,y\nx,abc\ny,2\nz,3\n", "Row 2, column 2"),
        "a word before a column's first number": ("about 1.5\n2.5\n3.5\n", "Row 1, column 1"),
        "pandas' missing entry": (
            pd.Series([1.5, None, 2.5], name="y").to_csv(index=False),
            "Row 3, column 1",
        ),
        "a gap in a row": ("1.5,,3\n", "Row 1, column 2"),
        "a named column of gaps": ("a,b,c\n1,,3\n4,,6\n", "Row 2, column 2"),
        "a word in a row": ("1.5,abc,3\n", "Row 1, column 2"),
        "another header": ("a,b,c\n" + ROWS + "b,a,c\n" + ROWS, "Row 5, column 1"),
        "a fault after comments": ("# one\n\n1,2.5\n3,x\n4,5\n", "Row 4, column 2"),
        "two decimal marks": ("1,5;2,5\n3.5;4,5\n", "Row 2, column 1.*decimal mark"),
        "decimal commas between commas": ("a,b\n1,5,2,5\n3,5,4,5\n", "2 names"),
        "brackets": ("[1,2,3]\n[4,5,6]\n[7,8,9]\n", "column 1"),
        "a column below a limit": ("a,b\n1,<0.01\n2,<0.02\n", "Row 2, column 2"),
        "only a header": ("a,b,c\n", "no numbers"),
        "only comments": ("# nothing\n", "no numbers"),
        "nothing": ("", "empty"),
        "Octave's text": ("# Created by Octave\n# name: A\n# type: sparse matrix\n1 1 5\n", "-v7"),
        "JSON": ('{"A": [[1, 2], [3, 4]]}', "JSON"),
        "a PDF": (b"%PDF-1.7\n1 0 obj", "PDF"),
        "noise": (np.random.default_rng(0).bytes(500), "not a table"),
    }
)
def test_a_faulty_file_is_refused_with_its_cause(case):
    text, message = case
    with pytest.raises(fc.InputError, match=message):
        read(text)


def test_a_long_file_is_checked_to_its_end():
    lines = [f"s{row};{row};{row + 1}" for row in range(40_000)]
    lines[30_000] = "s;1,5;2+1i"
    values = read("\n".join(lines)).values
    assert values[30_000].tolist() == [1.5, 2 + 1j]
    assert values[-1].tolist() == [39_999, 40_000]
    lines[39_000] = "s;1;?"
    with pytest.raises(fc.InputError, match="Row 39001, column 3"):
        read("\n".join(lines))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_names_keep_their_accents(encoding):
    assert read("Größe;µ (€)\n1,5;2\n".encode(encoding)).columns == ["Größe", "µ (€)"]


def test_aligned_names_may_hold_spaces():
    assert read("sepal length  sepal width\n5.1  3.5\n4.9  3.0\n").columns == ["sepal length", "sepal width"]


def test_what_is_set_aside_is_noted():
    notes = " ".join(read("My data\n\nname,a,b\nx,1,2\ny,3,5\nTotal,4,7\n").notes)
    assert all(part in notes for part in ["My data", "“name”", "Total"])
    assert read(ROWS).notes == ()


@pytest.mark.parametrize(
    "names",
    [
        ["=1+1", "<b>x</b>", "![a](b)"],
        ["-1", "+2", "@a"],
        ["% fat", "# of rooms", "y"],
        ["# of rooms", "% fat", "y"],
    ],
)
def test_the_apps_downloads_read_back(names):
    table = read(to_csv(pd.DataFrame(M, columns=names)))
    assert table.columns == names
    assert_array_equal(table.values, M)


def test_a_source_is_a_path_or_a_file(tmp_path):
    (path := tmp_path / "DATA.CSV").write_text(ROWS)
    with path.open("rb") as file:
        for source in [path, str(path), file, file, path.read_bytes()]:
            assert_array_equal(fc.read_table(source).values, M)
    for source in [tmp_path / "absent.csv", tmp_path, None, 3]:
        with pytest.raises(fc.InputError, match="cannot be opened"):
            fc.read_table(source)
