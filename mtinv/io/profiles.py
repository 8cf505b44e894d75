"""Tables of near-surface profiles and of Schlumberger soundings."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mtinv._types import Floats
from mtinv.analysis.profiles import less_base
from mtinv.data.profile import UNITS, VLF, Profile, Schlumberger
from mtinv.errors import FileError, InputError, warn
from mtinv.io.table import Table, read_table

__all__ = ["read_profiles", "read_schlumberger"]

_ROLES = {
    "skip": "skip|-",
    "y": "y|x|position|pos|distance|dist|offset|chainage|profile",
    "sp": "sp|selfpotential|spanomaly|potential|eigenpotential",
    "in_phase": "inphase|ip|re|real",
    "out_of_phase": "outofphase|outphase|op|quadrature|quad|im|imag|imaginary",
    "tilt": "tilt|tiltangle",
    "ellipticity": "ellipticity",
    "magnetic": "magnetic|mag|totalfield|tmi|totalintensity",
    "error": "error|err|std|sd|sigma|uncertainty",
    "time": "time|t",
    "frequency": "frequency|freq|f",
    "ab2": "ab2|abhalf|l2",
    "mn2": "mn2|mnhalf|a2",
    "ab": "ab",
    "mn": "mn",
    "rho": "rho|rhoa|ρa?|appres|apparentresistivity|resistivity",
    "log10_rho": "log(10)?rhoa?",
}
_SCALES: dict[str, dict[str, float]] = {
    "sp": {"mv": 1, "v": 1e3, "uv": 1e-3, "µv": 1e-3},
    "magnetic": {"nt": 1, "gamma": 1, "ut": 1e3, "µt": 1e3},
    "tilt": {"deg": 1, "°": 1, "degrees": 1, "rad": 180 / np.pi},
    "frequency": {"hz": 1, "khz": 1e3},
    **{
        role: {"m": 1, "km": 1e3, "cm": 0.01, "ft": 0.3048}
        for role in ("y", "ab2", "mn2", "ab", "mn")
    },
    **{role: {"%": 1, "percent": 1, "pct": 1, "fraction": 100} for role in VLF if role != "tilt"},
}
_FREQUENCY = re.compile(r"[\s_@]*(?:at)?[\s_]*(\d+(?:[.,p]\d+)?)[\s_]*(k?)hz", re.I)
_UNIT = re.compile(
    r"(?:[\s_]+|\[)(m|km|cm|ft|m?v|[uµ]v|nt|deg|rad|pct|percent|fraction|%|ohm_?m|k?hz)\]?$", re.I
)


@dataclass(frozen=True)
class _Column:
    role: str
    unit: str
    frequency: float


def _parsed(title: str, unit: str) -> _Column:
    frequency = np.nan
    if found := _FREQUENCY.search(title) or _FREQUENCY.search(unit):
        frequency = float(re.sub("[,p]", ".", found[1])) * (1e3 if found[2] else 1)
        title, unit = _FREQUENCY.sub("", title), _FREQUENCY.sub("", unit)
    if found := _UNIT.search(title):
        title, unit = title[: found.start()], found[1]
    word = re.sub(r"[\W_]+", "", title.lower()) or title
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, word)), "")
    if not role and re.search(f"({_ROLES['error']})$", word):
        role = "error"
    return _Column(role, unit.lower().replace(" ", "").strip(","), frequency)


class _Columns:
    """A table's columns by their roles, which its titles or the user give."""

    def __init__(self, table: Table, given: str | None, soundings: bool = False) -> None:
        self.table, self.roles = (
            table,
            [_parsed(*pair) for pair in zip(table.titles, table.units, strict=True)],
        )
        if given and given in table.titles and soundings:
            self.roles[table.titles.index(given)] = _Column("rho", "", np.nan)
        elif given:
            self.roles = [_parsed(word.strip(), "") for word in given.split(",")]
            unknown = [
                word
                for word, column in zip(given.split(","), self.roles, strict=True)
                if not column.role
            ]
            if unknown or len(self.roles) > len(table.titles):
                cause = (
                    f"{unknown[0]!r} is not one of {', '.join(_ROLES)}"
                    if unknown
                    else "they are too many"
                )
                raise FileError(table.path, f"the columns are given as {given!r}, but {cause}")

    def find(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.roles) if column.role in roles]

    def values(self, index: int, like: int | None = None) -> Floats:
        """In the unit that mtinv has for the column's role, or for that of the column `like`."""
        own, model = self.roles[index], self.roles[index if like is None else like]
        scales, unit = _SCALES.get(model.role, {}), own.unit or model.unit
        if unit and scales and unit not in scales:
            raise FileError(
                self.table.path,
                f"{self.table.label(index)} is in {unit!r}, but must be in {', '.join(scales)}",
            )
        return np.asarray(self.table.numbers(index) * scales.get(unit, 1))

    def error_of(self, index: int) -> int | None:
        return index + 1 if index + 1 in self.find("error") else None

    def times(self) -> Floats:
        """Plain numbers, or times of day as seconds."""
        for index in self.find("time"):
            cells = self.table.text(index)
            if all(re.fullmatch(r"\d\d?:\d\d(:\d\d(\.\d*)?)?", cell) for cell in cells):
                return np.array(
                    [
                        sum(float(p) * s for p, s in zip(c.split(":"), (3600, 60, 1), strict=False))
                        for c in cells
                    ]
                )
            return self.table.numbers(index)
        raise FileError(self.table.path, "has no column titled time, which a base station needs")


def is_schlumberger(path: str | os.PathLike[str], columns: str | None = None) -> bool:
    """Whether a file is a table with a column of AB/2."""
    try:
        return bool(_Columns(read_table(path), columns, soundings=True).find("ab2", "ab"))
    except InputError:
        return False


def read_profiles(
    path: str | os.PathLike[str],
    *,
    columns: str | None = None,
    assume: str | None = None,
    base: str | os.PathLike[str] | None = None,
) -> tuple[Profile, ...]:
    """One profile for each quantity and frequency in a table.

    Args:
        columns: what the columns mean, such as ``y,sp[V],error,out_of_phase_216khz``.
        assume: the quantity of a table that has just two columns and no titles.
        base: a table of ``time`` and ``magnetic``, which is taken from the magnetic readings.
    """
    table = read_table(path)
    if not columns and assume and table.titles == ("", ""):
        columns = f"y,{assume}"
        warn(
            f"{os.fspath(path)}: has no titles, so it is taken as metres and "
            f"{assume} in {UNITS[assume]}"
        )
    found = _Columns(table, columns)
    if len(found.find("y")) != 1 or not found.find(*UNITS):
        raise FileError(
            path,
            f"needs one column of positions, and one of {', '.join(UNITS)}; "
            "title them so, or give --columns such as y,sp",
        )
    y, profiles = found.values(found.find("y")[0]), []
    for index in found.find(*UNITS):
        column, value, beside = found.roles[index], found.values(index), found.error_of(index)
        error = np.nan * y if beside is None else found.values(beside, like=index)
        if base and column.role == "magnetic":
            value = _corrected(found, value, base)
        frequency = np.full(y.size, column.frequency if column.role in VLF else np.nan)
        if column.role in VLF and np.isnan(column.frequency):
            frequency = _frequencies(found)
        try:
            for each in np.unique(frequency):
                rows = np.isclose(frequency, each, equal_nan=True)
                profiles.append(
                    Profile(column.role, y[rows], value[rows], error[rows], each, Path(path).name)
                )
        except InputError as fault:
            raise FileError(path, f"{table.label(index)}: {fault}") from None
    return tuple(profiles)


def _frequencies(found: _Columns) -> Floats:
    """From a column of their own, or else from the one that the notes above the table name."""
    for index in found.find("frequency"):
        return found.values(index)
    named = {
        _parsed(match[0], "").frequency
        for note in found.table.notes
        for match in _FREQUENCY.finditer(note)
    }
    return np.full(len(found.table), named.pop() if len(named) == 1 else np.nan)


def _corrected(found: _Columns, value: Floats, base: str | os.PathLike[str]) -> Floats:
    record, time = _Columns(read_table(base), None), found.times()
    if not record.find("magnetic"):
        raise FileError(base, "needs the columns time and magnetic")
    base_time, level = record.times(), record.values(record.find("magnetic")[0])
    try:
        return less_base(time, value, base_time, level)
    except InputError as fault:
        raise FileError(found.table.path, str(fault)) from None


def read_schlumberger(
    path: str | os.PathLike[str], *, columns: str | None = None
) -> tuple[Schlumberger, ...]:
    """The soundings in a table of AB/2, perhaps MN/2, and ρa.

    If no column is titled as ρa, each of the others is a sounding. `columns` gives the title of
    one, or what all mean, such as ``ab2,skip,log10_rho,error``. An error is in Ωm, in % if its
    title says so, or beside ``log10_rho`` in decades.
    """
    table = read_table(path)
    found = _Columns(table, columns, soundings=True)
    if not found.find("ab2", "ab"):
        raise FileError(
            path, "has no column AB/2; title it so, or give --columns such as ab2,mn2,rho"
        )
    ab2, mn2 = (_half(found, name) for name in ("ab", "mn"))
    soundings, named = [], found.find("rho", "log10_rho")
    for index in named or found.find(""):
        rho, beside = table.numbers(index), found.error_of(index)
        error = np.nan * rho if beside is None else table.numbers(beside)
        if found.roles[index].role == "log10_rho":
            rho, error = 10**rho, np.log(10) * error
        elif beside is not None:
            error = error / (100 if found.roles[beside].unit in ("%", "percent", "pct") else rho)
        for row in np.flatnonzero((rho <= 0) | (ab2 <= mn2) | (mn2 < 0) | (error < 0)):
            raise table.error("ρa must be positive, and MN/2 less than AB/2", int(row))
        rows = np.isfinite(rho + ab2 + mn2)
        name = (
            Path(path).stem
            if len(named) == 1 and columns not in table.titles
            else table.titles[index]
        )
        if rows.any():
            soundings.append(Schlumberger(ab2[rows], rho[rows], mn2[rows], error[rows], name))
    if not soundings:
        raise FileError(path, "has no column of apparent resistivity")
    return tuple(soundings)


def _half(found: _Columns, name: str) -> Floats:
    for index in found.find(f"{name}2") or found.find(name):
        return found.values(index) / (2 if found.roles[index].role == name else 1)
    return np.zeros(len(found.table))


def columns_of(profiles: Sequence[Profile]) -> dict[str, Floats]:
    """Profiles that share their positions, under the titles that `read_profiles` knows."""
    found = {"y_m": profiles[0].y}
    for each in profiles:
        title = each.quantity + (f"_{each.frequency / 1e3:g}khz" if each.frequency > 0 else "")
        unit = {"%": "percent", "°": "deg"}.get(UNITS[each.quantity], UNITS[each.quantity].lower())
        found[f"{title}_{unit}"] = each.value
        if np.isfinite(each.error).any():
            found[f"{title}_error"] = each.error
    return found
