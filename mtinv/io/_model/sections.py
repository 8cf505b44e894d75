"""Model files of the kind ``section``."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mtinv.earth import Body, Model, Section, Water
from mtinv.errors import InputError
from mtinv.io._model.entries import Entry, Finite, LayeredEntry, Positive

Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Permittivity = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class DykeEntry(Entry):
    y: Finite
    depth: Finite
    width: Positive
    height: Positive
    dip: Annotated[float, Field(gt=0, lt=180)] = 90


class BodyEntry(Entry):
    y: Pair | None = None
    z: Pair | None = None
    polygon: list[Pair] | None = None
    dyke: DykeEntry | None = None
    resistivity: Positive | None = None
    conductance: Positive | None = None
    permittivity: Permittivity = 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        shapes = [part is not None for part in (self.y, self.polygon, self.dyke)]
        if sum(shapes) != 1 or (self.y is None) != (self.z is None):
            raise ValueError("needs one shape: y and z, or a polygon, or a dyke")
        if (self.resistivity is None) == (self.conductance is None):
            raise ValueError("needs either a resistivity or a conductance")
        if self.conductance and self.polygon is not None:
            raise ValueError("is a polygon, which has no one thickness; give its resistivity")
        return self

    def body(self) -> Body:
        if dyke := self.dyke:
            rho = self._across(dyke.height, dyke.width * math.sin(math.radians(dyke.dip)))
            return Body.dyke(**dyke.model_dump(), resistivity=rho, permittivity=self.permittivity)
        if self.y and self.z:
            rho = self._across(abs(self.y[1] - self.y[0]), abs(self.z[1] - self.z[0]))
            return Body.rectangle(self.y, self.z, rho, self.permittivity)
        return Body(self.polygon or [], self._across(), self.permittivity)

    def _across(self, *thicknesses: float) -> float:
        """The resistivity; a conductance is that across the lesser thickness."""
        return min(thicknesses) / self.conductance if self.conductance else self.resistivity or 0


class WaterEntry(Entry):
    resistivity: Positive = 0.3
    level: Finite = 0


class SectionEntry(LayeredEntry):
    bodies: list[BodyEntry] = Field(default_factory=list)
    topography: list[Pair] | None = None
    water: WaterEntry | None = None
    permittivity: list[Permittivity] | None = None

    def model(self) -> Model:
        bodies = []
        for index, entry in enumerate(self.bodies):
            try:
                bodies.append(entry.body())
            except InputError as error:
                raise InputError(f"bodies[{index}].{error}") from None
        return Section(
            np.array(self.resistivity),
            np.array(self.thickness),
            tuple(bodies),
            None if self.topography is None else np.array(self.topography),
            Water(**self.water.model_dump()) if self.water else None,
            None if self.permittivity is None else np.array(self.permittivity),
            **self.common(),
        )
