"""The data as a linear function of conductivity, which is nearly true of models that fit them.

A layer's *signature* a is the change in the weighted data for a unit of its σ, along their 32 main
axes. So a model predicts about d = Σ σ a. A layer is *seen* if σ|a| is above `_SEEN`, and is
otherwise *faint*. `table` is (rows, 32): the signature of all that lies above the surface, above
`ROWS_PER_CELL` depths in each cell of `_path_kernels`, and above infinite depth.
"""

import math

from mtinv._compiled import inline, lean_kernel
from mtinv._types import Floats
from mtinv._vector_kernels import Vector, load, store, total
from mtinv.inverse.layered._path_kernels import BOTTOM, CELLS, SURFACE, state_of

AXES = 32  # two vectors; a sounding resolves fewer numbers than that
ROWS_PER_CELL = 8  # so that a thin layer's signature is good to 1 %
_SEEN = 3.0  # standard errors

Signature = tuple[Vector, Vector]
# The table, ln of the depth at place 0, cells in a unit of ln depth, and a factor on signatures.
Frame = tuple[Floats, float, float, float]


@inline
def get(rows: Floats, row: int) -> Signature:
    return load(rows, 2 * row), load(rows, 2 * row + 1)


@inline
def put(rows: Floats, row: int, a: Signature) -> None:
    store(rows, 2 * row, a[0])
    store(rows, 2 * row + 1, a[1])


@inline
def dot(a: Signature, b: Signature) -> float:
    return float(total(a[0] * b[0] + a[1] * b[1]))


@inline
def length(a: Signature) -> float:
    """|a|, and never 0."""
    return math.sqrt(dot(a, a) + 1e-30)


@inline
def times(factor: float, a: Signature) -> Signature:
    return factor * a[0], factor * a[1]


@inline
def plus(a: Signature, factor: float, b: Signature) -> Signature:
    """a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1]


@inline
def frame_of(table: Floats, grid: tuple[float, float], shift: float, scale: float) -> Frame:
    """For ln of a static shift s and of a scale on the errors. s acts as σ / s with z × √s."""
    origin, density = grid
    return table, origin - 0.5 * shift, density, math.exp(-shift - scale)


@inline
def place_of(model: Floats, count: int, layer: int, frame: Frame) -> float:
    """Of a layer's top; that of layer `count` is the basement's base."""
    _, origin, density, _ = frame
    if layer == 0:
        return SURFACE
    if layer == count:
        return BOTTOM
    return min(max(density * (math.log(model[1, layer]) - origin), 0.0), CELLS)


@inline
def depth_at(place: float, frame: Frame) -> float:
    _, origin, density, _ = frame
    return math.exp(origin + place / density)


@inline
def _above(table: Floats, place: float) -> Signature:
    fine = min(max(ROWS_PER_CELL * place + 1.0, 0.0), len(table) - 1.0)
    row = min(int(fine), len(table) - 2)
    return plus(times(row + 1.0 - fine, get(table, row)), fine - row, get(table, row + 1))


@inline
def signature(top: float, base: float, frame: Frame) -> tuple[Signature, float]:
    """Of a layer between two places, and the σ above which that layer is seen."""
    table, _, _, weight = frame
    a = times(weight, plus(_above(table, base), -1.0, _above(table, top)))
    return a, _SEEN / length(a)


@lean_kernel
def tally(
    models: Floats,
    extras: Floats,
    table: Floats,
    grid: tuple[float, float],
    endings: Floats,
    presence: Floats,
) -> None:
    """Count how the layers of past models end, and where they lie.

    Args:
        models: (k, 2, most layers), padded with NaN.
        extras: (k, 2), ln of each model's shift and scale.
        endings: gains the layers that end in each cell. It is shaped as `_path_kernels`' rates.
        presence: (states, cells) gains the share of each cell that each layer fills.
    """
    for row in range(len(models)):
        model = models[row]
        frame = frame_of(table, grid, extras[row, 0], extras[row, 1])
        count = 1
        while count < model.shape[1] and not math.isnan(model[0, count]):
            count += 1
        top, state = SURFACE, 0
        for layer in range(count):
            base = place_of(model, count, layer + 1, frame)
            seen = int(model[0, layer] > signature(top, base, frame)[1])
            if layer:
                endings[state, seen, min(int(top), CELLS - 1)] += 1
            state = state_of(seen, top)
            for cell in range(max(int(top), 0), min(int(base) + 1, CELLS)):
                presence[state, cell] += min(base, cell + 1) - max(top, cell)
            top = base
