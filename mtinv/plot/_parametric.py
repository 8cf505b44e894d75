"""The figures of a fitted model file."""

import numpy as np
from matplotlib.figure import Figure

from mtinv import plot
from mtinv.data import Sounding
from mtinv.earth import LayeredEarth, Section
from mtinv.workflows.parametric import ModelFit
from mtinv.workflows.sounding import Settings, SoundingFit


def figures(result: ModelFit) -> dict[str, tuple[str, Figure]]:
    """A caption and a figure, by a short name."""
    found, model, start = {}, result.model, 0
    for number, data in enumerate(result.observed, start=1):
        if isinstance(data, Sounding):
            assert isinstance(model, LayeredEarth)
            alone = SoundingFit(None, data, Settings(method=result.settings.method), model)
            found[f"sounding-{number}"] = "Data and fit, beside the model.", plot.fit(alone)
            start += 2 * len(data)
        else:
            assert isinstance(model, Section)
            draws = [draw for draw in result.draws(60) if isinstance(draw, Section)]
            caption = "The best model" + ", with draws from the posterior." * bool(draws)
            found["section"] = caption, plot.section(model, data.y, draws=draws)
            predicted = np.array(result.predicted[start : start + data.error.size]).view(complex)
            found["data"] = "Data, prediction and residuals.", plot.transect_fit(data, predicted)
            start += data.error.size
    if result.samples:
        found["corner"] = "The posterior of each pair of parameters.", plot.corner(result)
    return found
