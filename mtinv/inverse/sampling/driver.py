"""Running independent groups of chains until they agree, in bounded memory.

The run grows in stages. Proposals are tuned only between stages, so within one each chain is an
exact Markov chain. The first part of the run is burn-in. When the record is full, every second
draw is dropped, and from then on draws are taken half as often.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from operator import methodcaller
from typing import Protocol

import numpy as np

from mtinv._compiled import on_threads
from mtinv._types import Floats, Progress
from mtinv.inverse.sampling import _diagnostics
from mtinv.inverse.sampling.convergence import MAX_R_HAT, MIN_ESS, Convergence

_CAPACITY = 24_000  # draws in the record, over all chains
_FEWEST = 8  # draws a chain from which anything can be said
_REPORT_EVERY = 0.2  # seconds


class Group(Protocol):
    """Chains that share their tuning, and nothing with any other group."""

    chains: int
    cost: int
    """Models tried in one step of all the group's chains."""

    def advance(self, draws: int, thin: int) -> Floats:
        """Take `draws` × `thin` steps, and give the state (chains, draws, k) after each `thin`."""

    def tune(self, kept: Floats) -> int:
        """Adapt to the group's draws so far, and return how many stuck chains were restarted."""


def run(
    groups: Sequence[Group],
    monitored: Callable[[Floats], Floats],
    budget: int,
    progress: Progress | None = None,
    burn_in: float = 0.25,
) -> tuple[Floats, Convergence]:
    """The draws (chains, draws, k) after burn-in, and how the run ended.

    Args:
        monitored: from draws to the quantities (chains, draws, q) that must converge.
        budget: the most models to try.
        burn_in: the fraction of the run that is dropped.
    """
    started, record = time.perf_counter(), _Record(groups, budget, burn_in)
    report = progress or (lambda text, fraction: None)
    worst, restarted, needed, interrupted = 0, 0, np.inf, False
    try:
        steps = max(32, 1500 // record.chains)
        while True:
            for _ in record.extend_to(steps):
                report("sampling", max(record.steps / needed, record.spent))
            growth, worst = _shortfall(monitored(record.kept), worst)
            if growth <= 1 or record.exhausted:
                break
            parts = np.split(record.kept, np.cumsum([group.chains for group in groups])[:-1])
            if stuck := sum(group.tune(part) for group, part in zip(groups, parts, strict=True)):
                restarted, record.first_usable = restarted + stuck, record.steps
            needed = record.steps * growth
            steps = int(record.steps * np.clip(1.02 * growth**0.6, 1.4 if stuck else 1.08, 1.6))
    except KeyboardInterrupt:
        if record.count < _FEWEST:
            raise
        interrupted = True
    quantities = np.moveaxis(monitored(record.kept), -1, 0)
    return record.kept.copy(), Convergence(
        ess=min(map(_diagnostics.effective_size, quantities)),
        r_hat=max(map(_diagnostics.r_hat, quantities)),
        evaluations=record.steps * record.cost,
        seconds=time.perf_counter() - started,
        interrupted=interrupted,
        restarted=restarted,
    )


def _shortfall(quantities: Floats, suspect: int) -> tuple[float, int]:
    """About how many times longer the run must be, and which quantity says so.

    Ranking is costly, so the likeliest offenders go first, and the rest only if those pass.
    """
    spread = quantities.mean(axis=1).var(axis=0) / (quantities.var(axis=(0, 1)) + 1e-300)
    order = list(dict.fromkeys([suspect, *np.argsort(-spread).tolist()]))
    worst = (0.0, suspect)
    for place, index in enumerate(order):
        if place >= 3 and worst[0] > 1:
            break
        draws = quantities[..., index]
        by_size = MIN_ESS / _diagnostics.effective_size(draws)
        by_agreement = (_diagnostics.r_hat(draws) - 1) / (MAX_R_HAT - 1) + 1e-9
        worst = max(worst, (max(by_size, by_agreement), index))
    return worst


class _Record:
    def __init__(self, groups: Sequence[Group], budget: int, burn_in: float) -> None:
        self._groups, self._burn_in = groups, burn_in
        self.chains = sum(group.chains for group in groups)
        self.cost = sum(group.cost for group in groups)
        self._most_steps = max(budget // self.cost, _FEWEST)
        self._room = _CAPACITY // self.chains // 2 * 2
        # One attribute, so that an interrupt never finds the draws and their spacing at odds.
        self._state: tuple[list[Floats], int] = ([], 1)
        self._rate = 1.0
        self.first_usable = 0

    @property
    def count(self) -> int:
        return sum(part.shape[1] for part in self._state[0])

    @property
    def steps(self) -> int:
        return self.count * self._state[1]

    @property
    def spent(self) -> float:
        return self.steps / self._most_steps

    @property
    def exhausted(self) -> bool:
        return self.steps + self._state[1] > self._most_steps

    @property
    def kept(self) -> Floats:
        parts, thin = self._state
        if len(parts) > 1:
            self._state = [np.concatenate(parts, axis=1)], thin
        first = max(int(self.count * self._burn_in), -(-self.first_usable // thin))
        return self._state[0][0][:, min(first, self.count - _FEWEST) :]

    def extend_to(self, steps: int) -> Iterator[None]:
        """Run on, pausing a few times a second. Where the pauses fall changes no draw."""
        while self.steps < steps and not self.exhausted:
            parts, thin = self._state
            if self.count == self._room:
                self._state = [np.concatenate(parts, axis=1)[:, 1::2].copy()], 2 * thin
                continue
            wanted = min(-(-steps // thin), self._most_steps // thin, self._room) - self.count
            draws = min(wanted, max(1, int(self._rate * _REPORT_EVERY / thin)))
            started = time.perf_counter()
            new = on_threads(methodcaller("advance", draws, thin), self._groups)
            self._state = [*parts, np.concatenate(new)], thin
            self._rate = draws * thin / (time.perf_counter() - started)
            yield
