"""The one table of formats: how each is recognised, and which module reads it."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from mtinv.io.text import read_text

TABLE = "table"

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_SEARCHED = 200_000  # Characters at the start of a file in which its signature must lie.


class Format(NamedTuple):
    """A format of text files.

    Attributes:
        signature: a pattern that is found in such a file, in any letter case.
        reader: the module of `mtinv.io` whose ``read(text, source)`` gives the stations.
        suffixes: extensions that mean this format where no signature is found.
    """

    signature: str
    reader: str
    suffixes: tuple[str, ...] = ()


# The first signature that is found decides.
FORMATS = {
    "edi": Format(r"^[^\S\n]*>[^\S\n]*(HEAD\b|=MTSECT|=DEFINEMEAS)", "_edi.reader", (".edi",)),
    "xml": Format(r"\A\s*<[?!a-z]", "_emtf.xml_reader", (".xml",)),
    "modem": Format(
        r"^[^\S\n]*>[^\S\n]*(Full|Off_Diagonal|T[EM]|Tzy|Phase)_[a-z]", "_modem.reader"
    ),
    "z": Format(
        r"^[^\S\n]*number of channels +\d+ +number of frequencies",
        "_emtf.zfile",
        (".zmm", ".zrr", ".zss"),
    ),
    "avg": Format(r"^[^\S\n]*(\$Rx\.Cmp *=|skp\s+Station\s+Freq)", "_avg", (".avg",)),
    "j": Format(r"^[^\S\n]*[ZRT][XYZT][XYEM]\b[^\n,;]{0,40}\n *\d+ *$", "_jfile", (".j",)),
}


def format_of(path: str | os.PathLike[str]) -> str:
    """A word for a file's format, which is "table" for text tables and workbooks.

    Raises:
        FileError: the file cannot be read.
    """
    return identify(path)[0]


def identify(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """A file's format, and its text if it is a text file."""
    suffix = Path(path).suffix.lower()
    if suffix in _WORKBOOKS:
        return TABLE, None
    text = read_text(path)
    start = text[:_SEARCHED]
    for name, form in FORMATS.items():
        if re.search(form.signature, start, re.I | re.M):
            return name, text
    return next((name for name, form in FORMATS.items() if suffix in form.suffixes), TABLE), text
