"""The figures of a model's response."""

from functools import singledispatch
from typing import Any

import numpy as np

from mtinv import plot
from mtinv.data import Survey
from mtinv.data.profile import POLARISATION
from mtinv.plot._parametric import Figures


@singledispatch
def figures(data: Any, model: Any, solved: Any) -> Figures:
    """For what `simulate` gave, and for the solver's own result if there is one."""
    shown = [each for each in data if each.quantity not in POLARISATION]
    return {"profiles": ("Profiles over the model.", plot.stacked_profiles(model, shown))}


@figures.register
def _of_stations(data: Survey, model: Any, solved: Any) -> Figures:
    sites = np.array([station.y for station in data])
    found = {
        "section" if solved else "model": ("The model and its sites.", plot.model(model, sites))
    }
    if solved:
        period = data[0].period[data[0].period.size // 2]
        fields = [solved.fields(period, mode) for mode in ("te", "tm")]
        found["currents"] = "Current density.", plot.currents(solved.model, fields, sites)
    if np.isnan(sites).any():
        return found | {"arrows": ("Induction arrows.", plot.arrow_maps(data))}
    found["curves"] = "Sounding curves.", plot.curves(data)
    if len(data) > 1:
        found["profiles"] = "Along the line.", plot.profiles(data)
        found["pseudosections"] = "Pseudosections: xy is TE.", plot.pseudosections(data)
        found["arrows"] = "Induction arrows.", plot.profile_arrows(data)
    return found
