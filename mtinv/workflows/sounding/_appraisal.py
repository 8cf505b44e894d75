"""How well each layer is known."""

import numpy as np
from scipy import special

from mtinv._types import Floats
from mtinv.earth import LayeredEarth
from mtinv.earth.layered import tops
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.inverse.optimise.marquardt import Solution

_RESOLVED = np.log(3)  # the most that a 90 % interval may span
_LOOSE = np.log(1.5)  # If ρ or h is known within this, there is no equivalence to speak of.
_UNRESOLVED = np.log(10)  # An interval of over a decade does not tell one rock from another.


def quantities(resistivity: Floats, thickness: Floats) -> dict[str, Floats]:
    """What is reported of each layer."""
    return {
        "resistivity": resistivity,
        "thickness": thickness,
        "depth": tops(thickness),
        "conductance": thickness / resistivity[..., :-1],
    }


def sampled_intervals(posterior: LayeredPosterior) -> dict[str, Floats]:
    drawn = quantities(posterior.resistivity, posterior.thickness)
    return {
        name: np.percentile(draws, (5, 95), axis=(0, 1)) if draws.size else np.empty((2, 0))
        for name, draws in drawn.items()
    }


def linearised_intervals(
    model: LayeredEarth, solution: Solution, bounds: tuple[float, float]
) -> dict[str, Floats]:
    """From the covariance of the logarithms. Fixed parameters have none."""
    count = model.resistivity.size
    names = [f"resistivity_{i + 1}" for i in range(count)]
    names += [f"thickness_{i + 1}" for i in range(count - 1)]
    by_rho, by_h = np.split((np.c_[names] == solution.names).astype(float), [count])
    by_depth = np.cumsum(by_h * model.thickness[:, None], axis=0) / model.depth[1:, None]
    gradients = {
        "resistivity": by_rho,
        "thickness": by_h,
        "depth": np.vstack([np.zeros(len(solution.names)), by_depth]),
        "conductance": by_h - by_rho[:-1],
    }
    intervals = {}
    for name, value in quantities(model.resistivity, model.thickness).items():
        variance = ((gradients[name] @ solution.covariance) * gradients[name]).sum(axis=1)
        deviation = np.sqrt(np.abs(variance))
        intervals[name] = value * np.exp(special.ndtri([[0.05], [0.95]]) * deviation)
    intervals["resistivity"] = np.clip(intervals["resistivity"], *bounds)
    return intervals


def equivalences(intervals: dict[str, Floats]) -> tuple[str, ...]:
    if not intervals:
        return ()
    rho, h, conductance = (
        np.log(intervals[name][1] / intervals[name][0])
        for name in ("resistivity", "thickness", "conductance")
    )
    sentences = []
    for index in range(h.size):
        apart = min(rho[index], h[index])
        layer = f"layer {index + 1}"
        if conductance[index] < min(0.5 * apart, _RESOLVED) and apart > _LOOSE:
            sentences.append(f"{layer}: its conductance is resolved, rather than ρ and h apart")
        elif h[index] < _RESOLVED and rho[index] > _UNRESOLVED:
            sentences.append(f"{layer}: its thickness is resolved, but hardly its resistivity")
    return tuple(sentences)


def typical_draw(posterior: LayeredPosterior, *, same_count: bool) -> tuple[LayeredEarth, float]:
    """The most central of the best-fitting tenth of the draws, and its shift.

    The median of each parameter would not do: on a curved ridge it need not fit the data.
    """
    counts = posterior.layer_count.ravel()
    chi2 = posterior.chi2.ravel()
    rows = chi2.size
    resistivity = posterior.resistivity.reshape(rows, -1)
    thickness = posterior.thickness.reshape(rows, -1)
    shift = posterior.static_shift.ravel()
    if same_count:
        values = np.column_stack([*quantities(resistivity, thickness).values(), shift])
    else:
        at_depths = posterior.resistivity_at(posterior.monitored_depths)
        values = np.column_stack([at_depths.reshape(rows, -1), shift])
    count = int(np.bincount(counts).argmax())
    good = np.flatnonzero((counts == count) & (chi2 <= np.percentile(chi2[counts == count], 10)))
    ranks = np.array([np.searchsorted(np.sort(column), column[good]) for column in values.T])
    best = good[np.argmin(((ranks / rows - 0.5) ** 4).sum(axis=0))]  # Any extreme rank weighs most.
    return LayeredEarth(resistivity[best, :count], thickness[best, : count - 1]), float(shift[best])
