"""The one interface that fitting and sampling are written against."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Bools, Floats
from mtinv.errors import InputError

Jump = Callable[[Floats, np.random.Generator], tuple[Floats, Floats]]
"""A random move of points (k, n): the new points, and ln of each move's Hastings ratio."""


@dataclass(frozen=True)
class Parameter:
    """An unknown between two bounds. With `log`, its logarithm is what is fitted and sampled."""

    name: str
    lower: float
    upper: float
    log: bool = True
    unit: str = ""

    def __post_init__(self) -> None:
        if not (0 if self.log else -np.inf) < self.lower < self.upper < np.inf:
            raise InputError(
                f"{self.name} is bounded by {self.lower:g} and {self.upper:g}, but the bounds "
                f"must be finite{', positive' if self.log else ''} and rising"
            )

    def check(self, value: float, verb: str) -> None:
        """Refuse a value outside the bounds. `verb` is like "starts at"."""
        if not self.lower <= value <= self.upper:
            limits = f"from {self.lower:g} to {self.upper:g}"
            raise InputError(f"{self.name} {verb} {value:g}, but must be {limits}")


@dataclass(frozen=True)
class Chart:
    """Other coordinates for the same points, in which some ridge of the posterior is straight.

    Both functions also return ln |det ∂point/∂chart| for each row.

    Attributes:
        enter: from points (k, n) to the chart.
        leave: from the chart to points; NaN where there is no such point.
    """

    enter: Callable[[Floats], tuple[Floats, Floats]]
    leave: Callable[[Floats], tuple[Floats, Floats]]


class Problem(ABC):
    """Named, bounded parameters; real data with independent Gaussian errors; and their physics.

    Methods take *points*: arrays (..., n) that hold ln(value) for each log parameter and the value
    itself for the others. A subclass must give `predict`; all else has a default.
    """

    def __init__(self, parameters: Sequence[Parameter], data: ArrayLike, error: ArrayLike) -> None:
        self.parameters = tuple(parameters)
        self.names = tuple(parameter.name for parameter in self.parameters)
        if not self.names or len(set(self.names)) != len(self.names):
            raise InputError(f"the parameters are {self.names}, but must be distinct and not none")
        self.data: Floats = np.ravel(_checks.numbers("data", data))
        if not np.isfinite(self.data).all():
            raise InputError("data holds NaN or infinity; leave missing data out of a Problem")
        self.error = _checks.positive("error", _checks.shaped("error", error, self.data.shape))
        self._log = np.array([parameter.log for parameter in self.parameters])
        self.lower = self.point([parameter.lower for parameter in self.parameters])
        self.upper = self.point([parameter.upper for parameter in self.parameters])

    @abstractmethod
    def predict(self, x: Floats) -> Floats:
        """The data (..., m) that points (..., n) would give."""

    def jacobian(self, x: Floats) -> Floats:
        """∂predict/∂x, shape (..., m, n). The default takes central differences within bounds."""
        # Steps near the cube root of the precision: 10⁻⁵ of a value, or 10⁻⁶ of a range.
        step = np.diag(1e-6 * np.where(self._log, 10, self.upper - self.lower))
        ahead = np.minimum(x[..., None, :] + step, self.upper)
        behind = np.maximum(x[..., None, :] - step, self.lower)
        span = np.diagonal(ahead - behind, axis1=-2, axis2=-1)[..., None]
        return ((self.predict(ahead) - self.predict(behind)) / span).swapaxes(-1, -2)

    def linearised(self, x: Floats) -> tuple[Floats, Floats]:
        """`predict` and `jacobian`, for a problem that gets them more cheaply together."""
        return self.predict(x), self.jacobian(x)

    def residuals(self, x: Floats) -> Floats:
        """(data − prediction) / error, shape (..., m)."""
        return (self.data - self.predict(x)) / self.error

    def chi2(self, x: Floats) -> Floats:
        """The sum of the squared residuals, shape (...)."""
        return (self.residuals(x) ** 2).sum(axis=-1)

    def normal_equations(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """χ², Jᵀr and JᵀJ at points (k, n), where J and r are divided by the errors."""
        predicted, jacobian = self.linearised(x)
        residuals = (self.data - predicted) / self.error
        weighted = jacobian / self.error[:, None]
        transposed = np.swapaxes(weighted, -1, -2)
        downhill = (transposed @ residuals[..., None])[..., 0]
        return (residuals**2).sum(axis=-1), downhill, transposed @ weighted

    def log_prior(self, x: Floats) -> Floats:
        """ln of the prior density of points, up to a constant. The default is flat in bounds."""
        return np.where(self.within_bounds(x), 0.0, -np.inf)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Points (count, n) spread over the prior, from which searches and chains can start."""
        return rng.uniform(self.lower, self.upper, (count, len(self.names)))

    def charts(self) -> Sequence[Chart]:
        """Further coordinates for the sampler to move in."""
        return ()

    def jumps(self) -> Sequence[Jump]:
        """Further moves for the sampler, such as leaps between modes."""
        return ()

    def derived(self, x: Floats) -> Floats:
        """Further quantities (..., k) that are reported, and so must converge too."""
        return x[..., :0]

    def within_bounds(self, x: Floats) -> Bools:
        """Whether each point lies within the bounds of every parameter."""
        return np.all((x >= self.lower) & (x <= self.upper), axis=-1)

    def point(self, values: ArrayLike) -> Floats:
        """Points from parameter values (..., n) in their own units."""
        x = np.array(_checks.numbers("values", values))
        if x.shape[-1:] != self._log.shape:
            raise InputError(f"values has shape {x.shape}, but must list {', '.join(self.names)}")
        x[..., self._log] = np.log(_checks.positive("a log parameter", x[..., self._log]))
        return x

    def values(self, x: Floats) -> Floats:
        """Parameter values in their own units from points (..., n)."""
        values = np.array(x, dtype=float)
        values[..., self._log] = np.exp(values[..., self._log])
        return values

    def fix(self, values: Mapping[str, float]) -> "Problem":
        """The problem in the remaining parameters, with the named ones held at `values`."""
        return _Fixed(self, values)


class _Fixed(Problem):
    def __init__(self, whole: Problem, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            _checks.one_of("a fixed parameter", name, whole.names)
            whole.parameters[whole.names.index(name)].check(value, "is fixed at")
        free = [parameter for parameter in whole.parameters if parameter.name not in values]
        super().__init__(free, whole.data, whole.error)
        self._whole = whole
        self._free = np.array([whole.names.index(name) for name in self.names])
        self._held = whole.point([values.get(p.name, p.lower) for p in whole.parameters])

    def _expand(self, x: Floats) -> Floats:
        whole = np.tile(self._held, (*x.shape[:-1], 1))
        whole[..., self._free] = x
        return whole

    def predict(self, x: Floats) -> Floats:
        return self._whole.predict(self._expand(x))

    def jacobian(self, x: Floats) -> Floats:
        return self._whole.jacobian(self._expand(x))[..., self._free]

    def chi2(self, x: Floats) -> Floats:
        return self._whole.chi2(self._expand(x))

    def log_prior(self, x: Floats) -> Floats:
        return self._whole.log_prior(self._expand(x))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return self._whole.draw(count, rng)[:, self._free]
