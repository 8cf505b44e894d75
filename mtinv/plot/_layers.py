"""Layered earths beside their sounding curves."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mtinv import units
from mtinv.earth import LayeredEarth
from mtinv.errors import InputError
from mtinv.forward.response import simulate
from mtinv.plot import _kinds, _style

_COLOURS = (_style.FIT, _style.BAND, _style.SECOND, _style.THIRD)


@_style.styled
def layered_curves(
    models: Sequence[LayeredEarth], *, c_response: tuple[complex, float] | None = None
) -> Figure:
    """ρa and phase of each model at its own periods, beside its layers.

    `c_response` is a geomagnetic C in metres and its period, which is marked on both curves.
    """
    if not models:
        raise InputError("models is empty, so there is nothing to draw")
    figure = _style.new_figure(9, 5.5)
    panels = figure.subplot_mosaic("rm;pm", width_ratios=(3, 2), height_ratios=(3, 2))
    rho, phase, layers = panels["r"], panels["p"], panels["m"]
    ranges = [_kinds.depth_range(model.thickness) for model in models]
    depths = np.array([np.min(ranges), np.max(ranges)])
    for model, colour in zip(models, cycle(_COLOURS)):
        station = simulate(model)[0]
        label = _style.label(model.title)
        rho.plot(station.period, station.rho[:, 0, 1], ".-", color=colour, label=label)
        phase.plot(station.period, station.phase[:, 0, 1], ".-", color=colour)
        _kinds.steps(layers, model.resistivity, model.thickness, depths, color=colour)
    if c_response:
        z, period = units.from_c_response(*c_response), c_response[1]
        mark: dict[str, Any] = {"marker": "*", "ms": 11, "ls": "", "color": _style.DATA}
        rho.plot(period, units.apparent_resistivity(z, period), label="C-response", **mark)
        phase.plot(period, units.phase(z), **mark)
    low, high = rho.dataLim.intervaly
    _style.log_axis(rho, "y", _style.RHO_A, (low / 1.5, high * 1.5))
    _style.log_axis(rho, "x", "")
    _style.log_axis(phase, "x", _style.PERIOD)
    phase.set(ylabel=_style.PHASE, ylim=(0, 90), yticks=range(0, 91, 15))
    rho.grid()
    phase.grid()
    _kinds.finish_layers(layers, depths)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
