"""Parameters that were fitted, without their data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv.inverse.distortion.decomposition import Decomposition
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.plot import _style


@_style.styled
def twist_and_shear(fit: Decomposition, *, ax: Axes | None = None) -> Figure:
    """Of each site, with one standard deviation."""
    figure, axes = _style.one_panel(ax, 8, 4)
    site = 1 + np.arange(len(fit.sites))
    for column, (name, colour) in enumerate({"twist": _style.BAND, "shear": _style.FIT}.items()):
        angle = fit.sites[:, column]
        axes.errorbar(site, angle, fit.sites_sd[:, column], fmt="o", color=colour, label=name)
    axes.set_ylabel("angle (°)")
    _style.name_sites(axes, site, fit.names or map(str, site))
    axes.grid()
    axes.legend()
    return figure


@_style.styled
def correlation(fit: Solution, *, ax: Axes | None = None) -> Figure:
    """Near ±1, the data fix only a combination of two parameters."""
    figure, axes = _style.one_panel(ax, 6, 5)
    cells = axes.imshow(fit.correlation, "RdBu_r", vmin=-1, vmax=1)
    names = [_style.label(name, 24) for name in fit.names]
    axes.set_xticks(range(len(names)), names, rotation=90)
    axes.set_yticks(range(len(names)), names)
    figure.colorbar(cells, ax=axes, label="correlation")
    return figure
