"""The meshes of a section for one band of periods.

Cells are small where the field changes quickly and the sites can tell: within a skin depth, along
boundaries and at corners, unless these are screened or far away.

How well a place is screened is `passed`, the number of skin depths between it and the ground. Its
effect on the sites falls at least as exp(−passed), and a cell's error grows as its size squared. So
sizes may grow as exp(passed / 2). Lengths are in metres, and sizes are those of level 1.
`benchmarks/section_errors.py` measures the true error that the constants here lead to.
"""

import numpy as np

from mtinv import units
from mtinv._types import Bools, Floats, Ints
from mtinv.earth import Section
from mtinv.earth._polygons import FAR
from mtinv.forward._spacing import GROWTH, SAME, Axis, distinct, middles, nearest
from mtinv.forward.section._outline import Outline, outline
from mtinv.forward.section.mesh import Mesh

_SKIN = 0.25  # the size of cells, in skin depths
_REMOTE = 0.01  # of its distance from the sites, the thinnest skin that is resolved
_OPAQUE = 7.0  # skin depths at which the mesh ends: 0.1 % of the field is left there
_PADDING = 30.0  # the width of the sides and the height of the air, in the longest length
_REACHED = 2  # skin depths within which the ground carries most of the current
_HIDDEN = 3  # skin depths below which a corner gets no finest cells: 5 % of the field reaches it
_SHARP = np.radians(25)  # A smaller turn is too weak a singularity to get finest cells.
_AT_CORNER = 0.6 * GROWTH  # the size of cells at a corner, as a part of its shortest length
_FEW = 48  # Of columns and of depths, at most so many are sounded, which bounds the time.

# Where a boundary is sampled, as parts of its length: evenly, and more densely near its ends.
_NEAR_END = np.geomspace(1e-4, 0.03, 8)
_SAMPLES = np.r_[_NEAR_END, np.linspace(0, 1, 33)[1:-1], 1 - _NEAR_END]


class Mesher:
    """Gives the mesh of each level. Unless `graded`, it makes no finest cells at the corners."""

    def __init__(
        self, section: Section, period: Floats, sites: Floats, *, graded: bool = True
    ) -> None:
        self._section = section
        self._shape = outline(section)
        self._sites = np.unique(sites)
        rho, epsilon = section.materials
        admittivity = units.admittivity(rho, epsilon, period[:, None])
        k = np.sqrt(1j * units.omega_mu(period)[:, None] * admittivity)
        # Wavenumbers (periods, materials). The air comes last, so that its index −1 finds it; its
        # k is negligible, but can be divided by.
        self._k = np.column_stack([k, 1e-6 * np.abs(k).min(axis=1)])
        self._rho = np.r_[rho, np.inf]

        y, depth = self._shape.lines()
        y = np.r_[y, self._sites]
        z_at, z_size, reach, bottom = self._sound(distinct(y), depth)
        depth = depth[depth < bottom]
        bottom = max(bottom, 1.2 * depth.max())  # The last boundary keeps some ground beneath it.
        points, sizes = self._along_boundaries(bottom)
        corners, corner_size, sharp = self._at_corners(bottom)
        sharp &= graded
        span = max(np.ptp(y), reach)
        padding = _PADDING * span
        least = min(span, 10 * reach) * (1e-9 if graded else 1e-7)  # See `Axis`.
        self._across = Axis(
            fixed=np.r_[y, y.min() - padding, y.max() + padding],
            at=np.r_[points[:, 0], corners[:, 0], self._sites],
            size=np.r_[sizes[:, 0], corner_size, np.full(self._sites.size, span)],
            singular=corners[sharp, 0],
            core=np.r_[y.min(), y.max()],
            least=least,
        )
        self._down = Axis(
            fixed=np.r_[depth, bottom, depth.min() - padding],
            at=np.r_[z_at, points[:, 1], corners[:, 1]],
            size=np.r_[z_size, sizes[:, 1], corner_size],
            singular=corners[sharp, 1],
            core=np.r_[depth.min(), bottom],
            least=least,
        )

    def shape(self, level: int) -> tuple[int, int]:
        """The number of columns and rows."""
        return self._across.cells(level), self._down.cells(level)

    def lines(self, level: int) -> tuple[Floats, Floats]:
        return self._across.lines(level), self._down.lines(level)

    def mesh(self, level: int) -> Mesh:
        return mesh_on(*self.lines(level), self._section, self._shape)

    def _material(self, y: Floats, depth: Floats) -> Ints:
        return self._section.material_at(y, depth - self._section.elevation(y))

    def _distance(self, y: Floats, depth: Floats) -> Floats:
        """To the nearest site."""
        return np.hypot(y - self._sites[nearest(self._sites, y)], depth)

    def _sound(self, y: Floats, keys: Floats) -> tuple[Floats, Floats, float, float]:
        """Follow the field down some columns, as if each were a layered earth.

        The columns lie between the lines `y` and at the sites. `keys` are the depths of boundaries.
        Returns depths with their sizes of cells, how far sideways the field takes to adjust, and
        the depth at which it has died away. It also sets what `_passed_at` reads.
        """
        columns = np.r_[y[0] - 1, middles(y), y[-1] + 1]
        columns = np.r_[_few(columns), _few(self._sites)][:, None]
        # Steps from well within the thinnest skin to far below the thickest, each 28 % longer than
        # the last. Every third is repeated on both sides of each boundary.
        least = 0.02 / np.abs(self._k).max()
        most = 2 * _OPAQUE / self._k[:, :-1].real.min()
        steps = np.geomspace(least, most, int(4 * np.log(most / least)))
        near = (_few(keys)[:, None] + np.r_[-steps[::3], 0, steps[::3]]).ravel()
        edges = np.unique(np.clip(np.r_[keys, steps, near], keys.min(), most))
        thickness = np.diff(edges)
        buried = middles(edges) > 0
        material = self._material(columns, middles(edges))

        k = self._k[:, material]  # (periods, columns, steps)
        loss = k.real * thickness  # in skin depths
        above = np.cumsum(loss * buried, axis=-1) - loss * buried
        below = np.cumsum((loss * ~buried)[..., ::-1], axis=-1)[..., ::-1] - loss
        # The field must also cross the water, so that is never left very coarse.
        passed = np.where(buried, above, np.minimum(below, _REACHED))
        self._tops = edges[:-1]
        self._passed = above.min(axis=1)
        size = self._skin_size(np.abs(k), self._distance(columns, self._tops), passed).min(axis=0)

        # Current leaks from a conductor through a resistor over √(conductance × resistance).
        rho = self._rho[material]
        reached = (passed.min(axis=0) < _REACHED) & np.isfinite(rho)
        conductance = np.where(reached, 1 / rho, 0) @ thickness
        resistance = np.where(reached, rho, 0) @ thickness
        reach = max((reached @ thickness).max(), np.sqrt(conductance * resistance).max() / 3)
        dark = self._tops[self._passed.min(axis=0) > _OPAQUE]
        return self._tops, size, reach, float(dark[0] if dark.size else most)

    def _skin_size(self, k: Floats, distance: Floats, passed: Floats) -> Floats:
        """The size that the skin depth √2/|k| allows.

        It is the least over the periods, which are the first axis of `k` and `passed`.
        """
        skin = np.maximum(np.sqrt(2) / k, _REMOTE * distance)
        screening = np.exp(np.minimum(passed, 40) / 2)  # capped, lest it overflow
        return _SKIN * (skin * screening).min(axis=0)

    def _passed_at(self, depth: Floats) -> Floats:
        """Skin depths above each depth by the clearest way, shape (periods, depths)."""
        return np.array([np.interp(depth, self._tops, row) for row in self._passed])

    def _along_boundaries(self, bottom: float) -> tuple[Floats, Floats]:
        """Points (n, 2) on boundaries that are not level, and their cells' width and height."""
        segments = _down_to(self._shape.segments, bottom)
        segments = segments[segments[:, 0, 1] != segments[:, 1, 1]]
        # Very many segments are short ones, for which one point will do.
        share = _SAMPLES if len(segments) < 200 else _NEAR_END[-1:]
        start = np.repeat(segments[:, 0], share.size, axis=0)
        along = np.repeat(segments[:, 1], share.size, axis=0) - start
        points = start + along * np.tile(share, len(segments))[:, None]
        normal = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]

        # A boundary counts only where it parts two different materials, and neither is air.
        step = _nudge(points)[:, None] * normal
        sides = np.array([self._material(*(points + sign * step).T) for sign in (1, -1)])
        real = (self._k[0, sides[0]] != self._k[0, sides[1]]) & (sides.min(axis=0) >= 0)
        points, normal = points[real], normal[real]
        k = np.abs(self._k[:, sides[:, real]]).max(axis=1)

        # Across it, cells are twice the size of those under the ground's surface. Close to a site
        # they shrink with the distance, but at most fiftyfold.
        distance = self._distance(*points.T)
        passed = self._passed_at(points[:, 1])
        size = 2 * self._skin_size(k, distance, passed)
        seen = np.maximum(GROWTH * distance * np.exp(passed.min(axis=0) / 2), size / 50)
        return points, np.minimum(size, seen)[:, None] / np.maximum(np.abs(normal), 1e-9)

    def _at_corners(self, bottom: float) -> tuple[Floats, Floats, Bools]:
        """The corners that are not hidden, the size of cells at each, and which are singular."""
        # A corner counts only if a small ring about it meets more than one material. The ring
        # starts a little off the horizontal, along which boundaries often run.
        corners = self._shape.corners
        angle = np.linspace(0.01, 2 * np.pi, 48, endpoint=False)[:, None]
        y = corners[:, 0] + _nudge(corners) * np.cos(angle)
        depth = corners[:, 1] + _nudge(corners) * np.sin(angle)
        ring = self._material(y, depth)
        k = self._k[0, ring]
        real = (k != k[0]).any(axis=0) & (corners[:, 1] < bottom)
        corners, turn, ring = corners[real], self._shape.turns[real], ring[:, real]

        # The way to the next corner or level line. Of very many lines, only the ground counts.
        spot = corners @ np.array([1, 1j])
        level = self._shape.lines()[1] if len(corners) < 50 else np.zeros(1)
        gaps = np.abs(np.column_stack([spot[:, None] - spot, corners[:, 1:] - level]))
        apart = np.where(gaps > SAME, gaps, FAR).min(axis=1)

        # The corner's shortest length is that way, the skin depth or the distance to a site. A site
        # on the corner itself counts as a tenth of the others away. Blunt corners need less.
        distance = self._distance(*corners.T)
        passed = self._passed_at(corners[:, 1])
        skin = self._skin_size(np.abs(self._k[:, ring]).max(axis=1), distance, passed) / _SKIN
        scale = np.maximum(np.minimum(apart, skin), 2 * _REMOTE * distance)
        scale = np.minimum(scale, np.where(distance > SAME, distance, scale / 10))
        scale *= np.exp(passed.min(axis=0) / 2) / np.minimum(turn / (np.pi / 2), 1)
        return corners, _AT_CORNER * scale, (turn > _SHARP) & (passed.min(axis=0) < _HIDDEN)


def mesh_on(y: Floats, depth: Floats, section: Section, shape: Outline) -> Mesh:
    """The mesh with these lines, which must include those of the outline."""
    # The last row stays whole, as the ground beneath continues it.
    slanted = _down_to(shape.slanted, depth[-2])
    return Mesh(y, depth, section.elevation(y), section.material_at, slanted)


def _few(values: Floats) -> Floats:
    return values[np.unique(np.linspace(0, values.size - 1, _FEW).astype(int))]


def _nudge(points: Floats) -> Floats:
    """For each point (n, 2), a step that is tiny but outlasts the rounding of its coordinates."""
    return 1e-7 * (np.abs(points).sum(axis=1) + 1)


def _down_to(segments: Floats, bottom: float) -> Floats:
    """The parts of the segments (n, 2, 2) above the depth `bottom`."""
    segments = segments[segments[..., 1].min(axis=1) < bottom]
    for row, end in np.argwhere(segments[..., 1] > bottom):
        y, depth = segments[row, 1 - end]
        run, fall = segments[row, end] - (y, depth)
        segments[row, end] = y + run * (bottom - depth) / fall, bottom
    return segments
