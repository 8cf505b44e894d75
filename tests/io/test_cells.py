import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtinv.io._cells import as_text, from_text


@pytest.mark.parametrize("name", ["S01", "007", "Piz Bernina", "Über, a=b", "a\\b"])
def test_plain_names_are_unchanged(name):
    assert as_text(name) == name


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "'quoted"])
def test_formulas_become_text(name):
    assert as_text(name) == "'" + name


@given(st.text() | st.text("'\\u{}a20 \n\t="))
def test_any_name_comes_back_from_one_harmless_line(name):
    cell = as_text(name)
    assert cell.isprintable()
    assert cell == cell.strip()
    assert cell[0] == "'" or cell[0].isalnum()
    assert from_text(cell) == name


def test_an_apostrophe_that_we_did_not_add_stays():
    assert from_text("'s-Hertogenbosch") == "'s-Hertogenbosch"
