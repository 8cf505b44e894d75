"""One hypothesis fitted to an array, with a global search over strike.

For ``distorted-2d`` this is Groom and Bailey's decomposition, for many sites and periods at once
(McNeice & Jones 2001).
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from scipy import optimize, special

from mtinv._result import Result
from mtinv._types import Complexes, Floats
from mtinv.data.array import Array
from mtinv.inverse.distortion._site_kernels import SHEAR, STRIKE, TWIST
from mtinv.inverse.distortion.bands import LEVEL, BandTests
from mtinv.inverse.distortion.sites import Sites, State, folded

PARAMETERS = ("twist", "shear", "splitting", "gamma", "epsilon", "vertical")

_STRIKES = 18  # in the scan of half a turn: every 10°, which is narrower than a dip of χ²
_SCAN = np.pi / _STRIKES
_CLEAR = 10.0  # the rise in χ² that tells two strikes apart: odds of about 150 to 1
_FLAT = 2.0  # A χ² that varies less over all strikes, at odds under 3 to 1, fixes none.
_VAGUE = 30.0  # degrees: a strike with a greater deviation could be any
# The steps of a descent, and the fall in χ² that ends it.
_ROUGH = 3, 0.3  # only to rank the strikes of the scan
_RIVAL = 20, 1e-2  # for the strike at right angles, which starts afresh
_NEARBY = 12, 1e-3  # for a strike close to one that is solved
_FINAL = 60, 1e-4


@dataclass(frozen=True, eq=False)
class Decomposition(Result):
    """A fitted hypothesis. Deviations are linearised, and widened if χ² exceeds its freedom.

    If it is `rejected`, its strike and its sites' parameters have no deviations: a misfit that is
    not noise does not average out, so no factor would make them true.

    Attributes:
        chi2_by, dof_by: for each site and period; the second before the sites' parameters.
        strike, strike_sd: degrees from 0 to 180, or if `ambiguous` by 90° from 0 to 90; NaN if the
            hypothesis has none, or the data do not fix it.
        sites, sites_sd: the `PARAMETERS` of each site: angles in degrees, and Ritter's Dxx, Dyy and
            Dzy in the frame of strike, in siemens; NaN where not fitted.
        regional, regional_sd: Zxy, Zyx and Hz/Hy in the frame of strike, shape (sites, periods, 3).
        scan: χ² at strikes every 10° from north.
        names: of the sites.
        freedom_by: `dof_by` less each entry's share in fixing the parameters. It sums to `dof`.
        p_overall: the chance that the whole or some band of periods fits this badly, if the
            hypothesis holds. None in a stored result that was tested only as a whole.
        holds_over: the shortest and longest period of the widest band in which the hypothesis,
            fitted to that band alone, is not rejected; or None.
    """

    name: str
    chi2: float
    dof: int
    chi2_by: Annotated[Floats, "site column"]
    dof_by: Annotated[Floats, "site column"]
    strike: float
    strike_sd: float
    ambiguous: bool
    sites: Annotated[Floats, "site parameter"]
    sites_sd: Annotated[Floats, "site parameter"]
    regional: Annotated[Complexes, "site column response"]
    regional_sd: Annotated[Floats, "site column response"]
    scan: Annotated[Floats, "scanned_strike"]
    names: tuple[str, ...] = ()
    freedom_by: Annotated[Floats | None, "site column"] = None
    p_overall: float | None = None
    holds_over: tuple[float, float] | None = None

    warnings = ()  # It is no field: a rejected hypothesis is an answer, which `rejected` gives.

    @property
    def p_value(self) -> float:
        """The chance of a χ² this large if the hypothesis holds; NaN if nothing is left to test
        it."""
        return float(special.chdtrc(self.dof, self.chi2)) if self.dof > 0 else np.nan

    @property
    def rejected(self) -> bool:
        """Whether it fails as a whole or in any band, at 5 % over all those tests together."""
        return (self.p_value if self.p_overall is None else self.p_overall) < LEVEL

    @property
    def local_strike(self) -> Floats:
        """Of the current channel at each site, in degrees from 0 to 180 (``magnetic-2d``).

        It takes the part of Hz/Hy that is in phase with the TE field as local, and the site's two
        static shifts as equal. Neither can be checked by the data.
        """
        te, _, tipper = np.moveaxis(np.nan_to_num(self.regional), -1, 0)
        along = (tipper * te.conj()).real.sum(axis=1) / ((np.abs(te) ** 2).sum(axis=1) + 1e-300)
        return (self.strike + np.degrees(np.arctan2(self.sites[:, 5], along))) % 180


def decompose(
    array: Array, rung: str, strike: float | None = None
) -> tuple[Decomposition, Sites, State]:
    """Fit `rung`, with errors as they are in `array`, at the given strike or the best."""
    sites = Sites(array, rung)
    if sites.layered or strike is not None:
        start = sites.start(np.radians(0 if sites.layered else strike or 0))
        state = sites.descend(start, *_FINAL)
        return _appraised(sites, state, scan=np.empty(0), ambiguous=False), sites, state
    state, scan, ambiguous = _search(sites)
    return _appraised(sites, state, scan, ambiguous), sites, state


def _total(state: State) -> float:
    return float(state.chi2.sum())


def _search(sites: Sites) -> tuple[State, Floats, bool]:
    """The best fit, χ² of the scan, and whether the strike at right angles fits as well."""
    tippers = sites.used[..., 4:].sum()  # Only they tell a strike from the one at right angles.
    count = _STRIKES if tippers else _STRIKES // 2
    states = [sites.descend(sites.start(index * _SCAN), *_ROUGH) for index in range(count)]
    scan = np.array([_total(state) for state in states])
    dips = np.flatnonzero((scan <= np.roll(scan, 1)) & (scan <= np.roll(scan, -1)))
    deepest = dips[np.argsort(scan[dips])][:2]
    best = min((_refined(sites, states[index]) for index in deepest), key=_total)
    rise = 0.0
    if tippers:
        other = sites.descend(sites.start(best.x[0, STRIKE] + np.pi / 2), *_RIVAL)
        if _total(other) < _total(best):
            best, other = _refined(sites, other), best
        rise = (_total(other) - _total(best)) / max(1, _total(best) / sites.used.sum())
    # Noise alone moves χ² by about √(4 × tippers) as their two components change places.
    ambiguous = rise < _CLEAR + 4 * np.sqrt(4 * tippers)
    strike = best.x[0, STRIKE]
    if (turned := strike % (np.pi if tippers else np.pi / 2)) != strike:
        best = sites.descend(_moved(best.x, turned) if tippers else sites.start(turned), *_FINAL)
    return best, np.resize(scan, _STRIKES), bool(ambiguous)


def _moved(x: Floats, strike: float) -> Floats:
    """The same earth, for a strike that is 180° further."""
    return np.column_stack([np.full(len(x), strike), x[:, 1:-1], -x[:, -1]])


def _refined(sites: Sites, state: State) -> State:
    """The best fit within one step of the scan. Each strike starts from the best so far."""
    centre = state.x[0, STRIKE]

    def misfit(strike: float) -> float:
        nonlocal state
        x = sites.start(strike)[:, 1:3] + state.x[:, 1:3] - sites.start(state.x[0, STRIKE])[:, 1:3]
        start = np.column_stack([np.full(len(x), strike), *folded(*x.T), state.x[:, 3:]])
        found = sites.descend(start, *_NEARBY)
        state = min(state, found, key=_total)
        return _total(found)

    bounds = centre - _SCAN, centre + _SCAN
    optimize.minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-4})  # 0.006°
    return sites.descend(state.x, *_FINAL)


def coupling(sites: Sites, state: State) -> tuple[Floats, Floats, float]:
    """The sites' covariances at a fixed strike, their drift with it, and the strike's precision."""
    covariance = np.linalg.inv(sites.curvature(state)).astype(float)
    cross = np.nan_to_num(state.normal[:, 1:-1, 0]) * sites.movable
    drift = -(covariance @ cross[..., None])[..., 0]
    return covariance, drift, float(np.nansum(state.normal[:, 0, 0]) + (cross * drift).sum())


def _appraised(sites: Sites, state: State, scan: Floats, ambiguous: bool) -> Decomposition:
    chi2 = _total(state)
    dof_by = 2 * (sites.used.sum(axis=-1) - state.details[..., 1])
    dof = int(np.maximum(dof_by.sum(axis=1) - sites.movable.sum(axis=1), 0).sum())
    dof = max(dof - bool(scan.size), 0)
    inflation = max(1.0, chi2 / max(dof, 1))
    covariance, drift, precision = coupling(sites, state)
    variance = 1 / max(precision, 1e-12) if scan.size else 0.0
    strike, strike_sd = np.degrees([state.x[0, STRIKE], np.sqrt(inflation * variance)]).tolist()
    least = _FLAT * inflation
    if sites.rung == "magnetic-2d":
        # No simpler rung stands for a magnetically distorted 1-D earth, over which noise alone
        # moves χ² with the strike. A strike must stand three such deviations clear.
        least = max(least, 3 * chi2 / max(dof, 1) * np.sqrt(4 * dof_by.sum() / 3))
    if sites.layered or (scan.size and (np.ptp(scan) < least or strike_sd > _VAGUE)):
        strike = strike_sd = np.nan

    x = state.x.copy()
    x[:, TWIST], x[:, SHEAR] = folded(x[:, TWIST], x[:, SHEAR])
    spread = np.sqrt(inflation * (np.einsum("sii->si", covariance) + drift**2 * variance))
    fit = Decomposition(
        sites.rung, chi2, dof, state.details[..., 0], dof_by, strike, strike_sd, ambiguous,
        _in_units(sites, x[:, sites.free]), _in_units(sites, spread),
        *_regional(sites, state, state.x - x), scan, sites.array.names,
    )  # fmt: skip
    return _tested(fit, sites.array.period, sites.leverage(state))


def band_tests(fit: Decomposition, period: Floats) -> BandTests:
    """Of a fit to an array with these periods."""
    return BandTests(period, fit.chi2_by, fit.dof_by if fit.freedom_by is None else fit.freedom_by)


def _tested(fit: Decomposition, period: Floats, leverage: Floats) -> Decomposition:
    freedom = np.maximum(fit.dof_by - leverage, 0)
    freedom *= fit.dof / max(freedom.sum(), 1e-12)  # The strike's one degree is taken evenly.
    p_overall = BandTests(period, fit.chi2_by, freedom).p_overall(fit.p_value)
    fit = replace(fit, freedom_by=freedom, p_overall=p_overall)
    return replace(fit, strike_sd=np.nan, sites_sd=np.nan * fit.sites_sd) if fit.rejected else fit


def _in_units(sites: Sites, free: Floats) -> Floats:
    """From numbers (sites, free) to all `PARAMETERS` in degrees and siemens; NaN if not fitted."""
    values = np.full((len(free), len(PARAMETERS)), np.nan)
    values[:, sites.free - 1] = np.where(sites.movable, free, np.nan)
    values[:, :2] = np.degrees(values[:, :2])
    values[:, 3:] /= sites.scale[:, None]
    return values


def _regional(sites: Sites, state: State, turn: Floats) -> tuple[Complexes, Floats]:
    """The regional responses and their deviations, once folding has taken `turn` from x."""
    ones = np.ones(len(turn))
    ohms = np.column_stack([sites.scale, sites.scale, ones])[:, None]
    # A column of C that is turned right round stands for a regional impedance of the other sign.
    turns = turn[:, TWIST] + turn[:, SHEAR], turn[:, TWIST] - turn[:, SHEAR]
    signs = np.column_stack([*np.cos(turns).round(), ones])[:, None]
    deviation = state.details[..., 2:]
    regional = np.where(deviation > 0, state.regional * ohms * signs, np.nan)
    return regional, np.where(deviation > 0, deviation * ohms, np.nan)
