"""``mtinv forward``"""

from mtinv.cli import _console, _options
from mtinv.cli._options import Json, ModelName, NoPlots, Out, Periods, Sites, Tolerance
from mtinv.errors import collecting_warnings

_TABLE = "response.csv"


def forward(
    model: ModelName,
    periods: Periods = None,
    sites: Sites = None,
    tolerance: Tolerance = 0.01,
    out: Out = None,
    no_plots: NoPlots = False,
    json: Json = False,
) -> None:
    """Print a model's response as CSV."""
    from mtinv.cli import _output
    from mtinv.cli._models import model_and_survey
    from mtinv.forward.physics import physics_of
    from mtinv.io._atomic import write_bytes
    from mtinv.report import response as report

    earth, period, site = model_and_survey(model, periods, sites, tolerance)
    physics = physics_of(earth)
    if not physics.is_meshed:
        _options.refuse(["tolerance"], f"is for automatic meshes, but {model} is solved on none")
    _output.prepare(out, _TABLE, *(f"{stem}.png" for stem in report.FIGURES))
    with collecting_warnings() as warnings, _console.progress() as progress:
        data, solved = physics.simulate(period, site, tolerance, progress)
    records, lines = report.tabulated(data, solved)
    if out:
        write_bytes(out / _TABLE, "".join(f"{line}\n" for line in lines).encode())
        if not no_plots:
            from mtinv.plot._response import figures

            title = f"Synthetic response: {earth.title or 'model'}"
            blocks = report.about(earth, solved)
            _output.write_report(out, title, blocks, warnings, figures(data, earth, solved))
        _output.announce(out, plots=not no_plots, aside=True)
    for message in warnings:
        _console.warning(message)
    if json:
        for record in records:
            _console.emit(record)
    else:
        _console.say(*lines)
