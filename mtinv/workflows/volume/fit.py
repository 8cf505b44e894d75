"""The result of inverting for a volume."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from mtinv import _checks
from mtinv._result import Result
from mtinv._types import Complexes, Floats, Progress
from mtinv.data import Station, Survey
from mtinv.data._frame import turned
from mtinv.data.array import Array
from mtinv.earth.volume import GriddedVolume
from mtinv.forward._spacing import middles
from mtinv.inverse.optimise.smoothest import History
from mtinv.inverse.volume.descent import State, Trial
from mtinv.workflows.volume import _gridding
from mtinv.workflows.volume._job import Job
from mtinv.workflows.volume.settings import Covariance, Region, VolumeSettings, region

_REFIT_STEPS = 12
_CHECKER_FACTOR = 3.0  # of ρ, up and down
_CHECKER_SPACINGS = 3  # the least width of a checker
_CHECKER_GROWTH = 3.0  # of the depth, from one sheet of checkers to the next


@dataclass(frozen=True, eq=False)
class FeatureTest:
    """What it costs to do without a feature.

    Attributes:
        replaced: the rise in χ² from replacing the region.
        refitted: the rise that is left once the other cells have adapted, at the same multiplier.
        model: that refitted volume.
    """

    region: Region
    replaced: float
    refitted: float
    model: GriddedVolume


@dataclass(frozen=True, eq=False)
class Checkerboard:
    """A synthetic pattern under the survey's own sites, and what an inversion makes of it.

    Attributes:
        true, recovered: log10 of ρ over the reference's, shape (z, x, y).
        correlation: of the two in each layer, under the sites; NaN where there is no pattern.
        width: of a checker, in metres.
        rms: that the inversion reached.
    """

    true: Annotated[Floats, "z x y; decade"]
    recovered: Annotated[Floats, "z x y; decade"]
    correlation: Annotated[Floats, "z"]
    width: float
    rms: float


@dataclass(frozen=True, eq=False, repr=False)
class VolumeFit(Result):
    """A smooth volume under an array, with what is needed to judge it.

    Attributes:
        array: the data as they were fitted, at periods that all sites share. Its positions are the
            model's x and y. Values without an error were not fitted.
        start, reference: the Ωm of each cell at the start, and that to which it is drawn.
        predicted: the array's `elements`, through the distortions.
        distortion: the real C of each site, in Z = C Z_model; the identity unless solved for.
        history: of the iteration, and why it ended.
        origin: the latitude and longitude of x = y = 0; NaN if the stations have none.
        seconds: that the iterations took by the clock, over all resumed runs.
        visibility: for each cell, how clearly the data would show a change of ρ by a factor e in a
            body that begins there, as large as it is deep. At 1, that is 3 deviations.
        state: from which an unfinished run goes on.
    """

    array: Array
    settings: VolumeSettings
    model: GriddedVolume
    start: Annotated[Floats, "z x y; ohm m"]
    reference: Annotated[Floats, "z x y; ohm m"]
    predicted: Annotated[Complexes, "site column element"]
    distortion: Annotated[Floats, "site measured_e regional_e"]
    history: History
    origin: tuple[float, float] = (np.nan, np.nan)
    seconds: float = 0.0
    covariance: Covariance | None = None
    visibility: Annotated[Floats | None, "z x y"] = None
    checkers: Checkerboard | None = None
    state: State | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<VolumeFit of {len(self.array.names)} sites: RMS {self.rms:.3f}>"

    @cached_property
    def _job(self) -> Job:
        start = replace(self.model, resistivity=self.start)
        return Job(self.array, self.settings, start, self.reference, self.covariance)

    @property
    def period(self) -> Floats:
        return self.array.period[0]

    @property
    def element_names(self) -> tuple[str, ...]:
        """Of the `residuals`."""
        letter = "Φ" if self.settings.phase_tensor else "Z"
        return (*(letter + each for each in ("xx", "xy", "yx", "yy")), "Tx", "Ty")

    @cached_property
    def residuals(self) -> Floats:
        """(data − prediction) / error, shape (sites, periods, 6, both parts); NaN for none."""
        observed = self._job.observed
        found = -observed.residuals(self.predicted.reshape(observed.value.shape))
        return np.where(observed.used, found, np.nan).reshape(*self.predicted.shape, 2)

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.nanmean(self.residuals**2)))

    @property
    def iterations(self) -> int:
        return self.history.rms.size - 1

    def rms_by(self, key: str) -> Floats:
        """That of each ``site``, ``period`` or ``element``; NaN where there are no data."""
        keys = "site", "period", "element"
        squares = np.moveaxis(self.residuals**2, keys.index(_checks.one_of("key", key, keys)), 0)
        count = np.isfinite(squares).sum(axis=(1, 2, 3))
        return np.sqrt(np.nansum(squares, axis=(1, 2, 3)) / np.where(count, count, np.nan))

    def stations(self, *, predicted: bool = True) -> Survey:
        """The prediction, or the data as they were fitted, with the errors and the x and y."""
        array = self.array
        values = self.predicted if predicted else array.elements
        north, east = turned(array.positions, -self.model.rotation).T
        elevation = 0 - self.model.z_edges[self._job.start.ground_level(*array.positions.T)]
        return Survey(
            Station(
                name,
                self.period,
                values[n, :, :4].reshape(-1, 2, 2),
                array.z_error[n],
                tipper=values[n, :, 4:],
                tipper_error=array.tipper_error[n],
                rotation=np.nan_to_num(array.rotation[n]),
                x=north[n],
                y=east[n],
                elevation=elevation[n],
            )
            for n, name in enumerate(array.names)
        )

    @property
    def depth_of_investigation(self) -> Floats:
        """The z of each column (x, y), under which the `visibility` is below 1."""
        z = self.model.z_edges
        if self.visibility is None:
            return np.full(self.start.shape[1:], np.nan)
        return np.where(self.visibility >= 1, middles(z)[:, None, None], z[0]).max(axis=0)

    def without(
        self,
        x: tuple[float, float],
        y: tuple[float, float],
        z: tuple[float, float],
        resistivity: float,
        progress: Progress | None = None,
    ) -> FeatureTest:
        """Replace a region, in metres, by this resistivity, and refit with it held."""
        chosen = region((*x, *y, *z, resistivity))
        settings = replace(self.settings, fixed=(*self.settings.fixed, chosen))
        start = _gridding.with_regions(self._job.start, (chosen,))
        job = replace(self._job, settings=settings, start=start)
        before = job.descent.trial(job.state_of(self.model.resistivity, self.distortion))
        own = self._job.descent.trial(self._job.state_of(self.model.resistivity, self.distortion))
        # The fit stopped at its target, so it takes the same further steps, for a fair comparison.
        after, control = (
            self._refitted(job, before, progress),
            self._refitted(self._job, own, progress),
        )
        refitted = replace(self.model, resistivity=job.resistivity(after.state))
        rises = before.found.chi2 - own.found.chi2, after.found.chi2 - control.found.chi2
        return FeatureTest(chosen, *rises, refitted)

    def _refitted(self, job: Job, trial: Trial, progress: Progress | None) -> Trial:
        multiplier = float(np.nan_to_num(self.history.multiplier[-1], nan=1.0))
        for step in range(_REFIT_STEPS):
            if progress:
                progress("refitting, to test a feature", step / _REFIT_STEPS)
            trial, last = job.descent.descend(trial, multiplier), trial
            if trial is last:
                break
        return trial

    def checkerboard(
        self, width: float | None = None, *, seed: int = 0, progress: Progress | None = None
    ) -> Checkerboard:
        """Invert synthetic data of checkers in the reference, with this survey's gaps and errors.

        Each sheet of checkers is three times as deep as the one above, and they are `width` metres
        wide: by default three site spacings. It takes about half as long as the inversion did.
        """
        job, array = self._job, self.array
        scales = _gridding.scales(array, job.start)
        width = float(_checks.positive("width", width or _CHECKER_SPACINGS * scales.spacing))
        x, y, z = map(middles, (self.model.x_edges, self.model.y_edges, self.model.z_edges))
        low, high = array.positions.min(axis=0), array.positions.max(axis=0)
        under = np.outer((x >= low[0]) & (x <= high[0]), (y >= low[1]) & (y <= high[1]))
        depth = np.maximum(z - scales.ground, 0) / scales.shallowest
        sheet = np.floor(np.log1p(depth) / np.log(_CHECKER_GROWTH))[:, None, None]
        count = np.add.outer((x - low[0]) // width, (y - low[1]) // width) + sheet
        true = np.log10(_CHECKER_FACTOR) * (-1) ** count * (under & ~job.held)

        plain = replace(self.settings, distortion=False, static_shift=None, target=1.0)
        start = replace(job.start, resistivity=np.where(job.held, self.start, self.reference))
        job = replace(job, settings=plain, start=start)
        exact = job.descent.trial(job.state_of(start.resistivity * 10**true, self.distortion))
        job = replace(job, array=_with_noise(array, exact.found.predicted, seed))
        first = job.descent.begun(job.descent.trial(job.state_of(start.resistivity)), plain.target)
        trial = first[0]
        for latest, _ in job.descent.run(*first, plain.iterations, progress):
            trial = latest
        recovered = np.log10(job.resistivity(trial.state) / start.resistivity)
        ours, theirs = true[:, under], recovered[:, under]
        with np.errstate(all="ignore"):
            ours, theirs = (each - each.mean(axis=1, keepdims=True) for each in (ours, theirs))
            correlation = (ours * theirs).mean(axis=1) / (ours.std(axis=1) * theirs.std(axis=1))
        return Checkerboard(true, recovered, correlation, width, trial.rms)


def _with_noise(array: Array, exact: Complexes, seed: int) -> Array:
    """The array with these values (sites, periods, 3, 2), and noise of its own relative errors."""

    def size(z: Complexes) -> Floats:
        return np.fmax.reduce(np.abs(z), axis=(-2, -1), keepdims=True)

    z_error = array.z_error * size(exact[:, :, :2]) / size(array.z)
    noise = np.random.default_rng(seed).standard_normal((*exact.shape, 2)) @ np.array([1, 1j])
    z = exact[:, :, :2] + z_error * noise[:, :, :2] + 0 * array.z
    tipper = exact[:, :, 2] + array.tipper_error * noise[:, :, 2] + 0 * array.tipper
    return replace(array, z=z, z_error=z_error, tipper=tipper)
