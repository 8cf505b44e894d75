"""Data on their own: profiles, direct-current soundings, and the curves of a station."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv._types import Floats
from mtinv.data import Station
from mtinv.data.profile import UNITS, Profile, Schlumberger
from mtinv.plot import _style

_NAMES = {"sp": "self-potential", "magnetic": "total field", "rho": "apparent resistivity"}
_COLOURS = (_style.DATA, _style.BAND, _style.FIT, _style.SECOND, _style.THIRD)
_MARKS: dict[str, Any] = {"marker": "o", "markersize": 3, "elinewidth": 0.7}
_MOST_IN_LEGEND = 10


def axis_label(quantity: str) -> str:
    return f"{_NAMES.get(quantity, quantity.replace('_', '-'))}\n({UNITS[quantity]})"


def error_bars(values: Floats, relative_error: Floats) -> list[Floats]:
    """The lengths below and above values whose logarithms have this deviation."""
    spread = np.exp(np.minimum(np.nan_to_num(relative_error), 10))
    return [values * (1 - 1 / spread), values * (spread - 1)]


@_style.styled
def readings(profiles: Sequence[Profile], predicted: Sequence[Floats] | None = None) -> Figure:
    """Profiles against y, one panel a quantity. `predicted` holds a line for each."""
    quantities = list(dict.fromkeys(profile.quantity for profile in profiles))
    figure = _style.new_figure(9, 1.6 + 2.2 * len(quantities))
    panels = figure.subplots(len(quantities), sharex=True, squeeze=False)[:, 0]
    for axes, quantity in zip(panels, quantities, strict=True):
        own = [index for index, each in enumerate(profiles) if each.quantity == quantity]
        for index, colour in zip(own, cycle(_COLOURS)):
            each = profiles[index]
            error = each.error if np.isfinite(each.error).any() else None
            width = 0.6 if predicted is None else 0
            look = {"color": colour, "lw": width, "label": each.label, **_MARKS}
            axes.errorbar(each.y, each.value, error, **look)
            if predicted is not None:
                axes.plot(each.y, predicted[index], color=colour if own[1:] else _style.FIT)
        axes.set_ylabel(axis_label(quantity))
        axes.grid()
        if quantity == "rho":
            _style.log_axis(axes, "y", axis_label(quantity))
        if profiles[own[0]].frequency > 0 and len(own) <= _MOST_IN_LEGEND:
            axes.legend()
    azimuth = profiles[0].azimuth
    panels[-1].set_xlabel("y (m)" if np.isnan(azimuth) else f"y (m), toward {azimuth % 360:.0f}°")
    figure.suptitle(_style.label(profiles[0].name))
    return figure


@_style.styled
def sounding_curve(sounding: Schlumberger, *, ax: Axes | None = None) -> Figure:
    """ρa against AB/2, with each segment of one MN in a colour of its own."""
    figure, axes = _style.one_panel(ax, 6.5, 4.8)
    spacings = np.unique(sounding.mn2)
    segments = {f"MN/2 = {mn2:.4g} m": sounding.mn2 == mn2 for mn2 in spacings}
    if not 1 < spacings.size <= min(sounding.mn2.size / 2, _MOST_IN_LEGEND):
        segments = {"": np.ones(sounding.mn2.size, bool)}
    for (label, members), colour in zip(segments.items(), cycle(_COLOURS)):
        own = np.flatnonzero(members)[np.argsort(sounding.ab2[members])]
        rho = sounding.rho[own]
        errors = error_bars(rho, sounding.relative_error[own])
        axes.errorbar(sounding.ab2[own], rho, errors, color=colour, lw=0.8, label=label, **_MARKS)
    _style.log_axis(axes, "x", "AB/2 (m)")
    _style.log_axis(axes, "y", _style.RHO_A)
    axes.grid()
    if len(segments) > 1:
        axes.legend()
    axes.set_title(_style.label(sounding.name))
    return figure


@_style.styled
def station_curves(station: Station) -> Figure:
    """ρa and phase of the xy and yx curves, and the tipper if there is one."""
    has_tipper = bool(np.isfinite(station.tipper).any())
    figure = _style.new_figure(7, 7.5 if has_tipper else 6)
    heights = (3, 2, 1.6) if has_tipper else (3, 2)
    rho, phase, *rest = panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    period = station.period
    for mode, colour in (("xy", _style.BAND), ("yx", _style.FIT)):
        curve = station.sounding(mode)
        look = {"color": colour, "ls": "", "label": mode, **_MARKS}
        rho.errorbar(period, curve.rho, error_bars(curve.rho, 2 * curve.relative_error), **look)
        phase.errorbar(period, curve.phase, np.minimum(curve.phase_error, 90), **look)
    shown = station.rho[:, [0, 1], [1, 0]]
    if (shown > 0).any():
        limits = shown[shown > 0].min() / 3, shown[shown > 0].max() * 3
        _style.log_axis(rho, "y", _style.RHO_A, limits)
    rho.set_ylabel(_style.RHO_A)
    rho.legend()
    phase.set_ylabel(_style.PHASE)
    for axes in rest:
        colours = (_style.SECOND, _style.THIRD)
        for name, part, colour in zip("AB", station.tipper.T, colours, strict=True):
            axes.plot(period, part.real, "o", ms=3, color=colour, label=f"Re {name}")
            axes.plot(period, part.imag, "o", ms=3, mfc="none", color=colour, label=f"Im {name}")
        axes.set_ylabel("tipper")
        axes.legend(ncols=4)
    _style.log_axis(panels[-1], "x", _style.PERIOD, (period[0] / 1.5, period[-1] * 1.5))
    for axes in panels:
        axes.grid()
    figure.suptitle(_style.label(station.name))
    return figure
