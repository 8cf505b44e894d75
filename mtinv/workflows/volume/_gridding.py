"""The grid and the starting model for an array."""

from dataclasses import replace

import numpy as np

from mtinv import units
from mtinv._interface import option
from mtinv._types import Bools, Floats
from mtinv.data import Sounding
from mtinv.data.array import Array
from mtinv.earth import LayeredEarth, Model
from mtinv.earth.topography import Topography
from mtinv.earth.volume import AIR, SEA, GriddedVolume
from mtinv.errors import InputError, warn
from mtinv.forward import _memory
from mtinv.forward._spacing import middles
from mtinv.forward.physics import physics_of
from mtinv.inverse.layered.occam import occam
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.volume.smoothing import Scales
from mtinv.workflows.volume._placing import gaps
from mtinv.workflows.volume.settings import Region

_ASSUMED_RHO = 100.0  # Ωm, where there is only the tipper, which does not give the level
_START_LAYERS = 30
_START_ERROR = 0.05  # of the array's median curve: the start is to have its trend, and no more
_SPREAD = 2.0  # of skin depths about their median, which is one of 4 in ρa
_FEW_SITES = 40  # Up to this many, three cells to a site spacing are affordable; then two.
_CLOSE = 20, 1.3  # The sites within this percentile of spacing still get so many cells.
_MOST_COLUMNS = 3000  # under the sites
_COLUMN_BYTES = 1e5  # of an inversion, with some forty layers
_MARGIN = 1  # cells beyond the outermost sites
_PADDING_GROWTH = 1.5  # Beyond it, finite differences lose their accuracy.
_LAYER_GROWTH = 1.22  # about 12 layers a decade of depth, finer than MT resolves
_FIRST_LAYER = 0.15  # of the least skin depth
_SHALLOWEST = 0.2  # of it too: the thinnest structure that the data tell apart
_RELIEF_LAYERS = 12  # between the highest and the lowest site


def median_curve(array: Array) -> Sounding:
    """Of √((Zxx² + Zxy² + Zyx² + Zyy²) / 2), which distortion biases least (Rung-Arunwan 2016)."""
    squares = array.z.reshape(*array.period.shape, 4) ** 2
    has = np.isfinite(squares[..., 1:3]).sum(axis=-1)
    columns = np.flatnonzero(has.any(axis=0))
    period = array.period[0]
    if not columns.size:
        z = np.sqrt(1j * units.omega_mu(period) * _ASSUMED_RHO)
        return Sounding(period, z, _START_ERROR)
    mean = np.nansum(squares, axis=-1) / np.maximum(has, 1)
    logs = np.where(mean != 0, np.log(np.where(mean != 0, mean, 1) / 1j), complex(np.nan, np.nan))
    size, turn = (np.nanmedian(part[:, columns], axis=0) for part in (logs.real, logs.imag))
    return Sounding(period[columns], np.sqrt(1j) * np.exp((size + 1j * turn) / 2), _START_ERROR)


def skin_depths(array: Array) -> Floats:
    """About the least and the greatest at each period, over the sites; shape (2, periods)."""
    curve, period = median_curve(array), array.period[0]
    rho = np.exp(np.interp(np.log(period), np.log(curve.period), np.log(curve.rho)))
    return np.outer([1 / _SPREAD, _SPREAD], units.skin_depth(rho, period))


def layers_under(curve: Sounding) -> LayeredEarth:
    """The smoothest that fit."""
    if curve.period.size < 3:
        return LayeredEarth(np.exp(np.log(curve.rho).mean(keepdims=True)), np.empty(0))
    return occam(LayeredProblem(curve, _START_LAYERS), 1.0)[0]


def scales(array: Array, start: GriddedVolume) -> Scales:
    curve = median_curve(array)
    ground = start.z_edges[start.ground_level(*array.positions.T)]
    shallowest = _SHALLOWEST * units.skin_depth(curve.rho, curve.period).min()
    # Among hills, no depth is known better than to the spread of the sites' heights.
    shallowest = float(np.hypot(shallowest, ground.std()))
    return Scales(float(np.median(gaps(array.positions))), float(np.median(ground)), shallowest)


def automatic(
    array: Array, model: Model, cell: float | None, ground: Topography | None, is_wet: Bools
) -> tuple[GriddedVolume, str]:
    """`model` on a grid that suits the sites and the skin depths. `is_wet` marks those at sea."""
    curve = median_curve(array)
    skin = units.skin_depth(curve.rho, curve.period)
    places = array.positions
    width = cell or _cell_width(places)
    reach = max(skin.max(), np.ptp(places, axis=0).max())
    x, y = (_level_lines(at, width, reach) for at in places.T)
    _memory.require(
        _COLUMN_BYTES * x.size * y.size,
        f"a grid of {x.size - 1} × {y.size - 1} columns",
        f"give a larger {option('cell')}",
    )
    first = min(_FIRST_LAYER * skin.min(), width / 4)
    if ground is None:
        z = np.r_[0, _growing(first, _LAYER_GROWTH, skin.max())]
        surface = np.zeros((x.size - 1, y.size - 1))
    else:
        surface = -ground.at(middles(x)[:, None], middles(y))
        under_sites = np.searchsorted(x, places[:, 0]) - 1, np.searchsorted(y, places[:, 1]) - 1
        own = -ground.at(*places.T)
        surface[under_sites] = np.where(is_wet, own, np.minimum(own, 0))
        z = _through_relief(surface, surface[under_sites], first, skin.max())
    z = np.r_[z, z[-1] + _growing(_PADDING_GROWTH * (z[-1] - z[-2]), _PADDING_GROWTH, reach)]
    depth = middles(z)[:, None, None]
    rho = physics_of(model).within(middles(x)[:, None], middles(y), np.maximum(depth - surface, 0))
    rho = np.where(depth >= surface, rho, np.where(depth > 0, SEA, AIR))
    note = (
        f"the grid has {x.size - 1} × {y.size - 1} × {z.size - 1} cells, {width:g} m wide under "
        f"the sites (see {option('cell')}), and from {np.diff(z).min():.3g} m thick"
    )
    return GriddedVolume(x, y, z, rho), note


def _cell_width(places: Floats) -> float:
    apart = gaps(places)
    percentile, cells = _CLOSE
    width = np.median(apart) / (3 if len(places) <= _FEW_SITES else 2)
    width = min(width, np.percentile(apart, percentile) / cells)
    while np.prod(np.ptp(places, axis=0) / width + 2 * _MARGIN) > _MOST_COLUMNS:
        width *= 1.05
    return float(f"{width:.2g}")


def _level_lines(at: Floats, width: float, reach: float) -> Floats:
    count = int(np.ceil(np.ptp(at) / width)) + 2 * _MARGIN + 1
    if count > 10_000:
        raise InputError(f"{option('cell')} is {width:g} m, which makes {count:,} cells in a row")
    core = (at.min() + at.max()) / 2 + width * (np.arange(count + 1) - count / 2)
    padding = _growing(_PADDING_GROWTH * width, _PADDING_GROWTH, reach)
    return np.r_[core[0] - padding[::-1], core, core[-1] + padding]


def _growing(first: float, growth: float, reach: float) -> Floats:
    """The far ends of cells that grow from `first`, until they pass `reach`."""
    count = np.log1p(reach * (growth - 1) / first) / np.log(growth)
    return np.cumsum(first * growth ** np.arange(max(np.ceil(count), 2)))


def _through_relief(surface: Floats, at_sites: Floats, first: float, reach: float) -> Floats:
    """Even layers between the sites' own z, and growing ones above and below; one line is at 0."""
    top, base = at_sites.min(), at_sites.max()
    even = max(first, (base - top) / _RELIEF_LAYERS)
    z = even * np.arange(np.floor(top / even), np.ceil(base / even) + 1)
    highest = min(surface.min(), 0.0 if surface.max() > 0 else np.inf)
    above = _growing(even, _PADDING_GROWTH, z[0] - highest) if z[0] > highest else np.empty(0)
    below = _growing(even, _LAYER_GROWTH, reach + surface.max() - z[-1])
    z = np.r_[z[0] - above[::-1], z, z[-1] + below]
    if surface.max() > 0:  # The sea's surface must be a line.
        z[np.abs(z).argmin()] = 0
    return z[np.searchsorted(z, highest, "right") - 1 :] if z[0] < highest else z


def sampled(model: Model, grid: GriddedVolume) -> Floats:
    """The Ωm that `model` has in the middle of each cell, and the grid's own in air and sea."""
    x, y, z = middles(grid.x_edges)[:, None], middles(grid.y_edges), middles(grid.z_edges)
    depth = z[:, None, None] - grid.z_edges[grid.ground_level(x, y)]
    return np.where(depth > 0, physics_of(model).within(x, y, depth.clip(0)), grid.resistivity)


def inside(grid: GriddedVolume, region: Region) -> Bools:
    """The cells of rock whose middles lie in a region."""
    x, y, z = (
        (middles(lines) >= region[2 * n]) & (middles(lines) <= region[2 * n + 1])
        for n, lines in enumerate((grid.x_edges, grid.y_edges, grid.z_edges))
    )
    found = z[:, None, None] & x[:, None] & y & grid.is_rock
    if not found.any():
        where = "x = {:g} to {:g}, y = {:g} to {:g} and z = {:g} to {:g} m".format(*region)
        raise InputError(f"the region of {where} holds the middle of no cell of rock")
    return found


def with_regions(grid: GriddedVolume, regions: tuple[Region, ...]) -> GriddedVolume:
    """The grid with the resistivities of those regions that give one."""
    rho = grid.resistivity.copy()
    for each in regions:
        cells = inside(grid, each)
        rho[cells] = each[6] if each[6:] else rho[cells]
    return replace(grid, resistivity=rho)


def check_sites(array: Array, grid: GriddedVolume) -> None:
    """Refuse sites beyond a grid, and warn of those that it cannot tell apart."""
    for key, at, lines in zip("xy", array.positions.T, (grid.x_edges, grid.y_edges), strict=True):
        for index in np.flatnonzero((at <= lines[0]) | (at >= lines[-1])).tolist():
            raise InputError(
                f"{array.names[index]} lies at {key} = {at[index]:g} m, but the starting model's "
                f"grid reaches only from {lines[0]:g} to {lines[-1]:g} m"
            )
    columns = np.column_stack(grid.columns_at(*array.positions.T))
    if shared := len(columns) - len(np.unique(columns, axis=0)):
        warn(
            f"{shared} sites share a cell with another, so their differences can hardly be fitted "
            f"without {option('distortion')} or a finer grid"
        )
