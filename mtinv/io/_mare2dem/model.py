"""MARE2DEM's models: a .resistivity file, with the .poly file that outlines its regions."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.data import Station
from mtinv.earth import Body, GriddedSection, Section, Water
from mtinv.errors import InputError
from mtinv.io import _listed
from mtinv.io._line import models
from mtinv.io._listed import MAX_CELLS, Lines
from mtinv.io._mare2dem import data, poly
from mtinv.io._numbers import HUGE
from mtinv.io._source import Source, quoted

# For each anisotropy: the values of a region, and which of them are ρ along x and along y.
_ANISOTROPY = {
    "isotropic": (1, 0, 0), "triaxial": (3, 0, 1), "tix": (2, 0, 1), "tiy": (2, 1, 0),
    "tiz": (2, 1, 1), "isotropic_ip": (4, 0, 0), "isotropic_complex": (2, 0, 0),
}  # fmt: skip
_AIR_FROM = 1e8  # Ωm. Models give air 1e9 to 1e13, and the driest rock far less than this.
_SEA_UP_TO = 0.45  # Ωm. Seawater has 0.2 to 0.4, and the wettest sediments more than this.
_MOST_SIDES = 60  # A section's mesh has lines through every corner, so more go on a grid.
_OFF_GROUND = 20.0  # m. Receivers are set slightly off the ground on purpose.


def read(text: str, source: Source, *, sea_as_cells: bool = False) -> Section | GriddedSection:
    """A model of a few corners keeps its polygons; one of many is gridded.

    With `sea_as_cells` it is always gridded, from the sea's surface down.
    """
    source.check_ending(text)
    lines = Lines(text, source, "!%")
    header = lines.settings("number of regions")
    rho, is_fixed = _regions(lines, header)
    outlines, outline_source = _listed.needed(header.get("model file", ""), "model file", source)
    faces = poly.read(Lines(outlines, outline_source, "#"), rho.size)
    rho, is_fixed = rho[faces.region], is_fixed[faces.region]

    top = min(corners[:, 1].min() for corners in faces.corners)
    at_top = np.array([corners[:, 1].min() == top for corners in faces.corners])
    is_air = _spread(at_top, rho >= _AIR_FROM, faces)
    is_sea = _spread(_neighbours(is_air, faces), is_fixed & (rho <= _SEA_UP_TO), faces)
    if (is_air | is_sea).all():
        is_sea[:] = False
    if not is_air.any() or is_air.all():
        raise source.error(f"needs air, of {_AIR_FROM:g} Ωm or more, over ground")
    if (fixed := int((is_fixed & ~is_air & ~is_sea).sum())) and not is_fixed.all():
        models.warn_of_fixed(fixed, "regions", source)

    stations = models.stations_in(_data_file(header, source), data.read)
    about: dict[str, Any] = {"title": source.stem, **models.survey(stations)}
    above = is_air if sea_as_cells else is_air | is_sea
    topography = models.ground(*_underside(above, faces, source), source)
    below = np.where(above, np.nan, rho)
    if sea_as_cells:
        return poly.gridded(faces, below, topography, about)
    model: Section | GriddedSection | None = None
    about["water"] = _water(is_sea, rho, faces, source)
    if len(faces.sides) <= _MOST_SIDES:
        # Bodies are simple polygons, which an outline that touches itself is not.
        with suppress(InputError):
            model = _section(faces, below, topography, about)
    if model is None:
        model = poly.gridded(faces, below, topography, about)
    _check_receivers(model, stations, source)
    return model


def _regions(lines: Lines, header: dict[str, str]) -> tuple[Floats, Bools]:
    """Each region's Ωm, and whether it is fixed."""
    source = lines.source
    size = lines.count(header["number of regions"], "regions", MAX_CELLS)
    anisotropy = header.get("anisotropy", "isotropic").lower()
    if anisotropy not in _ANISOTROPY:
        raise source.error(f"the anisotropy {quoted(anisotropy)} is not known")
    count, along, across = _ANISOTROPY[anisotropy]
    rows: list[list[float]] = []
    for place in range(1, size + 1):
        number, *row = lines.row(f"the {size} regions") or [0.0]
        if number != place or len(row) < count:
            raise lines.error(f"region {place} and its resistivity are due here")
        if rows and len(row) != len(rows[0]):
            raise lines.error("the row has other columns than the first; is it cut off?")
        if not all(1 / HUGE < row[at] < HUGE for at in (along, across)):
            raise lines.error(f"region {place} has an impossible resistivity")
        rows.append(row)
    lines.end(f"the {size} regions")
    table = np.array(rows)
    values, parameters = table[:, :count], table[:, count : 2 * count]
    if anisotropy.startswith("isotropic_"):
        if values[:, 1].any():
            source.warn(f"of {anisotropy}, only the first value is used: there is no polarisation")
    elif (values != values[:, :1]).any():
        source.warn(
            f"the model is anisotropic ({anisotropy}), but each region gets one resistivity: "
            "the geometric mean of its two horizontal ones"
        )
    is_fixed = np.all(parameters <= 0, axis=1)
    return np.sqrt(values[:, along] * values[:, across]), is_fixed


def _data_file(header: dict[str, str], source: Source) -> Path | None:
    """The model's data, or else its response, which has the same sites and periods."""
    named = _listed.beside(header.get("data file", ""), source)
    return named or _listed.beside(f"{source.stem}.resp", source)


def _neighbours(chosen: Bools, faces: poly.Faces) -> Bools:
    """The faces that share a side with a chosen one."""
    pairs = faces.between[(faces.between >= 0).all(axis=1)]
    found = np.zeros_like(chosen)
    found[pairs[chosen[pairs].any(axis=1)]] = True
    return found


def _spread(start: Bools, allowed: Bools, faces: poly.Faces) -> Bools:
    """The allowed faces that are joined to an allowed one of `start`."""
    found = start & allowed
    while (more := _neighbours(found, faces) & allowed & ~found).any():
        found |= more
    return found


def _underside(above: Bools, faces: poly.Faces, source: Source) -> tuple[Floats, Floats]:
    """y and elevation of the points between these faces and the others, from left to right."""
    inner = (faces.between >= 0).all(axis=1)
    sides = faces.sides[inner & (above[faces.between].sum(axis=1) == 1)]
    sides = sides[sides[:, 0, 0] != sides[:, 1, 0]]
    if not sides.size:
        raise source.error("has no ground under its air")
    # Each side runs from left to right already, as the nodes are sorted.
    points = sides[np.argsort(sides[:, 0, 0], kind="stable")].reshape(-1, 2)
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    if (np.diff(points[:, 0]) < 0).any():
        raise source.error("its ground overhangs, which that of a section cannot")
    return points[:, 0], 0 - points[:, 1]


def _water(is_sea: Bools, rho: Floats, faces: poly.Faces, source: Source) -> Water | None:
    if not is_sea.any():
        return None
    mean = float(1 / np.average(1 / rho[is_sea], weights=faces.area[is_sea]))
    if np.ptp(rho[is_sea]):
        source.warn(f"the sea has several resistivities, and gets their mean, {mean:.3g} Ωm")
    surface = min(faces.corners[face][:, 1].min() for face in np.flatnonzero(is_sea))
    return Water(mean, float(0 - surface))


def _section(
    faces: poly.Faces, rho: Floats, topography: Floats | None, about: dict[str, Any]
) -> Section:
    """The largest region is the host. `rho` is NaN above the ground."""
    host, *others = np.flatnonzero(np.isfinite(rho))
    left, right = faces.sides[..., 0].min(), faces.sides[..., 0].max()
    edges = ((0, left, -np.inf), (0, right, np.inf), (1, faces.sides[..., 1].max(), np.inf))
    bodies = []
    for face in others:
        corners = faces.corners[face]
        for axis, edge, beyond in edges:
            corners = _continued(corners, axis, edge, beyond)
        bodies.append(Body(corners, rho[face]))
    return Section(rho[[host]], np.empty(0), tuple(bodies), topography, **about)


def _continued(corners: Floats, axis: int, edge: float, beyond: float) -> Floats:
    """A polygon whose sides on an edge of the model are pushed out to infinity."""
    on_edge = corners[:, axis] == edge
    before, after = np.roll(on_edge, 1), np.roll(on_edge, -1)
    found = []
    for at, corner in enumerate(corners):
        far = corner.copy()
        far[axis] = beyond
        if not on_edge[at] or not (before[at] or after[at]):
            found.append(corner)
        elif not before[at]:
            found += [corner, far]
        elif not after[at]:
            found += [far, corner]
    return np.array(found)


def _check_receivers(model: Section | GriddedSection, sites: list[Station], source: Source) -> None:
    """Notice water that was not recognised, or receivers in a borehole."""
    gaps = [abs(site.elevation - float(model.elevation(site.y))) for site in sites]
    if far := [gap for gap in gaps if gap > _OFF_GROUND]:
        source.warn(
            f"{len(far)} of its receivers are up to {max(far):.0f} m from the ground, on which "
            f"sites are put; only fixed regions of up to {_SEA_UP_TO} Ωm are taken as sea"
        )
