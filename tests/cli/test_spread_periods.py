"""The periods of a 3-D model on a real dask cluster."""

import os
import time
from contextlib import nullcontext
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster

import mtinv
from mtinv._interface import on_the_command_line, option
from mtinv.errors import collecting_warnings, warn
from mtinv.forward._spreading import spread

SURVEY = "--periods", "0.01,0.1,10", "--sites", "0/0,300/-500", "--json"


@pytest.fixture(scope="module")
def address():
    here = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(2, threads_per_worker=1, **here) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def by_value():
    """The workers cannot import this module, so its functions reach them as code."""
    import cloudpickle

    class Sent:
        def __init__(self, work):
            self.work = work

        def __call__(self, item):
            return self.work(item)

        def __reduce__(self):
            return cloudpickle.loads, (cloudpickle.dumps(self.work),)

    return Sent


def test_a_volume_gives_what_it_gives_here(cli, address, tmp_path):
    lines, rho = np.linspace(-2000, 2000, 9), np.full((8, 8, 8), 100.0)
    rho[1:3, 3:5, 2:5] = 5
    mtinv.write_model(mtinv.GriddedVolume(lines, lines, lines + 2000, rho), tmp_path / "v.ws")
    for verb in ("forward", "synth"):
        here = cli(verb, tmp_path / "v.ws", *SURVEY)
        there = cli(verb, tmp_path / "v.ws", *SURVEY, "--scheduler", address)
        assert there.status == 0
        for ours, theirs in zip(here.records, there.records, strict=True):
            # A kernel that was just compiled rounds otherwise than one from the cache.
            assert list(theirs) == list(ours)
            for key in [key for key in ours if isinstance(ours[key], list)]:
                assert theirs[key] == pytest.approx(ours[key], rel=1e-5, abs=1e-6)
        assert "is not used" not in there.err


def test_an_inversion_gives_what_it_gives_here(cli, address, area):
    line = "invert3d", area, "--cell", 1500, "--iterations", 3, "--json"
    (here,), there = cli(*line).records, cli(*line, "--scheduler", address)
    assert there.records[0]["rms_history"] == pytest.approx(here["rms_history"], rel=1e-3)
    assert here["rms"] < 0.8 * here["rms_history"][0]
    assert "is not used" not in there.err


def test_the_draws_of_a_section_are_those_made_here(cli, address, tmp_path):
    line = mtinv.simulate(mtinv.LayeredEarth([100, 10], [500]), [0.01, 0.1, 1], [0, 500, 1000])
    mtinv.write(line, path := tmp_path / "line.csv")
    given = "invert2d", path, "--method", "sample", "--draws", 3, "--lengths", "1,1", "--json"
    (here,), (there,) = cli(*given).records, cli(*given, "--scheduler", address).records
    assert np.array(there["some_draws"]) == pytest.approx(np.array(here["some_draws"]), rel=0.01)


def test_another_kind_says_that_the_option_is_idle(cli, address):
    ran = cli("forward", "hoefer-11", "--periods", "1", "--scheduler", address)
    assert ran.status == 0
    assert "--scheduler is not used" in ran.err


@pytest.mark.parametrize("is_remote", [False, True])
def test_warnings_and_refusals_arrive(address, by_value, is_remote):
    def work(item):
        if item < 0:
            raise mtinv.FileError("a.toml", f"needs {option('cell')}", 3)
        warn("always", f"of {item}")
        return 2 * item

    ended = []
    with mtinv.on_cluster(address) if is_remote else nullcontext(), on_the_command_line():
        with collecting_warnings() as said:
            assert spread(by_value(work), [1, 2, 3], lambda: ended.append(1)) == [2, 4, 6]
        with pytest.raises(mtinv.FileError, match=r"a\.toml, line 3: needs --cell"):
            spread(by_value(work), [1, -1])
    assert (said, len(ended)) == (["always", "of 1", "of 2", "of 3"], 3)


def test_large_work_is_sent_once_and_shared_out(address, by_value):
    def work(large, item):
        time.sleep(0.1)
        return large[item], os.getpid()

    def sizes(dask_scheduler):
        return [task.nbytes for task in dask_scheduler.tasks.values()]

    held = []
    sent = by_value(partial(work, np.arange(1e6)))
    with mtinv.on_cluster(address), Client(address, set_as_default=False) as client:
        found = spread(sent, range(8), lambda: held.append(client.run_on_scheduler(sizes)))
    values, processes = zip(*found, strict=True)
    assert values == tuple(range(8))
    assert len(set(processes)) == 2
    assert max(sum(size > 8e6 for size in each) for each in held) == 1


def test_large_work_outlives_the_only_worker_that_holds_it(address, by_value, tmp_path):
    def work(large, mark, item):
        if not mark.exists():
            mark.touch()
            os._exit(1)
        return large[item]

    with mtinv.on_cluster(address):
        assert spread(by_value(partial(work, np.arange(1e6), tmp_path / "mark")), [7]) == [7]
