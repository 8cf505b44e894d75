"""A model of bodies, ground and water, averaged onto the edges of a grid that need not follow it.

An edge carries the current through the face across its middle. So at the ground it gets the share
of that face that is rock or water, which keeps the potential of second order on a slope (Ng, Min &
Gibou 2009). Where a body's surface cuts its box, it gets the bound that is nearer the host: for
a good conductor that leaves the host the right length of the edge, and for a resistor the right
share of the face. On spheres, a mean of the bounds has two to three times the error.
"""

from typing import Any, NamedTuple

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.earth.blocks import Blocks
from mtinv.forward._spacing import middles
from mtinv.forward.volume import _cutting_kernels as kernels
from mtinv.forward.volume.grid import Grid

AIR = 1e-7
"""The conductivity of air among the cells, as a share of the poorest rock's."""

Lines = tuple[Floats, Floats, Floats]

_ROUND_SAMPLES = 128  # across all round bodies together
_LEAST_SAMPLES = 24  # across each
_GROUND_SAMPLES = 4  # across each box


class Cut(NamedTuple):
    """A grid, and for each edge the conductivity of its rock and the share of its face in that."""

    grid: Grid
    rock: Floats
    buried: Floats


def cut(model: Blocks, lines: Lines) -> Cut:
    x, y, z = map(middles, lines)
    air = AIR / _resistivities(model).max()
    cells = np.maximum(1 / model.resistivity_at(x[:, None], y, z[:, None, None]), air)
    rock = _rock(model, lines)
    if not (model.topography or model.water):
        return Cut(Grid(*lines, cells, rock), rock, np.broadcast_to(1.0, rock.shape))
    buried = _buried(model, lines)
    cover = 1 / model.water.resistivity if model.water else air
    sigma = buried * rock
    flooded = buried
    if model.water:
        flooded = np.maximum(buried, _below_level(-model.water.level, lines[2]))
    sigma += (flooded - buried) * cover + (1 - flooded) * air
    return Cut(Grid(*lines, cells, sigma * (rock > 0)), rock, buried)


def _resistivities(model: Blocks) -> Floats:
    """Of each layer, and then of each body."""
    return np.r_[model.resistivity, [body.resistivity for body in model.bodies]]


def _halves(lines: Floats) -> Floats:
    """The ends of the lines' boxes."""
    return np.r_[lines[0], middles(lines), lines[-1]]


def _rock(model: Blocks, lines: Lines) -> Floats:
    """The conductivity of each edge, as if no ground cut the layers and bodies."""
    fine = [_sample_lines(model, axis, each) for axis, each in enumerate(lines)]
    material = _materials(model, *map(middles, fine))
    sigma = 1 / _resistivities(model)
    found = np.zeros((3, lines[2].size, lines[0].size, lines[1].size))
    for axis in range(3):
        order = [axis, *(other for other in range(3) if other != axis)]
        ends = [lines[each] if each == axis else _halves(lines[each]) for each in order]
        parts = [
            (np.diff(fine[each]), np.searchsorted(fine[each], boxes))
            for each, boxes in zip(order, ends, strict=True)
        ]
        both = kernels.bounds(material.transpose(order), sigma, *parts)
        least, most = both.transpose(0, *(1 + order.index(each) for each in (2, 0, 1)))
        depth = middles(lines[2]) if axis == 2 else lines[2]
        host = sigma[np.searchsorted(model.thickness.cumsum(), depth)][:, None, None]
        nz, nx, ny = least.shape
        found[axis, :nz, :nx, :ny] = np.where(least * most > host**2, least, most)
    return found


def _sample_lines(model: Blocks, axis: int, lines: Floats) -> Floats:
    """Between these, a box is of one material, and a round body nearly."""
    rounds = [body.bounds[axis] for body in model.bodies if body.is_round]
    count = max(_ROUND_SAMPLES // max(len(rounds), 1), _LEAST_SAMPLES)
    inner = [np.linspace(low, high, count + 1) for low, high in rounds]
    inner += [body.bounds[axis] for body in model.bodies]
    inner += [model.thickness.cumsum()] if axis == 2 else []
    return np.unique(np.clip(np.concatenate([lines, middles(lines), *inner]), lines[0], lines[-1]))


def _materials(model: Blocks, x: Floats, y: Floats, z: Floats) -> Ints:
    """The index into `_resistivities` at each (x, y, z)."""
    # It is not contiguous in any order, so one compiled kernel serves all three directions.
    found: Any = np.zeros((x.size, y.size, z.size + 1), dtype=np.int16)[..., :-1]
    found[...] = np.searchsorted(model.thickness.cumsum(), z)
    for index, body in enumerate(model.bodies, start=model.resistivity.size):
        pairs = zip((x, y, z), body.bounds, strict=True)
        i, j, k = (slice(*np.searchsorted(at, ends)) for at, ends in pairs)
        inside = body.contains(x[i, None, None], y[j, None], z[k])
        np.copyto(found[i, j, k], index, where=inside)
    return found


def _buried(model: Blocks, lines: Lines) -> Floats:
    """The share of each edge's face that lies under the ground."""
    x, y, z = lines
    across_x, across_y = _across_boxes(x), _across_boxes(y)
    under_x = -model.elevation(middles(x)[:, None, None], middles(across_y.T).T)
    under_y = -model.elevation(middles(across_x.T).T[:, None], middles(y)[:, None])
    # The ground at the corners of small squares, across each of which it is taken to rise evenly.
    corners = -model.elevation(across_x[:, None, :, None], across_y[:, None])
    squares = np.lib.stride_tricks.sliding_window_view(corners, (2, 2), axis=(2, 3))
    highest, lowest = squares.min(axis=(-2, -1)), squares.max(axis=(-2, -1))

    found = np.ones((3, z.size, x.size, y.size))
    boxes = _halves(z)
    deepest = max(under_x.max(), under_y.max(), lowest.max())
    for level in np.flatnonzero(boxes[:-1] < deepest):
        top, base = boxes[level : level + 2]
        found[0, level, :-1] = _ramp(base - under_x, base - top).mean(axis=-1)
        found[1, level, :, :-1] = _ramp(base - under_y, base - top).mean(axis=-1)
        found[2, level] = _ramp(base - highest, lowest - highest).mean(axis=(-2, -1))
    return found


def _across_boxes(lines: Floats) -> Floats:
    """Even steps from end to end of each line's box, shape (lines, samples + 1)."""
    ends = _halves(lines)
    return np.linspace(ends[:-1], ends[1:], _GROUND_SAMPLES + 1, axis=1)


def _below_level(depth: float, z: Floats) -> Floats:
    """As `_buried`, for a level surface."""
    boxes = _halves(z)
    upright = _ramp(boxes[1:] - depth, np.diff(boxes))
    return np.array([upright, upright, boxes[1:] > depth])[..., None, None]


def _ramp(passed: Floats, whole: Floats | float) -> Floats:
    """`passed` as a share of `whole`, from 0 to 1; a step where that is 0."""
    return np.clip(passed / np.maximum(whole, 1e-12), 0, 1)
