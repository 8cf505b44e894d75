"""The fit of a 3-D model to stations over an area."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mtinv import units
from mtinv._text import number
from mtinv._types import Complexes, Floats
from mtinv.data.array import Array
from mtinv.earth import Model
from mtinv.earth._outlines import joined
from mtinv.plot import _style
from mtinv.plot._plan import Plan

_PARTS = {"Z": slice(0, 4), "tipper": slice(4, 6)}  # of `Array.elements`
_MOST_BANDS = 3
_SIDE = 3.0  # inches, of a map
_POOR = 3.0  # the RMS at the end of the colours, unless some are worse
_MOST_SITES = 6  # whose curves fit on a page
_OF_Z = {"xx": _style.THIRD, "xy": _style.FIT, "yx": _style.BAND, "yy": _style.SECOND}
_SIGNS = 1, 1, -1, 1  # The phase of yx is that of −Zyx.
_OF_TIPPER = {"Re A": _style.FIT, "Im A": _style.THIRD, "Re B": _style.BAND, "Im B": _style.SECOND}
_DIAGONAL = 1e-3  # of the least off-diagonal ρa: smaller diagonals are mostly noise, and cut off


@_style.styled
def misfit_maps(
    array: Array, predicted: Complexes, model: Model, draws: Sequence[Model] = ()
) -> Figure:
    """The RMS of each site, for Z and for the tipper in bands of periods, over the bodies.

    Args:
        predicted: for each of the array's `fitted` elements.
    """
    period = np.unique(array.period[np.isfinite(array.period)])
    bands = np.array_split(period, min(period.size, _MOST_BANDS))
    misfits = {}
    for name, part in _PARTS.items():
        if array.fitted[..., part].any():
            for band in bands:
                chosen = np.zeros_like(array.fitted)
                chosen[np.isin(array.period, band), part] = True
                span = " to ".join(map(number, np.unique(band[[0, -1]])))
                misfits[f"{name}, {span} s"] = array.rms_by_site(predicted, chosen)
    plan = Plan(array.positions, joined(model.outlines()))
    figure, panels = plan.panels(len(misfits) // len(bands), len(bands), _SIDE)
    worst = max(_POOR, np.nanmax(list(misfits.values())))
    norm = LogNorm(1 / worst, worst)
    others = joined(outline for draw in draws for outline in draw.outlines())
    for axes, (title, rms) in zip(panels, misfits.items(), strict=True):
        plan.plot(axes, others, color=_style.BAND, alpha=0.3, lw=0.5)
        shown = np.maximum(rms, 1 / worst)  # A logarithm would drop a perfect fit.
        dots = plan.dots(axes, array.positions, shown, _SIDE, cmap="RdBu_r", norm=norm)
        axes.set_title(title)
    _style.colour_bar(dots, panels, "RMS", shrink=0.8)
    return figure


@_style.styled
def site_curves(array: Array, predicted: Complexes) -> Figure:
    """Data (dots) and prediction (lines), for sites from the worst fit to the best."""
    rms = array.rms_by_site(predicted)
    order = np.argsort(-rms)[: np.isfinite(rms).sum()]
    ranks = np.linspace(0, order.size - 1, min(order.size, _MOST_SITES)).round().astype(int)
    model = array.in_place(predicted)
    rows = 3 if array.fitted[..., _PARTS["tipper"]].any() else 2
    figure = _style.new_figure(1.2 + max(1.8 * ranks.size, 3), 0.8 + 2 * rows)
    panels = figure.subplots(rows, ranks.size, sharex=True, sharey="row", squeeze=False)
    for column, site in zip(panels.T, order[ranks], strict=True):
        values = array.period[site], array.elements[site], array.element_errors[site], model[site]
        _impedances(column[0], column[1], *values)
        for axes in column[2:]:
            _tipper(axes, *values)
        x, y = array.positions[site]
        name = _style.label(array.names[site], 12)
        column[0].set_title(f"{name}, RMS {rms[site]:.2f}\nx {x:z.0f}, y {y:z.0f} m", fontsize=9)
        _style.log_axis(column[-1], "x", _style.PERIOD, most=4)
    rho = units.apparent_resistivity(array.elements[..., 1:3], array.period[..., None])
    limits = (_DIAGONAL * np.nanmin(rho), 3 * np.nanmax(rho)) if np.isfinite(rho).any() else None
    _style.log_axis(panels[0, 0], "y", _style.RHO_A, limits)
    for axes, label in zip(panels[1:, 0], (_style.PHASE, "tipper"), strict=False):
        axes.set_ylabel(label)
    for axes in panels.flat:
        axes.grid(True)
    for axes in panels[::2, -1]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    return figure


def _impedances(
    rho: Axes, phase: Axes, period: Floats, data: Complexes, error: Floats, model: Complexes
) -> None:
    """Of one site. The last three are its elements, of shape (periods, 6)."""
    for element, (name, colour) in enumerate(_OF_Z.items()):
        z = _SIGNS[element] * np.array([data[:, element], model[:, element]])
        size = units.apparent_resistivity(z, period)
        if name in ("xx", "yy"):  # Their errors are often larger than they are.
            _pair(rho, period, size, None, colour, name)
            continue
        relative = error[:, element] / np.abs(z[0])
        _pair(rho, period, size, 2 * relative * size[0], colour, name)
        _pair(phase, period, units.phase(z), np.degrees(relative), colour, name)


def _tipper(axes: Axes, period: Floats, data: Complexes, error: Floats, model: Complexes) -> None:
    own = _PARTS["tipper"]
    parts = np.array([data[:, own], model[:, own]]).view(float)
    for index, (name, colour) in enumerate(_OF_TIPPER.items()):
        _pair(axes, period, parts[..., index], error[:, own][:, index // 2], colour, name)


def _pair(
    axes: Axes, period: Floats, values: Floats, error: Floats | None, colour: str, name: str
) -> None:
    """`values` are the data and then the prediction."""
    known = np.isfinite(values[1])
    axes.errorbar(period, values[0], error, fmt="o", ms=2.5, lw=0.6, color=colour)
    style = "-" if known.sum() > 1 else "_"
    axes.plot(period[known], values[1][known], style, lw=1.1, color=colour, label=name)
