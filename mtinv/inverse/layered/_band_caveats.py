"""Where a band of resistivity misleads: across separate modes, and at edges among few draws."""

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.inverse.layered.posterior import PERCENTILES, LayeredPosterior
from mtinv.inverse.sampling import modes
from mtinv.inverse.sampling.convergence import MIN_ESS

_TAIL = PERCENTILES[0] / 100
_EDGES = np.array([_TAIL, 1 - _TAIL])
# Two standard errors of the difference between two converged runs' probabilities beyond an edge.
_TAIL_ERROR = 2 * np.sqrt(2 * _TAIL * (1 - _TAIL) / MIN_ESS)
_LOOSE = 5.0  # a ratio between the ends of an edge's range, above which two runs visibly differ


def separate_modes(posterior: LayeredPosterior) -> list[str]:
    """One sentence, if at some resolved depths the band spans modes with little between them.

    Of each stretch of depth, it gives the modes where they are most evenly matched. A mode that is
    smaller than a tail of the band is left out.
    """
    depth, log_rho = _resolved(posterior)
    found = [[mode for mode in modes.of_one(at) if mode[1] >= _TAIL] for at in log_rho]
    parts = []
    for stretch in _stretches(np.array([len(each) > 1 for each in found], dtype=bool)):
        even = min(stretch, key=lambda index: max(share for _, share in found[index]))
        choices = (f"{_figure(np.exp(value))} Ωm ({share:.0%})" for value, share in found[even])
        where = f" at {_figure(depth[even])} m" if stretch.size > 1 else ""
        parts.append(f"{_span(depth[stretch])}, about {' or '.join(choices)}{where}")
    opening = "the resistivity has separate modes, which one band cannot describe"
    return [f"{opening}: {'; '.join(parts)}"] if parts else []


def loose_edges(posterior: LayeredPosterior) -> list[str]:
    """A sentence for each edge of the band that, at some resolved depths, lies among few draws.

    Convergence fixes the probability beyond an edge. Between modes that leaves its value open.
    """
    depth, ranges = edge_ranges(posterior)
    found = []
    for level, ratio in zip(_EDGES, ranges, strict=True):
        if stretches := _stretches(is_loose(ratio)):
            found.append(
                f"the band's {level:.0%} edge lies where few models do, so it may differ between "
                f"runs by a factor of up to {_figure(ratio.max())} "
                + ", ".join(_span(depth[stretch]) for stretch in stretches)
            )
    return found


def edge_ranges(posterior: LayeredPosterior) -> tuple[Floats, Floats]:
    """The resolved depths, and the ratio (2, depths) between the ends of each edge's range."""
    depth, log_rho = _resolved(posterior)
    low, high = np.quantile(log_rho, [_EDGES - _TAIL_ERROR, _EDGES + _TAIL_ERROR], axis=1)
    return depth, np.exp(high - low)


def is_loose(ranges: Floats) -> Bools:
    """Whether edges with these ranges get a note."""
    return ranges > _LOOSE


def _resolved(posterior: LayeredPosterior) -> tuple[Floats, Floats]:
    """The band's resolved depths, and ln ρ (depths, draws) in rising order at each."""
    depth = posterior.band[0]
    log_rho = np.log(posterior.resistivity_at(depth)).reshape(-1, depth.size).T
    resolved = depth <= posterior.resolved_depth
    return depth[resolved], np.sort(log_rho[resolved])


def _stretches(chosen: Bools) -> list[Ints]:
    """The indices of each unbroken run of true values."""
    index = np.flatnonzero(chosen)
    return np.split(index, np.flatnonzero(np.diff(index) > 1) + 1) if index.size else []


def _span(depth: Floats) -> str:
    top, base = _figure(depth[0]), _figure(depth[-1])
    return f"at {top} m" if top == base else f"from {top} to {base} m"


def _figure(value: float) -> str:
    """To two significant digits, with no exponent."""
    return np.format_float_positional(value, 2, fractional=False, trim="-")
