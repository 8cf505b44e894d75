from datetime import datetime, timedelta

import numpy as np
import pytest

import mtinv
from mtinv.io.sensors import read_response

ORDER = "--rate", 1, "--channels", "hx,hy,hz,ex,ey"


def test_the_emtf_pair(cli, shared, curves, tmp_path):
    site, far = (shared / f"data/emtf/test{n}.asc" for n in (1, 2))
    assert "--reverse ex,ey" in cli("process", site, *ORDER).err
    ran = cli(
        "process", site, "--remote", far, *ORDER, "--reverse", "ex,ey", "--out", tmp_path / "a.edi"
    )
    assert "reversed" not in ran.err
    ours = mtinv.read(tmp_path / "a.edi")
    theirs = curves(mtinv.read(shared / "data/emtf/test2r1.zrr"), np.inf)
    for found, peer, truth in zip(curves(ours, np.inf), theirs, (100, 45), strict=True):
        peer = peer % 180 if truth == 45 else peer
        assert np.median(np.abs(found - truth)) <= np.median(np.abs(peer - truth))
    np.testing.assert_allclose(np.median(np.abs(ours.tipper), axis=0), 0.25, atol=0.005)
    assert mtinv.invert(ours).resistivity == pytest.approx([100], rel=0.02)


def test_synthetic_recordings_give_the_model_back(cli, tmp_path):
    site = cli(
        "synth",
        "hoefer-11",
        "--samples",
        20000,
        "--magnetic-noise",
        0.05,
        "--gaps",
        0.1,
        "--json",
        "--out",
        tmp_path,
    ).records[0]["file"]
    (record,) = cli(
        "process",
        site,
        "--remote",
        tmp_path / "remote.csv",
        "--base",
        site,
        "--json",
        "--out",
        tmp_path / "a.edi",
    ).records
    exact = mtinv.simulate(mtinv.read_model("hoefer-11"), record["period"][:10])[0]
    np.testing.assert_allclose(record["rho_xy"][:10], exact.rho[:, 0, 1], rtol=0.04)
    np.testing.assert_allclose(record["phase_yx"][:10], exact.phase[:, 1, 0], atol=1)
    assert record["latitude"] == pytest.approx(46.5)
    assert record["W"]["xx_re"][0] == pytest.approx(1)
    assert (tmp_path / "a-T.csv").exists()


def test_a_table_with_times_voltages_and_a_gap(pair, curves, tmp_path):
    c, first = pair(samples=8192, electric=0.01)[0].channels, datetime(2024, 5, 1)
    rows = [
        f"{first + timedelta(seconds=i / 4):%Y-%m-%dT%H:%M:%S.%f},{c['ex'][i] * 0.1},"
        f"{c['hy'][i] * 1000},{c['hx'][i] * 1000},{c['ey'][i] * 0.1}\n"
        for i in (*range(3000), *range(3500, 8192))
    ]
    (path := tmp_path / "a.csv").write_text(
        "".join(["Time,Ex (mV),By (pT),Bx (pT),Ey (mV)\n", *rows])
    )
    with pytest.raises(mtinv.FileError, match="ex is in 'mV', so it needs a dipole length"):
        mtinv.read_recording(path)
    found = mtinv.read_recording(path, dipoles={"ex": 50, "ey": 50})
    assert (found.rate, len(found), found.start) == (4, 8192, 1714521600)
    # Four times the rate quarters ρa, and twice the field restores it.
    np.testing.assert_allclose(curves(mtinv.process(found), 10)[0], 100, rtol=0.02)


def test_arrays_on_disk(cli, pair, tmp_path):
    np.save(tmp_path / "a.npy", list(pair()[0].channels.values()))
    (tmp_path / "coil.txt").write_text("period amplitude phase\n1 2 10\n1e5 2 10\n")
    (record,) = cli(
        "process", tmp_path / "a.npy", *ORDER, "--response", f"hy={tmp_path / 'coil.txt'}", "--json"
    ).records
    assert (record["rho_xy"][0], record["phase_xy"][0]) == pytest.approx((400, 55), rel=0.02)
    assert "--rate" in cli("process", tmp_path / "a.npy").err
    assert cli("process", tmp_path / "a.npy", *ORDER, "--reverse", "base.ex").status == 2


def test_each_file_keeps_its_own_titles_and_units(cli, pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    c = pair(samples=4096)[0].channels
    np.save("a.npy", list(c.values()))
    np.savetxt(
        "b.csv",
        np.c_[c["hy"], c["hx"]] * 2000,
        delimiter=",",
        header="hy (mV),hx (mV)",
        comments="",
    )
    (tmp_path / "coil.csv").write_text("phase (mrad),frequency,gain (V/nT)\n100,1e-5,2\n100,1,2\n")
    ran = cli(
        "process",
        "a.npy",
        *ORDER,
        "--base",
        "b.csv",
        "--response",
        "base.hx=coil.csv,base.hy=coil.csv",
        "--azimuth",
        "ex=1",
        "--json",
    )
    w = ran.records[0]["W"]
    assert w["xx_re"][0] + 1j * w["xx_im"][0] == pytest.approx(np.exp(0.1j))
    assert "taken as simultaneous" in ran.err
    assert "no azimuth is given for ey" in ran.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,hx\n0,1\n1,2\n1,3\n", "line 4: the time does not advance"),
        ("t,hx\n45425.50001,1\n45425.50002,2\n45425.50003,3\n", "a spreadsheet's days"),
        ("a,b\n0,1\n1,2\n", "use channels"),
        ("t,hx (counts)\n0,1\n1,2\n", "needs a sensor response"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(mtinv.FileError, match=message):
        mtinv.read_recording(path)
    with pytest.raises(mtinv.FileError, match="three columns"):
        read_response(path)


def test_mth5_agrees_with_its_source(tmp_path):
    from mth5.data import make_mth5_from_asc as maker

    archive = maker.create_test12rr_h5(target_folder=tmp_path)
    with pytest.raises(mtinv.FileError, match="stations are test1, test2"):
        mtinv.read_recording(archive)
    station = mtinv.process(*(mtinv.read_recording(f"{archive}:test{n}") for n in (1, 2)))
    assert np.median(station.rho[:, 0, 1]) == pytest.approx(100, abs=2)
    assert np.median(station.phase[:, 1, 0]) == pytest.approx(45, abs=0.5)
