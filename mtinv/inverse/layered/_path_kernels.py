"""Interfaces drawn from the top down, at rates that were learnt from past models.

A *place* is a log depth in cells, from 0 to `CELLS` through the prior's range. A *path* is the
places of some layers' tops, and whether the data see each layer (1) or not (0). A layer ends at a
rate that depends on its *state*: whether it is seen, and where it began. So a conductor that begins
early ends late, as it does in the posterior.

`rates` is (states, 2, cells): of ending in a cell, above a faint layer and above a seen one.
`hazards` is (states, cells + 1): the sum of both rates from place 0 down.
"""

import math

from mtinv._compiled import inline
from mtinv._types import Floats, Ints
from mtinv.inverse.layered._jump_kernels import Stream, uniform

CELLS = 128  # each about a tenth of its depth, which is as well as data place an interface
SURFACE, BOTTOM = -1.0, CELLS + 1.0  # the places of the first layer's top and the basement's base
TOPS = CELLS // 2 + 2  # the places of a top that states tell apart: pairs of cells, and both ends
LONGEST = 10  # layers in a path. Longer ones would hardly ever fit.

Path = tuple[Floats, Ints]
Rates = tuple[Floats, Floats]  # `rates` and `hazards`


@inline
def state_of(seen: int, top: float) -> int:
    return TOPS * seen + int(0.5 * top + 1.0)


@inline
def _hazard(hazards: Floats, state: int, place: float) -> float:
    cell = min(int(place), CELLS - 1)
    above, below = hazards[state, cell], hazards[state, cell + 1]
    return float(above + (place - cell) * (below - above))


@inline
def draw_path(path: Path, top: float, base: float, learnt: Rates, stream: Stream) -> int:
    """Continue a path of one layer between two places. Returns its layers, or 0 if too many."""
    places, seen = path
    rates, hazards = learnt
    for size in range(1, LONGEST + 1):
        state = state_of(seen[size - 1], places[size - 1])
        goal = _hazard(hazards, state, top) - math.log(uniform(stream))
        if goal >= _hazard(hazards, state, base):
            return size
        cell = min(int(top), CELLS - 1)
        while hazards[state, cell + 1] < goal:
            cell += 1
        rate = hazards[state, cell + 1] - hazards[state, cell]
        top = places[size] = cell + (goal - hazards[state, cell]) / rate
        seen[size] = uniform(stream) * rate < rates[state, 1, cell]
    return 0


@inline
def path_density(path: Path, size: int, top: float, base: float, learnt: Rates) -> float:
    """With which `draw_path` gives this path: Π rate at each interface × exp(−∫ rate)."""
    places, seen = path
    rates, hazards = learnt
    product, exposure = 1.0, 0.0
    for i in range(size):
        state = state_of(seen[i], places[i])
        end = base
        if i < size - 1:
            end = places[i + 1]
            product *= rates[state, seen[i + 1], min(int(end), CELLS - 1)]
        exposure += _hazard(hazards, state, end) - _hazard(hazards, state, top)
        top = end
    return product * math.exp(-exposure)
