"""One hypothesis fitted to an array, with a global search over strike.

For ``distorted-2d`` this is Groom and Bailey's decomposition, for many sites and periods at once
(McNeice & Jones 2001).
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from mtinv._result import Result
from mtinv._types import Complexes, Floats
from mtinv.data.array import Array
from mtinv.inverse.distortion._site_kernels import SHEAR, STRIKE, TWIST
from mtinv.inverse.distortion.sites import Sites, State, folded

PARAMETERS = ("twist", "shear", "splitting", "gamma", "epsilon", "vertical")

_SCAN = np.radians(10)
_CLEAR = 10.0  # the rise in χ² that tells two strikes apart


@dataclass(frozen=True, eq=False)
class Decomposition(Result):
    """A fitted hypothesis. Deviations are linearised, and widened if χ² exceeds its freedom.

    Attributes:
        chi2_by, dof_by: for each site and period; the second before the sites' parameters.
        strike, strike_sd: degrees from 0 to 180, or if `ambiguous` by 90° from 0 to 90; NaN if the
            hypothesis has none, or the data do not fix it.
        sites, sites_sd: the `PARAMETERS` of each site: angles in degrees, and Ritter's Dxx, Dyy and
            Dzy in the frame of strike, in siemens; NaN where not fitted.
        regional, regional_sd: Zxy, Zyx and Hz/Hy in the frame of strike, shape (sites, periods, 3).
        scan: χ² at strikes every 10° from north.
    """

    name: str
    chi2: float
    dof: int
    chi2_by: Floats
    dof_by: Floats
    strike: float
    strike_sd: float
    ambiguous: bool
    sites: Floats
    sites_sd: Floats
    regional: Complexes
    regional_sd: Floats
    scan: Floats

    warnings = ()  # It is no field: a rejected hypothesis is an answer, which `p_value` gives.

    @property
    def p_value(self) -> float:
        """The chance of a χ² this large if the hypothesis holds; NaN if nothing is left to test
        it."""
        return float(special.chdtrc(self.dof, self.chi2)) if self.dof > 0 else np.nan

    @property
    def local_strike(self) -> Floats:
        """Of the current channel at each site, in degrees from 0 to 180 (``magnetic-2d``).

        It takes the part of Hz/Hy that is in phase with the TE field as local, and the site's two
        static shifts as equal. Neither can be checked by the data.
        """
        te, tipper = np.nan_to_num(self.regional[..., 0]), np.nan_to_num(self.regional[..., 2])
        along = (tipper * te.conj()).real.sum(axis=1) / ((np.abs(te) ** 2).sum(axis=1) + 1e-300)
        return np.asarray((self.strike + np.degrees(np.arctan2(self.sites[:, 5], along))) % 180)


def decompose(
    array: Array, rung: str, strike: float | None = None
) -> tuple[Decomposition, Sites, State]:
    """Fit `rung`, with errors as they are in `array`, at the given strike or the best."""
    sites, scan, ambiguous = Sites(array, rung), np.empty(0), False
    if sites.layered or strike is not None:
        state = sites.descend(
            sites.start(np.radians(0 if sites.layered else strike or 0)), 60, 1e-4
        )
    else:
        state, scan, ambiguous = _search(sites)
    return _appraised(sites, state, scan, ambiguous), sites, state


def _search(sites: Sites) -> tuple[State, Floats, bool]:
    # Only the tipper tells a strike from the one at right angles.
    count = 18 if sites.used[..., 4:].any() else 9
    states = [sites.descend(sites.start(index * _SCAN), 3, 0.3) for index in range(count)]
    scan = np.array([state.chi2.sum() for state in states])
    dips = np.flatnonzero((scan <= np.roll(scan, 1)) & (scan <= np.roll(scan, -1)))
    best = min(
        (_refined(sites, states[i]) for i in dips[np.argsort(scan[dips])][:2]),
        key=lambda s: s.chi2.sum(),
    )
    rise, strike = 0.0, best.x[0, STRIKE]
    if count == 18:
        other = sites.descend(sites.start(strike + np.pi / 2), 20, 1e-2)
        if other.chi2.sum() < best.chi2.sum():
            best, other = _refined(sites, other), best
        rise = (other.chi2.sum() - best.chi2.sum()) / max(1, best.chi2.sum() / sites.used.sum())
    # Noise alone moves χ² about as the tipper's two components change places.
    ambiguous = rise < _CLEAR + 4 * np.sqrt(4 * sites.used[..., 4:].sum())
    strike = best.x[0, STRIKE]
    if (turned := strike % (np.pi / 2 if ambiguous and count == 9 else np.pi)) != strike:
        best = sites.descend(
            _moved(best.x, turned) if count == 18 else sites.start(turned), 60, 1e-4
        )
    return best, np.resize(scan, 18), bool(ambiguous)


def _moved(x: Floats, strike: float) -> Floats:
    """The same earth, for a strike that is 180° further."""
    return np.column_stack([np.full(len(x), strike), x[:, 1:-1], -x[:, -1]])


def _refined(sites: Sites, state: State) -> State:
    best, centre = [state], state.x[0, STRIKE]

    def misfit(strike: float) -> float:
        x = best[0].x.copy()
        x[:, STRIKE], x[:, 1:3] = (
            strike,
            sites.start(strike)[:, 1:3] + x[:, 1:3] - sites.start(x[0, STRIKE])[:, 1:3],
        )
        x[:, TWIST], x[:, SHEAR] = folded(x[:, TWIST], x[:, SHEAR])
        found = sites.descend(x, 12, 1e-3)
        best[0] = min(best[0], found, key=lambda s: s.chi2.sum())
        return float(found.chi2.sum())

    optimize.minimize_scalar(
        misfit, bounds=(centre - _SCAN, centre + _SCAN), options={"xatol": 1e-4}
    )
    return sites.descend(best[0].x, 60, 1e-4)


def coupling(sites: Sites, state: State) -> tuple[Floats, Floats, float]:
    """The sites' covariances at a fixed strike, their drift with it, and the strike's precision."""
    covariance = np.linalg.inv(sites.curvature(state)).astype(float)
    cross = np.nan_to_num(state.normal[:, 1:-1, 0]) * sites.movable
    drift = -(covariance @ cross[..., None])[..., 0]
    return covariance, drift, float(np.nansum(state.normal[:, 0, 0]) + (cross * drift).sum())


def _appraised(sites: Sites, state: State, scan: Floats, ambiguous: bool) -> Decomposition:
    dof_by, chi2 = 2 * (sites.used.sum(axis=-1) - state.details[..., 1]), float(state.chi2.sum())
    dof = int(np.maximum(dof_by.sum(axis=1) - sites.movable.sum(axis=1), 0).sum())
    dof = max(dof - bool(scan.size), 0)
    inflation = max(1.0, chi2 / max(dof, 1))
    covariance, drift, precision = coupling(sites, state)
    variance = 1 / max(precision, 1e-12) if scan.size else 0.0
    strike, strike_sd = np.degrees([state.x[0, STRIKE], np.sqrt(inflation * variance)])
    flat = scan.size and (np.ptp(scan) < 2 * inflation or strike_sd > 30)
    if scan.size and sites.rung == "magnetic-2d":
        # No simpler rung stands for a magnetically distorted 1-D earth, over which noise alone
        # moves χ² with the strike.
        flat = flat or np.ptp(scan) < 3 * chi2 / max(dof, 1) * np.sqrt(4 * dof_by.sum() / 3)
    if sites.layered or flat:
        strike = strike_sd = np.nan

    x, values, spreads = state.x.copy(), *np.full((2, *state.x.shape), np.nan)
    x[:, TWIST], x[:, SHEAR] = folded(x[:, TWIST], x[:, SHEAR])
    values[:, sites.free] = np.where(sites.movable, x[:, sites.free], np.nan)
    spreads[:, sites.free] = np.sqrt(
        inflation * (np.einsum("sii->si", covariance) + drift**2 * variance)
    )
    units = np.column_stack(
        [np.tile([np.degrees(1), np.degrees(1), 1], (len(x), 1)), *[1 / sites.scale] * 3]
    )
    known = state.details[..., 2:] > 0
    ohms = np.stack([sites.scale, sites.scale, np.ones(len(x))], axis=-1)[:, None]
    # A column of C that is turned right round stands for a regional impedance of the other sign.
    flips = np.cos(
        (state.x - x)[:, TWIST, None] + (state.x - x)[:, SHEAR, None] * np.array([1, -1])
    )
    regional = state.regional * ohms * np.column_stack([flips.round(), np.ones(len(x))])[:, None]
    return Decomposition(
        sites.rung, chi2, dof, state.details[..., 0], dof_by, float(strike), float(strike_sd),
        ambiguous, values[:, 1:] * units, (spreads + 0 * values)[:, 1:] * units,
        np.where(known, regional, np.nan),
        np.where(known, state.details[..., 2:] * ohms, np.nan), scan,
    )  # fmt: skip
