"""Where each hypothesis of distortion fails, and how well the strike is fixed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mtinv.inverse.distortion.decomposition import Decomposition
from mtinv.plot import _grid, _style
from mtinv.workflows.distortion import Ladder

_STRIKES = np.arange(0, 181, 10)  # those of `Decomposition.scan`, which repeats
_REDUCED = "χ² per degree of freedom"
# In inches:
_SITE_WIDTH = 0.1  # the least that an upright name needs
_WIDTHS = 6.0, 20.0  # the least and most of a panel; beyond the most, only some sites are named
_PANEL_HEIGHT = 1.35
_SCAN_WIDTH = 2.4
_SCAN_GAP = 0.8


@_style.styled
def hypotheses(result: Ladder) -> Figure:
    """χ² per degree of freedom by site and period for each hypothesis; and χ² against strike."""
    period, names = result.array.period, result.array.names
    width = float(np.clip(_SITE_WIDTH * len(names), *_WIDTHS))
    margins = _grid.Margins(right=_SCAN_GAP + _SCAN_WIDTH + 0.2, bottom=_grid.FOR_NAMES)
    figure = _grid.panels((len(result.hypotheses), 1), (width, _PANEL_HEIGHT), margins)
    for axes, fit in zip(figure.axes, result.hypotheses, strict=True):
        cells = _misfits(axes, fit, period)
    step = int(np.ceil(_SITE_WIDTH * len(names) / _WIDTHS[1]))
    _style.name_sites(axes, range(0, len(names), step), names[::step])

    share = _SCAN_WIDTH / figure.get_figwidth()
    left = 1 - share - 0.2 / figure.get_figwidth()
    place = figure.add_axes((left, 0.36, share, 0.02))
    bar = figure.colorbar(cells, place, orientation="horizontal", label=_REDUCED, extend="both")
    _style.log_ticks(bar.ax.xaxis)
    if scanned := [fit for fit in result.hypotheses if fit.scan.size and fit.dof]:
        _against_strike(figure.add_axes((left, 0.55, share, 0.3)), scanned)
    return figure


def _misfits(axes: Axes, fit: Decomposition, period: Any) -> Any:
    """A cell for each site and period, and a bar beside the band over which it holds."""
    sites, columns = period.shape
    tested = fit.dof_by > 0
    ratio = np.maximum(fit.chi2_by[tested] / fit.dof_by[tested], 1e-3)
    width = 72 * axes.bbox.width / axes.figure.dpi / (sites + 1)  # points
    height = min(72 * _PANEL_HEIGHT / columns, 8)
    cell = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (0.9 * width, height)
    look: Any = {"marker": cell, "cmap": "inferno_r", "norm": LogNorm(0.5, 50), "linewidths": 0}
    site = np.nonzero(tested)[0]
    cells = axes.scatter(site, period[tested], cell.max() ** 2, ratio, antialiased=False, **look)
    axes.set(xlim=(-1, sites), xticks=[])
    _style.periods_down(axes, period, 1.5, most=5)
    p_value = fit.p_value if fit.p_overall is None else fit.p_overall
    outcome = f"{'rejected' if fit.rejected else 'allowed'}, p = {p_value:.2g}"
    if fit.holds_over:
        bar: Any = {"color": _style.SECOND, "lw": 5, "solid_capstyle": "butt", "clip_on": False}
        axes.plot([sites, sites], fit.holds_over, **bar)
        outcome += "; it holds beside the green bar" * fit.rejected
    _grid.title(axes, f"{fit.name}: {outcome if fit.dof else 'not tested'}", loc="left")
    return cells


def _against_strike(axes: Axes, fits: list[Decomposition]) -> None:
    for fit in fits:
        axes.plot(_STRIKES, np.resize(fit.scan, _STRIKES.size) / fit.dof, ".-", label=fit.name)
    axes.set(xlabel="strike (°)", ylabel=_REDUCED, xticks=np.arange(0, 181, 45), ylim=(0, None))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=7)
