"""Trans-dimensional MCMC: the number of layers is sampled with the layers themselves."""

from collections.abc import Sequence

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.inverse import _run_chains
from mtinv.inverse import _transd_kernels as kernels
from mtinv.inverse.layered import LayeredProblem
from mtinv.inverse.posterior import LayeredPosterior, monitored_depths, values_at

BUDGET = 400_000_000
MOST_LAYERS = 20
ERROR_SCALES = (0.1, 10.0)

_LADDERS = 16  # whatever the number of cores, so that the result does not depend on it
_RUNGS, _RATIO = 3, 1.7
_STEPS = 100


def sample_layers(
    problem: LayeredProblem,
    starts: Sequence[Floats],
    *,
    fewest: int = 1,
    shift_spread: float = 0.0,
    error_scale: bool = False,
    student_t: float | None = None,
    likelihood: bool = True,
    budget: int = BUDGET,
    seed: int = 0,
    progress: Progress | None = None,
) -> LayeredPosterior:
    """Sample earths of `fewest` to `problem.layers` layers, all counts being equally likely.

    The curve and the prior of each count are those of `problem`. The run stops by the rule of
    `sample`, applied to the resistivity at fixed depths.

    Args:
        starts: points within the prior, of any counts, which the chains share out.
        shift_spread: the standard deviation of ln of the static shift; 0 for none.
        error_scale: sample a factor on the errors, flat in its logarithm from 0.1 to 10.
        student_t: the degrees of freedom of a likelihood that forgives outliers.
        likelihood: False ignores the data, so that the prior comes back.
    """
    most, curve = problem.layers, problem.curve.packed.copy()
    curve[3:] *= likelihood
    prior = np.array(
        [
            *np.log(problem.bounds),
            *problem.depths,
            fewest,
            shift_spread,
            np.log(ERROR_SCALES[1]) * error_scale,
            student_t or 0,
            problem.data.size * likelihood,
        ]
    )
    ladders = [
        _Ladder(starts[index % len(starts)], most, curve, prior, rng)
        for index, rng in enumerate(np.random.default_rng(seed).spawn(_LADDERS))
    ]
    fixed_depths = monitored_depths(problem.depths)

    def monitored(draws: Floats) -> Floats:
        log_rho = values_at(draws[..., :most], draws[..., most + 1 : 2 * most], fixed_depths)
        return np.concatenate([log_rho, draws[..., -3:-1]], axis=-1)

    draws, convergence = _run_chains.run(ladders, monitored, budget, progress)
    log_rho, depth, extras = np.split(draws, [most, 2 * most], axis=-1)
    thickness, log_shift = np.diff(depth), extras[..., kernels.SHIFT]
    return LayeredPosterior(
        resistivity=np.exp(log_rho),
        thickness=thickness,
        static_shift=np.exp(log_shift),
        error_scale=np.exp(extras[..., kernels.SCALE]),
        chi2=_chi2(
            problem, log_rho + log_shift[..., None], np.log(thickness) + log_shift[..., None] / 2
        ),
        bounds=problem.bounds,
        depths=problem.depths,
        convergence=convergence,
    )


def _chi2(problem: LayeredProblem, log_rho: Floats, log_h: Floats) -> Floats:
    """The plain misfit, with short models continued by copies of their basement."""
    last = np.isfinite(log_rho).sum(axis=-1, keepdims=True) - 1
    filled = np.where(np.isnan(log_rho), np.take_along_axis(log_rho, last, axis=-1), log_rho)
    return problem.chi2(np.concatenate([filled, np.nan_to_num(log_h)], axis=-1))


class _Ladder:
    """One chain at each temperature, of which the coldest is recorded."""

    chains = 1

    def __init__(
        self, start: Floats, most: int, curve: Floats, prior: Floats, rng: np.random.Generator
    ) -> None:
        count = (start.size + 1) // 2
        models = np.zeros((_RUNGS, 2, most))
        models[:, 0, :count] = start[:count][::-1]
        models[:, 1, : count - 1] = np.cumsum(np.exp(start[count:]))[::-1]
        rungs = np.arange(_RUNGS)
        chains = models, np.full(_RUNGS, count), np.zeros((_RUNGS, 3)), rungs
        self._state = (*chains, _RATIO ** -rungs.astype(float), curve, prior)
        self._rng, self._width = rng, 2 * most + 3
        self.cost = _RUNGS * _STEPS

    def advance(self, draws: int, thin: int) -> Floats:
        out = np.empty((draws, self._width))
        kernels.advance(*self._state, thin * _STEPS, self._rng, out)
        return out[None]

    def tune(self, kept: Floats) -> int:
        return 0
