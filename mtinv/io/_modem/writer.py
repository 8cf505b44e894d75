"""From stations to a ModEM data file."""

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.io import _extras, _frames
from mtinv.io._draft import by_element
from mtinv.io._modem.reader import COMPONENTS, NO_ERROR, turn_position
from mtinv.io._numbers import exact, signed_longitude
from mtinv.io._source import Source, quoted


def text(survey: Survey, target: Source) -> str:
    """A block for each kind of data, in field units and exp(+iωt). Missing values have no row."""
    stations = _frames.in_one_frame(list(survey), target)
    for station in stations:
        if (np.diff(station.period) == 0).any():
            raise target.error(f"{quoted(station.name)} has a period twice; write .edi or .csv")
    if any(np.isfinite(station.phase_error).any() for station in stations):
        target.warn("ModEM's impedances have no separate phase errors; .edi and .csv keep them")
    tables = [by_element(station, units.FIELD_UNIT) for station in stations]
    present = np.any([np.isfinite(value).any(axis=0) for value, _ in tables], axis=0)
    # ModEM's 2-D form suits a model's profile, with sites along y and nothing that needs 3-D.
    two_d = not present[[0, 3, 4]].any() and all(
        np.isfinite(s.y) and np.isnan(s.latitude) and not abs(s.x) > 0 for s in stations
    )
    origin, places = _places(stations, two_d, target)
    codes = _codes(stations, target)
    lines = []
    for kind, components in _kinds(two_d, has_diagonal=bool(present[[0, 3]].any())).items():
        rows = [
            (
                period,
                code,
                f"{exact(period)} {code} {place} {label} {exact(z.real)} {exact(z.imag)} "
                + exact(error[row, element] if np.isfinite(error[row, element]) else NO_ERROR),
            )
            for station, code, place, (value, error) in zip(
                stations, codes, places, tables, strict=True
            )
            for row, period in enumerate(station.period)
            for element, label in components.items()
            if np.isfinite(z := value[row, element])
        ]
        if rows:
            lines += [
                f"# {_extras.PROGRAM}",
                "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error",
                f"> {kind}",
                r"> exp(+i\omega t)",
                "> [mV/km]/[nT]" if min(components) < 4 else "> []",
                f"> {exact(stations[0].rotation[0])}",
                f"> {exact(origin[0])} {exact(origin[1])}",
                f"> {len({row[0] for row in rows})} {len({row[1] for row in rows})}",
                *(row[2] for row in rows),
            ]
    return "\n".join([*lines, ""])


def _kinds(two_d: bool, *, has_diagonal: bool) -> dict[str, dict[int, str]]:
    if two_d:
        return {"TE_Impedance": {1: "TE"}, "TM_Impedance": {2: "TM"}, "Tzy_Impedance": {5: "Ty"}}
    kind = "Full_Impedance" if has_diagonal else "Off_Diagonal_Impedance"
    return {
        kind: dict(enumerate(COMPONENTS[:4])),
        "Full_Vertical_Components": dict(enumerate(COMPONENTS[4:], 4)),
    }


def _codes(stations: list[Station], target: Source) -> list[str]:
    """Names as single words, each different from the others."""
    codes: dict[str, str] = {}
    for station in stations:
        code = stem = _extras.plain_name(station.name)
        copy = 1
        while code in codes:
            copy += 1
            code = f"{stem}_{copy}"
        codes[code] = station.name
    if changed := [(name, code) for code, name in codes.items() if name != code]:
        name, code = changed[0]
        more = f", and {len(changed) - 1} more likewise" if len(changed) > 1 else ""
        target.warn(f"ModEM needs plain, distinct names, so {quoted(name)} becomes {code}{more}")
    return list(codes)


def _places(stations: list[Station], two_d: bool, target: Source) -> tuple[Floats, list[str]]:
    """The origin, and each station's five columns of position. Sites lie on a flat surface."""
    geographic = np.array([(s.latitude, signed_longitude(s.longitude)) for s in stations])
    local = np.array([(s.x, s.y) for s in stations])
    origin = np.zeros(2)
    has_local = np.isfinite(local).any(axis=1).all()
    if np.isfinite(geographic).all():
        origin, projected = _project(geographic, local if has_local else None)
        local = local if has_local else projected
    elif not has_local and len(stations) > 1:
        name = next(s.name for s in stations if np.isnan(s.latitude + s.longitude))
        raise target.error(f"ModEM needs every site's position, but {quoted(name)} has none")
    places = []
    for station, degrees, (x, y) in zip(stations, geographic, np.nan_to_num(local), strict=True):
        # X and Y share the frame of the data. They are already in it if that cannot be turned.
        if not has_local or (not two_d and _frames.can_turn(station)):
            x, y = turn_position(x, y, station.rotation[0])
        places.append(" ".join(map(exact, [*np.nan_to_num(degrees), x, y, 0.0])))
    return origin, places


def _project(geographic: Floats, local: Floats | None) -> tuple[Floats, Floats]:
    """An origin, and each site's metres north and east of it.

    The origin is that of the sites' own local positions if they have them, or else their centre.
    """
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    latitude, longitude = geographic.T
    if local is None:
        east = np.angle(np.exp(1j * np.radians(longitude)).sum(), deg=True)
        north = latitude.mean()
    else:
        local = np.nan_to_num(local)
        nearest = np.argmin(np.hypot(*local.T))
        x, y = local[nearest]
        bearing = np.degrees(np.arctan2(-y, -x))
        east, north, _ = earth.fwd(longitude[nearest], latitude[nearest], bearing, np.hypot(x, y))
    ones = np.ones(len(geographic))
    azimuth, _, distance = earth.inv(
        (east * ones).tolist(), (north * ones).tolist(), longitude.tolist(), latitude.tolist()
    )
    offset = np.array(distance) * np.exp(1j * np.radians(azimuth))
    return np.array([north, east]), np.stack([offset.real, offset.imag], axis=1)
