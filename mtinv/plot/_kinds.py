"""The drawing of a model: by the table of kinds, and for the kinds that need only a few lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mtinv._types import Floats
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.earth.array import ChannelledArray
from mtinv.earth.kinds import kind_of, loaded
from mtinv.earth.solids import Cylinder
from mtinv.plot import _section, _style

_BEYOND = 5.0  # Layers are drawn from this many times above their first base to below their last.
_HALF_SPACE = 1000.0  # metres, about which a model without layers is drawn
DRAWS = {"color": _style.BAND, "alpha": 0.15}


@_style.styled
def model(
    model: Model, sites: ArrayLike = (), draws: Sequence[Model] = (), *, ax: Axes | None = None
) -> Figure:
    """Any model, with its sites, and faintly the `draws` from a posterior.

    Sites are metres along y, or for a 3-D model rows of x and y.
    """
    figure, axes = _style.one_panel(ax, 9, 4.8)
    loaded(kind_of(model).drawing)(axes, model, np.asarray(sites, dtype=float), draws)
    axes.set_title(_style.label(model.title, 100))
    return figure


def depth_range(thickness: Floats) -> Floats:
    """The top and the bottom of a logarithmic axis of depth that shows these layers."""
    bases = np.cumsum(thickness) if thickness.size else np.array([_HALF_SPACE])
    return np.array([bases[0] / _BEYOND, bases[-1] * _BEYOND])


def steps(axes: Axes, values: Floats, thickness: Floats, depths: Floats, **look: Any) -> None:
    """A value of each layer against depth, between the ends `depths`."""
    edges = np.clip(np.r_[0, np.cumsum(thickness), np.inf], *depths)
    axes.plot(np.repeat(values, 2), np.repeat(edges, 2)[1:-1], **look)


def finish_layers(axes: Axes, depths: Floats) -> None:
    _style.log_axis(axes, "x", _style.RESISTIVITY, most=7)
    _style.log_axis(axes, "y", "depth (m)", depths[::-1])
    axes.grid(True)


def layers(
    axes: Axes,
    model: LayeredEarth,
    sites: Floats,
    draws: Sequence[LayeredEarth],
    depths: Floats | None = None,
) -> None:
    depths = depth_range(model.thickness) if depths is None else depths
    for draw in draws:
        steps(axes, draw.resistivity, draw.thickness, depths, **DRAWS)
    steps(axes, model.resistivity, model.thickness, depths, color=_style.FIT)
    finish_layers(axes, depths)


def section(axes: Axes, model: Section, sites: Floats, draws: Sequence[Section]) -> None:
    _section.section(model, sites, draws=draws, ax=axes)


def cylinder(axes: Axes, model: Cylinder, sites: Floats, draws: Sequence[Cylinder]) -> None:
    """Cut through the axis, from which y then counts. Rows of x and y keep their distance."""
    if sites.ndim == 2:
        north, east = (sites - model.axis).T
        along = np.copysign(np.hypot(north, east), east)
    else:
        along = sites - model.axis[1]
    section(axes, model.cut(), along, [draw.cut() for draw in draws])


def channels(
    axes: Axes, model: ChannelledArray, sites: Floats, draws: Sequence[ChannelledArray]
) -> None:
    """A map of the channels, the lenses and the places."""
    looks: list[Any] = [DRAWS] * len(draws) + [{"color": _style.FIT}]
    for each, look in zip((*draws, model), looks, strict=True):
        for cell in each.cells():
            north, east, _ = cell.corners.T / 1e3
            axes.plot(east, north, **(_PLACES if cell.form == "point" else look))
    axes.set(xlabel="east (km)", ylabel="north (km)", aspect="equal")


_PLACES = {"marker": ".", "color": _style.DATA}
