"""A designed survey, and where two models differ."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv._text import number
from mtinv._types import Floats
from mtinv.plot import _style
from mtinv.plot._plan import Plan
from mtinv.workflows.design import Design, Detection

_COLOURS = {"chosen": _style.FIT, "even": _style.BAND}
_SMALL, _LARGE = 3.0, 5.0  # inches, of one map among several and of one alone
_MOST_PERIODS = 5  # that get maps of their own


@_style.styled
def design(result: Design) -> Figure:
    """The sites, each target's deviation, and the gain from each further site."""
    if result.sites.ndim == 2:
        figure = _style.new_figure(11, 6.2)
        layout: Any = [["sites", "targets"], ["sites", "gain"]]
        axes = figure.subplot_mosaic(layout, width_ratios=(1.7, 1))
        _map_of_sites(axes["sites"], result)
    else:
        figure = _style.new_figure(10, 6)
        axes = figure.subplot_mosaic([["sites"] * 2, ["targets", "gain"]], height_ratios=(1, 2.2))
        _sites(axes["sites"], result)
    _targets(axes["targets"], result)
    gain = axes["gain"]
    gain.plot(100 * result.gain, "o-", color=_style.FIT)
    gain.axvline(len(result.sites), color="black", ls=":", lw=1)
    gain.set_xlabel("new sites")
    gain.xaxis.set_major_locator(MaxNLocator(integer=True))
    _style.log_axis(gain, "y", "mean deviation (% of the prior's)")
    return figure


def _sites(axes: Axes, result: Design) -> None:
    unit, name = _style.length_unit(np.ptp(result.candidates))
    rows = {
        "candidates": result.candidates,
        "measured": result.measured,
        "even": result.uniform_sites,
        "chosen": result.sites,
    }
    rows = {label: y for label, y in rows.items() if y.size}
    for row, (label, y) in enumerate(rows.items()):
        marker = "|" if label == "candidates" else "v"
        axes.plot(y / unit, row + 0 * y, marker, color=_COLOURS.get(label, "grey"))
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set(ylim=(-0.6, len(rows) - 0.4), xlabel=f"y ({name})")


def _map_of_sites(axes: Axes, result: Design) -> None:
    """The candidates by their worth alone, and the chosen ones numbered by their use."""
    assert result.gain_alone is not None
    plan = Plan(np.vstack([result.candidates, result.measured]), result.outlines)
    plan.draw(axes)
    drop = 100 * (1 - result.gain_alone / result.gain[0])
    dots = plan.dots(axes, result.candidates, drop, _LARGE, marker="s", cmap="Greys", vmin=0)
    _style.colour_bar(dots, axes, "a site alone lowers the deviations by (%)", shrink=0.7)
    looks: dict[str, tuple[Floats, dict[str, Any]]] = {
        "measured": (result.measured, {"marker": "v", "color": _style.SECOND, "ms": 9}),
        "even": (result.uniform_sites, {"marker": "o", "mfc": "none", "mew": 1.8, "ms": 17}),
        "chosen": (result.sites, {"marker": "o", "mec": "white", "ms": 14}),
    }
    for label, (places, look) in looks.items():
        if len(places):
            look.setdefault("color", _COLOURS.get(label))
            plan.plot(axes, places, ls="none", label=label, zorder=4, **look)
    for rank, place in enumerate(zip(*plan.at(result.sites), strict=True), 1):
        axes.text(*place, str(rank), color="white", ha="center", va="center_baseline", zorder=5)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, markerscale=0.6)


def _targets(axes: Axes, result: Design) -> None:
    at = np.arange(len(result.targets))
    surveys = (-0.2, "chosen", result.expected_sd), (0.2, "even", result.uniform_sd)
    for shift, label, deviation in surveys:
        percent = 100 * deviation / result.prior_sd
        axes.barh(at + shift, percent, 0.4, color=_COLOURS[label], label=label)
    axes.set_yticks(at, [_style.label(target, 24) for target in result.targets])
    axes.set_xlabel("deviation (% of the prior's)")
    axes.invert_yaxis()
    axes.legend()


@_style.styled
def detection(result: Detection, *, ax: Axes | None = None) -> Figure:
    """The power to tell two models apart, from each site and period alone.

    An area has a map for all periods together and, unless `ax` is given, for some alone.
    """
    if result.sites.ndim == 2:
        return _maps_of_power(result, ax)
    figure, axes = _style.one_panel(ax, 8, 4.5)
    unit, name = _style.length_unit(np.ptp(result.sites))
    power = result.power(())
    axes.set_xlabel(f"y ({name})")
    if result.sites.size > 1 and result.periods.size > 1:
        y, period = np.meshgrid(result.sites / unit, result.periods, indexing="ij")
        size = np.clip(300 / max(power.shape), 2, 16) ** 2
        dots = axes.scatter(y, period, size, power, marker="s", vmin=0, vmax=1)
        _style.colour_bar(dots, axes, "power")
        _style.periods_down(axes, period, 1.5)
        return figure
    if result.periods.size > 1:
        axes.plot(result.periods, power[0], "o-", color=_style.FIT)
        _style.log_axis(axes, "x", _style.PERIOD)
    else:
        axes.plot(result.sites / unit, power[:, 0], "o-", color=_style.FIT)
    axes.set(ylabel="power", ylim=(0, 1.02))
    return figure


def _maps_of_power(result: Detection, ax: Axes | None) -> Figure:
    plan, count = Plan(result.sites, result.outlines), result.periods.size
    powers = {"all periods" if count > 1 else f"{number(result.periods[0])} s": result.power(1)}
    if ax is None and count > 1:
        for column in (
            np.linspace(0, count - 1, min(count, _MOST_PERIODS)).round().astype(int).tolist()
        ):
            powers[f"{number(result.periods[column])} s"] = result.power(())[:, column]
    side = _SMALL if len(powers) > 1 else _LARGE
    if ax is None:
        rows = 1 if len(powers) <= 3 else 2
        figure, panels = plan.panels(rows, -(-len(powers) // rows), side)
    else:
        figure, panels = ax.figure.figure, [ax]
        plan.draw(ax)
    for axes, (title, power) in zip(panels, powers.items(), strict=False):
        dots = plan.dots(axes, result.sites, power, side, marker="s", vmin=0, vmax=1)
        axes.set_title(title)
    for axes in panels[len(powers) :]:
        axes.set_visible(False)
    _style.colour_bar(dots, panels, "power", shrink=0.8)
    return figure
