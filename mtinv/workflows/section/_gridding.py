"""The grid and the starting model for a transect."""

from dataclasses import replace

import numpy as np

from mtinv import units
from mtinv._types import Bools, Floats
from mtinv.data.transect import TIPPER, Transect
from mtinv.earth import GriddedSection, Model
from mtinv.errors import InputError
from mtinv.forward.physics import physics_of
from mtinv.workflows.section.settings import Region

_ROW_GROWTH = 1.17  # about 15 rows a decade of depth, finer than MT resolves
_PADDING_GROWTH = 1.45  # Beyond 1.5, finite differences lose their accuracy.
_ASSUMED_RHO = 100.0  # Ωm, where there is only the tipper, which does not give the level
_FEW_SITES = 40  # Up to this many, three cells to a site spacing are affordable; then two.


def _seen(transect: Transect) -> tuple[float, float, float]:
    """The median ρa, and about the least and the greatest skin depth."""
    impedance = transect.mode != TIPPER
    period = transect.period[impedance] if impedance.any() else transect.period
    rho = units.apparent_resistivity(np.exp(transect.value[impedance]), transect.period[impedance])
    rho = rho if impedance.any() else np.full(period.size, _ASSUMED_RHO)
    near, far = np.percentile(units.skin_depth(rho, period), (2, 99))
    return float(np.median(rho)), near, far


def shallowest(transect: Transect) -> float:
    """The least depth that the data resolve."""
    return _seen(transect)[1] / 2


def automatic(transect: Transect) -> GriddedSection:
    """A level half-space of the median ρa, with each site in the middle of a cell."""
    rho, near, far = _seen(transect)
    centres = _centres(np.unique(transect.y))
    inner = (centres[1:] + centres[:-1]) / 2
    reach = max(3 * far, np.ptp(centres))
    left, right = (_growing(w, _PADDING_GROWTH, reach) for w in np.diff(centres)[[0, -1]])
    y = np.r_[inner[0] - left[::-1], inner, inner[-1] + right]
    depth = _growing(min(near / 10, np.median(np.diff(inner)) / 2), _ROW_GROWTH, far)
    deeper = _growing(np.diff(np.r_[0, depth])[-1] * 1.3, _PADDING_GROWTH, 2 * far)
    z = np.r_[0, depth, depth[-1] + deeper]
    uniform = np.full((z.size - 1, y.size - 1), np.clip(rho, 0.01, 1e6))
    return GriddedSection(y, z, uniform)


def under_profiles(sites: Floats, frequencies: Floats, hosts: Floats, most: int) -> GriddedSection:
    """A half-space whose cells suit VLF at these frequencies over any of these hosts (Ωm).

    The columns under the line, about `most` at most, are of one width, so that smoothing favours
    no place.
    """
    near = float(units.skin_depth(hosts.min(), 1 / frequencies.max()))
    far = float(units.skin_depth(hosts.max(), 1 / frequencies.min()))
    length, spacing = np.ptp(sites), np.median(np.diff(sites))
    wanted = min(spacing / 2, near / 2)
    # A whole number of cells to a spacing puts even sites on the cells' edges.
    parts = min(np.ceil(spacing / wanted), np.floor(most * spacing / length))
    count = round(length / spacing * parts) if parts else most
    width = length / count
    beside = _growing(width, _PADDING_GROWTH, max(3 * far, length))
    inner = np.linspace(sites[0], sites[-1], count + 1)
    y = np.r_[inner[0] - beside[::-1], inner, inner[-1] + beside]
    depth = _growing(min(near / 8, width / 2), _ROW_GROWTH, min(far, length / 2))
    deeper = _growing(np.diff(depth)[-1] * 1.3, _PADDING_GROWTH, 2 * far)
    z = np.r_[0, depth, depth[-1] + deeper]
    return GriddedSection(y, z, np.full((z.size - 1, y.size - 1), np.median(hosts)))


def _centres(sites: Floats) -> Floats:
    """Of the cells from the first site to the last, and one beyond each."""
    gaps = np.diff(sites)
    usual = max(np.median(gaps), 0.3 * gaps.mean())
    width = usual / (3 if sites.size <= _FEW_SITES else 2)
    kept = [sites[0]]
    for site in sites[1:]:
        if site - kept[-1] > width / 3:
            gap = site - kept[-1]
            # Across a wide gap the cells grow toward the middle.
            cells = int(np.clip(round(gap / width), 1 + (gap > width), 4 + np.sqrt(gap / width)))
            even = np.linspace(0, 1, cells + 1)[1:]
            growth = np.clip(1 - cells * width / gap, 0, 0.9)
            swell = growth * np.sin(2 * np.pi * even) / (2 * np.pi)
            kept += (kept[-1] + gap * (even - swell)).tolist()
    return np.r_[kept[0] - width, kept, kept[-1] + width]


def _growing(first: float, growth: float, reach: float) -> Floats:
    count = np.log1p(reach / first * (growth - 1)) / np.log(growth)
    return np.cumsum(first * growth ** np.arange(max(int(count) + 1, 3)))


def sampled(model: Model, grid: GriddedSection) -> GriddedSection:
    """The grid with the resistivity that `model` has in the middle of each cell."""
    return replace(grid, resistivity=physics_of(model).below(*_middles(grid)))


def holding(grid: GriddedSection, regions: tuple[Region, ...]) -> tuple[GriddedSection, Bools]:
    """The grid with the regions' resistivities, and the cells whose middles lie in any of them."""
    y, depth = _middles(grid)
    rho = grid.resistivity.copy()
    held = np.zeros(rho.shape, dtype=bool)
    for left, right, top, base, *value in regions:
        inside = (y >= left) & (y <= right) & (depth >= top) & (depth <= base)
        if not inside.any():
            raise InputError(
                f"the region from y = {left:g} to {right:g} m and {top:g} to {base:g} m deep "
                "holds the middle of no cell"
            )
        rho[inside] = value or rho[inside]
        held |= inside
    if held.all():
        raise InputError("the fixed regions leave no cell free")
    return replace(grid, resistivity=rho), held


def _middles(grid: GriddedSection) -> tuple[Floats, Floats]:
    y, depth = ((edges[1:] + edges[:-1]) / 2 for edges in (grid.y_edges, grid.z_edges))
    return y, depth[:, None]
