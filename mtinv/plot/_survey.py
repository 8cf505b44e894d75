"""Many stations at once: on a map, and side by side along their profile."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from mtinv._types import Floats
from mtinv.data import Station, geometry
from mtinv.errors import InputError
from mtinv.plot import _style
from mtinv.plot._model import sensed_depths
from mtinv.workflows.sounding import SoundingFit, SurveyFit

_MOST_NAMES = 30
_LONGEST_NAME = 12  # letters, as `_style.name_sites` cuts them
_LETTER = 0.0105  # of the height of the pseudosections: the room for a letter of an upright name
_ARRAY = 0.1  # the spread across a line over that along it, from which the stations are no profile


@_style.styled
def station_map(
    stations: Sequence[Station], rms: Sequence[float] | None = None, *, ax: Axes | None = None
) -> Figure:
    """Where the stations stand, coloured by their misfit if that is given."""
    north, east = geometry.positions(stations).T / 1e3
    placed = np.isfinite(north)
    if not placed.any():
        raise InputError("no station has a position")
    figure, axes = _style.one_panel(ax, 8, 6.4)
    colour: dict[str, Any] = {"color": _style.BAND}
    if rms is not None:
        colour = {"c": rms, "cmap": "viridis", "vmin": 0, "vmax": max(2, np.percentile(rms, 95))}
    size = 40 if placed.sum() < 300 else 10
    dots = axes.scatter(east, north, size, edgecolors="k", linewidths=0.4, **colour)
    if rms is not None:
        _style.colour_bar(dots, axes, "RMS misfit", extend="max", shrink=0.7)
    if placed.sum() <= _MOST_NAMES:
        for index in np.flatnonzero(placed).tolist():
            axes.annotate(
                _style.label(stations[index].name, 16), (east[index], north[index]), (2, 5),
                textcoords="offset points", fontsize=7, rotation=55,
            )  # fmt: skip
    title = f"{placed.sum()} stations"
    first = stations[int(placed.argmax())]
    if np.isfinite(first.latitude):
        title += f"; {_style.label(first.name, 16)} is at latitude {first.latitude:.4f}°"
        title += f", longitude {first.longitude:.4f}°"
    axes.set(xlabel="east (km)", ylabel="north (km)", title=title)
    axes.set_aspect("equal", "datalim")
    axes.margins(0.1)
    axes.grid()
    return figure


@_style.styled
def pseudosections(stations: Sequence[Station]) -> Figure:
    """ρa and phase of the xy and yx curves, against period and distance along the profile."""
    figure, columns = _style.new_figure(11, 7, constrained=False), _Columns(stations)
    names = _LETTER * min(_LONGEST_NAME, max(len(station.name) for station in stations))
    margins = {"left": 0.07, "right": 0.91, "bottom": 0.07, "top": 0.9 - names}
    margins |= {"wspace": 0.04, "hspace": 0.06}
    grid = figure.subplots(2, 2, sharex=True, sharey=True, gridspec_kw=margins)
    edges = [_log_edges(station.period) for station in stations]
    rho, phase = [s.rho for s in stations], [s.phase for s in stations]
    scale = _log_scale(np.concatenate([values[:, [0, 1], [1, 0]].ravel() for values in rho]))
    rows = (
        (rho, scale, _style.RESISTIVITY_COLOURS, _style.RHO_A),
        (phase, Normalize(0, 90), _style.PHASE_COLOURS, _style.PHASE),
    )
    for pair, (values, norm, colours, name) in zip(grid, rows, strict=True):
        for axes, (i, j) in zip(pair, ((0, 1), (1, 0)), strict=True):
            cells = columns.paint(axes, edges, [v[:, i, j] for v in values], norm, colours)
        box = pair[1].get_position()
        bar = figure.add_axes((box.x1 + 0.012, box.y0, 0.013, box.height))
        _style.colour_bar(cells, None, name, cax=bar, extend="both")
        pair[0].set_ylabel(_style.PERIOD)
    for top, bottom, mode in zip(*grid, ("xy", "yx"), strict=True):
        columns.name(top)
        top.set_title(mode, y=1 + (0.02 + names) / top.get_position().height)
        bottom.set_xlabel(columns.title)
    figure.suptitle(columns.caveat, fontsize=9)
    return figure


@_style.styled
def stitched_section(fits: Sequence[SoundingFit], *, ax: Axes | None = None) -> Figure:
    """The stations' 1-D models side by side, each down to the depth that its data sense."""
    columns = _Columns(SurveyFit(tuple(fits)).stations)
    figure, axes = _style.one_panel(ax, 11, 5.5)
    sensed = [sensed_depths(fit) for fit in fits]
    top = float(np.median([depth.min() for depth in sensed])) / 3
    edges = [
        np.clip(np.r_[fit.model.depth, np.inf], top, max(top, 1.5 * depth.max())) / 1e3
        for fit, depth in zip(fits, sensed, strict=True)
    ]
    seen = [
        fit.model.resistivity_at(1e3 * np.geomspace(ends[0], ends[-1], 30))
        for fit, ends in zip(fits, edges, strict=True)
    ]
    # A resistor far above every ρa is not resolved, and must not take up the colour scale.
    ceiling = 10 * np.percentile(np.concatenate([fit.sounding.rho for fit in fits]), 99)
    values = [fit.resistivity for fit in fits]
    scale = _log_scale(np.minimum(np.concatenate(seen), ceiling))
    cells = columns.paint(axes, edges, values, scale, _style.RESISTIVITY_COLOURS)
    _style.colour_bar(cells, axes, _style.RESISTIVITY, extend="both")
    columns.name(axes)
    axes.set(xlabel=columns.title, ylabel="depth (km)")
    axes.set_title(f"1-D models side by side. {columns.caveat}", fontsize=9)
    return figure


class _Columns:
    """One column a station, as wide as the gap to its neighbours allows."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._stations = stations
        self.at, self.title = np.arange(1.0, len(stations) + 1), "station, in order"
        self.caveat = "The stations lack distinct positions."
        north_east = geometry.positions(stations)
        placed = np.isfinite(north_east[:, 0])
        if placed.sum() > max(1, len(stations) / 2) and np.ptp(north_east[placed], axis=0).any():
            line = geometry.line(north_east)
            self.at = line.distance / 1e3
            self.title = f"distance towards N{line.azimuth:.0f}°E (km)"
            lost = (~placed).sum()
            self.caveat = f"{lost} without a position are left out. " if lost else ""
            if np.nanstd(line.offset) > _ARRAY * np.nanstd(line.distance):
                km = np.nanmax(np.abs(line.offset)) / 1e3
                self.caveat += f"The stations are an array, projected from up to {km:.3g} km aside."
        if all(station.x == 0 and np.isfinite(station.y) for station in stations):
            y = np.array([station.y for station in stations])
            unit, name = _style.length_unit(np.ptp(y))
            self.at, self.title, self.caveat = y / unit, f"y ({name})", ""
        spots = np.unique(self.at[np.isfinite(self.at)])
        gaps = np.diff(spots) if spots.size > 1 else np.ones(1)
        half = np.minimum(np.r_[np.median(gaps), gaps, np.median(gaps)], 4 * gaps.mean()) / 2
        self._sides: dict[int, Floats] = {}
        for spot, before, after in zip(spots, half, half[1:], strict=False):
            sharing = np.flatnonzero(self.at == spot)
            cuts = np.linspace(spot - before, spot + after, sharing.size + 1)
            self._sides |= {int(index): cuts[n : n + 2] for n, index in enumerate(sharing)}

    def paint(
        self, axes: Axes, edges: list[Floats], values: list[Floats], norm: Normalize, colours: str
    ) -> QuadMesh:
        """Fill each column between its vertical `edges`, on a logarithmic axis that runs down."""
        # All the columns are one strip of cells, with a blank cell from each to the next.
        corners = np.concatenate([
            np.dstack(np.broadcast_arrays(sides, edges[index][:, None]))
            for index, sides in self._sides.items()
        ])  # fmt: skip
        strip = np.concatenate([np.append(values[index], np.nan) for index in self._sides])[:-1]
        cells = QuadMesh(corners, antialiased=False, norm=norm, cmap=colours, rasterized=True)
        cells.set(array=np.ma.masked_invalid(strip), edgecolor="none")
        axes.add_collection(cells, autolim=False)
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        axes.set(yscale="log", xlim=(low[0], high[0]), ylim=(high[1], low[1]))
        _style.log_ticks(axes.yaxis)
        return cells

    def name(self, axes: Axes) -> None:
        """Write the stations' names above their columns, as far as there is room."""
        room, chosen = np.ptp(axes.get_xlim()) / (1.3 * _MOST_NAMES), {}
        last = -np.inf
        for index, sides in self._sides.items():
            if sides.mean() - last >= room:
                last = chosen[index] = sides.mean()
        names = [self._stations[index].name for index in chosen]
        _style.name_sites(axes.secondary_xaxis("top"), chosen.values(), names)


def _log_edges(period: Floats) -> Floats:
    logs = np.log(period)
    half = np.diff(logs) / 2 if period.size > 1 else np.array([0.2])
    inner = logs[:-1] + half[: period.size - 1]
    return np.exp([logs[0] - half[0], *inner, logs[-1] + half[-1]])


def _log_scale(values: Floats) -> LogNorm:
    known = values[values > 0]
    low, high = np.percentile(known, (3, 97)) if known.size else (1.0, 1e3)
    return LogNorm(low / 1.2, high * 1.2)
