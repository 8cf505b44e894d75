"""Panels at fixed places. A constrained layout measures every label, which triples a figure's
time."""

from typing import Any, NamedTuple

from matplotlib.figure import Figure

from mtinv.plot import _style


class Margins(NamedTuple):
    """In inches: round the panels, and between their columns and rows."""

    left: float = 0.8
    right: float = 0.15
    bottom: float = 0.55
    top: float = 0.35
    columns: float = 0.15
    rows: float = 0.35


FOR_NAMES = 1.05
"""The bottom margin that holds the longest upright names of sites."""

FOR_COLOUR_BAR = 1.1
"""The right margin that holds `colour_bar`."""


def panels(
    shape: tuple[int, int], size: tuple[float, float], margins: Margins, **sharing: Any
) -> Figure:
    """A figure with `shape` rows and columns of panels, each of this width and height in inches."""
    (rows, columns), (width, height) = shape, size
    across = margins.left + columns * width + (columns - 1) * margins.columns + margins.right
    down = margins.top + rows * height + (rows - 1) * margins.rows + margins.bottom
    figure = _style.new_figure(across, down, constrained=False)
    places = {
        "left": margins.left / across,
        "right": 1 - margins.right / across,
        "bottom": margins.bottom / down,
        "top": 1 - margins.top / down,
        "wspace": margins.columns / width,
        "hspace": margins.rows / height,
    }
    figure.subplots(rows, columns, gridspec_kw=places, **sharing)
    return figure


def title(axes: Any, text: str, **look: Any) -> None:
    """At a given height, which saves measuring the axis under it."""
    axes.set_title(text, y=1, **look)


def colour_bar(cells: Any, text: str, **look: Any) -> Any:
    """In the right margin of a figure from `panels`."""
    figure = cells.axes.figure
    width = figure.get_figwidth()
    place = figure.add_axes((1 - (FOR_COLOUR_BAR - 0.12) / width, 0.25, 0.16 / width, 0.5))
    return figure.colorbar(cells, cax=place, label=text, **look)
