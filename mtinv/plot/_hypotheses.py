"""Where each hypothesis of distortion fails, and how well the strike is fixed."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mtinv.plot import _style
from mtinv.workflows.distortion import Ladder


@_style.styled
def hypotheses(result: Ladder) -> Figure:
    """χ² per degree of freedom by site and period for each hypothesis; and χ² against strike."""
    figure, period = _style.new_figure(11, 7.5), result.array.period
    grid = figure.subplots(2, 3).ravel()
    site = np.broadcast_to(np.arange(1, len(period) + 1)[:, None], period.shape)
    size = np.clip(170 / max(period.shape), 1.8, 10) ** 2
    for axes, fit in zip(grid, result.hypotheses, strict=False):
        tested = fit.dof_by > 0
        ratio = np.maximum(fit.chi2_by[tested] / fit.dof_by[tested], 1e-3)
        look = {"marker": "s", "cmap": "inferno_r", "norm": LogNorm(0.5, 50), "linewidths": 0}
        dots = axes.scatter(site[tested], period[tested], size, ratio, **look)
        limits = np.nanmax(period) * 1.5, np.nanmin(period) / 1.5
        axes.set(
            yscale="log",
            ylim=limits,
            xlim=(0, len(period) + 1),
            xlabel="site, in order",
            ylabel=_style.PERIOD,
        )
        axes.set_title(
            f"{fit.name}: p = {fit.p_value:.2g}" if fit.dof else f"{fit.name}: not tested"
        )
        _style.log_ticks(axes.yaxis)
        if fit.scan.size and fit.dof:
            grid[-1].plot(
                np.arange(0, 181, 10), np.resize(fit.scan, 19) / fit.dof, ".-", label=fit.name
            )
    grid[-2].set_visible(len(result.hypotheses) == 5)
    bar = figure.colorbar(
        dots, ax=list(grid), label="χ² per degree of freedom", extend="both", shrink=0.6, pad=0.01
    )
    _style.log_ticks(bar.ax.yaxis)
    grid[-1].set(
        xlabel="strike (°)",
        ylabel="χ² per degree of freedom",
        xticks=np.arange(0, 181, 45),
        ylim=(0, None),
    )
    if grid[-1].lines:
        grid[-1].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=7)
    else:
        grid[-1].set_visible(False)
    return figure
