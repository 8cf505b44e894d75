"""The stations that a model would give."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv.data import Station, Survey
from mtinv.earth import LayeredEarth, Model
from mtinv.errors import InputError
from mtinv.forward import layered


def simulate(
    model: Model, periods: ArrayLike | None = None, sites: ArrayLike | None = None
) -> Survey:
    """The noise-free response of `model`, as one synthetic station a site.

    Args:
        periods: seconds; by default those of the model.
        sites: metres along the profile; by default those of the model, or else one site at 0.
    """
    if not isinstance(model, LayeredEarth):
        raise InputError(f"model is a {type(model).__name__}, but must be an earth model")
    if periods is None and (periods := model.periods) is None:
        raise InputError("no periods are given, and the model lists none under [survey]")
    if sites is None and (sites := model.sites) is None:
        sites = [0.0]
    period, site = _checks.periods(periods), _checks.sites(sites)
    zxy = layered.impedance(model.resistivity, model.thickness, period)
    z = zxy[:, None, None] * np.array([[0, 1], [-1, 0]])
    return Survey(
        Station(f"S{number:03d}", period, z, tipper=0, x=0.0, y=y)
        for number, y in enumerate(site, start=1)
    )
