"""Occam's iteration (Constable, Parker & Constable 1987): the one loop, stopping rule and history.

It seeks the smoothest model at a target misfit, and knows nothing of what a model is. Layers and
grids each supply their own step.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from mtinv._types import Floats, Progress

REACHED = "the target misfit is reached, and the model grows no smoother"
OUT_OF_REACH = "the target misfit is out of reach; this is a smooth model close to the best fit"
ALREADY = "the reference model already fits to the target"
LIMIT = "the iteration limit was reached"

_FEATURELESS = 1e-4  # the roughness of a single step of 1 % in ρ: nothing is left to smooth

_Model = TypeVar("_Model")


@dataclass(frozen=True, eq=False)
class History:
    """The start and each iteration since: all that the next iteration needs besides the model.

    Attributes:
        target: the RMS that was aimed at next, which is raised once the user's proves out of reach.
        reason: why the iteration ended, or "" if it has not.
    """

    rms: Annotated[Floats, "iteration"]
    roughness: Annotated[Floats, "iteration"]
    multiplier: Annotated[Floats, "iteration"]
    target: Annotated[Floats, "iteration"]
    reason: str = ""


class Tolerances(NamedTuple):
    """The numbers of the stopping rule. Where steps are cheap, they can be strict.

    Attributes:
        near: an RMS within this factor of the target meets it.
        steady: the relative change of the roughness at which the model has settled.
        progress: some iterations, and the fraction by which the RMS must fall over them.
        slack: a target that is out of reach is raised to this many times the RMS.
        close: within this factor of the target, it is never raised, and `close_progress` holds.
    """

    near: float
    steady: float
    progress: tuple[int, float]
    slack: float
    close: float = 1.0
    close_progress: tuple[int, float] = (1, 0.0)


class Smoother(ABC, Generic[_Model]):
    """The iteration. A subclass gives `tolerances`, `measure` and `step`."""

    tolerances: ClassVar[Tolerances]

    @abstractmethod
    def measure(self, model: _Model) -> tuple[float, float]:
        """The RMS and the roughness."""

    @abstractmethod
    def step(self, model: _Model, history: History) -> tuple[_Model, float]:
        """The next model, which is `model` itself if none is better, and its multiplier."""

    def begin(self, trial: _Model, target: float) -> History:
        """The history of a start."""
        rms, roughness = self.measure(trial)
        reason = ALREADY if rms <= target and not roughness else ""
        return History(np.r_[rms], np.r_[roughness], np.r_[np.nan], np.r_[float(target)], reason)

    def iterate(self, trial: _Model, history: History) -> tuple[_Model, History]:
        """Take one step, and judge whether it is the last."""
        model, multiplier = self.step(trial, history)
        rms, roughness = self.measure(model)
        history = History(
            np.append(history.rms, rms),
            np.append(history.roughness, roughness),
            np.append(history.multiplier, multiplier),
            np.append(history.target, history.target[-1]),
        )
        return model, _judged(history, self.tolerances, moved=model is not trial)

    def run(
        self, model: _Model, history: History, iterations: int, progress: Progress | None = None
    ) -> Iterator[tuple[_Model, History]]:
        """Each further model, until the rule stops the run or it has had `iterations` in all.

        It goes on from a start or from an earlier run. The caller may save each result.
        """
        while history.reason in ("", LIMIT) and history.rms.size <= iterations:
            if progress:
                text = f"iteration {history.rms.size}, from RMS {history.rms[-1]:.2f}"
                progress(text, _fraction_done(history))
            model, history = self.iterate(model, history)
            yield model, history


def _fraction_done(history: History) -> float:
    """Of the way to the target in ln RMS. The last tenth is left for smoothing."""
    whole = max(np.log(history.rms[0] / history.target[0]), 0.1)
    return 0.9 * max(np.log(history.rms[0] / history.rms[-1]) / whole, 0)


def _judged(history: History, rule: Tolerances, *, moved: bool) -> History:
    """The history with a reason to stop, or with a raised target, or as it is."""
    rms = history.rms[-1]
    target = history.target[-1]
    raised = target > history.target[0]
    if rms <= rule.near * target:
        before, roughness = history.roughness[-2:]
        # A model that fits better than it must can still be made smoother.
        steady = abs(roughness - before) <= rule.steady * roughness and rms * rule.near >= target
        if steady or not moved or roughness < _FEATURELESS:
            return replace(history, reason=OUT_OF_REACH if raised else REACHED)
        return history
    close = rms < rule.close * target
    span, least = rule.close_progress if close else rule.progress
    since = history.rms[history.target == target]
    if moved and (since.size <= span + 1 or since[-span:].min() < (1 - least) * since[-span - 1]):
        return history
    if raised or close:
        return replace(history, reason=OUT_OF_REACH)
    return replace(history, target=np.append(history.target[:-1], rule.slack * rms))
