"""The fit of a model's free numbers, for people and for programs."""

from functools import singledispatch
from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv._types import Floats
from mtinv.data.array import Array
from mtinv.report.blocks import Block, Table
from mtinv.workflows.parametric import ModelFit


def record(fit: ModelFit) -> dict[str, Any]:
    found = {"method": fit.settings.method, "rms": fit.rms, "parameters": fit.parameters}
    if fit.samples:
        found |= {"converged": fit.samples.convergence.converged, **vars(fit.samples.convergence)}
        found["modes"] = fit.modes
    found["shifts"] = [each._asdict() for each in fit.shifts]
    for data, predicted in zip(fit.observed, fit.by_data_set(), strict=True):
        found |= _by_site(data, predicted)
    return {**found, "notes": fit.notes, "warnings": fit.warnings}


@singledispatch
def _by_site(data: Any, predicted: Floats) -> dict[str, Any]:
    """Nothing; but below, for whole tensors, each site's place and misfit."""
    return {}


@_by_site.register
def _of_array(data: Array, predicted: Floats) -> dict[str, Any]:
    rms = data.rms_by_site(np.array(predicted).view(complex))
    rows = zip(data.names, *data.positions.T, rms, strict=True)
    return {"sites": [dict(zip(("name", "x", "y", "rms"), row, strict=True)) for row in rows]}


def _digits(found: dict[str, float]) -> int:
    """Enough to tell the ends of the interval apart."""
    width = found["p95"] - found["p05"] + 1e-30
    return int(np.clip(np.log10(abs(found["value"]) / width + 1) + 3, 4, 9))


def _table(parameters: dict[str, dict[str, float]]) -> Table:
    rows = tuple(
        (name, *(number(v, _digits(each)) for v in each.values()))
        for name, each in parameters.items()
    )
    return Table(("parameter (SI, degrees)", "best", "5 %", "95 %"), rows, text_columns=(0,))


def describe(fit: ModelFit) -> list[Block]:
    modes = fit.modes
    tables: list[Block] = [] if modes[1:] else [_table(fit.parameters)]
    for count, mode in enumerate(modes if modes[1:] else (), 1):
        title = f"Mode {count} of {len(modes)}, with a probability of {mode['probability']:.0%}:"
        tables += [title, _table(mode["parameters"])]
    state = fit.samples and fit.samples.convergence
    ending = f"Sampler: {state}." if state else "The intervals are linearised."
    return [
        *map(sentence, fit.notes),
        *tables,
        f"RMS {fit.rms:.3f} for {fit.data.size} data. {ending}",
    ]
