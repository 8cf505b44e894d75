"""Errors that turn with a file's full covariance."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import MtinvWarning, Station
from mtinv.io.metadata import from_tf
from mtinv.units import FIELD_UNIT

# The real parts of the matrices of the first period of xml-covariances.xml, whose x is at 30°.
SIGNAL = np.array([[6.424871, 1.4], [1.4, 1.575129]])
RESIDUAL = np.array([[57.89445, 11.42943], [11.42943, 18.30174]])


@pytest.fixture(scope="module")
def path(root):
    return root / "tests/cases/formats/xml-covariances.xml"


def expected(azimuth):
    cos, sin = np.cos(np.radians(azimuth - 30)), np.sin(np.radians(azimuth - 30))
    turn = np.array([[cos, sin], [-sin, cos]])
    noise, power = (np.diag(turn @ matrix @ turn.T) for matrix in (RESIDUAL, SIGNAL))
    return np.sqrt(np.outer(noise, power) / 2) * FIELD_UNIT, np.sqrt(5e-5 * power / 2)


def plain(station):
    """The same numbers, with no memory of a file."""
    return Station(**{f.name: getattr(station, f.name) for f in fields(station) if f.init})


@pytest.mark.parametrize(
    "change",
    [
        lambda station: station,
        lambda station: station.band(0, 1),
        lambda station: replace(station, latitude=1.0, name="B"),
        lambda station: replace(station.rotate(17).band(0, 1), x=5.0),
        lambda station: pickle.loads(pickle.dumps(station)),
    ],
    ids=["read", "band", "moved", "turned-first", "pickled"],
)
def test_a_later_turn_uses_the_covariance(path, change):
    station = change(mtinv.read(path))
    turned = station.rotate(55 - station.rotation)
    assert_allclose(turned.z_error[0], expected(55)[0], rtol=1e-5)
    assert_allclose(turned.tipper_error[0], expected(55)[1], rtol=1e-5)


@pytest.mark.parametrize("key", ["z", "z_error"])
def test_changed_data_lose_their_covariance(path, key):
    station = mtinv.read(path)
    changed = replace(station, **{key: 2 * getattr(station, key)})
    assert_allclose(changed.rotate(55).z_error, plain(changed).rotate(55).z_error)
    assert_allclose(changed.rotate(55).tipper_error[0], expected(55)[1], rtol=1e-5)
    assert not np.allclose(plain(station).rotate(55).z_error[0], expected(55)[0], rtol=0.01)


def test_variances_that_were_edited_overrule_the_covariance(path, saved):
    with pytest.warns(MtinvWarning, match="disagree with the variances at 0.01 s"):
        station = mtinv.read(saved(path.read_text().replace("9.119121e+01", "800"), "a.xml"))
    assert_allclose(station.rotate(30).z_error[0, 0, 1], 20 * FIELD_UNIT)


def test_a_tf_gives_what_its_xml_file_does(path, peer_read, assert_same):
    assert_same(from_tf(peer_read(path)).rotate(55), mtinv.read(path).rotate(55), rtol=1e-5)


def test_spectra_turn_as_their_channels_do(saved):
    """Turning the station gives the errors of spectra whose channels were turned beforehand."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(4, 50, 2)) @ [1, 1j]
    fields = np.array([[1, 0, 0, 0], [1, 0.5, 0, 0], [1, 4, 1, 0], [-5, 1, 1, 0.3]]) @ noise

    def read(angle):
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        turned = np.kron(np.eye(2), [[cos, sin], [-sin, cos]]) @ fields
        power = turned @ turned.conj().T
        packed = np.tril(power.real) + np.triu(power.imag.T, 1)
        sensors = [f">{c[0]}MEAS ID={n} CHTYPE={c}" for n, c in enumerate(["HX", "HY", "EX", "EY"])]
        spectra = f">SPECTRA FREQ=1 AVGT=50 ROTSPEC=0 //16\n{' '.join(map(str, packed.flat))}"
        lines = [">HEAD", *sensors, ">=SPECTRASECT\n//4 0 1 2 3", spectra, ">END"]
        return mtinv.read(saved("\n".join(lines), "a.edi"))

    assert_allclose(read(0).rotate(40).z, read(40).z)
    assert_allclose(read(0).rotate(40).z_error, read(40).z_error)


def test_a_fit_of_such_a_station_is_stored(cli, path, tmp_path, assert_same):
    command = ("invert", path, "--rotate", 55, "--out", tmp_path, "--no-plots")
    assert cli(*command).status == 0
    (stored,) = tmp_path.rglob("*.nc")
    station = mtinv.load(stored).station
    assert_allclose(station.z_error[0], expected(55)[0], rtol=1e-5)
    written = stored.stat().st_mtime_ns
    assert cli(*command).status == 0
    assert stored.stat().st_mtime_ns == written
