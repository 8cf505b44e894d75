"""From polygons to cells, which are smallest where the polygons are."""

from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.earth import GriddedSection
from mtinv.earth.section import elevation
from mtinv.io._mare2dem import poly

_COLUMNS, _ROWS = 220, 120  # About the most that an inversion can start from on a laptop.
_GROWTH = 0.1  # A cell's size rises by this share of its distance from fine detail.
_SAMPLES = 3  # Each way in a cell.
_TOP_ROW = 0.2  # Of the finest detail, as fields change fastest at the ground.


def sampled(
    faces: poly.Faces, rho: Floats, topography: Floats | None, about: dict[str, Any]
) -> GriddedSection:
    """Each cell gets the mean conductivity within it. `rho` is NaN for faces above the ground."""
    solid = np.flatnonzero(np.isfinite(rho))
    y, z = np.concatenate([faces.corners[face] for face in solid]).T
    depth = np.maximum(z + elevation(topography, y), 0)
    detail = np.concatenate([_detail(faces.corners[face], faces.area[face]) for face in solid])
    sites = np.clip(about.get("sites", np.empty(0)), y.min(), y.max())
    # Otherwise a few tiny sides would draw the cells away from everything else.
    finest = np.percentile(detail, 25)
    detail = np.maximum(detail, finest)
    y_edges = _edges(np.r_[y, sites], np.r_[detail, np.full(sites.size, finest)], _COLUMNS)
    z_edges = _edges(np.r_[0, depth], np.r_[_TOP_ROW * finest, detail], _ROWS)

    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    along = (y_edges[:-1, None] + np.diff(y_edges)[:, None] * shares).ravel()
    down = (z_edges[:-1, None] + np.diff(z_edges)[:, None] * shares).ravel()
    ground = np.interp(along, y_edges, elevation(topography, y_edges))
    # Samples stay just above the base, where they are still inside a face.
    below = np.minimum(down[:, None] - ground, z.max() - 1e-6 * np.ptp(z))
    face = poly.painted(faces, np.broadcast_to(along, below.shape).ravel(), below.ravel())
    conductivity = np.append(1 / rho, np.nan)[face].reshape(below.shape)
    # The ground is straight across a column, so a sample just under it may lie above the true one.
    for row in range(len(conductivity) - 2, -1, -1):
        gaps = np.isnan(conductivity[row])
        conductivity[row, gaps] = conductivity[row + 1, gaps]
    mean = conductivity.reshape(_ROWS, _SAMPLES, _COLUMNS, _SAMPLES).mean(axis=(1, 3))
    return GriddedSection(y_edges, z_edges, 1 / mean, topography, **about)


def _detail(corners: Floats, area: float) -> Floats:
    """For each corner, the smaller of the polygon's thickness and the side that begins there."""
    sides = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    return np.minimum(2 * area / sides.sum(), sides)


def _edges(places: Floats, sizes: Floats, cells: int) -> Floats:
    """Edges from the first place to the last, with cells in proportion to the nearest `sizes`."""
    places, which = np.unique(places, return_inverse=True)
    size = np.full(places.size, np.inf)
    np.minimum.at(size, which, sizes)
    # size(p) = min over q of size(q) + growth × |p − q|, by one sweep each way.
    slope = _GROWTH * (places - places[0])
    size = np.minimum.accumulate(size - slope) + slope
    size = np.minimum.accumulate((size + slope)[::-1])[::-1] - slope
    # Places are added in each gap, closer together toward its ends, where cells are smallest.
    half = np.geomspace(1e-5, 0.5, 30)
    shares = np.r_[0, half, 1 - half[-2::-1]]
    gaps = np.diff(places)[:, None]
    fine = np.append(places[:-1, None] + gaps * shares, places[-1])
    from_left = size[:-1, None] + _GROWTH * gaps * shares
    from_right = size[1:, None] + _GROWTH * gaps * (1 - shares)
    density = 1 / np.append(np.minimum(from_left, from_right), size[-1])
    passed = np.r_[0, np.cumsum(np.diff(fine) * (density[1:] + density[:-1]) / 2)]
    return np.interp(np.linspace(0, passed[-1], cells + 1), passed, fine)
