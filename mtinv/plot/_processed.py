"""A processed station: its record, spectra, curves and their quality."""

from datetime import UTC, datetime

import numpy as np
from matplotlib.figure import Figure

from mtinv.data.recording import DATED
from mtinv.plot import _style
from mtinv.plot._measured import station_curves
from mtinv.processing import Processed, Trace

_MODES = ("xy", "Ex", _style.BAND), ("yx", "Ey", _style.FIT)


@_style.styled
def curves(found: Processed) -> Figure:
    """The curves; and as a pale bar, how far up ρa may be for want of a remote."""
    figure, station = station_curves(found.station), found.station
    for at, (_, _, colour) in enumerate(_MODES):
        chosen = found.may_be_biased[:, at]
        rho = station.rho[chosen, at, 1 - at]
        top = rho * found.bracket[chosen, at]
        figure.axes[0].vlines(station.period[chosen], rho, top, color=colour, alpha=0.25, lw=5)
    return figure


@_style.styled
def quality(found: Processed) -> Figure:
    """The coherence of each output with the inputs, and the share of the record that it used."""
    figure = _style.new_figure(7, 5)
    coherence, used = figure.subplots(2, sharex=True)
    for at, (_, name, colour) in enumerate([*_MODES, ("", "Hz", _style.SECOND)]):
        if np.isfinite(found.coherence[:, at]).any():
            for axes, values in ((coherence, found.coherence), (used, 100 * found.used)):
                axes.plot(
                    found.station.period,
                    values[:, at],
                    "o-",
                    ms=3,
                    lw=0.8,
                    color=colour,
                    label=name,
                )
    coherence.set(ylabel="coherence", ylim=(0, 1.03))
    used.set(ylabel="record used (%)", ylim=(0, 103))
    coherence.legend()
    _style.log_axis(used, "x", _style.PERIOD)
    return figure


@_style.styled
def record(trace: Trace) -> Figure:
    """The range of each channel's samples, shaded where some were left out."""
    figure = _style.new_figure(10, 0.8 + 1.1 * len(trace.channels))
    panels = figure.subplots(len(trace.channels), sharex=True)
    fitting = (each for each in ((3600, "h"), (60, "min")) if trace.time[-1] > 5 * each[0])
    unit, name = next(fitting, (1, "s"))
    time = trace.time / unit
    for row, axes in enumerate(panels):
        axes.fill_between(time, trace.low[row], trace.high[row], color=_style.DARK_BAND, lw=0.4)
        shade = {"color": _style.FIT, "alpha": 0.35, "lw": 0.8, "step": "mid"}
        share = np.sqrt(trace.left_out[row])  # so that a few samples show
        axes.fill_between(
            time, share, where=share > 0, transform=axes.get_xaxis_transform(), **shade
        )
        axes.set_ylabel(_style.label(trace.channels[row], 16))
        axes.margins(x=0)
    since = "the start"
    if trace.start > DATED:
        since = f"{datetime.fromtimestamp(trace.start, UTC):%Y-%m-%d %H:%M:%S} UTC"
    panels[-1].set_xlabel(f"time since {since} ({name})")
    panels[0].set_title(f"{trace.rate:g} Hz, as recorded; shaded where missing or left out")
    return figure


@_style.styled
def spectra(found: Processed) -> Figure:
    """The usual amplitude of the site's own channels, with the lines that were cut out."""
    figure = _style.new_figure(7, 6)
    panels = dict(zip("he", figure.subplots(2, sharex=True), strict=True))
    colours = {"x": _style.BAND, "y": _style.FIT, "z": _style.SECOND}
    for number, trace in enumerate(found.traces):
        for name, power in zip(trace.channels, trace.power.T, strict=True):
            if len(name) == 2:  # A remote's are not calibrated.
                look = {"color": colours[name[1]], "label": None if number else name.capitalize()}
                panels[name[0]].plot(trace.period, np.sqrt(power), ".-", lw=0.8, **look)
        for axes in panels.values():
            for frequency in trace.lines:
                axes.axvline(1 / frequency, color="grey", lw=0.5, ls=":")
    for axes, unit in zip(panels.values(), ("nT", "mV/km"), strict=True):
        if axes.get_legend_handles_labels()[0]:
            _style.log_axis(axes, "y", f"{unit} / √Hz")
            axes.legend()
    _style.log_axis(panels["e"], "x", _style.PERIOD)
    return figure
