"""The commands in the docs run, on small synthetic files with the names that they use."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import mtinv
from mtinv.cli import main
from mtinv.forward.schlumberger import apparent_resistivity

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = dict.fromkeys(
    tuple(shlex.split(line, comments=True))
    for page in PAGES
    for line in re.findall(r"^    mtinv (.*)", page.read_text("utf-8"), re.M)
)
SECTION = """kind = "section"
resistivity = [100]
[[bodies]]
y = [-500, 500]
z = [300, 1500]
resistivity = 10
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copy(ROOT / "examples/tschera.toml", folder / "model.toml")
    for name in ("section", "with"):
        (folder / f"{name}.toml").write_text(SECTION)
    (folder / "without.toml").write_text(SECTION.replace("= 10\n", "= 100\n"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for line in (
            "synth hoefer-11 --periods 1:1000:8 --out survey",
            "convert survey/S001.edi site.edi",
            "convert site.edi more/other.xml",
            "synth hoefer-11 --samples 2000 --out rec",
            "synth adam-buried-dyke --periods 10,100 --sites -9000:9000:4 --out line",
            "synth graubuenden --periods 10:1000:5 --out array",
            "synth hoefer-11 --periods 1,10 --sites 0:4000:2/0:4000:2 --noise 0.05 --out area",
            "synth tschera --sites 0:400:41 --out near",
            "convert section.toml model.rho --periods 1,10 --sites 2500",
        ):
            assert not main(line.split()), line
    for name, source in (("sp.dat", "sp_*"), ("sp.csv", "sp_*"), ("vlf.csv", "out_of_phase_216*")):
        shutil.copy(next((folder / "near").glob(source)), folder / name)
    shutil.copy(folder / "rec/S001.csv", folder / "site.txt")
    lines = [-1e5, 0, 1e5]
    volume = mtinv.GriddedVolume(lines, lines, [0, 100, 300], np.arange(10, 18).reshape(2, 2, 2))
    mtinv.write_model(volume, folder / "volume.ws")
    ab2 = np.geomspace(2, 300, 12)
    rho = apparent_resistivity([100, 10], [8], ab2, ab2 / 10)
    np.savetxt(
        folder / "sounding.csv", np.c_[ab2, ab2 / 10, rho], header="AB/2 MN/2 rho", comments=""
    )
    return folder


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_command(words, files, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "work"))
    # Figures and the sampling of model files take long, and have tests of their own.
    if words[0] == "fit":
        words = [word.replace("mcmc", "marquardt") for word in words]
    if words[0] == "invert3d":
        words = [*words, "--iterations", "2"]
    if "sample" in words:
        words = [*words, "--draws", "2", "--lengths", "1,1"]
    ran = cli(*words, *["--no-plots"] * ("run" in words))
    assert ran.status == 0, ran.err
    assert ran.out
    if "--out" in words:
        assert Path(words[words.index("--out") + 1]).exists()
    assert all(mtinv.load(path) for path in Path("run").glob("*.nc"))
