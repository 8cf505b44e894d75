"""Real files, read by mtinv and by mt_metadata. Each known difference is undone or explained."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import MtinvWarning, Station
from mtinv.units import FIELD_UNIT

# The frames that files state and that mt_metadata does not turn to north.
FRAMES = {
    "gv100.edi": 347.5,
    "test.edi": 5,
    "tf_edi_spectra_in.edi": 107,
    "tf_zmm.zmm": 13.1,
    "tf_zss_tipper.zss": 11.18,
    "tf_avg_tipper.avg": 11.3,
}
REFUSED_BY_PEER = {"LineNo__StationNo_11.edi", "csa000.edi", "example.xml"}
REFUSED_BY_PEER |= {"test1.zss", "test2r1.zrr"}


def as_station(tf, name):
    """What a `TF` holds, in ohm and in the north frame, with NaN for its markers of gaps."""

    def part(values, shape, unit=1.0):
        if values is None:
            return None
        values = np.asarray(values).reshape(-1, *shape)
        return np.where((values == 0) | (np.abs(values) > 1e15), np.nan, values * unit)

    frame = FRAMES.get(name, 0)
    # Its errors are √VAR, and in EMTF's formats VAR is 2σ².
    share = np.sqrt(0.5) if name.endswith((".xml", ".zmm", ".zss")) else 1.0
    return Station(
        name,
        tf.period,
        part(tf.impedance, (2, 2), FIELD_UNIT),
        part(tf.impedance_error, (2, 2), share * FIELD_UNIT),
        tipper=part(tf.tipper, (2,)),
        tipper_error=part(tf.tipper_error, (2,), share),
        rotation=frame,
    ).rotate(-frame)


def compare(path, peer_read, keys=("z", "z_error", "tipper", "tipper_error")):
    ours, tf = mtinv.read(path), peer_read(path)
    theirs = as_station(tf, path.name)
    # mt_metadata holds some formats in single precision.
    for key in ("period", *keys):
        found, expected = getattr(ours, key), getattr(theirs, key)
        found = np.where(found == 0, np.nan, found)
        assert_allclose(found, expected, rtol=1e-5, err_msg=f"{key} of {path.name}")
    position = np.nan_to_num([ours.latitude, ours.longitude])
    assert_allclose(position, [tf.latitude, tf.longitude], atol=1e-6, err_msg=path.name)
    return ours, theirs


@pytest.mark.parametrize(
    ("folder", "step"), [("dialects", 1), ("pb-profile", 1), ("east-tennant", 20)]
)
def test_field_edi_files(shared, peer_read, folder, step):
    paths = sorted((shared / "data" / folder).glob("*.edi"))[::step]
    assert paths
    for path in paths:
        if path.name == "phoenix_empower_A01.edi":
            ours, theirs = compare(path, peer_read, ("z", "z_error"))
            assert np.nanmax(np.abs(ours.tipper - theirs.tipper)) < 1e-9
        elif path.name not in REFUSED_BY_PEER:
            compare(path, peer_read)


@pytest.mark.parametrize("pattern", ["*.edi", "*.xml"])
def test_the_peers_samples(peer_data, peer_read, pattern):
    paths = sorted(peer_data.glob(pattern))
    assert len(paths) > 8
    for path in paths:
        if path.name == "tf_edi_spectra_in.edi":
            # Errors turn with the whole covariance, so they are compared in the file's frame.
            ours, theirs = (each.rotate(107) for each in compare(path, peer_read, ("z", "tipper")))
            assert_allclose(ours.z_error, theirs.z_error, rtol=1e-5)
            assert_allclose(ours.tipper_error, theirs.tipper_error, rtol=1e-5)
        elif path.name not in {*REFUSED_BY_PEER, "tf_edi_rho_only.edi"}:
            compare(path, peer_read)


def test_resistivity_and_phase_only(peer_data, peer_read):
    path = peer_data / "tf_edi_rho_only.edi"
    with pytest.warns(MtinvWarning, match="stay in the file's frame, with x at 20°"):
        ours = mtinv.read(path)
    blocks = {part.split()[0]: part for part in path.read_text().split(">")[1:]}
    for axes, (row, column) in (("XY", (0, 1)), ("YX", (1, 0))):
        for kind, found in (("RHO", ours.rho), ("PHS", ours.phase)):
            listed = np.array(blocks[kind + axes].partition("\n")[2].split(), dtype=float)
            assert_allclose(found[:, row, column], listed)
    assert_allclose(ours.rho, as_station(peer_read(path), path.name).rho, rtol=1e-5)


@pytest.mark.parametrize("name", ["tf_zmm.zmm", "tf_zss_tipper.zss"])
def test_z_files_agree_but_for_the_declination(peer_data, peer_read, saved, name):
    compare(peer_data / name, peer_read, ("z", "tipper"))
    # Errors turn with the whole covariance, so they are compared where nothing turns.
    text = (peer_data / name).read_text().replace(f"{FRAMES[name]:.2f}", "0.00", 1)
    compare(saved(text, f"north_{name}"), peer_read)


def test_the_j_file_agrees_but_for_birrps_time_sign(peer_data, peer_read):
    ours, theirs = compare(peer_data / "tf_jfile.j", peer_read, ("z_error",))
    assert_allclose(ours.z, theirs.z.conj())
    assert_allclose([ours.rho[0, 0, 1], ours.phase[0, 0, 1]], [349.3755, 47.90656], rtol=1e-6)


@pytest.mark.parametrize("name", ["tf_avg.avg", "tf_avg_newer.avg", "tf_avg_tipper.avg"])
def test_avg_values(peer_data, peer_read, name):
    compare(peer_data / name, peer_read, ("z", "tipper"))


def test_avg_errors_are_those_that_the_file_states(peer_data):
    station = mtinv.read(peer_data / "tf_avg_tipper.avg").rotate(11.3)
    found = [station.rho[-1, 0, 0], 200 * station.z_error[-1, 0, 0] / abs(station.z[-1, 0, 0])]
    assert_allclose(found, [448.84, 168], rtol=1e-4)
    assert_allclose(station.phase_error[-1, 0, 0], np.degrees(0.997))


@pytest.mark.parametrize("name", ["test1.zss", "test2r1.zrr"])
def test_emtfs_synthetic_half_space(shared, name):
    with pytest.warns(MtinvWarning, match="not a position"):
        curve = mtinv.read(shared / "data/emtf" / name).sounding("xy")
    assert len(curve) == 25
    assert_allclose([np.median(curve.rho), np.median(curve.phase)], [100, -135], rtol=0.05)


@pytest.mark.parametrize("name", ["LineNo__StationNo_11.edi", "csa000.edi"])
def test_edi_files_that_the_peer_refuses(shared, name):
    path = shared / "data/dialects" / name
    blocks = {p.split()[0]: p for p in path.read_text("latin-1").split("\n>")[1:] if p.split()}
    frequency, real = (
        np.array(blocks[key].partition("\n")[2].split(), dtype=float) for key in ("FREQ", "ZXYR")
    )
    order = np.argsort(-frequency, kind="stable")
    station = mtinv.read(path)
    assert_allclose(station.period, 1 / frequency[order])
    assert_allclose(station.z[:, 0, 1].real / FIELD_UNIT, real[order])
