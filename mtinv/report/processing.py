"""A processed station with the quality of its bands, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv.processing import Processed
from mtinv.report import station
from mtinv.report.blocks import Block, Table

_USELESS = 100  # a bracket whose size no longer matters
_MODES = "xy", "yx"


def record(found: Processed) -> dict[str, Any]:
    facts = station.record(found.station)
    for at, name in enumerate(("ex", "ey", "hz")):
        facts |= {f"coherence_{name}": found.coherence[:, at], f"used_{name}": found.used[:, at]}
    for at, mode in enumerate(_MODES):
        facts[f"bracket_{mode}"] = found.bracket[:, at]
        facts[f"may_be_biased_{mode}"] = found.may_be_biased[:, at].tolist()
    return facts | {
        "referenced": (found.referenced == 1).tolist(),
        "lines": np.concatenate([each.lines for each in found.traces]),
        "notes": found.notes,
    }


def describe(found: Processed) -> list[Block]:
    columns = {"period (s)": [number(period, 4) for period in found.station.period]}
    for at, mode in enumerate(_MODES):
        marks = np.where(found.may_be_biased[:, at], "!", " ")
        columns |= {
            f"error {mode} (%)": [number(100 * each, 2) for each in found.rho_error[:, at]],
            "coherence" + " " * at: [number(each, 3) for each in found.coherence[:, at]],
            "used (%)" + " " * at: [number(100 * each, 2) for each in found.used[:, at]],
            "bracket" + " " * at: [
                (number(b, 3) if not b > _USELESS else f"> {_USELESS}") + m
                for b, m in zip(found.bracket[:, at], marks, strict=True)
            ],
        }
    legend = (
        "The bracket is the factor on ρa if all noise is magnetic; ! marks where that matters, "
        "for want of a remote."
    )
    return [
        *station.describe(found.station),
        "",
        legend,
        Table.of(columns),
        *map(sentence, found.notes),
    ]
