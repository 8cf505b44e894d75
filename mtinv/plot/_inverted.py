"""An inverted profile: the section as far as it is seen, and how it fits."""

from functools import singledispatch
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data.transect import TIPPER, Transect
from mtinv.earth import GriddedSection
from mtinv.plot import _inverted_vlf, _style
from mtinv.plot._section import Window
from mtinv.workflows.section import SectionFit, VlfSectionFit

if TYPE_CHECKING:
    from mtinv.workflows.volume import VolumeFit

_NAMES = ("TE", "TM", "tipper")
_COLOURS = (_style.FIT, _style.BAND, _style.SECOND)


@_style.styled
def inverted_section(result: SectionFit, depth: float | None = None) -> Figure:
    """The section down to `depth` (m), faded where the data do not see it; and its deviation.

    VLF profiles are drawn over it, with their fit.
    """
    return _sections(result, depth)


@singledispatch
def _sections(result: SectionFit, depth: float | None) -> Figure:
    figure = _style.new_figure(10, 9)
    windows = near_and_whole(result, depth)
    near, whole, spread = figure.subplots(3, sharex=True, height_ratios=(2, 3, 2))
    _resistivity([near, whole], windows, result)
    strike = round(result.transect.strike) % 180
    near.set_title(f"RMS {result.rms:.2f}; strike N{strike}°E; faded where unseen")
    _deviation(spread, windows[-1], result, "rough deviation (decades)")
    return figure


@_sections.register
def _under_profiles(result: VlfSectionFit, depth: float | None) -> Figure:
    sites = result.transect.y
    rho = np.median(result.model.resistivity)
    skin = units.skin_depth(rho, result.transect.period.max())
    depth = depth or float(np.clip(1.2 * skin, np.ptp(sites) / 20, np.ptp(sites) / 3))
    window = Window(result.model, sites, depth)
    count = len(_inverted_vlf.quantities(result))
    figure = _style.new_figure(10, 5 + 1.6 * count)
    heights = [1.6] * count + [3, 1.6]
    *panels, whole, spread = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    _inverted_vlf.readings(panels, result, window.unit)
    _resistivity([whole], [window], result)
    host = f"from a host of {np.median(result.start):.4g} Ωm"
    panels[0].set_title(f"RMS {result.rms:.2f}, {host}; the section is faded where unseen")
    _deviation(spread, window, result, "rough deviation (decades)")
    return figure


def near_and_whole(result: SectionFit, depth: float | None) -> list[Window]:
    """Down to `depth`, and before that only a sixth as far below the lowest site."""
    model, sites = result.model, result.transect.y
    depth = depth or _seen_depth(result)
    floor = min(-float(model.elevation(sites).min()), depth)
    return [Window(model, sites, base) for base in (floor + (depth - floor) / 6, depth)]


def _seen_depth(result: SectionFit) -> float:
    """Somewhat more than the usual depth of investigation under the sites."""
    sites, edges = result.transect.y, result.model.y_edges
    middle = (edges[1:] + edges[:-1]) / 2
    under = (middle >= sites.min()) & (middle <= sites.max())
    seen = np.median(result.depth_of_investigation[under])
    floor = max(-float(result.model.elevation(sites).min()), 0)
    return floor + float(np.clip(1.3 * seen, 0.05 * np.ptp(sites), np.ptp(sites)))


def _resistivity(panels: list[Axes], windows: list[Window], result: SectionFit) -> None:
    """On one scale. The last panel also has the depth of investigation."""
    model = result.model
    visibility = np.nan_to_num(result.visibility, nan=10)
    alpha = np.clip(0.6 + 0.4 * np.log(visibility + 1e-9) / np.log(3), 0.15, 1)
    visible = np.where(alpha > 0.5, model.resistivity, np.nan)
    shown = np.concatenate([raster(model, window, visible) for window in windows])
    low, high = np.nanpercentile(np.append(shown, np.median(model.resistivity)), (0.2, 99.8))
    norm = LogNorm(low / 1.3, high * 1.3)
    for axes, window in zip(panels, windows, strict=True):
        rho = raster(model, window, model.resistivity)
        opaque = np.nan_to_num(raster(model, window, alpha))
        image = window.paint(axes, rho, norm, _style.RESISTIVITY_COLOURS, opaque)
        window.finish(axes)
        axes.set_xlabel("")
    _style.colour_bar(image, panels, _style.RESISTIVITY, extend="both", aspect=40)
    whole, middle = panels[-1], (model.y_edges[1:] + model.y_edges[:-1]) / 2
    line = result.depth_of_investigation - model.elevation(middle)
    if (line[(middle > window.left) & (middle < window.right)] < window.bottom).any():
        whole.plot(middle / window.unit, line / window.unit, "k:", lw=1)
        whole.legend(whole.lines[-1:], ["depth of investigation"], loc="lower left")


def _deviation(axes: Axes, window: Window, result: SectionFit, label: str) -> None:
    model = result.model
    deviation = np.nan * model.resistivity if result.deviation is None else result.deviation
    image = window.paint(axes, raster(model, window, deviation), Normalize(), "viridis")
    axes.figure.colorbar(image, label=label, pad=0.015, aspect=15)
    window.finish(axes)


def raster(model: GriddedSection, window: Window, cells: Floats) -> Floats:
    below = window.down + model.elevation(window.along)
    row = np.searchsorted(model.z_edges[1:-1], below)
    column = np.searchsorted(model.y_edges[1:-1], window.along)
    return np.where(below < 0, np.nan, cells[row, column])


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
    _style.name_sites(by_site, named, np.take(result.transect.names, named))
    by_site.legend(ncols=3)
    _style.log_axis(by_period, "x", _style.PERIOD)
    return figure


@_style.styled
def convergence(result: "SectionFit | VolumeFit") -> Figure:
    """Misfit and roughness at each iteration."""
    figure, history = _style.new_figure(8, 3.2), result.history
    rms, roughness = figure.subplots(1, 2, sharex=True)
    rms.plot(history.rms, "o-", color=_style.FIT)
    rms.axhline(result.settings.target, color="black", ls=":", lw=1)
    rms.set_xlabel("iteration")
    _style.log_axis(rms, "y", "RMS")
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
    look = {"marker": "s", "s": np.clip(180 / transect.y.size, 2.5, 9) ** 2, "linewidths": 0}
    for row, (mode, part) in zip(grid, product(modes, (0, 1)), strict=True):
        own = transect.mode == mode
        y = transect.y[transect.site[own]] / unit
        period = transect.period[own]
        pair = np.array([transect.value[own], predicted[own]])
        values, label, norm, colours = _part(pair, period, mode, part)
        for axes, each in zip(row, values, strict=False):
            dots = axes.scatter(y, period, c=each, norm=norm, cmap=colours, **look)
        _style.colour_bar(dots, row[:2], label, 6, aspect=10)
        misfit = residuals[own, part]
        dots = row[2].scatter(y, period, c=misfit, vmin=-4, vmax=4, cmap="coolwarm", **look)
        _style.colour_bar(dots, row[2], "residual (σ)", pad=0.03, aspect=10)
        _style.periods_down(row[0], transect.period, 1.8, 6)
    for column, title in zip(grid.T, ("data", "prediction", "residual"), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(f"y ({name})")
    return figure


def _part(pair: Complexes, period: Floats, mode: int, part: int) -> tuple[Any, str, Normalize, str]:
    """The values, label, scale and colours of a mode's real (0) or imaginary (1) part."""
    if mode == TIPPER:
        values = (pair.real, pair.imag)[part]
        most = np.percentile(np.abs(values), 99) + 0.01
        return values, ("Re B", "Im B")[part], Normalize(-most, most), "RdBu_r"
    name = _NAMES[mode]
    if part:
        return np.degrees(pair.imag), f"{name} phase (°)", Normalize(0, 90), _style.PHASE_COLOURS
    rho = units.apparent_resistivity(np.exp(pair), period)
    low, high = np.percentile(rho, (1, 99))
    return rho, f"{name} ρa (Ωm)", LogNorm(low / 1.1, high * 1.1), _style.RESISTIVITY_COLOURS
