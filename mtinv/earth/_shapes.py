"""The things in a model as cells in space, for viewers such as ParaView."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats

_BEYOND = 1.5  # Layers are drawn this many times as far as the furthest thing in them.
_LEAST_REACH = 1000.0  # metres, for a half-space with nothing in it


class Cell(NamedTuple):
    """`corners` (n, 3) are x, y and depth in metres. A prism lists its top, and then its base."""

    form: Literal["point", "line", "polygon", "prism"]
    corners: Floats
    values: Mapping[str, float]


def prism(outline: ArrayLike, depths: ArrayLike, **values: float) -> Cell:
    """Upright between two depths, under an outline (3 or 4, 2) of x and y."""
    faces = [np.insert(np.asarray(outline, float), 2, z, axis=1) for z in np.asarray(depths)]
    return Cell("prism", np.concatenate(faces), values)


def box(x: ArrayLike, y: ArrayLike, depths: ArrayLike, **values: float) -> Cell:
    outline = np.transpose([np.take(x, [0, 0, 1, 1]), np.take(y, [0, 1, 1, 0])])
    return prism(outline, depths, **values)


def in_section(
    form: Literal["point", "line", "polygon"], points: ArrayLike, **values: float
) -> Cell:
    """From points (n, 2) of y and depth, at x = 0."""
    return Cell(form, np.insert(np.asarray(points, float), 0, 0, axis=1), values)


def reach_beyond(furthest: float) -> float:
    """How far from the origin the layers are drawn, in metres."""
    return _BEYOND * furthest or _LEAST_REACH


def with_layers(bodies: list[Cell], thickness: Floats, **values: Floats) -> list[Cell]:
    """A box for each layer, with its item of each of `values`; and then the bodies."""
    edges = np.r_[0, np.cumsum(thickness)]
    furthest = max([edges[-1], *(np.abs(body.corners).max() for body in bodies)])
    reach = reach_beyond(furthest)
    edges = np.r_[edges, reach]
    sides = [-reach, reach]
    layers = (
        box(sides, sides, edges[n : n + 2], **{name: each[n] for name, each in values.items()})
        for n in range(edges.size - 1)
    )
    return [*layers, *bodies]
