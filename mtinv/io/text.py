"""Opening and decoding the files that users bring."""

import codecs
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from mtinv.errors import FileError, warn
from mtinv.io._source import FilePath, line_at

__all__ = ["MAX_BYTES", "read_bytes", "read_text"]

MAX_BYTES = 200_000_000
"""The largest file that is read, unless the caller sets another limit."""

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp1253", "gb18030", "cp932", "cp949", "big5"]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]{1,20})""")
_STRAY = re.compile("[\\udc80-\\udcff]")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_RUSSIAN = re.compile("[А-ЯЁ]?[а-яё]*|[А-ЯЁ]+")
_SAMPLE = 2000  # characters that show whether a file is text
_SEARCHED = 100_000  # bytes or characters that show its encoding
_LONGEST_FIELD = 80  # A longer run of NULs is no padding: a crash leaves whole disk blocks.
_OPEN_FIELD = re.compile(r"""(?:[=:] *|(?<![\w.])[^\W\d][\w-]*|["'])\Z""")


def read_bytes(path: FilePath, *, limit: int = MAX_BYTES) -> bytes:
    """The content of an ordinary file of at most `limit` bytes."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise FileError(path, "is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise FileError(path, "is a pipe or a device, not a file")
        if status.st_size > limit:
            size = f"{status.st_size / 1e6:.6g} MB"
            raise FileError(path, f"holds {size}, but the limit is {limit / 1e6:g} MB")
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise FileError(path, "no such file") from None
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror or error}") from None


def read_text(path: FilePath, *, limit: int = MAX_BYTES) -> str:
    r"""The text of a file in any common encoding, with every line end turned into ``\n``.

    NUL bytes become spaces, with a warning unless they only pad a word or an empty field.

    Raises:
        FileError: the file is missing, unreadable, binary, or larger than `limit` bytes.
    """
    try:
        text = _decode(read_bytes(path, limit=limit), path)
    except UnicodeError:
        raise FileError(path, "is not text, or is cut off inside a character") from None
    # DOS ends a file with Ctrl-Z, and some loggers pad it with zeros.
    stops_in_number = text.endswith("\x00") and text.rstrip("\x00")[-1:].isdigit()
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if _is_binary(text):
        raise FileError(path, "is a binary file, not text")
    gap = len(text) if stops_in_number else None
    if "\x00" in text:
        runs = re.finditer("\x00+", text)
        gap = next((run.start() for run in runs if not _is_padding(run)), gap)
        text = text.replace("\x00", " ")
    if gap is not None:
        cause = "NUL bytes, as a crash leaves them, are read as spaces; data may be lost or cut"
        warn(str(FileError(path, cause, line_at(text, gap))))
    return text


def _is_binary(text: str) -> bool:
    """Whether over 2 % of the start is control characters. NULs among plain lines do not count."""
    start = text[:_SAMPLE]
    if len(_CONTROL.findall(start)) + start.count("\x00") <= len(start) / 50:
        return False
    rest = text[: 100 * _SAMPLE].replace("\x00", "")[:_SAMPLE]
    is_plain = "\n" in rest and len(re.findall(r"[^ -~\s]", rest)) < len(rest) / 10
    is_archive = text[257:262] == "ustar"
    return is_archive or not is_plain or len(_CONTROL.findall(rest)) > len(rest) / 50


def _is_padding(run: re.Match[str]) -> bool:
    """Whether NULs fill up a field that holds a word or nothing, as Fortran and C leave them."""
    before = run.string[max(0, run.start() - _LONGEST_FIELD) : run.start()]
    after = run.string[run.end() : run.end() + 1]
    is_short = len(run[0]) <= _LONGEST_FIELD
    return is_short and after in " \t\n,;|\"'" and bool(_OPEN_FIELD.search(before))


def _decode(data: bytes, path: FilePath) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    start = data[:_SAMPLE]  # UTF-16 without its mark has a NUL in every other byte of plain text.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeError):
        return data.decode("utf-8")
    if declared := _DECLARED.match(data):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared[1].decode())
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(mixed[:_SEARCHED]))
    if len(re.findall(r"[^\x00-\x7f]", mixed[:_SEARCHED])) > 3 * strays:
        # UTF-8, with a few characters pasted in from a Western code page.
        return _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    with suppress(UnicodeError):
        text = data.decode(page := _code_page(data))
        if page != "cp1252":
            warn(f"{os.fspath(path)}: is not UTF-8, and is read as {page}; check its names")
        return text
    return data.decode("latin-1")


def _code_page(data: bytes) -> str:
    """The likeliest legacy encoding. It can change a name, but never a number.

    Lone accents and degree signs say too little to go by, and are taken as Western European.
    """
    words = re.findall(rb"[\x80-\xff]{3}[^\r\n]{0,200}", data[:_SEARCHED])
    if not words:
        return "cp1252"
    runs = re.findall(rb"[\x80-\xff]+", b" ".join(words))
    if all(_RUSSIAN.fullmatch(run.decode("cp1251", "replace")) for run in runs):
        return "cp1251"  # A few words are too little for the statistics below.
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
