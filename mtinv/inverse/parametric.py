"""Any model file with free numbers, against any data, as a `Problem`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.earth.model import Free, Template
from mtinv.errors import InputError
from mtinv.inverse.problem import Parameter, Problem

_NEVER_LOG = {"y", "dip", "polygon", "topography", "level"}


class Observation(ABC):
    """Some data, and the physics that gives them for a model.

    Attributes:
        costly: whether a prediction takes so long that a sampler needs a surrogate.
    """

    data: Floats
    error: Floats
    costly = False

    @abstractmethod
    def predict(self, model: Model) -> Floats:
        """What `data` would be. It raises `InputError` for a model that cannot be."""

    def anchor(self, model: Model, *, accurate: bool) -> None:  # noqa: B027 (most need nothing)
        """Get ready for models near this one."""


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
        self.costly = any(each.costly for each in observations)

    def model(self, x: Floats) -> Model:
        return built(self.template, dict(zip(self.names, self.values(x).tolist(), strict=True)))

    def anchor(self, x: Floats, *, accurate: bool) -> None:
        for each in self.observations:
            each.anchor(self.model(x), accurate=accurate)

    def _one(self, x: Floats) -> Floats:
        try:
            model = self.model(x)
            return np.concatenate([each.predict(model) for each in self.observations])
        except InputError:
            return np.full(self.data.size, np.nan)

    def predict(self, x: Floats) -> Floats:
        rows = x.reshape(-1, x.shape[-1])
        found = on_threads(self._one, rows) if self.costly else list(map(self._one, rows))
        return np.reshape(found, (*x.shape[:-1], self.data.size))

    def linearised(self, x: Floats) -> tuple[Floats, Floats]:
        """One-sided differences, over steps that are large against the roughness of a mesh."""
        size = np.where(self._log, 10, self.upper - self.lower) * (2e-4 if self.costly else 1e-7)
        step = np.where(x + size > self.upper, -size, size)
        offsets = np.vstack([np.zeros(size.size), np.eye(size.size)])
        found = self.predict(x[..., None, :] + offsets * step[..., None, :])
        slopes = (found[..., 1:, :] - found[..., :1, :]) / step[..., None]
        return found[..., 0, :], np.nan_to_num(slopes).swapaxes(-1, -2)

    def jacobian(self, x: Floats) -> Floats:
        return self.linearised(x)[1]


def built(template: Template, values: dict[str, float]) -> Model:
    """The model with these values of its named numbers."""
    return template.build([values[free.name] for free in template.free])


def _is_log(free: Free) -> bool:
    return 0 < 10 * free.lower <= free.upper and not _NEVER_LOG & set(free.path)
