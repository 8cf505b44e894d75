"""Thin conductors and magnetic bodies in a host, under a level profile across strike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from mtinv._types import Floats
from mtinv.earth._parts import Form, Part
from mtinv.earth._schema import (
    Angle,
    Default,
    Dip,
    Finite,
    Forms,
    Latitude,
    NotNegative,
    Points,
    Position,
    Positive,
)
from mtinv.earth._shapes import Cell, in_section
from mtinv.earth.body import Body, Dyke
from mtinv.earth.conductor import MAX_SEGMENTS as MAX_SEGMENTS
from mtinv.earth.conductor import Conductor as Conductor
from mtinv.earth.conductor import check_apart
from mtinv.earth.model import Model
from mtinv.earth.redox import Redox as Redox
from mtinv.earth.redox import RedoxLaw
from mtinv.errors import InputError

_FAR = 1e7  # metres to which a contact extends: its far side adds nothing that can be measured
_DRAWN = 1e4  # metres to which an endless body is drawn, far beyond any profile


@dataclass(frozen=True)
class LineCurrent(Part):
    """A current along strike in free space, in amperes for 1 A/m. A power line has a negative
    depth.

    It flows at the one `frequency` (Hz), or if that is None at all.
    """

    y: Position
    depth: Finite
    current: complex
    frequency: Positive | None = None

    def _check(self) -> None:
        if not self.depth:
            raise InputError("depth is 0, but must be positive in the ground, negative in the air")


@dataclass(frozen=True)
class Transmitter(Part):
    """Its frequency in Hz, and the azimuth toward it; None puts it along strike."""

    frequency: Positive
    azimuth: Angle | None = None


@dataclass(frozen=True)
class Polarised(Part):
    """A classical source of self-potential: a ``sheet``, ``cylinder`` or ``sphere``.

    Attributes:
        y, depth: of the sheet's top, or of the centre.
        dip: from +y downward, of the sheet or of the axis from the negative pole to the positive.
        strength: in volts. The sheet gives it times ln(r_top²/r_bottom²). Above a vertical cylinder
            or sphere the potential is minus this.
    """

    shape: Literal["sheet", "cylinder", "sphere"]
    y: Position
    depth: Positive
    dip: Annotated[Angle, Default(90.0)]
    strength: Finite
    length: NotNegative = 0.0

    def _check(self) -> None:
        if (self.shape == "sheet") != (self.length > 0):
            raise InputError("a source needs a length if it is a sheet, and else none")
        if self.depth + self.length * np.sin(np.radians(self.dip)) <= 0:
            raise InputError("the sheet reaches above the ground")


@dataclass(frozen=True)
class Direction(Part):
    """A vector by its size, and its inclination (down) and declination in degrees."""

    intensity: NotNegative
    inclination: Latitude
    declination: Angle = 0.0


@dataclass(frozen=True, eq=False)
class Contact(Form):
    """A slab that reaches from a dipping face, whose top is at `y`, far toward +y."""

    key: ClassVar[str] = "contact"

    y: Position
    depth: NotNegative
    height: Positive
    dip: Dip = 90.0

    def value(self, arguments: Mapping[str, Any]) -> Floats:
        return Dyke(self.y + _FAR / 2, self.depth, _FAR, self.height, self.dip).value(arguments)


@dataclass(frozen=True, eq=False)
class Magnet(Part):
    """A polygon (n, 2) with a susceptibility (SI), and perhaps a remanence in A/m."""

    polygon: Annotated[Points, Forms((Dyke, Contact))]
    susceptibility: Annotated[Finite, Default(0.0)]
    remanence: Direction | None = None

    def _check(self) -> None:
        if self.polygon[:, 1].min() < 0:
            raise InputError("the magnet reaches above the ground")


@dataclass(frozen=True, eq=False)
class NearSurface(Model):
    """What explains self-potential, VLF and magnetic profiles together.

    Attributes:
        host_resistivity, host_permittivity: in Ωm, and relative.
        reference: y of the reference electrode; None puts the zero of potential at infinity.
        azimuth: of +y, in degrees.
        field: the earth's magnetic field, in nT.
        sensor_height: of the magnetometer, in metres.
        bodies: as in a `Section`: the blocks, layers and bodies by which the host varies.
    """

    host_resistivity: Positive = 1000.0
    host_permittivity: NotNegative = 0.0
    conductors: tuple[Conductor, ...] = ()
    redox: Annotated[Redox | None, Forms((RedoxLaw,))] = None
    sources: tuple[Polarised, ...] = ()
    reference: Position | None = None
    currents: tuple[LineCurrent, ...] = ()
    transmitters: tuple[Transmitter, ...] = ()
    azimuth: Angle = 90.0
    magnets: tuple[Magnet, ...] = ()
    field: Direction | None = None
    sensor_height: NotNegative = 0.0
    bodies: tuple[Body, ...] = ()

    def _check(self) -> None:
        if self.magnets and self.field is None:
            raise InputError("magnets need the earth's field: give [field]")
        for index, body in enumerate(self.bodies):
            if (top := body.polygon[:, 1].min()) < 0:
                raise InputError(f"bodies[{index}] reaches into the air, to z = {top:g} m")
        if self.conductors:
            check_apart([conductor.points for conductor in self.conductors])

    def cells(self) -> list[Cell]:
        found = [in_section("line", c.points, conductance=c.conductance) for c in self.conductors]
        found += [
            in_section("polygon", m.polygon, susceptibility=m.susceptibility) for m in self.magnets
        ]
        for body in self.bodies:
            corners = np.clip(body.polygon, -_DRAWN, _DRAWN)
            found.append(in_section("polygon", corners, resistivity=body.resistivity))
        for line in self.currents:
            found.append(in_section("point", [[line.y, line.depth]], current=abs(line.current)))
        for source in self.sources:
            top = np.array([source.y, source.depth])
            down_dip = np.array([np.cos(np.radians(source.dip)), np.sin(np.radians(source.dip))])
            ends = [top, top + source.length * down_dip] if source.length else [top]
            found.append(
                in_section("line" if ends[1:] else "point", ends, strength=source.strength)
            )
        return found
