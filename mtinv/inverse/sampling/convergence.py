"""The stopping rule of all samplers, and how a run ended."""

from dataclasses import dataclass

MIN_ESS = 1000  # which fixes a 5th percentile to about 0.07 standard deviations
MAX_R_HAT = 1.05  # Chains whose means scatter by a third of their width fail this.


@dataclass(frozen=True)
class Convergence:
    """The state of the chains when they stopped.

    Attributes:
        ess: the effective sample size of the worst quantity.
        r_hat: the greatest R-hat, over the chains of independent ensembles.
        evaluations: models tried, burn-in included.
        seconds: the sampler's whole time, burn-in included.
        interrupted: whether Ctrl-C stopped it.
        restarted: how many stuck chains were started again; all draws before that are dropped.
    """

    ess: float
    r_hat: float
    evaluations: int
    seconds: float
    interrupted: bool = False
    restarted: int = 0

    @property
    def converged(self) -> bool:
        """Whether the run ended by itself with `ess` of 1000 or more and `r_hat` below 1.05."""
        return self.ess >= MIN_ESS and self.r_hat < MAX_R_HAT and not self.interrupted

    def __str__(self) -> str:
        state = f"effective sample size {self.ess:.0f}, R-hat {self.r_hat:.3f}"
        cost = f"{self.evaluations:,} models in {self.seconds:.1f} s"
        if self.converged:
            return f"converged after {cost}: {state}"
        cause = "interrupted" if self.interrupted else "the budget ended"
        return (
            f"NOT converged: {cause} after {cost}, at {state} "
            f"(needed: {MIN_ESS} or more, and below {MAX_R_HAT})"
        )
