"""What the benchmarks share."""

import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import mtinv
from mtinv._compiled import thread_limit
from mtinv.forward.layered import impedance

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

warnings.simplefilter("ignore")


def seconds(*works, rounds=5, clock=time.perf_counter):
    """The least time of each piece of work. They take turns, so that load falls on all alike."""
    best = np.full(len(works), np.inf)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = clock()
            work()
            best[index] = min(best[index], clock() - start)
    return best


def cpu_seconds(*works, rounds=5):
    """As `seconds`, in processor time on one thread: the measure of each ratio to a peer."""
    with thread_limit(1):
        return seconds(*works, rounds=rounds, clock=time.process_time)


def process(*command, env=None):
    """The seconds and the peak megabytes (of its largest process) that a command takes."""
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", measure, *map(str, command)], env=env)
    return time.perf_counter() - start, int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def usage(*command, folder=None):
    """The processor seconds and the peak megabytes of a command."""
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    said = subprocess.check_output([sys.executable, "-c", measure, *map(str, command)], cwd=folder)
    spent, peak = map(float, said.split())
    return spent, peak / (2**20 if sys.platform == "darwin" else 2**10)


def command(*arguments, env=None):
    """`process` for a verb of mtinv."""
    return process(sys.executable, "-m", "mtinv", *arguments, env=env)


def noisy(resistivity, thickness, period, noise, rng):
    """A synthetic sounding with this standard deviation in ln|Z| and in phase."""
    scatter = noise * rng.standard_normal((len(period), 2)) @ np.array([1, 1j])
    z = impedance(resistivity, thickness, period) * np.exp(scatter)
    return mtinv.Sounding(period, z, noise)
