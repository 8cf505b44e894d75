"""Phoenix: the MTU-5A's binary files and SysCal's table, and EMpower's JSON for the MTU-5C."""

import json
from typing import Any

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.data.recording import Response
from mtinv.io._sensors import physics
from mtinv.io._sensors.curves import NO_SENSOR, Curve, Wanted, numbers, polar, row
from mtinv.io._source import Source

_ORDER = ("ex", "ey", "hx", "hy", "hz")  # of a box's channels
_TAGS = dict(zip(("e1", "e2", "h1", "h2", "h3"), _ORDER, strict=True))
_FULL_SCALE = 2**23  # counts
_FIELD_UNITS = {"e": 1e-6, "h": 1e-9}  # mV/km in V/m, and nT in T

# Phoenix does not publish the binary layout. This one reproduces SysCal's table of the same files.
_HEADER = np.dtype(
    {
        "names": ["channels", "length", "kind", "nominal"],
        "formats": ["<i2", "<i4", "u1", "<f8"],
        "offsets": [10, 12, 16, 84],
        "itemsize": 132,
    }
)
_BOX, _COIL = 1, 2
# `relative` is the measurement over the nominal filters. A coil's is a high-pass at `corner` Hz.
_READING = np.dtype([("measured", "<c8"), ("error", "<f4"), ("corner", "<f4"), ("relative", "<c8")])
_WIDE_LEVEL = 3  # This level and the faster ones agree wherever they overlap.


def is_binary(data: bytes) -> bool:
    return data[12:16] == _HEADER.itemsize.to_bytes(4, "little") and data[20:22] in (b"MT", b"V8")


def binary(data: bytes, source: Source) -> list[Curve]:
    """A coil (.CLC) in mV/nT, or the gain of each channel of a box (.CLB)."""
    header = np.frombuffer(data.ljust(_HEADER.itemsize, b"\0"), _HEADER, 1)[0]
    count = int(header["channels"])
    if header["kind"] not in (_BOX, _COIL) or not 0 < count <= len(_ORDER):
        raise source.error("is a kind of Phoenix calibration that is not known")
    records = _first_sweeps(data[_HEADER.itemsize :], count, source)
    frequency, readings = records["frequency"].astype(float), records["readings"]
    if header["kind"] == _BOX:
        source.warn(f"{NO_SENSOR}; nor has it the box's filters, as SysCal's .cts has")
        names = _ORDER if count == len(_ORDER) else [str(n + 1) for n in range(count)]
        return [
            Curve(frequency, value.astype(complex), tags=(name,), is_flat_below=True)
            for name, value in zip(names, readings["relative"].T, strict=True)
        ]
    relative = Response(frequency, readings["relative"][:, 0])
    low, high = relative.frequency[[0, -1]]
    source.warn(f"below {low:.3g} Hz, where its table ends, the curve follows the coil's corner")
    frequency = np.union1d(np.geomspace(physics.LOWEST, high, 400), relative.frequency)
    high_pass = 1j * frequency / (1j * frequency + float(readings["corner"][0, 0]))
    value = header["nominal"] * high_pass * relative.at(np.clip(frequency, low, high))
    return [Curve(frequency, value)]


def _first_sweeps(data: bytes, channels: int, source: Source) -> Any:
    """The records of one sweep at each level of sampling. Later sweeps try other settings."""
    fields = [("level", "<i2"), ("frequency", "<f4"), ("harmonic", "<i2")]
    layout = np.dtype([*fields, ("readings", _READING, (channels,))])
    count, rest = divmod(len(data), layout.itemsize)
    if count < 2:
        raise source.error("is cut off before its table")
    if rest:
        source.warn(f"is cut off; its {count} whole records are read")
    records = np.frombuffer(data, layout, count)
    is_again = (np.diff(records["level"]) >= 0) & (np.diff(records["harmonic"]) <= 0)
    records = records[: is_again.argmax() + 1] if is_again.any() else records
    level, frequency = records["level"], records["frequency"]
    if not ((level > 0) & (level < 10) & (frequency > 0) & (frequency < 1e6)).all():
        raise source.error("is corrupt: its records do not hold levels and frequencies")
    # A slow level's own filter shows at its top, where a faster level takes over.
    taken_over = [frequency[level < each].min(initial=np.inf) for each in level]
    return records[(level <= _WIDE_LEVEL) | (frequency < taken_over)]


def syscal(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """Hz, level, and each channel's real and imaginary share of full scale per V/m or per T."""
    head, *lines = text.strip().split("\n")
    _, field_type, count = numbers(head.partition(",")[2])
    if field_type != 1 or count != len(_ORDER):
        raise source.error("only SysCal's tables of field type 1, with five channels, are read")
    rows = [row(line, 2 + 2 * len(_ORDER), source, n) for n, line in enumerate(lines, 2)]
    table = np.array(sorted(filter(None, rows))).reshape(-1, 2 + 2 * len(_ORDER))
    values = table[:, 2::2] + 1j * table[:, 3::2]
    if not (is_passed := values.all(axis=1)).any():  # A notch may be exactly zero.
        return []
    frequency, values = _with_midpoints(table[is_passed, 0], values[is_passed])
    source.warn("is taken in counts per nT and per mV/km: it includes gains and dipole lengths")
    return [
        Curve(frequency, _FULL_SCALE * _FIELD_UNITS[name[0]] * value, "counts", (name,))
        for name, value in zip(_ORDER, values.T, strict=True)
    ]


def _with_midpoints(frequency: Floats, values: Complexes) -> tuple[Floats, Complexes]:
    """Rows between the rows of `values` (frequencies, channels).

    The box's delay turns all phases by up to half a circle from row to row. These rows make every
    channel turn the same way, so that the delay cancels between the rows too.
    """
    step = values[1:] / values[:-1]
    common = step[:, :1]
    middle = values[:-1] * np.sqrt(common) * np.sqrt(step / common)
    return np.r_[frequency, np.sqrt(frequency[1:] * frequency[:-1])], np.r_[values, middle]


def empower(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """A coil in mV/nT, or a receiver's gain for each channel and low-pass filter."""
    try:
        content = json.loads(text)
        is_receiver = "receiver" in content["file_type"].lower()
        curves = [
            _exported(channel["tag"].lower(), table, is_receiver)
            for channel in content["cal_data"]
            for table in channel["chan_data"]
        ]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise source.error(f"is not a whole calibration from EMpower: {error}") from None
    if is_receiver and (wanted.channel or "h")[0] != "e":
        source.warn(NO_SENSOR)
    filters = list(dict.fromkeys(curve.tags[1] for curve in curves)) if is_receiver else []
    if len(filters) > 1 and not any(word[0].isdigit() for word in wanted.words):
        others = ", ".join(filters[1:])
        source.warn(f"the low-pass is taken as {filters[0]}; FILE:CHOICE takes one of {others}")
        return [curve for curve in curves if curve.tags[1] == filters[0]]
    return curves


def _exported(tag: str, table: dict[str, Any], is_receiver: bool) -> Curve:
    frequency, amplitude, phase = np.array(
        [table.get("freq_Hz") or table["freq"], table["magnitude"], table["phs_deg"]], dtype=float
    )
    if not is_receiver:
        return Curve(frequency, polar(amplitude, phase))
    # The file does not name its filters. Each table ends a little above its filter's corner.
    corner = 10 ** int(np.log10(frequency.max()))
    tags = (_TAGS.get(tag, tag), f"{corner}Hz")
    return Curve(frequency, polar(amplitude, phase), tags=tags, is_flat_below=True)
