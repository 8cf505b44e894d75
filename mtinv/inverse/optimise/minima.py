"""Searching the whole prior of a model for every minimum that could hold some of its posterior.

Rough descents start from the valleys of a scatter over the prior, and from those on lines through
the best point, on which the mirror images of a body lie. Each minimum that could matter then gets
meshes of its own, so that all are judged with the same accuracy.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from mtinv._types import Floats, Progress
from mtinv.inverse.optimise.marquardt import RIVAL, Descent, Solution
from mtinv.inverse.parametric import MESHED, ModelProblem

_SWEEP = 0.1  # seconds that one step of all the starts may take,
_STARTS = (2, 40)  # within these numbers of starts
_SCATTERED = 3  # random models for each start and parameter, of which the best become starts
_FEWEST_SCATTERED = 32
_ON_LINES = 40  # points in all on the lines through the best one; and at least, on each:
_ON_A_LINE = 8
_BARRIER = 4.0  # a rise in χ² that chains cross with ease: a seventh of the density is left there
# Rough meshes suit only the first model, so before its own are made a rival may be this much worse:
_LENIENCE = 3.0  # times the best χ²,
_EXPLAINED = 0.05  # or this share of the χ² of a random model.


class _Effort(NamedTuple):
    """Each stage is its most steps, and the share by which χ² must fall in a step.

    Attributes:
        kept: the most starts that go on from `first` to `second`, and from there to `last`.
        rounds: of the `last` stage, each on meshes and noise levels that suit the model so far.
    """

    first: tuple[int, float]
    second: tuple[int, float]
    last: tuple[int, float]
    kept: int
    rounds: int


# On a mesh, χ² is rough at a few parts in a thousand, so no finer tolerance can be met.
_ON_MESHES = _Effort((5, 2e-2), (5, 1e-2), (15, 2e-3), kept=3, rounds=2)
_ELSEWHERE = _Effort((20, 1e-3), (60, 1e-4), (100, 1e-7), kept=6, rounds=4)


class Minimum(NamedTuple):
    """A least-squares fit, and the problem as it is accurate there."""

    problem: ModelProblem
    solution: Solution

    @property
    def x(self) -> Floats:
        return np.clip(
            self.problem.point(self.solution.values), self.problem.lower, self.problem.upper
        )


def minima(problem: ModelProblem, seed: int, progress: Progress) -> list[Minimum]:
    """The best first, at which `problem` is left anchored. The costlier, the fewer the starts."""
    progress("searching", 0.0)
    problem.anchor(problem.start, accurate=False)
    effort = _ON_MESHES if problem.cost >= MESHED else _ELSEWHERE
    best, *others = _rough(problem, effort, np.random.default_rng(seed), progress)
    found = [_settled(problem, best, effort, progress)]
    for x in others:
        rival = _beside(problem, x, effort)
        if rival.solution.chi2 < found[0].solution.chi2 - _BARRIER:
            # The levels of noise are those of the best, so the others are judged anew.
            earlier = [each.x for each in found]
            found = [_settled(problem, rival.x, effort, progress)]
            found += [_beside(problem, each, effort) for each in earlier]
        else:
            found.append(rival)
    kept = found[:1]
    for rival in found[1:]:
        matters = rival.solution.chi2 < found[0].solution.chi2 + RIVAL
        if matters and all(_are_apart(problem, rival.x, each.x) for each in kept):
            kept.append(rival)
    return kept


def _rough(
    problem: ModelProblem, effort: _Effort, rng: np.random.Generator, progress: Progress
) -> list[Floats]:
    """The points that are worth meshes of their own, the best first."""
    from scipy.stats import qmc  # which takes a second to import

    count = len(problem.names)
    starts = int(np.clip(_SWEEP / (problem.cost * count + 1e-9), *_STARTS))
    number = max(_SCATTERED * starts * count, _FEWEST_SCATTERED)
    shares = qmc.Halton(count, rng=rng).random(number)
    scattered = qmc.scale(shares, problem.lower, problem.upper)
    misfit = np.nan_to_num(problem.chi2(scattered), nan=np.inf)
    valleys = scattered[_valleys_first(shares, misfit)[:starts]]
    progress("searching", 0.1)
    descent = Descent(problem, np.vstack([problem.start, valleys])).advance(*effort.first)
    descent.keep_apart(effort.kept).advance(*effort.second).keep_apart(effort.kept)
    x, chi2 = descent.x, descent.chi2

    progress("searching", 0.3)
    usual = np.median(misfit[np.isfinite(misfit)]) if np.isfinite(misfit).any() else 0
    limit = max(_LENIENCE * chi2[0], _EXPLAINED * usual) + RIVAL
    images, rise = _images(problem, x[0])
    images = images[rise < max(limit, usual / 2)][: effort.kept - 1]
    if len(images):
        more = Descent(problem, images).advance(*effort.first)
        x, chi2 = np.vstack([x, more.x]), np.r_[chi2, more.chi2]

    kept: list[Floats] = []
    for index in np.argsort(chi2, kind="stable"):
        is_wanted = chi2[index] < limit and len(kept) < effort.kept
        if not kept or (is_wanted and all(_are_apart(problem, x[index], each) for each in kept)):
            kept.append(x[index])
    return kept


def _valleys_first(shares: Floats, chi2: Floats) -> list[int]:
    """The points (k, n) that are better than their 2n neighbours, and then the rest; by χ²."""
    neighbours = np.argsort(cdist(shares, shares), axis=1)[:, 1 : 2 * shares.shape[1] + 1]
    is_valley = chi2 < chi2[neighbours].min(axis=1)
    return np.lexsort([chi2, ~is_valley]).tolist()


def _images(problem: ModelProblem, best: Floats) -> tuple[Floats, Floats]:
    """The other valleys along each position and angle through `best`, and its reflection.

    Returns the points, the lowest first, and their χ².
    """
    linear = np.flatnonzero([not each.log for each in problem.parameters])
    reflected = best.copy()
    reflected[linear] = (problem.lower + problem.upper - best)[linear]
    points, misfits = [reflected], [problem.chi2(reflected) if linear.size else np.inf]
    count = max(_ON_LINES // max(linear.size, 1), _ON_A_LINE)
    for index in linear:
        line = np.tile(best, (count, 1))
        edges = np.linspace(problem.lower[index], problem.upper[index], count + 1)
        line[:, index] = (edges[1:] + edges[:-1]) / 2
        chi2 = np.nan_to_num(problem.chi2(line), nan=np.inf)
        own = np.abs(line[:, index] - best[index]) < edges[1] - edges[0]
        walls = np.r_[np.inf, np.where(own, 0, chi2), np.inf]
        is_valley = ~own & (chi2 < walls[:-2] - _BARRIER / 2) & (chi2 < walls[2:] + _BARRIER / 2)
        points += list(line[is_valley])
        misfits += list(chi2[is_valley])
    order = np.argsort(np.array(misfits))
    return np.array(points)[order], np.array(misfits)[order]


def _are_apart(problem: ModelProblem, one: Floats, other: Floats) -> bool:
    """Whether the straight way between two points leads over a barrier."""
    chi2 = problem.chi2(np.linspace(one, other, 5))
    return not chi2[1:-1].max() < chi2[[0, -1]].max() + _BARRIER


def _settled(problem: ModelProblem, x: Floats, effort: _Effort, progress: Progress) -> Minimum:
    for index in range(effort.rounds):
        progress("fitting", 0.5 + 0.5 * index / effort.rounds)
        problem.anchor(x, accurate=True)
        descent = Descent(problem, x[None], damping=1e-6).advance(*effort.last)
        x, before = descent.x[0], x
        if problem.cost >= MESHED and descent.distance(0, before) < 1:
            break  # The meshes are those of a model within one deviation of the best.
    return Minimum(problem, descent.solution())


def _beside(problem: ModelProblem, x: Floats, effort: _Effort) -> Minimum:
    """The minimum near `x`, with meshes of its own and the errors of the best."""
    own = problem.near(x)
    return Minimum(own, Descent(own, x[None], damping=1e-4).advance(*effort.last).solution())
