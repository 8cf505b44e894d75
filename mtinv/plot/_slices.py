"""An inverted volume under its sites: depth slices, sections, and the checkerboard test."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from mtinv._text import number
from mtinv._types import Bools, Floats, Ints
from mtinv.errors import InputError
from mtinv.forward._spacing import middles
from mtinv.plot import _style
from mtinv.workflows.volume import VolumeFit

_MARGIN = 0.08  # of the array's extent, shown beyond the outermost sites
_SLICES = 9
_SHALLOWEST = 0.01  # of the deepest slice's depth
_BELOW = 1.3  # times the usual depth of investigation, to which sections reach
_TOP = 1 / 6  # of that, to which the shallow ones do
_CUTS = 25, 50, 75  # percentiles of the sites' x, and of their y
_MOST_SHEETS = 5  # of checkers
_HATCH: dict[str, Any] = {"hatch": "///", "fill": False, "lw": 0, "edgecolor": "#8c8c8c"}
_SITES: dict[str, Any] = {"ls": "", "color": "black", "mec": "white", "mew": 0.4, "clip_on": False}
_SITES["in_layout"] = False  # Where a cut has none, their empty box would pull the layout apart.


class _Area:
    """The part of a fit's grid that lies under the sites.

    Attributes:
        limits: the least and greatest x and y that are shown, shape (2, 2).
        ground: the usual z of the sites; `depth` is how far under it the volume is worth showing.
        is_unseen: the cells of rock under the depth of investigation, or over all that is seen.
    """

    def __init__(self, fit: VolumeFit) -> None:
        self.model, self.sites = model, sites = fit.model, fit.array.positions
        extent = np.ptp(sites, axis=0).max()
        self.edges = model.x_edges, model.y_edges
        ends = np.column_stack([sites.min(0), sites.max(0)]) + _MARGIN * extent * np.array([-1, 1])
        self.limits = np.array([ends[n].clip(at[0], at[-1]) for n, at in enumerate(self.edges)])
        self.unit, self.unit_name = _style.length_unit(extent)
        self.site_z = model.z_edges[model.ground_level(*sites.T)]
        self.ground = float(np.median(self.site_z))
        self.reach = fit.depth_of_investigation
        seen = np.median(self.reach[model.columns_at(*sites.T)]) - self.ground
        depth = np.clip(_BELOW * np.nan_to_num(seen, nan=extent / 3), extent / 20, extent)
        self.depth = float(min(depth, model.z_edges[-1] - self.ground))
        self.is_rock, self.is_air = model.is_rock, model.air
        self.is_unseen = self.is_rock & (model.z_edges[:-1, None, None] >= self.reach)
        if fit.visibility is not None:  # Away from the sites, only deep bodies show.
            self.is_unseen |= self.is_rock & ~np.logical_or.accumulate(fit.visibility >= 1)

    def colours(self) -> dict[str, Any]:
        """One scale for all figures, over what the data see under the sites."""
        (south, north), (west, east) = self.model.columns_at(*self.limits)
        base = np.searchsorted(self.model.z_edges, self.ground + self.depth)
        shown = np.s_[:base, south : north + 1, west : east + 1]
        seen = self.model.resistivity[shown][(self.is_rock & ~self.is_unseen)[shown]]
        usual = np.median(self.model.resistivity[self.is_rock])
        low, high = np.percentile(np.append(seen, usual), (0.5, 99.5))
        return {"norm": LogNorm(low / 1.3, high * 1.3), "cmap": _style.RESISTIVITY_COLOURS}

    def label(self, axis: int) -> str:
        azimuth = (self.model.rotation + 90 * axis) % 360
        toward = f"toward {azimuth:g}°" if self.model.rotation else ("north", "east")[axis]
        return f"{'xy'[axis]}, {toward} ({self.unit_name})"

    def length(self, metres: float) -> str:
        unit, name = _style.length_unit(3 * abs(metres))
        return f"{number(metres / unit)} {name}"

    def paint(
        self, axes: Axes, across: Floats, up: Floats, values: Floats, cut: Any, look: Any
    ) -> Any:
        """The cells that `cut` indexes, between lines in metres. The sea has its own colour."""
        across, up = across / self.unit, up / self.unit
        is_rock = self.is_rock[cut]
        _cover(axes, across, up, ~is_rock & ~self.is_air[cut], color=_style.SEA, lw=0)
        return axes.pcolormesh(across, up, np.where(is_rock, values[cut], np.nan), **look)

    def hatch(self, axes: Axes, across: Floats, up: Floats, cut: Any) -> None:
        _cover(axes, across / self.unit, up / self.unit, self.is_unseen[cut], zorder=1.5, **_HATCH)

    def plan(self, axes: Axes, values: Floats, layer: int, look: Any) -> Any:
        """A layer from above, with the sites."""
        cells = self.paint(axes, *self.edges[::-1], values, layer, look)
        axes.plot(*self.sites.T[::-1] / self.unit, marker="o", markersize=2.5, **_SITES)
        axes.set(xlim=self.limits[1] / self.unit, ylim=self.limits[0] / self.unit, aspect="equal")
        axes.set(xlabel=self.label(1), ylabel=self.label(0))
        axes.label_outer()
        return cells

    def plan_height(self, width: float) -> float:
        """Of a plan that is so many inches wide, with its title."""
        north, east = np.ptp(self.limits, axis=1)
        return float(np.clip(width * north / east, width / 4, 1.5 * width)) + 0.3


def _cover(axes: Axes, across: Floats, up: Floats, chosen: Bools, **look: Any) -> None:
    """One patch over the `chosen` cells (up, across)."""
    row, column = np.nonzero(chosen)
    corners = across[np.add.outer(column, [0, 1, 1, 0])], up[np.add.outer(row, [0, 0, 1, 1])]
    if row.size:
        axes.add_artist(PathPatch(Path.make_compound_path_from_polys(np.dstack(corners)), **look))


def _cells_at(name: str, lines: Floats, at: Any) -> Ints:
    at = np.atleast_1d(np.asarray(at, dtype=float))
    for value in at[~((at >= lines[0]) & (at <= lines[-1]))]:
        raise InputError(
            f"{name} holds {value:g}, but the grid reaches from {lines[0]:g} to {lines[-1]:g} m"
        )
    return np.searchsorted(lines[1:-1], at, side="right")


@_style.styled
def slices(fit: VolumeFit, depths: Sequence[float] | None = None) -> Figure:
    """The layers at these z in metres; by default from near the ground to as deep as is seen."""
    area, z = _Area(fit), fit.model.z_edges
    if depths is None:
        below = area.depth / _BELOW * np.geomspace(_SHALLOWEST, 1, _SLICES)
        layers = np.unique(_cells_at("depths", z, area.ground + below))
    else:
        layers = _cells_at("depths", z, depths)
    if not layers.size:
        raise InputError("depths is empty, but must list one or more")
    columns = min(3, layers.size)
    rows = -(-layers.size // columns)
    figure = _style.new_figure(1.6 + 3.1 * columns, 0.8 + rows * area.plan_height(3.1))
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    look = area.colours()
    for axes, layer in zip(panels, layers.tolist(), strict=False):
        cells = area.plan(axes, fit.model.resistivity, layer, look)
        area.hatch(axes, *area.edges[::-1], layer)
        axes.set_title(f"z = {area.length(z[layer])} to {area.length(z[layer + 1])}")
    for index in range(layers.size, panels.size):
        panels[index].set_visible(False)
        panels[index - columns].tick_params(labelbottom=True)
    _style.colour_bar(cells, panels, _style.RESISTIVITY, extend="both", aspect=15 * rows)
    figure.suptitle(f"RMS {fit.rms:.2f}; hatched where unseen")
    return figure


@_style.styled
def sections(
    fit: VolumeFit,
    x: Sequence[float] | None = None,
    y: Sequence[float] | None = None,
    depth: float | None = None,
) -> Figure:
    """Cuts at these x and these y, by default three of each, down to z = `depth`; all in metres."""
    area = _Area(fit)
    given: Any = (x, y) if x is not None or y is not None else np.percentile(area.sites, _CUTS, 0).T
    cuts = {
        axis: np.unique(_cells_at("xy"[axis], area.edges[axis], at))
        for axis, at in enumerate(given)
        if at is not None and np.size(at)
    }
    if not cuts:
        raise InputError("x and y are empty, but must list one or more cuts")
    rows = max(each.size for each in cuts.values())
    figure = _style.new_figure(11, 0.8 + 2.6 * rows)
    grid = figure.subplots(rows, len(cuts), squeeze=False, sharey=True)
    look, base = area.colours(), area.ground + area.depth if depth is None else depth
    for panels, (axis, indices) in zip(grid.T, cuts.items(), strict=True):
        for axes, index in zip(panels, indices[::-1].tolist(), strict=False):
            cells = _section(axes, area, axis, index, base, look)
        panels[indices.size - 1].set_xlabel(area.label(1 - axis))
        for axes in panels[indices.size :]:
            axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel(f"z ({area.unit_name})")
    _style.colour_bar(cells, grid, _style.RESISTIVITY, extend="both", aspect=15 * rows)
    figure.suptitle(f"RMS {fit.rms:.2f}; hatched where unseen")
    return figure


def shallow_sections(fit: VolumeFit) -> Figure:
    """The top of the `sections`, where the data see the finest detail."""
    area = _Area(fit)
    return sections(fit, depth=area.ground + _TOP * area.depth)


def _section(axes: Axes, area: _Area, axis: int, index: int, base: float, look: Any) -> Any:
    """Through the cells of this `index` along x (`axis` 0) or y, with the sites that are near."""
    model, unit, along = area.model, area.unit, area.edges[1 - axis]
    cut = np.s_[:, :, index] if axis else np.s_[:, index]
    cells = area.paint(axes, along, model.z_edges, model.resistivity, cut, look)
    area.hatch(axes, along, model.z_edges, cut)
    reach = np.take(area.reach, index, axis=axis)
    axes.stairs(reach / unit, along / unit, baseline=None, color="black", ls=":", lw=1)
    at = middles(area.edges[axis])[index]
    is_near = np.abs(area.sites[:, axis] - at) <= _MARGIN * np.ptp(area.limits[axis])
    places = area.sites[is_near, 1 - axis] / unit, area.site_z[is_near] / unit
    axes.plot(*places, marker="v", markersize=5, **_SITES)
    axes.set(xlim=area.limits[1 - axis] / unit, ylim=(base / unit, area.site_z.min() / unit))
    axes.set_title(f"{'xy'[axis]} = {area.length(at)}")
    return cells


@_style.styled
def checkerboard(fit: VolumeFit) -> Figure:
    """The middle of each sheet of checkers over its recovery, and their correlation by depth."""
    checkers: Any = fit.checkers
    area, z = _Area(fit), middles(fit.model.z_edges)
    layers = _middle_layers(checkers.true, z <= area.ground + area.depth)
    figure = _style.new_figure(4 + 2.2 * len(layers), 0.8 + 2 * area.plan_height(2.2))
    maps, curve = np.array(figure.subfigures(1, 2, width_ratios=(1.5 + 2.2 * len(layers), 2.5)))
    grid = maps.subplots(2, len(layers), squeeze=False)
    most = np.abs(checkers.true).max()
    look = {"norm": Normalize(-most, most), "cmap": "RdBu"}
    for (above, below), layer in zip(grid.T, layers, strict=True):
        cells = area.plan(above, checkers.true, layer, look)
        area.plan(below, checkers.recovered, layer, look)
        above.set_title(f"true, at z = {area.length(z[layer])}")
        below.set_title(f"recovered: r = {checkers.correlation[layer]:.2f}")
    maps.colorbar(cells, ax=grid, label="log10 of ρ over the reference", pad=0.015, aspect=30)
    axes, depth = curve.add_subplot(), z - area.ground
    shown = (depth > 0) & np.isfinite(checkers.correlation)
    axes.plot(checkers.correlation[shown], depth[shown] / area.unit, "o-", ms=3, color=_style.FIT)
    _style.log_axis(axes, "y", f"depth under the sites ({area.unit_name})")
    axes.invert_yaxis()
    axes.set(xlabel="correlation, r", xlim=(-1, 1))
    axes.grid()
    return figure


def _middle_layers(true: Floats, is_shown: Bools) -> list[int]:
    """Of the deepest sheets that are shown. From one sheet to the next, the signs change."""
    layers = np.flatnonzero(true.any(axis=(1, 2)))
    is_new = (true[layers[1:]] * true[layers[:-1]]).sum(axis=(1, 2)) < 0
    middle = [int(sheet[sheet.size // 2]) for sheet in np.split(layers, np.flatnonzero(is_new) + 1)]
    return [layer for layer in middle if is_shown[layer]][-_MOST_SHEETS:] or middle[:1]
