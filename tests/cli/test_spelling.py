import io
import json
import sys

import pytest

from mtinv.cli import _VERBS, main
from mtinv.cli._spelling import spelled


@pytest.mark.parametrize(
    ("text", "in_cp1252", "in_ascii"),
    [
        ("ρa = 5 Ωm", "rho_a = 5 ohm-m", "rho_a = 5 ohm-m"),
        ("χ² ≤ 10⁻¹² → −45°", "chi² <= 10^-12 -> -45°", "chi^2 <= 10^-12 -> -45 deg"),
        ("1–3 ± Δρ₁", "1–3 ± Deltarho1", "1-3 +/- Deltarho1"),
        ("Höfer 測1", "Höfer \\u6e2c1", "H\\xf6fer \\u6e2c1"),
        ("Ίος", "\\u038a\\u03bf\\u03c2", "\\u038a\\u03bf\\u03c2"),
    ],
)
def test_symbols_are_spelled_and_names_stay_apart(text, in_cp1252, in_ascii):
    assert spelled(text, "utf-8") == text
    assert spelled(text, "cp1252") == in_cp1252
    assert spelled(text, "ascii") == in_ascii


@pytest.fixture(params=["cp1252", "ascii"])
def console(request):
    """Runs a command on a console of that encoding, and gives all that it shows."""

    def run(*arguments):
        stream = io.TextIOWrapper(io.BytesIO(), request.param, write_through=True)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main([str(argument) for argument in arguments])
            assert sys.stdout is stream
        return stream.buffer.getvalue().decode(request.param)

    return run


def test_help_and_errors_are_readable(console):
    for verb in _VERBS:
        shown = console(verb.__name__, "--help")
        assert shown.startswith("Usage")
        assert "\\u" not in shown
        assert "\\x" not in shown
    assert "in ohm-m" in console("invert", "--help")
    assert "rho" in console("ρ")
    assert "error: rho.edi" in console("show", "ρ.edi")


def test_tables_stay_aligned_and_json_loses_nothing(console, survey):
    folder = survey(["測点ρ1"])
    shown = console("invert", folder, "--layers", 3)
    assert shown.count("\\u") == shown.count("\\u6e2c\\u70b9") * 2 > 0
    lines = shown.splitlines()
    top = next(index for index, line in enumerate(lines) if "rho (ohm-m)" in line)
    assert len(lines[top]) == len(lines[top + 1])
    record = next(line for line in console("show", folder, "--json").splitlines() if line[0] == "{")
    assert json.loads(record)["name"] == "測点ρ1"
