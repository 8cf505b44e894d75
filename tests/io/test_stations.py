"""Writing and reading back, damaged files, limits, and finding files."""

import csv
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning, Station, Survey
from mtinv.io.stations import find_files
from mtinv.io.text import MAX_BYTES
from mtinv.units import FIELD_UNIT

WRITTEN = [".edi", ".xml", ".dat", ".csv"]


@st.composite
def stations(draw, names=st.text(max_size=12)):  # noqa: B008
    """Synthetic stations with gaps, which may lack errors, tipper or position."""
    rng, n = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 6))

    def values(*shape):
        found = rng.normal(size=(n, *shape, 2)) @ [1, 1j] * 10.0 ** rng.integers(-6, 4)
        return np.where(rng.random(found.shape) < draw(st.sampled_from([0, 0.4])), np.nan, found)

    z = values(2, 2)
    z[:, 0, 1] = rng.normal(size=n) + 1j
    place = dict(latitude=rng.uniform(-90, 90), longitude=rng.uniform(-180, 180), elevation=-3.5)  # noqa: C408
    return Station(
        draw(names),
        10 ** rng.uniform(-5, 5, n),
        z,
        np.abs(values(2, 2)) if draw(st.booleans()) else None,
        tipper=values(2) if draw(st.booleans()) else None,
        tipper_error=np.abs(values(2)),
        **(place if draw(st.booleans()) else {}),
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.fixture(scope="module")
def clean(edi_cases):
    return mtinv.read(edi_cases / "clean.edi")


@pytest.mark.parametrize("suffix", WRITTEN)
@given(station=stations())
def test_write_then_read_is_the_identity(folder, assert_same, suffix, station):
    mtinv.write(station, folder / f"a{suffix}")
    found = mtinv.read(folder / f"a{suffix}")
    assert_same(found, station, skip=("elevation", "x", "y") if suffix == ".dat" else ())
    assert found.name == station.name or suffix == ".dat"


@given(st.lists(stations(st.sampled_from(["A", "", "#1", "1", 'a,"b";c'])), min_size=2, max_size=4))
def test_a_csv_holds_a_survey_with_namesakes(folder, assert_same, survey):
    mtinv.write(Survey(survey), folder / "all.csv")
    for found, expected in zip(mtinv.read_survey(folder / "all.csv"), survey, strict=True):
        assert found.name == expected.name
        assert_same(found, expected)


@pytest.mark.parametrize("suffix", WRITTEN)
def test_a_turned_station_reads_back_in_the_north_frame(tmp_path, clean, suffix):
    mtinv.write(clean.rotate(25), tmp_path / f"a{suffix}")
    found = mtinv.read(tmp_path / f"a{suffix}")
    assert_allclose(found.z, clean.z)
    assert_allclose(found.tipper, clean.tipper)


@pytest.mark.parametrize("suffix", [".edi", ".csv"])
def test_zeros_phase_errors_and_local_positions_are_kept(tmp_path, clean, assert_same, suffix):
    z, off_diagonal = clean.z * [[0, 1], [1, 0]], np.tile([[np.nan, 2], [3, np.nan]], (9, 1, 1))
    station = replace(clean, z=z, tipper=0, phase_error=off_diagonal, latitude=0, x=0, y=-999)
    mtinv.write(station, tmp_path / f"a{suffix}")
    assert_same(mtinv.read(tmp_path / f"a{suffix}"), station)


def test_a_name_is_no_formula_in_a_csv(tmp_path, clean):
    mtinv.write(replace(clean, name="=1+1"), tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert {row["station"] for row in rows} == {"'=1+1"}


@pytest.mark.parametrize("suffix", [".edi", ".xml"])
def test_mt_metadata_reads_what_we_write(tmp_path, edi_cases, peer_read, suffix):
    station = mtinv.read(edi_cases / "empty-marker.edi")
    mtinv.write(replace(station, latitude=-0.5), tmp_path / f"a{suffix}")
    tf = peer_read(tmp_path / f"a{suffix}")
    assert (tf.station, tf.latitude, tf.longitude, tf.elevation) == ("S01", -0.5, 9.4, 1500)
    assert_allclose(tf.period, station.period)
    # XML holds the variance of the complex value, and mt_metadata takes its root.
    spread = np.sqrt(2) if suffix == ".xml" else 1
    for theirs, ours in (
        (tf.impedance * FIELD_UNIT, station.z),
        (tf.impedance_error * FIELD_UNIT, station.z_error * spread),
        (tf.tipper[:, 0], station.tipper),
        (tf.tipper_error[:, 0], station.tipper_error * spread),
    ):
        # mt_metadata holds a missing value as zero.
        assert_allclose(np.nan_to_num(np.asarray(theirs)), np.nan_to_num(ours))


def read_strictly(path):
    """The station in a damaged file; None if the damage is refused or warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MtinvWarning)
        try:
            station = mtinv.read_survey(path)[0]
        except FileError as error:
            message = str(error)
        else:
            assert all(issubclass(warning.category, MtinvWarning) for warning in caught)
            return None if caught else station
    assert message.startswith(str(path))
    assert "\n" not in message
    return None


@pytest.fixture(scope="module")
def originals(folder, clean, edi_cases, peer_data):
    paths = {name: edi_cases / name for name in ("clean.edi", "spreadsheet.csv", "columns.dat")}
    for name in ("tf_zmm.zmm", "tf_jfile.j", "tf_avg.avg", "tf_edi_spectra_in.edi"):
        paths[name] = peer_data / name
    for suffix in WRITTEN[1:]:
        paths[f"ours{suffix}"] = folder / f"original{suffix}"
        mtinv.write(clean, paths[f"ours{suffix}"])
    return paths


SAMPLES = ["clean.edi", "spreadsheet.csv", "columns.dat", "ours.xml", "ours.dat", "ours.csv"]
SAMPLES += ["tf_zmm.zmm", "tf_jfile.j", "tf_avg.avg", "tf_edi_spectra_in.edi"]
JUNK = [
    b"",
    b"x",
    b"\n",
    b">",
    b"-",
    b",",
    b'"',
    b"\x00",
    b"\xff",
    b" 0 ",
    b"e999",
    b"e-320",
    b"nan",
]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32))
def test_a_mangled_file_gives_a_station_or_our_own_error(folder, originals, name, seed):
    rng, data = np.random.default_rng(seed), originals[name].read_bytes()
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data))
        data = data[:at] + JUNK[rng.integers(len(JUNK))] + data[at + rng.choice([0, 1, 5, 80]) :]
    (folder / name).write_bytes(data)
    station = read_strictly(folder / name)
    assert station is None or np.isfinite(station.z).any()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_truncated_file_gives_no_wrong_number(folder, originals, name):
    data, whole = originals[name].read_bytes(), mtinv.read(originals[name])
    for end in np.random.default_rng(0).integers(len(data), size=40):
        (folder / name).write_bytes(data[:end])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                station = mtinv.read_survey(folder / name)[0]
            except FileError:
                continue
        if any("cut off" in str(warning.message) for warning in caught):
            continue
        rows = np.isin(whole.period, station.period)
        for key in ("z", "z_error", "tipper", "tipper_error"):
            found, expected = getattr(station, key), getattr(whole, key)[rows]
            known = np.isfinite(found)
            assert_allclose(found[known], expected[known], err_msg=f"{key}, cut at {end}")


@pytest.mark.parametrize("name", SAMPLES)
def test_a_spoilt_number_is_refused_at_its_line(folder, originals, name):
    lines = originals[name].read_bytes().split(b"\n")
    marks = {"clean.edi": b"2.234953E+01", "tf_zmm.zmm": b"Transfer F", "tf_jfile.j": b"24.26376"}
    marks |= {"ours.xml": b'name="Zxy"', "tf_edi_spectra_in.edi": b">SPECTRA "}
    index = next((i for i, line in enumerate(lines) if marks.get(name, b"\0") in line), None)
    index = len(lines) - 4 if index is None else index + name.endswith(("zmm", "in.edi"))
    lines[index] = lines[index].replace(b"," if name == "spreadsheet.csv" else b".", b"q")
    (folder / name).write_bytes(b"\n".join(lines))
    with pytest.raises(FileError) as caught:
        mtinv.read(folder / name)
    assert caught.value.line == index + 1


def test_limits(saved):
    path = saved("", "huge.edi")
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(FileError, match="the limit is 200 MB"):
        mtinv.read(path)
    rows = "".join(f"{period},10,45\n" for period in range(1, 10_002))
    with pytest.raises(FileError, match="10001 periods, but the limit is 10000"):
        mtinv.read(saved("period,rho,phase\n" + rows))


@pytest.mark.parametrize(
    ("content", "message"), [(b" \n", "is empty"), (bytes(range(256)), "is a binary file")]
)
def test_files_that_are_not_data(saved, content, message):
    with pytest.raises(FileError, match=message):
        mtinv.read(saved(content, "a.edi"))


def test_refusals_to_write_leave_no_file(tmp_path, clean):
    with pytest.raises(FileError, match="holds one station, but there are 2"):
        mtinv.write(Survey([clean, clean]), tmp_path / "a.edi")
    with pytest.raises(FileError, match="names no format"):
        mtinv.write(clean, tmp_path / "a.txt")
    assert not list(tmp_path.iterdir())


def test_folders_and_patterns(tmp_path, saved):
    for name in ("S10.edi", "S2.edi", "README.md", ".hidden", "map.png"):
        saved("", name)
    found = find_files([tmp_path, tmp_path / "*.edi"])
    assert [path.name for path in found] == ["S2.edi", "S10.edi"]
    with pytest.raises(FileError, match="no such file"):
        mtinv.read_survey(tmp_path / "*.xml")
