"""A sensor's response, from its maker's calibration file or from a table."""

import os
import re
from pathlib import Path

import numpy as np

from mtinv.data.recording import Response
from mtinv.io._sensors import makers, phoenix, physics, plain
from mtinv.io._sensors.curves import Curve, Wanted, chosen
from mtinv.io._source import FilePath, Source
from mtinv.io.text import read_bytes, read_text

__all__ = ["read_response"]

# What is found only in each maker's text, and its reader.
_FORMATS = {
    r'"cal_data"': phoenix.empower,
    r"\A\s*\d+/\d+/\d+ [\d:]+(?:, *\d+){3}[, ]*$": phoenix.syscal,
    r"^ *StaticGain\b": makers.static_gain,
    r"^\W?chopper +(?:on|off) *$(?=\s*[-+\d])|^Metronix GmbH": makers.metronix,
    r"^[a-z ]*antenna[ \t]+[\d.]\S*\s*\n\s*\d+(?:[ \t]+\S+){4}": makers.zonge,
    r"^ *Calibration by EMI|^ *\+{6}\.{6}-{6}": makers.emi,
    r"^#\s*f, Hz(?:\s+S, mV/nT\s+Phase,[^\t\n]{0,8}?){3}": makers.lemi,
}
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_AXES = {"x": "hx", "y": "hy", "z": "hz", "e1": "ex", "e2": "ey"}
_AXES |= {"h1": "hx", "h2": "hy", "h3": "hz", "bx": "hx", "by": "hy", "bz": "hz"}


def read_response(
    path: FilePath, *, channel: str | None = None, rate: float | None = None
) -> Response:
    """A calibration of Metronix, Phoenix, Zonge, LEMI or EMI, or a table of a response.

    A table has frequency (Hz) or period (s), with amplitude and phase (degrees, or titled rad) or
    with real and imaginary parts. A coil's curve is continued below its table, with a warning.

    Args:
        path: the file; or ``FILE:CHOICE`` if it has several curves, as in ``coil.txt:off``.
        channel: hx, ey and so on, which chooses among the curves of several channels.
        rate: of the recording, which tells whether a Metronix coil's chopper was on.
    """
    path, words = _split(path)
    source, wanted = Source(path), Wanted(words, channel, rate)
    with source.blamed(), np.errstate(all="ignore"):  # `Response` refuses what is not finite.
        curve = chosen(_curves(source, wanted), wanted, source)
        Response(curve.frequency, curve.value)  # which checks the table before it is built upon
        curve = physics.continued(curve, source)
        return Response(curve.frequency, curve.value, curve.unit)


def _split(path: FilePath) -> tuple[FilePath, tuple[str, ...]]:
    """The file, and the words of the choice that follows it."""
    found = re.fullmatch(r"(.{2,}):([\w.,+ -]+)", os.fspath(path))
    if not found or Path(path).exists():
        return path, ()
    words = re.findall(r"[^,+ ]+", found[2].lower())
    return found[1], tuple(_AXES.get(word, word) for word in words)


def _curves(source: Source, wanted: Wanted) -> list[Curve]:
    if Path(source.path).suffix.lower() not in _WORKBOOKS:
        if phoenix.is_binary(data := read_bytes(source.path)):
            return phoenix.binary(data, source)
        text = read_text(source.path)
        for signature, reader in _FORMATS.items():
            if re.search(signature, text, re.I | re.M):
                source.check_ending(text)
                return reader(text, source, wanted)
    return [plain.read(source.path)]
