"""How an inverted volume fits its array: misfits, curves, phase tensors and distortions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure

from mtinv import _checks, units
from mtinv._text import number, some
from mtinv._types import Complexes, Floats
from mtinv.analysis import tensor
from mtinv.data._frame import turned
from mtinv.data.array import Array
from mtinv.errors import InputError
from mtinv.plot import _grid, _style
from mtinv.plot._maps import Maps, ellipses
from mtinv.plot._measured import error_bars
from mtinv.workflows.volume import VolumeFit
from mtinv.workflows.volume.distortions import Comparison

_ELEMENTS = "xx", "xy", "yx", "yy", "Tx", "Ty"
_COLOURS = "#8fbcd4", _style.BAND, _style.FIT, "#e8a09a", _style.SECOND, _style.THIRD
_WORST = 3.0  # times the target, where the colours of the misfit end
_BANDS = 6
_NAMED = 10  # sites on the map; more names would hide them
_MOST_NAMES = 70  # along an axis
_DIAGONAL_RANGE = 1e3  # how far under the off-diagonal ρa the axis may reach, for the diagonal


def _on_map(fit: VolumeFit) -> Array:
    """The array with its positions north and east, however the grid is turned."""
    return replace(fit.array, positions=turned(fit.array.positions, -fit.model.rotation))


def _rms(residuals: Floats, axes: tuple[int, ...]) -> Floats:
    """NaN where there are no data."""
    count = np.isfinite(residuals).sum(axis=axes)
    return np.sqrt(np.nansum(residuals**2, axis=axes) / np.where(count, count, np.nan))


def _misfit_colours(fit: VolumeFit) -> dict[str, Any]:
    """Pale at the target, and red above it."""
    target = fit.settings.target
    return {"norm": TwoSlopeNorm(target, 0, _WORST * target), "cmap": "RdYlBu_r"}


def _dots(axes: Axes, maps: Maps, rms: Floats, look: dict[str, Any]) -> Any:
    size = np.clip(4000 / rms.size, 12, 70)
    return axes.scatter(maps.east, maps.north, size, rms, edgecolors="black", lw=0.3, **look)


@_style.styled
def misfits(fit: VolumeFit) -> Figure:
    """RMS of each site on the map, of each element by period, and of each site and period."""
    figure, look = _style.new_figure(11, 8.5), _misfit_colours(fit)
    upper, lower = np.array(figure.subfigures(2, height_ratios=(5, 3.5)))
    on_map, by_period = upper.subplots(1, 2, width_ratios=(5, 4))
    by_site = fit.rms_by("site")
    worst = np.argsort(-np.nan_to_num(by_site))[:_NAMED]
    _dots(on_map, Maps(_on_map(fit), 1, ax=on_map, named=worst), by_site, look)
    on_map.set_title("the sites that fit worst are named")

    by_element = _rms(fit.residuals, (0, 3)).T
    for name, colour, rms in zip(fit.element_names, _COLOURS, by_element, strict=True):
        if np.isfinite(rms).any():
            by_period.plot(fit.period, rms, "o-", markersize=3, lw=0.8, color=colour, label=name)
    by_period.plot(fit.period, fit.rms_by("period"), color=_style.DATA, lw=2, label="all")
    by_period.axhline(fit.settings.target, color="black", ls=":", lw=1)
    by_period.set(ylabel="RMS", ylim=(0, None))
    _style.log_axis(by_period, "x", _style.PERIOD)
    by_period.legend(ncols=4)
    by_period.grid()

    both, names = lower.add_subplot(), fit.array.names
    cells = both.imshow(_rms(fit.residuals, (2, 3)).T, aspect="auto", interpolation="none", **look)
    named = np.arange(len(names))[:: 1 + len(names) // _MOST_NAMES]
    _style.name_sites(both, named, np.take(names, named))
    rows = np.arange(fit.period.size)[:: 1 + fit.period.size // 12]
    both.set_yticks(rows, [number(period, 2) for period in fit.period[rows]])
    both.set_ylabel(_style.PERIOD)
    lower.colorbar(cells, ax=both, label="RMS, here and on the map", extend="max", pad=0.015)
    return figure


@_style.styled
def misfit_maps(fit: VolumeFit) -> Figure:
    """RMS of each site, in up to six bands of period."""
    bands = np.array_split(np.arange(fit.period.size), min(_BANDS, fit.period.size))
    maps, look = Maps(_on_map(fit), len(bands), columns=3, named=()), _misfit_colours(fit)
    for axes, band in zip(maps.panels, bands, strict=True):
        dots = _dots(axes, maps, _rms(fit.residuals[:, band], (1, 2, 3)), look)
        ends = dict.fromkeys(map(number, fit.period[band[[0, -1]]]))
        _grid.title(axes, f"{' to '.join(ends)} s")
    _grid.colour_bar(dots, "RMS", extend="max")
    return maps.figure


@_style.styled
def phase_tensors(fit: VolumeFit, periods: Sequence[float] | None = None) -> Figure:
    """Observed ellipses above predicted ones, at the fitted periods that are nearest to these."""
    array = _on_map(fit)
    wanted = array.spread_periods(3) if periods is None else _checks.periods(periods)
    columns = np.unique(np.abs(np.log(fit.period / wanted[:, None])).argmin(axis=1))
    maps = Maps(array, 2 * columns.size, columns=columns.size, named=())
    centres = np.column_stack([maps.east, maps.north])
    predicted = fit.predicted[..., :4].reshape(array.z.shape) + 0 * array.z
    panels = iter(maps.panels)
    for title, z in (("observed", array.z), ("predicted", predicted)):
        for column, axes in zip(columns, panels, strict=False):
            found = tensor.phase_tensor(z[:, column])
            drawn = ellipses(axes, centres, found, 1.1 * maps.spacing, "xy")
            _grid.title(axes, f"{title}, {number(fit.period[column])} s")
    _grid.colour_bar(drawn, "skew β (°)", extend="both")
    return maps.figure


@_style.styled
def curves(fit: VolumeFit, sites: str | Sequence[str] | None = None) -> Figure:
    """The data of the sites of these names, with the prediction as lines.

    By default they are those that fit best, as the median does, and worst.
    """
    names, rms = fit.array.names, fit.rms_by("site")
    if sites is None:
        order = np.argsort(rms)[: np.isfinite(rms).sum()]
        ranks = {"best": 0, "median": order.size // 2, "second worst": -2 % order.size, "worst": -1}
        chosen = {int(order[rank]): f" ({title})" for title, rank in ranks.items()}
    else:
        chosen = {_site_named(name, names): "" for name in np.atleast_1d(sites).tolist()}
    if not chosen:
        raise InputError("sites is empty, but must name one or more")
    has_z, has_tipper = (np.isfinite(each).any() for each in (fit.array.z, fit.array.tipper))
    heights = [3, 2] * int(has_z) + [2] * int(has_tipper)
    figure = _style.new_figure(1.5 + 2.7 * len(chosen), 1 + sum(heights))
    grid = figure.subplots(
        len(heights), len(chosen), sharex=True, squeeze=False, height_ratios=heights
    )
    for panels, (site, remark) in zip(grid.T, chosen.items(), strict=True):
        values = fit.array.elements[site], fit.array.element_errors[site], fit.predicted[site]
        if has_z:
            _impedances(panels[0], panels[1], fit.period, *values)
        if has_tipper:
            _tippers(panels[-1], fit.period, *values)
        panels[0].set_title(f"{_style.label(names[site], 16)}{remark}: RMS {number(rms[site])}")
        limits = fit.period[0] / 1.5, fit.period[-1] * 1.5
        _style.log_axis(panels[-1], "x", _style.PERIOD, limits, most=5)
    for axes in grid.ravel():
        axes.grid()
    for axes in grid[:, 1:].ravel():
        axes.set_ylabel("")
    keys = [
        pair for axes in grid[:, 0] for pair in zip(*axes.get_legend_handles_labels(), strict=True)
    ]
    columns = 4 * len(chosen)
    figure.legend(*zip(*keys, strict=True), loc="outside lower center", ncols=columns)
    return figure


def _site_named(name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(f"sites names {name!r}, but the fit has only {some(names)}")
    return names.index(name)


def _line(axes: Axes, period: Floats, values: Floats, **look: Any) -> None:
    """A prediction. That of a single period is a dash."""
    axes.plot(period, values, marker="_" * (period.size == 1), markersize=14, lw=1.2, **look)


def _impedances(
    rho: Axes, phase: Axes, period: Floats, value: Complexes, error: Floats, predicted: Complexes
) -> None:
    """ρa of all four elements, and the phases of xy and −yx."""
    pair = units.apparent_resistivity(np.array([value, predicted])[..., :4], period[:, None])
    relative = np.nan_to_num(error / np.where(value != 0, np.abs(value), np.nan))
    for element in range(4):
        is_diagonal = element in (0, 3)
        colour, own = _COLOURS[element], pair[0, :, element]
        look: Any = {"color": colour, "zorder": 3 - is_diagonal}
        marks = {"fmt": "o", "markersize": 3, "elinewidth": 0.7, **look}
        bars = error_bars(own, 2 * np.minimum(relative[:, element], 1))
        rho.errorbar(period, own, bars, label=_ELEMENTS[element], **marks)
        _line(rho, period, pair[1, :, element], **look)
        if not is_diagonal:
            sign = 1 if element == 1 else -1
            angle = np.degrees(np.minimum(relative[:, element], 1))
            phase.errorbar(period, np.angle(sign * value[:, element], deg=True), angle, **marks)
            _line(phase, period, np.angle(sign * predicted[:, element], deg=True), **look)
    main = pair[..., 1:3][pair[..., 1:3] > 0]
    least = max(pair[pair > 0].min(), main.min() / _DIAGONAL_RANGE)
    _style.log_axis(rho, "y", _style.RHO_A, (least / 2, pair[pair > 0].max() * 2))
    low, high = phase.get_ylim()
    phase.set(ylabel=_style.PHASE, ylim=(min(low, 0), max(high, 90)))


def _tippers(
    axes: Axes, period: Floats, value: Complexes, error: Floats, predicted: Complexes
) -> None:
    for element in (4, 5):
        colour, bars = _COLOURS[element], np.nan_to_num(error[:, element])
        for name, part, line, face in (
            ("Re", np.real, "-", colour),
            ("Im", np.imag, "--", "white"),
        ):
            look: Any = {
                "fmt": "o",
                "markersize": 3,
                "elinewidth": 0.7,
                "color": colour,
                "mfc": face,
            }
            label = f"{name} {_ELEMENTS[element]}"
            axes.errorbar(period, part(value[:, element]), bars, label=label, **look)
            _line(axes, period, part(predicted[:, element]), ls=line, color=colour)
    axes.set_ylabel("tipper")


@_style.styled
def distortions(comparison: Comparison) -> Figure:
    """Each site's twist and shear, from the inversion against those of the decomposition."""
    figure = _style.new_figure(8, 4.2)
    both = np.stack([comparison.decomposed, comparison.inverted])
    for axes, name, pair in zip(figure.subplots(1, 2), ("twist", "shear"), both.T, strict=True):
        most = 1.1 * max(np.nanmax(np.abs(pair)), 5)
        axes.axline((0, 0), slope=1, color="black", ls=":", lw=1)
        axes.plot(*pair.T, "o", markersize=4, color=_style.BAND)
        axes.set(xlim=(-most, most), ylim=(-most, most), aspect="equal")
        axes.set(xlabel=f"Groom–Bailey {name} (°)", ylabel=f"{name} of the inversion (°)")
        axes.grid()
    figure.suptitle(f"In the frame of Groom and Bailey's strike, N{comparison.strike:.0f}°E")
    return figure
