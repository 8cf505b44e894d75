"""What each kind of model file may hold, and the model that it makes."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from mtinv import _checks
from mtinv.earth import LayeredEarth, Model

Finite = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class FreeEntry(Entry):
    start: Finite
    min: Finite
    max: Finite
    name: str | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.min <= self.start <= self.max or self.min == self.max:
            raise ValueError("needs min ≤ start ≤ max, with min below max")
        return self


class RangeEntry(Entry):
    """From `start` to `stop`, both included, by a `step` or in a `count` of values."""

    start: Finite
    stop: Finite
    step: Positive | None = None
    count: Annotated[int, Field(ge=1, le=_checks.MAX_SITES)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.step is None) == (self.count is None) or self.stop < self.start:
            raise ValueError("needs start ≤ stop, and either step or count")
        if self.step and (self.stop - self.start) / self.step >= _checks.MAX_SITES:
            raise ValueError(f"has over {_checks.MAX_SITES} values")
        return self

    def values(self, *, log: bool) -> list[float]:
        """With `log`, a count of values is spaced evenly in their logarithm."""
        if self.step:
            steps = np.arange(int((self.stop - self.start) / self.step + 1e-9) + 1)
            return list(self.start + self.step * steps)
        space = np.geomspace if log and self.start > 0 else np.linspace
        return list(space(self.start, self.stop, self.count or 1))


class SurveyEntry(Entry):
    periods: list[Positive] | None = None
    sites: list[Finite] | None = None


class ModelEntry(Entry):
    kind: str = "layered"
    title: str = ""
    source: str = ""
    assumed: str = ""
    survey: SurveyEntry | None = None

    def common(self) -> dict[str, Any]:
        """The fields of `Model`."""
        survey = self.survey.model_dump() if self.survey else {}
        return {"title": self.title, "source": self.source, "assumed": self.assumed, **survey}

    def model(self) -> Model:
        raise NotImplementedError


class LayeredEntry(ModelEntry):
    resistivity: list[Positive]
    thickness: list[Positive] = []

    def model(self) -> Model:
        return LayeredEarth(np.array(self.resistivity), np.array(self.thickness), **self.common())
