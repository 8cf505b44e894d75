"""Stations along y, in the frame of strike: against period, and against position."""

from collections.abc import Sequence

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

_MODES = (("TE", (0, 1), "-"), ("TM", (1, 0), "--"))
_MOST_LINES = 7


def _along(stations: Sequence[Station]) -> tuple[list[Station], float, str]:
    """The stations in order, and the unit of their positions."""
    if not stations or any(
        np.isnan(s.y) or not np.array_equal(s.period, stations[0].period) for s in stations
    ):
        raise InputError(
            "the stations must each have a y and the same periods, as simulated ones do"
        )
    ordered = sorted(stations, key=lambda station: station.y)
    return ordered, *_style.length_unit(ordered[-1].y - ordered[0].y)


def _some(count: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, _MOST_LINES).round().astype(int))


def _legend(figure: Figure, colours: np.ndarray, labels: list[str]) -> None:
    handles = [Line2D([], [], color=c, label=text) for c, text in zip(colours, labels, strict=True)]
    handles += [Line2D([], [], color="black", ls=line, label=name) for name, _, line in _MODES]
    figure.legend(handles=handles, loc="outside right upper")


def _finish(rho: Axes, phase: Axes) -> None:
    low, high = rho.dataLim.intervaly
    rho.set(yscale="log", ylim=(low / 1.5, high * 1.5), ylabel=_style.RHO_A)
    _style.log_ticks(rho.yaxis)
    phase.set_ylabel(_style.PHASE)
    rho.grid()
    phase.grid()


@_style.styled
def curves(stations: Sequence[Station]) -> Figure:
    """ρa and phase of TE and TM against period, for up to seven of the stations."""
    ordered, unit, name = _along(stations)
    chosen, figure = [ordered[i] for i in _some(len(ordered))], _style.new_figure(8, 6)
    rho, phase = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(chosen)))
    for station, colour in zip(chosen, colours, strict=True):
        for _, (i, j), line in _MODES:
            for axes, values in ((rho, station.rho), (phase, station.phase)):
                axes.plot(
                    station.period, values[:, i, j], line, marker=".", markersize=4, color=colour
                )
    _finish(rho, phase)
    phase.set(xscale="log", xlabel=_style.PERIOD)
    _style.log_ticks(phase.xaxis)
    _legend(figure, colours, [f"y = {station.y / unit:.7g} {name}" for station in chosen])
    return figure


@_style.styled
def profiles(stations: Sequence[Station]) -> Figure:
    """ρa and phase of TE and TM along the profile, for up to seven of the periods."""
    ordered, unit, name = _along(stations)
    y, period, figure = [s.y / unit for s in ordered], ordered[0].period, _style.new_figure(9, 6)
    rho, phase = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    colours = colormaps["viridis"](np.linspace(0, 0.85, _some(period.size).size))
    for axes, values in ((rho, [s.rho for s in ordered]), (phase, [s.phase for s in ordered])):
        for index, colour in zip(_some(period.size), colours, strict=True):
            for _, (i, j), line in _MODES:
                axes.plot(
                    y,
                    np.array(values)[:, index, i, j],
                    line,
                    marker=".",
                    markersize=4,
                    color=colour,
                )
    _finish(rho, phase)
    phase.set_xlabel(f"y ({name})")
    _legend(figure, colours, [f"{number(each)} s" for each in period[_some(period.size)]])
    return figure


@_style.styled
def profile_arrows(stations: Sequence[Station], *, parkinson: bool = False) -> Figure:
    """Induction arrows across strike. Real ones point away from conductors, unless `parkinson`."""
    ordered, unit, name = _along(stations)
    y, period = np.array([s.y / unit for s in ordered]), ordered[0].period
    rows = _some(period.size)
    tipper = np.array([s.tipper[rows, 1] for s in ordered]).T * (-1 if parkinson else 1)
    figure = _style.new_figure(9, 1.8 + 0.5 * rows.size)
    axes, longest = figure.add_subplot(), max(float(f"{np.nanmax(np.abs(tipper)):.1g}"), 0.01)
    at, row = np.meshgrid(y, np.arange(rows.size))
    scale = longest * float(np.clip(y.size, 12, 25))
    for part, shift, colour, label, x in (
        (tipper.real, -0.1, _style.DATA, "real", 0.62),
        (tipper.imag, 0.1, _style.FIT, "imaginary", 0.9),
    ):
        arrows = axes.quiver(
            at, row + shift, part, 0 * part, color=colour, scale=scale, width=0.003
        )
        axes.quiverkey(arrows, x, 1.025, longest, f"{label} {longest:g}", labelpos="W")
    axes.set_yticks(np.arange(rows.size), [number(each) for each in period[rows]])
    axes.set(xlabel=f"y ({name})", ylabel=_style.PERIOD, ylim=(rows.size - 0.5, -0.5))
    axes.margins(x=0.12)
    axes.set_title(f"Induction arrows ({'Parkinson' if parkinson else 'Wiese'})", loc="left")
    return figure
