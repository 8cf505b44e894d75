import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from mtinv import FileError, MtinvWarning
from mtinv.io._tabular import workbook
from mtinv.io.table import read_table

VALUES = [[1.5, -20], [3, 40.25]]


def values(table):
    return np.transpose([table.numbers(column) for column in range(len(table.titles))])


@pytest.mark.parametrize(
    "text",
    [
        "y (m),sp (mV)\n1.5,-20\n3,40.25\n",
        "y_m,sp_mV\r\n1.5, -20\r\n3, 40.25",
        "y [m]\tsp [mV]\n1,5\t-20\n3\t40,25\n",
        "y/m;sp/mV;\n1,5;-20;\n;;\n3;40,25;\n",
        "y (m) sp (mV)\n1,5 -20\n3 40,25\n",
        "y\tsp\nm\tmV\n1.5\t-20\n3\t40.25\n",
        "y sp\n(m) (mV)\n---- ----\n0.15D1 −20\n3 40.25\n",
        "y(m)\t\tsp(mV)\n1.5\t-20\n3\t\t40.25\n",
        'Line 7, 2024\nYear,2024\n\n"y\n(m)","sp (mV)"\n"1,5",-20\n3,"40,25"\n',
        "# A profile\n# y[m] sp[mV]\n1.5 -20 # wet\n# 2 30\n3 40.25\n",
        "sep=;\ny (m);sp (mV)\n1.5;-20\ny (m);sp (mV)\n3;40.25\nSource: field book 2\n",
        "y_m,sp_mV\nm,mV\n1.5,-20\n3,40.25\nTotal,20.25\n",
        "```csv\ny m,sp mV\n１．５,-20\n3,40.25\n```\n",
        "y,sp\n1.5 m,-20 mV\n3 m,40.25mV\n",
        "| y (m) | sp (mV) |\n|---|---|\n| 1.5 | -20 |\n| 3 | 40.25 |\n",
    ],
)
def test_one_table_in_many_spellings(saved, text):
    table = read_table(saved(text))
    assert (table.titles, table.units) == (("y", "sp"), ("m", "mV"))
    assert_array_equal(values(table), VALUES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    table = read_table(saved("site,phase (°)\nMüstair,45\n".encode(encoding)))
    assert (table.text(0), table.units[1]) == (["Müstair"], "°")


def test_legacy_and_mixed_encodings(saved):
    with pytest.warns(MtinvWarning, match="is read as cp1251"):
        assert read_table(saved("site,a\nБайкал,1\n".encode("cp1251"))).text(0) == ["Байкал"]
    mixed = "site,a\nMüstair Süd-Höhe,1\n".encode() + b"Gen\xe8ve,2\n"
    assert read_table(saved(mixed)).text(0) == ["Müstair Süd-Höhe", "Genève"]


def test_a_space_after_each_comma(saved):
    assert read_table(saved("site, a, b\nA, 1, 2\n")).text(0) == ["A"]


def test_notes_lines_text_and_blanks(saved):
    table = read_table(saved("A survey\n\nsite,a,b\n007,1,\n\n010,NA,1e32\n011,2,3\n"))
    assert table.notes == ("A survey",)
    assert table.lines.tolist() == [4, 6, 7]
    assert table.text(0) == ["007", "010", "011"]
    assert_array_equal(values(table)[:, 1:], [[1, np.nan], [np.nan, np.nan], [2, 3]])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1.234,5;2.000", [1234.5, 2000]),
        ("1,234.5;2,000", [1234.5, 2000]),
        ("726'175;1 234,5", [726175, 1234.5]),
        ("1,234;2", [1.234, 2]),
        ("1.234;2.5", [1.234, 2.5]),
    ],
)
def test_marks_for_thousands(saved, cells, expected):
    assert values(read_table(saved(f"a;b\n{cells}\n")))[0].tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,x4\n5,6\n", "line 3: 'b' holds 'x4', which is not a number"),
        ("a,b\n1x,2x\n3,4\n5,6\n", "line 2: 'a' holds '1x'"),
        ("1 2x 3\n3 4 5\n5 6 7\n", "line 1: column 2 holds '2x'"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n", "line 3: the row holds 2 values, but the table has 3"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3: the row holds 3 values"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "line 4: .* cut off"),
        ('a,b\n"1,234",2\n', "line 2: .* may be 1.234 or 1234"),
        ("a;b\n1.234;2,5\n", "line 2: .* may be 1.234 or 1234"),
        ("a;b\n726.175;2\n", "line 2: .* may be 726.175 or 726175"),
        ("a (m),b\n1 km,2\n", "line 2: 'a' holds '1 km'"),
        ("a,b\n1_0,2\n3,4\n", "line 2: 'a' holds '1_0'"),
        ("only words\n", "holds no table of numbers"),
        ("1," * 1001 + "\n", "line 1: .* the limit is 1000"),
        ("1 2\n" + "3" * 100_001, "line 2: .* the limit is 100000"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(saved, text, message):
    with pytest.raises(FileError, match=message):
        values(read_table(saved(text)))


def test_a_short_row_is_warned_of(saved):
    with pytest.warns(MtinvWarning, match="line 3: .* taken as blank"):
        table = read_table(saved("a,b,c\n1,2,3\n4,5\n6,7,8\n"))
    assert_array_equal(table.numbers(2), [3, np.nan, 8])


@pytest.mark.parametrize(("separator", "mark"), [(" ", "."), (",", "."), (";", ","), ("\t", ",")])
def test_a_long_file_takes_the_fast_path_and_keeps_its_lines(saved, separator, mark):
    data = np.random.default_rng(1).normal(size=(2000, 3))
    rows = [separator.join(map(repr, row)).replace(".", mark) for row in data.tolist()]
    lines = [separator.join("abc"), *rows[:1500], "", *rows[1500:], ""]
    table = read_table(saved("\n".join(lines)))
    assert table._parsed is not None
    assert_array_equal(values(table), data)
    assert table.lines[[0, 1499, 1500]].tolist() == [2, 1501, 1503]
    assert table.text(0)[-1] == rows[-1].split(separator)[0]
    lines[1800] = separator.join(["1", "oops", "3"])
    with pytest.raises(FileError, match="line 1801: 'b' holds 'oops'"):
        read_table(saved("\n".join(lines))).numbers(1)


@pytest.fixture
def book(tmp_path):
    made = openpyxl.Workbook()
    made.active.append(["Read me", 2024])
    sheet = made.create_sheet("data")
    for row in (["Profile"], [], [None, "y (m)", "sp (mV)"], [None, 1.5, -20], [None, "3", 40.25]):
        sheet.append(row)
    made.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_workbook(book):
    with pytest.warns(MtinvWarning, match="only the sheet 'data' is read, not 'Sheet'"):
        table = read_table(book)
    assert (table.titles, table.units, table.lines.tolist()) == (("y", "sp"), ("m", "mV"), [4, 5])
    assert_array_equal(values(table), VALUES)
    with pytest.raises(FileError, match="has no sheet 'x'; its sheets are 'Sheet', 'data'"):
        read_table(book, sheet="x")


def test_a_formula_without_a_saved_result_is_not_taken_as_blank(book):
    made = openpyxl.load_workbook(book)
    made["data"]["C5"] = "=B5*2"
    made.save(book)
    with pytest.raises(FileError, match="line 5: 'sp' holds '=B5"):
        read_table(book).numbers(1)


def test_workbook_refusals(book, saved, monkeypatch):
    with pytest.raises(FileError, match="damaged or cut off"):
        read_table(saved(book.read_bytes()[:-200], "cut.xlsx"))
    with pytest.raises(FileError, match=r"save it as \.xlsx"):
        read_table(saved("", "old.xls"))
    with pytest.raises(FileError, match="unpacks to"):
        read_table(book, limit=book.stat().st_size)
    monkeypatch.setattr(workbook, "MAX_CELLS", 5)
    with pytest.raises(FileError, match="more than 5 cells"):
        read_table(book)


@pytest.mark.parametrize(
    ("name", "shape", "title", "first"),
    [
        ("self-potential/Surda_anomaly.dat", (50, 2), "", -140.797546),
        ("schlumberger/Mawlamyine_data_locations_1.csv", (26, 7), "AB/2", 5),
        ("schlumberger/boundiali_ves.csv", (33, 6), "AB/2", 1),
        ("schlumberger/constable1987.dat", (24, 3), "AB/2", 3),
        ("schlumberger/ves_gbalo.xlsx", (32, 6), "AB/2", 1),
        ("emtf/test1.asc", (40_000, 5), "", -479),
    ],
)
def test_field_tables(shared, name, shape, title, first):
    table = read_table(shared / "data" / name)
    assert (values(table).shape, table.titles[0], table.numbers(0)[0]) == (shape, title, first)
