"""A thin conductor under the main crossover of VLF profiles."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv.data.profile import VLF, Profile, frequency_of
from mtinv.earth import Model
from mtinv.earth.conductor import Conductor, Sheet
from mtinv.earth.near_surface import NearSurface, Transmitter
from mtinv.errors import warn
from mtinv.inverse.observations.profile import ProfileObservation
from mtinv.inverse.optimise.marquardt import Descent
from mtinv.inverse.parametric import ModelProblem, template_of
from mtinv.io._ready.common import free, gathered

_REAL = ("in_phase", "tilt")
_HOST = (1000.0, 10.0, 1e5)  # Ωm: the start and the bounds of the host's resistivity
_STEPS = 25  # of the fits that only compare signs
_DECISIVE = 10.0  # the fall in −2 ln(likelihood) for which a sign is reversed


def conductor_for(
    profiles: Sequence[Profile], *, host_resistivity: float | None = None
) -> tuple[Model, list[Profile]]:
    """A sheet with a free position, depth, base, dip and conductance, and the profiles to fit.

    Instruments differ in the signs of both parts of the tipper, and the direction of the walk
    reverses both. Where a conductor explains the readings only with another sign, the profiles
    that are returned have it, with a warning.

    Args:
        host_resistivity: in Ωm; by default it is free too.
    """
    gathered(profiles, VLF, "a conductor explains only the VLF tipper")
    if host_resistivity is not None:
        _checks.positive("host_resistivity", host_resistivity)
    parts = sorted({each.quantity in _REAL for each in profiles})
    trials = []
    for signs in product((1, -1), repeat=len(parts)):
        sign = dict(zip(parts, signs, strict=True))
        signed = [replace(p, value=sign[p.quantity in _REAL] * p.value) for p in profiles]
        model = _model(signed, host_resistivity)
        reversed_ = [p for p in profiles if sign[p.quantity in _REAL] < 0]
        score = _misfit(model, signed) + _DECISIVE * bool(reversed_)
        trials.append((score, model, signed, reversed_))
    _, model, signed, reversed_ = min(trials, key=lambda trial: trial[0])
    if reversed_:
        warn(
            f"the sign of {' and '.join(each.label for each in reversed_)} is reversed, "
            "as a conductor gives the opposite one in mtinv's convention"
        )
    return model, signed


def _model(profiles: Sequence[Profile], host_resistivity: float | None) -> Model:
    y = np.concatenate([each.y for each in profiles])
    length = np.ptp(y)
    position, depth = _crossover(min(profiles, key=lambda each: each.quantity not in _REAL))
    sheet: Any = Sheet(
        y=free("y", position, y.min() - length / 4, y.max() + length / 4),
        depth=free("depth", depth, length / 1000, length / 2),
        base=free("base", 4 * depth, length / 200, 2 * length),
        dip=free("dip", 90, 10, 170),
    )
    frequencies = sorted(set(map(frequency_of, profiles)))
    return NearSurface(
        host_resistivity=host_resistivity or free("host_resistivity", *_HOST),
        conductors=(Conductor(sheet, conductance=free("conductance", 0.3, 1e-3, 1e3)),),
        transmitters=tuple(map(Transmitter, frequencies)),
        title="A thin conductor",
    )


def _crossover(profile: Profile) -> tuple[float, float]:
    """Where the line current lies whose field, u / (u² + z²), is most like the profile.

    The in-phase part rises through a conductor; the other may rise or fall.
    """
    y, anomaly = profile.y, profile.value - profile.value.mean()
    length = np.ptp(y) or 1.0
    best = (-np.inf, float(y.mean()), length / 20)
    positions = np.linspace(y.min(), y.max(), 81)
    for depth in np.geomspace(length / 100, length / 6, 8):
        along = y - positions[:, None]
        shapes = along / (along**2 + depth**2)
        shapes -= shapes.mean(axis=1, keepdims=True)
        likeness = shapes @ anomaly / (np.linalg.norm(shapes, axis=1) + 1e-30)
        if profile.quantity not in _REAL:
            likeness = np.abs(likeness)
        best = max(best, (likeness.max(), float(positions[likeness.argmax()]), float(depth)))
    return best[1], best[2] / 2  # The current flows below the sheet's top.


def _misfit(model: Model, profiles: Sequence[Profile]) -> float:
    """−2 ln(likelihood) after a short fit, with each profile's level of noise unknown."""
    observations = [ProfileObservation(each, model, "offset") for each in profiles]
    problem = ModelProblem(template_of(model), observations)
    x = Descent(problem, problem.start[None]).advance(_STEPS, 1e-2).x[0]
    gaps = problem.split(problem.residuals(x))
    return float(sum(gap.size * np.log(gap @ gap + 1e-12) for gap in gaps))
