"""Pieces of channels, sorted into stations and put on one clock for each rate and set-up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtinv.data.recording import CHANNELS, Recording, Samples
from mtinv.errors import warn
from mtinv.io._recording.pieces import NOWHERE, Piece, Setup
from mtinv.io._recording.stored import Joined

_SAME_PLACE = 0.002  # Degrees, or about 200 m: far more than a GPS fix wanders.
_LONGEST_GAP = 10**8  # Samples. A longer gap costs more to pass over than a new recording does.
_OFF_THE_CLOCK = 0.1  # Of a step, which rounded time stamps stay within.


class Found(NamedTuple):
    """A recording as its files give it, before the user's settings.

    An instrument gives `setups`, and a table the `units` of its titles.
    """

    recording: Recording
    setups: Mapping[str, Setup] = {}
    units: Mapping[str, str] = {}


def joined(pieces: Sequence[Piece]) -> list[Found]:
    found = []
    for name, of_station in _stations(pieces).items():
        for rate in sorted({piece.rate for piece in of_station}):
            of_rate = _continued([piece for piece in of_station if piece.rate == rate])
            found += [_on_one_clock(name, group) for group in _alike(of_rate)]
    return found


def _stations(pieces: Sequence[Piece]) -> dict[str, list[Piece]]:
    """By name. Loggers that bear one name in different places are told apart by a number."""
    places: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    stations = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: (piece.station, piece.start)):
        name, known = piece.station, places[piece.station]
        latitude, longitude, _ = piece.position
        if np.isfinite(latitude):
            near = [max(abs(latitude - a), abs(longitude - b)) < _SAME_PLACE for a, b in known]
            if not any(near):
                known.append((latitude, longitude))
            if index := [*near, True].index(True):
                name = f"{name}-{index + 1}"
                if not any(near):
                    warn(f"{piece.path}: lies away from {piece.station}, and is taken as {name}")
        stations[name].append(piece)
    return stations


def _continued(pieces: Sequence[Piece]) -> list[Piece]:
    """In order of time, each piece moved to the end of the one that it continues.

    Rough stamps are compared with their neighbours', as they drift from the count of samples.
    """
    last: dict[str, tuple[Piece, Piece]] = {}  # As it is stamped, and as it is placed.
    placed = []
    for piece in pieces:
        moved = piece
        if piece.slack and piece.channel in last:
            stamped, before = last[piece.channel]
            gap = piece.start - stamped.end
            steps = 0 if abs(gap) <= piece.slack else round(gap * piece.rate)
            moved = replace(piece, start=before.end + steps / piece.rate)
        last[piece.channel] = piece, moved
        placed.append(moved)
    return sorted(placed, key=lambda piece: piece.start)


def _runs(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """The groups of pieces that overlap in time."""
    run, end = [pieces[0]], pieces[0].end
    for piece in pieces[1:]:
        if piece.start > end - 0.5 / piece.rate:
            yield run
            run = []
        run.append(piece)
        end = max(end, piece.end)
    yield run


def _alike(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The runs gathered into groups of one set-up, whose samples fall on one clock."""
    groups: list[tuple[dict[str, Setup], list[Piece]]] = []
    for run in _runs(pieces):
        first = run[0]
        for setups, group in groups:
            steps = (first.start - group[0].start) * first.rate
            is_on_clock = abs(steps - round(steps)) <= _OFF_THE_CLOCK
            is_near = (first.start - group[-1].end) * first.rate < _LONGEST_GAP
            is_alike = all(p.setup.matches(setups.get(p.channel, p.setup)) for p in run)
            if is_on_clock and is_near and is_alike:
                break
        else:
            setups, group = {}, []
            groups.append((setups, group))
        group += run
        setups.update({piece.channel: piece.setup for piece in run})
    return [group for _, group in groups]


def _on_one_clock(name: str, pieces: Sequence[Piece]) -> Found:
    start, rate = pieces[0].start, pieces[0].rate
    runs: dict[str, list[tuple[int, Samples]]] = defaultdict(list)
    last: dict[str, Piece] = {}
    ends: dict[str, int] = {}
    for piece in pieces:
        channel = piece.channel
        steps = (piece.start - start) * rate
        first = round(steps)
        if first < ends.get(channel, 0):
            cause = f"covers a time of {channel} that {last[channel].path.name} covers too"
            warn(f"{piece.path}: {cause}, and that stretch is left out")
            continue
        if channel in last and not piece.setup.matches(last[channel].setup):
            warn(f"{piece.path}: is left out, as {channel} changes its set-up within a run")
            continue
        if abs(steps - first) > _OFF_THE_CLOCK:
            warn(f"{piece.path}: starts between samples, and is moved to the nearest")
        runs[channel].append((first, piece.samples))
        last[channel], ends[channel] = piece, first + len(piece.samples)
    channels = {key: Joined(runs[key], max(ends.values())) for key in CHANNELS if key in runs}
    places = (piece.position for piece in pieces if np.isfinite(piece.position[0]))
    latitude, longitude, elevation = next(places, NOWHERE)
    recording = Recording(
        channels, rate, name, start, latitude=latitude, longitude=longitude, elevation=elevation
    )
    return Found(recording, {key: last[key].setup for key in channels})
