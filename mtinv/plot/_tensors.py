"""Tensor parameters against period, site by site."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data import Station, geometry
from mtinv.data.array import Array
from mtinv.plot import _style
from mtinv.plot._maps import arrow_pointers, as_array, ellipses, usual_length


def compass(axes: Any) -> None:
    """Make polar axes run clockwise from north."""
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"], fontsize=7)
    axes.tick_params(pad=-3)


def _lattice(array: Array, columns: int, rows: int) -> tuple[Array, Any, Floats]:
    """Some sites in their order along the line, some of their periods, and those as (column,
    period)."""
    placed = np.isfinite(array.positions).any()
    order = (
        np.argsort(geometry.line(array.positions).distance)
        if placed
        else np.arange(len(array.names))
    )
    array = array.select(order[:: -(-order.size // columns)])
    pairs = np.unique(
        np.hstack([array.nearest(period) for period in array.spread_periods(rows)]), axis=1
    )
    return array, tuple(pairs), np.column_stack([pairs[0], array.period[tuple(pairs)]])


def _frame(axes: Axes, array: Array) -> None:
    names = [_style.label(name, 12) for name in array.names]
    axes.set_xticks(range(len(names)), names, rotation=90, fontsize=7)
    limits = np.nanmax(array.period) * 1.6, np.nanmin(array.period) / 1.6
    axes.set(yscale="log", xlim=(-1, len(names)), ylim=limits, ylabel=_style.PERIOD)
    _style.log_ticks(axes.yaxis)


@_style.styled
def phase_tensor_section(stations: Array | Iterable[Station]) -> Figure:
    """Phase-tensor ellipses by period, for up to 40 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 40, 24)
    figure = _style.new_figure(11, 7)
    _frame(axes := figure.add_subplot(), array)
    drawn = ellipses(axes, centres, tensor.phase_tensor(array.z[at]), 16, "points")
    figure.colorbar(drawn, label="skew β (°)", extend="both", shrink=0.7, pad=0.015)
    axes.set_title("Phase tensors; north is up")
    return figure


@_style.styled
def arrows_by_period(stations: Array | Iterable[Station], *, parkinson: bool = False) -> Figure:
    """Induction arrows by period, for up to 24 sites; north is up."""
    array, at, centres = _lattice(as_array(stations), 24, 16)
    figure, pointers = (
        _style.new_figure(11, 7),
        [each[at] for each in arrow_pointers(array, parkinson)],
    )
    _frame(axes := figure.add_subplot(), array)
    scale = usual_length(pointers[0])
    for pointer, colour, label, x in zip(
        pointers, (_style.DATA, _style.FIT), ("real", "imaginary"), (0.7, 0.92), strict=True
    ):
        drawn = axes.quiver(
            *centres.T, pointer.imag, pointer.real, color=colour, scale=30 * scale, width=0.002
        )
        axes.quiverkey(drawn, x, 1.02, scale, f"{label} {scale:g}", labelpos="W")
    axes.set_title(
        f"Induction arrows ({'Parkinson' if parkinson else 'Wiese'}); north is up", loc="left"
    )
    return figure


@_style.styled
def strike_roses(stations: Array | Iterable[Station]) -> Figure:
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
            axes.bar(
                np.radians(np.arange(0, 360, 5)),
                np.tile(counts, 4),
                np.radians(5),
                color=_style.BAND,
            )
            compass(axes)
            axes.set(yticks=[], title=f"{name}\n{number(low, 2)}–{number(high, 2)} s")
    return figure


@_style.styled
def polar_diagrams(stations: Array | Iterable[Station]) -> Figure:
    """|Zxy| and |Zxx| against the azimuth of the electric field, for up to 14 sites; north is
    up."""
    array, at, centres = _lattice(as_array(stations), 14, 8)
    figure, azimuth = _style.new_figure(1.6 + 0.7 * len(array.names), 6.6), np.linspace(0, 360, 121)
    _frame(axes := figure.add_subplot(), array)
    sizes = np.array(tensor.polar_diagram(array.z[at], azimuth))
    outlines = sizes / sizes[0].max(axis=1, keepdims=True) * np.exp(1j * np.radians(90 - azimuth))
    for shapes, colour, label in zip(
        outlines, (_style.BAND, _style.FIT), ("|Zxy|", "|Zxx|"), strict=True
    ):
        for centre, shape in zip(centres, shapes, strict=True):
            if (
                np.isfinite(shape).all()
                and (reach := np.abs([shape.real, shape.imag]).max()) > 1e-3
            ):
                marker = np.column_stack([shape.real, shape.imag])
                axes.plot(
                    *centre,
                    marker=marker,
                    markersize=38 * min(reach, 1.5),
                    color=colour,
                    fillstyle="none",
                )
        axes.plot([], [], color=colour, label=label)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
