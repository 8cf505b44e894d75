"""Trans-dimensional MCMC: the number of layers is sampled with the layers themselves."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from mtinv._types import Floats, Progress
from mtinv._vector_kernels import aligned
from mtinv.inverse.layered import _transd_kernels as kernels
from mtinv.inverse.layered._guide import Guide, signature_table
from mtinv.inverse.layered._refit_kernels import SLOTS, Side
from mtinv.inverse.layered._signature_kernels import AXES
from mtinv.inverse.layered._single_kernels import LANES
from mtinv.inverse.layered.posterior import (
    PERCENTILES,
    LayeredPosterior,
    continued,
    monitored_depths,
    values_at,
)
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.sampling import driver
from mtinv.inverse.sampling.samples import Samples

BUDGET = 400_000_000
MOST_LAYERS = 20  # more than a sounding resolves
ERROR_SCALES = (0.1, 10.0)

_CHAINS = 16  # whatever the number of cores, so that the result does not depend on it
_TEAMS = 2  # which learn nothing from each other, so that their agreement means something
_BETA = np.array([1, 0.6, 0.35])  # 1/temperature: near enough for exchanges to succeed
_STEPS = np.array([48, 4, 4])  # of each in a lap. The hot only carry chains between modes.
_REFITS = 0.55  # the share of Gauss–Newton jumps; small steps serve where data are not linear
_LAPS = 10  # between draws at least, as nearer draws are too alike to be worth keeping
_BURN_IN = 0.1  # enough, as chains start at good models and soon learn their moves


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
    `sample`, applied to the resistivity at fixed depths, and to the 5 % and 95 % edges of its band.

    Args:
        starts: points within the prior, of any counts, which the chains share out.
        shift_spread: the standard deviation of ln of the static shift; 0 for none.
        error_scale: sample a factor on the errors, flat in its logarithm from 0.1 to 10.
        student_t: the degrees of freedom of a likelihood that forgives outliers.
        likelihood: False ignores the data, so that the prior comes back.
    """
    most = problem.layers
    noise = shift_spread, error_scale, student_t
    chains = _chains(problem, starts, fewest, noise, likelihood, seed)
    fixed_depths = monitored_depths(problem.depths)

    def monitored(draws: Floats) -> Floats:
        log_rho = values_at(draws[..., :most], draws[..., most + 1 : 2 * most], fixed_depths)
        return _with_tails(np.concatenate([log_rho, draws[..., -3:-1]], axis=-1))

    draws, convergence = driver.run(chains, monitored, budget, progress, _BURN_IN)
    log_rho, depth, log_shift, log_scale, _ = np.split(draws, [most, -3, -2, -1], axis=-1)
    thickness = np.diff(depth)
    # The plain misfit, whatever the likelihood. A shift s acts as ρ × s with h × √s.
    apparent = continued(log_rho) + log_shift, np.nan_to_num(np.log(thickness) + log_shift / 2)
    chi2 = problem.chi2(np.dstack(apparent))
    values = np.dstack([np.exp(log_rho), thickness, np.exp(log_shift), np.exp(log_scale)])
    names = (*problem.names, "static_shift", "error_scale")
    return LayeredPosterior.of(problem, Samples(names, values, chi2, convergence, modes=()))


def _with_tails(quantities: Floats) -> Floats:
    """The quantities (chains, draws, q), and whether each draw is beyond each edge of their band.

    Chains can agree on the bulk while a small mode, which decides an edge, is seldom reached.
    """
    low, _, high = np.percentile(quantities, PERCENTILES, axis=(0, 1))
    return np.concatenate([quantities, quantities < low, quantities > high], axis=-1)


def _chains(
    problem: LayeredProblem,
    starts: Sequence[Floats],
    fewest: int,
    noise: tuple[float, bool, float | None],
    likelihood: bool,
    seed: int,
) -> list["_Chain"]:
    """Team by team. `noise` is the spread of the shift, the error scale and Student's freedom."""
    shift_spread, error_scale, student_t = noise
    curve = _in_blocks(problem.curve.packed)
    curve[:, 3:] *= likelihood
    low, high = problem.bounds
    # In the order of the entries that `_jump_kernels` names.
    earths = 1 / high, 1 / low, np.log(high / low), *problem.depths, fewest
    errors = np.log(ERROR_SCALES[1]) * error_scale, student_t or 0, problem.data.size * likelihood
    prior = np.array([*earths, shift_spread, *errors])
    table = signature_table(problem, starts)
    team = _CHAINS // _TEAMS
    guides = [Guide(table, problem.depths, team) for _ in range(_TEAMS)]
    streams = np.random.default_rng(seed).spawn(_CHAINS)
    return [
        _Chain(x, problem.layers, curve, prior, guides[index // team], rng)
        for index, (x, rng) in enumerate(zip(cycle(starts), streams))
    ]


def _side() -> Side:
    return Side(
        places=np.zeros(SLOTS),
        seen=np.zeros(SLOTS, np.int64),
        fitted=aligned((SLOTS, AXES), np.float32),
        triangle=np.zeros((SLOTS, SLOTS)),
        layers=np.zeros(SLOTS, np.int64),
        least=np.zeros(SLOTS),
        along=np.zeros(SLOTS),
    )


def _in_blocks(packed: Floats) -> Floats:
    """The curve in single precision, padded to whole vectors with no weight."""
    padded = np.pad(packed, ((0, 0), (0, -packed.shape[1] % LANES)))
    blocks = aligned((padded.shape[1] // LANES, len(packed), LANES), np.float32)
    blocks[:] = padded.reshape(len(packed), -1, LANES).swapaxes(0, 1)
    return blocks


class _Chain(driver.Group):
    """A replica at each temperature, of which the coldest is recorded."""

    cost = _LAPS * int(_STEPS.sum())

    def __init__(
        self,
        start: Floats,
        most: int,
        curve: Floats,
        prior: Floats,
        guide: Guide,
        rng: np.random.Generator,
    ) -> None:
        count = (start.size + 1) // 2
        # The last model and its fields are scratch.
        models = np.zeros((_BETA.size + 1, 2, most))
        models[:, 0, :count] = np.exp(-start[:count])
        models[:, 1, 1:count] = np.cumsum(np.exp(start[count:]))
        fields = aligned((len(models), most, len(curve), 4, LANES), np.float32)
        extras = np.tile([0, 0, np.inf], (_BETA.size, 1))
        replicas = models, np.full(_BETA.size, count), extras, fields
        temperatures = np.arange(_BETA.size), _BETA, _STEPS
        stream = aligned((8,), np.uint64)  # a cache line that no other thread writes to
        stream[0] = rng.integers(2**63)
        self._state = (
            replicas,
            temperatures,
            (curve, prior, stream, guide.arrays, (_side(), _side()), _REFITS),
        )
        self._guide = guide
        self._width = 2 * most + 3

    def advance(self, draws: int, thin: int) -> Floats:
        out = np.empty((draws, self._width))
        kernels.advance(*self._state, thin * _LAPS, out)
        return out[None]

    def tune(self, kept: Floats) -> int:
        self._guide.report(kept)
        return 0
