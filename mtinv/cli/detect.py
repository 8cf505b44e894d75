"""``mtinv detect``"""

from typing import Annotated

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output
from mtinv.cli._nuisances import Nuisances


def detect(
    model: _options.ModelName,
    other: Annotated[str, _options.argument("OTHER", "The model without the target.")],
    sites: list[str] | None = _options.SITES,
    periods: list[str] | None = _options.PERIODS,
    noise: float = _options.NOISE,
    nuisances: Nuisances = GROUP,
    output: Output = GROUP,
) -> None:
    """Give the power of a survey to tell two models apart."""
    from mtinv._results.plans import DetectionView
    from mtinv.cli._models import model_and_survey

    earth, period, site = model_and_survey(model, periods, sites)
    without = mtinv.read_model(other)
    unknown = nuisances.arguments_for(earth)
    output.prepare(*DetectionView.files)
    with _console.working() as (_, warnings):
        found = mtinv.detect(earth, without, period, site, noise=noise, **unknown)
    output.conclude(DetectionView(found, {}), warnings)
