"""Whether an array sees the same earth at every site, as it would over anisotropic layers."""

import numpy as np
from scipy import special
from scipy.interpolate import BSpline

from mtinv._types import Complexes, Floats


def same_phases(period: Floats, z: Complexes, error: Floats) -> float:
    """The p-value of all sites sharing their curves of phase, whatever their static shifts.

    Args:
        period: seconds, shape (sites, periods); NaN where a site has fewer.
        z, error: shape (sites, periods, curves).
    """
    chi2 = dof = 0.0
    for values, deviation in zip(np.moveaxis(z, -1, 0), np.moveaxis(error, -1, 0), strict=True):
        known = np.isfinite(values) & (deviation > 0)
        if not known.any():
            continue
        # Of Z², as distortion may reverse a curve; and about the mean, so that no angle wraps.
        doubled = np.exp(2j * np.angle(values[known]))
        phase = np.angle(doubled / doubled.mean()) / 2
        weight = np.abs(values[known]) / deviation[known]
        fullest = known.sum(axis=1).argmax()
        curve = _broken_line(np.log(period[known]), np.log(period[fullest, known[fullest]]))
        rows = curve * weight[:, None]
        nodes, _, rank, _ = np.linalg.lstsq(rows, phase * weight)
        chi2 += ((rows @ nodes - phase * weight) ** 2).sum()
        dof += phase.size - rank
    return float(special.chdtrc(dof, chi2)) if dof else 1.0


def no_tipper(tipper: Complexes, error: Floats) -> float:
    """The p-value of all tippers being 0; NaN if none was measured."""
    ratios = np.abs(tipper) / np.where(error > 0, error, np.nan)
    ratios = ratios[np.isfinite(ratios)]
    return float(special.chdtrc(2 * ratios.size, (ratios**2).sum())) if ratios.size else np.nan


def _broken_line(x: Floats, corners: Floats) -> Floats:
    """The matrix that interpolates to `x` from values at the corners, and at the ends of `x`."""
    knots = np.unique(np.r_[x.min(), corners, x.max()])
    if knots.size == 1:
        return np.ones((x.size, 1))
    return BSpline.design_matrix(x, np.r_[knots[0], knots, knots[-1]], 1).toarray()
