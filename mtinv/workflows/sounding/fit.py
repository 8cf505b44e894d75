"""The result of fitting a sounding."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from mtinv._result import Result
from mtinv._types import Complexes, Floats
from mtinv.data import Sounding, Station
from mtinv.earth import LayeredEarth
from mtinv.forward import layered
from mtinv.inverse.layered._curve import Curve
from mtinv.inverse.layered.dplus import Sheets
from mtinv.inverse.layered.occam import Smoothing
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.workflows.sounding import _appraisal
from mtinv.workflows.sounding.settings import Settings


@dataclass(frozen=True, eq=False)
class LayerCounts:
    """The best fit with 1, 2, … layers. The count with the least criterion is chosen.

    Attributes:
        rms: of each count.
        criterion: χ²/v + (2n − 1) ln N for N data: the BIC, where v is the least reduced χ² of any
            count, or 1 if that is less. So data that no layers fit do not ask for ever more.
    """

    rms: Annotated[Floats, "count"]
    criterion: Annotated[Floats, "count"]


@dataclass(frozen=True, eq=False, repr=False)
class SoundingFit(Result):
    """A layered earth under a station, with what is needed to judge it.

    Attributes:
        station: the data as they were given, if they were a station.
        sounding: the curve that was fitted, with its floored errors.
        settings: the arguments of `mtinv.invert`.
        model: the best fit. Of a sampler, a draw that fits well and is typical of the posterior.
        static_shift: the factor from the model's ρa to the measured one.
        warnings: what should be known before the result is trusted.
        notes: what was chosen for the user.
        layer_counts: the search over counts, where one was made.
        solution: the linearised appraisal (marquardt).
        smoothing: how the search for the smoothest model ended (occam).
        sheets: the best fit of any layered earth (dplus, and any method whose fit is poor).
        posterior: the draws (mcmc and transd).
    """

    station: Station | None
    sounding: Sounding
    settings: Settings
    model: LayeredEarth
    static_shift: float = 1.0
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    layer_counts: LayerCounts | None = None
    solution: Solution | None = None
    smoothing: Smoothing | None = None
    sheets: Sheets | None = None
    posterior: LayeredPosterior | None = None

    def __repr__(self) -> str:
        layers = f"{self.resistivity.size} layers by {self.settings.method}"
        return f"<SoundingFit {self.name!r}: {layers}, RMS {self.rms:.3f}>"

    @property
    def name(self) -> str:
        """The station's name."""
        return self.sounding.name

    @property
    def resistivity(self) -> Floats:
        """Of the model's layers, top down, in Ωm."""
        return self.model.resistivity

    @property
    def thickness(self) -> Floats:
        """Of the model's layers above the basement, in metres."""
        return self.model.thickness

    def predict(self, period: ArrayLike | None = None) -> Complexes:
        """The model's impedance with its static shift; by default at the fitted periods."""
        period = self.sounding.period if period is None else period
        z = layered.impedance(self.resistivity, self.thickness, period)
        return np.asarray(z * np.sqrt(self.static_shift))

    @cached_property
    def residuals(self) -> Floats:
        """(data − prediction) / error of ln|Z| and of phase, shape (2, periods)."""
        curve = Curve(self.sounding)
        residuals = ((curve.data - curve.measure(self.predict())) / curve.error).reshape(2, -1)
        if self.settings.phase_only:
            residuals[0] = np.nan
        return np.asarray(residuals)

    @property
    def chi2(self) -> float:
        """The sum of the squared residuals."""
        return float(np.nansum(self.residuals**2))

    @property
    def rms(self) -> float:
        """The root mean square of the residuals."""
        return float(np.sqrt(np.nanmean(self.residuals**2)))

    @cached_property
    def intervals(self) -> dict[str, Floats]:
        """90 % intervals (2, layers) of resistivity, thickness, depth (of the top) and conductance.

        They are linearised for marquardt and sampled for mcmc. Other methods have no set layers.
        """
        if self.solution:
            return _appraisal.linearised_intervals(self.model, self.solution, self.settings.bounds)
        if self.posterior and self.settings.method == "mcmc":
            return _appraisal.sampled_intervals(self.posterior)
        return {}

    @property
    def resolved(self) -> tuple[str, ...]:
        """Sentences on the layers of which the data fix only a combination of ρ and h."""
        return _appraisal.equivalences(self.intervals)
