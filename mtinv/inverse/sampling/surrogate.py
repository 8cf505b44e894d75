"""Sampling a `Problem` whose predictions are costly.

The ensembles run on an interpolation of the true residuals about each mode. Some of their draws are
checked against the truth, and the interpolation is trained again where they fell, until the two
agree and no new ground turns up. Unless they agree to within the truth's own error, the last draws
all get their true misfit, and are resampled by importance.
"""

import itertools
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from mtinv._types import Floats, Ints, Progress
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import _diagnostics
from mtinv.inverse.sampling._interpolation import Interpolation, Regions, Surrogate
from mtinv.inverse.sampling.convergence import MIN_ESS
from mtinv.inverse.sampling.ensembles import sample_about
from mtinv.inverse.sampling.samples import Samples

BUDGET = 12_000
_CHAINS = 4  # into which the walkers' draws are joined: few, so that each is long enough to judge
_FEWEST = 8 * _CHAINS  # draws from which anything can be said
_SMALLEST_LESSON = 40  # points, which fix the scatter of the weights to a tenth
_WIDENING = 0.7, 2.5  # of the first points against the linearised posterior, to cover its tails
_HEAT = 4.0  # divides χ² while scouting, which then reaches twice as far as the posterior
_SCOUTED = 10  # of its draws for each that is tried
_OUTSIDE = 0.01  # the share of a normal posterior that lies beyond the χ² which counts as inside
_OVERRATED = 2.0  # An interpolated χ² that is too high by this has lost most of the density.
_QUIET_ROUNDS = 2  # in a row, in which scouting must find nothing
_GOOD = 0.8  # the efficiency of the importance weights at which more learning would not pay
_EXACT = 0.96  # and that at which the weights would change less than a mesh's own error does
_CONFIRMING = 100  # draws, among which a false region with 5 % of them nearly always shows
_TRIES = 6  # to get so exact, before every draw is checked instead
_LEARNING = 0.75  # of the true predictions that checking would take: the most to spend on learning
_WALKERS = 12
_EFFORT = 40_000, 5_000_000  # models for the sampler in a round of learning, and of checking
_CHECKED = 1.4 * MIN_ESS  # draws, since resampling and their correlation lose some
_MOST_CHECKED = 16_000  # at once, which is about what the sampler keeps
_LARGEST_SIZE = 4000  # effective, of what the sampler keeps
_AT_ONCE = 16  # true predictions between reports of progress


class _Mode:
    """Every true evaluation so far of the problem that is accurate about one minimum."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem = problem
        self.centre = np.clip(problem.point(solution.values), problem.lower, problem.upper)
        self.covariance = solution.covariance
        self.least = solution.chi2
        self._x = np.empty((0, self.centre.size))
        self._residuals = np.empty((0, problem.data.size))

    def chi2(self, x: Floats) -> Floats:
        """Infinite for impossible points."""
        residuals = self.problem.residuals(x)
        usable = np.isfinite(residuals).all(axis=1)
        self._x = np.concatenate([self._x, x[usable]])
        self._residuals = np.concatenate([self._residuals, residuals[usable]])
        return np.where(usable, (residuals**2).sum(axis=1), np.inf)

    def first_points(self, count: int, rng: np.random.Generator) -> Floats:
        """The centre, and `count` about it, which are reflected into the bounds."""
        steps = rng.multivariate_normal(0 * self.centre, self.covariance, count)
        x = self.centre + steps * rng.uniform(*_WIDENING, (count, 1))
        lower, upper = self.problem.lower, self.problem.upper
        width = upper - lower
        return np.vstack([self.centre, upper - np.abs((x - lower) % (2 * width) - width)])

    def measure(self, draws: Floats) -> None:
        """Take the shape of these draws. A tenth of the old keeps it from collapsing."""
        if len(draws) > 10 * self.centre.size:
            self.covariance = 0.9 * np.atleast_2d(np.cov(draws.T)) + 0.1 * self.covariance

    def landmarks(self, count: int) -> Floats:
        """The centre, and known points in the posterior, each the furthest from those before."""
        limit = self.least + special.chdtri(self.centre.size, _OUTSIDE)
        inside = self._x[(self._residuals**2).sum(axis=1) < limit]
        chosen = [self.centre]
        scale = np.linalg.cholesky(np.linalg.inv(self.covariance))
        distance = np.full(len(inside), np.inf)
        while len(chosen) < min(count, len(inside)):
            distance = np.minimum(distance, np.linalg.norm((inside - chosen[-1]) @ scale, axis=1))
            chosen.append(inside[distance.argmax()])
        return np.resize(chosen, (count, self.centre.size))

    def interpolation(self) -> Interpolation:
        return Interpolation(self._x, self._residuals, self.covariance)


class _Truth:
    """The true misfit, within a budget, and until Ctrl-C."""

    def __init__(self, modes: list[_Mode], budget: int, progress: Progress | None) -> None:
        self.modes = modes
        self.regions = Regions([m.centre for m in modes], [m.covariance for m in modes])
        self.used = 0
        self.interrupted = False
        self._budget = budget
        self._progress = progress or (lambda text, fraction: None)

    @property
    def left(self) -> int:
        return self._budget - self.used

    def surrogate(self, heat: float = 1.0) -> Surrogate:
        """The interpolation of all that is known."""
        parts = [mode.interpolation() for mode in self.modes]
        return Surrogate(self.modes[0].problem, parts, self.regions, heat)

    def chi2(self, x: Floats, text: str, region: Ints | None = None) -> Floats:
        """Of the points reached before any Ctrl-C."""
        region = self.regions.of(x) if region is None else region
        found = np.empty(len(x))
        at_once = max(_AT_ONCE, len(x) // 50)
        for first in range(0, len(x), at_once):
            rows = np.arange(first, min(first + at_once, len(x)))
            try:
                self._progress(text, first / len(x))
                for index in np.unique(region[rows]):
                    own = rows[region[rows] == index]
                    found[own] = self.modes[index].chi2(x[own])
            except KeyboardInterrupt:
                self.interrupted = True
                return found[:first]
            self.used += rows.size
        return found


def sample_costly(
    problem: Problem,
    best: Solution,
    *,
    budget: int = BUDGET,
    seed: int = 0,
    progress: Progress | None = None,
    rivals: Sequence[tuple[Problem, Solution]] = (),
    is_discretised: bool = False,
) -> Samples:
    """As `sample`, from a least-squares fit. `budget` counts true predictions.

    Args:
        rivals: the other minima, each with the problem as it is accurate there.
        is_discretised: whether the truth has an error of its own. An interpolation that meets fresh
            draws better than that is then taken as it is, without a check of every draw.
    """
    started = time.perf_counter()
    rng = np.random.default_rng(seed)
    truth = _Truth([_Mode(*each) for each in ((problem, best), *rivals)], budget, progress)
    count = len(problem.names)
    lesson = max(_SMALLEST_LESSON, (count + 1) * (count + 2))  # twice the terms of a quadratic
    for index, mode in enumerate(truth.modes):
        points = mode.first_points(lesson, rng)
        truth.chi2(points, "learning the misfit", np.full(len(points), index))
    efficiency = _learn(truth, lesson, _EXACT if is_discretised else _GOOD, rng)
    found = _confirmed(truth, rng) if is_discretised and efficiency > _EXACT else None
    found = found or _checked(truth, efficiency, rng)
    state = replace(
        found.convergence,
        evaluations=truth.used,
        seconds=time.perf_counter() - started,
        interrupted=truth.interrupted,
        restarted=0,
    )
    return replace(found, convergence=state)


def _learn(truth: _Truth, lesson: int, aim: float, rng: np.random.Generator) -> float:
    """Train in rounds, and give the efficiency with which the last met draws that it had not seen.

    The lessons grow, as a posterior that small ones do not master is a large one.
    """
    efficiency, quiet = 0.0, 0
    for round_ in itertools.count(1):
        if truth.interrupted:
            raise KeyboardInterrupt
        checking = _CHECKED / max(efficiency, 0.1)
        is_enough = efficiency > aim or truth.used > _LEARNING * checking
        if (is_enough and quiet >= _QUIET_ROUNDS) or truth.left < 4 * lesson:
            break
        number = max(lesson, truth.used // 6)
        quiet = 0 if _finds_more(truth, number // 2, rng) else quiet + 1
        drawn = _drawn(truth, truth.surrogate(), rng, _EFFORT[0])
        x, guessed = _spaced(truth, drawn, number)
        chi2 = truth.chi2(x, f"learning the misfit, round {round_}")
        efficiency = _efficiency(chi2 - guessed[: chi2.size])
    return efficiency if quiet >= _QUIET_ROUNDS else min(efficiency, _GOOD)


def _finds_more(truth: _Truth, number: int, rng: np.random.Generator) -> bool:
    """Try the least known places of a wider posterior, and say if some belong in the true one.

    Weights cannot show what is missing, as only places that were drawn have one.
    """
    surrogate = truth.surrogate(_HEAT)
    x, guessed = _spaced(truth, _drawn(truth, surrogate, rng, _EFFORT[0]), _SCOUTED * number)
    furthest = np.argsort(-surrogate.remoteness(x))[:number]
    chi2 = truth.chi2(x[furthest], "looking beyond the draws")
    least = min(mode.least for mode in truth.modes)
    is_inside = chi2 < least + special.chdtri(x.shape[1], _OUTSIDE)
    return bool((is_inside & (chi2 < _HEAT * guessed[furthest][: chi2.size] - _OVERRATED)).any())


def _confirmed(truth: _Truth, rng: np.random.Generator) -> Samples | None:
    """The interpolation's own draws, once a sample of those very draws bears it out.

    Each sample that does not is a lesson for the next try.
    """
    for _ in range(_TRIES):
        drawn = _drawn(truth, truth.surrogate(), rng, _EFFORT[1])
        x, guessed = _spaced(truth, drawn, _CONFIRMING)
        chi2 = truth.chi2(x, "checking the draws")
        if truth.interrupted or _efficiency(chi2 - guessed) > _EXACT:
            return drawn
        if truth.left < 2 * _CONFIRMING:
            break
    return None


def _checked(truth: _Truth, efficiency: float, rng: np.random.Generator) -> Samples:
    """Draws that all have their true misfit. Each try that falls short is a lesson for the next."""
    found = None
    shortfall = 1 / max(efficiency, 0.1)
    while not (found and (found.convergence.converged or truth.left < _FEWEST)):
        number = max(int(min(_CHECKED * shortfall, _MOST_CHECKED, truth.left)), _FEWEST)
        drawn = _drawn(truth, truth.surrogate(), rng, _EFFORT[1], size=min(number, _LARGEST_SIZE))
        x, guessed = _spaced(truth, drawn, number)
        chi2 = truth.chi2(x, "checking the draws")
        chi2 = chi2[: chi2.size // _CHAINS * _CHAINS]
        if chi2.size >= _FEWEST and np.isfinite(chi2).any():
            rows = _resampled(_weights(chi2 - guessed[: chi2.size]), rng)
            ess, r_hat = _diagnostics.worst(x[rows])
            state = drawn.convergence
            state = replace(state, ess=min(state.ess, ess), r_hat=max(state.r_hat, r_hat))
            if not found or state.converged or state.ess > found.convergence.ess:
                found = Samples.of(truth.modes[0].problem, x[rows], chi2[rows], state)
            shortfall *= np.clip(MIN_ESS / state.ess, 1.1, 3)
        if truth.interrupted or (not found and truth.left < _FEWEST):
            break
    if found is None:
        raise KeyboardInterrupt
    return found


def _drawn(
    truth: _Truth,
    surrogate: Surrogate,
    rng: np.random.Generator,
    budget: int,
    size: float = MIN_ESS,
) -> Samples:
    """To an effective `size`. The modes take the shape of the draws."""
    modes, problem = truth.modes, truth.modes[0].problem
    # Walkers start all over the known ground, so that no ridge has to be found twice.
    centres = np.concatenate([mode.landmarks(max(_WALKERS // len(modes), 1)) for mode in modes])
    drawn = sample_about(surrogate, centres, (2, _WALKERS), budget, rng, size=max(size, MIN_ESS))
    if drawn.convergence.interrupted:
        raise KeyboardInterrupt
    x = problem.point(drawn.values).reshape(-1, centres.shape[1])
    region = truth.regions.of(x)
    for index, mode in enumerate(modes):
        mode.measure(x[region == index])
    return drawn


def _spaced(truth: _Truth, drawn: Samples, number: int) -> tuple[Floats, Floats]:
    """About `number` evenly spaced points and their χ², taken from the `_CHAINS` in turn."""
    chains = np.arange(drawn.chi2.size).reshape(_CHAINS, -1)
    length = chains.shape[1]
    at = np.linspace(0, length - 1, min(length, -(-number // _CHAINS))).astype(int)
    rows = chains[:, at].T.ravel()
    problem = truth.modes[0].problem
    x = problem.point(drawn.values.reshape(chains.size, -1)[rows])
    return np.clip(x, problem.lower, problem.upper), drawn.chi2.ravel()[rows]


def _weights(gap: Floats) -> Floats:
    """The true density over the interpolated one, from the true χ² less the interpolated."""
    return np.exp(-0.5 * (gap - gap.min()))


def _efficiency(gap: Floats) -> float:
    """The share of the draws that their weights leave."""
    if not np.isfinite(gap).any():
        return 0.0
    weight = _weights(gap)
    return float(weight.sum() ** 2 / (weight**2).sum() / weight.size)


def _resampled(weight: Floats, rng: np.random.Generator) -> Ints:
    """The rows (chains, draws) that systematic resampling picks.

    Each chain keeps its order, so that repeats show in the diagnostics as lost draws.
    """
    rows = []
    for chain in range(_CHAINS):
        total = np.cumsum(weight[chain::_CHAINS] + 1e-300)
        steps = (np.arange(total.size) + rng.random()) / total.size
        rows.append(chain + _CHAINS * np.searchsorted(total / total[-1], steps))
    return np.array(rows)
