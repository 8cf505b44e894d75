"""``mtinv design``"""

from typing import Any

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output
from mtinv.cli._nuisances import Nuisances
from mtinv.cli._options import option


def design(
    model: _options.ModelName,
    count: int | None = option("SITES", "How many new sites; by default 5."),
    budget: int | None = option("SITES", "The same as --count."),
    days: float | None = option("DAYS", "Or the time for them all."),
    setup_days: float = option("DAYS", "That a site takes besides its recording.", 0.5),
    sites: list[str] | None = _options.SITES,
    periods: list[str] | None = _options.PERIODS,
    avoid: list[str] | None = option("[X,X/]Y,Y", "What cannot be reached. Repeatable."),
    measured: list[str] | None = option("LIST", "Sites that are measured already, as in --sites."),
    targets: str = option("NAMES", "The free numbers that count; by default all.", ""),
    noise: float = _options.NOISE,
    nuisances: Nuisances = GROUP,
    draws: int | None = option("N", "From the prior, to average over."),
    seed: int = _options.SEED,
    output: Output = GROUP,
) -> None:
    """Choose the survey that best constrains a model's free numbers."""
    from mtinv._results.plans import DesignView
    from mtinv.cli._models import model_and_survey, places

    earth, period, site = model_and_survey(model, periods, sites)
    unknown = nuisances.arguments_for(earth)
    output.prepare(*DesignView.files)
    with _console.working() as (progress, warnings):
        found = mtinv.design(
            earth,
            budget,
            count=count,
            days=days,
            setup_days=setup_days,
            sites=site,
            periods=period,
            avoid=[_stretch(text) for text in avoid or ()],
            measured=places("--measured", measured) if measured else (),
            targets=[name.strip() for name in targets.split(",") if name.strip()],
            noise=noise,
            draws=draws,
            seed=seed,
            progress=progress,
            **unknown,
        )
    view = DesignView(found, {"title": f"Survey design: {earth.title or 'model'}"})
    output.conclude(view, warnings)


def _stretch(text: str) -> Any:
    """Of y; or one of x and one of y."""
    pairs = _options.pairs("--avoid", text.split("/", 1))
    return pairs if pairs[1:] else pairs[0]
