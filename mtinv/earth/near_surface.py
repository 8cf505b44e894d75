"""Thin conductors and magnetic bodies in a uniform host, under a level profile across strike."""

from dataclasses import dataclass

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth.model import Model
from mtinv.errors import InputError

MAX_SEGMENTS = 100


@dataclass(frozen=True, eq=False)
class Redox:
    """The ground's redox potential Eh in volts, straight between some depths and level beyond.

    With `decay` (m) it has two values, and falls from the first to the second as exp(−z/decay).
    """

    depth: Floats
    potential: Floats
    decay: float | None = None

    def at(self, z: Floats) -> Floats:
        if self.decay:
            return np.asarray(self.potential[1] - np.diff(self.potential) * np.exp(-z / self.decay))
        return np.asarray(np.interp(z, self.depth, self.potential))


@dataclass(frozen=True, eq=False)
class Conductor:
    """A thin electronic conductor, such as graphite.

    Attributes:
        points: its trace (n, 2) as y and depth in metres, which may fold.
        transfer_resistance: of each face, in Ω m², for small overpotentials.
        thermal_voltage: RT/nF in volts, for Butler–Volmer kinetics; None for the linear law.
        conductance: in siemens, from which its induced current is found.
        current: or that current, given, in amperes for 1 A/m and taken to be in free space.
        sealed: whether it is solid, so that ions cannot cross it, rather than porous.
    """

    points: Floats
    transfer_resistance: float = 0.0
    thermal_voltage: float | None = None
    conductance: float = 0.0
    current: complex = 0j
    sealed: bool = False


@dataclass(frozen=True)
class LineCurrent:
    """A current along strike in free space, in amperes for 1 A/m. A power line has a negative
    depth.

    It flows at the one `frequency` (Hz), or if that is None at all.
    """

    y: float
    depth: float
    current: complex
    frequency: float | None = None


@dataclass(frozen=True)
class Transmitter:
    """Its frequency in Hz, and the azimuth toward it; None puts it along strike."""

    frequency: float
    azimuth: float | None = None


@dataclass(frozen=True)
class Polarised:
    """A classical source of self-potential: a ``sheet``, ``cylinder`` or ``sphere``.

    Attributes:
        y, depth: of the sheet's top, or of the centre.
        dip: from +y downward, of the sheet or of the axis from the negative pole to the positive.
        strength: in volts. The sheet gives it times ln(r_top²/r_bottom²). Above a vertical cylinder
            or sphere the potential is minus this.
    """

    shape: str
    y: float
    depth: float
    dip: float
    strength: float
    length: float = 0.0


@dataclass(frozen=True)
class Direction:
    """A vector by its size, and its inclination (down) and declination in degrees."""

    intensity: float
    inclination: float
    declination: float = 0.0


@dataclass(frozen=True, eq=False)
class Magnet:
    """A polygon (n, 2) with a susceptibility (SI), and perhaps a remanence in A/m."""

    polygon: Floats
    susceptibility: float
    remanence: Direction | None = None


@dataclass(frozen=True, eq=False)
class NearSurface(Model):
    """What explains self-potential, VLF and magnetic profiles together.

    Attributes:
        host_resistivity, host_permittivity: in Ωm, and relative.
        reference: y of the reference electrode; None puts the zero of potential at infinity.
        azimuth: of +y, in degrees.
        field: the earth's magnetic field, in nT.
        sensor_height: of the magnetometer, in metres.
    """

    host_resistivity: float = 1000.0
    host_permittivity: float = 0.0
    conductors: tuple[Conductor, ...] = ()
    redox: Redox | None = None
    sources: tuple[Polarised, ...] = ()
    reference: float | None = None
    currents: tuple[LineCurrent, ...] = ()
    transmitters: tuple[Transmitter, ...] = ()
    azimuth: float = 90.0
    magnets: tuple[Magnet, ...] = ()
    field: Direction | None = None
    sensor_height: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.positive("host_resistivity", self.host_resistivity)
        if self.magnets and self.field is None:
            raise InputError("magnets need the earth's field: give [field]")
        if self.conductors:
            _check_conductors(
                [np.asarray(conductor.points, dtype=float) for conductor in self.conductors]
            )


def _check_conductors(traces: list[Floats]) -> None:
    for index, points in enumerate(traces):
        if (
            points.ndim != 2
            or points.shape[1] != 2
            or len(points) < 2
            or not np.isfinite(points).all()
        ):
            raise InputError(
                f"conductors[{index}].points must list two or more finite pairs of y and z"
            )
        if points[:, 1].min() < 0:
            raise InputError(
                f"conductors[{index}] reaches above the ground, to z = "
                f"{points[:, 1].min():g} m (z is depth)"
            )
    segments = np.concatenate([np.stack([points[:-1], points[1:]], axis=1) for points in traces])
    owner = np.repeat(np.arange(len(traces)), [len(points) - 1 for points in traces])
    if owner.size > MAX_SEGMENTS:
        raise InputError(f"conductors have {owner.size} segments, but the limit is {MAX_SEGMENTS}")
    start, end = (segments @ np.array([1, 1j])).T
    for index in np.flatnonzero(np.abs(end - start) < 1e-6).tolist():
        raise InputError(
            f"conductors[{owner[index]}] has a segment of zero length at y = "
            f"{start[index].real:g} m"
        )
    for index in np.flatnonzero((start.imag == 0) & (end.imag == 0)).tolist():
        raise InputError(f"conductors[{owner[index]}] has a segment that lies in the surface")
    # gap[e, i, j] is from end e of segment i to segment j.
    local = (np.array([start, end])[..., None] - start) / (end - start)
    gap = np.abs((local - np.clip(local.real, 0, 1)) * (end - start))
    follows = (np.subtract.outer(*[np.arange(owner.size)] * 2) == 1) & np.equal.outer(owner, owner)
    gap[0, follows] = gap[1, follows.T] = np.inf
    meet = (gap.min(axis=0) < 1e-6) & ~np.eye(owner.size, dtype=bool)
    straddles = local[0].imag * local[1].imag < -1e-18
    for i, j in np.argwhere(meet | (straddles & straddles.T & ~follows & ~follows.T)):
        other = "itself" if owner[i] == owner[j] else f"conductors[{owner[min(i, j)]}]"
        raise InputError(f"conductors[{owner[max(i, j)]}] crosses or touches {other}")
