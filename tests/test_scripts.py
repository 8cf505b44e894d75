"""The proving ground and the examples, run as a user would run them."""

import re
import runpy
import sys
from pathlib import Path

import pytest

from mtinv import MtinvWarning

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(monkeypatch, capsys):
    def run(path, *arguments):
        monkeypatch.setattr(sys, "argv", [str(path), *map(str, arguments)])
        monkeypatch.syspath_prepend((ROOT / path).parent)
        try:
            runpy.run_path(str(ROOT / path), run_name="__main__")
        except SystemExit as end:
            if end.code:
                pytest.fail(capsys.readouterr().out)
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("name", sorted(p.name for p in (ROOT / "forward").glob("[a-z]*.py")))
def test_forward_case(script, name):
    assert script(f"forward/{name}")


def test_adam_sites(script, tmp_path):
    out = script("examples/adam_sites.py", tmp_path, "weissensee")
    assert "published 200 S at 21 km" in out
    assert (tmp_path / "weissensee.png").exists()


def test_adam_schlanitzen(script, tmp_path):
    out = script("examples/adam_schlanitzen.py", tmp_path)
    _, beside, far = map(float, re.findall(r"slope ([\d.]+)", out))
    assert beside == pytest.approx(1.14, abs=0.03)
    assert far < 1
    assert (tmp_path / "interstation.png").exists()


def test_adam_dyke(script, tmp_path):
    out = script("examples/adam_dyke.py", tmp_path, "marquardt")
    low, high = map(float, re.search(r"depth: (\d+) to (\d+)", out).groups())
    assert 6500 < low < high < 7500
    assert (tmp_path / "section.png").exists()


def test_pb_profile(script, shared, tmp_path):
    out = script("examples/pb_profile.py", shared / "data/pb-profile", tmp_path)
    assert float(re.search(r"RMS ([\d.]+)", out)[1]) < 1.5


def test_simpeg_drives_the_solver(script):
    start, end = map(float, re.findall(r"RMS ([\d.]+)", script("examples/simpeg_inversion.py")))
    assert start > 3
    assert end < 1.05


def test_friuli(script, tmp_path):
    assert "yx agrees best" in script("examples/friuli.py", tmp_path)
    assert (tmp_path / "friuli.png").exists()


def test_cull(script, shared, tmp_path):
    out = script("examples/cull.py", shared / "data/soundings/cull1985.dat", tmp_path)
    rms = {line.split()[0]: float(line.split()[2]) for line in out.splitlines() if "RMS" in line}
    assert min(rms, key=rms.get) == "dplus"
    # Constable, Parker & Constable (1987) fit these data to RMS 1.
    assert rms["occam"] == pytest.approx(1, abs=0.002)
    assert len(list(tmp_path.glob("*.png"))) == 5


def test_graubuenden(script, tmp_path):
    out = script("examples/graubuenden.py", tmp_path)
    assert (tmp_path / "argand_B.png").exists()
    for pattern in (r"found +([\d.]+)°", r"magnetic-2d, strike +([\d.]+)°"):
        strikes = list(map(float, re.findall(pattern, out)))
        assert strikes == pytest.approx([45, 90, 135, 90, 45], abs=10)


def test_black_forest(script, tmp_path):
    assert "Verdict: distorted-1d" in script("examples/black_forest.py", tmp_path)
    assert (tmp_path / "telluric_vectors.png").exists()


def test_real_arrays(script, shared):
    assert "109 sites, 3d" in script("examples/real_arrays.py", shared / "data/cascadia")


def test_tschera(script, tmp_path):
    out = script("examples/tschera.py", tmp_path, "marquardt")
    assert float(re.search(r"RMS ([\d.]+) for 10 data", out)[1]) < 1.3
    assert (tmp_path / "tschera.png").exists()


def test_small_body(script):
    assert "hold from" in script("examples/small_body.py")


def test_small_block(script, tmp_path):
    out = script("examples/small_block.py", tmp_path)
    galvanic, _, ritter, _ = map(float, re.findall(r"holds from ([\d.]+) s", out))
    assert galvanic > 10 * ritter
    assert (tmp_path / "small_block.png").exists()


def test_short_body(script):
    with pytest.warns(MtinvWarning, match="target misfit is out of reach"):
        out = script("examples/short_body.py")
    shortest, *_, endless = map(float, re.findall(r"all modes +([\d.]+)", out))
    assert endless < 1.05 < 3 < shortest


def test_graubuenden_3d_has_its_staircase_at_the_regional_strike(script, tmp_path):
    out = script("examples/graubuenden_3d.py", tmp_path, "basin alone")
    strikes = re.search(r"Ritter's fit(.*)", out)[1].split()
    assert list(map(float, strikes)) == pytest.approx([90] * 6, abs=3)
    assert (tmp_path / "graubuenden_3d.png").exists()


def test_hoefer(script, tmp_path):
    out = script("examples/hoefer.py", tmp_path)
    near, far = (list(map(float, pair)) for pair in re.findall(r"RMS (\S+) and (\S+)", out))
    assert max(far) < 1 < min(near)
    assert (tmp_path / "pseudosections.png").exists()


def test_survey_design(script):
    assert script("examples/survey_design.py").count("?") == 3
