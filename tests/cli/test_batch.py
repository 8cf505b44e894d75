import csv
import os
import signal
import subprocess
import sys
import time

import pytest
from distributed import LocalCluster

import mtinv

NAMES = [f"S{number}" for number in range(14)]


def started(*arguments):
    command = [sys.executable, "-m", "mtinv", *map(str, arguments)]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.nc")}


def test_results_do_not_depend_on_where_they_are_computed(cli, survey):
    folder = survey(NAMES)
    (folder / "s3a.edi").write_text(">HEAD\nbroken")
    alone = cli("invert", folder, "--json", "--workers", 1)
    assert alone.status == 1
    assert "s3a.edi" in alone.err
    assert [record["name"] for record in alone.records] == NAMES
    assert cli("invert", folder, "--json", "--workers", 3).out == alone.out
    with LocalCluster(host="127.0.0.1", n_workers=2, dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        assert cli("invert", folder, "--json", "--scheduler", address).out == alone.out


def test_a_rerun_computes_only_what_changed(cli, survey, tmp_path):
    folder, out = survey(NAMES[:4]), tmp_path / "run"
    cli("invert", folder, "--out", out, "--no-plots")
    before = stamps(out)
    (folder / "s0.edi").write_bytes((folder / "s3.edi").read_bytes())
    (out / "s1.nc").write_bytes(b"damaged")
    assert "2 of 4 results" in cli("invert", folder, "--out", out, "--no-plots").err
    assert [name for name in sorted(before) if stamps(out)[name] == before[name]] == [
        "s2.nc",
        "s3.nc",
    ]
    assert "already" not in cli("invert", folder, "--out", out, "--no-plots", "--floor", 0.1).err


def test_a_killed_run_goes_on(cli, survey, tmp_path):
    out = tmp_path / "run"
    arguments = "invert", survey(NAMES), "--out", out, "--no-plots"
    with started(*arguments, "--workers", 2) as process:
        wait_for(lambda: len(stamps(out)) >= 3)
        process.kill()
        # The pipes close only when the workers have ended too.
        process.communicate(timeout=60)
    before = stamps(out)
    assert all(mtinv.load(out / name).rms < 1 for name in before)
    assert cli(*arguments, "--workers", 1).status == 0
    assert before.items() <= stamps(out).items()
    assert len(stamps(out)) == len(NAMES)


def test_ctrl_c_stores_the_draws_as_unconverged(cli, survey, tmp_path):
    out, folder = tmp_path / "run", survey(NAMES[:1])
    cli("invert", folder, "--method", "transd", "--budget", 1)
    mtinv.write(mtinv.simulate(mtinv.read_model("hoefer-11")), folder / "s0.edi")
    slow = "--method", "transd", "--layers", 20, "--floor", 1e-4, "--no-plots"
    with started("invert", folder, "--out", out, *slow) as process:
        assert any(line.startswith("sampling") for line in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in err
    assert mtinv.load(out / "s0.nc").posterior.convergence.interrupted


def test_names_stay_text_in_files_and_cells(cli, tmp_path, synthetic, as_station):
    names = ["=1+1", "../../up", "same", "SAME", "nul", "$\\frac$ <b>"]
    stations = [as_station(synthetic(periods=8), name) for name in names]
    mtinv.write(mtinv.Survey(stations), tmp_path / "all.csv")
    assert cli("invert", tmp_path / "all.csv", "--out", tmp_path / "a/run").status == 0
    with (tmp_path / "a/run/summary.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["name"] == "'=1+1"
    assert [mtinv.load(tmp_path / "a/run" / row["result"]).name for row in rows] == names
    assert len({row["result"].lower() for row in rows}) == len(names)
    assert {path.parent.name for path in tmp_path.rglob("*.nc")} == {"run"}


def test_the_data_folder_can_take_the_results(cli, survey):
    folder = survey(NAMES[:2])
    for _ in range(2):
        assert cli("invert", folder, "--out", folder, "--no-plots").status == 0
    (folder / "summary.csv").write_text("my own notes")
    assert "would be lost" in cli("invert", folder, "--out", folder).err


def test_positions_from_the_swiss_grid(cli, survey, tmp_path):
    # The origin of the grid is the old observatory in Bern.
    (table := tmp_path / "sites.csv").write_text("site,easting,northing\na,600000,200000\n")
    ran = cli("show", survey(["a"]), "--positions", table, "--crs", "EPSG:21781", "--json")
    place = ran.records[0]["latitude"], ran.records[0]["longitude"]
    assert place == pytest.approx((46.95108, 7.43864), abs=1e-4)
