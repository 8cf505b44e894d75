"""What guides the Gauss–Newton jump: the signatures of layers, and where past models had them."""

from collections.abc import Sequence

import numpy as np

from mtinv._types import Floats
from mtinv._vector_kernels import aligned
from mtinv.forward import layered
from mtinv.inverse.layered._path_kernels import CELLS, TOPS
from mtinv.inverse.layered._signature_kernels import AXES, ROWS_PER_CELL, tally
from mtinv.inverse.layered.posterior import monitored_depths, values_at
from mtinv.inverse.layered.problem import LayeredProblem

_REFERENCES = 4  # models whose sensitivities are averaged; all that fit have much the same
_UNLEARNT_RATE = 5 / CELLS  # of each kind of ending, for about ten interfaces in a model
# Rates are drawn toward others as if this share of past models, and one more, followed those.
_TOWARD_UNLEARNT = 0.03  # so that layers which no past model had are still proposed
_TOWARD_ANY_TOP = 0.002  # so that a top at which few layers began has rates too
_AIMS = 512  # entries in the list of cells to aim at
_EVEN_SHARE = 0.4  # of the windows are spread evenly, and the rest go where chains mix slowly
_BATCHES = 4  # of each chain, whose means scatter more where it mixes slowly


def signature_table(problem: LayeredProblem, starts: Sequence[Floats]) -> Floats:
    """The `table` of `_signature_kernels`, about these points of any counts."""
    depth = np.geomspace(*problem.depths, ROWS_PER_CELL * CELLS + 1)
    references = starts[:: -(-len(starts) // _REFERENCES)]
    above = np.mean([_sensitivity_above(problem, x, depth) for x in references], axis=0)
    cells = np.diff(above[::ROWS_PER_CELL], axis=0)
    directions = cells / (np.linalg.norm(cells, axis=1, keepdims=True) + 1e-300)
    axes = np.linalg.svd(directions, full_matrices=False)[2][:AXES]
    table = aligned((len(above) + 1, AXES), np.float32)
    table[1:, : len(axes)] = above @ axes.T
    return table


def _sensitivity_above(problem: LayeredProblem, x: Floats, depth: Floats) -> Floats:
    """∂(data / error)/∂σ (depths + 1, data) of all above each depth, and of the whole earth."""
    count = (x.size + 1) // 2
    interfaces = np.cumsum(np.exp(x[count:]))
    tops = np.unique(np.r_[0, depth, interfaces])
    rho = np.exp(x[:count])[np.searchsorted(interfaces, tops, "right")]
    jacobian = layered.jacobian(rho, np.diff(tops), problem.curve.period)[:, : rho.size]
    by_sigma = -rho * problem.curve.split(jacobian, axis=0) / problem.error[:, None]
    return np.cumsum(by_sigma.T, axis=0)[np.r_[np.searchsorted(tops, depth) - 1, -1]]


class Guide:
    """What a team of chains learns together, between the driver's stages.

    Attributes:
        arrays: the table and its grid, the rates and hazards, and the aims. They change in place.
    """

    def __init__(self, table: Floats, depths: tuple[float, float], chains: int) -> None:
        self._table = table
        self._depths = depths
        self._grid = float(np.log(depths[0])), float(CELLS / np.log(depths[1] / depths[0]))
        self._chains = chains
        self._reports: list[Floats] = []
        self._rates = np.empty((2 * TOPS, 2, CELLS))
        self._hazards = np.zeros((2 * TOPS, CELLS + 1))
        self._aims = np.arange(_AIMS) * CELLS // _AIMS
        self._learn_rates(np.empty((0, 2, 1)), np.empty((0, 2)))
        self.arrays = table, self._grid, (self._rates, self._hazards), self._aims

    def report(self, draws: Floats) -> None:
        """Take one chain's draws (1, draws, 2 × most + 3), and learn once all have reported."""
        self._reports.append(draws)
        if len(self._reports) < self._chains:
            return
        draws, self._reports = np.concatenate(self._reports), []
        log_rho, tops = np.split(draws[..., :-3], 2, axis=-1)
        models = np.stack([np.exp(-log_rho), tops], axis=-2).reshape(-1, 2, tops.shape[-1])
        self._learn_rates(models, draws[..., -3:-1].reshape(-1, 2).copy())
        self._learn_aims(values_at(log_rho, tops[..., 1:], monitored_depths(self._depths)))

    def _learn_rates(self, models: Floats, extras: Floats) -> None:
        """A rate is the number of layers that end in a cell over the number that lie in it."""
        endings, presence = np.zeros((2, TOPS, 2, CELLS)), np.zeros((2, TOPS, 1, CELLS))
        by_state = endings.reshape(self._rates.shape), presence.reshape(-1, CELLS)
        tally(models, extras, self._table, self._grid, *by_state)
        extra = 1 + _TOWARD_UNLEARNT * len(models)
        any_top = (endings.sum(axis=1) + extra * _UNLEARNT_RATE) / (presence.sum(axis=1) + extra)
        extra = 1 + _TOWARD_ANY_TOP * len(models)
        rates = (endings + extra * any_top[:, None]) / (presence + extra)
        self._rates[:] = rates.reshape(self._rates.shape)
        self._hazards[:, 1:] = np.cumsum(self._rates.sum(axis=1), axis=1)

    def _learn_aims(self, log_rho: Floats) -> None:
        """From ln ρ (chains, draws, depths), at depths that are even through the cells."""
        batches = np.array_split(log_rho, _BATCHES, axis=1)
        means = np.concatenate([batch.mean(axis=1) for batch in batches])
        slowness = means.var(axis=0) / (log_rho.var(axis=(0, 1)) + 1e-300)
        # Squared, as aiming at a depth hides part of its slowness.
        need = np.interp(np.arange(CELLS), np.linspace(0, CELLS - 1, slowness.size), slowness**2)
        need += 1e-300
        share = _EVEN_SHARE / CELLS + (1 - _EVEN_SHARE) * need / need.sum()
        self._aims[:] = np.searchsorted(np.cumsum(share), (np.arange(_AIMS) + 0.5) / _AIMS)
