"""Printed numbers beside the posteriors that should hold them."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from mtinv.plot import _style
from mtinv.workflows.validation import Check


@_style.styled
def recovered(checks: Sequence[Check]) -> Figure:
    """One panel a quantity. The checks have titles like "paper: curve, quantity", and intervals."""
    named = [check.check.partition(": ")[2].split(", ") for check in checks]
    curves = list(dict.fromkeys(curve for curve, _ in named))
    quantities = list(dict.fromkeys(quantity for _, quantity in named))
    figure = _style.new_figure(9, 1.5 + 0.25 * len(curves))
    (panels,) = figure.subplots(1, max(len(quantities), 1), sharey=True, squeeze=False)
    for check, (curve, quantity) in zip(checks, named, strict=True):
        axes, row = panels[quantities.index(quantity)], curves.index(curve)
        marks = (
            *axes.plot(check.interval, [row, row], color=_style.BAND, label="99 % interval"),
            *axes.plot(check.computed, row, "o", ms=4, color=_style.BAND, label="median"),
            *axes.plot(check.published, row, "x", color=_style.FIT, label="printed"),
        )
    for axes, quantity in zip(panels, quantities, strict=False):
        low, high = axes.dataLim.intervalx
        _style.log_axis(axes, "x", quantity, (max(low, 1) / 1.3, high * 1.3))
        axes.grid()
    panels[0].set_yticks(range(len(curves)), curves)
    panels[0].invert_yaxis()
    if checks:
        figure.legend(handles=marks, loc="outside upper center", ncols=3)
    return figure
