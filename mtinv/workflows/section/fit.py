"""The result of inverting for a section."""

from dataclasses import dataclass, field, replace
from functools import cached_property, singledispatch
from typing import Annotated, Any

import numpy as np
from scipy import ndimage

from mtinv._result import Result
from mtinv._types import Complexes, Floats
from mtinv.data.profile import Profile
from mtinv.data.transect import MODES, Transect
from mtinv.data.vlf_transect import VlfTransect
from mtinv.earth import GriddedSection
from mtinv.forward._spreading import one_thread_each
from mtinv.inverse.grid.misfit import Misfit
from mtinv.inverse.grid.occam import History, Occam, Trial
from mtinv.inverse.grid.random_field import Frame
from mtinv.inverse.grid.vlf import VlfMisfit
from mtinv.workflows.section._gridding import holding, shallowest
from mtinv.workflows.section.posterior import SectionPosterior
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
        deviation: of each cell in decades, if the data were linear about this section and the
            prior's spread were 0.5. It is a first guide, and too small near contacts.
        posterior: the draws of the method ``sample``, with their `p05`, `p50` and `p95`.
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
    posterior: SectionPosterior | None = None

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
        total = np.bincount(at, (self.residuals**2).reshape(at.size, -1).mean(axis=1), size)
        count = np.bincount(at, None, size)
        return values, np.sqrt(total / np.where(count, count, np.nan)).reshape(len(MODES), -1)

    @cached_property
    def visibility(self) -> Floats:
        """For each cell, how clearly the data would show a change of ρ by a factor e around it.

        "Around" is a body as large as it is deep, and no narrower than the sites are apart. At 1,
        χ² rises by its own standard deviation, √(2N).
        """
        z = self.model.z_edges
        depth = ((z[1:] + z[:-1]) / 2)[:, None]
        body = depth * np.maximum(depth, np.ptp(self.transect.y) / self.transect.y.size)
        area = np.outer(np.diff(z), np.diff(self.model.y_edges))
        if self.sensitivity is None:
            return np.nan * area
        return self._density(self.sensitivity, area) * body / (2 * self.residuals.size) ** 0.25

    def _density(self, norms: Floats, area: Floats) -> Floats:
        """The sensitivity of a square metre."""
        return ndimage.maximum_filter1d(norms, _NEIGHBOURS, axis=1) / area

    @property
    def depth_of_investigation(self) -> Floats:
        """Metres below the ground, for each column, under which the `visibility` is below 1."""
        return np.where(self.visibility >= 1, self.model.z_edges[1:, None], 0).max(axis=0)

    @one_thread_each()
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
        # The fit stopped at its target, so it settles too, for a fair comparison.
        own = occam.misfit.trial(np.log(self.model.resistivity))
        control = occam.settle(own, multiplier)

        def chi2(trial: Trial) -> float:
            return float(
                (replace(self, predicted=occam.misfit.shifted(trial)).residuals ** 2).sum()
            )

        refitted = replace(replaced, resistivity=np.exp(after.log_rho))
        return FeatureTest(chosen, chi2(before) - chi2(own), chi2(after) - chi2(control), refitted)


@dataclass(frozen=True, eq=False, repr=False)
class VlfSectionFit(SectionFit):
    """A smooth section under VLF profiles. Each datum and each residual is one real reading.

    Attributes:
        offsets: what each of the transect's profiles reads without an anomaly, fitted or given.
    """

    transect: VlfTransect  # type: ignore[assignment]
    offsets: Annotated[Floats, "curve"] = field(kw_only=True)

    @property
    def curves(self) -> tuple[Profile, ...]:
        """The prediction for each of the transect's profiles, with its sign and its offset."""
        return self.transect.as_profiles(self.predicted.real)

    def _density(self, norms: Floats, area: Floats) -> Floats:
        """The tipper is as sensitive beside the line, whose wide cells must not count for it."""
        return ndimage.maximum_filter1d(norms / area, _NEIGHBOURS, axis=1)


def occam_for(
    transect: Transect | VlfTransect,
    grid: GriddedSection,
    reference: Floats,
    settings: SectionSettings,
) -> Occam[Any]:
    misfit = _misfit(transect, grid, settings)
    held = holding(grid, settings.fixed)[1]
    # VLF's grid is even under the line, and its smoothing counts in cells.
    frame = None if hasattr(transect, "profiles") else frame_for(transect, grid)
    return Occam(misfit, np.log(reference), held, settings.horizontal, settings.blocky, frame)


def frame_for(transect: Any, grid: GriddedSection) -> Frame:
    """VLF resolves nothing in depth that is thinner than its sites are apart."""
    spacing = float(np.median(np.diff(np.unique(transect.y))))
    least = spacing if hasattr(transect, "profiles") else shallowest(transect)
    return Frame(grid.y_edges, grid.z_edges, spacing, least)


@singledispatch
def _misfit(transect: Any, grid: GriddedSection, settings: SectionSettings) -> Any:
    return Misfit(transect, grid, float(np.log(settings.static_shift or 1)), settings.robust)


@_misfit.register
def _of_vlf(transect: VlfTransect, grid: GriddedSection, settings: SectionSettings) -> VlfMisfit:
    return VlfMisfit(transect, grid, settings.permittivity or 0.0, settings.robust)


ProfileFit = SectionFit  # its name in format 1
