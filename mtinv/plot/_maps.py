"""An array from above, one panel a period."""

from collections.abc import Iterable
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv._text import number
from mtinv._types import Complexes, Floats
from mtinv.analysis import tensor
from mtinv.data import Station
from mtinv.data.array import Array
from mtinv.errors import InputError
from mtinv.plot import _grid, _style

Stations = Array | Iterable[Station]
_Periods = Iterable[float] | None

_NARROWEST = 4.0  # inches, of all the panels, so that a legend fits above them
_NAME_SIZE = 6.0  # points
_LETTER = 0.65  # the width of a letter, as a share of its size


@singledispatch
def as_array(data: Any) -> Array:
    return Array.of(data)


as_array.register(Array, lambda array: array)


class Maps:
    """Panels that share the array's extent, in km. The first names the sites that it has room for.

    Args:
        keyed: whether a legend goes on top, instead of a colour bar at the side.
        named: the indices of the sites to name, the most wanted first; by default all.

    Attributes:
        spacing: a length for symbols: about the distance between neighbouring sites.
    """

    def __init__(
        self,
        array: Array,
        count: int,
        columns: int = 2,
        ax: Axes | None = None,
        *,
        keyed: bool = False,
        named: Any = None,
    ) -> None:
        positions = array.positions
        placed = np.isfinite(positions[:, 0])
        if not placed.any():
            raise InputError("no station has a position")
        self.north, self.east = positions.T / 1e3
        spots = (self.east + 1j * self.north)[placed]
        low = np.array([spots.real.min(), spots.imag.min()])
        high = np.array([spots.real.max(), spots.imag.max()])
        extent = max(high - low) or 1.0
        apart = np.abs(spots[:300, None] - spots)
        to_neighbour = np.where(apart > 0, apart, np.inf).min(axis=1)
        self.spacing = float(np.clip(np.median(to_neighbour), extent / 35, extent / 8))
        half = np.maximum(high - low, extent / 4) / 2 + 2.5 * self.spacing
        columns = min(columns, count)
        rows = -(-count // columns)
        if ax is None:
            side = min(9.2 / max(columns, 1.4) / half[0], 5.5 / half[1])  # inches for each km
            size = side * half[0], side * half[1]
            spare = max(_NARROWEST - columns * size[0], 0) / 2
            right = 0.15 if keyed else _grid.FOR_COLOUR_BAR
            margins = _grid.Margins(0.8 + spare, right + spare, top=0.85 if keyed else 0.35)
            self.figure = _grid.panels((rows, columns), size, margins)
        else:
            self.figure = ax.figure.figure
        grid = [ax] if ax else self.figure.axes
        self.panels = grid[:count]
        east_ends, north_ends = ((low + high) / 2 + np.outer([-1, 1], half)).T
        for axes in grid:
            axes.set(xlim=east_ends, ylim=north_ends, aspect="equal", visible=axes in self.panels)
            axes.set(xlabel="east (km)", ylabel="north (km)")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            if count > 1:
                axes.label_outer()
        named = np.flatnonzero(placed) if named is None else named
        self._name_sites(array.names, named, upright=half[0] > 2 * half[1])

    def _name_sites(self, names: tuple[str, ...], sites: Any, *, upright: bool) -> None:
        """Along a line that runs east, only upright names keep apart."""
        axes = self.panels[0]
        labels = [f"  {_style.label(name, 12)}" for name in names]
        room = _NAME_SIZE * np.array([_LETTER * max(map(len, labels)), 1])
        room = room[::-1] if upright else room
        km_a_point = np.ptp(axes.get_xlim()) / (72 * axes.bbox.width / axes.figure.dpi)
        look: Any = {"rotation": 90 * upright, "rotation_mode": "anchor", "va": "center"}
        named = np.empty((0, 2))
        for site in sites:
            place = self.east[site], self.north[site]
            if not (np.abs(named - place) < room * km_a_point).all(axis=1).any():
                axes.text(*place, labels[site], fontsize=_NAME_SIZE, clip_on=True, **look)
                named = np.vstack([named, place])

    def arrows(
        self, axes: Axes, sites: Any, pointer: Any, scale: float, colour: str, label: str
    ) -> None:
        """`pointer` is north + i east; one of length `scale` is drawn two spacings long."""
        axes.quiver(
            self.east[sites], self.north[sites], pointer.imag, pointer.real, color=colour,
            angles="xy", scale_units="xy", scale=scale / (2 * self.spacing), width=0.004,
        )  # fmt: skip
        axes.plot(self.east[sites], self.north[sites], ".", markersize=2, color="grey")
        if axes is self.panels[0]:
            axes.plot([], [], color=colour, label=label)


def _at_periods(
    array: Array, periods: _Periods, *, keyed: bool
) -> tuple[Maps, list[tuple[Axes, Any]]]:
    chosen = list(array.spread_periods(4) if periods is None else periods)
    maps = Maps(array, len(chosen), keyed=keyed)
    for axes, period in zip(maps.panels, chosen, strict=True):
        _grid.title(axes, f"{number(period)} s")
    return maps, list(zip(maps.panels, map(array.nearest, chosen), strict=True))


def arrow_pointers(array: Array, parkinson: bool) -> tuple[Complexes, Complexes]:
    """The real and imaginary arrows as north + i east."""
    turn = np.exp(1j * np.radians(array.rotation)) * (-1 if parkinson else 1)
    as_complex = np.array([1, 1j])
    return turn * (array.tipper.real @ as_complex), turn * (array.tipper.imag @ as_complex)


def usual_length(pointers: Any) -> float:
    lengths = np.abs(pointers)[np.isfinite(pointers)]
    return float(f"{np.percentile(lengths, 85):.1g}") or 0.1 if lengths.size else 1.0


@_style.styled
def arrow_maps(stations: Stations, periods: _Periods = None, *, parkinson: bool = False) -> Figure:
    """Induction arrows. Real ones point away from conductors, unless `parkinson`."""
    array = as_array(stations)
    maps, panels = _at_periods(array, periods, keyed=True)
    real, imaginary = arrow_pointers(array, parkinson)
    scale = usual_length(np.concatenate([real[at] for _, at in panels]))
    for axes, at in panels:
        maps.arrows(axes, at[0], imaginary[at], scale, _style.FIT, "imaginary")
        maps.arrows(axes, at[0], real[at], scale, _style.DATA, "real")
    title = f"{_style.arrows_title(parkinson)}; {scale:g} is drawn as {number(2 * maps.spacing)} km"
    maps.figure.legend(loc="upper center", ncols=2, title=title)
    return maps.figure


def ellipses(
    axes: Axes, centres: Floats, found: dict[str, Floats], size: float, units: Any
) -> EllipseCollection:
    """Phase tensors, north up, with equal major axes and coloured by skew."""
    known = np.isfinite(found["skew"] + centres.sum(axis=1))
    ratio = np.tan(np.radians(found["phase_min"])) / np.tan(np.radians(found["phase_max"]))
    drawn = EllipseCollection(
        np.full(known.sum(), size), size * np.maximum(np.abs(ratio[known]), 0.08),
        90 - np.nan_to_num(found["azimuth"][known]),
        units=units, offsets=centres[known], offset_transform=axes.transData, cmap="RdBu_r",
        array=found["skew"][known], norm=Normalize(-10, 10), edgecolors="black", linewidths=0.3,
    )  # fmt: skip
    axes.add_collection(drawn, autolim=False)
    return drawn


@_style.styled
def phase_tensor_maps(stations: Stations, periods: _Periods = None) -> Figure:
    """Phase-tensor ellipses: round over 1-D, along or across strike over 2-D, skewed over 3-D."""
    array = as_array(stations)
    maps, panels = _at_periods(array, periods, keyed=False)
    for axes, at in panels:
        centres = np.column_stack([maps.east, maps.north])[at[0]]
        drawn = ellipses(axes, centres, tensor.phase_tensor(array.z[at]), 1.3 * maps.spacing, "xy")
    _grid.colour_bar(drawn, "skew β (°)", extend="both")
    return maps.figure


@_style.styled
def telluric_maps(stations: Stations, periods: _Periods = None) -> Figure:
    """Schmucker's real telluric vectors, for a magnetic field along each axis of each site's
    frame."""
    array = as_array(stations)
    maps, panels = _at_periods(array, periods, keyed=True)
    for axes, at in panels:
        found = tensor.telluric(array.z[at])
        x = found["x_real"] * np.exp(1j * np.radians(found["x_real_arrow"]))
        y = found["y_real"] * np.exp(1j * np.radians(found["y_real_arrow"]))
        scale = 1.3 * usual_length(np.array([x, y]))
        maps.arrows(axes, at[0], x, scale, _style.BAND, "H nearer north")
        maps.arrows(axes, at[0], y, scale, _style.FIT, "H nearer east")
    title = "Real telluric vectors, scaled in each panel"
    maps.figure.legend(loc="upper center", ncols=2, title=title)
    return maps.figure
