"""Text for a console that lacks some letters, such as one in cp1252 or ASCII."""

import re
import unicodedata
from typing import TextIO

_WORDS = {"Ωm": "ohm-m", "Ω·m": "ohm-m", "ρa": "rho_a", "°": " deg", "µ": "u", "Ádám": "Adam"}
_SIGNS = {
    "Ω": "ohm", "λ": "lambda", "−": "-", "–": "-", "—": "--", "→": "->", "←": "<-", "≤": "<=",
    "≥": ">=", "≠": "!=", "≈": "~", "≪": "<<", "≫": ">>", "±": "+/-", "×": "x", "·": "*",
    "√": "sqrt", "∞": "inf", "∂": "d", "…": "...", "′": "'", "″": '"', "‘": "'", "’": "'",
    "“": '"', "”": '"', "½": "1/2", "¼": "1/4", "⊥": "perp", "∥": "par", "‖": "||",
}  # fmt: skip
_SPELLINGS = _WORDS | _SIGNS
_RAISED = "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = "₋₊₀₁₂₃₄₅₆₇₈₉"
_GREEK = "\u0386-\u03ce"
# Three Greek letters in a row are a name, and no formula.
_PIECES = re.compile(
    f"[{_GREEK}]{{3,}}|{'|'.join(_WORDS)}|[{_RAISED}]+|[{_LOWERED}]+|[^\\x00-\\x7f]"
)


def spelled(text: str, encoding: str | None) -> str:
    """`text` with the symbols that `encoding` lacks spelled out: χ² is chi^2.

    Other letters that it lacks are given by their numbers, so that no two names look alike.
    """

    def spell(found: re.Match[str]) -> str:
        escaped = found[0].encode(codec, "backslashreplace").decode(codec)
        return escaped if escaped == found[0] else _symbol(found[0]) or escaped

    codec = encoding or "utf-8"
    return _PIECES.sub(spell, text)


def _symbol(piece: str) -> str | None:
    if piece in _SPELLINGS:
        return _SPELLINGS[piece]
    if piece[0] in _RAISED + _LOWERED:
        digits = unicodedata.normalize("NFKC", piece).replace("−", "-")
        return f"^{digits}" if piece[0] in _RAISED else digits
    name = unicodedata.name(piece, "") if len(piece) == 1 else ""
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return None


class SpellingStream:
    """Spells what is written to a stream.

    It has no `buffer`, through which typer would send UTF-8 to an ASCII console.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.encoding = stream.encoding
        self.flush = stream.flush
        self.isatty = stream.isatty
        self.fileno = stream.fileno

    def write(self, text: str) -> int:
        self._stream.write(spelled(text, self.encoding))
        return len(text)
