"""Which cells the data see, and which data stand in the way of a fit."""

import numpy as np
from scipy import ndimage

from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.array import Array
from mtinv.forward._spacing import middles
from mtinv.inverse.volume.descent import State
from mtinv.workflows.volume import _gridding
from mtinv.workflows.volume._job import Job

_PROBES = 4  # Neighbouring cells are averaged too, which leaves a scatter of about a quarter.
_TOLERANCE = 5e-3
_NEIGHBOURS = 1, 3, 3  # cells along z, x and y. Downward the sensitivity falls too fast to average.
_CLEAR = 3.0  # deviations, by which such a change must stand out of the residuals
_LISTED = 4
_ON_BOUND = 1.3  # the factor within which a cell is held by a bound


def visibility(job: Job, state: State, rms: float) -> Floats:
    """For each cell, |J v| / (3 RMS), where v changes ρ by a factor e in a body that begins at it.

    The body is as thick and as wide as its top is deep, and no narrower than the sites are apart.
    """
    probes = job.descent.misfit.probes(*job.descent.split(state.x), _TOLERANCE, _PROBES)
    grid, scales = job.start, _gridding.scales(job.array, job.start)
    x, y, z = map(middles, (grid.x_edges, grid.y_edges, grid.z_edges[job.layers]))
    depth = np.maximum(z - scales.ground, 0) + scales.shallowest
    beneath = (z >= z[:, None]) & (z <= (z + depth)[:, None])
    probes = np.tensordot(beneath.astype(float), probes * ~job.held[job.layers], (1, 1))
    power = np.empty(probes.shape[:1] + probes.shape[2:])
    for layer, size in enumerate(np.maximum(depth, scales.spacing)):
        power[layer] = np.mean((_near(x, size) @ probes[layer] @ _near(y, size).T) ** 2, axis=0)
    found = np.zeros(grid.resistivity.shape)
    found[job.layers] = np.sqrt(ndimage.uniform_filter(power, _NEIGHBOURS).clip(0))
    return found * grid.is_rock / (_CLEAR * max(rms, 1))


def _near(at: Floats, size: float) -> Floats:
    """For each cell, 1 for those within half of `size`."""
    return (np.abs(np.subtract.outer(at, at)) <= size / 2).astype(float)


def on_bounds(job: Job, resistivity: Floats, seen: Floats) -> list[str]:
    """A warning for each bound to which cells have moved whose visibility, `seen`, is over 1."""
    low, high = job.settings.bounds
    start = job.start.resistivity
    reached = {
        low: (resistivity < _ON_BOUND * low) & (start > _ON_BOUND * low),
        high: (resistivity > high / _ON_BOUND) & (start < high / _ON_BOUND),
    }
    return [
        f"{count} cells that the data see lie at the bound of {bound:g} Ωm, and may lie beyond it "
        f"(see {option('bounds')})"
        for bound, cells in reached.items()
        if (count := np.count_nonzero(cells & (seen >= 1)))
    ]


def obstacles(array: Array, residuals: Floats, names: tuple[str, ...]) -> str:
    """Which sites, periods and elements hold most of χ², from residuals (sites, periods, 6, 2)."""
    chi2 = np.nansum(residuals**2, axis=-1)
    share, period = 100 * chi2 / chi2.sum(), array.period[0]
    listed = []
    for site in np.argsort(-share.sum(axis=(1, 2)))[:_LISTED].tolist():
        by_period = share[site].sum(axis=1)
        worst = period[by_period >= by_period.max() / 2]
        listed.append(
            f"{array.names[site]} ({share[site].sum():.0f} %, most in "
            f"{names[share[site].sum(axis=0).argmax()]} at {worst.min():.3g}–{worst.max():.3g} s)"
        )
    by_period, by_element = share.sum(axis=(0, 2)), share.sum(axis=(0, 1))
    return (
        f"Most of χ² is in {', '.join(listed)}. Over all sites, the worst period is "
        f"{period[by_period.argmax()]:.3g} s ({by_period.max():.0f} %), and the worst element "
        f"{names[by_element.argmax()]} ({by_element.max():.0f} %)"
    )
