"""Model files of the kind ``near-surface``."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mtinv._types import Floats
from mtinv.earth import Body, Model
from mtinv.earth import near_surface as earth
from mtinv.io._model.entries import Entry, Finite, ModelEntry, Positive
from mtinv.io._model.sections import DykeEntry

NotNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Pair = Annotated[list[Finite], Field(min_length=2, max_length=2)]
Dip = Annotated[float, Field(gt=0, lt=180)]

_THERMAL_VOLTAGE = 0.0244  # RT/F at 10 °C
_FAR = 1e7  # m, to which a contact extends
_LAWS = (
    {"surface", "deep", "decay"},
    {"surface", "gradient"},
    {"surface", "deep", "water_table"},
    {"table"},
)


class RedoxEntry(Entry):
    surface: Finite | None = None
    deep: Finite | None = None
    decay: Positive | None = None
    gradient: Finite | None = None
    water_table: Positive | None = None
    transition: Positive = 1.0
    table: list[Pair] | None = None

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if self.model_fields_set - {"transition"} not in _LAWS:
            raise ValueError(
                "needs surface with gradient; surface and deep with decay or "
                "water_table; or a table"
            )
        if self.table is not None and (
            not self.table or (np.diff(np.array(self.table)[:, 0]) <= 0).any()
        ):
            raise ValueError("needs a table whose depths rise")
        return self

    def redox(self) -> earth.Redox:
        if self.table:
            depth, potential = np.array(self.table).T
            return earth.Redox(depth, potential)
        if self.gradient is not None:
            return earth.Redox(
                np.array([0, 1e4]), (self.surface or 0) - np.array([0, 1e4]) * self.gradient
            )
        depth = (self.water_table or 0) + self.transition * np.array([-0.5, 0.5])
        return earth.Redox(depth, np.array([self.surface, self.deep]), self.decay)


class SheetEntry(Entry):
    y: Finite
    depth: NotNegative
    base: Positive
    dip: Dip = 90
    other_dip: Dip | None = None

    def points(self) -> Floats:
        dips = [self.dip] if self.other_dip is None else [self.dip, self.other_dip]
        feet = [
            [self.y + (self.base - self.depth) / np.tan(np.radians(dip)), self.base] for dip in dips
        ]
        return np.array([*feet[1:], [self.y, self.depth], feet[0]])

    @model_validator(mode="after")
    def _downward(self) -> Self:
        if self.base <= self.depth:
            raise ValueError("needs a base below its depth")
        return self


class ConductorEntry(Entry):
    points: list[Pair] | None = None
    sheet: SheetEntry | None = None
    transfer_resistance: NotNegative = 0
    kinetics: Literal["linear", "butler-volmer"] = "linear"
    thermal_voltage: Positive = _THERMAL_VOLTAGE
    conductance: NotNegative = 0
    current: Pair | None = None
    sealed: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.points is None) == (self.sheet is None):
            raise ValueError("needs either points or a sheet")
        if self.conductance and self.current:
            raise ValueError("has a conductance and a current, but one follows from the other")
        return self

    def conductor(self) -> earth.Conductor:
        return earth.Conductor(
            self.sheet.points() if self.sheet else np.array(self.points),
            self.transfer_resistance,
            None if self.kinetics == "linear" else self.thermal_voltage,
            self.conductance,
            complex(*self.current or ()),
            self.sealed,
        )


class SourceEntry(Entry):
    shape: Literal["sheet", "cylinder", "sphere"]
    y: Finite
    depth: Positive
    dip: Finite = 90
    strength: Finite
    length: NotNegative = 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.shape == "sheet") != (self.length > 0):
            raise ValueError("needs a length if it is a sheet, and else none")
        if self.depth + self.length * np.sin(np.radians(self.dip)) <= 0:
            raise ValueError("reaches above the ground")
        return self


class CurrentEntry(Entry):
    y: Finite
    depth: Finite
    current: Pair
    frequency: Positive | None = None

    @model_validator(mode="after")
    def _off_the_line(self) -> Self:
        if not self.depth:
            raise ValueError(
                "needs a depth other than 0: positive in the ground, negative in the air"
            )
        return self


class TransmitterEntry(Entry):
    frequency: Positive
    azimuth: Finite | None = None


class DirectionEntry(Entry):
    intensity: NotNegative
    inclination: Annotated[float, Field(ge=-90, le=90)]
    declination: Finite = 0

    def direction(self) -> earth.Direction:
        return earth.Direction(**self.model_dump())


class ContactEntry(Entry):
    y: Finite
    depth: NotNegative
    height: Positive
    dip: Dip = 90


class MagnetEntry(Entry):
    dyke: DykeEntry | None = None
    contact: ContactEntry | None = None
    susceptibility: Finite = 0
    remanence: DirectionEntry | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.dyke is None) == (self.contact is None):
            raise ValueError("needs either a dyke or a contact")
        if self.dyke and self.dyke.depth < 0:
            raise ValueError("reaches above the ground")
        return self

    def magnet(self) -> earth.Magnet:
        shape = self.dyke.model_dump() if self.dyke else {}
        if contact := self.contact:
            shape = contact.model_dump() | {"y": contact.y + _FAR / 2, "width": _FAR}
        polygon = Body.dyke(**shape, resistivity=1).polygon
        return earth.Magnet(
            polygon, self.susceptibility, self.remanence.direction() if self.remanence else None
        )


def unused(content: dict[str, Any]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """The place of each key of a valid file that has no effect, and what it would need."""
    redox = content.get("redox", {})
    if "transition" in redox and "water_table" not in redox:
        yield ("redox", "transition"), "a water_table"
    for index, conductor in enumerate(content.get("conductors", ())):
        if "thermal_voltage" in conductor and conductor.get("kinetics", "linear") == "linear":
            yield ("conductors", index, "thermal_voltage"), 'kinetics = "butler-volmer"'


class NearSurfaceEntry(ModelEntry):
    host_resistivity: Positive = 1000
    host_permittivity: NotNegative = 0
    conductors: list[ConductorEntry] = Field(default_factory=list)
    redox: RedoxEntry | None = None
    sources: list[SourceEntry] = Field(default_factory=list)
    reference: Finite | None = None
    currents: list[CurrentEntry] = Field(default_factory=list)
    transmitters: list[TransmitterEntry] = Field(default_factory=list)
    azimuth: Finite = 90
    magnets: list[MagnetEntry] = Field(default_factory=list)
    field: DirectionEntry | None = None
    sensor_height: NotNegative = 0

    def model(self) -> Model:
        return earth.NearSurface(
            self.host_resistivity,
            self.host_permittivity,
            tuple(each.conductor() for each in self.conductors),
            self.redox.redox() if self.redox else None,
            tuple(earth.Polarised(**each.model_dump()) for each in self.sources),
            self.reference,
            tuple(
                earth.LineCurrent(c.y, c.depth, complex(*c.current), c.frequency)
                for c in self.currents
            ),
            tuple(earth.Transmitter(**each.model_dump()) for each in self.transmitters),
            self.azimuth,
            tuple(each.magnet() for each in self.magnets),
            self.field.direction() if self.field else None,
            self.sensor_height,
            **self.common(),
        )
