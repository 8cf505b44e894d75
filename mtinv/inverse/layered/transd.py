"""Trans-dimensional MCMC: the number of layers is sampled with the layers themselves."""

from collections.abc import Sequence

import numpy as np

from mtinv._types import Floats, Progress
from mtinv._vector_kernels import aligned
from mtinv.inverse.layered import _transd_kernels as kernels
from mtinv.inverse.layered._single_kernels import LANES
from mtinv.inverse.layered.posterior import LayeredPosterior, monitored_depths, values_at
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.sampling import driver

BUDGET = 400_000_000
MOST_LAYERS = 20
ERROR_SCALES = (0.1, 10.0)

_LADDERS = 16  # whatever the number of cores, so that the result does not depend on it
# The hot rungs only have to carry chains between modes, so most steps go to the cold one.
_BETA, _STEPS = np.array([1, 0.6, 0.35]), np.array([24, 4, 4])
_LAPS = 10
_BURN_IN = 0.1  # enough, as chains start at good models and their moves are not tuned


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
    most, curve = problem.layers, _in_blocks(problem.curve.packed)
    curve[:, 3:] *= likelihood
    low, high = problem.bounds
    prior = np.array(
        [
            *(1 / high, 1 / low, np.log(high / low), *problem.depths, fewest, shift_spread),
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

    draws, convergence = driver.run(ladders, monitored, budget, progress, _BURN_IN)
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


def _in_blocks(packed: Floats) -> Floats:
    """The curve in single precision, padded to whole vectors with no weight."""
    padded = np.pad(packed, ((0, 0), (0, -packed.shape[1] % LANES)))
    blocks = aligned((padded.shape[1] // LANES, len(packed), LANES), np.float32)
    blocks[:] = padded.reshape(len(packed), -1, LANES).swapaxes(0, 1)
    return blocks


class _Ladder:
    """One chain at each temperature, of which the coldest is recorded."""

    chains = 1

    def __init__(
        self, start: Floats, most: int, curve: Floats, prior: Floats, rng: np.random.Generator
    ) -> None:
        count, rungs = (start.size + 1) // 2, _BETA.size
        models = np.zeros((rungs + 1, 2, most))
        models[:, 0, :count] = np.exp(-start[:count])
        models[:, 1, 1:count] = np.cumsum(np.exp(start[count:]))
        fields = aligned((rungs + 1, most, len(curve), 4, LANES), np.float32)
        chains = models, np.full(rungs, count), np.tile([0, 0, np.inf], (rungs, 1)), fields
        ladder, scratch = (np.arange(rungs), _BETA, _STEPS), (models[-1], fields[-1])
        stream = aligned((8,), np.uint64)  # a cache line that no other thread writes to
        stream[0] = rng.integers(2**63)
        self._state, self._width = (chains, ladder, curve, prior, scratch, stream), 2 * most + 3
        self.cost = _LAPS * int(_STEPS.sum())

    def advance(self, draws: int, thin: int) -> Floats:
        out = np.empty((draws, self._width))
        kernels.advance(*self._state, thin * _LAPS, out)
        return out[None]

    def tune(self, kept: Floats) -> int:
        return 0
