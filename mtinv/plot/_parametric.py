"""The figures of a fitted model file."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mtinv import plot, units
from mtinv._types import Complexes
from mtinv.data import Sounding
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.transect import MODES, TIPPER, Transect
from mtinv.earth import LayeredEarth
from mtinv.earth.solids import Cylinder
from mtinv.workflows.parametric import ModelFit
from mtinv.workflows.sounding import Settings, SoundingFit


def figures(result: ModelFit) -> dict[str, tuple[str, Figure]]:
    """A caption and a figure, by a short name."""
    model: Any = result.model
    draws: list[Any] = result.draws(60)
    found, profiles = {}, []
    shown = "the best model" + ", with draws from the posterior." * bool(draws) + "." * (not draws)
    for number, (data, predicted) in enumerate(
        zip(result.observed, result.by_data_set(), strict=True), 1
    ):
        if isinstance(data, Sounding):
            alone = SoundingFit(None, data, Settings(method=result.settings.method), model)
            found[f"sounding-{number}"] = "Data and fit, beside the model.", plot.fit(alone)
        elif isinstance(data, Schlumberger):
            shifts = {s.mn2: s.factor for s in result.shifts if s.sounding == number - 1}
            found[f"sounding-{number}"] = (
                f"Data and fit, beside {shown}",
                plot.schlumberger(data, model, draws, shifts),
            )
        elif isinstance(data, Transect):
            found["data"] = _transect(data, np.array(predicted).view(complex))
            found["section"] = f"The section of {shown}", _section(model, data.y, draws)
        elif isinstance(data, Profile):
            profiles.append((data, predicted))
    if profiles and isinstance(model, LayeredEarth):
        values = [np.exp(v) if p.quantity == "rho" else np.degrees(v) for p, v in profiles]
        found["profiles"] = "Data and fit.", plot.readings([p for p, _ in profiles], values)
    elif profiles:
        figure = plot.stacked_profiles(
            model, [each[0] for each in profiles], [each[1] for each in profiles], draws
        )
        found["profiles"] = f"Data and fit, over {shown}", figure
    if result.samples:
        found["corner"] = "The posterior of each pair of parameters.", plot.corner(result)
    return found


def _transect(data: Transect, predicted: Complexes) -> tuple[str, Figure]:
    """Impedances of a single period, as those of VLF-R, are drawn along the line."""
    if np.ptp(data.period) or (data.mode == TIPPER).any():
        return "Data, prediction and residuals.", plot.transect_fit(data, predicted)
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
    return "Data and fit.", plot.readings(profiles, lines)


def _section(model: Any, sites: Any, draws: list[Any]) -> Figure:
    if isinstance(model, Cylinder):
        return plot.section(
            model.cut(), sites - model.axis[1], draws=[draw.cut() for draw in draws]
        )
    return plot.section(model, sites, draws=draws)
