"""Boundary elements on the contacts between a host's bodies, which gather charge from a current."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.earth import Section, _polygons
from mtinv.forward.near_surface._panels import Panels

_REACH = 300  # times the conductors' size, at which a contact ends: their field falls as 1/r²
_NEAR_END = np.geomspace(1e-7, 0.02, 120)
_SAMPLES = np.r_[0, _NEAR_END, np.linspace(0, 1, 41)[1:-1], 1 - _NEAR_END[::-1], 1]
_CORNER = 0.3  # Elements at a corner are this share of what its distance alone would give.
_FINEST = 0.05  # of the conductors' size: the distance within which elements shrink no further


class Contacts(NamedTuple):
    """`contrast` is (ρ₊ − ρ₋)/(ρ₊ + ρ₋) of each element, where + is the side of i × tangent."""

    panels: Panels
    contrast: Floats


def contacts(ground: Section, conductors: Complexes, count: int) -> Contacts:
    """`count` elements on each side of each body, finest near the points of the `conductors`."""
    size = np.abs(conductors - conductors.real.mean()).max()
    reach = _REACH * size
    traces, bodies = [], []
    for index, body in enumerate(ground.bodies, start=ground.resistivity.size):
        corners = np.clip(
            body.polygon, conductors.real.min() - reach, conductors.real.max() + reach
        )
        corners[:, 1] = np.minimum(body.polygon[:, 1], reach)
        for start, end in _polygons.sides(corners) @ np.array([1, 1j]):
            if start != end and max(start.imag, end.imag) > 0:
                traces.append(_graded(start, end, conductors, _FINEST * size, count))
                bodies.append(index)
    spots = np.reshape(traces, (-1, 2 * count + 1))
    start, end, point = spots[:, :-1:2].ravel(), spots[:, 2::2].ravel(), spots[:, 1::2].ravel()
    owner = np.repeat(bodies, count)
    aside = 1e-6j * (end - start)
    sides = np.array(
        [ground.material_at(at.real, at.imag) for at in (point + aside, point - aside)]
    )
    plus, minus = ground.materials[0][sides]
    # Where two bodies share a side, or one covers the other's, the later body has it.
    kept = (sides.max(axis=0) == owner) & (sides[0] != sides[1])
    panels = Panels(start[kept], end[kept], point[kept], owner[kept])
    return Contacts(panels, ((plus - minus) / (plus + minus))[kept])


def _graded(start: complex, end: complex, near: Complexes, least: float, count: int) -> Complexes:
    """The ends and middles of elements whose size grows with the distance to `near` or an end."""
    closest = np.clip(((near - start) / (end - start)).real, 0, 1)
    beside = np.r_[-_NEAR_END[::-4], _NEAR_END[::4]]
    share = np.unique(np.clip(np.r_[_SAMPLES, closest.mean() + beside, closest], 0, 1))
    at = start + (end - start) * share
    distance = np.abs(at[:, None] - near).min(axis=1)
    to_end = np.minimum(share, 1 - share) * abs(end - start)
    distance = np.minimum(distance, to_end + _CORNER * distance) + least
    steps = np.diff(share) / np.sqrt(distance[1:] * distance[:-1])
    passed = np.r_[0, np.cumsum(steps)]
    edges = np.interp(np.linspace(0, passed[-1], count + 1), passed, share)
    return start + (end - start) * np.interp(np.arange(2 * count + 1) / 2, range(count + 1), edges)
