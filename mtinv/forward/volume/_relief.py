"""What a mesh must know of the ground around the sites."""

import numpy as np

from mtinv._types import Floats
from mtinv.earth.blocks import Blocks

_UNEVEN = 0.1  # the departure from a plane, as a share of the distance, that bends the currents
_DEPTH_CHANGE = 0.3  # and the change of the water's depth that does, as a share of that depth
_AT_COAST = 0.1  # of the relief: the least radius, where a site may stand right at the water
_DIRECTIONS = 8  # in which the ground is compared with a plane, on both sides of a site
_RINGS = 60


class Relief:
    """For `sites` (n, 2).

    Attributes:
        top, deepest: the least z of ground or water, and the greatest z of the ground.
        extent: for each axis, the two ends of the stretch over which the ground changes, or none.
        even_within: for each site, the radius within which the ground is about a plane.
    """

    def __init__(self, model: Blocks, sites: Floats) -> None:
        ground = model.topography
        heights = ground.elevation if ground else np.zeros((1, 1))
        self.top = 0 - max(heights.max(), model.water.level if model.water else -np.inf)
        self.deepest = 0 - float(heights.min())
        self.is_uneven = bool(np.ptp(heights))
        self.extent = [np.empty(0)] * 3
        self.even_within = np.full(len(sites), np.inf)
        if not (ground and self.is_uneven):
            return
        steps = []
        for axis, lines in enumerate((ground.x, ground.y)):
            changes = np.flatnonzero(np.diff(heights, axis=axis).any(axis=1 - axis))
            if changes.size:
                self.extent[axis] = lines[[changes[0], changes[-1] + 1]]
                steps.append(np.diff(lines)[changes].min())
        around = np.ptp(np.concatenate([*self.extent, sites.ravel()]))
        # Under a coarse grid's own step there are still its kinks, which scale with the relief.
        finest = min(*steps, np.ptp(heights)) / 2
        if model.water:
            finest = min(finest, _AT_COAST * np.ptp(heights))
        self.even_within = _even_within(model, sites, np.geomspace(finest, around, _RINGS))


def _even_within(model: Blocks, sites: Floats, radii: Floats) -> Floats:
    """The first of the radii at which the ground bends, or the water's depth changes."""
    turn = np.linspace(0, np.pi, _DIRECTIONS, endpoint=False)
    reach = np.multiply.outer([1, -1], radii)[:, None, :, None]  # (sides, sites, radii, directions)
    x, y = sites.T[..., None, None]
    own = model.elevation(x, y)
    rings = model.elevation(x + reach * np.cos(turn), y + reach * np.sin(turn))
    differs = np.abs(rings.sum(axis=0) - 2 * own) > 2 * _UNEVEN * radii[:, None]
    if model.water:
        here, there = (np.maximum(model.water.level - each, 0) for each in (own, rings))
        differs |= (np.abs(there - here) > _DEPTH_CHANGE * here).any(axis=0)
    is_uneven = differs.any(axis=-1)
    # Gentle ground bends nowhere by that measure, yet its hills must be resolved.
    rise = np.abs(rings - own).max(axis=(0, -1))
    is_uneven |= rise >= 0.5 * rise.max(axis=1, keepdims=True)
    return radii[is_uneven.argmax(axis=1)]
