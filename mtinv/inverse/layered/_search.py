"""The global search for the best layered earth with each number of layers.

One start usually stalls on a real curve. So each count gets hundreds: the best models of the count
below with a layer split or slipped in, those of the count above with a layer taken out, and random
interfaces under the curve's own resistivities. All step together, and the worse are dropped as
they go.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.layered.problem import LayeredProblem, from_depths
from mtinv.inverse.optimise.marquardt import RANDOM_STARTS, Descent

# Steps to take, the fall in χ² that counts as progress, and the starts that then go on.
_ROUNDS = ((8, 1e-3, 48), (14, 1e-3, 14), (40, 1e-4, 6))
_DISTINCT = 3e-4  # Starts whose χ² differ by a smaller fraction have found the same minimum.
_PARENTS = 3  # the best models of one count that seed the next, as the very best may lead nowhere
_SCATTER = 1.5  # of ln ρ about ln ρa in random starts, as layers contrast more than the curve does
_CONTRAST = np.log(8.0)  # of a new layer: enough to leave its parent's minimum
_SPACING = 1.2  # in ln depth between new interfaces, about as far as a descent carries one
_MOST_PARTS = 6  # new interfaces that are tried in one layer, to bound the batch


class LayerSearch:
    """The best models found so far for 1, 2, … layers."""

    def __init__(self, problem_for: Callable[[int], LayeredProblem], seed: int) -> None:
        self._problem_for = problem_for
        self._rng = np.random.default_rng(seed)
        self.best: dict[int, Descent] = {}

    def grow(self) -> None:
        """Search the next count, and let its models improve the count below."""
        count = len(self.best) + 1
        problem = self._problem_for(count)
        if count == 1:
            self.best[1] = Descent(problem, self._from_curve(problem)[:1]).advance(50, 1e-9)
            return
        below = self.best[count - 1]
        self._search(problem, self._from_curve(problem), _grown(problem, below.x[:_PARENTS]))
        if count > 2:
            before = below.chi2[0]
            self._search(self._problem_for(count - 1), _thinned(self.best[count].x[:_PARENTS]))
            if (improved := self.best[count - 1]).chi2[0] < 0.99 * before:  # a new minimum
                self._search(problem, _grown(problem, improved.x[:1]))

    def _search(self, problem: LayeredProblem, *starts: Floats) -> None:
        descent = Descent(problem, np.concatenate(starts))
        for steps, tolerance, survivors in _ROUNDS:
            descent.advance(steps, tolerance).keep(survivors, _DISTINCT)
        if known := self.best.get(problem.layers):
            descent = Descent(problem, np.concatenate([known.x, descent.x]))
            descent.keep(_ROUNDS[-1][-1], _DISTINCT)
        self.best[problem.layers] = descent

    def _from_curve(self, problem: LayeredProblem) -> Floats:
        """Random interfaces, with resistivities scattered about ρa at each layer's depth."""
        curve = problem.curve
        shape = RANDOM_STARTS, problem.layers
        sensed = np.log(np.sort(curve.penetration))
        log_depth = np.sort(self._rng.uniform(sensed[0] - 1, sensed[-1] + 0.5, shape))[:, 1:]
        edges = np.pad(log_depth, ((0, 0), (1, 1)), constant_values=(sensed[0], sensed[-1]))
        log_rho = np.log(curve.sounding.rho[np.argsort(curve.penetration)])
        middle = np.interp((edges[:, :-1] + edges[:, 1:]) / 2, sensed, log_rho)
        return from_depths(middle + self._rng.normal(0, _SCATTER, shape), np.exp(log_depth))


def _grown(problem: LayeredProblem, parents: Floats) -> Floats:
    """Each parent with one more interface, at each of many depths.

    The part above the new interface, or the part below it, is made more or less resistive. The
    first start is the best parent unchanged, so that more layers never fit worse.
    """
    count = problem.layers - 1
    starts = []
    shallowest, deepest = np.log(problem.depths) + np.log([5, 0.5])  # where the data see well
    contrasts = _CONTRAST * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    for parent in parents:
        log_rho = parent[:count]
        depth = np.cumsum(np.exp(parent[count:]))
        inner = np.log(depth)
        edges = [min([shallowest, *inner - 1]), *inner, max([deepest, *inner + 1])]
        for layer, (top, base) in enumerate(pairwise(edges)):
            parts = int(np.clip((base - top) / _SPACING, 1, _MOST_PARTS))
            rho = np.tile(np.insert(log_rho, layer, log_rho[layer]), (parts, 4, 1))
            rho[..., layer : layer + 2] += contrasts
            depths = np.tile(np.insert(depth, layer, 0), (parts, 4, 1))
            depths[..., layer] = np.exp(np.linspace(top, base, 2 * parts + 1)[1::2, None])
            starts.append(from_depths(rho, depths).reshape(4 * parts, -1))
    unchanged = np.r_[parents[0, :count], parents[0, count - 1 :], deepest]
    return np.vstack([unchanged, *starts])


def _thinned(parents: Floats) -> Floats:
    """Each parent with one interface less: two layers merged, keeping their conductance."""
    count = (parents.shape[1] + 1) // 2
    log_rho, log_h = np.split(parents, [count], axis=1)
    starts = []
    for upper in range(count - 2):
        pair = slice(upper, upper + 2)
        thickness = np.logaddexp.reduce(log_h[:, pair], axis=1)
        conductance = np.logaddexp.reduce(log_h[:, pair] - log_rho[:, pair], axis=1)
        merged = np.delete(parents, [upper + 1, count + upper + 1], axis=1)
        merged[:, upper] = thickness - conductance
        merged[:, count - 1 + upper] = thickness
        starts.append(merged)
    starts += [np.delete(parents, [lost, -1], axis=1) for lost in (count - 2, count - 1)]
    return np.concatenate(starts)
