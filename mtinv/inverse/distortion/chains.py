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
_CHAINS = 4
_FREEDOM = 8.0  # of the Student-t from which fresh values are drawn
_WIDEST = 1.0  # deviation of a proposal, in radians or for a Z of 1


class _Chain:
    chains, cost = 1, 3

    def __init__(
        self, sites: Sites, best: State, free_strike: bool, rng: np.random.Generator
    ) -> None:
        self._sites, self._best, self._rng = sites, best.x, rng
        covariance, self._drift, precision = coupling(sites, best)
        self._strike_step = 2.4 * min(max(precision, 1e-12) ** -0.5, 0.3) * free_strike
        tamed = np.linalg.inv(
            np.linalg.inv(covariance) + np.eye(sites.free.size) / (30 * _WIDEST) ** 2
        )
        self._root = np.linalg.cholesky(tamed) * sites.movable[..., None]
        self._strike, self._u = (
            best.x[0, STRIKE],
            rng.standard_normal(self._drift.shape) * sites.movable,
        )
        self._chi2 = self._misfit(self._strike, self._u)

    def _point(self, strike: float, u: Floats) -> Floats:
        x = self._best.copy()
        x[:, self._sites.free] += (
            self._drift * (strike - x[0, STRIKE]) + (self._root @ u[..., None])[..., 0]
        )
        x[:, STRIKE] = strike
        return x

    def _misfit(self, strike: float, u: Floats) -> Floats:
        x = self._point(strike, u)
        # Angles stay within one turn of their symmetry, and the rest within a hundred times Z.
        outside = (np.abs(x - self._best) > np.r_[[np.pi / 4] * 3, [100.0] * 4]).any(axis=1)
        return np.where(outside, np.inf, self._sites.evaluate(x, slopes=False).chi2)

    def _log_density(self, u: Floats) -> Floats:
        return np.asarray(
            -(_FREEDOM + self._sites.movable.sum(axis=1))
            / 2
            * np.log1p((u**2).sum(axis=1) / _FREEDOM)
        )

    def _step(self) -> None:
        rng, count = self._rng, len(self._u)
        for fresh in (True, False):
            normal = rng.standard_normal(self._u.shape) * self._sites.movable
            u = (
                normal / np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
                if fresh
                else self._u + normal
            )
            chi2, hastings = (
                self._misfit(self._strike, u),
                fresh * (self._log_density(self._u) - self._log_density(u)),
            )
            with np.errstate(invalid="ignore"):
                taken = (self._chi2 - chi2) / 2 + hastings > -rng.standard_exponential(count)
            self._u[taken], self._chi2[taken] = u[taken], chi2[taken]
        strike = self._strike + self._strike_step * rng.standard_normal()
        chi2 = self._misfit(strike, self._u)
        if np.isfinite(chi2).all() and (self._chi2 - chi2).sum() / 2 > -rng.standard_exponential():
            self._strike, self._chi2 = strike, chi2

    def advance(self, draws: int, thin: int) -> Floats:
        rows = []
        for _ in range(draws):
            for _ in range(thin):
                self._step()
            x = self._point(self._strike, self._u)
            rows.append(
                np.r_[self._strike, x[:, self._sites.free][self._sites.movable], self._chi2.sum()]
            )
        return np.array(rows)[None]

    def tune(self, kept: Floats) -> int:
        return 0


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
    chains = [
        _Chain(sites, best, free_strike, rng) for rng in np.random.default_rng(seed).spawn(_CHAINS)
    ]
    return driver.run(chains, lambda draws: draws[..., :-1], budget, progress, burn_in=0.1)
