"""An inverted profile: the section as far as it is seen, and how it fits."""

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data.transect import TIPPER, Transect
from mtinv.earth import GriddedSection
from mtinv.plot import _style
from mtinv.plot._section import Window
from mtinv.workflows.section import SectionFit

_NAMES = ("TE", "TM", "tipper")
_COLOURS = (_style.FIT, _style.BAND, _style.SECOND)


@_style.styled
def inverted_section(result: SectionFit, depth: float | None = None) -> Figure:
    """The section down to `depth` (m), faded where the data do not see it; and its deviation."""
    model, sites = result.model, result.transect.y
    middle, reach = (model.y_edges[1:] + model.y_edges[:-1]) / 2, result.depth_of_investigation
    seen = np.median(reach[(middle >= sites.min()) & (middle <= sites.max())])
    depth = depth or float(np.clip(1.3 * seen, 0.05 * np.ptp(sites), np.ptp(sites)))
    figure, windows = (
        _style.new_figure(10, 9),
        [Window(model, sites, d) for d in (depth / 6, depth)],
    )
    near, whole, spread = figure.subplots(3, sharex=True, height_ratios=(2, 3, 2))
    visibility = np.nan_to_num(result.visibility, nan=10)
    alpha = np.clip(0.6 + 0.4 * np.log(visibility + 1e-9) / np.log(3), 0.15, 1)
    shown = np.concatenate(
        [_raster(model, w, np.where(alpha > 0.5, model.resistivity, np.nan)) for w in windows]
    )
    low, high = np.nanpercentile(np.append(shown, np.median(model.resistivity)), (0.2, 99.8))
    for axes, window in zip((near, whole), windows, strict=True):
        rho, opaque = (
            _raster(model, window, model.resistivity),
            np.nan_to_num(_raster(model, window, alpha)),
        )
        image = window.paint(
            axes, rho, LogNorm(low / 1.3, high * 1.3), _style.RESISTIVITY_COLOURS, opaque
        )
        window.finish(axes)
        axes.set_xlabel("")
    bar = figure.colorbar(
        image, ax=[near, whole], label=_style.RESISTIVITY, pad=0.015, extend="both", aspect=40
    )
    _style.log_ticks(bar.ax.yaxis)
    line = reach - model.elevation(middle)
    if (line[(middle > window.left) & (middle < window.right)] < window.bottom).any():
        whole.plot(
            middle / window.unit,
            line / window.unit,
            ":",
            color="black",
            lw=1,
            label="depth of investigation",
        )
        whole.legend(loc="lower left")
    near.set_title(
        f"RMS {result.rms:.2f}; strike N{round(result.transect.strike) % 180}°E; faded where unseen"
    )
    deviation = np.nan * model.resistivity if result.deviation is None else result.deviation
    image = window.paint(spread, _raster(model, window, deviation), Normalize(), "viridis")
    figure.colorbar(image, label="linearised deviation (decades)", pad=0.015, aspect=15)
    window.finish(spread)
    return figure


def _raster(model: GriddedSection, window: Window, cells: Floats) -> Floats:
    below = window.down + model.elevation(window.along)
    row = np.searchsorted(model.z_edges[1:-1], below)
    return np.where(
        below < 0, np.nan, cells[row, np.searchsorted(model.y_edges[1:-1], window.along)]
    )


@_style.styled
def misfits(result: SectionFit) -> Figure:
    """RMS of each mode, by site and by period."""
    figure = _style.new_figure(10, 6)
    by_site, by_period = figure.subplots(2)
    for axes, key in ((by_site, "site"), (by_period, "period")):
        labels, rms = result.rms_by(key)
        for name, colour, values in zip(_NAMES, _COLOURS, rms, strict=True):
            if np.isfinite(values).any():
                axes.plot(labels, values, "o-", markersize=3, lw=0.8, color=colour, label=name)
        axes.axhline(result.settings.target, color="black", ls=":", lw=1)
        axes.set(ylabel="RMS", ylim=(0, None))
        axes.grid()
    named = np.arange(len(result.transect.names))[:: 1 + len(result.transect.names) // 60]
    by_site.set_xticks(
        named, [_style.label(result.transect.names[i], 12) for i in named], rotation=90, fontsize=7
    )
    by_site.legend(ncols=3)
    by_period.set(xscale="log", xlabel=_style.PERIOD)
    _style.log_ticks(by_period.xaxis)
    return figure


@_style.styled
def convergence(result: SectionFit) -> Figure:
    """Misfit and roughness at each iteration."""
    figure, history = _style.new_figure(8, 3.2), result.history
    rms, roughness = figure.subplots(1, 2, sharex=True)
    rms.plot(history.rms, "o-", color=_style.FIT)
    rms.axhline(result.settings.target, color="black", ls=":", lw=1)
    rms.set(yscale="log", ylabel="RMS", xlabel="iteration")
    _style.log_ticks(rms.yaxis)
    roughness.plot(history.roughness, "o-", color=_style.BAND)
    roughness.set(ylabel="roughness", xlabel="iteration")
    rms.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


@_style.styled
def transect_fit(transect: Transect, predicted: Complexes) -> Figure:
    """Data, prediction and residuals, as pseudosections: one row for each part of each mode."""
    modes, (unit, name) = np.unique(transect.mode).tolist(), _style.length_unit(np.ptp(transect.y))
    figure = _style.new_figure(11, 0.6 + 3.2 * len(modes))
    grid = figure.subplots(2 * len(modes), 3, sharex=True, sharey=True)
    residuals = transect.gap(predicted) / transect.error
    for row, (mode, part) in zip(
        grid, ((mode, part) for mode in modes for part in (0, 1)), strict=True
    ):
        own = transect.mode == mode
        y, period = transect.y[transect.site[own]] / unit, transect.period[own]
        pair = np.array([transect.value[own], predicted[own]])
        if mode == TIPPER:
            values, label, colours = (pair.real, pair.imag)[part], ("Re B", "Im B")[part], "RdBu_r"
            norm = Normalize(-(most := np.percentile(np.abs(values), 99) + 0.01), most)
        elif part:
            values, label, colours = (
                np.degrees(pair.imag),
                f"{_NAMES[mode]} phase (°)",
                _style.PHASE_COLOURS,
            )
            norm = Normalize(0, 90)
        else:
            values, label = (
                units.apparent_resistivity(np.exp(pair), period),
                f"{_NAMES[mode]} ρa (Ωm)",
            )
            low, high = np.percentile(values, (1, 99))
            norm, colours = LogNorm(low / 1.1, high * 1.1), _style.RESISTIVITY_COLOURS
        look = {"marker": "s", "s": np.clip(180 / transect.y.size, 2.5, 9) ** 2, "linewidths": 0}
        for axes, each in zip(row, values, strict=False):
            dots = axes.scatter(y, period, c=each, norm=norm, cmap=colours, **look)
        bar = figure.colorbar(dots, ax=row[:2], label=label, pad=0.015, aspect=10)
        if isinstance(norm, LogNorm):
            _style.log_ticks(bar.ax.yaxis, 6)
        dots = row[2].scatter(
            y, period, c=residuals[own, part], vmin=-4, vmax=4, cmap="coolwarm", **look
        )
        figure.colorbar(dots, ax=row[2], label="residual (σ)", pad=0.03, aspect=10)
        row[0].set_ylabel(_style.PERIOD)
    grid[0, 0].set(yscale="log", ylim=(transect.period.max() * 1.8, transect.period.min() / 1.8))
    _style.log_ticks(grid[0, 0].yaxis, 6)
    for top, bottom, title in zip(
        grid[0], grid[-1], ("data", "prediction", "residual"), strict=True
    ):
        top.set_title(title)
        bottom.set_xlabel(f"y ({name})")
    return figure
