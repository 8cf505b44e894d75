"""All four elements of the impedance, with a fit to them."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from mtinv import units
from mtinv._types import Complexes
from mtinv.data.array import Array
from mtinv.plot import _style

_ELEMENTS = ("xx", "xy", "yx", "yy")
_MOST_SITES = 6  # whose curves can still be told apart


@_style.styled
def tensor_fit(array: Array, predicted: Complexes) -> Figure:
    """ρa, phase and residuals of each element, for the sites that fit worst.

    Args:
        predicted: for each of the array's `fitted` elements.
    """
    model = array.in_place(predicted)
    residuals = (array.elements - model) * (1 / array.element_errors)
    misfit = np.nansum(np.abs(residuals) ** 2, axis=(1, 2))
    shown = np.sort(np.argsort(-misfit)[:_MOST_SITES])
    figure = _style.new_figure(11.5, 6.4)
    panels = figure.subplots(3, 4, sharex=True, sharey="row", height_ratios=(3, 2, 1.2))
    for element, (rho, phase, residual) in enumerate(panels.T):
        sign = -1 if _ELEMENTS[element] == "yx" else 1
        for number, site in enumerate(shown):
            period, colour = array.period[site], colormaps["tab10"](number)
            for z, style in ((array.elements, "."), (model, "-")):
                values = sign * z[site, :, element]
                label = _style.label(array.names[site], 20) if style == "." else None
                size = units.apparent_resistivity(values, period)
                rho.plot(period, np.where(size > 0, size, np.nan), style, color=colour, label=label)
                phase.plot(period, units.phase(values), style, color=colour)
            gap = residuals[site, :, element]
            residual.plot(period, gap.real, ".", period, gap.imag, "+", color=colour, markersize=4)
        rho.set(title=f"Z{_ELEMENTS[element]}", xscale="log", yscale="log")
        residual.axhspan(-2, 2, color="#eeeeee", zorder=0)
        residual.set_xlabel(_style.PERIOD)
    for axes, label in zip(panels[:, 0], (_style.RHO_A, _style.PHASE, "residual (σ)"), strict=True):
        axes.set_ylabel(label)
    for axes in panels.flat:
        axes.grid(True)
    # A diagonal that is nearly 0 would take up most of the axis.
    off_diagonal = units.apparent_resistivity(
        array.elements[shown, :, 1:3], array.period[shown, :, None]
    )
    if np.isfinite(off_diagonal).any():
        panels[0, 0].set_ylim(np.nanmin(off_diagonal) / 1e4, np.nanmax(off_diagonal) * 3)
    _style.log_ticks(panels[0, 0].yaxis)
    _style.log_ticks(panels[-1, 0].xaxis, 5)
    panels[0, 1].legend(loc="lower left")
    return figure
