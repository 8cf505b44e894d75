"""Files that are known but not read, options that do not apply, and damaged files of others."""

import gzip
import shutil
import warnings
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

import mtinv
from mtinv import FileError, MtinvWarning
from mtinv.io._formats import format_of

CASES = Path(__file__).parents[1] / "cases" / "exchange"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("observe.dat", "MT 1\n1 1001 0.5 -0.5\n1\n1 2 3\n", "FEMTIC data file.*EDI files"),
        ("a.obs", "DATATYPE MTZ\n!IGNORE NaN\n", "UBC-GIF"),
        ("a.txt", "+--+\n| This file defines model covariance for\n", "covariance file"),
        ("a.emdata", "Format: EMData_1.1\n", "Occam1D"),
        ("a.vtk", "# vtk DataFile Version 3.0\n", "for ParaView"),
        ("a.Z3D", "\nGPS Brd339 Logfile\n", "recording.*mtinv process"),
        ("a.mt1", "DATA FILE:a.TS1\nVERSIONID: MTACQ 2.00\n", "recording.*mtinv process"),
        ("param.mt", "hfm1\n16 06 09 02 01 00 ! GPS switch on in field\n", "settings file"),
        ("a.cts", "2022/01/01 00:00:00, 1, 1, 5,\n1000, 2, 1, 0\n", "calibration.*--response"),
        ("a.ats", b"\x00\x04P\x00", "recording"),
        ("a.edi.gz", gzip.compress(b">HEAD", mtime=0), "archive.*unpack it"),
        ("a.edi", b"%PDF-1.4\n", "a picture or a document"),
    ],
)
@pytest.mark.parametrize("read", [mtinv.read, mtinv.read_model])
def test_a_known_format_is_named(saved, read, name, content, message):
    path = saved(content, name)
    assert format_of(path) != "table"
    with pytest.raises(FileError, match=message):
        read(path)


def test_a_result_is_named_and_opens_as_said(cli, tmp_path):
    assert (
        cli("invert", CASES / "occam2d.dat", "--mode", "xy", "--out", tmp_path, "--no-plots").status
        == 0
    )
    result = next(tmp_path.rglob("*.nc"))
    assert "is a result of mtinv" in (error := cli("show", result).err)
    assert "mtinv.load" in error
    assert mtinv.load(result).rms < 3


def test_mth5_and_other_hdf5(tmp_path):
    for group, message in (("Experiment", "MTH5 file.*mtinv process"), ("x", "another program")):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file.create_group(group)
        with pytest.raises(FileError, match=message):
            mtinv.read(tmp_path / "a.h5")


def test_an_unpacked_archive_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(CASES / "occam2d.dat", "occam2d.dat")
    with pytest.raises(FileError, match="unpack it, and give the folder"):
        mtinv.read(tmp_path / "a.zip")
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path)
    assert mtinv.read_survey(tmp_path)[0].name == "SYN001"


@pytest.mark.parametrize(
    ("verb", "name", "hint", "instead"),
    [
        ("show", "occam-run/ITER02.iter", "mtinv forward", "forward occam-run/ITER02.iter"),
        ("forward", "occam2d.dat", "mtinv show", "show occam2d.dat"),
        ("forward", "profile-tipper.csv", "mtinv show", "show profile-tipper.csv"),
        ("forward", "occam-run/mesh", ".iter or startup file", "forward occam-run/ITER02.iter"),
        ("show", "occam-run/model", ".iter or startup file", "forward occam-run"),
        ("show", "mare-run/sea.poly", ".emdata file as data", "show mare-run/sea.emdata"),
    ],
)
def test_data_for_a_model_and_the_reverse(cli, verb, name, hint, instead):
    ran = cli(verb, CASES / name)
    assert ran.status == 1
    assert hint in ran.err
    verb, name = instead.split()
    assert cli(verb, CASES / name).status == 0


@pytest.mark.parametrize(
    ("name", "out", "option"),
    [
        *(("occam2d.dat", "a.csv", option) for option in ("--periods=1,10", "--sites=0")),
        ("occam2d.dat", "a.csv", "--format=femtic"),
        *(
            ("occam-run/ITER02.iter", "a.rho", option)
            for option in (
                "--rotate=0", "--columns=period", "--positions=a.csv", "--crs=4326",
                "--format=modem", "--periods=1", "--sites=0",
            )
        ),
    ],
)  # fmt: skip
def test_convert_refuses_an_option_that_it_would_not_apply(cli, tmp_path, name, out, option):
    ran = cli("convert", CASES / name, tmp_path / out, option)
    assert ran.status == 2
    assert option[2:].partition("=")[0] in ran.err
    assert not (tmp_path / out).exists()


@pytest.mark.filterwarnings("error::mtinv.MtinvWarning")
def test_columns_are_for_tables(saved):
    other, table = CASES / "occam2d.dat", saved("1 100 45\n10 100 45\n")
    with pytest.warns(MtinvWarning, match="not a table"):
        mtinv.read(other, columns="period,rho,phase")
    assert len(mtinv.read_survey([other, table], columns="period,rho,phase")) == 2


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("occam2d.dat", "SITES:            1", "SITES: 100001"),
        ("occam2d.dat", "FREQUENCIES:      5", "FREQUENCIES: 10001"),
        ("occam2d.dat", "BLOCKS:      20", "BLOCKS: 1e15"),
        ("mare2dem.emdata", "Receivers:      1", "Receivers: 100001"),
        ("mare2dem.emdata", "Frequencies:    5", "Frequencies: 10001"),
        ("wsinv3dmt.data", "2 2 8", "99999 9999 8"),
    ],
)
def test_absurd_counts_are_refused_at_once(saved, name, old, new):
    with pytest.raises(FileError, match=r"but the limit is \d+"):
        mtinv.read_survey(saved((CASES / name).read_text().replace(old, new)))


# The file that is damaged, and the one that is opened.
COUNTED = {
    "occam2d.dat": "occam2d.dat",
    "mare2dem.emdata": "mare2dem.emdata",
    "occam-run/RESP02.resp": "occam-run/RESP02.resp",
    "occam-run/ITER02.iter": "occam-run/ITER02.iter",
    "occam-run/mesh": "occam-run/ITER02.iter",
    "mare-run/sea.poly": "mare-run/sea.0.resistivity",
    "mare-run/sea.0.resistivity": "mare-run/sea.0.resistivity",
}
OTHERS = ["wsinv3dmt.data", "modem-azimuths.dat", "modem-ln-rho.dat", "modem-2d-tipper.dat"]
SAMPLES = COUNTED | {name: name for name in [*OTHERS, "modem-zero-xy.dat", "a.rho"]}
SAMPLES["occam-run/model"] = "occam-run/ITER02.iter"
TRIALS = 60
JUNK = [
    "",
    "x",
    "\n",
    ":",
    "-",
    ",",
    "\x00",
    "é",
    " 0 ",
    "e300",
    "e999",
    "e-320",
    " nan ",
    "9" * 12,
]


@pytest.fixture
def copies(tmp_path):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "a.rho").write_text("3 2 LOGE\n100. 50. 100.\n10. 20.\n1\n1.0 2.0 3.0\n3*4.5\n")
    return tmp_path


def opened(path):
    """What a file holds, or None if it is refused. Any other error or warning is raised."""
    is_model = path.suffix in (".iter", ".resistivity", ".rho")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", MtinvWarning)
        try:
            return mtinv.read_model(path) if is_model else mtinv.read_survey(path)
        except FileError:
            return None


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mangled_file_gives_a_result_or_our_own_error(copies, name):
    rng, whole, refused = np.random.default_rng(0), (copies / name).read_text(), 0
    for _ in range(TRIALS):
        text = whole
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(text) + 1)
            text = text[:at] + rng.choice(JUNK) + text[at + rng.choice([0, 0, 1, 5, 80]) :]
        (copies / name).write_text(text, encoding="utf-8")
        refused += opened(copies / SAMPLES[name]) is None
    assert refused


@pytest.mark.parametrize("name", COUNTED)
def test_a_file_that_lacks_its_last_lines_is_refused(copies, name):
    lines = (copies / name).read_text().splitlines(keepends=True)
    for end in range(len(lines)):
        (copies / name).write_text("".join(lines[:end]))
        assert opened(copies / COUNTED[name]) is None, end
