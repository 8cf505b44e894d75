"""The stations of an MTH5 archive, of version 0.1 or 0.2, read as plain HDF5."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.recording import Recording, Response, Runs
from mtinv.errors import FileError, InputError
from mtinv.io._recording import clock, stages
from mtinv.io._recording.stages import number, text
from mtinv.io._source import Source

_FIELD = re.compile(r"[ehb](?:[xy]|\d+)|[hb]z", re.I)
_STEEP = 45.0  # Degrees of tilt, beyond which a sensor is the vertical one.
_LEVEL = 5.0  # Degrees of tilt that a sensor may be off without a warning.
_ALIKE = 1e-3  # Responses that differ less are one calibration.
_ON_BEAT = 0.1  # Of a step, which rounded time stamps stay within.


@dataclass(frozen=True)
class _Dataset:
    path: str
    name: str
    length: int
    factor: float = 1.0

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice, /) -> Floats:
        import h5py

        try:
            with h5py.File(self.path) as file:
                return self.factor * np.asarray(file[self.name][part], dtype=float)
        except OSError as error:
            raise FileError(self.path, f"{self.name} cannot be read: {error}") from None


@dataclass(frozen=True)
class _Trace:
    """One channel of one run."""

    run: str
    start: float
    samples: _Dataset
    azimuth: float
    response: Response


_Run = dict[str, _Trace]


def read_mth5(path: str, station: str | None, rate: float | None) -> Recording:
    """All runs of one station and rate, on one clock. Of several set-ups, the longest is taken."""
    found = _read(path, station, rate, is_single=True)
    if len(found) > 1:
        Source(path).warn(
            f"the runs of {found[0].name} have {len(found)} set-ups that differ in azimuth or "
            "calibration; only that with the most samples is read"
        )
    return found[0]


def read_mth5_all(path: str, station: str | None, rate: float | None) -> list[Recording]:
    """A recording for each station, rate and set-up of azimuths and calibrations."""
    return _read(path, station, rate, is_single=False)


def _read(path: str, station: str | None, rate: float | None, is_single: bool) -> list[Recording]:
    import h5py

    if not Path(path).is_file():
        raise FileError(path, "no such file")
    try:
        with Source(path).blamed(), h5py.File(path) as file:
            stations = _stations(file, station, Path(path).name, is_single)
            found = [
                each for group in stations for each in _recordings(group, path, rate, is_single)
            ]
            if not found:
                rates = sorted({_rate(c) for s in stations for run in _runs(s) for c in run})
                raise InputError(_choose("sample rates", [f"{r:g}" for r in rates], option("rate")))
            return found
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise FileError(path, f"cannot be read as MTH5: {error}") from None


def _choose(what: str, present: list[str], how: str) -> str:
    return f"its {what} are {', '.join(present)}: choose one with {how}"


def _name(node: Any) -> str:
    return str(node.name.rpartition("/")[2])


def _rate(channel: Any) -> float:
    return number(channel, "sample_rate", 0.0)


def _stations(file: Any, wanted: str | None, name: str, is_single: bool) -> list[Any]:
    surveys = [file["Survey"]] if "Survey" in file else file.get("Experiment/Surveys", {}).values()
    groups = (
        each for survey in surveys if _is_group(survey) for each in survey["Stations"].values()
    )
    stations = [each for each in groups if _is_group(each) and next(_runs(each), None)]
    if not stations:
        raise InputError("cannot be read as MTH5: it holds no station with samples of the fields")
    names = [_name(each) for each in stations]
    in_full = [f"{_name(each.parent.parent)}/{_name(each)}" for each in stations]
    found = [s for s, *its in zip(stations, names, in_full, strict=True) if wanted in (None, *its)]
    if not found or (is_single and len(found) > 1):
        offered = names if len(set(names)) == len(names) else in_full
        raise InputError(_choose("stations", offered, f"{name}:STATION"))
    return found


def _is_group(node: Any) -> bool:
    return hasattr(node, "values")


def _runs(station: Any) -> Iterator[list[Any]]:
    """The channels of each run that hold a field."""
    for run in filter(_is_group, station.values()):
        nodes = (run[name] for name in run if _FIELD.fullmatch(name))
        if channels := [each for each in nodes if not _is_group(each) and each.size > 1]:
            yield channels


def _recordings(station: Any, path: str, wanted: float | None, is_single: bool) -> list[Recording]:
    source = Source(f"{path}:{_name(station)}")
    by_rate: dict[float, list[list[Any]]] = {}
    for run in _runs(station):
        for rate in set(map(_rate, run)):
            if wanted is None or np.isclose(rate, wanted, 1e-6, 0):
                by_rate.setdefault(rate, []).append([c for c in run if _rate(c) == rate])
    if is_single and len(by_rate) > 1:
        raise InputError(_choose("sample rates", [f"{r:g}" for r in by_rate], option("rate")))
    place = {
        key: number(station, f"location.{key}", np.nan)
        for key in ("latitude", "longitude", "elevation")
    }
    found = []
    for rate, runs in by_rate.items():
        if rate <= 0:
            raise source.error(f"run {_name(runs[0][0].parent)} states no sample rate")
        turn = _declination(station, source)
        for setup in _setups([_traces(run, path, turn, source) for run in runs]):
            found.append(_on_one_clock(setup, rate, _name(station), place, source))
    return found


def _declination(station: Any, source: Source) -> float:
    """What must be added to the station's azimuths to count them from geographic north."""
    frame = text(station.attrs.get("orientation.reference_frame", "geographic")).lower()
    if frame in ("geographic", "none", ""):
        return 0.0
    if "magnetic" not in frame:
        source.warn(f"the azimuths are in the frame {frame!r}, but are taken from true north")
        return 0.0
    if declination := number(station, "location.declination.value", 0.0):
        source.warn(
            f"the azimuths are geomagnetic, so the declination of {declination:g}° is added"
        )
    else:
        source.warn("the azimuths are geomagnetic, with no declination: north is magnetic north")
    return declination


def _traces(channels: list[Any], path: str, turn: float, source: Source) -> _Run:
    traces = {}
    for kind, letters in (("h", "hb"), ("e", "e")):
        sensors = [each for each in channels if _name(each)[0].lower() in letters]
        for axis, (channel, azimuth) in _axes(sensors, kind, source).items():
            tilt, sign = number(channel, "measurement_tilt", 0.0), 1.0
            if axis == "z" and tilt < -_STEEP:
                source.warn(f"{_name(channel)} points up, by its tilt, and is reversed")
                sign = -1.0
            if min(abs(tilt), abs(abs(tilt) - 90) if axis == "z" else 90) > _LEVEL:
                source.warn(f"the tilt of {_name(channel)}, {tilt:g}°, is not applied")
            traces[kind + axis] = _Trace(
                _name(channel.parent),
                clock.seconds(text(channel.attrs["time_period.start"])),
                _Dataset(path, channel.name, len(channel), sign),
                0.0 if axis == "z" else azimuth + turn,
                stages.response(channel, kind, _rate(channel), source),
            )
    return traces


def _axes(sensors: list[Any], kind: str, source: Source) -> dict[str, tuple[Any, float]]:
    """The sensor of x, y and z, with its azimuth: by its name, or else by where it points."""

    def azimuth(sensor: Any) -> float:
        return number(sensor, "measurement_azimuth", 0.0)

    found: dict[str, Any] = {}
    for sensor in sorted(sensors, key=lambda each: _name(each)[1].isdigit()):
        is_steep = abs(number(sensor, "measurement_tilt", 0.0)) > _STEEP
        if (axis := _name(sensor)[1].lower()) in "xyz":
            found.setdefault(axis, sensor)
        elif kind == "h" and is_steep:
            found.setdefault("z", sensor)
    numbered = [s for s in sensors if _name(s)[1].isdigit() and s not in found.values()]
    free = [axis for axis in "xy" if axis not in found]
    level, rest = numbered[: len(free)], numbered[len(free) :]
    northward = [abs(np.cos(np.radians(azimuth(each)))) for each in level]
    if len(free) == 2 and level and northward[0] < (northward[1] if level[1:] else 0.5**0.5) - 1e-9:
        free.reverse()
    found |= dict(zip(free, level, strict=False))
    if kind == "h" and "z" not in found and len(rest) == 1:
        source.warn(f"{_name(rest[0])} has no tilt, but is taken as hz, being the third sensor")
        found["z"] = rest[0]
    if others := [_name(each) for each in sensors if each not in found.values()]:
        source.warn(f"the channels {', '.join(others)} are left out, as others take their axes")
    azimuths = {axis: azimuth(sensor) for axis, sensor in found.items()}
    if azimuths.get("x") == azimuths.get("y") == 0:
        names = f"{_name(found['x'])} and {_name(found['y'])}"
        source.warn(f"{names} have no azimuths, and are taken to point north and east")
        azimuths["y"] = 90.0
    return {axis: (found[axis], azimuths[axis]) for axis in sorted(found)}


def _setups(runs: list[_Run]) -> list[list[_Run]]:
    """The runs that can share azimuths and responses; those with the most samples first."""
    setups: list[list[_Run]] = []
    for run in runs:
        for setup in setups:
            if (scaled := _scaled(run, _standard(setup))) is not None:
                setup.append(scaled)
                break
        else:
            setups.append([run])
    return sorted(setups, key=lambda s: -sum(len(t.samples) for run in s for t in run.values()))


def _standard(setup: list[_Run]) -> _Run:
    """The first trace of each channel."""
    standard: _Run = {}
    for run in setup:
        standard |= {name: trace for name, trace in run.items() if name not in standard}
    return standard


def _scaled(run: _Run, standard: _Run) -> _Run | None:
    """The run at the standard's gains; None if it differs in more than gain."""
    scaled = {}
    for name, trace in run.items():
        other = standard.get(name, trace)
        if trace.azimuth != other.azimuth or not np.array_equal(
            trace.response.frequency, other.response.frequency
        ):
            return None
        ratio = other.response.value / trace.response.value
        if not np.allclose(ratio, gain := float(ratio[0].real), _ALIKE, 0):
            return None
        samples = replace(trace.samples, factor=trace.samples.factor * gain)
        scaled[name] = replace(trace, samples=samples)
    return scaled


def _on_one_clock(
    setup: list[_Run], rate: float, name: str, place: dict[str, Any], source: Source
) -> Recording:
    start = min(trace.start for run in setup for trace in run.values())
    pieces: dict[str, list[Any]] = {}
    for run in setup:
        for channel, trace in run.items():
            offset = (trace.start - start) * rate
            if abs(offset - round(offset)) > _ON_BEAT:
                source.warn(f"run {trace.run} starts between samples, and is moved to the nearest")
            pieces.setdefault(channel, []).append((round(offset), trace.samples))
    for each in pieces.values():
        firsts, lengths = np.array(sorted((first, len(run)) for first, run in each)).T
        if (np.diff(firsts) < lengths[:-1] - 1).any():
            source.warn("runs overlap in time, and only one is used where they do")
    end = max(len(Runs(each)) for each in pieces.values())
    standard = _standard(setup)
    return Recording(
        {channel: Runs([*each, (end, np.empty(0))]) for channel, each in pieces.items()},
        rate,
        name,
        start,
        response={channel: trace.response for channel, trace in standard.items()},
        azimuth={channel: trace.azimuth for channel, trace in standard.items()},
        **place,
    )
