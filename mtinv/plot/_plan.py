"""Maps in the frame of a model, with x up and y to the right, over the outlines of its bodies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from mtinv._types import Floats
from mtinv.plot import _style

HALO = [withStroke(linewidth=2.6, foreground="white")]  # so that a line shows on any colour

_MARGIN = 0.08  # of the map's size
_NEAR = 0.5  # Bodies widen the map by up to this share of the sites' extent.
_NARROWEST = 0.4  # the shorter side of a map over the longer
_DOT = 3.0, 20.0  # points: the least and the greatest width of a site's dot


class Plan:
    """The part of the plane that holds some sites, and the bodies near them.

    Args:
        sites, outlines: rows of x and y in metres; NaN sets the outlines apart.
    """

    def __init__(self, sites: Floats, outlines: Floats | None) -> None:
        self._outlines = np.empty((0, 2)) if outlines is None else outlines
        low, high = sites.min(axis=0), sites.max(axis=0)
        reach = _NEAR * (high - low).max() or np.inf
        is_near = (self._outlines > low - reach) & (self._outlines < high + reach)
        shown = np.vstack([sites, np.where(is_near, self._outlines, np.nan)])
        low, high = np.nanmin(shown, axis=0), np.nanmax(shown, axis=0)
        size = (high - low).max() or 1.0
        half = np.maximum(high - low, _NARROWEST * size) / 2 + _MARGIN * size
        self._ends = (low + high)[:, None] / 2 + np.outer(half, [-1, 1])
        self._unit, self._name = _style.length_unit(size)
        distinct = np.unique(sites, axis=0)
        to_neighbour = KDTree(distinct).query(distinct, 2)[0][:, 1]
        self._spacing = min(np.median(to_neighbour), size) / (2 * half.max())

    def panels(self, rows: int, columns: int, side: float) -> tuple[Figure, list[Axes]]:
        """Maps whose longer side is about `side` inches."""
        extent = np.ptp(self._ends, axis=1)
        height, width = side * extent / extent.max()
        figure = _style.new_figure(columns * width + 1.8, rows * (height + 0.35) + 0.5)
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        for axes in panels:
            self.draw(axes)
            axes.label_outer()
        return figure, panels

    def draw(self, axes: Axes) -> None:
        """The frame and the outlines."""
        self.plot(axes, self._outlines, color=_style.DATA, lw=1.1, path_effects=HALO, zorder=3)
        x_ends, y_ends = self._ends / self._unit
        axes.set(xlim=y_ends, ylim=x_ends, aspect="equal")
        axes.set(xlabel=f"y ({self._name})", ylabel=f"x ({self._name})")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """The coordinates of rows of x and y in a panel."""
        return places[..., 1] / self._unit, places[..., 0] / self._unit

    def plot(self, axes: Axes, places: Floats, **look: Any) -> None:
        axes.plot(*self.at(places), **look)

    def dots(
        self, axes: Axes, places: Floats, values: Floats, side: float, **look: Any
    ) -> PathCollection:
        """Coloured by their values, and nearly touching on a map of `side` inches."""
        width = np.clip(0.8 * 72 * side * self._spacing, *_DOT)
        return axes.scatter(*self.at(places), width**2, values, ec="grey", lw=0.3, **look)
