"""Tables of near-surface profiles and of direct-current soundings."""

import os

from mtinv import _published
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.profile import columns_of as columns_of
from mtinv.errors import warn
from mtinv.io._sheets import kinds, profiles, soundings
from mtinv.io._source import FilePath

__all__ = ["read_profiles", "read_schlumberger"]


def is_schlumberger(path: FilePath, columns: str | None = None) -> bool:
    """Whether a file is a table with a column of AB/2, or of Wenner's a."""
    return kinds.kind_of(path, columns) == kinds.SOUNDING


def read_profiles(
    path: FilePath,
    *,
    columns: str | None = None,
    assume: str | None = None,
    base: FilePath | None = None,
    line: str | int | None = None,
    spacing: float | None = None,
    dates: str | None = None,
) -> tuple[Profile, ...]:
    """One profile for each quantity and frequency in a table.

    Whatever is left out or assumed is reported as an `MtinvWarning`.

    Args:
        path: or the name of a paper's printed values: ``tschera-rf-em`` or ``tschera-sp``.
        columns: what the columns mean, such as ``y,sp[V],error,out_of_phase_216khz``. A word
            without a unit keeps the header's.
        assume: the quantity of a table that has just two columns and no titles.
        base: a table of ``time`` and ``magnetic``, which is taken from the magnetic readings.
        line: the one to read, if a column names several.
        spacing: the metres from one station to the next, if the stations are only numbered.
        dates: ``dmy``, ``mdy`` or ``ymd``, if the two tables leave that open.

    Raises:
        FileError: the file is unreadable or ambiguous, or holds several lines.
    """
    printed = _published.FOLDER / f"{os.fspath(path)}.csv"
    if not os.path.lexists(path) and printed in _published.FOLDER.glob("*.csv"):
        path = printed
    name = None if line is None else str(line)
    choices = profiles.Choices(columns, assume, base, name, spacing, dates)
    (found,) = profiles.read(path, choices, several=False)
    for key, reason in profiles.NEEDS.items():
        if getattr(choices, key) is not None and key not in found.applied:
            warn(f"{os.fspath(path)}: {key} is not applied, as it is for {reason}")
    return found.profiles


def read_schlumberger(path: FilePath, *, columns: str | None = None) -> tuple[Schlumberger, ...]:
    """The soundings in a table of AB/2 and perhaps MN/2, or of Wenner's a.

    The readings are ρa, or R, or V and I; where a sheet has more than it needs, they are checked
    against each other. If no column is titled as any of these, each of the others is a sounding.
    `columns` gives the name of one, or what all mean, such as ``ab2,skip,log10_rho,error``. An
    error is in the unit of its reading, in % if its title says so, or beside ``log10_rho`` in
    decades. Whatever is left out or assumed is reported as an `MtinvWarning`.
    """
    return soundings.read(path, columns).soundings
