"""MCMC for the strike and every site's distortion.

Given the strike the sites are independent, so each is accepted or rejected on its own, and the cost
grows only with their number. A step of the strike carries the sites along their linearised drift.
Priors are flat; each period's regional responses are set to their best values.
"""

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.inverse.distortion._site_kernels import STRIKE
from mtinv.inverse.distortion.decomposition import coupling
from mtinv.inverse.distortion.sites import Sites, State
from mtinv.inverse.sampling import driver
from mtinv.inverse.sampling.convergence import Convergence

BUDGET = 100_000
_CHAINS = 4  # the fewest that R-hat is trusted with
_BURN_IN = 0.1  # enough, as chains start in the linearised posterior and are not tuned
_FREEDOM = 8.0  # of the Student-t of fresh values, whose tails must outreach the posterior's
_WIDEST = 30.0  # deviation of a proposal for what the data do not see, in radians or for a Z of 1
_STRIKE_STEP = 2.4  # deviations: the best step of a random walk in one dimension
_WIDEST_STRIKE = 0.3  # deviation in radians, so that a step of an unknown strike stays in the prior
# The prior's reach from the best fit: angles to the edge of their symmetry, the rest to 100 Z.
_REACH = np.r_[[np.pi / 4] * 3, [100.0] * 4]


class _Chain(driver.Group):
    """Its state is the strike, and u (sites, free), which is normal in the linearised posterior."""

    cost = 3

    def __init__(
        self, sites: Sites, best: State, free_strike: bool, rng: np.random.Generator
    ) -> None:
        self._sites = sites
        self._best = best.x
        self._rng = rng
        covariance, self._drift, precision = coupling(sites, best)
        deviation = min(max(precision, 1e-12) ** -0.5, _WIDEST_STRIKE)
        self._strike_step = _STRIKE_STEP * deviation * free_strike
        tamed = np.linalg.inv(np.linalg.inv(covariance) + np.eye(sites.free.size) / _WIDEST**2)
        self._root = np.linalg.cholesky(tamed) * sites.movable[..., None]
        self._strike = best.x[0, STRIKE]
        self._u = self._normal()
        self._chi2 = self._misfit(self._strike, self._u)

    def _normal(self) -> Floats:
        return self._rng.standard_normal(self._drift.shape) * self._sites.movable

    def _point(self, strike: float, u: Floats) -> Floats:
        x = self._best.copy()
        drift = self._drift * (strike - x[0, STRIKE])
        x[:, self._sites.free] += drift + (self._root @ u[..., None])[..., 0]
        x[:, STRIKE] = strike
        return x

    def _misfit(self, strike: float, u: Floats) -> Floats:
        x = self._point(strike, u)
        outside = (np.abs(x - self._best) > _REACH).any(axis=1)
        return np.where(outside, np.inf, self._sites.evaluate(x, slopes=False).chi2)

    def _log_density(self, u: Floats) -> Floats:
        """Of Student's t at each site, up to a constant."""
        power = -(_FREEDOM + self._sites.movable.sum(axis=1)) / 2
        return power * np.log1p((u**2).sum(axis=1) / _FREEDOM)

    def _offer(self, u: Floats, hastings: Floats | float) -> None:
        """Metropolis's rule, at each site on its own."""
        chi2 = self._misfit(self._strike, u)
        with np.errstate(invalid="ignore"):
            taken = (self._chi2 - chi2) / 2 + hastings > -self._rng.standard_exponential(len(u))
        self._u[taken] = u[taken]
        self._chi2[taken] = chi2[taken]

    def _step(self) -> None:
        """Fresh values for the sites, a random walk of them, and one of the strike."""
        rng = self._rng
        fresh = self._normal() / np.sqrt(rng.chisquare(_FREEDOM, (len(self._u), 1)) / _FREEDOM)
        self._offer(fresh, self._log_density(self._u) - self._log_density(fresh))
        self._offer(self._u + self._normal(), 0.0)
        strike = self._strike + self._strike_step * rng.standard_normal()
        chi2 = self._misfit(strike, self._u)
        if np.isfinite(chi2).all() and (self._chi2 - chi2).sum() / 2 > -rng.standard_exponential():
            self._strike = strike
            self._chi2 = chi2

    def advance(self, draws: int, thin: int) -> Floats:
        rows = []
        for _ in range(draws):
            for _ in range(thin):
                self._step()
            x = self._point(self._strike, self._u)[:, self._sites.free]
            rows.append(np.r_[self._strike, x[self._sites.movable], self._chi2.sum()])
        return np.array(rows)[None]


def sample_sites(
    sites: Sites,
    best: State,
    *,
    free_strike: bool,
    budget: int,
    seed: int,
    progress: Progress | None,
) -> tuple[Floats, Convergence]:
    """Draws (chains, draws, k) of the strike, each site's movable parameters in turn, and χ²."""
    streams = np.random.default_rng(seed).spawn(_CHAINS)
    chains = [_Chain(sites, best, free_strike, rng) for rng in streams]
    return driver.run(chains, lambda draws: draws[..., :-1], budget, progress, _BURN_IN)
