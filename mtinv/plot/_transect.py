"""Stations along y, in the frame of strike: against period, and against position."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mtinv._text import number
from mtinv._types import Ints
from mtinv.data import Station
from mtinv.errors import InputError
from mtinv.plot import _style
from mtinv.plot._tensors import ARROWS

_MODES = (("TE", (0, 1), "-"), ("TM", (1, 0), "--"))
_MOST_LINES = 7


def _along(stations: Sequence[Station]) -> tuple[list[Station], float, str]:
    """The stations in order, and the unit of their positions."""
    alike = (np.isfinite(s.y) and np.array_equal(s.period, stations[0].period) for s in stations)
    if not (stations and all(alike)):
        cause = "must each have a y and the same periods, as simulated ones do"
        raise InputError(f"the stations {cause}")
    ordered = sorted(stations, key=lambda station: station.y)
    return ordered, *_style.length_unit(ordered[-1].y - ordered[0].y)


def _some(count: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, _MOST_LINES).round().astype(int))


def _lines(x: Any, rho: Any, phase: Any, labels: list[str], width: float) -> tuple[Figure, Axes]:
    """A figure of tensors (lines, x, 2, 2) against `x`, and its lower panel."""
    figure = _style.new_figure(width, 6)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(labels)))
    for axes, values in ((upper, rho), (lower, phase)):
        for tensors, colour in zip(values, colours, strict=True):
            for _, (i, j), line in _MODES:
                axes.plot(x, tensors[:, i, j], line, marker=".", markersize=4, color=colour)
        axes.grid()
    low, high = upper.dataLim.intervaly
    _style.log_axis(upper, "y", _style.RHO_A, (low / 1.5, high * 1.5))
    lower.set_ylabel(_style.PHASE)
    handles = [Line2D([], [], color=c, label=text) for c, text in zip(colours, labels, strict=True)]
    handles += [Line2D([], [], color="black", ls=line, label=name) for name, _, line in _MODES]
    figure.legend(handles=handles, loc="outside right upper")
    return figure, lower


@_style.styled
def curves(stations: Sequence[Station]) -> Figure:
    """ρa and phase of TE and TM against period, for up to seven of the stations."""
    ordered, unit, name = _along(stations)
    chosen = [ordered[i] for i in _some(len(ordered))]
    labels = [f"y = {station.y / unit:.7g} {name}" for station in chosen]
    rho = [station.rho for station in chosen]
    phase = [station.phase for station in chosen]
    figure, lower = _lines(chosen[0].period, rho, phase, labels, 8)
    _style.log_axis(lower, "x", _style.PERIOD)
    return figure


@_style.styled
def profiles(stations: Sequence[Station]) -> Figure:
    """ρa and phase of TE and TM along the profile, for up to seven of the periods."""
    ordered, unit, name = _along(stations)
    chosen = _some(ordered[0].period.size)
    labels = [f"{number(period)} s" for period in ordered[0].period[chosen]]
    rho = np.stack([station.rho[chosen] for station in ordered], axis=1)
    phase = np.stack([station.phase[chosen] for station in ordered], axis=1)
    figure, lower = _lines([station.y / unit for station in ordered], rho, phase, labels, 9)
    lower.set_xlabel(f"y ({name})")
    return figure


@_style.styled
def profile_arrows(
    stations: Sequence[Station], *, parkinson: bool = False, ax: Axes | None = None
) -> Figure:
    """Induction arrows across strike. Real ones point away from conductors, unless `parkinson`."""
    ordered, unit, name = _along(stations)
    y, period = np.array([s.y / unit for s in ordered]), ordered[0].period
    rows = _some(period.size)
    tipper = np.array([s.tipper[rows, 1] for s in ordered]).T * (-1 if parkinson else 1)
    figure, axes = _style.one_panel(ax, 9, 1.8 + 0.5 * rows.size)
    longest = max(float(f"{np.nanmax(np.abs(tipper)):.1g}"), 0.01)
    at, row = np.meshgrid(y, np.arange(rows.size))
    scale = longest * float(np.clip(y.size, 12, 25))
    parts = (tipper.real, row - 0.1), (tipper.imag, row + 0.1)
    for (part, height), (label, colour, key_at) in zip(parts, ARROWS, strict=True):
        arrows = axes.quiver(at, height, part, 0 * part, color=colour, scale=scale, width=0.003)
        axes.quiverkey(arrows, key_at, 1.025, longest, f"{label} {longest:g}", labelpos="W")
    axes.set_yticks(np.arange(rows.size), [number(each) for each in period[rows]])
    axes.set(xlabel=f"y ({name})", ylabel=_style.PERIOD, ylim=(rows.size - 0.5, -0.5))
    axes.margins(x=0.12)
    axes.set_title(_style.arrows_title(parkinson), loc="left")
    return figure
