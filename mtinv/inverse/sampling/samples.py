"""What a sampler gives back."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from mtinv import _checks
from mtinv._result import Result
from mtinv._types import Floats
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import modes
from mtinv.inverse.sampling.convergence import Convergence


@dataclass(frozen=True, eq=False)
class Samples(Result):
    """Draws from a posterior.

    Attributes:
        names: the parameters.
        values: in the parameters' own units, shape (chains, draws, parameters). From `sample`, the
            first half of the chains is one ensemble, and the second half the other.
        chi2: the misfit of each draw.
        convergence: how the run ended.
        modes: a sentence on each parameter whose draws fall into separate modes.
    """

    names: tuple[str, ...]
    values: Annotated[Floats, "chain draw parameter"]
    chi2: Annotated[Floats, "chain draw"]
    convergence: Convergence
    modes: tuple[str, ...]

    @classmethod
    def of(cls, problem: Problem, x: Floats, chi2: Floats, convergence: Convergence) -> Self:
        """From the problem's points (chains, draws, n)."""
        return cls(problem.names, problem.values(x), chi2, convergence, separate_modes(problem, x))

    @property
    def warnings(self) -> tuple[str, ...]:
        """On a run that did not converge, and on separate modes."""
        return self.modes if self.convergence.converged else (str(self.convergence), *self.modes)

    def __getitem__(self, name: str) -> Floats:
        """The draws (chains, draws) of one parameter."""
        return self.values[..., self.names.index(_checks.one_of("name", name, self.names))]


def separate_modes(problem: Problem, x: Floats) -> tuple[str, ...]:
    """A sentence on each parameter whose points (chains, draws, n) fall into separate modes."""
    sentences = []
    for index, parameter in enumerate(problem.parameters):
        if len(found := modes.of_one(x[..., index])) > 1:
            places = [
                f"{np.exp(at) if parameter.log else at:.3g} {parameter.unit}".strip()
                + f" ({100 * share:.0f} %)"
                for at, share in found
            ]
            sentences.append(f"{parameter.name} has separate modes, near {' and '.join(places)}")
    return tuple(sentences)
