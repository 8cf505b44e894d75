"""TOML as people type it, and as word processors and web pages change it."""

import re
import tomllib
import unicodedata
from contextlib import suppress
from typing import Any

from mtinv.errors import FileError
from mtinv.io._cells import visible
from mtinv.io._source import FilePath, line_at

MAX_CHARACTERS = 10_000_000
MAX_KEY_PARTS = 100

# The time that tomllib takes grows with the square of the number of a key's parts.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*"|'[^'\n]*')[ \t]*+){{{MAX_KEY_PARTS}}}"""
)
_PIECE = re.compile(
    r"""(?P<kept>\"{3}[\s\S]*?\"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*'|#[^\n]*)"""
    r"""|[“”„«»＂"](?P<double>[^“”„«»＂"\n]*)[“”«»＂"]"""
    r"""|[‘’‚'](?P<single>[^\n]*?)[‘’'](?!\w)"""
    r"""|(?P<code>[^"'#“”„«»＂‘’‚]+)"""
)
_RESPELT = {
    r"[−‐‑‒–—]": "-",
    r"(?<![\w.\]])\.(?=\d)": "0.",
    r"(?<![\w.])(\d+)\.(?=[eE][-+]?\d|[\s,\]}]|\Z)": r"\1.0",
    r"\b(?:True|TRUE)\b": "true",
    r"\b(?:False|FALSE)\b": "false",
    r"(?m)^[ \t]*```\w*[ \t]*$": "",
    r"(?m)^( *\w+ *= *)(?!(?:true|false|inf|nan)\b)([A-Za-z][\w-]*)(?= *$)": r'\1"\2"',
}
_SLIPS = {
    "[“”„‘’]": 'use straight quotes (")',
    r"=\s*-?\d+,\d|\d;": "use decimal points, and commas between the values of a list",
    r"=[\s\[]*[\d.]+\s*[a-df-zA-DF-ZΩ]": "write numbers in SI units, without the unit",
    r"^\s*\w+\s*:": "put = between a key and its value",
    r"^[^=#\[\]{}]*[^\W\d]{2}[^=#\[\]{}]*$": "begin a title or a remark with #",
}


def parse(text: str, path: FilePath) -> dict[str, Any]:
    """The content, with its keys in lower case.

    What can mean only one thing is read though TOML forbids it: curly quotes, other spaces and
    minus signs, .5 and 5., True, a lone word without quotes, and a code fence. Decimal commas are
    not, as [1,5] is also a list of two.
    """
    if not text.strip():
        raise FileError(path, "is empty")
    if len(text) > MAX_CHARACTERS:
        cause = f"holds {len(text)} characters, but the limit for TOML is {MAX_CHARACTERS}"
        raise FileError(path, cause)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return _loaded(text, path)
        return _loaded(text := _PIECE.sub(_respelt, text), path)
    except FileError:
        raise
    except RecursionError:
        raise FileError(path, "is not a model file: its lists are nested too deeply") from None
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else None
        row = text.split("\n")[line - 1][:1000] if line else ""
        for pattern, hint in _SLIPS.items():
            if re.search(pattern, row):
                cause += f"; {hint}"
                break
        raise FileError(path, f"is not valid TOML: {cause[0].lower()}{cause[1:]}", line) from None


def folded(word: str, joint: str) -> str:
    """A key or a keyword in lower case, with `joint` between its words."""
    plain = unicodedata.normalize("NFKC", visible(word)).strip().lower()
    return re.sub(r"[-_ ‐‑–]", joint, plain)


def _loaded(text: str, path: FilePath) -> dict[str, Any]:
    if found := _LONG_KEY.search(text):
        cause = f"a key has more than {MAX_KEY_PARTS} parts, which is the limit"
        raise FileError(path, cause, line_at(text, found.start()))
    content: dict[str, Any] = _with_folded_keys(tomllib.loads(text), path)
    return content


def _with_folded_keys(value: Any, path: FilePath) -> Any:
    if isinstance(value, list):
        return [_with_folded_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    spellings: dict[str, str] = {}
    for key in value:
        if (other := spellings.setdefault(folded(key, "_"), key)) != key:
            raise FileError(path, f"the keys {other!r} and {key!r} are one; keep one spelling")
    return {plain: _with_folded_keys(value[key], path) for plain, key in spellings.items()}


def _respelt(piece: re.Match[str]) -> str:
    """A piece of the text in TOML's own spelling, with as many lines as before."""
    if piece["kept"]:
        return piece[0]
    if piece["code"] is None:
        content = piece["double"] or piece["single"] or ""
        return '"' + content.replace("\\", "\\\\").replace('"', '\\"') + '"'
    # Only full-width forms are narrowed: NFKC on all would turn 10³ into 103.
    code = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), visible(piece[0]))
    for pattern, spelling in _RESPELT.items():
        code = re.sub(pattern, spelling, code)
    return code
