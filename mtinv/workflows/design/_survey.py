"""The periods and sites among which a survey is designed."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.physics import Unlisted, physics_of


def candidates(
    model: Model, periods: ArrayLike | None, sites: ArrayLike | None, noise: float
) -> tuple[Floats, Floats]:
    """Sorted and distinct: those given, or else the model's."""
    if not 0 < noise < 1:
        raise InputError(f"noise is {noise:g}, but must be a fraction, such as 0.05 for 5 %")
    physics = physics_of(model)
    if physics.is_on_map:
        raise InputError("a survey cannot be designed for a model that has its own places")
    if sites is None and model.sites is None and not physics.is_uniform:
        raise Unlisted("sites")
    period, site = physics.survey(periods, sites)
    return np.unique(period), np.unique(site)
