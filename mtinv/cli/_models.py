"""The model that a command names, with the periods and sites to simulate it for."""

from dataclasses import replace

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.cli import _options
from mtinv.earth import GriddedSection, Model
from mtinv.earth.near_surface import NearSurface, Transmitter
from mtinv.forward.response import survey_of
from mtinv.io.model_file import read_model


def model_and_survey(
    name: str, periods: list[str] | None, sites: list[str] | None, tolerance: float = 0.01
) -> tuple[Model, Floats, Floats]:
    with _options.checking():
        period = (
            _checks.periods(_options.series("--periods", periods, log=True)) if periods else None
        )
        site = _checks.sites(_options.series("--sites", sites, log=False)) if sites else None
        _checks.tolerance(tolerance)
    model = read_model(name)
    if isinstance(model, NearSurface):
        if site is None and (site := model.sites) is None:
            raise _options.UsageError(f"{name} lists no sites; give --sites")
        if period is not None:
            model = replace(
                model, transmitters=tuple(Transmitter(1 / each) for each in period.tolist())
            )
        return model, np.array([1 / each.frequency for each in model.transmitters]), site
    if period is None and model.periods is None:
        raise _options.UsageError(f"{name} lists no periods; give --periods")
    if site is None and isinstance(model, GriddedSection):
        raise _options.UsageError(
            f"{name} lists no sites; give --sites, in metres from its left edge"
        )
    return model, *survey_of(model, period, site)
