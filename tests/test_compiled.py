import json
import os
import subprocess
import sys

import numpy as np
import pytest

from mtinv import _compiled

CODE = "import mtinv; print(abs(mtinv.forward.layered.impedance([1], [], [1])[0]))"


def python(code, **variables):
    env = os.environ | {name: str(value) for name, value in variables.items()}
    ran = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran


def test_first_run_says_so_and_the_second_finds_the_cache(tmp_path):
    first, second = (python(CODE, NUMBA_CACHE_DIR=tmp_path) for _ in range(2))
    assert "Compiling" in first.stderr
    assert not second.stderr
    assert first.stdout == second.stdout != ""


def double(x):
    return 2 * x


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Makes `double` a kernel afresh, as a new process would."""
    monkeypatch.setattr(_compiled, "_cache_folder", lambda module: str(tmp_path))
    return lambda: _compiled.kernel(double)


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-9], flip_a_byte])
def test_a_damaged_cache_heals(new_kernel, tmp_path, suffix, damage):
    new_kernel()(1.5)
    (path,) = tmp_path.rglob(f"*{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    for hits in (0, 1):
        kernel = new_kernel()
        assert kernel(1.5) == 3
        assert kernel.stats.cache_hits.total() == hits


def test_the_code_of_another_signature_is_not_taken(new_kernel, tmp_path):
    new_kernel()(1)
    new_kernel()(1.5)
    whole, real = sorted(tmp_path.rglob("*.nbc"))
    real.write_bytes(whole.read_bytes())
    assert new_kernel()(1.5) == 3


def test_a_cache_that_cannot_be_written_in_full(tmp_path):
    pytest.importorskip("resource")
    limited = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)); {CODE}"
    # Python itself would leave cut .pyc files.
    full = python(limited, NUMBA_CACHE_DIR=tmp_path, PYTHONDONTWRITEBYTECODE=1)
    assert full.stderr.count(f"cannot be kept in {tmp_path / 'mtinv'} (File too large)") == 1
    assert python(CODE, NUMBA_CACHE_DIR=tmp_path).stdout == full.stdout
    assert list(tmp_path.rglob("*.nbc"))


SECTION = """kind = "section"
resistivity = [100]
thickness = []
bodies = [{ y = [-1000, 700], z = [500, 1500], resistivity = 5 }]
survey = { periods = [0.1, 0.3, 1], sites = [-600, 0, 900] }
"""
COMMANDS = {
    "forward hoefer-11": "rho_te",
    "synth section.toml --out line": "tipper_b_re",
    "invert2d line --iterations 1": "resistivity",
    "distortion line": "sites",
    "invert line/S001.edi --layers 1 --method mcmc --budget 1": "resistivity",
}


def numbers(value):
    found = []
    json.loads(json.dumps(value), parse_float=lambda text: found.append(float(text)))
    return found


def test_the_commands_give_the_same_without_numba(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "section.toml").write_text(SECTION)
    code = "import warnings; warnings.simplefilter('error', RuntimeWarning)\n"
    code += "from mtinv.cli import main\n"
    code += f"for line in {list(COMMANDS)}: assert not main([*line.split(), '--json'])"
    plain = map(json.loads, python(code, NUMBA_DISABLE_JIT=1).stdout.splitlines())
    for command, key in COMMANDS.items():
        for record in cli(*command.split(), "--json").records:
            expected = numbers(record[key])
            assert expected
            np.testing.assert_allclose(numbers(next(plain)[key]), expected, 1e-6, err_msg=command)


JUMPS = """
import numpy as np
from mtinv.forward.layered import impedance
from mtinv.inverse.layered import transd
from mtinv.inverse import LayeredProblem
from mtinv import Sounding

period = np.geomspace(0.01, 100, 20)
problem = LayeredProblem(Sounding(period, impedance([100, 5], [900], period), 0.05), 6)
chain = transd._chains(problem, [np.log([100, 5, 900])], 1, (0.2, True, 4), True, seed=0)[0]
print(*chain.advance(2, 1).ravel())
"""


def test_the_jumps_are_the_same_without_numba():
    """They use vectors of singles, and random numbers that rely on overflow."""
    plain, compiled = (python(JUMPS, NUMBA_DISABLE_JIT=off) for off in (1, 0))
    assert not plain.stderr
    found, expected = (np.array(ran.stdout.split(), float) for ran in (plain, compiled))
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_cache_moves_on_where_the_package_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(_compiled, "_PACKAGE", tmp_path / "file")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert _compiled._cache_folder.__wrapped__("mtinv.units").startswith(str(tmp_path / "cache"))


def test_help_imports_nothing_heavy():
    code = "import sys, mtinv.cli as c; c.main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
