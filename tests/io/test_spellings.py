"""Text, tables and TOML as people save them, at their limits, and mangled."""

import io
import random
import tarfile
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning, _checks
from mtinv.errors import collecting_warnings
from mtinv.io._tabular import reader
from mtinv.io.groups import read_groups
from mtinv.io.recordings import read_recording
from mtinv.io.sensors import read_response
from mtinv.io.sites import read_sites
from mtinv.io.table import read_table
from mtinv.io.text import read_text

MODEL = """kind = "section"
title = "It’s a “dyke”"
resistivity = [100, { start = 0.5, min = 0.1, max = 50 }]
thickness = [1500.0]
[[bodies]]
y = [-250, 250]
z = [100, 1200]
resistivity = 2
[survey]
periods = { start = 1, stop = 100, count = 3 }
"""


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (b">LATITUDE = " + bytes(20) + b"\n1 2\n", None),
        (b"site,a\nS1\0\0\0,1\n", None),
        (b"1 2\n3 4\n" + bytes(600), None),
        (b"1 2\n3.1" + bytes(4096) + b"4 5\n6 7\n", 2),
        (b"1 2\n" + bytes(8) + b"6 7\n", 2),
        (b"1 2e\0\0\n", 1),
        (b"a =" + bytes(512) + b"\n1\n", 1),
        (b"1 2\n3 4.1" + bytes(600), 2),
    ],
    ids=range(8),
)
def test_nul_bytes_are_spaces_and_are_named_where_data_may_be_lost(saved, data, line):
    with collecting_warnings() as said:
        assert read_text(saved(data)) == data.rstrip(b"\0").replace(b"\0", b" ").decode()
    assert [f"line {line}: NUL bytes" in each for each in said] == [True] * bool(line)


def test_binary_files_stay_refused(saved):
    array, archive = io.BytesIO(), io.BytesIO()
    np.save(array, np.arange(500.0))
    with tarfile.open(fileobj=archive, mode="w") as tar:
        tar.add(saved("1 2\n" * 500), "a.txt")
    for data in (
        array.getvalue(),
        archive.getvalue(),
        bytes(999) + b"A",
        random.Random(1).randbytes(999),
    ):
        with pytest.raises(FileError, match="binary"):
            read_text(saved(data))


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "stamp",
    ["2024-05-14T09:25:00", "2024-05-14 09:25", "14 May 2024 09:25:00", "5/14/24 9:25 PM", "09:25"],
)
@pytest.mark.parametrize("count", [2, 600])
def test_dates_and_times_stay_whole_below_their_header(saved, separator, stamp, count):
    rows = [["Exported", "2024-05-20"], ["Time", "Mag"], *[[stamp, "48020.1"]] * count]
    table = read_table(saved("".join(separator.join(row) + "\n" for row in rows)))
    assert table.titles == ("Time", "Mag")
    assert (table.text(0), table.numbers(1).tolist()) == ([stamp] * count, [48020.1] * count)


def test_details_above_a_header_are_notes(saved):
    table = read_table(saved("Year,2024\nCrew,3\nsite,height\nA,1\nB,2\n"))
    assert (table.titles, table.notes, len(table)) == (
        ("site", "height"),
        ("Year 2024", "Crew 3"),
        2,
    )


def test_a_long_table_with_names_keeps_its_doubts(saved):
    rows = "site;a;b\n" + "A;1,5;2\n" * 600
    assert read_table(saved(rows + '"B;1";2,5;\n')).text(0)[-1] == "B;1"
    with pytest.raises(FileError, match=r"line 602: .* may be 1.234 or 1234"):
        read_table(saved(rows + "B;1;1.234\n")).numbers(2)
    with pytest.warns(MtinvWarning, match="line 602: the text or total"):
        assert len(read_table(saved(rows + "Total;900;1200\n"))) == 600


def test_names_that_look_the_same_are_the_same(saved):
    names = ["Süd 1", "Su\u0308d 1", "Süd\u00a01", "\u200bSüd 1\u00a0", "Süd\u202f1\ufeff"]
    assert set(read_table(saved("site,a\n" + "".join(f"{n},1\n" for n in names))).text(0)) == {
        "Süd 1"
    }


def test_other_minus_signs(saved):
    table = read_table(saved("a,b\n–1.5,1\n2.5-,1\n(3),1\n"))
    with pytest.raises(FileError, match=r"line 4: .* without the brackets"):
        table.numbers(0)
    assert read_table(saved("a,b\n–1.5,1\n2.5-,1\n")).numbers(0).tolist() == [-1.5, -2.5]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('kind = "section"', 'KIND = "Section."'),
        ('"section"', "“section”"),
        ('"section"', "‘ｓｅｃｔｉｏｎ’"),
        ('"section"', "section"),
        (" = ", "\u00a0=\u202f"),
        ("-250", "−250"),
        ("0.5", ".5"),
        ("1500.0", "1500."),
        ("1500.0", "１５００"),
        ("= 2\n", '= "2"\n'),
        ("count = 3", "Count = 3.0"),
        ("[[bodies]]", "[[Bodies]]"),
        ("start = 0.5", 'Start = "0.5"'),
        ("[survey]\n", "[survey]\n```\n"),
    ],
)
def test_a_model_in_many_spellings(saved, before, after):
    text = MODEL.replace(before, after)
    model = mtinv.read_model(saved(text, "m.toml"))
    assert (model.title, model.template.free[0].name) == ("It’s a “dyke”", "resistivity_2")
    found = [*model.resistivity, *model.thickness, model.bodies[0].resistivity, *model.periods]
    assert_allclose(found, [100, 0.5, 1500, 2, 1, 10, 100])
    assert np.min(model.bodies[0].polygon) == -250
    with pytest.raises(FileError, match=r"line 7: bodies\[0\].z .* must be two numbers"):
        mtinv.read_model(saved(text.replace("[100, 1200]", "[100]"), "m.toml"))


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("= 2\n", "= 2,5\n", "line 8: .* use decimal points"),
        ("1500.0", "10³", "line 4: is not valid TOML"),
        ("kind =", "kind:", "line 1: .* put = between"),
        ("kind =", "My model\nkind =", "line 1: .* with #"),
        ("kind =", "Kind = 1\nkind =", "'Kind' and 'kind' are one"),
    ],
)
def test_what_a_model_file_leaves_open_is_refused(saved, before, after, message):
    with pytest.raises(FileError, match=message):
        mtinv.read_model(saved(MODEL.replace(before, after), "m.toml"))


@pytest.mark.parametrize(
    "text",
    [
        "Groups of each site\n\nSite;Group\nA 1;N\n;\nB;N\nC;\n",
        "sep=,\n```\ngroup,station name\nN,A\u00a01\n# N,C\nN,B\n```\n",
        'site group\n"A 1" N\nB   N\n',
    ],
)
def test_groups_in_many_spellings(saved, text):
    assert read_groups(saved(text)) == {"N": ["A 1", "B"]}


def test_groups_that_do_not_fit(saved):
    with pytest.raises(FileError, match=r"line 2: .* in quotes"):
        read_groups(saved("site group\nA 1 N\n"))
    with pytest.raises(FileError, match=r"line 2: .* names no site"):
        read_groups(saved("site,group\n,N\n"))


@pytest.mark.parametrize(
    "header", ["f,gain (mV/nT),phase (rad)", "Phases in rad\nf,gain,phase [rad]"]
)
def test_a_sensors_hints_can_be_followed(saved, header):
    with collecting_warnings() as said:
        response = read_response(saved(f"{header}\n1,2,1.5\n9,9,0.7\n"))
    assert_allclose(np.angle(response.value), [1.5, 0.7])
    assert said == []


def test_a_sensors_unit_without_brackets(saved):
    response = read_response(saved("Freq kHz,Gain V/nT,Phase shift\n1,2,90\n"))
    assert (response.unit, response.frequency[0]) == ("v", 1000)
    assert_allclose(response.value, [2j], atol=1e-12)
    with pytest.raises(FileError, match="'db'"):
        read_response(saved("f,Gain dB,phase\n1,2,90\n"))
    with pytest.raises(FileError, match="three columns"):
        read_response(saved("f,period,gain\n1,1,90\n"))


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_response, "f,gain,phase,chopper\n1,2,9,1\n", "left out: 'chopper'"),
        (read_response, "f,gain,phase\n1,2,9\n1,3,9\n", "comes again"),
        (read_response, "f,gain,phase\n1,2,9\n2,,9\n", "line 3: rows that lack a number"),
        (read_response, "f,gain (V),phase\n1,2,9\n", "'v' is not applied"),
        (read_response, "f,gain,phase lag\n1,2,9\n", "'lag' in the title"),
        (read_response, "f,gain,phase\n1,2,1.5\n9,9,0.7\n", r"title them phase \(rad\)"),
        (read_response, "Phases in mrad\nf,gain,phase\n1,2,9\n", "'mrad' stands above"),
        (read_groups, "site,group,group 2\nA,N,S\n", "left out: 'group 2'"),
        (
            read_recording,
            "Rate,2\n# dipole length: 50 m\nhx,ey\n1,2\n3,4\n",
            "'dipole length: 50 m'",
        ),
        (mtinv.read_model, MODEL.replace("[1500.0]", "[1.5]  # km"), "line 4: the comment says km"),
        (
            mtinv.read_model,
            'kind = "Near Surface"\n[redox]\nsurface = 0.4\ngradient = 0.01\ntransition = 2\n',
            "line 5: redox.transition is not used",
        ),
    ],
)
def test_what_a_reader_does_not_use_is_named(saved, read, text, message):
    with pytest.warns(MtinvWarning, match=message):
        read(saved(text))


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (mtinv.read_survey, "A title\n" * 501 + "T,rho,phase\n1,10,45\n", "within 500 lines"),
        (mtinv.read_survey, "Note 1\n" * 501 + "T,rho,phase\n1,10,45\n", "within 500 lines"),
        (mtinv.read_survey, "T,rho,phase\n" + "1,10,45\n" * 9, "9 rows, but the limit is 8"),
        (
            mtinv.read_survey,
            "y,T,rho,phase\n1,1,9,45\n2,1,9,45\n3,1,9,45\n",
            "3 stations, but .* 2",
        ),
        (read_sites, "site,lat,lon\n" + "A,1,2\n" * 3, "3 rows, but the limit is 2"),
        (read_groups, "site,group\n" + "A,B\n" * 3, "3 rows, but the limit is 2"),
        (mtinv.read_model, "\n" + "a." * 30_000 + "a = 1", "line 2: .* more than 100 parts"),
    ],
    ids=range(7),
)
def test_limits_name_the_file_and_themselves(saved, monkeypatch, read, text, message):
    monkeypatch.setattr(_checks, "MAX_SITES", 2)
    monkeypatch.setattr(reader, "MAX_ROWS", 8)
    with pytest.raises(FileError, match=f"site.csv.*{message}"):
        read(saved(text))


def test_blank_lines_and_comments_are_not_rows(saved):
    assert len(read_table(saved("a,b\n1,2\n\n# c\n,\n3,4\n"), max_rows=2)) == 2


SAMPLES = {
    "stations": (
        mtinv.read_survey,
        "Elevation: 5 m\nsite,lat,lon,T (s),rho_xy,err,phase_xy,z_yx_re,z_yx_im\n"
        "A,46.5,9,1,100,5,45,-20,-20\nA,,,10,90,4,50,-6,-7\nB,47,9,1,10,1,40,-5,-4\n",
    ),
    "untitled": (mtinv.read_survey, "0.1 150 9 44\n1 120 8 61\n10 40 4 62\n100 19 2 49\n"),
    "sites": (
        read_sites,
        "site;e;n;zone;elev (m)\nA;725586,7;5153803;32T;5\nB;271203;5153920;33T;6\n",
    ),
    "groups": (read_groups, 'site,group\nA,north\n"B 2",south\n'),
    "sensor": (read_response, "f (Hz),gain (mV/nT),phase\n0.1,20,88\n1,194,76\n10,742,21\n"),
    "recording": (
        read_recording,
        "# rate: 1\n# start: 5\ntime,hx (nT),ey\n0,1,2\n1,3,4\n2,5,6\n3,7,8\n",
    ),
    "model": (mtinv.read_model, MODEL),
}
PIECES = [
    *",;\t\n \"'#-.0[]{}=%(\0é“",
    "",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "9" * 400,
    "#REF!",
    "09:25",
]


def mangled(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        other = rng.randrange(len(text) + 1)
        piece = rng.choice([*PIECES, text[other : other + 20]])
        text = text[:start] + piece + text[start + rng.choice([0, 1, 1, 3, 10, 1000]) :]
    return text


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_mangled_file_gives_a_result_or_a_file_error(saved, kind):
    read, text = SAMPLES[kind]
    read_count = 0
    for seed in range(100):
        with suppress(FileError):
            read(saved(mangled(text, random.Random(seed))))
            read_count += 1
    assert read_count < 100
    assert read_count or kind == "untitled"


def test_a_mangled_workbook_gives_a_result_or_a_file_error(tmp_path):
    made = openpyxl.Workbook()
    for row in (["site", "T", "rho", "phase", "x"], ["A", 1, 9.5, 45, "=1"], [None, 2, 8, 40]):
        made.active.append(row)
    made.active.merge_cells("A2:A3")
    made.active.row_dimensions[3].hidden = True
    made.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for seed in range(60):
        rng = random.Random(seed)
        chosen = rng.choice(["xl/worksheets/sheet1.xml", *parts] + ["xl/worksheets/sheet1.xml"] * 9)
        with zipfile.ZipFile(tmp_path / "b.xlsx", "w") as archive:
            for name, xml in parts.items():
                archive.writestr(name, mangled(xml, rng) if name == chosen else xml)
        with pytest.raises(
            FileError, match=r"b\.xlsx"
        ):  # Whole, it has a formula without a result.
            mtinv.read_survey(tmp_path / "b.xlsx")
