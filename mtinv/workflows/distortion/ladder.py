"""The ladder of hypotheses, and its verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mtinv import _checks
from mtinv._compiled import on_threads
from mtinv._interface import option
from mtinv._result import Result
from mtinv._types import Progress
from mtinv.analysis import uniformity
from mtinv.data import Station, Survey
from mtinv.data._repeats import without_repeats
from mtinv.data.array import Array
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.inverse.distortion import chains
from mtinv.inverse.distortion.bands import LEVEL
from mtinv.inverse.distortion.decomposition import PARAMETERS, Decomposition, band_tests, decompose
from mtinv.inverse.distortion.sites import RUNGS, Sites, State
from mtinv.inverse.sampling.ensembles import Samples
from mtinv.workflows.distortion.scan import Band, by_decade, giving_strike, verdict_of
from mtinv.workflows.distortion.widest import with_widest_band

_TENSOR, _TIPPER = [[3, 0], [1, 3]], [3, 2]  # the column of the regional responses for each element


@dataclass(frozen=True, eq=False, repr=False)
class Ladder(Result):
    """The hypotheses that an array could test, simplest first.

    Attributes:
        array: the data, with their floored errors.
        floored: the share of the errors that the floor raised.
        scan: the verdict in each decade of period.
        samples: of `decomposition`, if they were asked for.
    """

    array: Array
    hypotheses: tuple[Decomposition, ...]
    floor: float
    floored: float
    seed: int = 0
    scan: tuple[Band, ...] = ()
    samples: Samples | None = None
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Ladder of {len(self.array.names)} sites: {self.verdict}>"

    def __getitem__(self, name: str) -> Decomposition:
        found = {each.name: each for each in self.hypotheses}
        return found[_checks.one_of("a hypothesis", name, found)]

    @property
    def verdict(self) -> str:
        """The simplest hypothesis that stands as a whole and in every band, or else ``3d``."""
        return verdict_of(self.hypotheses)

    @property
    def decomposition(self) -> Decomposition:
        """That of Ritter's model if it is the verdict, and else Groom and Bailey's."""
        return self["magnetic-2d" if self.verdict == "magnetic-2d" else "distorted-2d"]

    @property
    def strike(self) -> float:
        """In degrees; NaN where the region is 1-D or the data fix none."""
        return giving_strike(self.hypotheses).strike

    @property
    def could_be_anisotropic(self) -> bool:
        """Whether a 2-D verdict could equally be one earth of anisotropic layers.

        That splits the phases too, but gives every site the same phase tensor, and no tipper.
        """
        if self.verdict not in ("2d", "distorted-2d"):
            return False
        fit, array = self[self.verdict], self.array
        p_values = (
            uniformity.same_phases(array.period, fit.regional[..., :2], fit.regional_sd[..., :2]),
            uniformity.no_tipper(array.tipper, array.tipper_error),
        )
        return not any(p < LEVEL / len(p_values) for p in p_values)

    def breaking(self, name: str) -> tuple[list[str], list[tuple[float, float]]]:
        """The sites, and the bands of period, whose own χ² rejects a hypothesis.

        The level is shared out among them, so that a true hypothesis seldom lists any.
        """
        fit = self[name]
        dof = fit.dof_by.sum(axis=1) - np.isfinite(fit.sites).sum(axis=1)
        sites = _rejecting(fit.chi2_by.sum(axis=1), dof)
        ranges = band_tests(fit, self.array.period).failing()
        return [self.array.names[site] for site in sites], ranges

    def regional(self, stations: Sequence[Station]) -> Survey:
        """The regional responses of `decomposition`, at the places of the `stations` that were
        fitted.

        They are in the frame of strike and have no diagonal. Each curve keeps an unknown static
        shift.
        """
        fit, found = self.decomposition, []
        if np.isnan(self.strike):
            raise InputError("there is no regional strike, so there are no TE and TM curves")
        with collecting_warnings():
            stations = without_repeats(stations)
        # After TE, TM and the tipper comes a fourth column of NaN, for what has no estimate.
        both = np.pad(
            [fit.regional, fit.regional_sd], [(0, 0)] * 3 + [(0, 1)], constant_values=np.nan
        )
        for site, (station, period) in enumerate(zip(stations, self.array.period, strict=True)):
            if not (kept := np.isfinite(period)).any():
                continue
            values, error = both[0, site, kept], both[1, site, kept].real
            z = {"z": values[:, _TENSOR], "z_error": error[:, _TENSOR], "phase_error": None}
            tipper = {"tipper": values[:, _TIPPER], "tipper_error": error[:, _TIPPER]}
            changes: Any = {"period": period[kept], "rotation": fit.strike, **z, **tipper}
            found.append(replace(station, **changes))
        return Survey(found)


def _rejecting(chi2: Any, dof: Any) -> list[int]:
    """Worst first."""
    p_value = special.chdtrc(np.maximum(dof, 1), chi2)
    rejected = np.flatnonzero((dof > 0) & (p_value < LEVEL / chi2.size))
    return list(rejected[np.argsort(-chi2[rejected] / dof[rejected])].tolist())


def _prepared(
    stations: Station | Iterable[Station],
    floor: float,
    by_row: bool,
    band: tuple[float, float] | None,
    tipper: bool,
) -> tuple[Array, float]:
    plain = Array.of(without_repeats(Survey(stations)), band)
    plain = plain if tipper else replace(plain, tipper=np.nan * plain.tipper)
    array, known = plain.with_floor(floor, by_row=by_row), np.isfinite(plain.z)
    if not known.any():
        raise InputError("the stations have no impedances; for tippers alone, use hea")
    if not (known & np.isfinite(array.z_error)).any():
        raise InputError("no impedance has an error; data without errors need a floor above 0")
    return array, float((array.z_error != plain.z_error)[known].mean())


def groom_bailey(
    stations: Station | Iterable[Station],
    *,
    strike: float | None = None,
    floor: float = 0.05,
    floor_by_row: bool = False,
    band: tuple[float, float] | None = None,
) -> Decomposition:
    """One strike, and each site's twist and shear, from the impedances alone.

    For one period, give one station and a `band` that holds only that. See `distortion`.
    """
    array, _ = _prepared(stations, floor, floor_by_row, band, tipper=False)
    return with_widest_band(decompose(array, "distorted-2d", strike)[0], array, strike)


def distortion(
    stations: Station | Iterable[Station],
    *,
    strike: float | None = None,
    floor: float = 0.05,
    floor_by_row: bool = False,
    band: tuple[float, float] | None = None,
    tipper: bool = True,
    scan: bool = True,
    sample: bool = False,
    budget: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    method: str | None = None,
) -> Ladder:
    """Fit ``1d``, ``distorted-1d``, ``2d``, ``distorted-2d`` and ``magnetic-2d`` to an array.

    Args:
        strike: hold the regional strike at this azimuth.
        floor: the least error of Z, as a fraction of √|Zxy Zyx|. The tipper's is 0.6 times it.
        floor_by_row: take the floor from each row's off-diagonal element, for strong static shift.
        band: the shortest and longest period, in seconds.
        tipper: whether the tipper is fitted too. Without one, ``magnetic-2d`` is not tested.
        scan: whether to judge each decade of period on its own too.
        method: ``marquardt``, or ``mcmc`` to sample the strike and the distortion parameters too.
        sample: the same as ``method="mcmc"``.
        budget: the most models that the sampler may try.
        progress: called with a description and the fraction done.
    """
    if method is not None:
        if _checks.one_of("method", method, ("marquardt", "mcmc")) != "mcmc" and sample:
            raise InputError(f"method is {method!r}, but sample=True asks for mcmc")
        sample = method == "mcmc"
    with collecting_warnings() as warnings:
        if budget is not None and not sample:
            warn("budget is not applied: it is for mcmc, but the method is marquardt")
        array, floored = _prepared(stations, floor, floor_by_row, band, tipper)
    has_tipper = bool(np.isfinite(array.tipper + array.tipper_error).any())
    rungs, fitted, hypotheses = list(RUNGS)[: 4 + has_tipper], {}, []
    for index, rung in enumerate(rungs):
        if progress:
            progress(f"fitting {rung}", index**2 / 40)
        fit, sites, state = decompose(array, rung, strike)
        fitted[rung] = sites, state
        hypotheses.append(fit)
    # These refit parts of the array, and none needs another's result. The dearest go first.
    tasks: list[Callable[[], Any]] = [
        partial(by_decade, array, hypotheses, strike, progress) if scan else tuple,
        *(partial(with_widest_band, each, array, strike) for each in reversed(hypotheses)),
    ]
    decades, *banded = on_threads(lambda task: task(), tasks)
    ladder = Ladder(array, tuple(reversed(banded)), floor, floored, _checks.seed(seed), decades)
    warnings += _limits(ladder, has_tipper)
    if sample and np.isnan(ladder.strike):
        warnings.append("without a strike nothing is sampled")
    elif sample:
        sites, state = fitted[ladder.decomposition.name]
        limit = _checks.whole("budget", budget or chains.BUDGET, 1, 10**15)
        samples = _sampled(sites, state, strike is None, limit, seed, progress)
        warnings += [] if samples.convergence.converged else [str(samples.convergence)]
        ladder = replace(ladder, samples=samples)
        if ladder.decomposition.rejected:
            warnings.append(
                f"{ladder.decomposition.name} is rejected, so its draws are far too narrow and "
                f"give no intervals; give a {option('band')} over which it holds"
            )
    warn(*warnings)
    return replace(ladder, warnings=tuple(warnings))


def _limits(ladder: Ladder, has_tipper: bool) -> list[str]:
    found, array = [], ladder.array
    lacking = int((~np.isfinite(array.z[..., [0, 1], [0, 1]]).any(axis=(1, 2))).sum())
    if lacking:
        found.append(
            f"{lacking} of {len(array.names)} sites have no diagonal, so their twist and shear are "
            "unknown, and their impedances cannot reject a 2-D earth"
        )
    if not has_tipper:
        found.append("there is no tipper, so magnetic distortion is not tested")
    if ladder.verdict != "3d" and not ladder[ladder.verdict].dof:
        found.append(
            f"too few data: {ladder.verdict} fits any such data exactly, so it is not tested"
        )
    if ladder.could_be_anisotropic:
        tipper = "there is no tipper beyond its errors" if has_tipper else "no tipper was measured"
        found.append(
            "one earth of anisotropic layers would do as well as a 2-D one: the phase tensor is "
            f"the same at every site, and {tipper}; fit a model of the kind anisotropic to see"
        )
    if np.isnan(ladder.strike):
        is_1d = ladder.verdict.endswith("1d")
        cause = "the region is 1-D" if is_1d else "the data do not fix one, as over a 1-D region"
        found.append(f"the strike is undefined: {cause}")
    return found


def _sampled(
    sites: Sites, state: State, free_strike: bool, budget: int, seed: int, progress: Progress | None
) -> Samples:
    """The parameters are named ``strike``, and then like ``twist_3`` for the third site."""
    draws, convergence = chains.sample_sites(
        sites, state, free_strike=free_strike, budget=budget, seed=seed, progress=progress
    )
    site, column = np.nonzero(sites.movable)
    kind = sites.free[column] - 1
    names = [f"{PARAMETERS[k]}_{s + 1}" for s, k in zip(site, kind, strict=True)]
    units = np.r_[np.degrees(1), np.where(kind < 2, np.degrees(1), 1 / sites.scale[site])]
    return Samples(("strike", *names), draws[..., :-1] * units, draws[..., -1], convergence, ())
