"""The prior of a layered earth, and the moves that suit its posterior.

A point is n values of ln ρ and then n − 1 of ln h. `x` and `y` are (points, 2n − 1).
"""

import numpy as np

from mtinv._compiled import inline, kernel
from mtinv._types import Floats
from mtinv.forward._elementary_kernels import exp, log

_SPREAD = 4.0  # of a new contrast in ln ρ: wide, as a layer that can move is hardly resolved


@kernel
def _exps(values: Floats) -> Floats:
    """In one long loop that vectorises, and within the range that `exp` allows."""
    out = values.flatten()
    for i in range(out.size):
        out[i] = exp(min(max(out[i], -600.0), 600.0))
    return out.reshape(values.shape)


@kernel
def _logs(values: Floats) -> Floats:
    """NaN for a value that is not positive."""
    out = values.flatten()
    for i in range(out.size):
        result = log(out[i])
        out[i] = result if out[i] > 1e-300 else np.nan
    return out.reshape(values.shape)


@kernel
def log_prior(x: Floats, limits: Floats) -> Floats:
    """Flat in ln ρ and in the log depth of each interface: ln Π (h / depth of its base).

    `limits` are the least and greatest ln ρ, the least ln h, and the least and greatest depth.
    """
    count = (x.shape[1] + 1) // 2
    thickness = _exps(x)
    ratio = np.empty(x.shape[0])
    for row in range(x.shape[0]):
        inside = True
        depth = 0.0
        product = 1.0
        for i in range(count):
            inside &= (limits[0] <= x[row, i]) & (x[row, i] <= limits[1])
        for i in range(count, x.shape[1]):
            depth += thickness[row, i]
            product *= thickness[row, i] / depth
            inside &= (x[row, i] >= limits[2]) & (limits[3] <= depth) & (depth <= limits[4])
        ratio[row] = product if inside else 0.0
    out = _logs(ratio)
    for row in range(out.size):
        out[row] = -np.inf if np.isnan(out[row]) else out[row]
    return out


@kernel
def to_totals(x: Floats) -> tuple[Floats, Floats]:
    """To ln of the conductance above each interface, the basement's ln ρ, and each ln depth."""
    count = (x.shape[1] + 1) // 2
    parts = x.copy()
    for row in range(x.shape[0]):
        for i in range(count - 1):
            parts[row, i] = x[row, count + i] - x[row, i]
    totals = _exps(parts)
    for row in range(x.shape[0]):
        for i in range(1, count - 1):
            totals[row, i] += totals[row, i - 1]
            totals[row, count + i] += totals[row, count + i - 1]
    y = _logs(totals)
    return y, _log_volume(y, parts)


@kernel
def from_totals(y: Floats) -> tuple[Floats, Floats]:
    """The inverse of `to_totals`; NaN where a total falls with depth."""
    count = (y.shape[1] + 1) // 2
    totals = _exps(y)
    for row in range(y.shape[0]):
        for i in range(count - 2, 0, -1):
            totals[row, i] -= totals[row, i - 1]
            totals[row, count + i] -= totals[row, count + i - 1]
    x = _logs(totals)
    volume = _log_volume(y, x)
    for row in range(y.shape[0]):
        for i in range(count - 1):
            x[row, i] = x[row, count + i] - x[row, i]
    return x, volume


@inline
def _log_volume(totals: Floats, parts: Floats) -> Floats:
    """ln |det ∂ ln parts / ∂ ln totals|, which is Σ ln (total / part), as it is triangular."""
    volume = np.zeros(totals.shape[0])
    for row in range(totals.shape[0]):
        for i in range(totals.shape[1]):
            volume[row] += totals[row, i] - parts[row, i]
    return volume


@inline
def _merged(upper: float, lower: float, share: float) -> float:
    """ln ρ of one layer with the conductance of two. The upper is `share` of the height."""
    return upper - np.log(share + (1.0 - share) * np.exp(upper - lower))


@inline
def _upper_part(whole: float, contrast: float, share: float) -> float:
    """The inverse of `_merged`: the upper ln ρ, where that less the lower is `contrast`.

    The map from (whole, contrast) to (upper, lower) keeps volume.
    """
    return whole + np.log(share + (1.0 - share) * np.exp(contrast))


@kernel
def relocate(x: Floats, uniform: Floats, contrast: Floats, depths: Floats) -> tuple[Floats, Floats]:
    """Take an interface out, and put one in at a random log depth, keeping conductance.

    `contrast` is a standard normal number for each point, and `uniform` holds three random numbers.
    Returns the new points and ln of the Hastings ratio.
    """
    count = (x.shape[1] + 1) // 2
    out = x.copy()
    hastings = np.zeros(x.shape[0])
    edge = np.zeros(count + 1)
    for row in range(x.shape[0]):
        rho = out[row, :count]
        for i in range(1, count):
            edge[i] = edge[i - 1] + np.exp(x[row, count + i - 1])
            hastings[row] += x[row, count + i - 1] - np.log(edge[i])
        # Of a basement that is split or merged, either part may be the one that keeps its value.
        in_basement = 1.0 if uniform[row, 2] < 0.5 else 0.0
        at = int(uniform[row, 0] * (count - 1))
        share = in_basement
        if at < count - 2:
            share = (edge[at + 1] - edge[at]) / (edge[at + 2] - edge[at])
        hastings[row] += 0.5 * (contrast[row] ** 2 - ((rho[at] - rho[at + 1]) / _SPREAD) ** 2)
        rho[at] = _merged(rho[at], rho[at + 1], share)
        for i in range(at + 1, count - 1):
            rho[i], edge[i] = rho[i + 1], edge[i + 1]
        depth = depths[0] * (depths[1] / depths[0]) ** uniform[row, 1]
        at = count - 2
        while edge[at] > depth:
            rho[at + 1], edge[at + 1] = rho[at], edge[at]
            at -= 1
        edge[at + 1] = depth
        share = in_basement
        if at < count - 2:
            share = (depth - edge[at]) / (edge[at + 2] - edge[at])
        rho[at] = _upper_part(rho[at], _SPREAD * contrast[row], share)
        rho[at + 1] = rho[at] - _SPREAD * contrast[row]
        for i in range(1, count):
            out[row, count + i - 1] = np.log(edge[i] - edge[i - 1])
            hastings[row] -= out[row, count + i - 1] - np.log(edge[i])
    return out, hastings
