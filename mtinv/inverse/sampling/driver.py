"""The one driver of all samplers: independent groups of chains, run until they agree.

The run grows in stages. Proposals are tuned only between stages, so within one each chain is an
exact Markov chain. The first part of the run is burn-in. Memory is bounded: when the record is
full, every second draw is dropped, and from then on draws are taken half as often.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from operator import methodcaller

import numpy as np

from mtinv._compiled import on_threads
from mtinv._types import Floats, Progress
from mtinv.inverse.sampling import _diagnostics
from mtinv.inverse.sampling.convergence import MAX_R_HAT, MIN_ESS, Convergence

_CAPACITY = 24_000  # draws in the record, over all chains: ample for an effective size of 1000
_FIRST_STAGE = 1500  # draws over all chains; much fewer could not reach that size
_GROWTH = 1.08, 1.6  # of the run in a stage: enough to pay for a check, and never far too much
_RESTART_GROWTH = 1.4  # the least after a restart, which drops all draws so far
_FEWEST = 8  # draws a chain from which anything can be said
_REPORT_EVERY = 0.2  # seconds


class Group(ABC):
    """Chains that share their tuning, and nothing with any other group."""

    chains = 1
    cost: int
    """Models tried in one step of all the group's chains."""

    @abstractmethod
    def advance(self, draws: int, thin: int) -> Floats:
        """Take `draws` × `thin` steps, and give the state (chains, draws, k) after each `thin`."""

    def tune(self, kept: Floats) -> int:
        """Adapt to the group's draws so far, and return how many stuck chains were restarted."""
        return 0


def run(
    groups: Sequence[Group],
    monitored: Callable[[Floats], Floats],
    budget: int,
    progress: Progress | None = None,
    burn_in: float = 0.25,
    size: float = MIN_ESS,
) -> tuple[Floats, Convergence]:
    """The draws (chains, draws, k) after burn-in, and how the run ended.

    Args:
        monitored: from draws to the quantities (chains, draws, q) that must converge.
        budget: the most models to try.
        burn_in: the fraction of the run that is dropped.
        size: the effective sample size to reach.
    """
    started = time.perf_counter()
    record = _Record(groups, budget, burn_in)
    interrupted, judged = False, None
    try:
        judged = _run_stages(record, monitored, progress, size)
    except KeyboardInterrupt:
        if record.count < _FEWEST:
            raise
        interrupted = True
    ess, r_hat = judged or _diagnostics.worst(monitored(record.kept))
    cost = record.steps * record.cost, time.perf_counter() - started
    return record.kept.copy(), Convergence(ess, r_hat, *cost, interrupted, record.restarted)


def _run_stages(
    record: "_Record", monitored: Callable[[Floats], Floats], progress: Progress | None, size: float
) -> tuple[float, float] | None:
    """The least effective size and the greatest R-hat, or None if the budget ended first."""
    steps = max(4 * _FEWEST, _FIRST_STAGE // record.chains)
    needed = np.inf
    worst = 0
    while True:
        for _ in record.extend_to(steps):
            if progress:
                progress("sampling", max(record.steps / needed, record.steps / record.most_steps))
        growth, worst, judged = _shortfall(monitored(record.kept), worst, size)
        if growth <= 1 or record.exhausted:
            return judged if growth <= 1 else None
        least = _RESTART_GROWTH if record.tune() else _GROWTH[0]
        needed = record.steps * growth
        # Early estimates run high, as the moves still improve. So go only part of the way.
        steps = int(record.steps * np.clip(1.02 * growth**0.6, least, _GROWTH[1]))


def _shortfall(
    quantities: Floats, suspect: int, size: float
) -> tuple[float, int, tuple[float, float]]:
    """About how many times longer the run must be, and which quantity says so.

    With them come the least effective size and the greatest R-hat of those that were judged.
    Ranking is costly, so the three likeliest offenders go first, and the rest only if those pass.
    """
    spread = quantities.mean(axis=1).var(axis=0) / (quantities.var(axis=(0, 1)) + 1e-300)
    order = list(dict.fromkeys([suspect, *np.argsort(-spread).tolist()]))
    worst = (0.0, suspect)
    sizes, r_hats = [], []
    for place, index in enumerate(order):
        if place >= 3 and worst[0] > 1:
            break
        sizes.append(_diagnostics.effective_size(quantities[..., index]))
        r_hats.append(_diagnostics.r_hat(quantities[..., index]))
        by_size = size / sizes[-1]
        by_agreement = (r_hats[-1] - 1) / (MAX_R_HAT - 1) + 1e-9
        worst = max(worst, (max(by_size, by_agreement), index))
    return *worst, (min(sizes), max(r_hats))


class _Record:
    """The draws so far, one every `thin` steps."""

    def __init__(self, groups: Sequence[Group], budget: int, burn_in: float) -> None:
        self._groups = groups
        self._burn_in = burn_in
        self.chains = sum(group.chains for group in groups)
        self.cost = sum(group.cost for group in groups)
        self.most_steps = max(budget // self.cost, _FEWEST)
        self._room = _CAPACITY // self.chains // 2 * 2
        # The draws and `thin` are one attribute, so that an interrupt never finds them at odds.
        self._state: tuple[list[Floats], int] = ([], 1)
        self._rate = 1.0  # steps a second
        self._first_usable = 0
        self.restarted = 0

    @property
    def count(self) -> int:
        return sum(part.shape[1] for part in self._state[0])

    @property
    def steps(self) -> int:
        return self.count * self._state[1]

    @property
    def exhausted(self) -> bool:
        return self.steps + self._state[1] > self.most_steps

    @property
    def kept(self) -> Floats:
        """The draws since burn-in, and since the last restart."""
        parts, thin = self._state
        if len(parts) > 1:
            self._state = [np.concatenate(parts, axis=1)], thin
        first = max(int(self.count * self._burn_in), -(-self._first_usable // thin))
        return self._state[0][0][:, min(first, self.count - _FEWEST) :]

    def tune(self) -> bool:
        """Tune each group to its own draws, and say whether any chain was restarted."""
        parts = np.split(self.kept, np.cumsum([group.chains for group in self._groups])[:-1])
        if stuck := sum(group.tune(part) for group, part in zip(self._groups, parts, strict=True)):
            self.restarted += stuck
            self._first_usable = self.steps
        return stuck > 0

    def extend_to(self, steps: int) -> Iterator[None]:
        """Run on, pausing a few times a second. Where the pauses fall changes no draw."""
        while self.steps < steps and not self.exhausted:
            parts, thin = self._state
            if self.count == self._room:
                self._state = [np.concatenate(parts, axis=1)[:, 1::2].copy()], 2 * thin
                continue
            wanted = min(-(-steps // thin), self.most_steps // thin, self._room) - self.count
            draws = min(wanted, max(1, int(self._rate * _REPORT_EVERY / thin)))
            started = time.perf_counter()
            new = on_threads(methodcaller("advance", draws, thin), self._groups)
            self._state = [*parts, np.concatenate(new)], thin
            self._rate = draws * thin / (time.perf_counter() - started)
            yield
