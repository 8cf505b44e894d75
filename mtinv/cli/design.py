"""``mtinv design`` and ``mtinv detect``"""

from typing import Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import option

Noise = Annotated[
    float, option("FRACTION", "Expected, of each |Z| or of a profile's largest value.")
]


def design(
    model: _options.ModelName,
    count: Annotated[int | None, option("SITES", "How many new sites; by default 5.")] = None,
    budget: Annotated[int | None, option("SITES", "The same as --count.")] = None,
    days: Annotated[float | None, option("DAYS", "Or the time for them all.")] = None,
    setup_days: Annotated[float, option("DAYS", "That a site takes besides its recording.")] = 0.5,
    sites: _options.Sites = None,
    periods: _options.Periods = None,
    avoid: Annotated[
        list[str] | None, option("Y,Y", "A stretch that cannot be reached. Repeatable.")
    ] = None,
    measured: Annotated[
        list[str] | None, option("LIST", "The y of sites that are measured already.")
    ] = None,
    targets: Annotated[str, option("NAMES", "The free numbers that count; by default all.")] = "",
    noise: Noise = 0.05,
    draws: Annotated[int | None, option("N", "From the prior, to average over.")] = None,
    seed: _options.Seed = 0,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Choose the survey that best constrains a model's free numbers."""
    from mtinv._results.plans import DesignView
    from mtinv.cli import _output
    from mtinv.cli._models import model_and_survey
    from mtinv.workflows import design as workflow

    earth, period, site = model_and_survey(model, periods, sites)
    _output.prepare(out, *DesignView.files)
    with _console.working() as (progress, warnings):
        found = workflow.design(
            earth,
            budget,
            count=count,
            days=days,
            setup_days=setup_days,
            sites=site,
            periods=period,
            avoid=[_options.pair("--avoid", text) for text in avoid or ()],
            measured=_options.series("--measured", measured, log=False) if measured else (),
            targets=[name.strip() for name in targets.split(",") if name.strip()],
            noise=noise,
            draws=draws,
            seed=seed,
            progress=progress,
        )
    view = DesignView(found, {"title": f"Survey design: {earth.title or 'model'}"})
    _output.conclude(view, warnings, out, not no_plots, json)


def detect(
    model: _options.ModelName,
    other: Annotated[str, _options.argument("OTHER", "The model without the target.")],
    sites: _options.Sites = None,
    periods: _options.Periods = None,
    noise: Noise = 0.05,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Give the power of a survey to tell two models apart."""
    from mtinv._results.plans import DetectionView
    from mtinv.cli import _output
    from mtinv.cli._models import model_and_survey
    from mtinv.io.model_file import read_model
    from mtinv.workflows import design as workflow

    earth, period, site = model_and_survey(model, periods, sites)
    without = read_model(other)
    _output.prepare(out, *DetectionView.files)
    with _console.working() as (_, warnings):
        found = workflow.detect(earth, without, period, site, noise=noise)
    _output.conclude(DetectionView(found, {}), warnings, out, not no_plots, json)
