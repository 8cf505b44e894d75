"""Only the first test runs the checks. The others are of how a few made-up rows are shown."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import mtinv
from mtinv._results import key_figures
from mtinv.workflows.validation import Check, Validation
from mtinv.workflows.validation._validation import PAPERS

ROWS = (
    Check("Gurk: met", 1, 1.0, (0, 2)),
    Check("Gurk: <b>misprinted", 5, 1.0, (0, 2), "a misprint"),
    Check("Höfer: missed", "> 2", 1.0, (2, np.inf), "the reason", known_to_fail=True),
    Check("Höfer: tuned", 1, 1.0, (0, 2), fitted=True),
    Check("Ádám: copied", 1, 1.0, (0, 2), restated=True),
    Check("Ádám, blind: site, depth (km)", 9, 10.0, (8, 11), interval=(8, 11)),
)


@pytest.fixture
def rows(monkeypatch, tmp_path):
    """The list that `validate` gives as its checks. Only the figure of these rows is drawn."""
    given, by_paper = list(ROWS), key_figures.by_paper
    assumed = (("hoefer-dome", "The sites."),)

    def one_figure(found):
        first = {"table-1": by_paper(found)["Ádám"]["table-1"]}
        return {paper.name: {} for paper in PAPERS} | {"Ádám": first}

    monkeypatch.setattr(Validation, "of", lambda *_: Validation(tuple(given), assumed))
    monkeypatch.setattr(key_figures, "by_paper", one_figure)
    monkeypatch.chdir(tmp_path)
    return given


def test_the_papers(cli, tmp_path, root):
    ran = cli("validate", "--json", "--report", tmp_path / "papers.html")
    rows = {row["check"]: row for row in ran.records}
    assert ran.status == 0
    assert len(rows) == len(ran.records)
    assert all(row["note"] for row in ran.records if row["verdict"] in ("fails", "corrected"))
    assert {row["paper"] for row in ran.records} == {paper.name for paper in PAPERS}

    copied = rows["Ádám: zell-pfarre-min, conductance (S)"]
    assert (copied["computed"], copied["class"]) == (pytest.approx(2500), "restated")
    blind = rows["Ádám, blind: zell-pfarre-min, conductance (S)"]
    assert blind["class"] == "predicted"
    assert 2000 < blind["interval"][0] < 2500 < blind["interval"][1] < 3200
    assert rows["Braitenberg: phase of C = 280 − 164i km (°)"]["verdict"] == "corrected"
    assert rows["Braitenberg: IAI, phase at the period of C (°)"]["verdict"] == "fitted"

    page = (tmp_path / "papers.html").read_text("utf-8")
    parts = page.split("<section")[1:]
    assert len(parts) == 5
    assert all("<img" in part and "Assumed in" in part for part in parts)
    assert not re.search(r'(src|href)="(?!data:|#)', page)

    manual = (root / "docs/validation.md").read_text("utf-8")
    for name, count in Counter(row["class"] for row in ran.records).items():
        assert re.search(rf"^\| {name} \|[^|]*\| {count} \|", manual, re.M), name


def test_the_headline_counts_predictions_alone(cli, rows):
    ran = cli("validate")
    assert ran.status == 0
    assert ran.out.splitlines()[-1] == "2 of 4 predictions agree with the papers."
    disagreements = ran.out.partition("disagree, and why")[2]
    assert "a misprint" in disagreements
    assert "the reason" in disagreements
    assert "tuned" not in disagreements
    assert not list(Path().iterdir())


def test_a_failure_needs_a_reason(cli, rows):
    rows.append(Check("Gurk: broken", 1, np.nan, (0, 2)))
    ran = cli("validate")
    assert ran.status == 1
    assert "Gurk: broken fails, and no reason is known" in ran.err
    with pytest.raises(ValueError, match="needs its reason"):
        Check("Gurk: excused", 1, 3, (0, 2), known_to_fail=True)
    with pytest.raises(ValueError, match="not both"):
        Check("Gurk: both", 1, 1, (0, 2), fitted=True, restated=True)


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("--report", "validation.html"),
        ("--report --json", "validation.html"),
        ("--report new/a.html", "new/a.html"),
        ("--report=a.html", "a.html"),
        ("--report run", "run/report.html"),
    ],
)
def test_the_report_is_named_or_not(cli, rows, words, page):
    for _ in range(2):  # Its own page may be replaced.
        assert cli("validate", *words.split()).status == 0
    text = Path(page).read_text("utf-8")
    assert "Assumed in hoefer-dome: The sites." in text
    assert "<b>" not in text


def test_the_report_spares_a_users_page(cli, rows):
    Path("validation.html").write_text("mine")
    ran = cli("validate", "--report")
    assert (ran.status, ran.out) == (1, "")
    assert Path("validation.html").read_text() == "mine"
    assert cli("validate", "--report", "--force").status == 0
    assert "predictions agree" in Path("validation.html").read_text("utf-8")


def test_it_is_a_result_like_the_others(rows):
    found = mtinv.validate()
    mtinv.save(found, "saved.nc")
    assert mtinv.load("saved.nc") == found
    assert "2 of 4 predictions" in found.summary()
    assert found.plot().axes
    assert found.to_xarray()["class"].sel(check="Höfer: tuned") == "fitted"
    assert "<img" in mtinv.report(found, "page.html").read_text("utf-8")
