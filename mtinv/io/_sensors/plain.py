"""A response in a table of no maker's format."""

import re

import numpy as np

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.io import _units
from mtinv.io._sensors import physics
from mtinv.io._sensors.curves import MILLIVOLTS, Curve, polar
from mtinv.io._source import FilePath, Source
from mtinv.io._tabular.unused import noted_units, warn_of_unused
from mtinv.io.table import Table, read_table

_TITLES = (r"f$|freq|per|t$", r"amp|mag|gain|sens", r"ph")
_PARTS = (_TITLES[0], r"re$|real", r"im$|imag")
_PER_HERTZ = re.compile(r"(?<=nt)[*·⋅./x]?hz(?=\)?$)")
_MOST_VOLTS = 5.0  # per nT·Hz. Coils have 0.01 to 1, so that more must be millivolts.
_UNUSUAL = ("khz|ms", r"db|\w+/nt", "m?rad(ians)?")  # units that a note may state for each
_ERROR = re.compile(r"err|std|sigma|uncert", re.I)
_PLAIN_WORDS = re.compile(r"^[^\W_]*|\b(shift|angle|response|ratio|part|in)\b", re.I)
_RADIANS = {"deg": np.pi / 180, "°": np.pi / 180, "rad": 1.0, "mra": 1e-3}


def read(path: FilePath) -> Curve:
    """Frequency or period, with amplitude and phase or with real and imaginary parts."""
    table = read_table(path, max_rows=_checks.MAX_SITES)
    source, (columns, has_parts) = table.source, _columns(table)
    warn_of_unused(table, columns, harmless="no|number|index")
    first, second, third = map(table.numbers, columns)
    is_whole = np.isfinite(first + second + third)
    is_untitled = not any(table.titles)
    if is_untitled and (is_usable := is_whole & (first > 0)).any():
        has_parts = _are_parts(first[is_usable], second[is_usable], third[is_usable], source)
    amplitude = np.hypot(second, third) if has_parts else second
    if (is_wrong := (first <= 0) | (amplitude <= 0)).any() or not is_whole.any():
        cause = "frequency and amplitude must be positive, and the phase given"
        raise table.error(cause, int(is_wrong.argmax()))
    if not is_whole.all():
        cause = f"rows that lack a number are left out: {(~is_whole).sum()}, from here on"
        table.warn(cause, int(is_whole.argmin()))
    first, second, third = first[is_whole], second[is_whole], third[is_whole]

    frequency = _frequency(table, columns[0], first)
    gain = _unit(table, columns[1], _UNUSUAL[1])
    if has_parts:
        if _unit(table, columns[2], _UNUSUAL[1]) not in ("", gain):
            raise source.error("the real and imaginary parts must have one unit")
        value = np.asarray(second + 1j * third, dtype=np.complex128)
    else:
        value = _from_polar(table, columns[2], second, third)
    if np.unique(frequency).size < len(set(zip(frequency, value, strict=True))):
        source.warn("a frequency comes again with another response, and the first is used")

    unit = _output(_PER_HERTZ.sub("", gain), source)
    if _PER_HERTZ.search(gain):
        return Curve(frequency, value * frequency, unit)
    if _is_per_hertz(frequency, value):
        if not gain:
            return _metronix(frequency, value, source)
        source.warn(f"its phases suit a coil's table per nT·Hz, but it is read as titled: {gain}")
    elif is_untitled and not has_parts:
        source.warn("columns without titles are taken as Hz, amplitude, and phase in degrees")
    return Curve(frequency, value, unit)


def _are_parts(frequency: Floats, second: Floats, third: Floats, source: Source) -> bool:
    """Whether untitled columns make a sensor's curve only as real and imaginary parts."""
    if physics.misfit(frequency, second + 1j * third) > physics.FITS:
        return False
    if (second > 0).all():
        value = polar(second, third)
        if physics.misfit(frequency, value) < physics.FITS:
            return False
        if _is_per_hertz(frequency, value):
            raise source.error(
                "its columns may be amplitude per nT·Hz and phase, or real and imaginary parts; "
                "give them titles"
            )
    source.warn("by the curve's shape, its columns are taken as Hz, real part and imaginary part")
    return True


def _is_per_hertz(frequency: Floats, value: Complexes) -> bool:
    """Whether amplitudes and phases agree only once the amplitudes are multiplied by frequency."""
    as_it_is = physics.misfit(frequency, value)
    return physics.misfit(frequency, value * frequency) < physics.FITS < as_it_is / 2


def _metronix(frequency: Floats, value: Complexes, source: Source) -> Curve:
    unit, scale = ("V", MILLIVOLTS) if np.abs(value).max() < _MOST_VOLTS else ("mV", 1.0)
    source.warn(
        f"by the curve's shape, its amplitudes are taken in {unit}/(nT·Hz), as Metronix gives "
        "them; a title such as amplitude (mV/nT) sets another unit"
    )
    return physics.without_foreign_rows(Curve(frequency, scale * frequency * value), source)


def _frequency(table: Table, column: int, numbers: Floats) -> Floats:
    unit = _unit(table, column, _UNUSUAL[0])
    is_period = table.titles[column][:1].lower() in ("p", "t")
    scale = _units.size(unit, "time" if is_period else "frequency")
    if unit and scale is None:
        raise table.source.error(f"the unit {unit!r} is not known: use Hz or s")
    with np.errstate(over="ignore", divide="ignore"):
        frequency = (numbers * (scale or 1.0)) ** (-1 if is_period else 1)
    if not (np.isfinite(frequency) & (frequency > 0)).all():
        raise table.source.error("a frequency or period is too small to be true")
    return frequency


def _from_polar(table: Table, column: int, amplitude: Floats, phase: Floats) -> Complexes:
    source, unit = table.source, _unit(table, column, _UNUSUAL[2])
    if unit and unit[:3] not in _RADIANS:
        raise source.error(f"the unit {unit!r} is not known: use deg or rad")
    if not unit and 0 < np.abs(phase).max() <= np.pi and amplitude.max() > 2 * amplitude.min():
        source.warn("the phases are taken in degrees; if they are radians, title them phase (rad)")
    return polar(amplitude, np.degrees(phase * _RADIANS[unit[:3] or "deg"]))


def _columns(table: Table) -> tuple[list[int], bool]:
    """The three columns, and whether the last two are titled as real and imaginary parts."""
    if len(table.titles) == 3 and not any(table.titles):
        return [0, 1, 2], False
    titles = ["" if _ERROR.search(title) else title for title in table.titles]
    for kinds in (_TITLES, _PARTS):
        axes, seconds, thirds = (
            [i for i, title in enumerate(titles) if re.match(kind, title, re.I)] for kind in kinds
        )
        if axes and len(seconds) == len(thirds) == 1:
            return [axes[0], seconds[0], thirds[0]], kinds is _PARTS
    raise table.source.error(
        "a response needs three columns: frequency, and amplitude and phase or real and imaginary"
    )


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
