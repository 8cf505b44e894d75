import os
import subprocess
import sys

from mtinv import _compiled

CODE = "import mtinv; print(abs(mtinv.forward.layered.impedance([1], [], [1])[0]))"


def test_first_run_says_so_and_the_second_finds_the_cache(tmp_path):
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", CODE], env=env, capture_output=True, text=True)
        for _ in range(2)
    )
    assert "Compiling" in first.stderr
    assert not second.stderr
    assert first.stdout == second.stdout != ""


def test_cache_moves_on_where_the_package_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(_compiled, "_PACKAGE", tmp_path / "file")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert _compiled._cache_folder.__wrapped__("mtinv.units").startswith(str(tmp_path / "cache"))


def test_help_imports_nothing_heavy():
    code = "import sys, mtinv.cli as c; c.main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
