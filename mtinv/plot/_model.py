"""Resistivity against depth, as each method knows it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import MaxNLocator

from mtinv import units
from mtinv._types import Floats
from mtinv.analysis.depth_curves import bostick, rho_star
from mtinv.inverse.layered.dplus import Sheets
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.plot import _style
from mtinv.workflows.sounding import SoundingFit

_RANGE: dict[str, Any] = {"color": _style.BAND, "alpha": 0.25, "lw": 0}


def draw(figure: Figure, place: SubplotSpec, result: SoundingFit) -> None:
    posterior, depths = result.posterior, _depths(result)
    if posterior and result.settings.method == "transd":
        grid = place.subgridspec(1, 3, width_ratios=(3.4, 0.9, 1.3), wspace=0.1)
        axes, beside = figure.add_subplot(grid[0]), figure.add_subplot(grid[1])
        _density(axes, posterior)
        _interfaces(beside, posterior)
        _style.log_axis(beside, "y", "", depths[::-1] / 1e3, 12)
        beside.tick_params(labelleft=False)
        _counts(figure.add_subplot(grid[2]), posterior)
    else:
        axes = figure.add_subplot(place)
    if result.sheets and result.settings.method == "dplus":
        _sheets(axes, result.sheets, depths)
    else:
        _layers(axes, result, depths)
    _style.log_axis(axes, "y", "depth (km)", depths[::-1] / 1e3, 12)
    axes.grid()
    axes.legend()
    _style.log_ticks(axes.xaxis, 7)


def sensed_depths(result: SoundingFit) -> Floats:
    """|C| of the model at each fitted period, in metres."""
    c = units.c_response(result.predict(), result.sounding.period)
    return np.abs(c) / np.sqrt(result.static_shift)


def _depths(result: SoundingFit) -> Floats:
    """The top and bottom of the plot, in metres."""
    if result.posterior:
        return np.array(result.posterior.depths)
    sensed = sensed_depths(result)
    ends = np.array([sensed.min() / 10, sensed.max() * 3])
    inner = result.model.depth[1:] if result.solution else np.empty(0)
    return np.array([np.min(inner / 2, initial=ends[0]), np.max(inner * 1.5, initial=ends[1])])


def _layers(axes: Axes, result: SoundingFit, depths: Floats) -> None:
    model = result.model
    edges = np.clip(np.r_[model.depth, np.inf], *depths) / 1e3
    corners = np.repeat(edges, 2)[1:-1]  # the top and the base of each layer in turn
    shown = [model.resistivity]
    if posterior := result.posterior:
        depth, (low, median, high) = posterior.band
        if result.settings.method == "mcmc":
            axes.fill_betweenx(depth / 1e3, low, high, **_RANGE)
        for side in (low, high):
            axes.plot(side, depth / 1e3, color=_style.BAND, lw=0.9)
        axes.lines[-1].set_label("5 and 95 %")
        axes.plot(median, depth / 1e3, color="#12394d", label="median")
        shown += [low, high]
        if (resolved := posterior.resolved_depth) < depth[-2]:
            axes.axhspan(resolved / 1e3, depth[-1], color="white", alpha=0.6, lw=0, zorder=2.5)
            axes.axhline(resolved / 1e3, color=_style.DATA, ls=":", lw=1, label="prior below")
    elif result.intervals:
        low, high = np.repeat(result.intervals["resistivity"], 2, axis=1)
        axes.fill_betweenx(corners, low, high, label="90 % of ρ, linearised", **_RANGE)
    width, label = (0.9, "a typical draw") if posterior else (1.8, "model")
    axes.plot(np.repeat(model.resistivity, 2), corners, color=_style.FIT, lw=width, label=label)
    shift = result.static_shift
    transforms = (bostick, "o", _style.SECOND, "Bostick"), (rho_star, "x", _style.THIRD, "ρ*(z*)")
    for transform, marker, colour, name in transforms:
        curve = transform(result.sounding)
        axes.plot(
            curve.resistivity / shift, curve.depth / np.sqrt(shift) / 1e3, marker, markersize=3,
            markerfacecolor="none", markeredgewidth=0.6, color=colour, label=name,
        )  # fmt: skip
    values = np.concatenate([*shown, result.sounding.rho / shift])
    axes.set(xscale="log", xlim=(values.min() / 3, values.max() * 3), xlabel=_style.RESISTIVITY)


def _sheets(axes: Axes, sheets: Sheets, depths: Floats) -> None:
    finite = np.isfinite(sheets.conductance)
    depth = np.clip(sheets.depth, depths[0] * 1.05, None) / 1e3
    conductance = sheets.conductance[finite]
    left, right = conductance.min(initial=1e9) / 10, conductance.max(initial=1e-9) * 10
    left, right = min(left, right), max(left, right)
    axes.hlines(depth[finite], left, conductance, color=_style.FIT)
    axes.plot(conductance, depth[finite], "o", color=_style.FIT, label="sheet")
    if not finite[-1] and depth[-1] < depths[1] / 1e3:
        axes.axhspan(depth[-1], depths[1], color=_style.FIT, alpha=0.25, label="perfect conductor")
    axes.set(xscale="log", xlim=(left, right), xlabel="conductance (S)")


def _density(axes: Axes, posterior: LayeredPosterior) -> None:
    depth, edges = np.geomspace(*posterior.depths, 121), np.geomspace(*posterior.bounds, 121)
    density = posterior.density(np.sqrt(depth[1:] * depth[:-1]), edges)
    norm = PowerNorm(0.5, 0, 1.3 * density.max())
    axes.pcolormesh(edges, depth / 1e3, density, cmap="Greys", norm=norm, rasterized=True)
    axes.set_title("probability density", fontsize=9)


def _interfaces(axes: Axes, posterior: LayeredPosterior) -> None:
    edges = np.geomspace(*posterior.depths, 81)
    probability = posterior.interface_probability(edges)
    axes.stairs(probability, edges / 1e3, orientation="horizontal", fill=True, color=_style.BAND)
    axes.xaxis.set_major_locator(MaxNLocator(2, prune="upper"))
    axes.set_xlabel("probability")
    axes.set_title("interfaces", fontsize=9)


def _counts(axes: Axes, posterior: LayeredPosterior) -> None:
    most = posterior.resistivity.shape[-1]
    share = np.bincount(posterior.layer_count.ravel(), minlength=most + 1)[1:] / posterior.chi2.size
    axes.barh(np.arange(1, most + 1), share, color=_style.BAND)
    axes.yaxis.tick_right()
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_locator(MaxNLocator(2))
    axes.set(ylim=(most + 0.6, 0.4), xlabel="probability")
    axes.set_title("number of layers", fontsize=9)
