"""The figures of a model's response."""

from functools import partial, singledispatch
from typing import Any

import numpy as np

from mtinv import plot
from mtinv._result import Figures
from mtinv.data import Survey
from mtinv.data.profile import POLARISATION


@singledispatch
def figures(data: Any, model: Any, solved: Any) -> Figures:
    """For what `simulate` gave, and for the solver's own result if there is one."""
    shown = [each for each in data if each.quantity not in POLARISATION]
    return {"profiles": ("Profiles over the model.", partial(plot.stacked_profiles, model, shown))}


@figures.register
def _of_stations(data: Survey, model: Any, solved: Any) -> Figures:
    sites = np.array([station.y for station in data])
    name = "section" if solved else "model"
    found: Figures = {name: ("The model and its sites.", partial(plot.model, model, sites))}
    if solved:
        period = data[0].period[data[0].period.size // 2]
        fields = [solved.fields(period, mode) for mode in ("te", "tm")]
        found["currents"] = "Current density.", partial(plot.currents, solved.model, fields, sites)
    if np.isnan(sites).any() or np.ptp([station.x for station in data]):
        return found | {"arrows": ("Induction arrows.", partial(plot.arrow_maps, data))}
    found["curves"] = "Sounding curves.", partial(plot.curves, data)
    if len(data) > 1:
        found["profiles"] = "Along the line.", partial(plot.profiles, data)
        found["pseudosections"] = "Pseudosections: xy is TE.", partial(plot.pseudosections, data)
        found["arrows"] = "Induction arrows.", partial(plot.profile_arrows, data)
    return found
