"""Can a survey tell an earth with its target from one without?"""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike
from scipy import optimize, special

from mtinv._result import Result
from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.earth._outlines import joined
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward.physics import TOLERANCE, physics_of
from mtinv.forward.response import simulate
from mtinv.inverse.nuisance import marginal
from mtinv.inverse.observations.profile import BACKGROUNDS
from mtinv.workflows._views import fuller, own_view
from mtinv.workflows.design._allowance import BACKGROUND, STATIC_SHIFT, Allowance
from mtinv.workflows.design._survey import candidates

LEVEL = 0.05  # the chance that the test rejects the true model
WANTED = 0.9  # the power at which a target counts as detected

_ROUNDING = 1e-9  # Responses that differ by a smaller fraction are the same.
_LEAST_NOISE = 1e-5  # below which no survey goes
_SITES, _PERIODS = 0, 1  # the axes of a signal


@dataclass(frozen=True, eq=False)
class Detection(Result):
    """The power of the χ² test at 5 %: the chance that data of one model reject the other.

    A signal is the squared difference of the models over the errors, less what static shifts or
    backgrounds could explain. One site cannot tell a profile's background, so the signals of single
    sites take that as known.

    Attributes:
        sites: metres along y, or rows of x and y.
        signal: of each site and period alone, shape (sites, periods).
        count: the data that each site has at each period.
        static_shift, background: the unknowns that are allowed for.
        site_signal, survey_signal: of each site, and of all. Without unknowns they are sums of
            `signal`, and may be None.
        least_noise: `noise_needed`, where that does not follow from the signal's size alone.
        outlines: over an area, those of both models' bodies, with NaN after each.
    """

    sites: Annotated[Floats, "site x_and_y?; m"]
    periods: Annotated[Floats, "period; s"]
    signal: Annotated[Floats, "site band"]
    count: int
    noise: float
    warnings: tuple[str, ...] = ()
    static_shift: float | None = None
    background: str = "none"
    site_signal: Annotated[Floats | None, "site"] = None
    survey_signal: float | None = None
    least_noise: float | None = None
    outlines: Annotated[Floats | None, "outline_point x_and_y; m"] = None

    @property
    def is_same(self) -> bool:
        """Whether the two models have the same response."""
        return not self.signal.any()

    def power(self, axis: int | tuple[int, ...] | None = None) -> Floats:
        """Of the data summed along `axis`: all, 1 for each site, 0 for each period, or ().

        Under the other model, χ² is noncentral by the signal.
        """
        summed = normalize_axis_tuple((_SITES, _PERIODS) if axis is None else axis, 2)
        signal = self.signal.sum(axis=summed)
        dof = self.count * self.signal.size // signal.size
        if _SITES in summed and signal.size == 1:
            signal, dof = np.full_like(signal, self._whole_signal), self._freedom
        elif summed == (_PERIODS,) and self.site_signal is not None:
            signal = self.site_signal
        signal = np.minimum(signal, 1e6)  # beyond which the power is 1 anyway
        return 1 - special.chndtr(special.chdtri(dof, LEVEL), dof, signal)

    @property
    def noise_needed(self) -> float:
        """The noise at which the whole survey has a power of 90 %; 0 if there is none."""
        if self.least_noise is not None:
            return self.least_noise
        return float(self.noise * np.sqrt(self._whole_signal / _signal_needed(self._freedom)))

    @property
    def _whole_signal(self) -> float:
        return float(self.signal.sum() if self.survey_signal is None else self.survey_signal)

    @property
    def _freedom(self) -> int:
        """The data, less one for each number of a background."""
        return max(1, self.count * (self.signal.size - BACKGROUNDS.index(self.background)))


def detect(
    model: Model,
    other: Model,
    periods: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    *,
    noise: float = 0.05,
    static_shift: float | None = STATIC_SHIFT,
    background: str = BACKGROUND,
) -> Detection:
    """Compare two models, on the first's survey unless one is given.

    `noise`, `static_shift` and `background` are as in `design`. Neither model is refitted, so this
    is the most that a survey can do.
    """
    period, site = candidates(model, periods, sites, noise)
    views = own_view(model, site), own_view(other, site)
    has_periods = views[0].has_periods
    if has_periods != views[1].has_periods:
        cause = "one model gives stations and the other profiles"
        raise InputError(f"{cause}, so they cannot be compared")
    view = fuller(*views)
    allowance = Allowance.of(view, static_shift, background)
    if not has_periods and periods is None:
        period = np.empty(0)  # Each has its own transmitters.
    with collecting_warnings() as warnings:
        responses = _response(model, period, site), _response(other, period, site)
    gaps = view.gaps(*responses, noise)
    greatest = noise * np.abs(gaps).max()
    if greatest < _ROUNDING:
        gaps = np.zeros_like(gaps)
        warnings.append("the two models have the same response, so no survey can tell them apart")
    elif greatest < TOLERANCE / 2 and any(each.physics.is_meshed for each in views):
        warnings.append("the two responses are the same to within the error of their meshes")
    warn(*warnings)
    bands = period if has_periods else np.empty(0)
    plain = Detection(site, bands, (gaps**2).sum(axis=0), len(gaps), noise, tuple(warnings))
    if site.ndim == 2:
        plain = replace(plain, outlines=joined([*model.outlines(), *other.outlines()]))
    if allowance.static_shift:
        slopes = allowance.spread * view.shift_slopes(responses[0], noise)[: len(gaps)]
        return _with_shifts(replace(plain, static_shift=allowance.static_shift), gaps, slopes)
    if allowance.terms:
        return _with_backgrounds(plain, gaps, allowance)
    return plain


def _response(model: Model, period: Floats, sites: Floats) -> Any:
    """A section is the same all along x, and so can stand against a 3-D body over an area."""
    if sites.ndim == 1 or physics_of(model).takes_rows:
        return simulate(model, period, sites)
    y, index = np.unique(sites[:, 1], return_inverse=True)
    along_y = simulate(model, period, y)
    return [along_y[each] for each in index.tolist()]


def _signal_needed(dof: int) -> float:
    return float(special.chndtrinc(special.chdtri(dof, LEVEL), dof, 1 - WANTED))


def _with_backgrounds(plain: Detection, gaps: Floats, allowance: Allowance) -> Detection:
    """Each profile's best background is taken from its `gaps` (profiles, sites, 1)."""
    shapes, profiles = allowance.shapes(plain.sites), gaps[..., 0].T
    left = profiles - shapes @ np.linalg.lstsq(shapes, profiles)[0]
    left[plain.noise * np.abs(left) < _ROUNDING] = 0
    return replace(plain, background=allowance.background, survey_signal=float((left**2).sum()))


def _with_shifts(plain: Detection, gaps: Floats, slopes: Floats) -> Detection:
    """`slopes` are the columns G of `mtinv.inverse.nuisance`, beside the `gaps`."""
    shifts = slopes.shape[-1]
    rows = np.concatenate([gaps[..., None], np.broadcast_to(slopes, (*gaps.shape, shifts))], -1)
    products = np.einsum("dspi,dspj->spij", rows, rows)
    by_site = products.sum(axis=_PERIODS)
    needed = _signal_needed(gaps.size)

    def signal(products: Floats) -> Floats:
        return np.maximum(marginal(products, shifts)[..., 0, 0], 0)

    def surplus(noise: float) -> float:
        return float(signal(by_site * (plain.noise / noise) ** 2).sum() - needed)

    # The shifts do not shrink with the noise, so a difference that they mimic may never show.
    enough = 2 * plain.noise_needed  # The signal is too small there even without shifts.
    least = optimize.brentq(surplus, _LEAST_NOISE, enough) if surplus(_LEAST_NOISE) > 0 else 0.0
    return replace(
        plain,
        signal=signal(products),
        site_signal=signal(by_site),
        survey_signal=float(signal(by_site).sum()),
        least_noise=least,
    )
