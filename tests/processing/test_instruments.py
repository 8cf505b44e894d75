"""Loggers' files: synthetic ones that are built from their layouts, and field recordings."""

import struct

import numpy as np
import pytest

import mtinv
from mtinv.data.recording import Response
from mtinv.errors import collecting_warnings

START = 1_600_000_000  # 2020-09-13 12:26:40 UTC, when GPS time was 18 s ahead.
COUNTS = np.random.default_rng(0).integers(-(2**23), 2**23, 640)
ONE_HERTZ = np.array([1.0])


def read(path, **settings):
    with collecting_warnings() as said:
        return mtinv.read_recordings(path, **settings), "\n".join(said)


def field(recording, channel):
    return recording.channels[channel][:] / recording.gain[channel]


def bits24(counts, order):
    return b"".join(int(count).to_bytes(3, order, signed=True) for count in counts)


def ats(folder, channel="Ex", start=START, rate=64, metres=40):
    head = bytearray(1024)
    struct.pack_into("<HhIfId", head, 0, 1024, 80, COUNTS.size, rate, start, 1e-4)
    ends = (-metres, -metres, 0, metres, metres, 0) if channel == "Ex" else (0,) * 6
    struct.pack_into("<B2s6sh6f", head, 0x25, 1, channel.encode(), b"MFS06e", 300, *ends)
    struct.pack_into("<3i", head, 0x60, 47 * 3_600_000, -8 * 3_600_000, 12_300)
    folder.mkdir(exist_ok=True, parents=True)
    path = folder / f"{channel}-{start}-{rate}.ats"
    path.write_bytes(head + COUNTS.astype("<i4").tobytes())
    return path


def z3d(folder):
    week, second = divmod(START + 18 - 315_964_800, 604_800)
    records = [
        f"GPS Brd339 Logfile\nA/D Rate = 64\nLat = 0.5\nLong = 1\nAlt = 9\nGpsWeek = {week}\n",
        "GPS Brd339/Brd357 Schedule Details\n",
        "\nGPS Metadata Record\n RX.STN=7|CH.CMP=Hx|CH.AZIMUTH=10|",
        "\nGPS Metadata Record\n CAL.ANT=2284, 0.75:90:400, 1:100:300, 2:110:200|",
    ]
    data = b"".join(record.encode().ljust(512, b"\0") for record in records)
    for index, counts in enumerate(COUNTS.reshape(-1, 64)):
        stamp = struct.pack("<iii", 2**31 - 1, -(2**31), 1024 * (second + index))
        data += stamp.ljust(64, b"\0") + counts.astype("<i4").tobytes()
    (folder / "a.Z3D").write_bytes(data)
    return folder / "a.Z3D"


def mtu5a(folder):
    reals = {"FSCV": 6.4, "HATT": 0.25, "EXLN": 50, "EYLN": 50, "EAZM": 5, "HAZM": 5}
    whole = {"EGN": 10, "HGN": 3, "CHEX": 2, "CHHX": 1}
    table = {key: struct.pack("<d", value) for key, value in reals.items()}
    table |= {k: struct.pack("<i", v) for k, v in whole.items()}
    entries = (key.encode().ljust(12, b"\0") + v.ljust(13, b"\0") for key, v in table.items())
    (folder / "a.TBL").write_bytes(b"".join(entries))
    data = b""
    for index, counts in enumerate(COUNTS.reshape(-1, 64)):
        tag = bytes([40 + index, 26, 12, 13, 9, 20, 0, 20])
        tag += struct.pack("<HHBB3xBH", 1, 32, 2, 32, 3, 32)
        data += tag.ljust(32, b"\0") + bits24(counts, "little")
    (folder / "a.TS4").write_bytes(data)
    return folder / "a.TS4"


def native(folder):
    head = bytearray(128)
    struct.pack_into("<BBH8s8sIBIH", head, 0, 1, 3, 128, b"MTU-5C", b"1", START + 18, 1, 0, 60)
    struct.pack_into("<8s12xBB6xHbBI", head, 31, b"BCM01-I", 0x10, 0x08, 24_000, 0, 3, 64)
    frames = enumerate(COUNTS.reshape(-1, 20))
    body = b"".join(bits24(counts, "big") + struct.pack("<I", i) for i, counts in frames)
    (folder / "a.bin").write_bytes(head + body)
    return folder / "a.bin"


def test_ats_runs_are_joined_by_station_rate_and_set_up(tmp_path):
    for start in (START, START + 15):
        for channel in ("Ex", "Hx"):
            ats(tmp_path / "A" / f"meas_{start}", channel, start)
    ats(tmp_path / "A" / "meas_1", rate=8)
    ats(tmp_path / "A" / "meas_2", start=START + 60, metres=30)
    ats(tmp_path / "B")
    (tmp_path / "notes.doc").write_text("rain")
    found, said = read(tmp_path)
    assert [(r.name, r.rate) for r in found] == [("A", 8), ("A", 64), ("A", 64), ("B", 64)]
    site = found[1]
    expected = np.r_[COUNTS, np.full(320, np.nan), COUNTS] * 1e-4 / (0.08 * np.sqrt(2))
    np.testing.assert_allclose(field(site, "ex"), expected)
    assert (site.start, site.latitude, site.longitude, site.elevation) == (START, 47, -8, 123)
    assert site.azimuth == {"ex": 45}
    assert "no calibration for hx (MFS06e 300)" in said
    assert "notes.doc" in said
    with pytest.raises(mtinv.InputError, match="rates are 8, 64"), collecting_warnings():
        mtinv.read_recording(tmp_path / "A")

    coil = Response(np.array([0.1, 10]), np.array([0.8, 0.8 + 0j]), "V")
    found, said = read(tmp_path, dipoles={"ex": 10}, reverse=["ex"], responses={"hx": coil})
    assert found[1].gain == {"ex": -0.01, "hx": 1000}
    assert "calibration" not in said
    with pytest.raises(mtinv.InputError, match="no channel 'hz'"):
        read(tmp_path, reverse=["hz"])


def test_z3d_with_a_coil_and_a_damaged_second(tmp_path):
    path = z3d(tmp_path)
    data = path.read_bytes()
    path.write_bytes(data[: 2048 + 5 * 320 + 99] + data[2048 + 5 * 320 + 102 :])
    (site,), said = read(path)
    expected = COUNTS * 9.5367431640625e-7
    expected[320:384] = np.nan
    np.testing.assert_allclose(field(site, "hx"), expected[128:])
    assert (site.name, site.start, site.azimuth) == ("7", START + 2, {"hx": 10})
    np.testing.assert_allclose(site.response["hx"].at(ONE_HERTZ), 100 * np.exp(0.3j))
    assert "do not fit the GPS stamps" in said


def test_phoenix_counts(tmp_path):
    (site,), _ = read(mtu5a(tmp_path))
    np.testing.assert_allclose(field(site, "ex"), COUNTS[1::2] * 6400 / 2**23 / 10 / 0.05)
    assert (site.start, site.rate, site.azimuth["ex"]) == (START, 32, 5)
    (site,), said = read(native(tmp_path), dipoles={"ex": 100})
    np.testing.assert_allclose(field(site, "ex"), COUNTS * 5000 / 2**23 / 2 / 0.1)
    assert (site.start, said) == (START, "")


@pytest.mark.parametrize("write", [ats, z3d, mtu5a, native])
def test_a_cut_file_gives_its_start_with_a_warning_or_an_error(tmp_path, write):
    path = write(tmp_path)
    data, (whole,) = path.read_bytes(), read(path)[0]
    channel = next(iter(whole.channels))
    expected, kept = whole.channels[channel][:], 0
    for size in range(21, len(data), 194):
        path.write_bytes(data[:size])
        try:
            (site,), said = read(path)
        except mtinv.FileError:
            continue
        np.testing.assert_array_equal(site.channels[channel][:], expected[: len(site)])
        assert "cut off" in said
        kept += 1
    assert kept > 3


@pytest.mark.parametrize("write", [ats, z3d, mtu5a, native])
def test_lost_bytes_give_no_wrong_sample(tmp_path, write):
    path = write(tmp_path)
    data, (whole,) = path.read_bytes(), read(path)[0]
    expected = {channel: samples[:] for channel, samples in whole.channels.items()}
    path.write_bytes(data[:-701] + data[-700:])
    (site,), said = read(path)
    for channel, samples in site.channels.items():
        values = samples[:]
        is_kept = np.isfinite(values)
        assert is_kept.sum() > len(whole) / 2
        assert (values == expected[channel][: len(site)])[is_kept].all()
    assert path.name in said


def test_each_table_of_a_folder_is_a_station(tmp_path):
    for name, titles in (("a", "hx,hy"), ("b", "ex,ey")):
        (tmp_path / f"{name}.csv").write_text(f"{titles}\n1,2\n3,4\n5,6\n")
    (a, b), _ = read(tmp_path, rate=1, reverse=["ex"])
    assert (a.name, b.name, a.gain["hx"], b.gain["ex"]) == ("a", "b", 1, -1)


@pytest.fixture
def recordings(shared):
    return shared / "data" / "recordings"


def test_mt1_gives_the_fields_of_its_converted_copy(recordings):
    folder = recordings / "doliani"
    (site,), _ = read(folder / "d05l1_ts1.mt1")
    counts = np.loadtxt(folder / "converted" / "d05.txt", skiprows=1)
    for channel, column in zip(("ex", "ey", "hx", "hy", "hz"), counts.T, strict=True):
        table = np.loadtxt(folder / "converted" / f"{channel}.txt", skiprows=1)
        frequency, amplitude, _ = table[table[:, 0] == 0.01][0]
        ours = field(site, channel) / abs(site.response[channel].at(np.array([frequency])))
        sign = -1 if channel == "ex" else 1
        # The copy has the amplifier's table for its 10 Hz filter out, and the header says in.
        np.testing.assert_allclose(
            ours, sign * column / amplitude, 0.02 * (channel[0] == "e") + 1e-5
        )


def test_field_recordings(recordings):
    (first, second), said = read(recordings / "orange-box")
    assert (first.name, second.name, len(first)) == ("ST61", "ST62", 648_000)
    assert first.start - second.start == 33 * 60
    assert first.gain["ey"] == 0.015
    assert "70000 nT" in said

    (site,), said = read(recordings / "lemi-424")
    assert site.channels["hx"][86_400:86_401] == 23754.420
    assert "no dipole length" in said

    (site,), _ = read(recordings / "phoenix", rate=150)
    turns = np.exp(2j * np.pi * 20 * np.arange(len(site)) / 150)
    assert 2 * abs(np.mean(field(site, "ex") * turns)) == pytest.approx(2500, rel=0.03)

    (site,), said = read(recordings / "metronix")
    assert abs(site.response["hx"].at(np.array([1e-3, 1]))) == pytest.approx([0.2, 194.54], 2e-3)
    assert "V/(nT·Hz)" in said


def test_ats_takes_its_coil_from_the_xml(recordings, tmp_path):
    xml = next((recordings / "metronix").glob("*.xml"))
    (tmp_path / "run.xml").write_bytes(xml.read_bytes())
    (site,), _ = read(ats(tmp_path, "Hx"))
    value = site.response["hx"].at(np.array([0.1000001]))
    np.testing.assert_allclose(value, 20.002 * np.exp(1j * np.radians(88.553)), 1e-5)
