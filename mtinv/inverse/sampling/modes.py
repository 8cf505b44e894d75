"""Telling the separate modes of a posterior apart, in its draws.

Modes are separate where some parameter's draws fall into clumps, because only then would one
interval across them mislead. Each clump is searched again, in every parameter.
"""

import numpy as np

from mtinv._types import Floats, Ints

_FEWEST = 500  # Fewer draws fall into clumps by chance.
_VALLEY = 5  # The density between two modes is this many times below both, which noise never is.
# A density is measured by the stretch that some draws span: this share of all, or at least so many.
_IN_VALLEY = 0.01, 16
_AT_PEAK = 0.04, 40
# A lesser mode counts if it has this many, and an empty stretch of `_EMPTY` times its own width
# sets it apart. A tail thins out, but leaves no such stretch.
_ISOLATED = 0.005, 16
_EMPTY = 2.0


def separated(x: Floats) -> list[Ints]:
    """The rows of the points (k, n) that make up each mode, the likeliest first."""
    if len(x) < _FEWEST:
        return [np.arange(len(x))]
    waiting, found = [np.arange(len(x))], []
    while waiting:
        rows = waiting.pop()
        for column in x[rows].T:
            order = np.argsort(column, kind="stable")
            if cut := _at_valley(column[order], len(x)) or _at_gap(column[order], len(x)):
                waiting += np.split(rows[order], [cut])
                break
        else:
            found.append(np.sort(rows))
    return sorted(found, key=len, reverse=True)


def of_one(draws: Floats) -> list[tuple[float, float]]:
    """The median and the share of each mode of one quantity, in rising order."""
    values = draws.ravel()
    parts = (values[rows] for rows in separated(values[:, None]))
    return sorted((float(np.median(part)), part.size / values.size) for part in parts)


def _count(rule: tuple[float, int], total: int) -> int:
    share, fewest = rule
    return max(int(share * total), fewest)


def _at_valley(values: Floats, total: int) -> int:
    """The rank in sorted values of the deepest valley between two peaks; 0 if there is none."""
    few, many = _count(_IN_VALLEY, total), _count(_AT_PEAK, total)
    starts = np.arange(many, values.size - many - few)
    if not starts.size:
        return 0
    # Spacings are the inverse of densities.
    in_valley = (values[starts + few] - values[starts]) / few
    at_peak = (values[many:] - values[:-many]) / many
    before = np.minimum.accumulate(at_peak)[starts - many]
    after = np.minimum.accumulate(at_peak[::-1])[::-1][starts + few]
    depth = in_valley / (np.maximum(before, after) + 1e-300)
    if depth.max() <= _VALLEY:
        return 0
    first = starts[depth.argmax()]
    return int(first + 1 + np.diff(values[first : first + few + 1]).argmax())


def _at_gap(values: Floats, total: int) -> int:
    """The rank at which an empty stretch sets some values apart; 0 if there is none."""
    least = _count(_ISOLATED, total)
    steps = np.diff(values)[least - 1 : max(values.size - least, 0)]
    if not steps.size:
        return 0
    cut = least + int(steps.argmax())
    lesser = values[:cut] if 2 * cut < values.size else values[cut:]
    # A stuck chain repeats one value, which has no width and is no mode.
    is_mode = np.unique(lesser).size >= least / 2 and steps.max() > _EMPTY * np.ptp(lesser)
    return cut if is_mode else 0
