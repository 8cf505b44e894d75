"""``mtinv forward``"""

from typing import Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import Json, ModelName, option


def forward(
    model: ModelName,
    periods: Annotated[
        list[str] | None, option("LIST", "Seconds: 1,10,100 or FIRST:LAST:COUNT, even in the log.")
    ] = None,
    sites: Annotated[
        list[str] | None, option("LIST", "Metres along the profile: 0,500 or FIRST:LAST:COUNT.")
    ] = None,
    json: Json = False,
) -> None:
    """Print a model's response as CSV. Periods and sites are the model's, unless given."""
    from mtinv import _checks
    from mtinv.forward.response import simulate
    from mtinv.io.model_file import read_model
    from mtinv.report import response

    with _options.checking():
        period = (
            _checks.periods(_options.series("--periods", periods, log=True)) if periods else None
        )
        site = _checks.sites(_options.series("--sites", sites, log=False)) if sites else None
    earth = read_model(model)
    if period is None and earth.periods is None:
        raise _options.UsageError(f"{model} lists no periods under [survey]; give --periods")
    survey = simulate(earth, period, site)
    if json:
        for station in survey:
            _console.emit({"name": station.name, **response.record(station)})
    else:
        _console.say(*response.csv_lines(survey))
