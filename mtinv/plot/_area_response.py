"""A model's response over an area: maps in the model's frame, and the curves of some sites."""

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv._types import Floats
from mtinv.data import Survey
from mtinv.plot import _style
from mtinv.plot._plan import Plan
from mtinv.plot._transect import _lines, _some

_PERIODS = 3  # that get a row of maps
_SIDE = 2.6  # inches, of one map
_ELEMENTS = {"xy": (0, 1), "yx": (1, 0)}


@_style.styled
def maps(stations: Survey, outlines: Floats | None) -> Figure:
    """ρa and phase of both modes, for stations that have the same periods."""
    places = np.array([(station.x, station.y) for station in stations])
    period = stations[0].period
    chosen = np.unique((period.size * (np.arange(_PERIODS) + 0.5) / _PERIODS).astype(int))
    rows, columns = np.transpose(list(_ELEMENTS.values()))
    rho = np.array([station.rho[chosen][:, rows, columns] for station in stations])
    phase = np.array([station.phase[chosen][:, rows, columns] for station in stations])
    plan = Plan(places, outlines)
    figure, panels = plan.panels(chosen.size, 2 * len(_ELEMENTS), _SIDE)
    grid = np.reshape(np.array(panels), (chosen.size, 2, len(_ELEMENTS)))
    # The margins keep a uniform response from being drawn as its rounding errors.
    scales = (
        LogNorm(rho.min() / 1.05, rho.max() * 1.05),
        Normalize(phase.min() - 1, phase.max() + 1),
    )
    looks = (
        ("ρa", rho, _style.RESISTIVITY_COLOURS, _style.RHO_A),
        ("phase", phase, _style.PHASE_COLOURS, _style.PHASE),
    )
    for half, (name, values, colours, title) in enumerate(looks):
        for (row, column), axes in np.ndenumerate(grid[:, half]):
            look = {"norm": scales[half], "cmap": colours}
            dots = plan.dots(axes, places, values[:, row, column], _SIDE, **look)
            element = list(_ELEMENTS)[column]
            axes.set_title(f"{name} {element}, {number(period[chosen[row]])} s", fontsize=9)
        _style.colour_bar(dots, list(grid[:, half].flat), title)
    return figure


@_style.styled
def curves(stations: Survey) -> Figure:
    """ρa and phase against period, for a few stations from the least ρa to the greatest."""
    ordered = sorted(stations, key=lambda each: np.log(each.rho[:, [0, 1], [1, 0]]).mean())
    chosen = [ordered[index] for index in _some(len(ordered))]
    rho, phase = [each.rho for each in chosen], [each.phase for each in chosen]
    names = [_style.label(each.name, 20) for each in chosen]
    figure, lower = _lines(chosen[0].period, rho, phase, names, 8)
    _style.log_axis(lower, "x", _style.PERIOD)
    return figure
