"""Profiles stacked over their cross-section, and Schlumberger soundings."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv._types import Floats
from mtinv.data.profile import Profile, Schlumberger
from mtinv.earth import LayeredEarth
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.plot import _kinds, _style
from mtinv.plot._measured import axis_label, error_bars

_SEGMENT_COLOURS = (_style.BAND, _style.SECOND, _style.THIRD)
_LINE_COLOURS = (_style.FIT, *_SEGMENT_COLOURS)
_ENDLESS = 1e6  # metres; a wider magnet is one side of a contact


@_style.styled
def stacked_profiles(
    model: NearSurface,
    profiles: Sequence[Profile],
    predicted: Sequence[Floats] | None = None,
    draws: Sequence[NearSurface] = (),
) -> Figure:
    """One panel a quantity, over the model and the bodies of `draws`.

    With `predicted`, the profiles are drawn as data and those values as lines.
    """
    quantities = list(dict.fromkeys(profile.quantity for profile in profiles))
    figure = _style.new_figure(9, 3 + 1.6 * len(quantities))
    *panels, section = figure.subplots(
        len(quantities) + 1, sharex=True, height_ratios=[1] * len(quantities) + [1.5]
    )
    for index, profile in enumerate(profiles):
        axes = panels[quantities.index(profile.quantity)]
        earlier = [each.quantity for each in profiles[:index]].count(profile.quantity)
        colour = _LINE_COLOURS[earlier % len(_LINE_COLOURS)]
        is_vlf = profile.frequency > 0
        label = f"{profile.frequency / 1e3:g} kHz" if is_vlf else "model"
        line = profile.value if predicted is None else predicted[index]
        axes.plot(profile.y, line, color=colour, lw=1.2, label=label)
        if predicted is not None:
            axes.plot(
                profile.y, profile.value, ".", ms=3.5, color=colour if is_vlf else _style.DATA
            )
        axes.set_ylabel(axis_label(profile.quantity))
        axes.grid(True)
        if is_vlf:
            axes.legend(loc="upper left", ncols=4)
    bodies(section, model, np.concatenate([profile.y for profile in profiles]), draws)
    figure.suptitle(_style.label(model.title, 100))
    return figure


def bodies(axes: Axes, model: NearSurface, sites: Floats, draws: Sequence[NearSurface]) -> None:
    """The drawing of this kind: its bodies under the stretch of the sites."""
    for draw in draws:
        _cells(axes, draw, _style.BAND, 0.15)
    _cells(axes, model, "black", 1.0)
    # A magnet may reach far down and far aside, so the other bodies set the view if there are any.
    cells = [cell for cell in model.cells() if cell.form != "polygon"] or model.cells()
    _, y, depth = np.concatenate([np.zeros((0, 3)), *(cell.corners for cell in cells)]).T
    y = next((each for each in (sites, model.sites, y) if each is not None and each.size), [0.0])
    margin = 0.02 * np.ptp(y) or 1
    deepest = depth.max(initial=0) or np.ptp(y) / 10 or 1
    axes.axhline(0, color="black", lw=0.8)
    axes.set(xlim=(np.min(y) - margin, np.max(y) + margin), xlabel="y (m)")
    axes.set(ylim=(1.3 * deepest, -0.1 * deepest), ylabel="depth (m; not to the scale of y)")


def _cells(axes: Axes, model: NearSurface, colour: str, alpha: float) -> None:
    for cell in model.cells():
        _, y, depth = cell.corners.T
        if cell.form == "polygon":
            faint = 0.4 if np.ptp(y) > _ENDLESS else 1  # so that a contact hides no dyke
            axes.fill(y, depth, color=_style.THIRD, alpha=0.45 * alpha * faint, lw=0.5)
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
