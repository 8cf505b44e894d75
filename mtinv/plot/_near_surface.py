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
from mtinv.plot import _style
from mtinv.plot._measured import axis_label, error_bars

_SEGMENT_COLOURS = (_style.BAND, _style.SECOND, _style.THIRD)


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
        colour = (_style.FIT, _style.BAND, _style.SECOND, _style.THIRD)[
            len(axes.get_legend_handles_labels()[1]) % 4
        ]
        label = f"{profile.frequency / 1e3:g} kHz" if profile.frequency > 0 else "model"
        axes.plot(
            profile.y,
            profile.value if predicted is None else predicted[index],
            color=colour,
            lw=1.2,
            label=label,
        )
        if predicted is not None:
            axes.plot(
                profile.y,
                profile.value,
                ".",
                markersize=3.5,
                color=colour if profile.frequency > 0 else _style.DATA,
            )
        axes.set_ylabel(axis_label(profile.quantity))
        axes.grid(True)
        if profile.frequency > 0:
            axes.legend(loc="upper left", ncols=4)
    for draw in draws:
        _bodies(section, draw, _style.BAND, 0.15)
    deepest = _bodies(section, model, "black", 1.0)
    y = np.concatenate([profile.y for profile in profiles])
    margin, deepest = 0.02 * np.ptp(y) or 1, deepest or np.ptp(y) / 10 or 1
    section.axhline(0, color="black", lw=0.8)
    section.set(
        xlim=(y.min() - margin, y.max() + margin),
        ylim=(1.3 * deepest, -0.1 * deepest),
        xlabel="y (m)",
        ylabel="depth (m; not to the scale of y)",
    )
    figure.suptitle(_style.label(model.title, 100))
    return figure


def _bodies(axes: Axes, model: NearSurface, colour: str, alpha: float) -> float:
    """Draw them, and return the greatest depth of any that is not a magnet."""
    traces = [np.asarray(conductor.points) for conductor in model.conductors]
    for source in model.sources:
        ends = (
            source.y
            + 1j * source.depth
            + np.array([0, source.length]) * np.exp(1j * np.radians(source.dip))
        )
        traces.append(np.column_stack([ends.real, ends.imag]))
    traces += [np.array([[line.y, line.depth]]) for line in model.currents]
    for trace in traces:
        axes.plot(
            *trace.T,
            color=colour,
            alpha=alpha,
            lw=0.8 + alpha,
            marker="" if np.ptp(trace, axis=0).any() else "o",
        )
    for magnet in model.magnets:
        axes.fill(
            *magnet.polygon.T,
            color=_style.THIRD,
            alpha=0.45 * alpha * (1 if np.ptp(magnet.polygon) < 1e6 else 0.4),
            lw=0.5,
        )
    return float(
        max(
            (trace[:, 1].max() for trace in traces or [m.polygon for m in model.magnets]), default=0
        )
    )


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
    for mn2 in (
        np.unique(sounding.mn2) if np.unique(sounding.mn2).size < sounding.mn2.size / 2 else [None]
    ):
        own = np.argsort(sounding.ab2) if mn2 is None else np.flatnonzero(sounding.mn2 == mn2)
        curve.plot(sounding.ab2[own], predicted[own], color=_style.FIT)
    ends = sounding.ab2.min() / 10, 1.5 * sounding.ab2.max()
    for each, look in (*((draw, (_style.BAND, 0.15)) for draw in draws), (model, (_style.FIT, 1))):
        edges = np.clip(np.r_[each.depth, np.inf], *ends)
        layers.plot(
            np.repeat(each.resistivity, 2), np.repeat(edges, 2)[1:-1], color=look[0], alpha=look[1]
        )
    curve.set(xscale="log", yscale="log", xlabel="AB/2 (m)", ylabel=_style.RHO_A)
    layers.set(
        xscale="log", yscale="log", ylim=ends[::-1], xlabel=_style.RESISTIVITY, ylabel="depth (m)"
    )
    for axes in (curve, layers):
        axes.grid()
        _style.log_ticks(axes.xaxis, 7)
        _style.log_ticks(axes.yaxis)
    figure.suptitle(_style.label(sounding.name))
    return figure
