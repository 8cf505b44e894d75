"""From a table of soundings to its stations."""

import logging
import math
import re

import numpy as np

from mtinv import _checks, units
from mtinv._interface import option
from mtinv._types import Bools, Complexes, Floats
from mtinv.data import Station
from mtinv.io._numbers import HUGE
from mtinv.io._source import NO_DATA, FilePath
from mtinv.io._station.draft import ELEMENTS, Draft, deviation
from mtinv.io._tabular import places
from mtinv.io._tabular.columns import settle
from mtinv.io._tabular.roles import AXES, MEASURED, Role, Roles, known
from mtinv.io._tabular.unused import measured
from mtinv.io.table import Table, read_table

MAX_ROWS = 2_000_000

_NAMED = re.compile(r"(?:station|site)(?: name)?(?:\s*[:=]\s*|\s+)(\S+)", re.I)
_BATCH = 10_000  # stations between two lines of progress, which take some seconds
_APART = 0.1  # Two columns that say the same differ by less, even if typed to two digits.
_PHASES_APART = 3.0  # degrees, which match that in ρa


def read(path: FilePath, columns: str | None) -> list[Station]:
    """A station for each name and position in the table, in the order of their first rows."""
    table = read_table(path, max_rows=MAX_ROWS)
    roles = settle(table, columns)
    data = _Columns(table, roles)
    period, has_data = data.period(), data.has_data()
    table.refuse(np.isnan(period) & has_data, "the row has data, but no period or frequency")
    filled = np.flatnonzero(np.isfinite(period)).tolist()
    groups = places.stations(table, roles, filled, is_ours=data.is_ours)
    stations = []
    for count, (name, where, rows) in enumerate(groups):
        if count % _BATCH == 0 and len(groups) > _BATCH:
            logging.getLogger("mtinv").info(f"Reading station {count + 1} of {len(groups)}.")
        if not has_data[rows].any():
            if len(groups) > 1:
                table.warn("a station without data is left out", rows[0])
            continue
        draft = Draft(table.source, "", period[rows], int(table.lines[rows[0]]))
        draft.name = _name(table, where, len(groups)) if name is None else name
        if "station_number" not in where:
            _check_repeats(draft, table, rows)
        data.fill(draft, rows)
        latitude, longitude = where.get("latitude", math.nan), where.get("longitude", math.nan)
        elevation = where.get("elevation", math.nan)
        draft.locate(latitude, longitude, elevation, zeros_are_data=data.is_ours)
        draft.place.update({key: where[key] for key in ("x", "y") if key in where})
        stations.append(draft.finish())
    if not stations:
        raise table.error(NO_DATA, 0)
    return stations


class _Columns:
    """The columns of a table by their meaning, in the package's units."""

    def __init__(self, table: Table, roles: Roles) -> None:
        self.table = table
        self.is_ours = table.titles[:2] == ("station", "period") and table.units[1] == "s"
        self.roles = known(roles, *AXES, *MEASURED, "rotation", "y")
        self.values = {index: self._checked(index, role) for index, role in self.roles.items()}
        plain = {index: role for index, role in self.roles.items() if not role.error}
        self.data = {(r.quantity, r.element, r.part): self.values[i] for i, r in plain.items()}
        self.elements = {role.element for role in known(roles, "rho", "phase", "z", "c").values()}
        if "det" in self.elements and len(self.elements) > 1:
            table.source.warn("the det curve is left out, as the table has others")
            self.elements.remove("det")

    def find(self, quantity: str, element: str = "", part: str = "") -> Floats | None:
        return self.data.get((quantity, element, part))

    def period(self) -> Floats:
        period, frequency = self.find("period"), self.find("frequency")
        if frequency is None:
            return np.asarray(period)
        if period is None:
            return 1 / frequency
        if (off := np.abs(np.log(period * frequency)) > _APART).any():
            cause = "the frequency is not 1 / period, and the period is used"
            self.table.warn(cause, int(off.argmax()))
        return np.where(np.isnan(period), 1 / frequency, period)

    def has_data(self) -> Bools:
        data = [self.values[i] for i, role in self.roles.items() if role.quantity in MEASURED]
        return np.any(np.isfinite(data), axis=0)

    def fill(self, draft: Draft, rows: list[int]) -> None:
        """Give the draft the data of its rows. Z comes before C, and C before ρa and phase."""
        for name in sorted(self.elements):
            self._fill_z(draft, rows, name)
        for name in ("zx", "zy", ""):
            if (tipper := self._complex(draft, rows, "tipper", name)) is not None:
                element = ELEMENTS.index(name or "zy")
                draft.value[:, element] = tipper
                draft.error[:, element] = self._error(rows, "tipper", name, np.abs(tipper))
        # Models have true zeros, and mtinv leaves blank what is missing.
        if not self.is_ours and self.find("y") is None:
            draft.blank_zeros()
        if (rotation := self.find("rotation")) is not None and np.isfinite(rotation[rows]).any():
            if (lacking := np.isnan(rotation[rows]) & np.isfinite(draft.value).any(axis=1)).any():
                raise self.table.error("the row has no rotation", rows[lacking.argmax()])
            draft.set_frame(np.nan_to_num(rotation[rows]))

    def _fill_z(self, draft: Draft, rows: list[int], name: str) -> None:
        element = ELEMENTS.index(name if name in ELEMENTS else "xy")
        rho, phase = self.find("rho", name), self.find("phase", name)
        phase_error = self._error(rows, "phase", name, np.ones(len(rows)))
        if (z := self._complex(draft, rows, "z", name)) is not None:
            error = self._error(rows, "z", name, np.abs(z))
            if self.find("c", name, "re") is not None:
                draft.source.warn("C is left out, as the table has Z")
        elif (c := self._complex(draft, rows, "c", name)) is not None:
            z = units.from_c_response(-c if name == "yx" else c, draft.period)
            error = self._error(rows, "c", name, np.abs(c)) * units.omega_mu(draft.period)
        else:
            if rho is not None and phase is not None:
                draft.warn_at(rho[rows] == 0, "zeros are taken as missing at {}")
                rho_error = self._error(rows, "rho", name, rho[rows])
                draft.set_curve(element, rho[rows], phase[rows], rho_error, phase_error)
            return
        if rho is not None:
            own = units.apparent_resistivity(z, draft.period)
            differs = np.abs(own - rho[rows]) > _APART * own
            draft.warn_at(differs, "ρa disagrees with Z at {}; Z is used")
            from_rho = self._error(rows, "rho", name, own) / np.where(own > 0, 2 * own, np.nan)
            error = np.where(np.isnan(error), from_rho * np.abs(z), error)
        if phase is not None:
            # Files give the phase of Zyx or of −Zyx, so half a turn does not count.
            apart = np.abs((np.degrees(np.angle(z)) - phase[rows] + 90) % 180 - 90)
            differs = (apart > _PHASES_APART) & (z != 0)
            draft.warn_at(differs, "the phase disagrees with Z at {}; Z is used")
        draft.value[:, element], draft.error[:, element] = z, error
        draft.phase_error[:, element] = phase_error

    def _complex(self, draft: Draft, rows: list[int], quantity: str, name: str) -> Complexes | None:
        real, imaginary = self.find(quantity, name, "re"), self.find(quantity, name, "im")
        if real is None or imaginary is None:
            return None
        is_half = np.isnan(real[rows]) != np.isnan(imaginary[rows])
        draft.warn_at(is_half, "half a complex number is left out at {}")
        return real[rows] + 1j * imaginary[rows]

    def _error(self, rows: list[int], quantity: str, name: str, size: Floats) -> Floats:
        """The standard deviation of values of this `size`; the larger, if each part has one."""
        error = np.full(len(rows), np.nan)
        for index, role in self.roles.items():
            if role.error and (role.quantity, role.element) == (quantity, name):
                is_relative = role.log or role.unit == "%"
                error = np.fmax(error, self.values[index][rows] * (size if is_relative else 1))
        return error

    def _checked(self, index: int, role: Role) -> Floats:
        table = self.table
        is_data = role.quantity in MEASURED and not self.is_ours
        given = measured(table, index, warn=True) if is_data else table.numbers(index)
        if role.error:
            error = deviation(given) if role.error == "variance" else given
            return error * {"log10": math.log(10), "ln": 1.0, "": role.scale or 1.0}[role.log]
        found = role.converted(given)
        low, high, expected = {
            "period": (*_checks.PERIOD_RANGE, "a period must be from 1e-12 to 1e12 s"),
            "frequency": (*_checks.PERIOD_RANGE, "a frequency must be from 1e-12 to 1e12 Hz"),
            "rho": (0, HUGE, "ρa must be a positive number of Ωm"),
            "phase": (-360, 360, "a phase must be within ±360°"),
        }.get(role.quantity, (-math.inf, math.inf, ""))
        if (bad := (found < low) | (found > high)).any():
            row = int(bad.argmax())
            raise table.error(f"{table.label(index)} holds {given[row]:g}, but {expected}", row)
        return found


def _name(table: Table, where: dict[str, float], count: int) -> str:
    """The name in a title row, or else the file's; with the position, if there are several."""
    titled = (found[1] for note in table.notes if (found := _NAMED.fullmatch(note)))
    name = next(titled, table.source.stem)
    if count == 1:
        return name
    return "_".join([name, *(f"{key[:3]}{value:.10g}" for key, value in where.items())])


def _check_repeats(draft: Draft, table: Table, rows: list[int]) -> None:
    """A few periods come twice where bands overlap. If most do, curves have been run together."""
    _, first, counts = np.unique(draft.period, return_index=True, return_counts=True)
    if first.size == len(rows):
        return
    again = int(np.setdiff1d(np.arange(len(rows)), first)[0])
    cause = f"the period {draft.period[again]:g} s comes a second time"
    if 2 * (counts > 1).sum() > counts.size:
        raise table.error(
            f"{cause}; give each curve its own columns, or tell stations apart by a column "
            f"that is titled station, or is named so in {option('columns')}",
            rows[again],
        )
    table.warn(f"{cause}, and both rows are kept", rows[again])
