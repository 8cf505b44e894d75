"""The model that a command names, with the periods and sites to simulate it for."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.cli import _options
from mtinv.earth import GriddedSection, Model
from mtinv.earth.near_surface import NearSurface, Transmitter
from mtinv.forward.response import survey_of
from mtinv.io.model_file import read_model

MAX_RESPONSES = 5_000_000  # periods times sites; printed, they are about half a gigabyte

_Model = TypeVar("_Model", bound=Model)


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
        model = tuned(model, period)
        return model, np.array([1 / each.frequency for each in model.transmitters]), site
    if period is None and model.periods is None:
        raise _options.UsageError(f"{name} lists no periods; give --periods")
    if site is None and model.sites is None and isinstance(model, GriddedSection):
        raise _options.UsageError(
            f"{name} lists no sites; give --sites, in metres (for ModEM, from its left edge)"
        )
    period, site = survey_of(model, period, site)
    if period.size * site.size > MAX_RESPONSES:
        raise _options.UsageError(
            f"{name}: {period.size} periods at {site.size} sites are {period.size * site.size} "
            f"responses, but the limit is {MAX_RESPONSES}"
        )
    return model, period, site


def tuned(model: _Model, period: Floats | None) -> _Model:
    """The model; a near-surface one with transmitters of these periods in place of its own."""
    if period is None or not isinstance(model, NearSurface):
        return model
    return replace(model, transmitters=tuple(Transmitter(1 / each) for each in period.tolist()))
