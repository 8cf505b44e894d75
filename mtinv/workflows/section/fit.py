"""The result of inverting for a section."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from scipy import ndimage

from mtinv._result import Result
from mtinv._types import Complexes, Floats
from mtinv.data.transect import MODES, Transect
from mtinv.earth import GriddedSection
from mtinv.inverse.grid.misfit import Misfit
from mtinv.inverse.grid.occam import History, Occam, Trial
from mtinv.workflows.section._gridding import holding
from mtinv.workflows.section.settings import Region, SectionSettings, region

_NEIGHBOURS = 5  # columns whose greatest sensitivity counts, as it dips between sites


@dataclass(frozen=True, eq=False)
class FeatureTest:
    """What it costs to do without a feature.

    Attributes:
        replaced: the rise in χ² from replacing the region.
        refitted: the rise that is left once the other cells have adapted, at the same multiplier.
        model: that refitted section.
    """

    region: Region
    replaced: float
    refitted: float
    model: GriddedSection


@dataclass(frozen=True, eq=False, repr=False)
class SectionFit(Result):
    """A smooth section under a transect, with what is needed to judge it.

    Attributes:
        start, reference: the Ωm of each cell at the start, and that to which it is drawn.
        predicted: each of the transect's values, with the shifts.
        static_shift: the factor on ρa of TE and of TM at each site, shape (2, sites).
        history: of the iteration, and why it ended.
        sensitivity: for each cell, the norm of the data's derivatives by its ln ρ, over their
            errors.
        deviation: the linearised posterior deviation of each cell, in decades. It takes the
            smoothing as the prior, so it holds for smooth departures only.
    """

    transect: Transect
    settings: SectionSettings
    model: GriddedSection
    start: Annotated[Floats, "row column; ohm m"]
    reference: Annotated[Floats, "row column; ohm m"]
    predicted: Annotated[Complexes, "datum"]
    static_shift: Annotated[Floats, "polarisation station"]
    history: History
    sensitivity: Annotated[Floats | None, "row column"] = None
    deviation: Annotated[Floats | None, "row column; decade"] = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<SectionFit of {self.transect.y.size} sites: RMS {self.rms:.3f}>"

    @cached_property
    def residuals(self) -> Floats:
        """(data − prediction) / error, shape (data, 2)."""
        return self.transect.gap(self.predicted) / self.transect.error

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def iterations(self) -> int:
        return self.history.rms.size - 1

    def rms_by(self, key: str) -> tuple[Floats, Floats]:
        """Each ``site`` (by index) or ``period``, and its RMS (3, n) in each mode, or NaN."""
        labels = getattr(self.transect, key)
        if key == "period":
            labels = np.array([float(f"{period:.4g}") for period in labels])
        values, index = np.unique(labels, return_inverse=True)
        at = self.transect.mode * values.size + index
        size = len(MODES) * values.size
        total = np.bincount(at, (self.residuals**2).mean(axis=1), size)
        count = np.bincount(at, None, size)
        return values, np.sqrt(total / np.where(count, count, np.nan)).reshape(len(MODES), -1)

    @cached_property
    def visibility(self) -> Floats:
        """For each cell, how clearly the data would show a change of ρ by a factor e around it.

        "Around" is a body as large as it is deep, and no narrower than the sites are apart. At 1,
        χ² rises by its own standard deviation, √(2N).
        """
        y, z = self.model.y_edges, self.model.z_edges
        depth = ((z[1:] + z[:-1]) / 2)[:, None]
        body = depth * np.maximum(depth, np.ptp(self.transect.y) / self.transect.y.size)
        norms = np.nan if self.sensitivity is None else self.sensitivity
        norms = ndimage.maximum_filter1d(norms, _NEIGHBOURS, axis=1) if np.ndim(norms) else norms
        return norms / (2 * self.residuals.size) ** 0.25 * body / np.outer(np.diff(z), np.diff(y))

    @property
    def depth_of_investigation(self) -> Floats:
        """Metres below the ground, for each column, under which the `visibility` is below 1."""
        return np.where(self.visibility >= 1, self.model.z_edges[1:, None], 0).max(axis=0)

    def without(
        self, y: tuple[float, float], depth: tuple[float, float], resistivity: float
    ) -> FeatureTest:
        """Replace a region, in metres, by this resistivity, and refit with it held."""
        chosen = region((*y, *depth, resistivity))
        replaced, held = holding(self.model, (*self.settings.fixed, chosen))
        occam = occam_for(self.transect, replaced, self.reference, self.settings)
        before = occam.misfit.trial(np.log(replaced.resistivity))
        multiplier = float(np.nan_to_num(self.history.multiplier[-1], nan=1.0))
        after = replace(occam, held=held).settle(before, multiplier)

        def rise(trial: Trial) -> float:
            residuals = replace(self, predicted=occam.misfit.shifted(trial)).residuals
            return float((residuals**2 - self.residuals**2).sum())

        refitted = replace(replaced, resistivity=np.exp(after.log_rho))
        return FeatureTest(chosen, rise(before), rise(after), refitted)


def occam_for(
    transect: Transect, grid: GriddedSection, reference: Floats, settings: SectionSettings
) -> Occam[Misfit]:
    misfit = Misfit(transect, grid, float(np.log(settings.static_shift or 1)), settings.robust)
    held = holding(grid, settings.fixed)[1]
    return Occam(misfit, np.log(reference), held, settings.horizontal, settings.blocky)


ProfileFit = SectionFit  # its name in format 1
