"""``mtinv forward``"""

from pathlib import Path
from typing import TYPE_CHECKING

from mtinv.cli import _console, _options
from mtinv.cli._options import Json, ModelName, NoPlots, Out, Periods, Sites, Tolerance

if TYPE_CHECKING:
    from mtinv._types import Floats
    from mtinv.data import Survey
    from mtinv.earth import Model
    from mtinv.earth.near_surface import NearSurface
    from mtinv.forward.section import Response

_FIGURES = ("section", "currents", "curves", "profiles", "pseudosections", "arrows")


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
    from mtinv.earth import GriddedSection, Section
    from mtinv.earth.near_surface import NearSurface
    from mtinv.earth.solids import Cylinder
    from mtinv.errors import collecting_warnings
    from mtinv.forward.response import as_stations, simulate
    from mtinv.io._atomic import write_bytes
    from mtinv.report import response as report

    earth, period, site = model_and_survey(model, periods, sites, tolerance)
    if not isinstance(earth, Section | Cylinder):
        _options.refuse(["tolerance"], f"is for automatic meshes, but {model} is solved on none")
    _output.prepare(out, "response.csv", *(f"{stem}.png" for stem in _FIGURES))
    if isinstance(earth, NearSurface):
        return _profiles(earth, site, out, plots=not no_plots, json=json)
    solved = None
    with collecting_warnings() as warnings, _console.progress() as progress:
        if isinstance(earth, Section | GriddedSection):
            from mtinv.forward import section

            solved = section.solve(earth, period, site, tolerance, progress=progress)
            survey = as_stations(
                period, site, earth.elevation(site), solved.te, solved.tm, solved.tipper
            )
        else:
            survey = simulate(earth, period, site if sites else None, tolerance=tolerance)
    records = report.records(survey, solved)
    lines = list(report.csv_lines(records))
    if out:
        write_bytes(out / "response.csv", "".join(f"{line}\n" for line in lines).encode())
        if not no_plots:
            _draw(out, earth, survey, solved, warnings)
        _output.announce(out, plots=not no_plots, aside=True)
    for message in warnings:
        _console.warning(message)
    if json:
        for station, record in zip(survey, records, strict=True):
            _console.emit({"name": station.name, **record})
    else:
        _console.say(*lines)
    return None


def _profiles(
    model: "NearSurface", sites: "Floats", out: Path | None, *, plots: bool, json: bool
) -> None:
    from mtinv import plot
    from mtinv.cli import _output
    from mtinv.data.profile import POLARISATION
    from mtinv.forward.near_surface import profiles
    from mtinv.io.columns import write_columns
    from mtinv.io.profiles import columns_of

    columns = columns_of(found := profiles(model, sites))
    if out:
        write_columns(out / "response.csv", columns)
        if plots:
            shown = [each for each in found if each.quantity not in POLARISATION]
            figures = {
                "profiles": ("Profiles over the model.", plot.stacked_profiles(model, shown))
            }
            _output.write_report(
                out, f"Synthetic response: {model.title or 'model'}", [], [], figures
            )
        _output.announce(out, plots=plots, aside=True)
    if json:
        _console.emit(columns)
    else:
        rows = (
            ",".join(f"{value:z.10g}" for value in row)
            for row in zip(*columns.values(), strict=True)
        )
        _console.say(",".join(columns), *rows)


def _draw(
    out: Path, model: "Model", survey: "Survey", solved: "Response | None", warnings: list[str]
) -> None:
    import numpy as np

    from mtinv import plot
    from mtinv.cli._output import write_report

    about = [
        f"{key.title()}: {getattr(model, key)}"
        for key in ("source", "assumed")
        if getattr(model, key)
    ]
    title, figures = f"Synthetic response: {model.title or 'model'}", {}
    if solved:
        period = survey[0].period[survey[0].period.size // 2]
        fields = [solved.fields(period, mode) for mode in ("te", "tm")]
        figures["section"] = "The model and its sites.", plot.section(solved.model, solved.sites)
        figures["currents"] = "Current density.", plot.currents(solved.model, fields, solved.sites)
        if np.isfinite(solved.error).any():
            about.append(f"Estimated error: {100 * np.nanmax(solved.error):.2g} % in ρa.")
    if np.isnan(survey[0].y):
        figures["arrows"] = "Induction arrows.", plot.arrow_maps(survey)
        write_report(out, title, about, warnings, figures)
        return
    figures["curves"] = "Sounding curves.", plot.curves(survey)
    if len(survey) > 1:
        figures["profiles"] = "Profiles.", plot.profiles(survey)
        figures["pseudosections"] = "Pseudosections: xy is TE.", plot.pseudosections(survey)
        figures["arrows"] = "Induction arrows.", plot.profile_arrows(survey)
    write_report(out, title, about, warnings, figures)
