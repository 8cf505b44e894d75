"""Resistivity against depth, as each method knows it."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv import units
from mtinv._types import Floats
from mtinv.analysis.depth_curves import bostick, rho_star
from mtinv.inverse.layered.dplus import Sheets
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.plot import _sketch, _style
from mtinv.plot._sketch import Area, Dots, Line, Mark, Panel, Scale
from mtinv.workflows.sounding import SoundingFit

# The left, bottom, width and height of panels, as shares of the figure.
_BOX = 0.6, 0.08, 0.37, 0.85
_DENSITY_BOX = 0.518, 0.08, 0.257, 0.85
_INTERFACES_BOX = 0.789, 0.08, 0.068, 0.85
_COUNTS_BOX = 0.872, 0.08, 0.098, 0.85
_MOST_ACROSS, _MOST_DOWN = 7, 12  # numbers on the axes


def has_counts(result: SoundingFit) -> bool:
    """Whether the number of layers was sampled, which takes two more panels."""
    return result.posterior is not None and result.settings.method == "transd"


def draw(figure: Figure, result: SoundingFit) -> None:
    main, posterior = panel(result), result.posterior
    if not (posterior and has_counts(result)):
        _sketch.draw(figure, main)
        return
    _density(_sketch.draw(figure, replace(main, box=_DENSITY_BOX)), posterior)
    beside = figure.add_axes(_INTERFACES_BOX)
    _interfaces(beside, posterior)
    _style.log_axis(beside, "y", "", main.y.limits, _MOST_DOWN)
    beside.tick_params(labelleft=False)
    _counts(figure.add_axes(_COUNTS_BOX), posterior)


def panel(result: SoundingFit) -> Panel:
    depths = _depths(result)
    if result.sheets and result.settings.method == "dplus":
        across, marks = _sheets(result.sheets, depths)
    else:
        across, marks = _layers(result, depths)
    top, base = depths / 1e3
    return Panel(_BOX, across, Scale("depth (km)", (base, top), _MOST_DOWN), marks)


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


def _layers(result: SoundingFit, depths: Floats) -> tuple[Scale, list[Mark]]:
    model, posterior, shift = result.model, result.posterior, result.static_shift
    edges = np.clip(np.r_[model.depth, np.inf], *depths) / 1e3
    corners = np.repeat(edges, 2)[1:-1]  # the top and the base of each layer in turn
    shown = [model.resistivity, result.sounding.rho / shift]
    marks: list[Mark] = []
    if posterior:
        depth, (low, median, high) = posterior.band
        given = f", given {model.resistivity.size} layers" if result.settings.caveat else ""
        if result.settings.method == "mcmc":
            marks.append(_range(depth / 1e3, low, high))
        marks += [
            Line(low, depth / 1e3, _style.BAND, width=0.9),
            Line(high, depth / 1e3, _style.BAND, f"5 and 95 %{given}", 0.9),
            Line(median, depth / 1e3, _style.DARK_BAND, "median"),
        ]
        shown += [low, high]
    elif result.intervals:
        low, high = np.repeat(result.intervals["resistivity"], 2, axis=1)
        marks.append(_range(corners, low, high, "90 % of ρ, linearised"))
    width, label = (0.9, "a typical draw") if posterior else (1.8, "model")
    marks.append(Line(np.repeat(model.resistivity, 2), corners, _style.FIT, label, width))
    transforms = (bostick, "o", _style.SECOND, "Bostick"), (rho_star, "x", _style.THIRD, "ρ*(z*)")
    for transform, marker, colour, name in transforms:
        curve = transform(result.sounding)
        place = curve.resistivity / shift, curve.depth / np.sqrt(shift) / 1e3
        marks.append(Dots(*place, colour, name, marker, is_hollow=True))
    values = np.concatenate(shown)
    limits = values.min() / 3, values.max() * 3
    if posterior and posterior.resolved_depth < posterior.band[0][-2]:
        resolved = posterior.resolved_depth / 1e3
        marks += [
            Area.box(limits, (resolved, depths[1] / 1e3), "white", "", 0.6),
            Line(limits, [resolved] * 2, _style.DATA, "prior below", 1, is_dotted=True),
        ]
    return Scale(_style.RESISTIVITY, limits, _MOST_ACROSS), marks


def _range(depth: Floats, low: Floats, high: Floats, label: str = "") -> Area:
    return Area(np.r_[low, high[::-1]], np.r_[depth, depth[::-1]], _style.BAND, label)


def _sheets(sheets: Sheets, depths: Floats) -> tuple[Scale, list[Mark]]:
    finite = np.isfinite(sheets.conductance)
    depth = np.clip(sheets.depth, depths[0] * 1.05, None) / 1e3
    conductance = sheets.conductance[finite]
    left, right = sorted((conductance.min(initial=1e9) / 10, conductance.max(initial=1e-9) * 10))
    stems = np.column_stack(np.broadcast_arrays(left, conductance, np.nan)).ravel()
    marks: list[Mark] = [
        Line(stems, np.repeat(depth[finite], 3), _style.FIT),
        Dots(conductance, depth[finite], _style.FIT, "sheet", size=6),
    ]
    if not finite[-1] and depth[-1] < (base := depths[1] / 1e3):
        marks.append(Area.box((left, right), (depth[-1], base), _style.FIT, "perfect conductor"))
    return Scale("conductance (S)", (left, right), _MOST_ACROSS), marks


def _density(axes: Axes, posterior: LayeredPosterior) -> None:
    depth, edges = np.geomspace(*posterior.depths, 121), np.geomspace(*posterior.bounds, 121)
    density = posterior.density(np.sqrt(depth[1:] * depth[:-1]), edges)
    norm = PowerNorm(0.5, 0, 1.3 * density.max())
    axes.pcolormesh(
        edges, depth / 1e3, density, cmap="Greys", norm=norm, rasterized=True, zorder=0.7
    )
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
