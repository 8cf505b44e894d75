"""Users' text in the cells of a CSV file."""

import re
import unicodedata

_ESCAPE = re.compile(r"\\(\\|u\{(?:10|0?[0-9a-f])?[0-9a-f]{1,4}\})")
_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]|\x1b\[[\d;]*m")
_ODD_SPACE = re.compile(r"[\u00a0\u2000-\u200a\u202f\u205f\u3000]")


def visible(text: str) -> str:
    """`text` as it looks: with plain spaces, and without marks that have no width."""
    if text.isascii() and text.isprintable():
        return text
    return _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text))


def tidy(name: str) -> str:
    """One spelling for names that look the same. macOS stores accents apart from their letters."""
    return unicodedata.normalize("NFC", visible(name)).strip(" ")


def as_text(name: str) -> str:
    r"""`name` as a cell that no spreadsheet takes for a formula. `from_text` undoes it.

    A printable name that begins with a letter or a digit is unchanged. Any other gets a leading
    apostrophe, and what would be lost on the way (line ends, control characters, a final space)
    is spelled as ``\u{a}``. Commas and quotes are left to the CSV writer.
    """
    if name[:1].isalnum() and name.isprintable() and not name.endswith(" "):
        return name
    spelled = "".join(
        letter if letter.isprintable() else f"\\u{{{ord(letter):x}}}"
        for letter in name.replace("\\", "\\\\")
    )
    return "'" + (spelled[:-1] + "\\u{20}" if spelled.endswith(" ") else spelled)


def as_cell(name: str) -> str:
    """`as_text`, in the quotes of CSV."""
    return '"' + as_text(name).replace('"', '""') + '"'


def from_text(cell: str) -> str:
    """The name that `as_text` made into `cell`. Any other cell is returned as it is."""
    name = _ESCAPE.sub(lambda m: m[1] if m[1] == "\\" else chr(int(m[1][2:-1], 16)), cell[1:])
    return name if as_text(name) == cell else cell
