"""A designed survey, and where two models differ."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv.plot import _style
from mtinv.workflows.design import Design, Detection

_COLOURS = {"chosen": _style.FIT, "even": _style.BAND}


@_style.styled
def design(result: Design) -> Figure:
    """The sites, each target's deviation, and the gain from each further site."""
    figure = _style.new_figure(10, 6)
    axes = figure.subplot_mosaic([["sites"] * 2, ["targets", "gain"]], height_ratios=(1, 2.2))
    _sites(axes["sites"], result)
    _targets(axes["targets"], result)
    gain = axes["gain"]
    gain.plot(100 * result.gain, "o-", color=_style.FIT)
    gain.axvline(result.sites.size, color="black", ls=":", lw=1)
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
    """The power to tell two models apart, from each site and period alone."""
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
