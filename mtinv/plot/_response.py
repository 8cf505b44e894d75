"""The figures of a model's response."""

from dataclasses import replace
from functools import partial, singledispatch
from typing import Any

import numpy as np

from mtinv import plot
from mtinv._result import Figures
from mtinv.data import Station, Survey
from mtinv.data._frame import turned
from mtinv.data.profile import POLARISATION
from mtinv.earth._outlines import joined
from mtinv.forward.physics import physics_of
from mtinv.plot import _area_response


@singledispatch
def figures(data: Any, model: Any, solved: Any) -> Figures:
    """For what `simulate` gave, and for the solver's own result if there is one."""
    shown = [each for each in data if each.quantity not in POLARISATION]
    return {"profiles": ("Profiles over the model.", partial(plot.stacked_profiles, model, shown))}


@figures.register
def _of_stations(data: Survey, model: Any, solved: Any) -> Figures:
    places = np.array([(station.x, station.y) for station in data])
    sites, is_solid = places[:, 1], physics_of(model).is_solid
    shown = places if is_solid else sites
    name = "section" if solved else "model"
    found: Figures = {name: ("The model and its sites.", partial(plot.model, model, shown))}
    if solved:
        period = data[0].period[data[0].period.size // 2]
        fields = [solved.fields(period, mode) for mode in ("te", "tm")]
        found["currents"] = "Current density.", partial(plot.currents, solved.model, fields, sites)
    if is_solid and np.ptp(places[:, 0]):
        return found | _over_an_area(data, model)
    if np.isnan(sites).any():
        return found | {"arrows": ("Induction arrows.", partial(plot.arrow_maps, data))}
    found["curves"] = "Sounding curves.", partial(plot.curves, data)
    if len(data) > 1:
        found["profiles"] = "Along the line.", partial(plot.profiles, data)
        found["pseudosections"] = "Pseudosections: xy is TE.", partial(plot.pseudosections, data)
        found["arrows"] = "Induction arrows.", partial(plot.profile_arrows, data)
    return found


def _over_an_area(data: Survey, model: Any) -> Figures:
    placed = Survey(map(_from_north, data))
    maps = partial(_area_response.maps, data, joined(model.outlines()))
    return {
        "maps": ("Apparent resistivity and phase, in the model's frame.", maps),
        "curves": ("Curves of some sites: xy is TE.", partial(_area_response.curves, data)),
        "phase_tensors": ("Phase tensors.", partial(plot.phase_tensor_maps, placed)),
        "arrows": ("Induction arrows.", partial(plot.arrow_maps, placed)),
    }


def _from_north(station: Station) -> Station:
    """With x and y counted north and east, and not along a grid that is turned."""
    north, east = turned(np.array([station.x, station.y]), -station.rotation[0])
    return replace(station, x=north, y=east)
