"""Any model file with free numbers, against any data, as a `Problem`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.earth import LayeredEarth, Model
from mtinv.earth.model import Free, Template
from mtinv.errors import InputError
from mtinv.inverse.problem import Parameter, Problem

MESHED = 0.01
"""The `cost` from which a prediction needs a mesh, and is worth a thread."""

_NEVER_LOG = {"y", "dip", "other_dip", "polygon", "topography", "level"}


class Observation(ABC):
    """Some data, and the physics that gives them for a model.

    Attributes:
        cost: about the seconds that a prediction takes, which sets how hard a fit may search.
    """

    data: Floats
    error: Floats
    cost = 0.0

    @abstractmethod
    def predict(self, model: Model) -> Floats:
        """What `data` would be. It raises `InputError` for a model that cannot be."""

    def anchor(self, model: Model, *, accurate: bool) -> None:  # noqa: B027 (most need nothing)
        """Get ready for models near this one; with `accurate`, near the best. It may set
        `error`."""


class LayeredObservation(Observation):
    """Data over a layered earth, which can be predicted for many at once."""

    @abstractmethod
    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        """The data (..., m) over layers (..., n) and (..., n − 1)."""

    def predict(self, model: Model) -> Floats:
        assert isinstance(model, LayeredEarth)
        return self.over(model.resistivity, model.thickness)


class ModelProblem(Problem):
    """A size is fitted in its logarithm if its bounds are a factor 10 or more apart."""

    def __init__(self, template: Template, observations: Sequence[Observation]) -> None:
        self.template, self.observations = template, tuple(observations)
        unknowns = {free.name: free for free in template.free}
        super().__init__(
            [
                Parameter(free.name, free.lower, free.upper, _is_log(free))
                for free in unknowns.values()
            ],
            np.concatenate([each.data for each in observations]),
            np.concatenate([each.error for each in observations]),
        )
        self.start = self.point([free.start for free in unknowns.values()])
        self.cost, self._first = sum(each.cost for each in observations), self.model(self.start)

    def model(self, x: Floats) -> Model:
        return built(self.template, dict(zip(self.names, self.values(x).tolist(), strict=True)))

    def anchor(self, x: Floats, *, accurate: bool) -> None:
        for each in self.observations:
            each.anchor(self.model(x), accurate=accurate)
        self.error = np.concatenate([each.error for each in self.observations])

    def _one(self, x: Floats) -> Floats:
        try:
            model = self.model(x)
            return np.concatenate([each.predict(model) for each in self.observations])
        except InputError:
            return np.full(self.data.size, np.nan)

    def predict(self, x: Floats) -> Floats:
        if isinstance(self._first, LayeredEarth):
            return self._over_layers(self.values(x))
        rows = x.reshape(-1, x.shape[-1])
        found = on_threads(self._one, rows) if self.cost >= MESHED else list(map(self._one, rows))
        return np.reshape(found, (*x.shape[:-1], self.data.size))

    def layers(self, values: Floats) -> dict[str, Floats]:
        """The resistivity and thickness of a layered model, for parameter values (..., n)."""
        layers = {
            key: np.tile(getattr(self._first, key), (*values.shape[:-1], 1))
            for key in ("resistivity", "thickness")
        }
        for free in self.template.free:
            layers[str(free.path[0])][..., int(free.path[1])] = np.maximum(
                values[..., self.names.index(free.name)], 1e-9
            )
        return layers

    def _over_layers(self, values: Floats) -> Floats:
        layers = self.layers(values)
        parts = [
            each.over(**layers)
            for each in self.observations
            if isinstance(each, LayeredObservation)
        ]
        return np.concatenate(parts, axis=-1)

    def linearised(self, x: Floats) -> tuple[Floats, Floats]:
        """One-sided differences, over steps that are large against the roughness of a mesh."""
        size = np.where(self._log, 10, self.upper - self.lower) * (
            2e-4 if self.cost >= MESHED else 1e-7
        )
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
            "the model has no free numbers; write one as { start = 1, min = 0.1, max = 100 }"
        )
    return template


def built(template: Template, values: dict[str, float]) -> Model:
    """The model with these values of its named numbers."""
    return template.build([values[free.name] for free in template.free])


def _is_log(free: Free) -> bool:
    position = "points" in free.path and free.path[-1] == 0
    return 0 < 10 * free.lower <= free.upper and not (position or _NEVER_LOG & set(free.path))
