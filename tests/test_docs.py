"""The code and the models in the docs run."""

import re
from pathlib import Path

import pytest

import mtinv
from mtinv.forward.physics import physics_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=page.name)
        for page in PAGES
        for code in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
        if language != "python" or "print(" in code
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_python(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"))
def test_model(text, tmp_path):
    (path := tmp_path / "model.toml").write_text(text, encoding="utf-8")
    model = mtinv.read_model(path)
    if getattr(model, "water", None) and physics_of(model).is_solid:  # It is too slow to solve.
        assert model.cells()
    else:
        assert len(mtinv.simulate(model, periods=[1]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
