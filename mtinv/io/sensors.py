"""Tables of a sensor's response."""

import re

import numpy as np

from mtinv import _checks
from mtinv.data.recording import Response
from mtinv.io import _units
from mtinv.io._source import FilePath, Source
from mtinv.io._tabular.unused import noted_units, warn_of_unused
from mtinv.io.table import Table, read_table

__all__ = ["read_response"]

_TITLES = (r"f$|freq|per|t$", r"amp|mag|gain|sens", r"ph")
_UNUSUAL = ("khz|ms", r"db|\w+/nt", "m?rad(ians)?")  # units that a note may state for each
_ERROR = re.compile(r"err|std|sigma|uncert", re.I)
_PLAIN_WORDS = re.compile(r"^[^\W_]*|\b(shift|angle|response|ratio|in)\b", re.I)
_RADIANS = {"deg": np.pi / 180, "°": np.pi / 180, "rad": 1.0, "mra": 1e-3}


def read_response(
    path: FilePath, *, channel: str | None = None, rate: float | None = None
) -> Response:
    """A table of frequency (Hz) or period (s), amplitude and phase (degrees, or titled rad).

    Without titles, the columns must be frequency, amplitude and phase, in this order.
    """
    table = read_table(path, max_rows=_checks.MAX_SITES)
    source, columns = table.source, _columns(table)
    warn_of_unused(table, columns, harmless="no|number|index")
    first, amplitude, phase = map(table.numbers, columns)
    is_whole = np.isfinite(first + amplitude + phase)
    if (is_wrong := (first <= 0) | (amplitude <= 0)).any() or not is_whole.any():
        cause = "frequency and amplitude must be positive, and the phase given"
        raise table.error(cause, int(is_wrong.argmax()))
    if not is_whole.all():
        cause = f"rows that lack a number are left out: {(~is_whole).sum()}, from here on"
        table.warn(cause, int(is_whole.argmin()))
    first, amplitude, phase = first[is_whole], amplitude[is_whole], phase[is_whole]

    axis, gain, angle = (_unit(table, *pair) for pair in zip(columns, _UNUSUAL, strict=True))
    is_period = table.titles[columns[0]][:1].lower() in ("p", "t")
    scale = _units.size(axis, "time" if is_period else "frequency")
    for unit, size in ((axis, scale), (angle[:3], _RADIANS.get(angle[:3]))):
        if unit and size is None:
            raise source.error(f"the unit {unit!r} is not known: use Hz or s, and deg or rad")
    if not angle and 0 < np.abs(phase).max() <= np.pi and amplitude.max() > 2 * amplitude.min():
        source.warn("the phases are taken in degrees; if they are radians, title them phase (rad)")
    with np.errstate(over="ignore", divide="ignore"):
        frequency = (first * (scale or 1.0)) ** (-1 if is_period else 1)
    if not (np.isfinite(frequency) & (frequency > 0)).all():
        raise source.error("a frequency or period is too small to be true")
    value = amplitude * np.exp(1j * phase * _RADIANS[angle[:3] or "deg"])
    if np.unique(frequency).size < len(set(zip(frequency, value, strict=True))):
        source.warn("a frequency comes again with another response, and the first is used")
    return Response(frequency, value.astype(complex), _output(gain, source))


def _columns(table: Table) -> list[int]:
    """Those of the frequency or period, the amplitude and the phase."""
    if len(table.titles) == 3 and not any(table.titles):
        return [0, 1, 2]
    axes, amplitudes, phases = (
        [i for i, t in enumerate(table.titles) if re.match(kind, t, re.I) and not _ERROR.search(t)]
        for kind in _TITLES
    )
    if not axes or len(amplitudes) != 1 or len(phases) != 1:
        raise table.source.error("a response needs three columns: frequency, amplitude and phase")
    return [axes[0], amplitudes[0], phases[0]]


def _unit(table: Table, column: int, unusual: str) -> str:
    """A column's unit in lower case. Without brackets, it is in the title, as in Gain V/nT."""
    unit = table.units[column].lower().replace(" ", "")
    rest = _PLAIN_WORDS.sub("", table.titles[column]).strip(" _,").lower()
    if unit == "nt" and rest:
        return f"{rest.removesuffix('_per').removesuffix(' per')}/nt"
    if not unit and re.search(r"/|^(db|[km]?hz|ms)$", rest):
        return rest
    if rest:
        table.source.warn(f"{rest!r} in the title {table.label(column)} is not understood")
    if not unit:
        for word in noted_units(table):
            if re.fullmatch(unusual, word, re.I):
                cause = "stands above the table, but is not applied; put it in a title"
                table.source.warn(f"{word!r} {cause}")
    return unit


def _output(unit: str, source: Source) -> str:
    """The unit of the sensor's output, from that of its amplitude."""
    output, _, per = unit.partition("/")
    if output == "db" or per.strip("()") not in ("", "nt", "mv/km"):
        raise source.error(f"the amplitude is in {unit!r}, but must be per nT or per mV/km")
    if output and not per:
        source.warn(f"the amplitude's unit {unit!r} is not applied; write it as in mV/nT")
    return output if per else ""
