from pathlib import Path

import pytest

import mtinv
from mtinv.io._ownership.ledger import NAME as LEDGER

BLOCK = """kind = "section"
resistivity = [100]
[[bodies]]
y = [EDGE, 2600]
z = [200, 1200]
resistivity = 10
"""
DOME = """kind = "cylinder"
resistivity = [10]
axis = [0, EDGE]
[[bodies]]
radius = 900
z = [100, 2000]
resistivity = 1000
"""


@pytest.mark.parametrize(
    ("text", "strike"),
    [(BLOCK, 30), (BLOCK, 120), (DOME, -100)],
    ids=["section", "reversed", "cylinder"],
)
def test_a_turned_model_is_found_where_it_was(cli, tmp_path, text, strike):
    free = '{ name = "y", start = 900, min = 500, max = 1800 }'
    (tmp_path / "true.toml").write_text(text.replace("EDGE", "1200"))
    (tmp_path / "free.toml").write_text(text.replace("EDGE", free))
    survey = "--periods", 0.3, "--sites", "3000,-700,600,1500", "--strike", strike
    cli("synth", tmp_path / "true.toml", *survey, "--noise", 0.002, "--out", tmp_path / "data")
    (record,) = cli("fit", tmp_path / "free.toml", tmp_path / "data", "--json").records
    assert record["parameters"]["y"]["value"] == pytest.approx(1200, abs=20)


@pytest.mark.parametrize("listed", [True, False])
def test_no_station_of_an_earlier_run_is_left_unnamed(cli, tmp_path, listed):
    cli("synth", "hoefer-11", "--sites", "0,1,2,3", "--out", tmp_path)
    if not listed:
        (tmp_path / LEDGER).unlink()
    mtinv.write(mtinv.read(tmp_path / "S001.edi"), tmp_path / "mine.edi")
    with (tmp_path / "S004.edi").open("a") as file:
        file.write("my note")
    ran = cli("synth", "hoefer-11", "--sites", "0,1", "--out", tmp_path)
    left = sorted(path.stem for path in tmp_path.glob("*.edi"))
    assert left == ["S001", "S002", *["S004"] * listed, "mine"]
    assert Path(tmp_path, "S004.edi" if listed else "S004.edi.bak").read_text().endswith("my note")
    assert f"also holds {'S004.edi, ' * listed}mine.edi" in ran.err
