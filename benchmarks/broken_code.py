"""Does a test fail when a solver's sign or unit, or a rule of acceptance, is wrong?

    python benchmarks/broken_code.py [WORD ...] [--folder FOLDER]

Each break of `_breaks.py` is made in a copy of the project, away from any field data, and its test
is run. That test must pass on the sound code and fail an assertion on the broken code: a crash
does not count. The status is 1 if a break survives, or if its text is not in its file just once.
"""

import argparse
import importlib.util
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pytest
from _breaks import BREAKS

ROOT = Path(__file__).resolve().parents[1]
COPIED = "mtinv", "models", "tests", "forward", "benchmarks", "examples"
# Imported once for all runs. None of them may import mtinv, which each run must read afresh.
LIBRARIES = ["arviz", "emcee", "hypothesis", "numba.np.linalg", "pytest", "scipy.signal", "simpeg"]


class Outcomes:
    """A plug-in of pytest that notes how the tests end."""

    def __init__(self):
        self.seen = set()

    def pytest_runtest_makereport(self, call):
        if call.excinfo is None:
            self.seen |= {"passes"} if call.when == "call" else set()
        elif call.excinfo.errisinstance((AssertionError, pytest.fail.Exception)):
            self.seen.add("fails")
        else:
            self.seen.add(f"ends in {call.excinfo.typename}")


def _run_here(copy, test):
    os.chdir(copy)
    sys.path.insert(0, str(copy))
    outcomes = Outcomes()
    options = ["--exitfirst", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        pytest.main([f"tests/{test}", *options], plugins=[outcomes])
    if not Path(sys.modules["mtinv"].__file__).is_relative_to(copy):
        return "does not use the copy"
    return min(outcomes.seen - {"passes"} or outcomes.seen, default="is not found")


def outcome(copy, test):
    """How a test ends, in a process of its own: "passes", "fails" or something else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(_run_here, copy, test).result()


def copy_into(folder):
    """The copy. Its kernels are cached by their source, so only the broken ones compile again."""
    copy = folder / "project"
    for name in COPIED:
        shutil.rmtree(copy / name, ignore_errors=True)
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    return copy


@contextmanager
def broken(copy, fault):
    path = copy / "mtinv" / fault.file
    source, dates = path.read_text("utf-8"), path.stat()

    def write(text):
        path.write_text(text, "utf-8")
        # numba goes by the date of a file, and Python by its date and size.
        os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
        Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)

    write(source.replace(fault.text, fault.replacement))
    try:
        yield
    finally:
        write(source)


def trouble(copy, fault, when_sound):
    """What is amiss with one break, if anything. `when_sound` collects each test's own outcome."""
    path = copy / "mtinv" / fault.file
    count = path.read_text("utf-8").count(fault.text) if path.exists() else 0
    if count != 1:
        return f"its text is found {count} times"
    if fault.test not in when_sound:
        when_sound[fault.test] = outcome(copy, fault.test)
    if when_sound[fault.test] != "passes":
        return f"on the sound code, {fault.test} {when_sound[fault.test]}"
    with broken(copy, fault):
        found = outcome(copy, fault.test)
    return None if found == "fails" else f"{fault.test} {found}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", help="only the breaks that hold one of these")
    parser.add_argument("--folder", type=Path, help="keep the compiled kernels here, for a rerun")
    given = parser.parse_args()
    chosen = [f for f in BREAKS if any(word in " ".join(f) for word in given.words or [""])]
    if not chosen:
        parser.error("no break holds any of these words")
    multiprocessing.set_forkserver_preload(LIBRARIES)
    amiss, when_sound = 0, {}
    with tempfile.TemporaryDirectory() as scratch:
        copy = copy_into(Path(given.folder or scratch).resolve())
        for fault in chosen:
            started = time.perf_counter()
            found = trouble(copy, fault, when_sound)
            amiss += bool(found)
            verdict = f"AMISS, as {found}" if found else "caught"
            taken = time.perf_counter() - started
            print(f"{fault.file}: {fault.replacement!r}: {verdict} ({taken:.0f} s)", flush=True)
    print(f"{len(chosen) - amiss} of {len(chosen)} breaks are caught, by {len(when_sound)} tests.")
    return int(amiss > 0)


if __name__ == "__main__":
    sys.exit(main())
