"""The Gauss–Newton jump: new layers in a window of depth, with conductivities fitted to suit them.

The interfaces come from `_path_kernels`, and each faint σ from the prior. The seen σ, with those of
the nearest seen layers around the window, are drawn about their least-squares fit to the data d
that the old model predicts (see `_signature_kernels`). So one step can turn a thick layer into
sheets and gaps, which small steps reach only through models that the prior all but forbids.

The Hastings factor is exact: where signatures or rates are poor, fewer jumps are taken, and none
wrongly. Densities of σ are in the measure d ln σ. Models are as in `_single_kernels`.
"""

import math
from typing import NamedTuple

from mtinv._compiled import inline
from mtinv._types import Floats, Ints
from mtinv.inverse.layered._jump_kernels import FEWEST, HIGH, LOG_RANGE, LOW, Stream, uniform
from mtinv.inverse.layered._path_kernels import CELLS, LONGEST, Rates, draw_path, path_density
from mtinv.inverse.layered._signature_kernels import (
    Frame,
    Signature,
    depth_at,
    dot,
    get,
    length,
    place_of,
    plus,
    put,
    signature,
    times,
)

SLOTS = LONGEST + 2  # a path's layers, and a neighbour on each side

# These set how fast chains mix. They do not change the posterior.
_WINDOW = 1.0, 5.0  # the least and greatest height in ln depth: from one conductor to about three
_TRIES = 4  # at a path that ends as the old one does, which about half do
_SCATTER = 0.4  # the scale of the logistic scatter about a fit: 0.7 standard errors
_TOO_FAR = 20.0  # a change in |d|² of which about 2 % would be accepted: not worth a misfit


class Side(NamedTuple):
    """Scratch for the window before the jump or after it. Each array has `SLOTS` rows."""

    places: Floats  # of the path's tops, and then of its base
    seen: Ints
    fitted: Floats  # the signatures A of the fitted layers, and later Q of A = QR
    triangle: Floats  # R
    layers: Ints  # which layers are fitted
    least: Floats  # the σ that each of them must exceed
    along: Floats  # Qᵀd


@inline
def _faint_range(limit: float, prior: Floats) -> float:
    """Of ln σ, in which a layer is faint."""
    return math.log(min(limit, prior[HIGH]) / prior[LOW])


@inline
def _enlist(side: Side, slot: int, a: Signature, layer: int, limit: float) -> None:
    put(side.fitted, slot, a)
    side.layers[slot] = layer
    side.least[slot] = limit


@inline
def _read_old(
    model: Floats, count: int, first: int, size: int, old: Side, frame: Frame, prior: Floats
) -> tuple[Signature, int, float]:
    """Fill in the old path. Returns its d, its seen layers, and the density of its faint σ."""
    d, fitted, density = get(frame[0], 0), 0, 1.0  # The table's first row is zero.
    old.places[0] = place_of(model, count, first, frame)
    for i in range(size):
        old.places[i + 1] = place_of(model, count, first + i + 1, frame)
        a, limit = signature(old.places[i], old.places[i + 1], frame)
        d = plus(d, model[0, first + i], a)
        old.seen[i] = model[0, first + i] > limit
        if old.seen[i]:
            _enlist(old, fitted, a, first + i, limit)
            fitted += 1
        else:
            density /= _faint_range(limit, prior)
    return d, fitted, density


@inline
def _new_path(
    sides: tuple[Side, Side],
    size: int,
    allowed: tuple[int, int],
    window: tuple[float, float],
    free: tuple[bool, bool],
    learnt: Rates,
    stream: Stream,
) -> int:
    """Draw a path whose first and last layers are seen as the old ones are, unless `free`.

    Returns its layers, of which `allowed` are the fewest and the most, or 0. The chance of needing
    another try is the same on the way back.
    """
    old, new = sides
    new.places[0] = old.places[0]
    for _ in range(_TRIES):
        new.seen[0] = int(uniform(stream) < 0.5) if free[0] else old.seen[0]
        found = draw_path((new.places, new.seen), window[0], window[1], learnt, stream)
        if not allowed[0] <= found <= allowed[1]:
            continue
        if free[1] or new.seen[found - 1] == old.seen[size - 1]:
            new.places[found] = old.places[size]
            return found
    return 0


@inline
def _draw_faint(
    trial: Floats,
    first: int,
    size: int,
    new: Side,
    d: Signature,
    frame: Frame,
    prior: Floats,
    stream: Stream,
) -> tuple[Signature, int, float]:
    """Returns what the faint layers leave of d, the seen layers, and the draw's density or 0."""
    fitted, density = 0, 1.0
    for i in range(size):
        a, limit = signature(new.places[i], new.places[i + 1], frame)
        if new.seen[i]:
            _enlist(new, fitted, a, first + i, limit)
            fitted += 1
            continue
        room = _faint_range(limit, prior)
        if room <= 0:
            return d, fitted, 0.0
        trial[0, first + i] = prior[LOW] * math.exp(room * uniform(stream))
        d = plus(d, -trial[0, first + i], a)
        density /= room
    return d, fitted, density


@inline
def _nearest_seen(
    model: Floats, count: int, layer: int, way: int, near: float, frame: Frame
) -> tuple[int, Signature, float]:
    """From `layer` on, up (`way` −1) or down from the place `near`: its index or −1, and more."""
    while 0 <= layer < count:
        far = place_of(model, count, layer + (way > 0), frame)
        a, limit = signature(min(near, far), max(near, far), frame)
        if model[0, layer] > limit:
            return layer, a, limit
        layer, near = layer + way, far
    return -1, get(frame[0], 0), 0.0


@inline
def _orthogonalise(side: Side, size: int) -> None:
    """A = QR, by modified Gram–Schmidt."""
    for j in range(size):
        a = get(side.fitted, j)
        for i in range(j):
            side.triangle[i, j] = dot(get(side.fitted, i), a)
            a = plus(a, -side.triangle[i, j], get(side.fitted, i))
        side.triangle[j, j] = length(a)
        put(side.fitted, j, times(1.0 / side.triangle[j, j], a))


@inline
def _draw_seen(
    trial: Floats, size: int, new: Side, d: Signature, beta: float, stream: Stream
) -> tuple[Signature, float]:
    """Solve Rσ = Qᵀd + scatter. Returns what is left of d, and the draw's density or 0."""
    _orthogonalise(new, size)
    for j in range(size):
        new.along[j] = dot(get(new.fitted, j), d)
        d = plus(d, -new.along[j], get(new.fitted, j))
    if beta * dot(d, d) > _TOO_FAR:  # The scatter can only add to it.
        return d, 0.0
    scale = _SCATTER / math.sqrt(beta)
    density = 1.0
    for j in range(size - 1, -1, -1):
        u = uniform(stream)
        scatter = scale * math.log(u / (1.0 - u))
        d = plus(d, -scatter, get(new.fitted, j))
        value = new.along[j] + scatter
        for i in range(j + 1, size):
            value -= new.triangle[j, i] * trial[0, new.layers[i]]
        sigma = trial[0, new.layers[j]] = value / new.triangle[j, j]
        if not sigma > new.least[j]:
            return d, 0.0
        density *= u * (1.0 - u) / scale * new.triangle[j, j] * sigma
    return d, density if beta * dot(d, d) <= _TOO_FAR else 0.0


@inline
def _seen_density(model: Floats, size: int, old: Side, change: Signature, beta: float) -> float:
    """With which `_draw_seen` would go back to the old σ, across this change in d."""
    _orthogonalise(old, size)
    scale = _SCATTER / math.sqrt(beta)
    density = 1.0
    for j in range(size):
        odds = math.exp(-abs(dot(get(old.fitted, j), change)) / scale)
        density *= odds / (1.0 + odds) ** 2 / scale * old.triangle[j, j] * model[0, old.layers[j]]
    return density


@inline
def _prior_density(others: int, size: int, prior: Floats) -> float:
    """Of a path of `size` layers among `others`, up to a factor that is the same for all paths."""
    density = 1.0
    for i in range(1, size):
        density *= (others + i) / (CELLS * prior[LOG_RANGE])
    return density


@inline
def refit(
    model: Floats,
    count: int,
    trial: Floats,
    beta: float,
    guide: tuple[Frame, Rates, Ints],
    sides: tuple[Side, Side],
    prior: Floats,
    stream: Stream,
) -> tuple[int, float]:
    """Change `trial`, a copy of `model`. Returns its count and the Hastings factor, or 0.

    `guide` ends with the cells about which windows are centred, each being as likely.
    """
    frame, learnt, aims = guide
    old, new = sides
    centre = aims[int(uniform(stream) * aims.size)] + uniform(stream)
    half = 0.5 * frame[2] * (_WINDOW[0] + (_WINDOW[1] - _WINDOW[0]) * uniform(stream))
    top, base = max(centre - half, 0.0), min(centre + half, CELLS)
    shallow, deep = depth_at(top, frame), depth_at(base, frame)
    first, end = 0, 1
    for layer in range(1, count):
        first += int(model[1, layer] < shallow)
        end += int(model[1, layer] < deep)
    before = end - first
    if before > LONGEST:
        return count, 0.0
    d, old_fitted, back = _read_old(model, count, first, before, old, frame, prior)

    free = top == 0 and first == 0, base == CELLS and end == count
    others = count - before
    allowed = max(int(prior[FEWEST]) - others, 1), model.shape[1] - others
    after = _new_path(sides, before, allowed, (top, base), free, learnt, stream)
    added = after - before
    if not after or before == after == 1:
        return count, 0.0
    for layer in range(end, count):
        trial[0, layer + added] = model[0, layer]
        trial[1, layer + added] = model[1, layer]
    d, new_fitted, forth = _draw_faint(trial, first, after, new, d, frame, prior, stream)
    if not forth:
        return count, 0.0

    for way in (-1, 1):
        if old.seen[0 if way < 0 else before - 1]:
            continue  # The path's own outer layer takes up the change.
        beside, near = (first - 1, old.places[0]) if way < 0 else (end, old.places[before])
        layer, a, limit = _nearest_seen(model, count, beside, way, near, frame)
        if layer >= 0:
            d = plus(d, model[0, layer], a)
            _enlist(old, old_fitted, a, layer, limit)
            _enlist(new, new_fitted, a, layer + added * (way > 0), limit)
            old_fitted += 1
            new_fitted += 1
    change, density = _draw_seen(trial, new_fitted, new, d, beta, stream)
    if not density:
        return count, 0.0
    for i in range(1, after):
        trial[1, first + i] = depth_at(new.places[i], frame)

    forth *= density
    forth *= path_density((new.places, new.seen), after, top, base, learnt)
    forth /= _prior_density(others, after, prior)
    back *= _seen_density(model, old_fitted, old, change, beta)
    back *= path_density((old.places, old.seen), before, top, base, learnt)
    back /= _prior_density(others, before, prior)
    return count + added, back / forth
