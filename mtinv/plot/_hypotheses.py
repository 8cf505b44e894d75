"""Where each hypothesis of distortion fails, and how well the strike is fixed."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mtinv.plot import _style
from mtinv.workflows.distortion import Ladder

_STRIKES = np.arange(0, 181, 10)  # those of `Decomposition.scan`, which repeats
_REDUCED = "χ² per degree of freedom"


@_style.styled
def hypotheses(result: Ladder) -> Figure:
    """χ² per degree of freedom by site and period for each hypothesis; and χ² against strike."""
    figure, period = _style.new_figure(11, 7.5), result.array.period
    grid = figure.subplots(2, 3).ravel()
    scan = grid[-1]
    site = np.broadcast_to(np.arange(1, len(period) + 1)[:, None], period.shape)
    size = np.clip(170 / max(period.shape), 1.8, 10) ** 2
    for axes, fit in zip(grid, result.hypotheses, strict=False):
        tested = fit.dof_by > 0
        ratio = np.maximum(fit.chi2_by[tested] / fit.dof_by[tested], 1e-3)
        look = {"marker": "s", "cmap": "inferno_r", "norm": LogNorm(0.5, 50), "linewidths": 0}
        dots = axes.scatter(site[tested], period[tested], size, ratio, **look)
        outcome = f"p = {fit.p_value:.2g}" if fit.dof else "not tested"
        axes.set(xlim=(0, len(period) + 1), xlabel="site, in order", title=f"{fit.name}: {outcome}")
        _style.periods_down(axes, period, 1.5)
        if fit.scan.size and fit.dof:
            scan.plot(_STRIKES, np.resize(fit.scan, _STRIKES.size) / fit.dof, ".-", label=fit.name)
    grid[-2].set_visible(len(result.hypotheses) == 5)
    _style.colour_bar(dots, list(grid), _REDUCED, extend="both", shrink=0.6, pad=0.01)
    scan.set(xlabel="strike (°)", ylabel=_REDUCED, xticks=np.arange(0, 181, 45), ylim=(0, None))
    scan.set_visible(bool(scan.lines))
    if scan.lines:
        scan.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=7)
    return figure
