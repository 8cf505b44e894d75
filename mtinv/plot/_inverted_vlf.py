"""The VLF profiles of a smooth section: the readings with their fit, and the residuals."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv.plot import _style
from mtinv.plot._measured import axis_label
from mtinv.workflows.section import VlfSectionFit

_COLOURS = (_style.FIT, _style.BAND, _style.SECOND, _style.THIRD, "#7b5ea7", _style.DATA)


def quantities(result: VlfSectionFit) -> list[str]:
    """Each has a panel."""
    return list(dict.fromkeys(each.quantity for each in result.transect.profiles))


def readings(panels: Sequence[Axes], result: VlfSectionFit, unit: float) -> None:
    """As they were read, with their errors. `unit` is the metres in that of y."""
    predicted = result.curves
    for index, axes, look in _laid_out(panels, result):
        profile = result.transect.profiles[index]
        y = profile.y / unit
        axes.errorbar(y, profile.value, profile.error, fmt=".", ms=4, lw=0.5, color=look["color"])
        axes.plot(y, predicted[index].value, lw=1.2, **look)
        axes.set_ylabel(axis_label(profile.quantity))
        if profile.quantity == "rho":
            _style.log_axis(axes, "y", axis_label("rho"), most=5)
    _finish(panels)


@_style.styled
def residuals(result: VlfSectionFit) -> Figure:
    """Of each reading, over its error."""
    transect, names = result.transect, quantities(result)
    unit, unit_name = _style.length_unit(np.ptp(transect.y))
    figure = _style.new_figure(10, 0.8 + 1.8 * len(names))
    panels = list(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0])
    values = transect.split(result.residuals)
    for index, axes, look in _laid_out(panels, result):
        axes.plot(transect.profiles[index].y / unit, values[index], ".-", lw=0.6, **look)
    for axes, name in zip(panels, names, strict=True):
        axes.axhline(0, color="black", lw=0.6)
        axes.set(title=axis_label(name).partition("\n")[0], ylabel="residual (σ)")
    panels[-1].set_xlabel(f"y ({unit_name})")
    _finish(panels)
    return figure


def _laid_out(
    panels: Sequence[Axes], result: VlfSectionFit
) -> Iterator[tuple[int, Axes, dict[str, Any]]]:
    """Each profile's index, panel, colour and label. A frequency has one colour in all panels."""
    profiles, names = result.transect.profiles, quantities(result)
    labels = [f"{each.frequency / 1e3:g} kHz {each.mode.upper()}".strip() for each in profiles]
    distinct = list(dict.fromkeys(labels))
    for index, (profile, label) in enumerate(zip(profiles, labels, strict=True)):
        colour = _COLOURS[distinct.index(label) % len(_COLOURS)]
        yield index, panels[names.index(profile.quantity)], {"color": colour, "label": label}


def _finish(panels: Sequence[Axes]) -> None:
    for axes in panels:
        axes.grid(True)
        axes.legend(ncols=4)
