"""What a figure shows, as plain data.

`draw` makes matplotlib's axes of a panel, for a user to change. `mtinv.plot._raster` paints the
same panels straight to a PNG file, for the many stations of a survey.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mtinv._types import Floats
from mtinv.plot import _style

BAR_WIDTH, EDGE_WIDTH = 0.7, 0.6  # points: of error bars, and of the outlines of hollow dots
_STACKING = 0.125  # between the z-orders of marks: more than an error bar's own, which is 0.1


@dataclass(frozen=True)
class Scale:
    """One axis of a panel.

    Attributes:
        limits: at the left and right, or at the bottom and top.
        most: how many numbers it may have.
        ticks: where those are on a linear axis. Without them it is logarithmic.
        is_numbered: False where the panel below has the numbers.
    """

    title: str
    limits: tuple[float, float]
    most: int = 9
    ticks: Floats | None = None
    is_numbered: bool = True


@dataclass(frozen=True)
class Line:
    """Points joined, with a gap at each NaN. `width` is in points."""

    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    width: float = 1.5
    is_dotted: bool = False

    def draw(self, axes: Axes, **look: Any) -> None:
        axes.plot(self.x, self.y, ":" if self.is_dotted else "-", lw=self.width, **look)


@dataclass(frozen=True)
class Dots:
    """Markers, of a `size` in points. `bars` are the lengths below and above them, (2, n)."""

    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    marker: str = "o"
    size: float = 3
    is_hollow: bool = False
    bars: ArrayLike | None = None

    def draw(self, axes: Axes, **look: Any) -> None:
        look |= {"marker": self.marker, "markersize": self.size, "linestyle": ""}
        if self.is_hollow:
            look |= {"markerfacecolor": "none", "markeredgewidth": EDGE_WIDTH}
        if self.bars is None:
            axes.plot(self.x, self.y, **look)
        else:
            axes.errorbar(self.x, self.y, self.bars, elinewidth=BAR_WIDTH, **look)


@dataclass(frozen=True)
class Area:
    """A polygon, filled with a colour that lets what is under it show."""

    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    opacity: float = 0.25

    @classmethod
    def box(cls, x: Sequence[float], y: Sequence[float], *look: Any) -> Self:
        """Between two x and two y."""
        return cls(np.take(x, [0, 1, 1, 0]), np.take(y, [0, 0, 1, 1]), *look)

    def draw(self, axes: Axes, **look: Any) -> None:
        axes.fill(self.x, self.y, alpha=self.opacity, lw=0, **look)


Mark = Line | Dots | Area


@dataclass(frozen=True)
class Panel:
    """Marks between two axes. Later ones cover earlier ones, and those with labels get a legend.

    Attributes:
        box: its left, bottom, width and height, as shares of the figure.
        is_low: whether it has room only for a legend of one row, at its top right.
    """

    box: tuple[float, float, float, float]
    x: Scale
    y: Scale
    marks: Sequence[Mark]
    is_low: bool = False

    @property
    def labelled(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.label]


def draw(figure: Figure, panel: Panel) -> Axes:
    axes = figure.add_axes(panel.box)
    for index, mark in enumerate(panel.marks):
        mark.draw(axes, color=mark.colour, label=mark.label, zorder=1 + _STACKING * index)
    for which, scale in (("x", panel.x), ("y", panel.y)):
        if scale.ticks is None:
            _style.log_axis(axes, which, scale.title, scale.limits, scale.most)
        else:
            axes.set(**{f"{which}ticks": scale.ticks, f"{which}label": scale.title})
            axes.set(**{f"{which}lim": scale.limits})
    axes.tick_params(labelbottom=panel.x.is_numbered, labelleft=panel.y.is_numbered)
    axes.grid()
    if panel.labelled and panel.is_low:
        tight = {"borderpad": 0.1, "handletextpad": 0, "borderaxespad": 0.2}
        axes.legend(ncols=len(panel.labelled), loc="upper right", **tight)
    elif panel.labelled:
        axes.legend()
    return axes
