"""A designed survey, and where two models differ."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv.plot import _style
from mtinv.workflows.design import Design, Detection


@_style.styled
def design(result: Design) -> Figure:
    """The sites, each target's deviation, and the gain from each further site."""
    figure, (unit, name) = _style.new_figure(10, 6), _style.length_unit(np.ptp(result.candidates))
    axes = figure.subplot_mosaic([["sites"] * 2, ["targets", "gain"]], height_ratios=(1, 2.2))
    rows = {
        "candidates": result.candidates,
        "measured": result.measured,
        "even": result.uniform_sites,
        "chosen": result.sites,
    }
    rows = {label: y for label, y in rows.items() if y.size}
    colours = {"chosen": _style.FIT, "even": _style.BAND}
    for row, (label, y) in enumerate(rows.items()):
        axes["sites"].plot(
            y / unit,
            row + 0 * y,
            "|" if label == "candidates" else "v",
            color=colours.get(label, "grey"),
        )
    axes["sites"].set(
        yticks=range(len(rows)),
        yticklabels=list(rows),
        ylim=(-0.6, len(rows) - 0.4),
        xlabel=f"y ({name})",
    )
    at = np.arange(len(result.targets))
    for shift, label, values in (
        (-0.2, "chosen", result.expected_sd),
        (0.2, "even", result.uniform_sd),
    ):
        axes["targets"].barh(
            at + shift, 100 * values / result.prior_sd, 0.4, color=colours[label], label=label
        )
    axes["targets"].set(
        yticks=at,
        yticklabels=[_style.label(t, 24) for t in result.targets],
        xlabel="deviation (% of the prior's)",
    )
    axes["targets"].invert_yaxis()
    axes["targets"].legend()
    axes["gain"].plot(100 * result.gain, "o-", color=_style.FIT)
    axes["gain"].axvline(result.sites.size, color="black", ls=":", lw=1)
    axes["gain"].set(yscale="log", xlabel="new sites", ylabel="mean deviation (% of the prior's)")
    axes["gain"].xaxis.set_major_locator(MaxNLocator(integer=True))
    _style.log_ticks(axes["gain"].yaxis)
    return figure


@_style.styled
def detection(result: Detection) -> Figure:
    """The power to tell two models apart, from each site and period alone."""
    figure, (unit, name) = _style.new_figure(8, 4.5), _style.length_unit(np.ptp(result.sites))
    axes, power = figure.add_subplot(), result.power(())
    if result.sites.size > 1 and result.periods.size > 1:
        y, period = np.meshgrid(result.sites / unit, result.periods, indexing="ij")
        dots = axes.scatter(
            y,
            period,
            np.clip(300 / max(power.shape), 2, 16) ** 2,
            power,
            marker="s",
            vmin=0,
            vmax=1,
        )
        figure.colorbar(dots, label="power")
        axes.set(yscale="log", xlabel=f"y ({name})", ylabel=_style.PERIOD)
        axes.invert_yaxis()
        _style.log_ticks(axes.yaxis)
    elif result.periods.size > 1:
        axes.semilogx(result.periods, power[0], "o-", color=_style.FIT)
        axes.set(xlabel=_style.PERIOD, ylabel="power", ylim=(0, 1.02))
        _style.log_ticks(axes.xaxis)
    else:
        axes.plot(result.sites / unit, power[:, 0], "o-", color=_style.FIT)
        axes.set(xlabel=f"y ({name})", ylabel="power", ylim=(0, 1.02))
    return figure
