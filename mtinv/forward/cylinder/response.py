"""The whole tensor and tipper of a cylinder at any sites, on the automatic meshes of a section."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._compiled import on_threads, threads
from mtinv._types import Complexes, Floats, Ints
from mtinv.data._rotation import rotation_matrix
from mtinv.earth import Section
from mtinv.earth.solids import Cylinder
from mtinv.forward import _memory
from mtinv.forward._spacing import SAME
from mtinv.forward._sparse import expected_bytes
from mtinv.forward.cylinder import _order_one
from mtinv.forward.physics import TOLERANCE, Tensors, along_y, two_dimensional
from mtinv.forward.section._meshing import Mesher
from mtinv.forward.section._outline import on_contacts, outline
from mtinv.forward.section._refinement import bands, converge, report
from mtinv.forward.section.moving import Correction, MovingLines

_HEAVIER = 3  # than a section's solution: half the columns, but three unknowns a node
# The gaps of a moving grid's lines among the sites. Slopes along the radius are good to 1-15 %.
_CLOSEST = 0.02  # of the radius; between closer lines, the grid's own error would set the slope
_WIDEST = 0.04  # of the furthest site's radius
_AT_ONE_SITE = "te", "tm", "tipper"
_BETWEEN_SITES = "w", "w_around"


def solve(
    model: Cylinder, periods: ArrayLike, x: ArrayLike, y: ArrayLike, tolerance: float = 0.01
) -> tuple[Complexes, Complexes, Floats]:
    """Z (sites, periods, 2, 2), the tipper (sites, periods, 2) and the estimated error of ρa.

    The sites are at `x` (north) and `y` (east), in metres. The mesh is refined as for a section.
    """
    found, spot, error = _refined(model, periods, x, y, tolerance, _AT_ONE_SITE)
    return *_tensors(found, spot), error


def interstation(
    model: Cylinder, periods: ArrayLike, x: ArrayLike, y: ArrayLike, tolerance: float = 0.01
) -> Complexes:
    """W (sites, periods, 2, 2) in H_site = W H_base, for a base far from the bodies.

    The arguments are those of `solve`.
    """
    found, spot, _ = _refined(model, periods, x, y, tolerance, _BETWEEN_SITES)
    principal = np.stack([found["w_around"], found["w"]], axis=-1)
    turn = _outward(spot)
    return turn.mT @ (principal[..., None] * turn)


def _refined(
    model: Cylinder,
    periods: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    tolerance: float,
    kinds: tuple[str, ...],
) -> tuple[dict[str, Complexes], Complexes, Floats]:
    """Each kind (sites, periods), the sites as north + i east of the axis, and the error."""
    period = _checks.periods(periods)
    tolerance = _checks.tolerance(tolerance)
    cut = model.cut()
    spot = _from_axis(model, *np.broadcast_arrays(_checks.sites(x), _checks.sites(y)))
    radii = np.abs(spot)
    singular = on_contacts(cut, radii)
    sharing = threads() * _HEAVIER
    found = {kind: np.empty((radii.size, period.size), complex) for kind in kinds}
    error = np.empty((radii.size, period.size))

    def work(part: Ints) -> tuple[int, int]:
        mesher = Mesher(cut, period[part], np.r_[0, radii])
        needed = sharing * expected_bytes(*mesher.shape(2))
        _memory.require(needed, "this cylinder", "use fewer sites")

        def at(level: int, chosen: Ints) -> dict[str, Complexes]:
            return _on_lines(*mesher.lines(level), cut, period[part][chosen], radii, kinds)

        values, estimate, level = converge(at, mesher, part.size, tolerance, singular, sharing)
        error[:, part] = estimate
        for kind, each in values.items():
            found[kind][:, part] = each
        columns, rows = mesher.shape(int(level.max()))
        return columns // 2, rows

    report(error, tolerance, period, radii, max(on_threads(work, bands(period))))
    return found, spot, error


def _from_axis(model: Cylinder, x: Floats, y: Floats) -> Complexes:
    return x - model.axis[0] + 1j * (y - model.axis[1])


def _on_lines(
    y: Floats, depth: Floats, cut: Section, period: Floats, radii: Floats, kinds: tuple[str, ...]
) -> dict[str, Complexes]:
    """The response on the half of a section's mesh that is at positive y."""
    found = _order_one.response(np.r_[0, y[y > SAME]], depth, cut, period, radii)
    return {kind: found[kind] for kind in kinds}


def _outward(spot: Complexes) -> Floats:
    """The rotations (sites, 1, 2, 2) to the frames whose y points away from the axis."""
    return rotation_matrix(np.angle(spot, deg=True) - 90)[:, None]


def _tensors(found: dict[str, Complexes], spot: Complexes) -> tuple[Complexes, Complexes]:
    """In the frame whose y points away from the axis, the response is that of a 2-D earth."""
    turn = _outward(spot)
    z, _ = two_dimensional(**found)
    return turn.mT @ z @ turn, found["tipper"][..., None] * turn[..., 1, :]


class MovingCylinder:
    """As `MovingMesh`, for sites at `x` and with `sites` as their y.

    No lines travel with the sites. As the axis moves, those would part and meet, and the response
    would jump each time. It is interpolated along the radius instead, and corrected in each
    site's own frame.
    """

    def __init__(
        self,
        anchor: Cylinder,
        period: Floats,
        sites: Floats,
        *,
        accurate: bool,
        x: ArrayLike = 0.0,
    ) -> None:
        self._period = period
        self._x, self._y = np.broadcast_arrays(x, sites)
        self._rims = [disc.radius for disc in anchor.bodies]
        self._correction = Correction()
        radii = np.abs(_from_axis(anchor, self._x, self._y))
        self._lines = MovingLines(anchor.cut(), period, _rings(radii))
        if accurate:
            refined, _, _ = _refined(anchor, period, self._x, self._y, TOLERANCE, _AT_ONE_SITE)
            self._correction = Correction(refined, self._coarse(anchor, radii))

    def tensors(self, model: Cylinder) -> Tensors:
        spot = _from_axis(model, self._x, self._y)
        return _tensors(self._correction.applied(self._coarse(model, np.abs(spot))), spot)

    def response(self, model: Cylinder) -> dict[str, Complexes]:
        return along_y(*self.tensors(model))

    def _coarse(self, model: Cylinder, radii: Floats) -> dict[str, Complexes]:
        cut = model.cut()
        y, depth = self._lines.around(cut, outline(cut), np.zeros(1))
        # The value on a rim's line changes abruptly as the rim leaves the grid's line.
        rims = np.r_[self._rims, [disc.radius for disc in model.bodies]]
        lines = np.r_[0, y[y > SAME][:-1]]
        lines = lines[(np.abs(lines[:, None] - rims) > SAME).all(axis=1)]
        found = _on_lines(y, depth, cut, self._period, lines, _AT_ONE_SITE)
        return {kind: _along_radius(lines, values, radii) for kind, values in found.items()}


def _along_radius(lines: Floats, values: Complexes, radii: Floats) -> Complexes:
    """From (lines, periods) to (radii, periods), by cubics that do not overshoot at a contact."""
    from scipy.interpolate import PchipInterpolator

    real, imaginary = PchipInterpolator(lines, [values.real, values.imag], axis=1)(radii)
    return real + 1j * imaginary


def _rings(radii: Floats) -> Floats:
    """The distances from the axis at which a grid needs lines: the sites', and some between."""
    rings = [0.0]
    for radius in np.unique(radii):
        gap = radius - rings[-1]
        if gap > _CLOSEST * radius:
            count = int(np.ceil(gap / (_WIDEST * radii.max())))
            rings += np.linspace(rings[-1], radius, count + 1)[1:].tolist()
    return np.array(rings)
