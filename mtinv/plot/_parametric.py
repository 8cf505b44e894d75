"""The figures of a fitted model: those of each type of data, and the model's own."""

from dataclasses import dataclass
from functools import partial, singledispatch
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mtinv import plot, units
from mtinv._result import Figures
from mtinv._types import Floats
from mtinv.data.array import Array
from mtinv.data.profile import UNITS, VLF_R, Profile, Schlumberger
from mtinv.data.transect import MODES, TIPPER, Transect
from mtinv.forward.physics import physics_of
from mtinv.plot._area_fit import misfit_maps, site_curves
from mtinv.plot._tensor_fit import tensor_fit
from mtinv.workflows.parametric import ModelFit
from mtinv.workflows.sounding import Settings, SoundingFit

_DRAWS = 60  # models from the posterior; more would only blacken the figure


@dataclass(frozen=True)
class _Context:
    result: ModelFit
    model: Any
    draws: list[Any]
    predicted: list[Floats]

    @property
    def shown(self) -> str:
        return "the best model" + (", with draws from the posterior." if self.draws else ".")


def figures(result: ModelFit) -> Figures:
    """Those of each set of data in turn."""
    context = _Context(result, result.model, result.draws(_DRAWS), result.by_data_set())
    found: Figures = {}
    for index, data in enumerate(result.observed):
        found |= _of_data(data, index, context)
    return found


@singledispatch
def _of_data(data: Any, index: int, context: _Context) -> Figures:
    """Those of a sounding curve, and below those of other data."""
    alone = SoundingFit(None, data, Settings(method=context.result.settings.method), context.model)
    return {f"sounding-{index + 1}": ("Data and fit, beside the model.", partial(plot.fit, alone))}


@_of_data.register
def _of_spacings(data: Schlumberger, index: int, context: _Context) -> Figures:
    shifts = {each.mn2: each.factor for each in context.result.shifts if each.sounding == index}
    figure = partial(plot.schlumberger, data, context.model, context.draws, shifts)
    return {f"sounding-{index + 1}": (f"Data and fit, beside {context.shown}", figure)}


@_of_data.register
def _of_array(data: Array, index: int, context: _Context) -> Figures:
    predicted = np.array(context.predicted[index]).view(complex)
    is_solid = physics_of(context.model).is_solid
    drawing = partial(plot.model, context.model, data.positions if is_solid else (), context.draws)
    model = {"model": (context.shown.capitalize(), drawing)}
    if not is_solid:
        caption = "Data and fit, with the residuals' real (·) and imaginary (+) parts."
        return {"data": (caption, partial(tensor_fit, data, predicted)), **model}
    maps = partial(misfit_maps, data, predicted, context.model, context.draws)
    caption = "Data (dots) and prediction (lines), at sites from the worst fit to the best."
    return {
        "data": (caption, partial(site_curves, data, predicted)),
        "misfit": (f"The misfit of each site, over the bodies of {context.shown}", maps),
        **model,
    }


@_of_data.register
def _of_transect(data: Transect, index: int, context: _Context) -> Figures:
    predicted = np.array(context.predicted[index]).view(complex)
    if np.ptp(data.period) or (data.mode == TIPPER).any():
        fit = "Data, prediction and residuals.", partial(plot.transect_fit, data, predicted)
    else:
        fit = "Data and fit.", partial(_along_the_line, data, predicted)
    section = partial(plot.model, context.model, data.y, context.draws)
    return {"data": fit, "section": (f"The section of {context.shown}", section)}


@_of_data.register
def _of_profiles(data: Profile, index: int, context: _Context) -> Figures:
    """All the profiles of a fit share the figure of the first."""
    observed: Any = context.result.observed
    together = VLF_R if data.quantity in VLF_R else set(UNITS) - set(VLF_R)
    alike = [n for n, each in enumerate(observed) if getattr(each, "quantity", "") in together]
    if index != alike[0]:
        return {}
    profiles = [observed[n] for n in alike]
    values = [context.predicted[n] for n in alike]
    if data.quantity in VLF_R:  # These are fitted as ln ρa, and in radians.
        pairs = zip(profiles, values, strict=True)
        values = [np.exp(v) if p.quantity == "rho" else np.degrees(v) for p, v in pairs]
        return {"profiles": ("Data and fit.", partial(plot.readings, profiles, values))}
    figure = partial(plot.stacked_profiles, context.model, profiles, values, context.draws)
    return {"profiles": (f"Data and fit, over {context.shown}", figure)}


def _along_the_line(data: Transect, predicted: Any) -> Figure:
    """Impedances of a single period, as those of VLF-R are."""
    period = data.period[0]
    profiles, lines = [], []
    for mode in np.unique(data.mode):
        own = np.flatnonzero(data.mode == mode)
        own = own[np.argsort(data.y[data.site[own]], kind="stable")]
        y, z = data.y[data.site[own]], np.exp([data.value[own], predicted[own]])
        rho, phase = units.apparent_resistivity(z, period), units.phase(z)
        for quantity, values, error in (
            ("rho", rho, 2 * rho[0] * data.error[own, 0]),
            ("phase", phase, np.degrees(data.error[own, 1])),
        ):
            profiles.append(Profile(quantity, y, values[0], error, 1 / period, mode=MODES[mode]))
            lines.append(values[1])
    return plot.readings(profiles, lines)
