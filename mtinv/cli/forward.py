"""``mtinv forward``"""

from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output
from mtinv.cli._options import ModelName, option
from mtinv.errors import collecting_warnings

_TABLE = "response.csv"


def forward(
    model: ModelName,
    periods: list[str] | None = _options.PERIODS,
    sites: list[str] | None = _options.SITES,
    like: list[str] | None = _options.LIKE,
    tolerance: float = option("FRACTION", "Of the mesh's estimated error in ρa.", 0.01),
    scheduler: str | None = _options.SCHEDULER,
    output: Output = GROUP,
) -> None:
    """Print a model's response as CSV."""
    from mtinv._results.folder import write_report
    from mtinv.cli._models import model_and_survey, model_like, running_on
    from mtinv.forward.physics import physics_of
    from mtinv.forward.response import as_measured, at_own_periods
    from mtinv.io._atomic import write_bytes
    from mtinv.io._cells import as_cell
    from mtinv.report import response as report

    measured = None
    if like:
        _options.refuse(["periods", "sites"], "cannot go with --like, which gives both")
        earth, measured, period, site = model_like(model, like)
    else:
        earth, period, site = model_and_survey(model, periods, sites, tolerance)
    physics = physics_of(earth)
    if not physics.is_meshed:
        _options.refuse(["tolerance"], f"is for automatic meshes, but {model} is solved on none")
    output.prepare(_TABLE, *(f"{stem}.png" for stem in report.FIGURES))
    with collecting_warnings() as warnings, running_on(scheduler), _console.progress() as progress:
        data, solved, error = physics.simulate(period, site, tolerance, progress)
    listed, names, compared = data, [], []
    if measured:
        data = as_measured(data, measured)  # The figures show every period at every site.
        listed = at_own_periods(data, measured)
        names = [as_cell(station.name) for station in measured]
        compared = report.beside(listed, measured)
    records, lines = report.tabulated(listed, solved, names)
    if out := output.out:
        write_bytes(out / _TABLE, "".join(f"{line}\n" for line in lines).encode())
        if output.plots:
            from mtinv.plot._response import figures

            title = f"Synthetic response: {earth.title or 'model'}"
            blocks = [*report.about(earth, error), *report.frame(data), *compared]
            write_report(out, title, blocks, warnings, figures(data, earth, solved))
    output.announce(aside=True)
    _console.warning(*warnings)
    if output.json:
        _console.emit(*records)
    else:
        _console.say(*lines)
