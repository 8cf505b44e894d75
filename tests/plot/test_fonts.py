import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import mtinv
from mtinv.plot import _fonts

NAME = "測点1"


def write_font(path, letters):
    """A font in which each of these letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font = FontBuilder(unitsPerEm=1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.fixture
def fonts(tmp_path, monkeypatch):
    """The folder that holds all the system's fonts, which is empty."""
    monkeypatch.setattr(
        font_manager, "findSystemFonts", lambda: list(map(str, tmp_path.glob("*.ttf")))
    )
    monkeypatch.setattr(font_manager.fontManager, "ttflist", font_manager.fontManager.ttflist[:])
    yield tmp_path
    _fonts._installed.cache_clear()
    _fonts._family_with.cache_clear()


@pytest.fixture
def stations(synthetic, as_station):
    return [
        as_station(synthetic(periods=8), f"{NAME}{n}", latitude=35, longitude=139 + n / 100)
        for n in range(3)
    ]


def test_a_font_that_matplotlib_has_not_listed_is_used(fonts, stations):
    write_font(fonts / "triangles.ttf", "測点")
    (fonts / "damaged.ttf").write_bytes(b"no font")
    fit = mtinv.invert(stations[0], "dplus")
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of each letter that it cannot draw.
        for figure in (mtinv.plot.station_map(stations), mtinv.plot.fit(fit)):
            figure.savefig(fonts / "figure.png")


def test_without_one_a_whole_survey_gives_one_warning(fonts, stations, cli):
    for index, station in enumerate(stations):
        mtinv.write(station, fonts / f"data/{index}.edi")
    ran = cli("invert", fonts / "data", "--method", "dplus", "--out", fonts / "run")
    assert ran.err.count("no installed font has the CJK letters of a name") == 1
    assert "Glyph" not in ran.err
