"""From stations to a transect: find the strike, turn to it, and project the sites across it."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from mtinv import _checks
from mtinv._interface import either
from mtinv._types import Floats
from mtinv.analysis import plausibility
from mtinv.analysis.strike import regional_strike, tipper_across, tipper_strike
from mtinv.data import Station, Survey, geometry
from mtinv.data._repeats import without_repeats
from mtinv.data.array import TIPPER_FLOOR
from mtinv.data.sounding import in_band
from mtinv.data.transect import MODES, Transect
from mtinv.errors import InputError, warn

_ARRAY = 0.25  # the spread across the line over that along it, from which there is no line
_STRAY = 0.15  # of the line's length
_OBLIQUE, _PARALLEL = 40.0, 75.0  # degrees between the line and y


def project(
    stations: Iterable[Station],
    *,
    strike: float | None = None,
    modes: Sequence[str] = MODES,
    floor: float = 0.05,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    fewest: int = 3,
) -> tuple[Transect, list[str]]:
    """The stations as a transect, and sentences on what was chosen.

    Stations that have a y in a model's frame keep it. For others y counts from the first on the
    line.

    Args:
        strike: its azimuth in degrees. By default the phase tensors give it, up to 90°, and the
            tipper or else the line's direction settles that.
        modes: those of ``te``, ``tm`` and ``tipper`` to keep.
        floor: the least error, as a fraction of |Z|. The tipper's is 0.6 times it, and absolute.
        floors: other floors for some modes.
        band: the shortest and longest period to keep, in seconds.
        fewest: the sites that are needed.
    """
    floor = _checks.floor(floor)
    least = {"te": floor, "tm": floor, "tipper": TIPPER_FLOOR * floor}
    for mode, value in (floors or {}).items():
        least[_checks.one_of("a floor's mode", mode, MODES)] = _checks.floor(value)
    distinct = Survey(without_repeats(Survey(stations)))
    placed, north_east, local = _placed(_in_band(distinct, band), fewest)
    along = _line(north_east, given=strike is not None)
    azimuth, note = _strike(placed, along, strike, local)
    _check_angle(azimuth, along, given=strike is not None)
    y = north_east @ np.array([-np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    y, order = y if local else y - y.min(), np.argsort(y, kind="stable")
    if fewest > 1 and np.ptp(y) < 1e-3:
        raise InputError("all the stations have the same position across strike")
    turned = [_turned(placed[index], azimuth) for index in order]
    for station in turned:
        for message in plausibility.wrong_signs_or_units(station):
            warn(f"{station.name}: {message}")
    chosen = {mode: least[_checks.one_of("a mode", mode, MODES)] for mode in modes}
    transect = Transect.of(turned, y[order], azimuth, chosen)
    origin = "as the stations have it" if local else f"from {turned[0].name}"
    return transect, [note, f"y runs toward N{(azimuth + 90) % 360:.0f}°E, {origin}"]


def _in_band(survey: Survey, band: tuple[float, float] | None) -> list[Station]:
    if band is None:
        return list(survey)
    kept = [station.band(*band) for station in survey if in_band(station.period, *band).any()]
    if survey and not kept:
        raise InputError(f"no station has a period from {band[0]:g} to {band[1]:g} s")
    return kept


def _placed(stations: list[Station], fewest: int) -> tuple[list[Station], Floats, bool]:
    """The stations that have positions, those, and whether they are a model's own."""
    local = bool(stations) and all(np.isfinite(s.y) and not np.nan_to_num(s.x) for s in stations)
    north_east = np.array(list(map(_on_y, stations))) if local else geometry.positions(stations)
    known = np.isfinite(north_east.sum(axis=1))
    lacking = [station.name for station, has in zip(stations, known, strict=True) if not has]
    listed = ", ".join(lacking[:5]) + " …" * (len(lacking) > 5)
    if known.sum() < fewest:
        remedy = either("--positions", "mtinv.io.sites.place")
        cause = f"; there is no position for {listed} (see {remedy})" if lacking else ""
        raise InputError(
            f"too few sites: {known.sum()} with a position, but {fewest} are needed{cause}"
        )
    if lacking:
        warn(f"{len(lacking)} stations have no position, and are left out: {listed}")
    return [s for s, has in zip(stations, known, strict=True) if has], north_east[known], local


def _on_y(station: Station) -> Floats:
    """Metres north and east. Data of a 2-D file have no whole tensor, and y along their own y."""
    is_whole = np.isfinite(station.z).all(axis=(1, 2)).any()
    frame = 0.0 if is_whole else np.radians(station.rotation[0])
    return np.asarray(station.y * np.array([-np.sin(frame), np.cos(frame)]))


def is_a_line(north_east: Floats) -> bool:
    """Whether no site is far off the best line. Those without a position have NaN."""
    placed = north_east[np.isfinite(north_east).all(axis=1)]
    if len(placed) < 3:
        return True
    line = geometry.line(placed)
    is_array = line.offset.std() > _ARRAY * line.distance.std()
    return not (is_array or np.abs(line.offset).max() > _STRAY * np.ptp(line.distance))


def _line(north_east: Floats, *, given: bool) -> float:
    """The azimuth of the line that the stations are on."""
    line = geometry.line(north_east)
    length, aside = np.ptp(line.distance), np.abs(line.offset)
    if line.offset.std() > _ARRAY * line.distance.std() and not given:
        raise InputError(
            f"the sites are far off any line: up to {aside.max() / 1e3:.3g} km beside the "
            f"best one, which is {length / 1e3:.3g} km long; choose those of one profile, "
            "give the strike to project them along, or use `mtinv invert3d`"
        )
    if stray := int((aside > _STRAY * length).sum()):
        warn(
            f"{stray} sites are far off the line, by up to {aside.max() / 1e3:.3g} km; "
            "`mtinv invert3d` takes them where they are"
        )
    return line.azimuth


def _strike(
    stations: list[Station], along: float, given: float | None, local: bool
) -> tuple[float, str]:
    found = regional_strike(stations)
    if found.three_d > 0.4:
        warn(
            f"the data are plainly 3-D: the phase tensor's skew is over 5° for "
            f"{100 * found.three_d:.0f} % of them, so a section can mislead; "
            "`mtinv distortion` says more, and `mtinv invert3d` inverts an array"
        )
    if given is not None:
        given = _checks.number("strike", given)
        if tipper_across(stations, given) < 0.35:
            warn(f"the induction arrows lie along the given strike; is it {(given + 90) % 180:g}°?")
        return given, f"strike is N{given % 180:g}°E, as given"
    frames = np.concatenate([station.rotation for station in stations])
    whole = any(np.isfinite(station.z).all(axis=(1, 2)).any() for station in stations)
    has_diagonal = any(np.nan_to_num(s.z[:, [0, 1], [0, 1]]).any() for s in stations)
    if local and not has_diagonal:
        return float(frames[0]), "the data are in the frame of strike already: TE is Zxy"
    tipper = np.isfinite(np.concatenate([station.tipper for station in stations])).any(axis=0)
    if not whole and tipper.tolist() == [False, True]:
        return float(frames[0]), f"the data are in the frame of a strike of {_named(frames[0])}"
    if np.isnan(found.azimuth) and whole and np.isfinite(azimuth := tipper_strike(stations)):
        return azimuth, f"strike is {_named(azimuth)}, from the induction arrows alone"
    if not whole:
        azimuth, source = float(frames[0]), "the files' own frame, as they have no diagonal"
    elif np.isnan(found.azimuth):
        azimuth = _folded(along - 90)
        return azimuth, f"no strike is preferred, so it is taken across the line: {_named(azimuth)}"
    else:
        azimuth, source = found.azimuth, "the phase tensors"
    share = tipper_across(stations, azimuth)
    if abs(share - 0.5) > 0.15:
        other, reason = share < 0.5, "the induction arrows, which point across strike"
    else:
        other = _obliquity(azimuth, along) > 45
        reason = "the line's direction, as no tipper decides"
    azimuth = _folded(azimuth + 90 * other)
    return azimuth, f"strike is {_named(azimuth)}, from {source}; TE is told from TM by {reason}"


def _check_angle(strike: float, along: float, *, given: bool) -> None:
    angle = _obliquity(strike, along)
    text = f"the line runs only {90 - angle:.0f}° off the strike of {_named(strike)}"
    if angle > 89:
        raise InputError(f"{text}, so its sites have no distance across the strike")
    if angle > _PARALLEL and not given:
        raise InputError(f"{text}, so it does not cross the structure; to go on, give the strike")
    if angle > _OBLIQUE:
        warn(f"{text}, so the sites move closer together when projected")


def _turned(station: Station, azimuth: float) -> Station:
    turned = station.rotate(azimuth - station.rotation)
    if np.isfinite(station.z).any() and not np.isfinite(turned.z).any():
        warn(f"{station.name} has no whole tensor, so it cannot be turned to the strike")
    return turned


def _obliquity(strike: float, along: float) -> float:
    return abs(_folded(strike + 90 - along))


def _named(strike: float) -> str:
    return f"N{round(strike, 1) % 180:.1f}°E"


def _folded(azimuth: float) -> float:
    """Of the two x axes along a strike, that with which y runs eastward."""
    return 90 - (90 - azimuth) % 180
