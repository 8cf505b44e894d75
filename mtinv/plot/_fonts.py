"""Other installed fonts, for the letters of users' names that a figure's own font lacks."""

import unicodedata
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from mtinv.errors import warn

_REGULAR_WEIGHT = 400


def add_fallbacks(figure: Artist) -> None:
    """Give each text the fonts that it needs, and warn of letters that no font has."""
    lacking: set[str] = set()
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        families = list(text.get_fontfamily())
        for letter in filter(str.isprintable, text.get_text()):
            if own.get_char_index(ord(letter)):
                continue
            if not (family := _family_with(letter)):
                lacking.add(letter)
            elif family not in families:
                families.append(family)
        text.set_fontfamily(families)
    # By script, so that a whole survey's names make one warning.
    for script in sorted({unicodedata.name(letter, "rare").split()[0] for letter in lacking}):
        warn(
            f"no installed font has the {script} letters of a name, so figures show boxes for "
            "them; install one that does, such as one of the Noto fonts"
        )


@cache
def _family_with(letter: str) -> str | None:
    for entry in _installed():
        if font_manager.get_font(entry.fname).get_char_index(ord(letter)):
            _register(entry.fname)
            return entry.name
    return None


@cache
def _installed() -> list[font_manager.FontEntry]:
    """The system's fonts, the plainest first. matplotlib's own list misses those added later."""
    entries = []
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            entries.append(font_manager.ttfFontProperty(FT2Font(path)))
    # A font of last resort has a box for every letter.
    real = [entry for entry in entries if "lastresort" not in entry.name.lower().replace(" ", "")]
    return sorted(
        real,
        key=lambda entry: (
            entry.style != "normal",
            entry.weight != _REGULAR_WEIGHT,
            "Sans" not in entry.name,
        ),
    )


@cache
def _register(path: str) -> None:
    font_manager.fontManager.addfont(path)
