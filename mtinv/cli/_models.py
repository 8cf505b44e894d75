"""The model that a command names, with the periods and sites to simulate it for."""

from mtinv import _checks
from mtinv._types import Floats
from mtinv.cli import _options
from mtinv.data import Survey
from mtinv.earth import Model
from mtinv.forward.physics import TOLERANCE, Unlisted, physics_of
from mtinv.forward.response import survey_like
from mtinv.io.model_file import read_model

MAX_RESPONSES = 5_000_000  # periods times sites; printed, they are about half a gigabyte


def survey(
    periods: list[str] | None, sites: list[str] | None
) -> tuple[Floats | None, Floats | None]:
    """The values of ``--periods`` and ``--sites``."""
    period = site = None
    with _options.checking():
        if periods:
            period = _checks.periods(_options.series("--periods", periods, log=True))
        if sites:
            site = _checks.sites(_options.series("--sites", sites, log=False))
    return period, site


def model_and_survey(
    name: str, periods: list[str] | None, sites: list[str] | None, tolerance: float = TOLERANCE
) -> tuple[Model, Floats, Floats]:
    given = survey(periods, sites)
    with _options.checking():
        _checks.tolerance(tolerance)
    model = read_model(name)
    try:
        period, site = physics_of(model).survey(*given)
    except Unlisted as lack:
        cause = f"{name} lists no {lack.what}; give --{lack.what}{lack.unit}"
        raise _options.UsageError(cause) from None
    if period.size * site.size > MAX_RESPONSES:
        raise _options.UsageError(
            f"{name}: {period.size} periods at {site.size} sites are {period.size * site.size} "
            f"responses, but the limit is {MAX_RESPONSES}"
        )
    return model, period, site


def model_like(name: str, files: list[str]) -> tuple[Model, Survey, Floats, Floats]:
    """The model, the stations in some files, and all their periods and their sites."""
    from mtinv.cli._inputs import Inputs

    model, inputs = read_model(name), Inputs(files)
    measured = Survey(inputs.stations())
    inputs.finish()
    return model, measured, *survey_like(model, measured)
