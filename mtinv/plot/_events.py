"""Hypothetical events: on the map, in the Argand plane, and against azimuth and period."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv.analysis.events import anomalous_field
from mtinv.errors import InputError
from mtinv.plot import _grid, _style
from mtinv.plot._maps import Maps
from mtinv.plot._tensors import compass
from mtinv.workflows.events import Events

_SCAN = np.arange(0, 360, 7.2)
_MOST_NAMED = 12  # in an Argand diagram: those farthest from its origin


def _column(result: Events, period: float | None) -> int:
    """By default, that of the period three quarters of the way through those that most sites
    have."""
    counts = (result.tippers.weight > 0).sum(axis=0)
    usable = np.flatnonzero(counts >= (counts.max() / 2 if period is None else 1))
    if period is None:
        return int(usable[3 * (usable.size - 1) // 4])
    return int(usable[np.abs(np.log(result.tippers.period[usable] / period)).argmin()])


@_style.styled
def event_maps(result: Events, period: float | None = None) -> Figure:
    """Re Bz for a unit field every 22.5°. Current channels show as steep gradients."""
    column = _column(result, period)
    azimuths = np.arange(0, 180, 22.5)
    maps = Maps(result.array, 8, 4)
    events = result.tippers.event(azimuths)[..., column].real
    colours = _about_zero(np.nanpercentile(np.abs(events), 95) + 1e-3)
    for axes, azimuth, bz in zip(maps.panels, azimuths, events, strict=True):
        dots = axes.scatter(maps.east, maps.north, 22, bz, edgecolors="k", lw=0.3, **colours)
        _grid.title(axes, f"field toward N{azimuth:g}°E")
    label = f"Re Bz at {number(result.tippers.period[column])} s"
    _grid.colour_bar(dots, label, extend="both")
    return maps.figure


@_style.styled
def argand(result: Events, group: int = 0, period: float | None = None) -> Figure:
    """Bz of a group's sites, with its orthogonal line, for fields at 0°, 45°, 90° and 135° to
    the strike."""
    chosen = result.groups[group]
    column = _column(result, period)
    tippers = result.of(chosen)
    azimuths = (np.nan_to_num(chosen.strike) + np.arange(0, 180, 45)) % 180
    events = tippers.event(azimuths)[..., column]
    weight = tippers.weight[:, column]
    reach = 1.15 * np.nanpercentile(np.append(np.abs(events), 0.01), 98)
    gradients = tippers.lines(azimuths)["gradient"][:, column]
    figure = _style.new_figure(11, 3.4)
    panels = figure.subplots(1, 4, sharey=True)
    for axes, azimuth, bz, gradient in zip(panels, azimuths, events, gradients, strict=True):
        axes.plot(bz.real, bz.imag, "o", markersize=3, color=_style.BAND)
        known = np.flatnonzero(np.isfinite(bz))
        for member in known[np.argsort(-np.abs(bz[known]))][:_MOST_NAMED]:
            name = _style.label(result.array.names[chosen.sites[member]], 12)
            axes.text(bz[member].real, bz[member].imag, f" {name}", fontsize=5.5, clip_on=True)
        if weight.any():
            mean = np.nansum(weight * bz) / weight.sum()
            line = mean + 3 * reach * np.exp(1j * np.radians(gradient)) * np.array([-1, 1])
            axes.plot(line.real, line.imag, color=_style.FIT, lw=1)
        axes.plot(0, 0, "+", color="black", markersize=12)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.set(xlabel="Re Bz", ylabel="Im Bz")
        axes.set_title(f"N{azimuth:.0f}°E: gradient {gradient:.0f}°")
        axes.label_outer()
    figure.suptitle(f"Sites: {_style.label(chosen.name)}; {number(tippers.period[column])} s")
    return figure


@_style.styled
def polar_scans(result: Events, group: int = 0) -> Figure:
    """Correlation, gradient and offset of the Argand lines, against azimuth and (outward)
    period."""
    chosen, figure = result.groups[group], _style.new_figure(11, 4.2)
    lines, logs = result.of(chosen).lines(_SCAN), np.log10(result.tippers.period)
    half = np.diff(logs).mean() / 2 if logs.size > 1 else 0.2
    radii = np.r_[logs[0] - half, (logs[1:] + logs[:-1]) / 2, logs[-1] + half]
    looks = (
        ("correlation", "", "viridis", 0, 1),
        ("gradient", " (°)", "twilight_shifted", -90, 90),
        ("offset", "", "magma", 0, None),
    )
    angles = np.radians(np.r_[_SCAN, 360] - 3.6)
    strike = np.radians([chosen.strike] * 2)
    panels = figure.subplots(1, 3, subplot_kw={"projection": "polar"})
    for axes, (name, unit, colours, low, high) in zip(panels, looks, strict=True):
        cells = axes.pcolormesh(angles, radii, lines[name].T, cmap=colours, vmin=low, vmax=high)
        for side in (strike, strike + np.pi):  # An undefined strike is NaN, and draws nothing.
            axes.plot(side, radii[[0, -1]], color=_style.FIT, lw=1.2)
        compass(axes)
        axes.set_rorigin(radii[0] - np.ptp(radii) / 4)
        axes.set(yticks=[], ylim=radii[[0, -1]])
        axes.grid(False)
        figure.colorbar(cells, location="bottom", label=name + unit, shrink=0.8)
    span = f"{number(10 ** logs[0])} s (inside) to {number(10 ** logs[-1])} s"
    title = f"Sites: {_style.label(chosen.name)}; log period from {span}; the strike is red"
    figure.suptitle(title)
    return figure


def _known(result: Events, column: int) -> Any:
    """Whether each site has a position and a tipper."""
    tipper = result.tippers.tipper[:, column].real
    return np.isfinite(tipper.sum(axis=1) + result.array.positions[:, 0])


def has_hilbert_map(result: Events, period: float | None) -> bool:
    known = _known(result, _column(result, period))
    return len(np.unique(result.array.positions[known], axis=0)) >= 3


@_style.styled
def hilbert_map(result: Events, period: float | None = None, *, ax: Axes | None = None) -> Figure:
    """The anomalous horizontal field, from the real arrows. It peaks over conductors."""
    if not has_hilbert_map(result, period):
        raise InputError("a map needs three sites with positions and tippers")
    column = _column(result, period)
    known = _known(result, column)
    positions = result.array.positions
    maps = Maps(result.array, 1, ax=ax)
    tipper = result.tippers.tipper[known, column].real
    north, east, field = anomalous_field(positions[known], tipper)
    (axes,) = maps.panels
    colours = _about_zero(np.nanmax(np.abs(field)) + 1e-6)
    cells = axes.pcolormesh(east / 1e3, north / 1e3, field, **colours)
    axes.plot(maps.east[known], maps.north[known], ".", color="black", markersize=3)
    label = f"anomalous over normal field at {number(result.tippers.period[column])} s"
    if ax:
        _style.colour_bar(cells, axes, label, shrink=0.7)
    else:
        _grid.colour_bar(cells, label)
    return maps.figure


def _about_zero(most: float) -> dict[str, Any]:
    return {"cmap": "RdBu_r", "vmin": -most, "vmax": most}
