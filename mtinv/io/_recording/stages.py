"""The filters of an MTH5 channel: what lies between the field and the stored samples."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.data.recording import Response
from mtinv.io._sensors import physics
from mtinv.io._sensors.curves import Curve
from mtinv.io._source import Source

_KINDS = ("coefficient", "zpk", "fap", "fir", "time_delay")
_PREFIXES = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n", "pico": "p", "per": "/"}
_WORDS = _PREFIXES | {"volts?": "v", "teslas?": "t", "met(?:er|re)s?": "m", r"\s": ""}
# 1 nT or 1 mV/km in each unit, and 1 mV in each.
_FIELDS = {
    "h": {"nt": 1.0, "pt": 1e3, "ut": 1e-3, "t": 1e-9},
    "e": {"mv/km": 1.0, "uv/m": 1.0, "mv/m": 1e-3, "v/km": 1e-3, "v/m": 1e-6},
}
_VOLTAGES = {"mv": 1.0, "v": 1e-3, "uv": 1e3}
_LEAST = 1e-12  # Of a response's peak. It stands for a filter's zeros, which have no logarithm.
_MOST_RADIANS = 8 * np.pi  # A table's phases should be radians, but larger ones are degrees.


def text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def number(node: Any, key: str, default: float) -> float:
    """An attribute, which may be absent or hold the word none."""
    try:
        value = float(node.attrs.get(key, default))
    except (TypeError, ValueError):
        return default
    return value if np.isfinite(value) else default


def response(channel: Any, kind: str, rate: float, source: Source) -> Response:
    """Samples per nT if `kind` is h, or per mV/km if it is e."""
    name = channel.name.rpartition("/")[2]
    stages = _stages(channel, name, source)
    # Even steps near the top follow a delay's phase, and even ratios follow the sensors.
    frequency = rate * np.union1d(np.geomspace(1e-8, 0.5, 800), np.linspace(0, 0.5, 1001)[1:])
    value = np.full(frequency.size, _field(channel, name, kind, stages, source), dtype=complex)
    for stage in stages:
        value *= _stage(stage, frequency, source)
    if not (is_known := np.isfinite(value)).any() or not value[is_known].any():
        raise source.error(f"the filters of {name} give no response below {rate / 2:g} Hz")
    frequency, value = frequency[is_known], value[is_known]
    return Response(frequency, np.where(value == 0, _LEAST * np.abs(value).max(), value))


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, str | bytes):
        return list(np.atleast_1d(value))
    if (words := text(value).strip()).startswith("["):
        return list(json.loads(words))
    return [word.strip() for word in words.split(",") if word.strip().lower() not in ("", "none")]


def _named(channel: Any) -> list[tuple[str, bool]]:
    """Each filter's name, and whether the samples have passed through it."""
    entries = [
        each.get("applied_filter", each) for each in _listed(channel.attrs.get("filters", ""))
    ]
    if entries:
        return [(each["name"], each.get("applied", True)) for each in entries]
    names = [text(name) for name in _listed(channel.attrs.get("filter.name", ""))]
    marks = [
        text(m).lower() in ("true", "1") for m in _listed(channel.attrs.get("filter.applied", 1))
    ]
    return list(zip(names, marks * len(names) if len(marks) == 1 else marks, strict=bool(names)))


def _stages(channel: Any, name: str, source: Source) -> list[Any]:
    named = _named(channel)
    applied = [stage for stage, is_applied in named if is_applied]
    if named and not applied and "count" in text(channel.attrs.get("units", "")).lower():
        # Older archives mark a filter as applied once it has been taken out of the samples.
        source.warn(f"{name} is in counts, so its filters are used, though none is marked applied")
        applied = [stage for stage, _ in named]
    filters = channel.parent.parent.parent.parent.get("Filters", {})
    stages = []
    for stage in applied:
        stored = stage.replace("/", " per ")
        places = (f"{kind}/{each}" for each in (stored.lower(), stored) for kind in _KINDS)
        if not (place := next((each for each in places if each in filters), None)):
            raise source.error(f"{name} has passed the filter {stage!r}, which the archive lacks")
        stages.append(filters[place])
    return stages


def _short(unit: str) -> str:
    unit = unit.lower()
    for word, symbol in _WORDS.items():
        unit = re.sub(word, symbol, unit)
    return unit


def _field(channel: Any, name: str, kind: str, stages: list[Any], source: Source) -> float:
    """1 nT or 1 mV/km in the unit that the first stage takes."""
    stated = [text(node.attrs.get("units_in", "")) for node in stages[:1]]
    stated = [unit for unit in stated if unit.lower() not in ("", "none", "unknown")]
    unit = stated[0] if stated else text(channel.attrs.get("units", ""))
    if (short := _short(unit)) in _FIELDS[kind]:
        return _FIELDS[kind][short]
    length = number(channel, "dipole_length", 0.0)
    if kind == "e" and short in _VOLTAGES and length > 0:
        return _VOLTAGES[short] * length / 1000
    source.warn(f"the filters of {name} start from {unit!r}, which is taken as nT or mV/km")
    return 1.0


def _stage(stage: Any, frequency: Floats, source: Source) -> Complexes:
    """One filter's response under exp(+iωt); NaN where it is not known."""
    kind, gain = stage.name.split("/")[-2], number(stage, "gain", 1.0)
    s = 2j * np.pi * frequency
    if kind == "time_delay":
        return np.exp(-s * number(stage, "delay", 0.0))
    if kind == "zpk":
        zeros, poles = (np.prod(s[:, None] - _roots(stage, key), 1) for key in ("zeros", "poles"))
        return np.asarray(gain * number(stage, "normalization_factor", 1.0) * zeros / poles)
    if kind == "fap":
        return gain * _table(stage, source).at(frequency)
    if kind == "fir":
        return (gain or 1.0) * _fir(stage, frequency, source)
    return np.full(frequency.size, gain, dtype=complex)


def _roots(stage: Any, key: str) -> Complexes:
    roots: Any = stage[key][()] if key in stage and stage[key].shape else np.empty(0)
    return np.asarray(roots["real"] + 1j * roots["imag"] if roots.dtype.names else roots, complex)


def _table(stage: Any, source: Source) -> Response:
    rows = stage["fap_table"][()]
    rows = rows[(rows["frequency"] > 0) & (rows["amplitude"] != 0)]
    named = replace(source, path=f"{source.path}, filter {stage.name.rpartition('/')[2]}")
    phase = rows["phase"]
    if np.abs(phase).max() > _MOST_RADIANS:
        named.warn("its phases are too large for radians, and are taken in degrees")
        phase = np.radians(phase)
    curve = Curve(rows["frequency"], rows["amplitude"] * np.exp(1j * phase), is_flat_below=True)
    curve = physics.continued(curve, named)
    return Response(curve.frequency, curve.value)


def _fir(stage: Any, frequency: Floats, source: Source) -> Complexes:
    """Σ cₖ exp(−iωk / rate), of size 1 at its gain's frequency, less the delay that was mended."""
    taps = stage["coefficients"][()] if stage["coefficients"].shape else np.empty(0)
    if not taps.size:
        return np.ones(frequency.size, dtype=complex)
    symmetry = text(stage.attrs.get("symmetry", "")).lower()
    if symmetry in ("even", "odd"):  # Half is stored, and an odd filter's middle only once.
        taps = np.r_[taps, taps[::-1][int(symmetry == "odd") :]]
    if (rate := number(stage, "decimation_input_sample_rate", 0.0)) <= 0:
        raise source.error(f"the FIR filter {stage.name.rpartition('/')[2]!r} has no input rate")
    at = np.r_[number(stage, "gain_frequency", 0.0), frequency]
    value = np.polyval(taps[::-1], np.exp(-2j * np.pi * at / rate))
    mended = np.exp(2j * np.pi * frequency * number(stage, "decimation_correction", 0.0))
    return np.asarray(value[1:] / np.abs(value[0]) * mended)
