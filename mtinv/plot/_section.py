"""A section from the side: its resistivity, or the currents in it."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from mtinv._types import Floats
from mtinv.earth import Body, GriddedSection, Section
from mtinv.forward.section import Fields
from mtinv.plot import _style

_FLOW = {"te": "along strike", "tm": "across strike, with in-phase flow lines"}


@singledispatch
def _landmarks(model: Any, sites: Floats) -> tuple[Floats, Floats]:
    """The y, and the z, that must be in view."""
    y, z = model.landmarks
    relief = np.empty(0) if model.topography is None else model.topography[:, 0]
    return np.r_[sites, y, relief], np.r_[z, model.thickness[:1]]


@_landmarks.register
def _of_grid(model: GriddedSection, sites: Floats) -> tuple[Floats, Floats]:
    return sites if sites.size else model.y_edges, np.zeros(1)


class Window:
    """The part of a section that is drawn, in metres, and the unit of its axes."""

    def __init__(self, model: Section | GriddedSection, sites: Floats, depth: float | None) -> None:
        y, z = _landmarks(model, sites)
        y = y if y.size else np.zeros(1)
        width = float(np.ptp(y) or 3 * z.max(initial=0) or 1000)
        self.left, self.right = y.mean() - width / 2, y.mean() + width / 2
        if np.ptp(y):
            self.left, self.right = y.min() - 0.08 * width, y.max() + 0.08 * width
        self.along = np.linspace(self.left, self.right, 1201)
        self.ground = -model.elevation(self.along)
        water = -model.water.level if model.water else np.inf
        surface = min(self.ground.min(), water)
        self.bottom = depth or max(1.4 * z.max(initial=0), self.ground.max() + 0.3 * width)
        self.top = surface - 0.07 * (self.bottom - surface)
        self.unit, self._name = _style.length_unit(width)
        self._model, self._sites = model, sites

    def finish(self, axes: Axes) -> None:
        """Draw the ground and the sites, and label the axes."""
        unit, sites = self.unit, self._sites
        axes.plot(self.along / unit, self.ground / unit, color="black", lw=0.9)
        if water := self._model.water:
            top, floor = -water.level / unit, self.ground / unit
            axes.fill_between(
                self.along / unit, top, floor, floor > top, color=_style.SEA, zorder=-1
            )
        axes.plot(
            sites / unit, -self._model.elevation(sites) / unit, ls="", marker=7, color="black",
            markersize=7 if sites.size < 50 else 4, zorder=5,
        )  # fmt: skip
        axes.set_xlim(self.left / unit, self.right / unit)
        axes.set_ylim(self.bottom / unit, self.top / unit)
        small: Any = {"transform": axes.transAxes, "ha": "right", "fontsize": 6, "color": "grey"}
        axes.text(0.99, 0.01, "axes not to one scale", **small)
        axes.set(xlabel=f"y ({self._name})", ylabel=f"depth ({self._name})")

    def paint(self, axes: Axes, values: Floats, norm: Any, colours: str, alpha: Any = None) -> Any:
        """Show `values`, given on the raster of `down` and `along`."""
        extent = np.array([self.left, self.right, self.bottom, self.top]) / self.unit
        return axes.imshow(
            np.ma.masked_invalid(values), colours, norm, aspect="auto", extent=tuple(extent),
            interpolation="nearest", alpha=alpha,
        )  # fmt: skip

    @property
    def down(self) -> Floats:
        return np.linspace(self.top, self.bottom, 601)[:, None]

    def outline_bodies(self, axes: Axes, colour: str) -> None:
        """Which also shows those that are thinner than a pixel."""
        for body in self._model.bodies:
            outline(axes, body, self.unit, color=colour)


def outline(axes: Axes, body: Body, unit: float, **look: Any) -> None:
    y, z = np.clip(np.r_[body.polygon, body.polygon[:1]], -1e9, 1e9).T / unit
    axes.plot(y, z, lw=0.5, **look)


@_style.styled
def section(
    model: Section | GriddedSection,
    sites: ArrayLike = (),
    depth: float | None = None,
    draws: Sequence[Section] = (),
    *,
    ax: Axes | None = None,
) -> Figure:
    """The model's resistivity down to `depth` (m), with its sites, and the bodies of `draws`."""
    window = Window(model, np.asarray(sites, dtype=float), depth)
    figure, axes = _style.one_panel(ax, 10, 4.6)
    rho = model.resistivity_at(window.along, window.down)
    # A body that is thinner than a pixel belongs on the scale too.
    given = np.r_[rho[np.isfinite(rho)], [body.resistivity for body in model.bodies]]
    norm = LogNorm(given.min() / 1.5, given.max() * 1.5)
    image = window.paint(axes, rho, norm, _style.RESISTIVITY_COLOURS)
    _style.colour_bar(image, axes, _style.RESISTIVITY)
    window.outline_bodies(axes, "black")
    for body in (body for draw in draws for body in draw.bodies):
        outline(axes, body, window.unit, color="#17becf", alpha=0.35)
    window.finish(axes)
    axes.set_title(_style.label(model.title, 100))
    return figure


@_style.styled
def currents(
    model: Section | GriddedSection,
    fields: list[Fields],
    sites: ArrayLike = (),
    depth: float | None = None,
) -> Figure:
    """The density of the current in each of `fields`; for TM with the lines that it follows."""
    window = Window(model, np.asarray(sites, dtype=float), depth)
    figure = _style.new_figure(10, 0.6 + 3.2 * len(fields))
    for axes, field in zip(figure.subplots(len(fields), squeeze=False)[:, 0], fields, strict=True):
        corners, size = field.points[field.triangles], np.linalg.norm(field.current, axis=1)
        low, high = corners.min(axis=1), corners.max(axis=1)
        seen = (high[:, 0] > window.left) & (low[:, 0] < window.right) & (low[:, 1] < window.bottom)
        seen &= size > 0
        y, z = field.points.T / window.unit
        mesh = Triangulation(y, z, field.triangles[seen])
        most = np.percentile(size[seen], 99.5)
        norm = LogNorm(max(size[seen].min(), 1e-4 * most) / 1.2, 1.2 * most)
        cells = axes.tripcolor(
            mesh, facecolors=size[seen], norm=norm, cmap="viridis", rasterized=True
        )
        _style.colour_bar(cells, axes, "|J| (A/m² for 1 A/m)", extend="both")
        if field.mode == "tm":
            lines = axes.tricontour(
                mesh, field.along_strike.real, 16, colors="white", linewidths=0.6, linestyles="-"
            )
            lines.set_path_effects([patheffects.withStroke(linewidth=1, foreground="#00000040")])
        window.outline_bodies(axes, _style.FIT)
        window.finish(axes)
        axes.set_title(f"{field.mode.upper()} at {field.period:.3g} s: current {_FLOW[field.mode]}")
    return figure
