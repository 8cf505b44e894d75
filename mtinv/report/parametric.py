"""The fit of a model's free numbers, for people and for programs."""

from typing import Any

from mtinv._text import number, sentence
from mtinv.report.blocks import Block, Table
from mtinv.workflows.parametric import ModelFit


def record(fit: ModelFit) -> dict[str, Any]:
    found = {"method": fit.settings.method, "rms": fit.rms, "parameters": fit.parameters}
    if fit.samples:
        found |= {"converged": fit.samples.convergence.converged, **vars(fit.samples.convergence)}
    return {**found, "notes": fit.notes, "warnings": fit.warnings}


def describe(fit: ModelFit) -> list[Block]:
    rows = tuple(
        (name, *(number(v, 4) for v in each.values())) for name, each in fit.parameters.items()
    )
    ending = (
        f"Sampler: {fit.samples.convergence}." if fit.samples else "The intervals are linearised."
    )
    return [
        *map(sentence, fit.notes),
        Table(("parameter", "best", "5 %", "95 %"), rows, text_columns=(0,)),
        f"RMS {fit.rms:.3f} for {fit.data.size} data. {ending}",
    ]
