"""The result of fitting a model's free numbers."""

from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np
from scipy import special

from mtinv import _checks
from mtinv._result import Result
from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.data.array import Array
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.transect import Transect
from mtinv.earth import Model
from mtinv.earth.model import Template
from mtinv.errors import InputError
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.inverse.parametric import built
from mtinv.inverse.sampling.ensembles import Samples
from mtinv.inverse.sampling.modes import separated


@dataclass(frozen=True)
class FitSettings:
    """Those arguments of `mtinv.fit` that do not go into the data."""

    method: str = "marquardt"
    seed: int = 0
    budget: int | None = None

    def __post_init__(self) -> None:
        _checks.one_of("method", self.method, ("marquardt", "mcmc"))
        _checks.seed(self.seed)
        if self.budget is not None:
            _checks.whole("budget", self.budget, 1, 10**15)
            if self.method != "mcmc":
                raise InputError(f"budget is for mcmc, but the method is {self.method}")


class Shift(NamedTuple):
    """The factor by which a segment of a Schlumberger sounding reads too high.

    Attributes:
        sounding: its index in `ModelFit.observed`.
        mn2: the segment's MN/2 in metres.
        factor, p05, p95: the best value, and its linearised interval.
    """

    sounding: int
    mn2: float
    factor: float
    p05: float
    p95: float


@dataclass(frozen=True, eq=False, repr=False)
class ModelFit(Result):
    """A model's free numbers, fitted.

    Attributes:
        definition: the model, as the text of a file.
        observed: the data, as they were prepared.
        names, values: the parameters at the best fit.
        logarithmic: whether each was fitted in its logarithm.
        data, error, predicted: the real numbers that were fitted, for all of `observed` in turn.
        solution: the least-squares fit with its linearised appraisal.
        samples: the draws (mcmc).
        shifts: of the segments of Schlumberger soundings; `predicted` includes them.
    """

    definition: str
    settings: FitSettings
    observed: tuple[Sounding | Transect | Array | Profile | Schlumberger, ...]
    names: tuple[str, ...]
    values: Annotated[Floats, "parameter"]
    logarithmic: tuple[bool, ...]
    bounds: tuple[tuple[float, float], ...]
    data: Annotated[Floats, "datum"]
    error: Annotated[Floats, "datum"]
    predicted: Annotated[Floats, "datum"]
    solution: Solution
    samples: Samples | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    template: Template | None = field(default=None)
    shifts: tuple[Shift, ...] = ()

    def __post_init__(self) -> None:
        _checks.store(self, shifts=tuple(Shift(*each) for each in self.shifts))  # as loaded

    def __repr__(self) -> str:
        return f"<ModelFit of {', '.join(self.names)}: RMS {self.rms:.3f}>"

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(((self.data - self.predicted) / self.error) ** 2)))

    @property
    def parameters(self) -> dict[str, dict[str, float]]:
        """Each one's best ``value``, and ``p05`` and ``p95``: sampled, or else linearised."""
        if self.samples:
            ends = np.percentile(self.samples.values, (5, 95), axis=(0, 1))
        else:
            reach = special.ndtri([[0.05], [0.95]]) * np.sqrt(np.diag(self.solution.covariance))
            factor = np.exp(np.where(self.logarithmic, reach, 0))
            ends = np.where(self.logarithmic, self.values * factor, self.values + reach)
            ends = np.clip(ends, *np.transpose(self.bounds))
        return self._named(self.values, ends)

    @property
    def modes(self) -> list[dict[str, Any]]:
        """The separate modes of the samples, the likeliest first; none without samples.

        Each has its ``probability``, and ``parameters`` as those of the whole fit are.
        """
        if not self.samples:
            return []
        # The best fit goes in as one more draw, so that it is the value of its own mode.
        values = np.vstack([self.values, self.samples.values.reshape(-1, len(self.names))])
        chi2 = np.r_[-np.inf, self.samples.chi2.ravel()]
        points = np.log(values, out=values.copy(), where=np.array(self.logarithmic))
        found = []
        for rows in separated(points):
            best = values[rows[chi2[rows].argmin()]]
            parameters = self._named(best, np.percentile(values[rows], (5, 95), axis=0))
            found.append({"probability": rows.size / len(values), "parameters": parameters})
        return found

    def _named(self, best: Floats, ends: Floats) -> dict[str, dict[str, float]]:
        rows = np.vstack([best, ends]).T.tolist()
        keys = ("value", "p05", "p95")
        return {
            n: dict(zip(keys, row, strict=True)) for n, row in zip(self.names, rows, strict=True)
        }

    @property
    def model(self) -> Model:
        """The best-fitting model."""
        return self._with(self.values)

    def by_data_set(self) -> list[Floats]:
        """`predicted`, split into the parts of each of `observed`."""
        return np.split(self.predicted, np.cumsum([each.size for each in self.observed])[:-1])

    def draws(self, count: int = 100) -> list[Model]:
        """Models spread evenly over the samples; none without them."""
        rows = self.samples.values.reshape(-1, len(self.names)) if self.samples else self.values[:0]
        return [self._with(row) for row in rows[:: max(1, len(rows) // count)][:count]]

    def _with(self, values: Floats) -> Model:
        assert self.template is not None
        return built(self.template, dict(zip(self.names, values.tolist(), strict=True)))
