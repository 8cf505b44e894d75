"""Boxes and ellipsoids, with their topography and water: from above, and cut along y."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mtinv._types import Floats
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.plot._solid_views import Views, as_rows

_FAR = 1e9  # metres, at which an endless side is drawn
_BELOW = 1.4  # The cut reaches this many times as deep as the deepest thing in it,
_FLATTEST = 0.15  # and at least this share of its width.
_POINTS = 801  # of an outline; each corner of a box is among them
_OUTLINE = {"color": "black", "lw": 0.6}
_DRAWS = {"color": "#17becf", "lw": 0.5, "alpha": 0.35}
_SEA = "#cfe6f5"


def views(axes: Axes, model: Blocks, sites: Floats, draws: Sequence[Blocks]) -> None:
    """The drawing of this kind."""
    sites = as_rows(sites)
    x, y, z = model.landmarks
    materials = [*model.bodies, *filter(None, [model.water])]
    resistivity = np.r_[model.resistivity, [each.resistivity for each in materials]]
    panels = Views(axes, np.r_[sites[:, 0], x], np.r_[sites[:, 1], y], resistivity)
    at = _place_of_cut(model, sites)
    _plan(panels, model)
    panels.finish_plan("from above" + ", with elevations in m" * bool(model.topography), sites, at)

    ground = -model.elevation(at, panels.y)
    top = min(ground.min(), -model.water.level if model.water else np.inf)
    deepest = np.r_[z, ground, model.thickness[:1]].max()
    base = top + max(_BELOW * (deepest - top), _FLATTEST * np.ptp(panels.y))
    depth = np.linspace(top, base, panels.y.size)
    panels.paint(panels.cut, panels.y, depth, model.resistivity_at(at, panels.y, depth[:, None]))
    panels.line(panels.cut, panels.y, ground, color="black", lw=0.9)
    for each, look in [(model, _OUTLINE), *((draw, _DRAWS) for draw in draws)]:
        for body in each.bodies:
            _outline(panels, model, body, at, look)
    panels.finish_cut(at, top, base, sites, -model.elevation(*sites.T))


def _place_of_cut(model: Blocks, sites: Floats) -> float:
    """The x that passes through the most bodies; without any, through the greatest relief."""
    if not model.bodies and (ground := model.topography):
        return float(ground.x[np.ptp(ground.elevation, axis=1).argmax()])
    usual = float(np.median(sites[:, 0])) if len(sites) else 0.0
    if not model.bodies:
        return usual
    ends = np.array([body.bounds[0] for body in model.bodies])
    finite = np.isfinite(ends).all(axis=1)
    # A body with one end is cut just inside that.
    inside = np.clip(usual, ends[:, 0] + 1, ends[:, 1] - 1)
    choices = np.r_[ends[finite].mean(axis=1), inside[~finite]]
    counts = ((choices[:, None] > ends[:, 0]) & (choices[:, None] < ends[:, 1])).sum(axis=1)
    return float(choices[counts.argmax()])


def _plan(panels: Views, model: Blocks) -> None:
    """The shallowest body under each point, over the water and under the ground's contours."""
    x, y = panels.x[:, None], panels.y
    elevation = model.elevation(x, y)
    mesh = panels.y / panels.unit, panels.x / panels.unit
    if model.water and (elevation < model.water.level).any():
        panels.plan.contourf(*mesh, elevation, [-_FAR, model.water.level], colors=[_SEA])
    seen, least = np.full(elevation.shape, np.nan), np.full(elevation.shape, np.inf)
    for body in model.bodies:
        top, base = body.depths_at(x, y)
        top = np.maximum(top, -elevation)
        is_above = (top < base) & (top <= least)
        seen[is_above], least[is_above] = body.resistivity, top[is_above]
    panels.paint(panels.plan, panels.y, panels.x, seen)
    if np.ptp(elevation):
        contours = panels.plan.contour(*mesh, elevation, 8, colors="#666666", linewidths=0.5)
        panels.plan.clabel(contours, fontsize=6, fmt="%g")


def _outline(
    panels: Views, model: Blocks, body: Block | Ellipsoid, at: float, look: dict[str, Any]
) -> None:
    """In both panels. A body that the cut misses is dotted there, as it is seen along x."""
    along_x, along_y, depths = np.clip(body.bounds, -_FAR, _FAR)
    if body.is_round:
        turn = np.linspace(0, 2 * np.pi, 200)
        across, other = np.cos(turn), np.sin(turn)
    else:
        across, other = np.array([-1, 1, 1, -1, -1]), np.array([-1, -1, 1, 1, -1])
    panels.line(panels.plan, _scaled(across, along_y), _scaled(other, along_x), **look)

    if not along_x[0] < at < along_x[1]:
        look = look | {"ls": ":", "lw": 0.9}
    elif body.is_round:
        size = np.sqrt(1 - np.interp(at, along_x, [-1, 1]) ** 2)
        across, other = size * across, size * other
    beyond = 0.01 * np.ptp(panels.y)
    y = np.clip(_scaled(across, along_y), panels.y[0] - beyond, panels.y[-1] + beyond)
    y, z = _subdivided(y), _subdivided(_scaled(other, depths))
    panels.line(panels.cut, y, np.maximum(z, -model.elevation(at, y)), **look)


def _scaled(unit: Floats, ends: Floats) -> Floats:
    """From between −1 and 1 to between the ends."""
    return np.asarray(np.interp(unit, [-1, 1], ends))


def _subdivided(corners: Floats) -> Floats:
    """With points between them, so that a side can follow the ground."""
    return np.interp(np.linspace(0, corners.size - 1, _POINTS), range(corners.size), corners)
