"""A two-dimensional earth, as a geologist would describe it. Strike is x."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats, Ints
from mtinv.earth import _polygons
from mtinv.earth._parts import Part
from mtinv.earth._schema import NOT_NEGATIVE, Points, Position, Positive
from mtinv.earth.body import Body
from mtinv.earth.layered import Layers
from mtinv.errors import InputError

AIR = -1
"""The material above ground and water."""

MAX_BODIES = 1000
MAX_TOPOGRAPHY = 2000
_STEEPEST = 80  # degrees


@dataclass(frozen=True)
class Water(Part):
    """Water of this resistivity (Ωm), over any ground below the elevation `level` (m)."""

    resistivity: Positive = 0.3
    level: Position = 0.0

    def check_over(self, lowest: float) -> None:
        """Refuse water that covers no ground, whose least elevation is `lowest`."""
        if self.level <= lowest:
            raise InputError(
                f"water.level is {self.level:g} m, but no ground is lower; give the seafloor "
                "as topography, or the water's depth as its level"
            )


@dataclass(frozen=True, eq=False)
class Section(Layers):
    """Layers with bodies in them. Depths count from elevation 0, whatever the topography.

    Attributes:
        resistivity, thickness: the layers, top down. The first reaches up to the ground.
        bodies: later ones cover earlier ones. All are cut off at the ground.
        topography: pairs of y and elevation, with level ground beyond both ends.
        water: over ground that lies below its level. Sites there stand on the seafloor.
        permittivity: of each layer, relative; by default there are no displacement currents.
    """

    bodies: tuple[Body, ...] = ()
    topography: Points | None = None
    water: Water | None = None
    permittivity: Annotated[Floats, NOT_NEGATIVE] | None = None

    contact: ClassVar[float] = 0.01  # the step in ln ρ that makes a contact

    def _check(self) -> None:
        super()._check()
        ground_line(self.topography)
        if self.permittivity is not None:
            values = _checks.shaped("permittivity", self.permittivity, self.resistivity.shape)
            _checks.store(self, permittivity=values)
        if len(self.bodies) > MAX_BODIES:
            raise InputError(f"bodies lists {len(self.bodies)}, but the limit is {MAX_BODIES}")
        for index, body in enumerate(self.bodies):
            self._check_buried(f"bodies[{index}]", body)
        if self.water:
            self.water.check_over(0.0 if self.topography is None else self.topography[:, 1].min())

    def _check_buried(self, name: str, body: Body) -> None:
        y, z = body.polygon.T
        highest = 0.0 if self.topography is None else self.topography[:, 1].max()
        if z.min() < -highest:
            raise InputError(
                f"{name} reaches into the air, to z = {z.min():g} m, above the highest ground at "
                f"z = {0 - highest:g} m (z is depth)"
            )
        if self.topography is not None and (z <= -self.elevation(y)).all():
            at, height = self.topography.T
            if not _polygons.contains(body.polygon, at, 1e-6 - height).any():
                raise InputError(f"{name} lies wholly above the ground (z is depth)")

    def elevation(self, y: ArrayLike) -> Floats:
        """Of the ground or the seafloor, in metres."""
        return elevation(self.topography, y)

    @property
    def materials(self) -> tuple[Floats, Floats]:
        """The resistivity and permittivity of each layer, then each body, then the water."""
        layers = np.zeros_like(self.resistivity) if self.permittivity is None else self.permittivity
        rho = [*self.resistivity, *(body.resistivity for body in self.bodies)]
        epsilon = [*layers, *(body.permittivity for body in self.bodies)]
        if self.water:
            rho, epsilon = [*rho, self.water.resistivity], [*epsilon, 0.0]
        return np.array(rho), np.array(epsilon)

    @property
    def landmarks(self) -> tuple[Floats, Floats]:
        """The finite y, and the finite z, of the bodies' corners."""
        y, z = np.concatenate([np.empty((0, 2)), *(body.polygon for body in self.bodies)]).T
        return y[np.isfinite(y)], z[np.isfinite(z)]

    def material_at(self, y: ArrayLike, z: ArrayLike) -> Ints:
        """The index into `materials` at each point, or `AIR`."""
        y, z = np.broadcast_arrays(np.asarray(y, dtype=float), np.asarray(z, dtype=float))
        found = np.array(self._layer_at(z))
        for index, body in enumerate(self.bodies, start=self.resistivity.size):
            found[_polygons.contains(body.polygon, y, z)] = index
        above = z < -self.elevation(y)
        found[above] = AIR
        if self.water:
            found[above & (z >= -self.water.level)] = self.resistivity.size + len(self.bodies)
        return found

    def resistivity_at(self, y: ArrayLike, z: ArrayLike) -> Floats:
        """Ωm at each point; infinite in the air."""
        return np.asarray(np.append(self.materials[0], np.inf)[self.material_at(y, z)])


def elevation(topography: Floats | None, y: ArrayLike) -> Floats:
    """The height of a `ground_line` at each position."""
    y = np.asarray(y, dtype=float)
    if topography is None:
        return np.zeros(y.shape)
    return np.asarray(np.interp(y, topography[:, 0], topography[:, 1]))


def ground_line(topography: ArrayLike | None) -> Floats | None:
    """`topography`, checked to be pairs of a rising y and an elevation."""
    if topography is None:
        return None
    points: Floats = _checks.numbers("topography", topography)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError("topography must list pairs of finite numbers: y and elevation")
    if not 1 <= len(points) <= MAX_TOPOGRAPHY:
        raise InputError(
            f"topography has {len(points)} points, but must have 1 to {MAX_TOPOGRAPHY}"
        )
    run, rise = np.diff(points, axis=0).T
    for index in np.flatnonzero(run <= 0) + 1:
        raise InputError(f"topography[{index}] is at y = {points[index, 0]:g}, but y must rise")
    for index in np.flatnonzero(np.abs(rise) > run * np.tan(np.radians(_STEEPEST))) + 1:
        raise InputError(f"topography[{index}] ends a slope that is steeper than {_STEEPEST}°")
    return points
