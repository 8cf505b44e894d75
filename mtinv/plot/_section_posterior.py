"""The posterior of a section: its band, and a few whole draws."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from mtinv.plot import _style
from mtinv.plot._inverted import near_and_whole, raster
from mtinv.plot._section import Window
from mtinv.workflows.section import SectionFit, SectionPosterior

_DRAWS = 4


def _scale(fit: SectionFit, posterior: SectionPosterior, windows: list[Window]) -> LogNorm:
    low, high = (
        np.nanpercentile([raster(fit.model, window, cells) for window in windows], share)
        for cells, share in ((posterior.p05, 2), (posterior.p95, 98))
    )
    return LogNorm(low, high)


def _hatch(axes: Axes, window: Window, fit: SectionFit, posterior: SectionPosterior) -> None:
    unlearnt = np.nan_to_num(raster(fit.model, window, (~posterior.is_learnt).astype(float)))
    at = window.along / window.unit, window.down[:, 0] / window.unit
    hatched = axes.contourf(*at, unlearnt, [0.5, 1.5], colors="none", hatches=["///"])
    hatched.set(edgecolor="#707070", linewidth=0)


@_style.styled
def bands(fit: SectionFit, posterior: SectionPosterior, depth: float | None = None) -> Figure:
    """The median, the ends of the 90 % band and its width, down to `depth` (m)."""
    figure, windows = _style.new_figure(11, 10), near_and_whole(fit, depth)
    grid, norm = figure.subplots(4, 2, sharex=True), _scale(fit, posterior, windows)
    named = {"median": posterior.p50, "5 %": posterior.p05, "95 %": posterior.p95}
    for row, (title, cells) in zip(grid, named.items(), strict=False):
        for axes, window in zip(row, windows, strict=True):
            shown = raster(fit.model, window, cells)
            image = window.paint(axes, shown, norm, _style.RESISTIVITY_COLOURS)
            _hatch(axes, window, fit, posterior)
            window.finish(axes)
            axes.set(title=title, xlabel="")
    _style.colour_bar(image, grid[:3], _style.RESISTIVITY, extend="both", aspect=50)
    for axes, window in zip(grid[3], windows, strict=True):
        share = raster(fit.model, window, posterior.width / posterior.prior_width)
        image = window.paint(axes, share, Normalize(0, 1.2), "viridis")
        window.finish(axes)
        axes.set_title(f"width of the band; the prior's is {posterior.prior_width:.1f} decades")
    _style.colour_bar(image, grid[3], "over the prior's", extend="max", aspect=15)
    figure.suptitle(f"{posterior.rms.size} draws; hatched where the band is about the prior's")
    return figure


@_style.styled
def some_draws(fit: SectionFit, posterior: SectionPosterior, depth: float | None = None) -> Figure:
    """The first few, down to `depth` (m)."""
    count, windows = min(_DRAWS, posterior.rms.size), near_and_whole(fit, depth)
    figure, norm = _style.new_figure(11, 0.5 + 2.3 * count), _scale(fit, posterior, windows)
    grid = figure.subplots(count, 2, sharex=True)
    for number, row in enumerate(grid):
        for axes, window in zip(row, windows, strict=True):
            shown = raster(fit.model, window, posterior.resistivity[number])
            image = window.paint(axes, shown, norm, _style.RESISTIVITY_COLOURS)
            window.finish(axes)
            axes.set_title(f"draw {number + 1}: RMS {posterior.rms[number]:.2f}")
    for axes in grid[:-1].ravel():
        axes.set_xlabel("")
    _style.colour_bar(image, grid, _style.RESISTIVITY, extend="both", aspect=50)
    return figure
