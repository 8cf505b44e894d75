"""Profiles stacked over their cross-section, and Schlumberger soundings."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from mtinv._types import Floats
from mtinv.data.profile import Profile, Schlumberger
from mtinv.earth import LayeredEarth, Model
from mtinv.earth.kinds import kind_of, loaded
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface import _ground
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.plot import _kinds, _style
from mtinv.plot._measured import axis_label, error_bars

_SEGMENT_COLOURS = (_style.BAND, _style.SECOND, _style.THIRD)
_LINE_COLOURS = (_style.FIT, *_SEGMENT_COLOURS)
_BROAD = 40  # metres; a wider magnet is a unit of rock rather than a dyke
_PIXELS = 500


@_style.styled
def stacked_profiles(
    model: Model,
    profiles: Sequence[Profile],
    predicted: Sequence[Floats] | None = None,
    draws: Sequence[Model] = (),
    *,
    measured: Sequence[Profile] = (),
) -> Figure:
    """One panel a quantity, over the model and the bodies of `draws`.

    With `predicted`, the profiles are drawn as data and those values as lines. Each of `measured`
    is drawn with its errors over the profile of the same quantity and frequency.
    """
    quantities = list(dict.fromkeys(profile.quantity for profile in profiles))
    figure = _style.new_figure(9, 3 + 1.6 * len(quantities))
    heights = [1] * len(quantities) + [1.5]
    *panels, section = figure.subplots(len(heights), height_ratios=heights)
    for index, profile in enumerate(profiles):
        axes = panels[quantities.index(profile.quantity)]
        earlier = [each.quantity for each in profiles[:index]].count(profile.quantity)
        colour = _LINE_COLOURS[earlier % len(_LINE_COLOURS)]
        is_vlf = profile.frequency > 0
        label = f"{profile.frequency / 1e3:g} kHz" if is_vlf else "model"
        line = profile.value if predicted is None else predicted[index]
        axes.plot(profile.y, line, color=colour, lw=1.2, label=label)
        marks = colour if is_vlf else _style.DATA
        if predicted is not None:
            axes.plot(profile.y, profile.value, ".", ms=3.5, color=marks)
        for each in measured:
            if each.title == profile.title:
                axes.errorbar(each.y, each.value, each.error, fmt="o", ms=4, lw=0.8, color=marks)
        axes.set_ylabel(axis_label(profile.quantity))
        axes.grid(True)
        if is_vlf:
            axes.legend(loc="upper left", ncols=4)
    sites = np.concatenate([profile.y for profile in profiles])
    loaded(kind_of(model).drawing)(section, model, sites, draws)
    section.set_title("")
    _in_metres(panels, section)
    figure.suptitle(_style.label(model.title, 100))
    return figure


def _in_metres(panels: Sequence[Axes], section: Axes) -> None:
    """Give the panels the section's stretch of y, also where that is drawn in km."""
    unit = 1e3 if "km" in section.get_xlabel() else 1
    for axes in panels:
        axes.set_xlim(*unit * np.array(section.get_xlim()))
        axes.tick_params(labelbottom=False)


def bodies(axes: Axes, model: NearSurface, sites: Floats, draws: Sequence[NearSurface]) -> None:
    """The drawing of this kind: its bodies under the stretch of the sites."""
    # Magnets and blocks may reach far down and aside, so the others set the view if there are any.
    cells = [cell for cell in model.cells() if cell.form != "polygon"] or model.cells()
    _, y, depth = np.concatenate([np.zeros((0, 3)), *(cell.corners for cell in cells)]).T
    y = next((each for each in (sites, model.sites, y) if each is not None and each.size), [0.0])
    margin = 0.02 * np.ptp(y) or 1
    deepest = min(depth.max(initial=0), np.ptp(y) or np.inf) or np.ptp(y) / 10 or 1
    axes.axhline(0, color="black", lw=0.8)
    axes.set(xlim=(np.min(y) - margin, np.max(y) + margin), xlabel="y (m)")
    axes.set(ylim=(1.3 * deepest, -0.1 * deepest), ylabel="depth (m; not to the scale of y)")
    if model.bodies:
        _host(axes, model)
    for draw in draws:
        _cells(axes, draw, _style.BAND, 0.15)
    _cells(axes, model, "black", 1.0)


def _host(axes: Axes, model: NearSurface) -> None:
    """Its resistivity in greys, which leave the colours to the magnets and the draws."""
    y = np.linspace(*axes.get_xlim(), _PIXELS)
    depth = np.linspace(0, axes.get_ylim()[0], _PIXELS)
    rho = _ground.host(model).resistivity_at(y, depth[:, None])
    greys = LinearSegmentedColormap.from_list("host", ["0.55", "0.97"])
    norm = LogNorm(rho.min() / 1.5, rho.max() * 1.5)
    image = axes.pcolormesh(y, depth, rho, cmap=greys, norm=norm, rasterized=True, zorder=0)
    _style.colour_bar(image, axes, _style.RESISTIVITY)


def _cells(axes: Axes, model: NearSurface, colour: str, alpha: float) -> None:
    for cell in model.cells():
        _, y, depth = cell.corners.T
        if "resistivity" in cell.values:
            axes.fill(y, depth, facecolor="none", edgecolor=colour, alpha=alpha, lw=0.5, ls="--")
        elif cell.form == "polygon":
            faint = 0.4 if np.ptp(y) > _BROAD else 1  # so that a contact hides no dyke
            axes.fill(y, depth, color=_style.THIRD, alpha=0.7 * alpha * faint, lw=0.5)
        else:
            marker = "o" if cell.form == "point" else ""
            axes.plot(y, depth, color=colour, alpha=alpha, lw=0.8 + alpha, marker=marker)


@_style.styled
def schlumberger(
    sounding: Schlumberger,
    model: LayeredEarth,
    draws: Sequence[LayeredEarth] = (),
    shifts: Mapping[float, float] | None = None,
) -> Figure:
    """A sounding with its fit, beside the model and `draws` from its posterior.

    `shifts` gives the factor by which the segment of each MN/2 reads too high.
    """
    figure = _style.new_figure(9, 4.8)
    curve, layers = figure.subplots(1, 2, width_ratios=(1.4, 1))
    rho = sounding.rho.copy()
    for (shifted, factor), colour in zip((shifts or {}).items(), cycle(_SEGMENT_COLOURS)):
        own = np.flatnonzero(sounding.mn2 == shifted)
        label = f"MN/2 = {shifted:.4g} m as read, shifted by {factor:.2f}"
        curve.plot(sounding.ab2[own], rho[own], "o", mfc="none", ms=5, color=colour, label=label)
        rho[own] /= factor
    errors = error_bars(rho, sounding.relative_error)
    marks: dict[str, Any] = {"fmt": "o", "markersize": 3, "elinewidth": 0.7, "color": _style.DATA}
    curve.errorbar(sounding.ab2, rho, errors, label="data, less the shifts", **marks)
    if shifts:
        curve.legend()
    predicted = apparent_resistivity(model.resistivity, model.thickness, sounding.ab2, sounding.mn2)
    segments = np.unique(sounding.mn2)
    parts = [np.flatnonzero(sounding.mn2 == mn2) for mn2 in segments]
    # Where MN changes at most readings, as in a Wenner sounding, there is one curve.
    for own in parts if segments.size < sounding.size / 2 else [np.argsort(sounding.ab2)]:
        curve.plot(sounding.ab2[own], predicted[own], color=_style.FIT)
    curve.set(xscale="log", yscale="log", xlabel="AB/2 (m)", ylabel=_style.RHO_A)
    curve.grid()
    _style.log_ticks(curve.xaxis, 7)
    _style.log_ticks(curve.yaxis)
    sensed = np.array([sounding.ab2.min() / 10, 1.5 * sounding.ab2.max()])
    _kinds.layers(layers, model, np.empty(0), draws, sensed)
    figure.suptitle(_style.label(sounding.name))
    return figure
