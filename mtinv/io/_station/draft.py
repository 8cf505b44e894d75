"""A station while it is being read, and the rules that all formats share."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mtinv import _checks, units
from mtinv._types import Bools, Complexes, Floats
from mtinv.data import Station
from mtinv.data._rotation import mix
from mtinv.errors import InputError
from mtinv.io._numbers import degrees, signed_longitude
from mtinv.io._source import NO_DATA, Source, listed, quoted
from mtinv.io._station import frames

ELEMENTS = ("xx", "xy", "yx", "yy", "zx", "zy")
"""The columns of a draft: four of the impedance, then two of the tipper."""

Z = slice(0, 4)
TIPPER = slice(4, 6)
PARTS = {"z": Z, "tipper": TIPPER}
_MISSING = complex(np.nan, np.nan)
_ELEVATIONS = (-11_000, 9_000)  # Metres, from the deepest trench to the highest peak.
_NO_ELEVATION = -9999  # The usual mark of a gap in a model of the terrain.
_SAME_PERIOD = 1e-5  # The relative difference of periods that are written with six digits.
_YX_CENTRE = 15.0  # Degrees: the middle of the half turn in which a phase is that of −Zyx.


class Entry(NamedTuple):
    """One element at one period, from a format that lists them one a line."""

    period: float
    element: int
    value: complex
    error: float
    line: int
    phase_error: float = math.nan


class Draft:
    """Transfer functions in a file's own order and frame, with a column for each element.

    A reader fills it in SI units and calls `finish`.
    """

    def __init__(self, source: Source, name: str, period: Floats, line: int | None = None) -> None:
        self.period = checked_periods(period, source, line)
        self.source = source
        self.name = name or source.stem
        self.line = line
        shape = (period.size, len(ELEMENTS))
        self.value: Complexes = np.full(shape, _MISSING)
        self.error: Floats = np.full(shape, np.nan)
        self.phase_error: Floats = np.full(shape, np.nan)
        self.z_rotation: Floats = np.zeros(period.size)
        self.tipper_rotation: Floats = np.zeros(period.size)
        self.correlations: dict[str, Floats | None] = {}
        self.place: dict[str, float] = {}

    @classmethod
    def from_entries(cls, source: Source, name: str, entries: Iterable[Entry]) -> "Draft":
        """Gather entries by period. Periods that differ only by their rounding are one."""
        rows: list[dict[int, Entry]] = []
        periods: list[float] = []
        for entry in sorted(entries, key=lambda entry: (entry.period, entry.line)):
            same = bool(rows) and entry.period <= periods[-1] * (1 + _SAME_PERIOD)
            if same and (earlier := rows[-1].get(entry.element)):
                if earlier.period == entry.period:
                    raise source.error(
                        f"{quoted(name)} already has its {ELEMENTS[entry.element]} element "
                        f"at {entry.period:g} s, on line {earlier.line}",
                        entry.line,
                    )
                same = False
            if not same:
                rows.append({})
                periods.append(entry.period)
            rows[-1][entry.element] = entry
        if not rows:
            raise source.error(NO_DATA)
        for end in (rows[0], rows[-1]):
            entry = next(iter(end.values()))
            checked_periods(entry.period, source, entry.line)
        draft = cls(source, name, np.array(periods), entry.line)
        for index, row in enumerate(rows):
            for element, entry in row.items():
                draft.value[index, element] = entry.value
                draft.error[index, element] = entry.error
                draft.phase_error[index, element] = entry.phase_error
        return draft

    def warn_at(self, rows: Bools, message: str) -> None:
        """Warn if any of the rows is marked. Their periods take the place of ``{}``."""
        if rows.any():
            self.source.warn(message.format(listed(self.period[rows])))

    def set_frame(self, azimuth: Floats | float) -> None:
        """Take the impedance and the tipper as given in square axes with x at this azimuth."""
        self.z_rotation[:] = self.tipper_rotation[:] = azimuth

    def scale_z(self, factor: Floats | float) -> None:
        self.value[:, Z] *= factor
        self.error[:, Z] *= factor

    def set_curve(
        self, element: int, rho: Floats, phase: Floats, rho_error: Floats, phase_error: Floats
    ) -> None:
        """Set an element from ρa (Ωm), phase (degrees) and their errors in the same units."""
        rho = np.where(rho == 0, np.nan, rho)
        self.warn_at(np.isnan(rho) & (np.abs(phase) > 0), "a phase without ρa is left out at {}")
        self.warn_at(np.isfinite(rho) & np.isnan(phase), "ρa without a phase is left out at {}")
        z = units.to_impedance(rho, phase, self.period)
        self.value[:, element] = z
        self.error[:, element] = np.abs(z) * rho_error / (2 * rho)
        self.phase_error[:, element] = phase_error
        if ELEMENTS[element] == "yx":
            self.unfold_yx()

    def unfold_yx(self) -> None:
        """Settle the sign of a Zyx that was made from ρa and phase.

        The phase is arg Zyx in some files and arg(−Zyx) in others. The side on which most of the
        curve lies tells which, and single points are never folded. The sides meet at 105° and
        −75°, so that a curve with the wrong sign of time is not mistaken too.
        """
        if np.nansum(np.cos(np.angle(self.value[:, 2]) - np.radians(_YX_CENTRE))) > 0:
            self.value[:, 2] *= -1

    def locate(
        self,
        latitude: str | float,
        longitude: str | float,
        elevation: float = math.nan,
        *,
        zeros_are_data: bool = False,
    ) -> None:
        """Set the position. One that is impossible is left out, and 0°, 0° means none."""
        north, east = (
            (degrees(given) if given.strip() else math.nan) if isinstance(given, str) else given
            for given in (latitude, longitude)
        )
        if north is None or east is None or abs(north) > 90 or abs(east) > 360:
            self.source.warn(
                f"latitude {quoted(str(latitude))} and longitude {quoted(str(longitude))} "
                "are not a position, and are left out"
            )
            north = east = math.nan
        if not zeros_are_data and not np.nan_to_num([north, east]).any():
            north = east = math.nan
            elevation = elevation or math.nan
        lowest, highest = _ELEVATIONS
        is_marker = elevation < lowest or elevation > highest or elevation == _NO_ELEVATION
        if is_marker and not zeros_are_data:
            self.source.warn(f"the elevation of {elevation:g} m is taken as unknown")
            elevation = math.nan
        self.place.update(latitude=north, longitude=signed_longitude(east), elevation=elevation)

    def blank_zeros(self) -> None:
        """Make missing the zeros that stand for missing data.

        A model's response has true zeros: the diagonal in 1-D and 2-D, and one element of the
        tipper in 2-D. These are zero at every period, beside elements that are not, and they have
        errors if those do. Every other exact zero is a gap.
        """
        zero = self.value == 0
        if not zero.any():
            return
        filled = np.isfinite(self.value) & ~zero
        stated = self.error > 0
        gap = zero.copy()
        for element, beside in ((0, [1, 2]), (3, [1, 2]), (4, [5]), (5, [4])):
            if not filled[:, element].any():
                like = stated[:, element] | ~stated[:, beside].any(axis=1)
                gap[:, element] &= ~(filled[:, beside].all(axis=1) & like)
        self.value[gap] = _MISSING
        holes = gap[:, filled.any(axis=0)].any(axis=1)
        self.warn_at(holes, "zeros are taken as missing data at {}")

    def from_sensors(
        self, magnetic: frames.Pair, electric: frames.Pair, parts: Iterable[str] = tuple(PARTS)
    ) -> None:
        """Take the data as measured by sensors at these azimuths, which need not be square."""
        self._drop_negative_errors()
        frame, electric = frames.sensor_frame(np.isfinite(self.value[:, Z]), magnetic, electric)
        for part in parts:
            (self.z_rotation if part == "z" else self.tipper_rotation)[:] = frame
            if magnetic == electric == (frame, frame + 90):
                continue
            dipoles = electric if part == "z" else None
            weight = frames.sensor_weights(frame, magnetic, dipoles, self.source)
            present = np.isfinite(self.value[:, PARTS[part]])
            left = ~(~present @ (weight != 0).T)
            if 2 * left.sum() < present.sum():
                angles = ", ".join(f"{azimuth:g}°" for azimuth in (*magnetic, *(dipoles or ())))
                self.source.warn(
                    f"too few elements are there to correct for sensors at {angles}, "
                    f"so these are taken as square, with x at {frame:g}°"
                )
                coils = frames.squared(magnetic, frame)
                dipoles = dipoles and frames.squared(dipoles, frame)
                weight = frames.sensor_weights(frame, coils, dipoles, self.source)
            else:
                self.warn_at(
                    left.sum(axis=1) < present.sum(axis=1),
                    "the sensors are not square and elements are missing at {}, "
                    "so those that depend on them are left out",
                )
            self._mix(part, weight)

    def from_azimuths(self, stated: dict[str, float], x: float = 0.0, turn: float = 90.0) -> None:
        """`from_sensors`, for a file that names some of hx, hy, ex and ey.

        By default Hx points to `x`, Hy is at `turn` from it, and each dipole is along its coil.
        """
        hx = stated.get("hx", x)
        hy = stated.get("hy", hx + turn)
        self.from_sensors((hx, hy), (stated.get("ex", hx), stated.get("ey", hy)))

    def _mix(self, part: str, weight: Floats) -> None:
        columns = PARTS[part]
        value, error = self.value[:, columns], self.error[:, columns]
        mixed = mix(weight, value, error, self.correlations.get(part))
        stated = np.radians(self.phase_error[:, columns]) * np.abs(value)
        if np.isfinite(stated).any():
            across = mix(weight, value, np.where(np.isnan(stated), error, stated)).error
            size = np.where(mixed.value == 0, np.nan, np.abs(mixed.value))
            self.phase_error[:, columns] = np.degrees(across / size)
        self.value[:, columns] = mixed.value
        self.error[:, columns] = mixed.error
        self.correlations[part] = mixed.correlation

    def _drop_negative_errors(self) -> None:
        for error in (self.error, self.phase_error):
            if (negative := error < 0).any():
                with_value = np.any(negative & np.isfinite(self.value), axis=1)
                self.warn_at(with_value, "negative errors are left out at {}")
                error[negative] = np.nan

    def finish(self, *, keep_frame: bool = False) -> Station:
        """The checked station, in the north frame where it can be turned there."""
        if not np.isfinite(self.value).any():
            raise self.source.error(NO_DATA, self.line)
        self._drop_negative_errors()
        with self.source.blamed(self.line):
            station = Station(
                self.name,
                self.period,
                self.value[:, Z].reshape(-1, 2, 2),
                self.error[:, Z].reshape(-1, 2, 2),
                phase_error=self.phase_error[:, Z].reshape(-1, 2, 2),
                tipper=self.value[:, TIPPER],
                tipper_error=self.error[:, TIPPER],
                rotation=np.fmod(self.z_rotation, 360),
                **self.place,
            )
        order = np.argsort(self.period, kind="stable")
        known = {part: rows[order] for part, rows in self.correlations.items() if rows is not None}
        station._correlate(**known)
        if not (self.z_rotation.any() or self.tipper_rotation.any()):
            return station
        tipper_rotation = np.fmod(self.tipper_rotation[order], 360)
        return frames.to_north(station, tipper_rotation, self.source, keep_frame=keep_frame)


def checked_periods(period: Floats | float, source: Source, line: int | None) -> Floats:
    """Periods that are within the package's limits."""
    try:  # Some formats call this for each row, where `Source.blamed` would be felt.
        return _checks.periods(period)
    except InputError as error:
        raise source.error(str(error), line) from None


def deviation(variance: Floats) -> Floats:
    """√VAR. A negative variance keeps its sign, so that `Draft.finish` reports it."""
    return np.sign(variance) * np.sqrt(np.abs(variance))


def by_element(station: Station, z_unit: float = 1.0) -> tuple[Complexes, Floats]:
    """The values and errors of a station, with a column for each of `ELEMENTS`."""
    return (
        np.hstack([station.z.reshape(-1, 4) / z_unit, station.tipper]),
        np.hstack([station.z_error.reshape(-1, 4) / z_unit, station.tipper_error]),
    )
