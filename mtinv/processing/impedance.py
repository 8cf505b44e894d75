"""The impedance and tipper of a site."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtinv import _checks, units
from mtinv._interface import option
from mtinv._text import number, some
from mtinv._types import Complexes, Progress
from mtinv.data import Station
from mtinv.data._rotation import correlation_of
from mtinv.data.recording import DATED, Recording
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.processing import _doubts, _merging, _remote
from mtinv.processing._stream import Channel, is_dead, span
from mtinv.processing._transfer import Estimates, transfer
from mtinv.processing.result import Processed, Trace

Stretch = tuple[float, float]

_OUTPUTS = ("ex", "ey", "hz")


def horizontal(recording: Recording | None, field: str) -> list[Channel]:
    """The x and y channels of the field ``e`` or ``h``."""
    return [] if recording is None else [(recording, f"{field}x"), (recording, f"{field}y")]


def process(
    recording: Recording,
    remote: Recording | None = None,
    *,
    base: Recording | None = None,
    method: str = "robust",
    coherence: float = 0.0,
    exclude: Sequence[Stretch] = (),
    progress: Progress | None = None,
) -> Station:
    """Impedance and tipper in the north frame, with errors. `estimate` also says how good they are.

    Args:
        recording: the site.
        remote: a simultaneous recording at any rate, whose hx and hy are the reference. That
            removes the bias from noise in the site's magnetic channels.
        base: lends its hx and hy to a site that has none. The result is Z = T Z_base.
        method: ``robust``, ``ls`` (least squares) or ``enhanced`` (Braitenberg's signal
            enhancement, which gives no tipper).
        coherence: use only the stretches that have at least this multiple coherence.
        exclude: stretches to leave out, in seconds from the start of the record or since 1970.
        progress: is called with a word and the share of the work that is done.
    """
    remotes = [] if remote is None else [remote]
    return estimate(
        [recording],
        remotes,
        base=base,
        method=method,
        coherence=coherence,
        exclude=exclude,
        progress=progress,
    ).station


def estimate(
    recordings: Sequence[Recording],
    remotes: Sequence[Recording] = (),
    *,
    base: Recording | None = None,
    method: str = "robust",
    coherence: float = 0.0,
    exclude: Sequence[Stretch] = (),
    progress: Progress | None = None,
) -> Processed:
    """One curve from a station's recordings, which may differ in rate, with each band's quality.

    Each recording takes that of the `remotes` which shares most of its time. Where their periods
    overlap, the best known bands are kept. The other arguments are those of `process`.
    """
    if method == "enhanced" and (remotes or coherence):
        raise InputError("signal enhancement takes neither a remote site nor a coherence")
    excluded = stretches(exclude, recordings)
    parts, failures = [], []
    with collecting_warnings() as warnings:
        for recording, own in zip(recordings, excluded, strict=True):
            remote = _merging.simultaneous(recording, remotes, is_alone=len(recordings) == 1)
            try:
                parts.append(_of_one(recording, remote, base, method, coherence, own, progress))
            except InputError as error:
                failures.append((recording, error))
        if not parts:
            raise failures[0][1] if failures else InputError("there are no recordings")
        for recording, cause in failures:
            warn(f"the recording at {recording.rate:g} Hz is left out: {cause}")
    found = _merging.merged(parts)
    warn(*(warnings := list(dict.fromkeys([*warnings, *_doubts.of_curves(found)]))))
    return replace(found, reversed=_doubts.reversed_dipoles(found), warnings=tuple(warnings))


def stretches(exclude: Sequence[Stretch], recordings: Sequence[Recording]) -> list[list[Stretch]]:
    """For each recording, in seconds from its own start."""
    starts = np.nan_to_num([each.start for each in recordings])
    lengths = np.array([len(each) / each.rate for each in recordings])
    found: list[list[Stretch]] = [[] for _ in recordings]
    for given in exclude:
        ends = np.array(_checks.rising("a stretch to exclude", given))
        ends = (ends + starts.min() * (ends < DATED)) - starts[:, None]
        if not ((ends[:, 1] > 0) & (ends[:, 0] < lengths)).any():
            raise InputError(
                f"{option('exclude')} names no time of the record: {span(recordings[0])}"
            )
        for own, (first, last) in zip(found, ends.tolist(), strict=True):
            own.append((first, last))
    return found


def _of_one(
    site: Recording,
    remote: Recording | None,
    base: Recording | None,
    method: str,
    coherence: float,
    exclude: list[Stretch],
    progress: Progress | None,
) -> Processed:
    names = ["ex", "ey"] if method == "enhanced" else _live_outputs(site)
    frame = _frame(site, names)
    magnetic = site if base is None or "hx" in site.channels else base
    reference = _remote.synchronised(magnetic, remote) if remote else None
    if remote and reference and np.isnan(remote.start) and np.isfinite(reference.start):
        # Neither had a start, but their correlation has put them on one clock.
        timed = replace(magnetic, start=0.0)
        site, magnetic = timed if site is magnetic else replace(site, start=0.0), timed
    found, trace = transfer(
        [(site, name) for name in names],
        horizontal(magnetic, "h"),
        horizontal(reference, "h"),
        method=method,
        coherence=coherence,
        referenced_to=_remote.USABLE * remote.rate if remote else np.inf,
        frame=frame,
        exclude=exclude,
        progress=progress,
    )
    rows = [_OUTPUTS.index(name) for name in names]
    partial = _in_rows(found.partial, rows)[:, [0, 1], [1, 0]]
    return Processed(
        _station(site, found, rows, frame),
        np.sqrt(_in_rows(found.multiple, rows)),
        _in_rows(found.used, rows),
        1 / np.maximum(partial, 1e-3) ** 2,
        found.is_referenced.astype(int),
        (trace,),
        notes=_notes(site, remote, found, trace),
    )


def _live_outputs(site: Recording) -> list[str]:
    names = [name for name in _OUTPUTS if name in site.channels]
    if not names:
        raise InputError(f"{site.name} has none of the channels ex, ey and hz")
    live = [name for name in names if not is_dead(site.channels[name])]
    lost = {"ex": "Zxx or Zxy", "ey": "Zyx or Zyy", "hz": "tipper"}
    for name in names if live else ():
        if name not in live:
            warn(
                f"{site.name}: channel {name} is dead: it never changes, "
                f"so there is no {lost[name]}"
            )
    return live or names


def _frame(site: Recording, names: list[str]) -> float:
    """North, unless there is one dipole, which cannot be turned."""
    dipoles = [name for name in names if name != "hz"]
    if len(dipoles) != 1:
        return 0.0
    usual = 90 * (dipoles[0] == "ey")
    frame = (site.azimuth.get(dipoles[0], usual) - usual + 90) % 180 - 90
    if frame:
        warn(
            f"{site.name}: {dipoles[0]} alone cannot be turned to north, so x points to {frame:g}°"
        )
    return float(frame)


def _in_rows(values: np.ndarray, rows: list[int]) -> np.ndarray:
    """(periods, outputs, ...) with rows for ex, ey and hz, of which absent ones are NaN."""
    found = np.full((len(values), len(_OUTPUTS), *values.shape[2:]), np.nan, values.dtype)
    found[:, rows] = values
    return found


def _station(site: Recording, found: Estimates, rows: list[int], frame: float) -> Station:
    value, spread = _in_rows(found.value, rows), _in_rows(found.spread, rows)
    residuals = _in_rows(_in_rows(found.residuals, rows).mT, rows).mT
    z = _separable(spread[:, :2], correlation_of(residuals[:, :2, :2]))
    z_error, tipper_error = (
        np.sqrt(np.abs(np.einsum("nii->ni", c)) / 2) for c in (z, spread[:, 2])
    )
    station = Station(
        site.name,
        found.period,
        value[:, :2] * units.FIELD_UNIT,
        z_error.reshape(-1, 2, 2) * units.FIELD_UNIT,
        tipper=value[:, 2],
        tipper_error=tipper_error,
        rotation=frame,
        latitude=site.latitude,
        longitude=site.longitude,
        elevation=site.elevation,
    )
    station._correlate(z=correlation_of(z), tipper=correlation_of(spread[:, 2]))
    return station


def _separable(spread: Complexes, correlation: Complexes) -> Complexes:
    """Z's covariance (periods, 4, 4) as N ⊗ S, which files hold (Eisel & Egbert 2001).

    S is the mean shape of the two rows' covariances, which differ only by their weights.
    """
    size = np.sqrt(np.abs(spread[..., 0, 0] * spread[..., 1, 1]))
    shapes = spread * (1 / np.maximum(size, 1e-300))[..., None, None]
    signal = np.nansum(shapes, axis=1) / np.isfinite(size).sum(axis=1).clip(1)[:, None, None]
    noise = correlation * np.sqrt(size[:, :, None] * size[:, None])
    return np.einsum("nik,njl->nijkl", noise, signal).reshape(-1, 4, 4)


def _notes(
    site: Recording, remote: Recording | None, found: Estimates, trace: Trace
) -> tuple[str, ...]:
    at, notes = f"at {site.rate:g} Hz", []
    if remote:
        alone = found.period[~found.is_referenced]
        slow = f", but is too slow for periods up to {number(alone.max())} s" if alone.size else ""
        notes.append(f"{at}, {remote.name} is the remote{slow}")
    if trace.lines.size:
        notes.append(
            f"{at}, narrow lines are cut out at {some([number(f) for f in trace.lines])} Hz"
        )
    shares = trace.left_out.mean(axis=1)
    if listed := [
        f"{s:.1%} of {c}" for c, s in zip(trace.channels, shares, strict=True) if s >= 1e-3
    ]:
        notes.append(f"{at}, gaps and disturbances touch {', '.join(listed)}")
    return tuple(notes)
