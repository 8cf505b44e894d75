"""From stations to a ModEM data file."""

from collections.abc import Iterator

import numpy as np

from mtinv import units
from mtinv._types import Bools, Floats
from mtinv.data import Station, Survey, geometry
from mtinv.io._line import laying, parts
from mtinv.io._modem.reader import MARK
from mtinv.io._numbers import exact, signed_longitude
from mtinv.io._source import Source, quoted
from mtinv.io._station import extras, frames
from mtinv.io._station.draft import by_element

_NO_ERROR = 2e15  # What ModEM writes for an error that it does not have.
_LONGEST_NAME = 20  # ModEM tells sites apart by this many characters.
_SAME_PERIOD = 1e-6  # s. ModEM takes periods that are closer as one.
_ALONG_THE_GRID = "ModEM's signs, with X and Y along the grid"  # `MARK` says that X is north.
_IMPEDANCE = {0: "ZXX", 1: "ZXY", 2: "ZYX", 3: "ZYY"}
_Kinds = dict[str, dict[int, str]]
"""For each type of block, the label of each element."""

_TWO_D = {"TE_Impedance": {1: "TE"}, "TM_Impedance": {2: "TM"}, "Tzy_Impedance": {5: "Ty"}}


def text(survey: Survey, target: Source) -> str:
    """In 2-D form for a model's profile, with sites along y and nothing that needs 3-D."""
    named = laying.plainly_named(survey, "ModEM", _LONGEST_NAME, target)
    stations = frames.in_one_frame(named, target)
    if not _present(stations)[[0, 3, 4]].any() and all(
        np.isfinite(s.y) and np.isnan(s.latitude) and not abs(s.x) > 0 for s in stations
    ):
        return _two_d(stations, target)
    return _three_d(stations, *_origin_and_places(stations, target), target)


def grid_text(survey: Survey, origin: Floats, places: Floats, target: Source) -> str:
    """In 3-D form, with the sites at these x, y and z of a grid, whose `origin` is in degrees."""
    named = laying.plainly_named(survey, "ModEM", _LONGEST_NAME, target)
    found = _three_d(frames.in_one_frame(named, target), origin, places, target)
    return found.replace(MARK, _ALONG_THE_GRID)


def _present(stations: list[Station]) -> Bools:
    """Whether any station has each of the six elements."""
    return np.any([np.isfinite(by_element(s)[0]).any(axis=0) for s in stations], axis=0)


def _three_d(stations: list[Station], origin: Floats, local: Floats, target: Source) -> str:
    kind = "Full_Impedance" if _present(stations)[[0, 3]].any() else "Off_Diagonal_Impedance"
    kinds = {kind: _IMPEDANCE, "Full_Vertical_Components": {4: "TX", 5: "TY"}}
    return _blocks(stations, kinds, origin, local, target)


def profile_text(survey: Survey, target: Source, strike: float | None) -> str:
    """In 2-D form, wherever the stations are."""
    return _two_d(laying.on_a_line(survey, "ModEM", _LONGEST_NAME, strike, target), target)


def _two_d(stations: list[Station], target: Source) -> str:
    return _blocks(stations, _TWO_D, np.zeros(2), np.array([[0, s.y] for s in stations]), target)


def _blocks(
    stations: list[Station], kinds: _Kinds, origin: Floats, local: Floats, target: Source
) -> str:
    """A block for each kind of data, in field units and exp(+iωt). Missing values have no row."""
    if any(np.isfinite(station.phase_error).any() for station in stations):
        cause = "ModEM's impedances have no separate phase errors; .edi, .xml and .csv keep them"
        target.warn(cause)
    lines = []
    known: list[float] = []
    for kind, components in kinds.items():
        placed = zip(stations, local, strict=True)
        rows = [row for station, at in placed for row in _rows(station, at, components)]
        if not rows:
            continue
        periods, codes, texts = zip(*rows, strict=True)
        distinct = {_as_modem(period, known, target) for period in dict.fromkeys(periods)}
        lines += [
            f"# {extras.PROGRAM}, in {MARK}",
            "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error",
            f"> {kind}",
            r"> exp(+i\omega t)",
            "> [mV/km]/[nT]" if min(components) < 4 else "> []",
            f"> {exact(stations[0].rotation[0])}",
            f"> {exact(origin[0])} {exact(origin[1])}",
            f"> {len(distinct)} {len(set(codes))}",
            *texts,
        ]
    return "\n".join([*lines, ""])


def _rows(
    station: Station, position: Floats, components: dict[int, str]
) -> Iterator[tuple[float, str, str]]:
    """The period, the site's name and the text of each row. A `position` without z is at 0."""
    value, error = by_element(station, units.FIELD_UNIT)
    error = np.nan_to_num(error, nan=_NO_ERROR)
    degrees = np.nan_to_num([station.latitude, signed_longitude(station.longitude)])
    place = " ".join(map(exact, [*degrees, *position, 0.0][:5]))
    for row, period in enumerate(station.period.tolist()):
        for element, label in components.items():
            # In 2-D, and only there, ModEM's tipper is −Hz/Hy.
            z = -value[row, element] if label == "Ty" else value[row, element]
            if np.isfinite(z):
                datum = f"{label} {exact(z.real)} {exact(z.imag)} {exact(error[row, element])}"
                yield period, station.name, f"{exact(period)} {station.name} {place} {datum}"


def _as_modem(period: float, known: list[float], target: Source) -> float:
    """The period that ModEM takes this one for. It fails if a block counts more than it finds."""
    near = np.flatnonzero(np.abs(np.subtract(known, period)) < _SAME_PERIOD)
    if not near.size:
        known.append(period)
        return period
    if abs(known[near[0]] / period - 1) > 0.01:  # Periods within 1 % are as good as the same.
        target.warn("ModEM takes periods within a microsecond as one, and some here are so close")
    return known[int(near[0])]


def _origin_and_places(stations: list[Station], target: Source) -> tuple[Floats, Floats]:
    """The origin in degrees, and each site's metres north and east of it."""
    geographic = np.array([(s.latitude, signed_longitude(s.longitude)) for s in stations])
    local = np.array([_north_east(station) for station in stations])
    has_local = np.isfinite(local).any(axis=1).all()
    local = np.nan_to_num(local)
    if np.isfinite(geographic).all():
        # Sites that share one local position, as from files of one site each, have none.
        is_spread = len(stations) == 1 or np.ptp(local, axis=0).any()
        return _project(geographic, local if has_local and is_spread else None)
    if not has_local and len(stations) > 1:
        name = next(s.name for s in stations if np.isnan(s.latitude + s.longitude))
        raise target.error(f"ModEM needs every site's position, but {quoted(name)} has none")
    return np.zeros(2), local


def _north_east(station: Station) -> tuple[float, float]:
    # In 2-D files, y lies along the y axis of the data rather than to the east.
    if np.isfinite(station.y) and not abs(station.x) > 0 and not parts.has_tensor(station):
        return parts.turn_position(0, station.y, -station.rotation[0])
    return station.x, station.y


def _project(geographic: Floats, local: Floats | None) -> tuple[Floats, Floats]:
    """The origin is that of the sites' own local positions if they have them, or their centre."""
    from pyproj import Geod

    latitude, longitude = geographic.T
    if local is not None:
        nearest = np.argmin(np.hypot(*local.T))
        x, y = local[nearest]
        bearing = np.degrees(np.arctan2(-y, -x))
        start = longitude[nearest], latitude[nearest]
        east, north, _ = Geod(ellps="WGS84").fwd(*start, bearing, np.hypot(x, y))
        return np.array([north, east]), local
    east = np.angle(np.exp(1j * np.radians(longitude)).sum(), deg=True)
    north = latitude.mean()
    offsets = geometry.offsets(north, east, latitude, longitude)
    return np.array([north, east]), np.round(offsets, 6)
