"""Workbooks as spreadsheets and other programs save them. The XML follows ECMA-376, part 1."""

import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning
from mtinv.errors import collecting_warnings
from mtinv.io.groups import read_groups
from mtinv.io.table import read_table


@pytest.fixture
def book(tmp_path):
    """Saves rows, after `change` to the sheet, and with pieces of the XML replaced."""

    def save(rows, change=None, replaced=()):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        if change:
            change(made.active)
        made.save(tmp_path / "plain.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new,
        ):
            for name in old.namelist():
                xml = old.read(name).decode().replace(" />", "/>").replace("<v></v>", "<v/>")
                for before, after in replaced:
                    xml = xml.replace(before, after)
                new.writestr(name, xml)
        return tmp_path / "book.xlsx"

    return save


CALCULATED = (' fullCalcOnLoad="1"', "")


def test_the_cases(root):
    folder = root / "tests/cases/tables"
    with collecting_warnings() as said:
        assert_allclose(
            mtinv.read(folder / "percent-literal.xlsx").sounding("xy").relative_error, 0.025
        )
        assert_allclose(mtinv.read(folder / "formula-array.xlsx").rho[:, 0, 1], 100)
        assert mtinv.read(folder / "no-break-space.csv").period.size == 5
    assert said == []
    for name in ("formula-not-computed.xlsx", "formula-no-result.xlsx"):
        with pytest.raises(FileError, match=r"line 2: .* was never calculated"):
            mtinv.read(folder / name)


@pytest.mark.parametrize(
    ("value", "number_format", "number", "unit"),
    [
        (0.05, "0.0%", 5, "%"),
        (0.05, "[Red]0%;[Blue]-0%", 5, "%"),
        (5, '0.0"%"', 5, "%"),
        (5, r"0\%", 5, "%"),
        (5, r"0\ \%", 5, "%"),
        (5, "0.0_%", 5, ""),
        (5, '0;0;0"%"', 5, ""),
        (1.234, '0.0" km"', 1.234, "km"),
        (1500, '0.0," km"', 1500, ""),
        (1234.5, "#,##0", 1234.5, ""),
    ],
)
def test_number_formats(book, value, number_format, number, unit):
    path = book(
        [["a", "b"], [1, value]], lambda s: setattr(s["B2"], "number_format", number_format)
    )
    table = read_table(path)
    assert (table.numbers(1)[0], table.units[1]) == (number, unit)


def test_dates_times_and_leading_zeros(book):
    row = [dt.date(2024, 5, 14), dt.time(9, 5), dt.datetime(2024, 5, 15), dt.timedelta(hours=25), 7]
    path = book([list("abcde"), row], lambda sheet: setattr(sheet["E2"], "number_format", "000"))
    found = [read_table(path).text(column)[0] for column in range(5)]
    assert found == ["2024-05-14", "09:05:00", "2024-05-15T00:00:00", "25:00:00", "007"]


def test_stored_results_of_plain_shared_and_blank_formulas(book):
    rows = [["a", "b"], [1, "=A2*2"], [0, "=A3*2"], [3, '=""']]
    stored = [
        ("<f>A2*2</f><v/>", '<f t="shared" ref="B2:B3" si="0">A2*2</f><v>2</v>'),
        ("<f>A3*2</f><v/>", '<f t="shared" si="0"/><v>0</v>'),
        ('<c r="B4">', '<c r="B4" t="str">'),
    ]
    table = read_table(book(rows, replaced=[*stored, CALCULATED]))
    assert_allclose(table.numbers(1), [2, 0, np.nan])
    with pytest.raises(FileError, match=r"line 3: 'b' holds '=A3\*2', which was never calculated"):
        read_table(book(rows, replaced=stored)).numbers(1)
    with pytest.warns(MtinvWarning, match="results may be old"):
        read_table(book(rows, replaced=[*stored, (CALCULATED[0], ' calcOnSave="0"')]))


def test_all_cells_of_an_uncalculated_array_are_refused(book):
    array = ("<f>A2:A3</f><v/>", '<f t="array" ref="B2:B3">A2:A3</f><v>1</v>')
    with pytest.raises(FileError, match=r"line 3: .* never calculated"):
        read_table(book([["a", "b"], [1, "=A2:A3"], [2]], replaced=[array])).numbers(1)


def test_uncalculated_formulas_count_only_where_they_are_read(book):
    table = read_table(book([["a", "b"], [1, "=A2"], [2, "=A3"]]))
    assert table.numbers(0).tolist() == [1, 2]
    with pytest.raises(FileError, match="never calculated"):
        table.text(1)
    with pytest.raises(FileError, match="line 2: the formula '=1' was never calculated"):
        read_table(book([["a"], ["=1"]]))


def test_error_cells_are_missing_with_a_warning(book, saved):
    paths = book([["a", "b"], ["#DIV/0!", 1], [2, 2]]), saved("a,b\n#DIV/0!,1\n2,2\n")
    for path in paths:
        with pytest.warns(MtinvWarning, match="line 2: 'a' holds #DIV/0!, .* missing"):
            assert_allclose(read_table(path).numbers(0), [np.nan, 2])


def test_merged_cells_count_in_each_row(book):
    def merge(sheet):
        sheet.merge_cells("B2:B3")

    table = read_table(book([["a", "b"], [1, 5], [2], [3], [4, 6]], merge))
    assert_allclose(table.numbers(1), [5, 5, np.nan, 6])


def test_hidden_cells_and_sheets_are_named(book):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True
        sheet.column_dimensions["B"].hidden = True
        old = sheet.parent.create_sheet("old")
        old.append(range(20))
        old.sheet_state = "hidden"

    with collecting_warnings() as said:
        assert len(read_table(book([["a", "b"], [1, 2], [3, 4]], hide))) == 2
    assert [message.split(": ", 1)[1] for message in said] == [
        "only the sheet 'Sheet' is read, not 'old'",
        "hidden rows are read like the others: 3",
        "hidden columns are read like the others: B",
    ]


def test_groups_in_a_workbook(book):
    path = book(
        [["Groups"], ["Site", "Group"], ["A\u00a0", "N"], ["B"]], lambda s: s.merge_cells("B3:B4")
    )
    assert read_groups(path) == {"N": ["A", "B"]}
