"""The figures of a fitted model file."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mtinv import plot
from mtinv.data import Sounding
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.transect import Transect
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
            found[f"sounding-{number}"] = (
                f"Data and fit, beside {shown}",
                plot.schlumberger(data, model, draws),
            )
        elif isinstance(data, Transect):
            found["data"] = (
                "Data, prediction and residuals.",
                plot.transect_fit(data, np.array(predicted).view(complex)),
            )
            found["section"] = f"The section of {shown}", _section(model, data.y, draws)
        elif isinstance(data, Profile):
            profiles.append((data, predicted))
    if profiles:
        figure = plot.stacked_profiles(
            model, [each[0] for each in profiles], [each[1] for each in profiles], draws
        )
        found["profiles"] = f"Data and fit, over {shown}", figure
    if result.samples:
        found["corner"] = "The posterior of each pair of parameters.", plot.corner(result)
    return found


def _section(model: Any, sites: Any, draws: list[Any]) -> Figure:
    if isinstance(model, Cylinder):
        return plot.section(
            model.cut(), sites - model.axis[1], draws=[draw.cut() for draw in draws]
        )
    return plot.section(model, sites, draws=draws)
