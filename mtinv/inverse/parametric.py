"""Any model with free numbers, against any data, as a `Problem`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import numpy as np

from mtinv import _checks
from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.earth._schema import POSITIVE, schema
from mtinv.earth.model import Template
from mtinv.errors import InputError
from mtinv.forward.physics import physics_of
from mtinv.inverse.problem import Parameter, Problem

MESHED = 0.01
"""The `cost` from which a prediction needs a mesh, and is worth a thread."""

_TINY = 1e-9  # stands for 0 in a number that must be positive, but whose lower bound is 0
# Steps of derivatives, as shares of a parameter's range. A mesh's roughness drowns smaller ones.
_STEP, _MESHED_STEP = 1e-7, 2e-4
_LOG_RANGE = 10  # counts as the range of a logarithm, whatever its bounds


class Observation(ABC):
    """Some data as real numbers with errors, and how a model's response becomes the same.

    Attributes:
        cost: about the seconds that a prediction takes, which sets how hard a fit may search.
        shifted: the segments of a sounding whose factors each prediction solves for.
    """

    data: Floats
    error: Floats
    cost = 0.0
    shifted: tuple[float, ...] = ()

    @abstractmethod
    def predict(self, model: Any) -> Floats:
        """What `data` would be. It raises `InputError` for a model that cannot be.

        The `batched` fields of the model's physics may have leading axes, and so then has this.
        """

    def anchor(self, model: Any, *, accurate: bool) -> None:  # noqa: B027 (most need nothing)
        """Get ready for models near this one; with `accurate`, near the best. It may set
        `error`."""

    def notes(self, model: Any) -> list[str]:
        """On what else was found out with the best model."""
        return []

    def doubts(self, gap: Floats) -> list[str]:
        """What stands against the fit, given the data less their best prediction."""
        return []


class LayeredObservation(Observation):
    """Data over a layered earth, which can be predicted for many at once."""

    @abstractmethod
    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        """The data (..., m) over layers (..., n) and (..., n − 1)."""

    def predict(self, model: Any) -> Floats:
        return self.over(model.resistivity, model.thickness)


class ModelProblem(Problem):
    """A size is fitted in its logarithm if its bounds are a factor 10 or more apart."""

    def __init__(self, template: Template, observations: Sequence[Observation]) -> None:
        self.template = template
        self.observations = tuple(observations)
        unknowns = {each.name: each for each in template.free}.values()
        super().__init__(
            [Parameter(each.name, each.lower, each.upper, each.log) for each in unknowns],
            np.concatenate([each.data for each in observations]),
            np.concatenate([each.error for each in observations]),
        )
        self.start = self.point([each.start for each in unknowns])
        self._first = self.model(self.start)
        self._batched = physics_of(self._first).batched
        self._is_batched = all(each.path[0] in self._batched for each in template.free)
        self.cost = 0.0 if self._is_batched else sum(each.cost for each in observations)

    def model(self, x: Floats) -> Model:
        return built(self.template, dict(zip(self.names, self.values(x).tolist(), strict=True)))

    def models(self, x: Floats) -> Model:
        """One unchecked model for all the points (..., n), with their axes before its fields'."""
        values = self.values(x)
        batch = values.shape[:-1]
        fields: dict[str, Any] = {}
        for name in self._batched:
            first = getattr(self._first, name)
            if isinstance(first, tuple):
                fields[name] = tuple(map(copy, first))
            else:
                fields[name] = np.broadcast_to(first, (*batch, *first.shape)).copy()
        positive = {each.name for each in schema(type(self._first)) if each.rule is POSITIVE}
        for each in self.template.free:
            name, *index = each.path
            value = values[..., self.names.index(each.name)]
            if isinstance(parts := fields[str(name)], tuple):
                # A part's number gets one more axis, along which the sites will run.
                _checks.store(parts[int(index[0])], **{str(index[1]): value[..., None]})
                continue
            # A number that stands for a whole list, or a whole row, fills it.
            place: Any = (slice(None),) * len(batch) + (*index, ...)
            part = fields[str(name)][place]
            value = value.reshape(batch + (1,) * (part.ndim - len(batch)))
            part[...] = np.maximum(value, _TINY) if name in positive else value
        models = copy(self._first)
        _checks.store(models, **fields)
        return models

    def anchor(self, x: Floats, *, accurate: bool) -> None:
        model = self.model(x)
        for each in self.observations:
            each.anchor(model, accurate=accurate)
        self.error = np.concatenate([each.error for each in self.observations])

    def near(self, x: Floats) -> Self:
        """A copy that is accurate about another point, and keeps this one's errors."""
        other, model = copy(self), self.model(x)
        other.observations = tuple(map(copy, self.observations))
        for each, own in zip(other.observations, self.observations, strict=True):
            each.anchor(model, accurate=True)
            each.error = own.error
        return other

    def split(self, values: Floats) -> list[Floats]:
        """The part of each observation, from values for all the data."""
        return np.split(values, np.cumsum([each.data.size for each in self.observations])[:-1])

    def _over(self, model: Model) -> Floats:
        found = [each.predict(model) for each in self.observations]
        batch = np.broadcast_shapes(*(each.shape[:-1] for each in found))
        return np.concatenate([np.broadcast_to(v, (*batch, v.shape[-1])) for v in found], axis=-1)

    def _one(self, x: Floats) -> Floats:
        try:
            return self._over(self.model(x))
        except InputError:
            return np.full(self.data.size, np.nan)

    def predict(self, x: Floats) -> Floats:
        if self._is_batched:
            return self._over(self.models(x))
        rows = x.reshape(-1, x.shape[-1])
        found = on_threads(self._one, rows) if self.cost >= MESHED else list(map(self._one, rows))
        return np.reshape(found, (*x.shape[:-1], self.data.size))

    def linearised(self, x: Floats) -> tuple[Floats, Floats]:
        """By one-sided differences, which stay within the bounds."""
        span = np.where(self._log, _LOG_RANGE, self.upper - self.lower)
        size = span * (_MESHED_STEP if self.cost >= MESHED else _STEP)
        step = np.where(x + size > self.upper, -size, size)
        offsets = np.vstack([np.zeros(size.size), np.eye(size.size)])
        found = self.predict(x[..., None, :] + offsets * step[..., None, :])
        slopes = (found[..., 1:, :] - found[..., :1, :]) / step[..., None]
        return found[..., 0, :], np.nan_to_num(slopes).swapaxes(-1, -2)

    def jacobian(self, x: Floats) -> Floats:
        return self.linearised(x)[1]


def template_of(model: Model) -> Template:
    """The free numbers of a model, which must have some."""
    template: Template | None = getattr(model, "template", None)
    if template is None:
        raise InputError(
            "the model has no free numbers; give one as mtinv.Free(1, 0.1, 100), or in a file as "
            "{ start = 1, min = 0.1, max = 100 }"
        )
    return template


def built(template: Template, values: dict[str, float]) -> Model:
    """The model with these values of its named numbers."""
    return template.build([values[free.name] for free in template.free])
