"""A model of the kind ``blocks`` as cells in space, each cut off at the ground."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats
from mtinv.earth._shapes import Cell, reach_beyond

if TYPE_CHECKING:
    from mtinv.earth.blocks import Block, Blocks, Ellipsoid

_ACROSS = 24  # cells along x and y of an ellipsoid
_MOST_LINES = 150  # of the topography, along x or y


def cells(model: "Blocks") -> list[Cell]:
    """The layers, the water and the bodies. What is endless reaches as far as the layers do."""
    depths = np.r_[0, np.cumsum(model.thickness)]
    reach = reach_beyond(np.abs(np.r_[depths, *model.landmarks]).max())
    sides = np.array([-reach, reach])
    found = []
    layers = pairwise([-np.inf, *depths[1:], reach])
    for (top, base), resistivity in zip(layers, model.resistivity, strict=True):
        found += _under_ground(model, *_plan(model, sides, sides, top), top, base, resistivity)
    if model.water:
        x, y = _plan(model, sides, sides, -np.inf)
        floor = -model.elevation(x, y)
        surface = np.minimum(-model.water.level, floor)
        found += _columns(x, y, surface, floor, model.water.resistivity)
    for body in model.bodies:
        found += _of_body(model, body, reach)
    return found


def _of_body(model: "Blocks", body: "Block | Ellipsoid", reach: float) -> list[Cell]:
    along_x, along_y, (top, base) = np.clip(body.bounds, -reach, reach)
    if not body.is_round:
        x, y = _plan(model, along_x, along_y, top)
        return _under_ground(model, x, y, top, base, body.resistivity)
    # A square is mapped on the unit disc. Its lines close up toward the rim, which is steep.
    side = np.sin(np.linspace(-np.pi / 2, np.pi / 2, _ACROSS + 1))
    u, v = np.meshgrid(side, side, indexing="ij")
    height = np.sqrt((1 - u**2) * (1 - v**2))
    x = np.interp(u * np.sqrt(1 - v**2 / 2), [-1, 1], along_x)
    y = np.interp(v * np.sqrt(1 - u**2 / 2), [-1, 1], along_y)
    upper, lower = (np.interp(each, [-1, 1], [top, base]) for each in (-height, height))
    return _under_ground(model, x, y, upper, lower, body.resistivity)


def _plan(model: "Blocks", x: Floats, y: Floats, top: float) -> tuple[Floats, Floats]:
    """The corners of the columns in a rectangle: one, unless the ground cuts its `top`."""
    ground = model.topography
    if ground and top < -ground.elevation.min():
        x, y = _with_lines(x, ground.x), _with_lines(y, ground.y)
    north, east = np.meshgrid(x, y, indexing="ij")
    return north, east


def _with_lines(ends: Floats, lines: Floats) -> Floats:
    inner = lines[(lines > ends[0]) & (lines < ends[1])]
    kept = np.linspace(0, inner.size - 1, min(inner.size, _MOST_LINES)).round().astype(int)
    return np.r_[ends[0], inner[kept], ends[1]]


def _under_ground(
    model: "Blocks", x: Floats, y: Floats, top: ArrayLike, base: ArrayLike, resistivity: float
) -> list[Cell]:
    ground = 0 - model.elevation(x, y)
    return _columns(x, y, np.maximum(top, ground), np.maximum(base, ground), resistivity)


def _columns(x: Floats, y: Floats, top: Floats, base: Floats, resistivity: float) -> list[Cell]:
    """A prism between each four neighbouring points of two surfaces, but where those meet."""

    def corners(depth: Floats) -> Floats:
        at = np.stack([x, y, depth], axis=-1)
        around = at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]
        return np.stack(around, axis=2).reshape(-1, 4, 3)

    upper, lower = corners(top), corners(base)
    prisms = np.concatenate([upper, lower], axis=1)[(upper != lower).any(axis=(1, 2))]
    return [Cell("prism", each, {"resistivity": resistivity}) for each in prisms]
