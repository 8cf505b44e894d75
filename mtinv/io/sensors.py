"""Tables of a sensor's response."""

import os
import re

import numpy as np

from mtinv.data.recording import Response
from mtinv.errors import FileError
from mtinv.io.table import read_table

__all__ = ["read_response"]

_TITLES = (r"f$|freq|per|t$", r"amp|mag|gain|sens", r"ph")


def read_response(path: str | os.PathLike[str]) -> Response:
    """A table of frequency (Hz) or period (s), amplitude and phase (degrees, or titled rad).

    Without titles, the columns must be frequency, amplitude and phase, in this order.
    """
    table = read_table(path)
    columns = [
        index
        for pattern in _TITLES
        for index, title in enumerate(table.titles)
        if re.match(pattern, title, re.I)
    ]
    if len(table.titles) == 3 and not any(table.titles):
        columns = [0, 1, 2]
    if len(columns) != 3:
        raise FileError(path, "a response needs three columns: frequency, amplitude and phase")
    first, amplitude, phase = map(table.numbers, columns)
    if (wrong := np.flatnonzero(~((first > 0) & (amplitude > 0) & np.isfinite(phase)))).size:
        raise table.error("frequency and amplitude must be positive, and the phase given", wrong[0])
    units = [table.units[index].lower() for index in columns]
    output, _, per = units[1].replace(" ", "").partition("/")
    if output == "db" or per.strip("()") not in ("", "nt", "mv/km"):
        raise FileError(path, f"the amplitude is in {units[1]!r}, but must be per nT or per mV/km")
    periods = table.titles[columns[0]][:1].lower() in ("p", "t")
    scales = {"": 1, "s": 1, "ms": 1e-3} if periods else {"": 1, "hz": 1, "khz": 1e3}
    angles = {"": np.pi / 180, "deg": np.pi / 180, "°": np.pi / 180, "rad": 1, "mra": 1e-3}
    for unit, known in ((units[0], scales), (units[2][:3], angles)):
        if unit not in known:
            raise FileError(path, f"the unit {unit!r} is not known: use Hz or s, and deg or rad")
    first, value = first * scales[units[0]], amplitude * np.exp(1j * phase * angles[units[2][:3]])
    return Response(
        1 / first if periods else first, np.asarray(value, dtype=complex), output if per else ""
    )
