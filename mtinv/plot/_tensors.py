"""Tensor parameters against period, site by site."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data import geometry
from mtinv.data.array import Array
from mtinv.plot import _style
from mtinv.plot._maps import Stations, arrow_pointers, as_array, ellipses, usual_length

ARROWS = ("real", _style.DATA, 0.7), ("imaginary", _style.FIT, 0.92)
"""The label and colour of each arrow, and the place of its key along the top of the panel."""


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


def _frame(ax: Axes | None, array: Array, width: float, height: float) -> tuple[Figure, Axes]:
    figure, axes = _style.one_panel(ax, width, height)
    _style.name_sites(axes, range(len(array.names)), array.names)
    axes.set_xlim(-1, len(array.names))
    _style.periods_down(axes, array.period, 1.6)
    return figure, axes


@_style.styled
def phase_tensor_section(stations: Stations, *, ax: Axes | None = None) -> Figure:
    """Phase-tensor ellipses by period, for up to 40 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 40, 24)
    figure, axes = _frame(ax, array, 11, 7)
    drawn = ellipses(axes, centres, tensor.phase_tensor(array.z[at]), 16, "points")
    _style.colour_bar(drawn, axes, "skew β (°)", extend="both", shrink=0.7)
    axes.set_title("Phase tensors; north is up")
    return figure


@_style.styled
def arrows_by_period(
    stations: Stations, *, parkinson: bool = False, ax: Axes | None = None
) -> Figure:
    """Induction arrows by period, for up to 24 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 24, 16)
    figure, axes = _frame(ax, array, 11, 7)
    pointers = [each[at] for each in arrow_pointers(array, parkinson)]
    scale = usual_length(pointers[0])
    for pointer, (label, colour, key_at) in zip(pointers, ARROWS, strict=True):
        east, north = pointer.imag, pointer.real
        drawn = axes.quiver(*centres.T, east, north, color=colour, scale=30 * scale, width=0.002)
        axes.quiverkey(drawn, key_at, 1.02, scale, f"{label} {scale:g}", labelpos="W")
    axes.set_title(f"{_style.arrows_title(parkinson)}; north is up", loc="left")
    return figure


@_style.styled
def strike_roses(stations: Stations) -> Figure:
    """Swift's, Bahr's and the phase tensor's strikes, with their 90° twins, in up to five bands."""
    array = as_array(stations)
    ends = np.nanmin(array.period), np.nanmax(array.period) * 1.001
    edges = np.geomspace(*ends, int(np.clip(np.log10(ends[1] / ends[0]), 1, 5)) + 1)
    methods = {"Swift": tensor.swift, "Bahr": tensor.bahr, "phase tensor": tensor.phase_tensor}
    figure = _style.new_figure(0.6 + 2.1 * (edges.size - 1), 6.6)
    grid = figure.subplots(3, edges.size - 1, squeeze=False, subplot_kw={"projection": "polar"})
    for row, (name, method) in zip(grid, methods.items(), strict=True):
        strike = method(array.z)["strike"] + array.rotation
        for axes, (low, high) in zip(row, pairwise(edges), strict=True):
            chosen = strike[(array.period >= low) & (array.period < high) & np.isfinite(strike)]
            counts = np.bincount(np.round(chosen / 5).astype(int) % 18, minlength=18)
            petals = np.radians(np.arange(0, 360, 5))
            axes.bar(petals, np.tile(counts, 4), np.radians(5), color=_style.BAND)
            compass(axes)
            axes.set(yticks=[], title=f"{name}\n{number(low, 2)}–{number(high, 2)} s")
    return figure


@_style.styled
def polar_diagrams(stations: Stations, *, ax: Axes | None = None) -> Figure:
    """|Zxy| and |Zxx| against the azimuth of the electric field, for up to 14 sites; north is
    up."""
    array, at, centres = _lattice(as_array(stations), 14, 8)
    figure, axes = _frame(ax, array, 1.6 + 0.7 * len(array.names), 6.6)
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
