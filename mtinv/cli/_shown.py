"""What ``mtinv show`` prints, writes and draws of each kind of data."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import io, plot
from mtinv._results.folder import write_report
from mtinv.cli import _measured, _options
from mtinv.cli._groups import OF_PROFILES
from mtinv.cli._inputs import Inputs
from mtinv.data.profile import Profile, Schlumberger, columns_of
from mtinv.io._inputs import Entry
from mtinv.io._names import distinct_stems
from mtinv.io._sheets import kinds
from mtinv.io._sheets.profiles import Choices, Traverse
from mtinv.report import sheets, station
from mtinv.report.blocks import Block


@dataclass(frozen=True)
class Shown:
    """A station, a sounding, or the profiles of a line that share their positions.

    Attributes:
        columns: its table, under titles that mtinv reads again.
        warnings: those of reading it, which have been printed.
        doubts: those that are yet to be printed.
    """

    name: str
    records: list[dict[str, Any]]
    blocks: list[Block]
    columns: dict[str, Any]
    draw: Callable[[], Any]
    warnings: Sequence[str] = ()
    doubts: Sequence[str] = ()


def contents(inputs: Inputs, choices: Choices, rotate: float | None) -> Iterator[Shown]:
    """All that the files hold: profiles, then soundings, then stations."""
    _measured.leave_out_base(inputs, choices.base)
    lines, soundings = _measured.take(inputs, kinds.PROFILE, kinds.SOUNDING)
    if not lines:
        # These options speak of profiles, whose reader can say what a table lacks to be one.
        if any(getattr(choices, name) is not None for name in OF_PROFILES):
            (lines,) = _measured.take(inputs, kinds.UNKNOWN)
        if not lines:
            _options.refuse(OF_PROFILES, "is for profiles, but there is none")
    has_stations = bool(inputs.files) or not (lines or soundings)
    if not has_stations:
        _options.refuse(("rotate", "positions", "crs"), "is for MT stations, but there is none")
    for path, line, warnings in _measured.traverses(inputs, lines, choices, several=True):
        yield from _line(path, line, warnings)
    for found in _measured.schlumberger(inputs, soundings, several=True):
        yield _sounding(*found)
    if has_stations:
        yield from map(_station, inputs.turned(rotate))


def write(shown: list[Shown], out: Path, *, plots: bool) -> None:
    """A table for each, and with `plots` its figure and the report."""
    stems = [f"show.{stem}" for stem in distinct_stems(each.name for each in shown)]
    for stem, each in zip(stems, shown, strict=True):
        io.columns.write_columns(out / f"{stem}.csv", each.columns)
    if plots:
        blocks = [block for each in shown for block in each.blocks]
        warnings = [message for each in shown for message in (*each.warnings, *each.doubts)]
        figures = {stem: (each.name, each.draw) for stem, each in zip(stems, shown, strict=True)}
        write_report(out, "The data, as understood", blocks, list(dict.fromkeys(warnings)), figures)


def _line(path: Path, line: Traverse, warnings: list[str]) -> Iterator[Shown]:
    groups: dict[tuple[bytes, int], list[Profile]] = {}
    for each in line.profiles:
        # Two sensors have one title, so each needs a table of its own.
        twins = sum(other.label == each.label for group in groups.values() for other in group)
        groups.setdefault((each.y.tobytes(), twins), []).append(each)
    for number, profiles in enumerate(groups.values()):
        beside = {} if number else line.beside
        facts = {"file": str(path), "line": line.line or None, "notes": line.remarks}
        records = [sheets.profile_record(p) | facts | {"warnings": warnings} for p in profiles]
        records[0] |= {"beside": beside} if beside else {}
        yield Shown(
            f"{path.stem} {line.line}".strip(),
            records,
            sheets.describe_profiles(profiles, beside, line.remarks),
            columns_of(profiles) | beside,
            lambda drawn=profiles: plot.readings(drawn),  # type: ignore[misc]
            warnings,
        )


def _sounding(
    path: Path, sounding: Schlumberger, remarks: tuple[str, ...], warnings: list[str]
) -> Shown:
    from mtinv.inverse import segments

    shifts = segments.shifts(sounding)
    facts = {"file": str(path), "notes": remarks, "warnings": warnings}
    columns = {"AB/2 (m)": sounding.ab2, "MN/2 (m)": sounding.mn2, "rho_a (ohm m)": sounding.rho}
    if np.isfinite(sounding.relative_error).any():
        columns["error (%)"] = 100 * sounding.relative_error
    return Shown(
        sounding.name,
        [sheets.sounding_record(sounding, shifts) | facts],
        sheets.describe_sounding(sounding, shifts, remarks),
        columns,
        lambda: plot.sounding_curve(sounding),
        warnings,
    )


def _station(entry: Entry) -> Shown:
    found = entry.station.warnings
    record = station.record(entry.station)
    columns = {"period_s": record["period"], "rotation_deg": record["rotation"]}
    for key, values in record.items():
        if key.startswith(("rho", "phase")):
            columns[f"{key}_{'ohm_m' if key.startswith('rho') else 'deg'}"] = values
    return Shown(
        entry.path.stem if entry.alone else entry.station.name,
        [{"kind": "station", **record, "file": str(entry.path), "warnings": found}],
        station.describe(entry.station),
        columns,
        lambda: plot.station_curves(entry.station),
        doubts=[f"{entry.label}: {message}" for message in found],
    )
