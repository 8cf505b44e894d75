"""Thin electronic conductors near the surface."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np

from mtinv._types import Floats
from mtinv.earth._parts import Form, Part
from mtinv.earth._schema import FINITE, PAIRS, Dip, Forms, NotNegative, Position, Positive
from mtinv.errors import InputError

MAX_SEGMENTS = 100

_THERMAL_VOLTAGE = 0.0244  # RT/F at 10 °C
_TOUCHING = 1e-6  # metres


@dataclass(frozen=True, eq=False)
class Sheet(Form):
    """A trace from its top at `y` and `depth` down to `base`; with `other_dip`, a fold of two."""

    key: ClassVar[str] = "sheet"

    y: Position
    depth: NotNegative
    base: Positive
    dip: Dip = 90.0
    other_dip: Dip | None = None

    def _check(self) -> None:
        if self.base <= self.depth:
            raise InputError(f"base is {self.base:g}, but must be below depth, {self.depth:g}")

    def value(self, arguments: Mapping[str, Any]) -> Floats:
        other_limb = [self._foot(self.other_dip)] if self.other_dip else []
        return np.array([*other_limb, [self.y, self.depth], self._foot(self.dip)])

    def _foot(self, dip: float) -> list[float]:
        return [self.y + (self.base - self.depth) / np.tan(np.radians(dip)), self.base]


@dataclass(frozen=True, eq=False)
class Kinetics(Form):
    """The law of the reactions at a conductor's faces, by its name."""

    kinetics: Literal["linear", "butler-volmer"] = "linear"
    thermal_voltage: Positive | None = None

    def value(self, arguments: Mapping[str, Any]) -> float | None:
        return None if self.kinetics == "linear" else self.thermal_voltage or _THERMAL_VOLTAGE

    @classmethod
    def of(cls, value: Any) -> Self | None:
        return None if value is None else cls("butler-volmer", value)

    def _idle(self) -> dict[str, str]:
        is_idle = self.thermal_voltage and self.kinetics == "linear"
        return {"thermal_voltage": 'kinetics = "butler-volmer"'} if is_idle else {}


@dataclass(frozen=True, eq=False)
class Conductor(Part):
    """A thin electronic conductor, such as graphite.

    Attributes:
        points: its trace (n, 2) as y and depth in metres, which may fold; or give a `Sheet`.
        transfer_resistance: of each face, in Ω m², for small overpotentials.
        thermal_voltage: RT/nF in volts, for Butler–Volmer kinetics; None for the linear law.
        conductance: in siemens, from which its induced current is found.
        current: or that current, given, in amperes for 1 A/m and taken to be in free space.
        sealed: whether it is solid, so that ions cannot cross it, rather than porous.
    """

    points: Annotated[Floats, FINITE._replace(linear=(True, False)), PAIRS, Forms((Sheet,))]
    transfer_resistance: NotNegative = 0.0
    thermal_voltage: Annotated[Positive | None, Forms((Kinetics,))] = None
    conductance: NotNegative = 0.0
    current: complex = 0j
    sealed: bool = False

    def _check(self) -> None:
        if len(self.points) < 2:
            raise InputError("points must list two or more finite pairs of y and z")
        if self.conductance and self.current:
            raise InputError("current follows from the conductance, so only one can be given")


def check_apart(traces: list[Floats]) -> None:
    """Refuse conductors that leave the ground, or that cross or touch."""
    for index, points in enumerate(traces):
        if (top := points[:, 1].min()) < 0:
            cause = f"reaches above the ground, to z = {top:g} m (z is depth)"
            raise InputError(f"conductors[{index}] {cause}")
    segments = np.concatenate([np.stack([points[:-1], points[1:]], axis=1) for points in traces])
    owner = np.repeat(np.arange(len(traces)), [len(points) - 1 for points in traces])
    if owner.size > MAX_SEGMENTS:
        raise InputError(f"conductors have {owner.size} segments, but the limit is {MAX_SEGMENTS}")
    start, end = (segments @ np.array([1, 1j])).T  # as y + iz
    for index in np.flatnonzero(np.abs(end - start) < _TOUCHING).tolist():
        cause = f"has a segment of zero length at y = {start[index].real:g} m"
        raise InputError(f"conductors[{owner[index]}] {cause}")
    for index in np.flatnonzero((start.imag == 0) & (end.imag == 0)).tolist():
        raise InputError(f"conductors[{owner[index]}] has a segment that lies in the surface")
    # local[e, i, j] is end e of segment i, in the frame in which segment j runs from 0 to 1.
    local = (np.array([start, end])[..., None] - start) / (end - start)
    gap = np.abs((local - np.clip(local.real, 0, 1)) * (end - start))
    order = np.arange(owner.size)
    follows = (np.subtract.outer(order, order) == 1) & np.equal.outer(owner, owner)
    gap[0, follows] = gap[1, follows.T] = np.inf  # Neighbours in a trace share an end.
    meet = (gap.min(axis=0) < _TOUCHING) & ~np.eye(owner.size, dtype=bool)
    straddles = local[0].imag * local[1].imag < -1e-18  # by more than rounding
    for i, j in np.argwhere(meet | (straddles & straddles.T & ~follows & ~follows.T)):
        other = "itself" if owner[i] == owner[j] else f"conductors[{owner[min(i, j)]}]"
        raise InputError(f"conductors[{owner[max(i, j)]}] crosses or touches {other}")
