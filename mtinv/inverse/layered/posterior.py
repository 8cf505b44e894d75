"""Draws of layered earths, and the questions that can be asked of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.layered import tops
from mtinv.forward import layered
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.sampling.convergence import Convergence
from mtinv.inverse.sampling.samples import Samples

PERCENTILES = (5, 50, 95)

_BAND_DEPTHS = 120  # enough to draw a smooth band
_MONITORED_DEPTHS = 40  # about two for each of the most layers; each costs time at every check
_UNRESOLVED = 2 / 3  # of the prior's 90 % band in ln ρ: data that leave more say next to nothing


@dataclass(frozen=True, eq=False)
class LayeredPosterior:
    """Layered earths drawn from a posterior. Answers have one value a draw, as (chains, draws).

    Attributes:
        resistivity: Ωm, top down, shape (chains, draws, n). Shorter models end in NaN.
        thickness: metres, shape (chains, draws, n − 1).
        static_shift: the factor from each model's ρa to the measured one.
        error_scale: the factor on the stated errors.
        chi2: the misfit, by the stated errors.
        bounds: the prior's range of resistivity, in Ωm.
        depths: the prior's range of interfaces, in metres.
        convergence: how the run ended.
    """

    resistivity: Annotated[Floats, "chain draw drawn_layer; ohm m"]
    thickness: Annotated[Floats, "chain draw drawn_finite_layer; m"]
    static_shift: Annotated[Floats, "chain draw"]
    error_scale: Annotated[Floats, "chain draw"]
    chi2: Annotated[Floats, "chain draw"]
    bounds: tuple[float, float]
    depths: tuple[float, float]
    convergence: Convergence

    @classmethod
    def of(cls, problem: LayeredProblem, samples: Samples) -> Self:
        """From draws of the problem's parameters, and then perhaps of the shift and the scale."""
        rho, h, _ = np.split(samples.values, [problem.layers, len(problem.names)], axis=-1)
        shift, scale = (
            samples[name] if name in samples.names else np.ones_like(samples.chi2)
            for name in ("static_shift", "error_scale")
        )
        prior = problem.bounds, problem.depths
        return cls(rho, h, shift, scale, samples.chi2, *prior, samples.convergence)

    @property
    def layer_count(self) -> Ints:
        """The number of layers, counting the basement."""
        return np.isfinite(self.resistivity).sum(axis=-1)

    @cached_property
    def depth(self) -> Floats:
        """Metres to the top of each layer, shape (chains, draws, n)."""
        return tops(self.thickness)

    def resistivity_at(self, depth: ArrayLike) -> Floats:
        """Ωm at each of these depths, shape (chains, draws, depths)."""
        wanted = np.atleast_1d(_checks.positive("depth", depth, or_zero=True))
        return values_at(self.resistivity, self.depth[..., 1:], wanted)

    def conductance(self, top: float, base: float) -> Floats:
        """Siemens between two depths in metres."""
        _checks.depth_range(top, base)
        edges = np.clip(np.nan_to_num(self.depth, nan=base), top, base)
        return np.nansum(np.diff(edges, append=base) / self.resistivity, axis=-1)

    def conductor_depth(self, resistivity: float, below: float = 0.0) -> Floats:
        """Metres to the first rock under `resistivity` (Ωm) from the depth `below` down.

        It is NaN in a model that has none. `conductor_probability` says how often there is one.
        """
        _checks.positive("resistivity", resistivity)
        _checks.positive("below", below, or_zero=True)
        base = np.append(self.depth[..., 1:], np.full_like(self.depth[..., :1], np.nan), axis=-1)
        conducts = (self.resistivity < resistivity) & ~(base <= below)
        first = np.where(conducts, np.maximum(self.depth, below), np.inf).min(axis=-1)
        return np.where(first < np.inf, first, np.nan)

    def conductor_probability(
        self, resistivity: float, below: float = 0.0, above: float | None = None
    ) -> float:
        """The probability of rock under `resistivity` (Ωm) between two depths in metres.

        Deep enough, the prior alone supplies conductors, so `above` is `resolved_depth` by default.
        """
        limit = self.resolved_depth if above is None else above
        return float((self.conductor_depth(resistivity, below) < limit).mean())

    @property
    def monitored_depths(self) -> Floats:
        """Metres at which the trans-dimensional sampler judges convergence."""
        return monitored_depths(self.depths)

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """Depths, and the 5th, 50th and 95th percentiles (3, depths) of resistivity at each."""
        depth = np.geomspace(*self.depths, _BAND_DEPTHS)
        return depth, np.percentile(self.resistivity_at(depth), PERCENTILES, axis=(0, 1))

    profile = property(lambda self: self.band, doc="The earlier name of `band`.")

    @property
    def resolved_depth(self) -> float:
        """Metres below which the 90 % band is over two thirds as wide as the prior's."""
        depth, (low, _, high) = self.band
        narrow = np.log(high / low) < _UNRESOLVED * 0.9 * np.log(self.bounds[1] / self.bounds[0])
        return float(depth[narrow].max(initial=0))

    def density(self, depth: ArrayLike, edges: ArrayLike) -> Floats:
        """The probability (depths, bins) of each bin of resistivity at each depth."""
        draws = self.resistivity_at(depth).reshape(self.chi2.size, -1)
        return np.array([np.histogram(at, np.asarray(edges))[0] / len(at) for at in draws.T])

    def interface_probability(self, edges: ArrayLike) -> Floats:
        """The probability of an interface in each bin of depth."""
        edges = _checks.positive("edges", edges, or_zero=True)
        bins = np.searchsorted(edges, self.depth[..., 1:].reshape(self.chi2.size, -1), "right")
        hit = np.zeros((self.chi2.size, edges.size + 1), dtype=bool)
        np.put_along_axis(hit, bins, True, axis=1)
        return hit.mean(axis=0)[1:-1]

    def predict(self, period: ArrayLike, draws: int = 2000) -> Complexes:
        """The impedances (k, periods) that up to `draws` evenly spaced models give, with shift."""
        chosen = np.unique(np.linspace(0, self.chi2.size - 1, draws).astype(int))
        rho, h = (a.reshape(self.chi2.size, -1)[chosen] for a in (self.resistivity, self.thickness))
        z = layered.impedance(continued(rho), np.nan_to_num(h), period)
        return z * np.sqrt(self.static_shift.reshape(-1, 1)[chosen])


def continued(values: Floats) -> Floats:
    """The layers' values (..., n), with short models continued by copies of their basement."""
    last = np.isfinite(values).sum(axis=-1, keepdims=True) - 1
    return np.where(np.isnan(values), np.take_along_axis(values, last, axis=-1), values)


def monitored_depths(depths: tuple[float, float]) -> Floats:
    """Fixed depths through the prior's range of interfaces."""
    return np.geomspace(*depths, _MONITORED_DEPTHS)


def values_at(values: Floats, interfaces: Floats, depth: Floats) -> Floats:
    """The layers' `values` (..., n) at each depth, given their `interfaces` (..., n − 1)."""
    order = np.argsort(depth)
    rows = values[..., 0].size
    passed = np.searchsorted(depth[order], interfaces.reshape(rows, -1))
    flat = (passed + (depth.size + 1) * np.arange(rows)[:, None]).ravel()
    crossings = np.bincount(flat, minlength=rows * (depth.size + 1)).reshape(rows, -1)
    layer = np.cumsum(crossings[:, :-1], axis=1)[:, np.argsort(order)]
    return np.take_along_axis(values, layer.reshape(*values.shape[:-1], -1), axis=-1)
