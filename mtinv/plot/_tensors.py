"""Tensor parameters against period, site by site."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data import geometry
from mtinv.data.array import Array
from mtinv.plot import _grid, _style
from mtinv.plot._maps import Stations, arrow_pointers, as_array, ellipses, usual_length

ARROWS = ("real", _style.DATA, 0.7), ("imaginary", _style.FIT, 0.92)
"""The label and colour of each arrow, and the place of its key along the top of the panel."""

_PETAL = 5  # degrees
_ROSE_PITCH = 2.5  # radii from one rose to the next


def compass(axes: Any) -> None:
    """Make polar axes run clockwise from north."""
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"], fontsize=7)
    axes.tick_params(pad=-3)


def _lattice(array: Array, columns: int, rows: int) -> tuple[Array, Any, Floats]:
    """Some sites in their order along the line, some of their periods, and those as (column,
    period)."""
    order = np.arange(len(array.names))
    if np.isfinite(array.positions).any():
        order = np.argsort(geometry.line(array.positions).distance)
    array = array.select(order[:: -(-order.size // columns)])
    nearest = [array.nearest(period) for period in array.spread_periods(rows)]
    at = tuple(np.unique(np.hstack(nearest), axis=1))
    return array, at, np.column_stack([at[0], array.period[at]])


def _frame(
    ax: Axes | None, array: Array, width: float, height: float, right: float = 0.15
) -> tuple[Figure, Axes]:
    """The user's axes, or new ones of this size and right margin in inches."""
    margins = _grid.Margins(right=right, bottom=_grid.FOR_NAMES)
    axes = ax or _grid.panels((1, 1), (width, height), margins).axes[0]
    _style.name_sites(axes, range(len(array.names)), array.names)
    axes.set_xlim(-1, len(array.names))
    _style.periods_down(axes, array.period, 1.6)
    return axes.figure.figure, axes  # The first may be a subfigure.


@_style.styled
def phase_tensor_section(stations: Stations, *, ax: Axes | None = None) -> Figure:
    """Phase-tensor ellipses by period, for up to 40 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 40, 24)
    figure, axes = _frame(ax, array, 9.3, 6, _grid.FOR_COLOUR_BAR)
    drawn = ellipses(axes, centres, tensor.phase_tensor(array.z[at]), 16, "points")
    if ax:
        _style.colour_bar(drawn, axes, "skew β (°)", extend="both", shrink=0.7)
    else:
        _grid.colour_bar(drawn, "skew β (°)", extend="both")
    _grid.title(axes, "Phase tensors; north is up")
    return figure


@_style.styled
def arrows_by_period(
    stations: Stations, *, parkinson: bool = False, ax: Axes | None = None
) -> Figure:
    """Induction arrows by period, for up to 24 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 24, 16)
    figure, axes = _frame(ax, array, 10, 6)
    pointers = [each[at] for each in arrow_pointers(array, parkinson)]
    scale = usual_length(pointers[0])
    for pointer, (label, colour, key_at) in zip(pointers, ARROWS, strict=True):
        east, north = pointer.imag, pointer.real
        drawn = axes.quiver(*centres.T, east, north, color=colour, scale=30 * scale, width=0.002)
        axes.quiverkey(drawn, key_at, 1.02, scale, f"{label} {scale:g}", labelpos="W")
    _grid.title(axes, f"{_style.arrows_title(parkinson)}; north is up", loc="left")
    return figure


@_style.styled
def strike_roses(stations: Stations) -> Figure:
    """Swift's, Bahr's and the phase tensor's strikes, with their 90° twins, in up to five bands."""
    array = as_array(stations)
    ends = np.nanmin(array.period), np.nanmax(array.period) * 1.001
    edges = np.geomspace(*ends, int(np.clip(np.log10(ends[1] / ends[0]), 1, 5)) + 1)
    methods = {"Swift": tensor.swift, "Bahr": tensor.bahr, "phase tensor": tensor.phase_tensor}
    bands = list(pairwise(edges))
    # All the roses share one panel, which is ten times quicker than a polar panel for each.
    margins = _grid.Margins(left=0.35, right=0.05, bottom=0.05, top=0.3)
    figure = _grid.panels((1, 1), (2 * len(bands), 2 * len(methods)), margins)
    (axes,) = figure.axes
    for row, (name, method) in enumerate(methods.items()):
        strike = method(array.z)["strike"] + array.rotation
        for column, (low, high) in enumerate(bands):
            chosen = strike[(array.period >= low) & (array.period < high) & np.isfinite(strike)]
            _rose(axes, _ROSE_PITCH * np.array([column, -row]), chosen)
        axes.text(
            -0.56 * _ROSE_PITCH,
            -row * _ROSE_PITCH,
            name,
            rotation=90,
            ha="center",
            va="center",
            fontsize=10,
        )
    for column, (low, high) in enumerate(bands):
        title = f"{number(low, 2)}–{number(high, 2)} s"
        axes.text(_ROSE_PITCH * column, 0.52 * _ROSE_PITCH, title, ha="center", fontsize=10)
    for letter, (east, north) in zip("NESW", [(0, 1), (1, 0), (0, -1), (-1, 0)], strict=True):
        axes.text(1.11 * east, 1.11 * north, letter, ha="center", va="center", fontsize=7)
    axes.set_xlim(-0.5 * _ROSE_PITCH, (len(bands) - 0.5) * _ROSE_PITCH)
    axes.set_ylim((0.5 - len(methods)) * _ROSE_PITCH, 0.5 * _ROSE_PITCH)
    axes.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    return figure


def _rose(axes: Axes, centre: Floats, strikes: Floats) -> None:
    """In a circle of radius 1, with north up."""

    def on_circle(azimuth: Any) -> Floats:
        return np.stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))], axis=-1)

    a_quarter = 90 // _PETAL
    counts = np.bincount(np.round(strikes / _PETAL).astype(int) % a_quarter, minlength=a_quarter)
    lengths = 0.95 * np.tile(counts, 4) / max(counts.max(), 1)
    sides = np.arange(0, 360, _PETAL)[:, None] + _PETAL * np.array([0, -0.5, 0.5])
    petals = on_circle(sides) * np.outer(lengths, [0, 1, 1])[..., None]  # (petals, corners, 2)
    lines = on_circle([0, 180]), on_circle([90, 270]), on_circle(np.arange(0, 361, 4))
    colours = "#e4e4e4", "#e4e4e4", "black"
    frame = LineCollection([centre + line for line in lines], colors=colours, lw=0.7, zorder=0)
    axes.add_collection(frame, autolim=False)
    axes.add_collection(PolyCollection(centre + petals, fc=_style.BAND, lw=0), autolim=False)


@_style.styled
def polar_diagrams(stations: Stations, *, ax: Axes | None = None) -> Figure:
    """|Zxy| and |Zxx| against the azimuth of the electric field, for up to 14 sites; north is
    up."""
    array, at, centres = _lattice(as_array(stations), 14, 8)
    figure, axes = _frame(ax, array, 1 + 0.7 * len(array.names), 5.6)
    azimuth = np.linspace(0, 360, 121)
    sizes = np.array(tensor.polar_diagram(array.z[at], azimuth))
    outlines = sizes / sizes[0].max(axis=1, keepdims=True) * np.exp(1j * np.radians(90 - azimuth))
    colours = {"|Zxy|": _style.BAND, "|Zxx|": _style.FIT}
    for shapes, (label, colour) in zip(outlines, colours.items(), strict=True):
        for centre, shape in zip(centres, shapes, strict=True):
            marker = np.column_stack([shape.real, shape.imag])
            reach = np.abs(marker).max()
            if 1e-3 < reach < np.inf:  # which leaves out NaN too
                size = 38 * min(reach, 1.5)
                axes.plot(*centre, marker=marker, markersize=size, color=colour, fillstyle="none")
        axes.plot([], [], color=colour, label=label)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return figure
