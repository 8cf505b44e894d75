"""Workers and schedulers that are unfit, or get lost. Each test has a real cluster of its own."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import dask
import pytest
from distributed import Client, LocalCluster, Security

import mtinv
from mtinv import _version
from mtinv._batch import cluster as module
from mtinv._batch import sharing, workers
from mtinv._batch.task import Job, Task
from mtinv.errors import collecting_warnings, warn
from mtinv.report.sounding import Questions
from mtinv.workflows.sounding import Settings

JOB = Job(Settings("dplus"), Questions(), store=False, plots=False)
NAMES = ["A", "B", "C", "D"]
QUICK = "--method", "dplus"


def local(count, threads=1, processes=True, protocol="tcp", security=None):
    return LocalCluster(
        host="127.0.0.1",
        protocol=protocol,
        security=security,
        scheduler_port=0,
        dashboard_address=None,
        n_workers=count,
        threads_per_worker=threads,
        processes=processes,
    )


@dataclass
class Deadly:
    """A station that ends the process which receives it."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.fixture
def tasks(synthetic, as_station):
    return [Task(JOB, as_station(synthetic(seed=n, periods=8), f"S{n}")) for n in range(12)]


def test_a_worker_with_other_code_is_refused(cli, survey, tmp_path):
    def change_code():
        from mtinv._batch import cluster

        cluster._code_digest = lambda: "00000000"

    with local(1) as cluster, Client(cluster, set_as_default=False) as client:
        (worker,) = client.run(change_code)
        address = cluster.scheduler_address
        ran = cli("invert", survey(NAMES), "--scheduler", address, "--out", tmp_path / "run")
    assert ran.status == 1
    assert f"{worker} has mtinv version {mtinv.__version__} (code 00000000)" in ran.err
    assert not list(tmp_path.glob("run/*.nc"))


def test_a_worker_that_joins_later_is_refused_too(tasks, tmp_path):
    older = tmp_path / "older.py"
    older.write_text("from mtinv import _version\n_version.__version__ = '0.0.1'\n")
    with local(0) as cluster:
        cluster.new_spec["options"]["preload"] = [str(older)]

        def once_connected():
            cluster.scale(1)
            yield from enumerate(tasks)

        with pytest.raises(
            mtinv.InputError, match=rf"0\.0\.1 .* this is .* {_version.__version__}"
        ):
            next(module.on_cluster(once_connected(), cluster.scheduler_address))


def test_without_workers_the_run_says_so_ends_and_goes_on(cli, survey, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_WAIT_FOR_WORKERS", 0.5)
    out = tmp_path / "run"
    folder = survey([f"S{number}" for number in range(20)])
    with local(1, processes=False) as cluster:
        address = cluster.scheduler_address
        command = "invert", folder, "--scheduler", address, "--out", out, "--no-plots", *QUICK
        share_out = module.share_out

        def losing_the_worker(*arguments):
            finished = share_out(*arguments)
            yield next(finished)
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            yield from finished

        with monkeypatch.context() as patch:
            patch.setattr(module, "share_out", losing_the_worker)
            ran = cli(*command)
        assert ran.status == 1
        assert ran.err.count("The cluster has no workers; waiting up to 0.5 s") == 1
        assert "has had no workers for 0.5 s" in ran.err
        stored = len(list(out.glob("*.nc")))
        assert 0 < stored < 20
        cluster.scale(1)
        cluster.wait_for_workers(1)
        ran = cli(*command)
    assert ran.status == 0
    assert f"{stored} of 20 results were there already" in ran.err


def test_a_scheduler_needs_no_mtinv_and_its_loss_is_named(tasks):
    code = (
        "import sys; sys.modules['mtinv'] = None\n"
        "from distributed import LocalCluster\n"
        "cluster = LocalCluster(0, host='127.0.0.1', scheduler_port=0, dashboard_address=None)\n"
        "print(cluster.scheduler_address, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as scheduler:
        address = scheduler.stdout.readline().strip()
        command = "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"
        plain = "--no-nanny", "--no-dashboard", "--nthreads", "1"
        with subprocess.Popen([sys.executable, *command, *plain]) as worker:
            try:
                finished = module.on_cluster(enumerate(tasks), address)
                index, outcome = next(finished)
                assert outcome.record["name"] == f"S{index}"
                scheduler.kill()
                with pytest.raises(mtinv.InputError, match=f"scheduler at {address} was lost"):
                    list(finished)
            finally:
                worker.kill()


def assert_only_the_second_fails(finished, count):
    outcomes = dict(finished)
    assert "kills the worker" in outcomes.pop(1)
    names = {index: outcome.record["name"] for index, outcome in outcomes.items()}
    assert names == {index: f"S{index}" for index in range(count) if index != 1}


def test_a_station_that_kills_a_clusters_workers_fails_alone(tasks):
    tasks[1] = Task(JOB, Deadly())
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local(1, 2) as cluster:
        finished = module.on_cluster(enumerate(tasks), cluster.scheduler_address)
        assert_only_the_second_fails(finished, len(tasks))


def test_a_station_that_kills_local_workers_fails_alone(tasks):
    tasks[1] = Task(JOB, Deadly())
    assert_only_the_second_fails(workers.in_processes(enumerate(tasks), 2, 1), len(tasks))


def test_tls_without_settings_names_them_and_they_work(cli, survey, tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl makes the certificate")
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    files = {"tls_ca_file": certificate}
    for role in ("client", "scheduler", "worker"):
        files |= {f"tls_{role}_cert": certificate, f"tls_{role}_key": key}
    with local(1, processes=False, protocol="tls", security=Security(**files)) as cluster:
        command = "invert", survey(NAMES), "--scheduler", cluster.scheduler_address, *QUICK
        ran = cli(*command)
        assert ran.status == 1
        assert ran.err.startswith(f"error: {cluster.scheduler_address} needs certificates")

        def following_the_hint(*paths):
            variables = dict(zip(re.findall(r"DASK_\w+", ran.err), paths, strict=True))
            settings = dask.config.merge(dask.config.config, dask.config.collect_env(variables))
            with dask.config.set(settings):
                return cli(*command)

        assert "TLS files" in following_the_hint(certificate, certificate, "absent.pem").err
        assert following_the_hint(certificate, certificate, key).status == 0


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:port", "http://127.0.0.1:1"])
def test_what_is_no_address(cli, survey, address):
    ran = cli("invert", survey(NAMES), "--scheduler", address)
    assert ran.err == f"error: --scheduler is {address}, but must be like tcp://HOST:8786\n"


def test_threads_draw_the_figures_of_a_local_run(cli, survey, tmp_path):
    folder = survey(NAMES)
    here = cli("invert", folder, "--out", tmp_path / "here", *QUICK)
    with local(1, threads=4) as cluster:
        address = cluster.scheduler_address
        there = cli("invert", folder, "--out", tmp_path / "there", "--scheduler", address, *QUICK)
    assert (here.status, there.status) == (0, 0)
    figures = sorted(tmp_path.glob("here/*.png"))
    assert len(figures) >= len(NAMES)
    for figure in figures:
        assert (tmp_path / "there" / figure.name).read_bytes() == figure.read_bytes()


def test_a_workers_warning_reaches_the_user(tasks, monkeypatch):
    monkeypatch.setattr(sharing, "perform", lambda task, progress: warn("no font") or "done")
    with local(1, processes=False) as cluster, collecting_warnings() as warnings:
        finished = dict(module.on_cluster(enumerate(tasks[:2]), cluster.scheduler_address))
    assert finished == {0: "done", 1: "done"}
    assert warnings == ["no font"]
