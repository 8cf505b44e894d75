"""Whether a limit on thickness or resistivity, rather than the data, decides a fit of layers.

A limit that the chosen layers do not touch can still decide, by spoiling a better count. So the
best models of the counts around it are let past the limit too. If one gains, the whole search is
run with the wider limit, so that a warning's advice is known to give what it promises.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mtinv._interface import option
from mtinv._text import number
from mtinv._types import Bools, Floats
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.optimise.marquardt import Descent, Solution
from mtinv.workflows.sounding._layer_choice import LayerChoice, problem_for
from mtinv.workflows.sounding.settings import WIDEST

_WIDENING = {"depths": 30, "bounds": 100}  # factors, beyond which a layer is as good as infinite
_TOUCHING = 0.02  # in ln of a parameter: a search that was cut short stops this near its limit
_GAIN = 1.0  # in χ², as much as one deviation of a parameter; less is no better fit
_STEPS, _TOLERANCE = 30, 1e-4  # of a descent past a limit, which need only show a gain


def deciding(choice: LayerChoice, solution: Solution) -> Iterator[str]:
    """A warning for each of the options ``depths`` and ``bounds`` that decides the `solution`."""
    problem = choice.problem(choice.layers)
    x = np.log(choice.values(solution))
    counts = [choice.layers] if choice.settings.layers else choice.best
    points = [x, *(choice.best[count].x[0] for count in counts if count >= choice.layers - 1)]
    for name, factor in _WIDENING.items():
        held = [(point, _sides(choice, point, name, _TOUCHING)) for point in points]
        is_low, is_high = np.any([sides for _, sides in held], axis=0)
        ends = getattr(problem, name) * np.array([1 / factor**is_low, factor**is_high])
        wider = tuple(map(_rounded, np.clip(ends, *WIDEST)))
        gains = (_gain(choice, point, name, wider) for point, sides in held if sides.any())
        is_promising = any(gain > _GAIN for gain in gains)
        if is_promising and (warning := _better(choice, solution, name, wider)):
            yield warning
        elif name == "depths" and _sides(choice, x, name, 1e-9)[1]:
            limit = _limit(choice, name, np.array([False, True]))
            yield f"a layer is held at {limit}; {option(name, wider)} lets it be thicker"


def _rounded(value: float) -> float:
    """To two digits, in the type that prints shortest."""
    rounded = float(f"{value:.2g}")
    return int(rounded) if rounded.is_integer() else rounded


def _columns(problem: LayeredProblem, name: str) -> slice:
    """The parameters that an option limits."""
    return slice(problem.layers, None) if name == "depths" else slice(problem.layers)


def _sides(choice: LayerChoice, x: Floats, name: str, margin: float) -> Bools:
    """Whether a point is beyond, or within a margin of, an option's lower and its upper limit."""
    problem = choice.problem((x.size + 1) // 2)
    is_free = np.array([each not in choice.settings.fixed for each in problem.names])
    is_past = np.array([x < problem.lower + margin, x > problem.upper - margin]) & is_free
    return np.any(is_past[:, _columns(problem, name)], axis=1)


def _gain(choice: LayerChoice, x: Floats, name: str, wider: tuple[float, ...]) -> float:
    """The fall in χ² from a point, with the wider limits."""
    settings = replace(choice.settings, **{name: wider})  # type: ignore[arg-type]
    problem = problem_for(choice.sounding, settings, (x.size + 1) // 2)
    return float(problem.chi2(x) - Descent(problem, x[None]).advance(_STEPS, _TOLERANCE).chi2[0])


def _better(choice: LayerChoice, solution: Solution, name: str, wider: tuple[float, ...]) -> str:
    """The warning, if the search with the wider limits ends beyond the old ones, and better."""
    settings = replace(choice.settings, **{name: wider})  # type: ignore[arg-type]
    other = LayerChoice(choice.sounding, settings, None)
    found = other.least_squares()
    sides = _sides(choice, np.log(other.values(found)), name, 0)
    before, after = choice.criterion([solution.chi2, found.chi2], [choice.layers, other.layers])
    if before - after < _GAIN or not sides.any():
        return ""
    return (
        f"{_limit(choice, name, sides)} decides the fit: with {option(name, wider)}, "
        f"{other.layers} layers reach RMS {found.rms:.3f}, "
        f"where {choice.layers} now reach {solution.rms:.3f}"
    )


def _limit(choice: LayerChoice, name: str, sides: Bools) -> str:
    """The words for an option's lower limit, its upper one, or both."""
    problem = choice.problem(2)
    parameter = problem.parameters[_columns(problem, name)][0]
    values = np.array([parameter.lower, parameter.upper])[sides]
    quantity = "thickness" if name == "depths" else "resistivity"
    size = f"{' and '.join(map(number, values))} {parameter.unit}"
    if name == "depths" and sides[1] and not choice.settings.depths:
        size += f", {'the latter ' * int(sides[0])}three times the greatest |C|"
    return f"the limit on {quantity} ({size})"
