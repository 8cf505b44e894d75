"""The EDI and XML files that mtinv writes: the standards' demands, and what others read."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv.errors import collecting_warnings
from mtinv.io.metadata import from_tf
from mtinv.units import FIELD_UNIT

REQUIRED = {
    "HEAD": "DATAID ACQBY FILEBY ACQDATE FILEDATE STDVERS PROGVERS PROGDATE",
    "=DEFINEMEAS": "MAXCHAN MAXRUN MAXMEAS REFLAT REFLONG REFELEV",
    "HMEAS": "ID CHTYPE X Y AZM",
    "EMEAS": "ID CHTYPE X Y X2 Y2",
    "=MTSECT": "NFREQ MAXBLKS HX HY HZ EX EY",
    "FREQ": "NFREQ ORDER",
}


@pytest.fixture(scope="module")
def clean(edi_cases):
    return mtinv.read(edi_cases / "clean.edi")


@pytest.fixture
def written(tmp_path):
    def write(station, suffix):
        mtinv.write(station, tmp_path / f"a{suffix}")
        return tmp_path / f"a{suffix}"

    return write


@pytest.mark.parametrize("latitude", [46.5, np.nan])
def test_edi_has_the_required_fields(clean, written, latitude):
    text = written(replace(clean, latitude=latitude), ".edi").read_text()
    blocks = {part.split()[0]: part for part in text.split(">")[1:]}
    for name, keys in REQUIRED.items():
        assert set(keys.split()) <= set(re.findall(r"(\w+)=\S", blocks[name])), name
    assert len(re.findall(r"DATE=[01]\d/[0-3]\d/\d\d\n", text)) == 3
    assert text.count("LONG=9:24:00.00\n") == 2
    assert max(map(len, text.split("\n"))) <= 128


def test_a_position_just_south_of_the_equator_keeps_its_sign(clean, written):
    path = written(replace(clean, latitude=-0.5), ".edi")
    assert "REFLAT=-0:30:00.00\n" in path.read_text()
    assert mtinv.read(path).latitude == -0.5


def test_edi_and_xml_give_the_same_station_to_the_last_bit(clean, written, assert_same):
    rng = np.random.default_rng(0)
    for _ in range(15):
        station = replace(
            clean,
            period=np.sort(10 ** rng.uniform(-4, 4, 9)),
            phase_error=rng.uniform(1, 5, (9, 2, 2)),
            latitude=rng.uniform(-90, 90) / rng.choice([1, 1e3]),
            longitude=rng.uniform(-180, 180),
            elevation=rng.choice([0, np.nan, 12.3]),
        )
        with collecting_warnings() as said:
            edi, xml = (mtinv.read(written(station, suffix)) for suffix in (".edi", ".xml"))
        assert not said
        assert_same(edi, xml, rtol=0)
        assert_same(edi, station, rtol=1e-15)


@pytest.mark.parametrize(("suffix", "variance"), [(".edi", 1), (".xml", 2)])
@pytest.mark.parametrize(("latitude", "longitude"), [(-19.241118, 136.355), (-0.5, -0.25)])
def test_mt_metadata_reads_the_same_values(
    clean, written, peer_read, suffix, variance, latitude, longitude
):
    """Its errors are √VAR, which is σ in EDI and √2 σ in XML."""
    station = replace(clean, latitude=latitude, longitude=longitude, phase_error=2.0).rotate(25)
    tf = peer_read(written(station, suffix))
    assert_allclose([tf.latitude, tf.longitude, tf.elevation], [latitude, longitude, 1500])
    assert_allclose(tf.period, station.period)
    assert_allclose(tf.impedance * FIELD_UNIT, station.z)
    assert_allclose(tf.impedance_error * FIELD_UNIT, np.sqrt(variance) * station.z_error)
    assert_allclose(tf.tipper[:, 0], station.tipper)
    assert_allclose(tf.tipper_error[:, 0], np.sqrt(variance) * station.tipper_error)
    orientation = tf.station_metadata.orientation.angle_to_geographic_north
    assert_allclose(tf._rotation_angle if suffix == ".edi" else orientation, 25)
    assert_allclose(from_tf(tf).z_error, mtinv.read(tf.fn).z_error)


@pytest.mark.parametrize("suffix", [".edi", ".csv"])
def test_the_hint_for_data_in_several_frames_works(clean, written, assert_same, suffix):
    z = clean.z * [[np.nan, 1], [1, np.nan]]
    station = replace(clean, z=z, rotation=np.arange(9.0) + 10)
    with pytest.raises(mtinv.FileError, match=r"write \.edi or \.csv"):
        written(station, ".xml")
    assert_same(mtinv.read(written(station, suffix)), station)


def test_our_xml_without_the_mark_holds_sigma_squared(root, clean, peer_read, assert_same):
    path = root / "tests/cases/formats/unmarked.xml"
    assert_same(mtinv.read(path), clean.band(0, 1))
    assert_same(from_tf(peer_read(path)), clean.band(0, 1))
