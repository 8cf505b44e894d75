"""Several recordings: which of them are simultaneous, and one curve from those of a station."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mtinv.data.recording import Recording
from mtinv.errors import warn
from mtinv.processing import _remote
from mtinv.processing._stream import is_dead
from mtinv.processing.result import Processed

_APART = 1.2  # the least factor between two periods; those of one recording are 1.25 or more apart
_ENOUGH = 0.5  # of a recording, which a remote must cover to be chosen without being asked for


def shared(recording: Recording, other: Recording) -> float:
    """The share of a recording's time that the other covers; 0 if either has no start."""
    ends = [each.start + len(each) / each.rate for each in (recording, other)]
    seconds = np.min(ends) - np.max([recording.start, other.start])
    return float(np.fmax(seconds, 0) * recording.rate / len(recording))


def _merit(recording: Recording, remote: Recording) -> tuple[float, float]:
    """First the time that they share, to a tenth; then a rate that is just fast enough."""
    ratio = np.log(remote.rate / recording.rate)
    return np.ceil(10 * shared(recording, remote)), -abs(ratio) * (10 if ratio < 0 else 1)


def simultaneous(
    recording: Recording, remotes: Sequence[Recording], *, is_alone: bool
) -> Recording | None:
    """The best remote. If this recording `is_alone`, one is given though its times do not fit."""
    best = max(remotes, key=lambda each: _merit(recording, each), default=None)
    if best is None or is_alone or shared(recording, best):
        return best
    warn(f"{recording.name}: no remote covers the recording at {recording.rate:g} Hz")
    return None


def remotes_among(recordings: Sequence[Recording], others: Sequence[Recording]) -> list[Recording]:
    """For each of a station's recordings, the best other one that shares its magnetic field."""
    found = []
    for recording in filter(_has_coils, recordings):
        near = [each for each in others if shared(recording, each) >= _ENOUGH and _has_coils(each)]
        for other in sorted(near, key=lambda each: _merit(recording, each), reverse=True):
            if _remote.match(recording, other).is_related:
                found.append(other)
                break
    return found


def _has_coils(recording: Recording) -> bool:
    channels = recording.channels
    return all(name in channels and not is_dead(channels[name]) for name in ("hx", "hy"))


def merged(parts: Sequence[Processed]) -> Processed:
    """Of bands that lie close together, that with the least error and possible bias is kept."""
    if len(parts) == 1:
        return parts[0]
    period = np.concatenate([each.station.period for each in parts])
    kept: list[int] = []
    for band in np.argsort(np.concatenate([_doubt(each) for each in parts])).tolist():
        if (np.abs(np.log(period[kept] / period[band])) > np.log(_APART)).all():
            kept.append(band)
    kept.sort(key=period.__getitem__)

    def joined(owners: Sequence[object], name: str) -> np.ndarray:
        return np.concatenate([getattr(each, name) for each in owners])[kept]

    stations = [each.station for each in parts]
    names = "period", "z", "z_error", "phase_error", "tipper", "tipper_error", "rotation"
    arrays: Any = {name: joined(stations, name) for name in names}
    station = replace(stations[0], **arrays, _correlations=None)
    for part in ("z", "tipper"):
        known = [each._known_correlations()[part] for each in stations]
        station._correlate(**{part: joined(known, "correlation")})
    quality: Any = {n: joined(parts, n) for n in ("coherence", "used", "bracket", "referenced")}
    traces = tuple(trace for each in parts for trace in each.traces)
    notes = tuple(note for each in parts for note in each.notes)
    return Processed(station, **quality, traces=traces, notes=notes)


def _doubt(part: Processed) -> np.ndarray:
    """For each band. A curve that is missing counts as one that is unknown by a factor of 2."""
    bias = np.log(part.bracket) / 2 * (part.referenced == 0)[:, None]
    return np.nan_to_num(np.hypot(part.rho_error, bias), nan=1.0).sum(axis=1)
