"""A section under VLF profiles, for people and for programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv.data.profile import UNITS
from mtinv.report import section
from mtinv.report.blocks import Block, Table
from mtinv.workflows.section import FeatureTest, VlfSectionFit


def record(fit: VlfSectionFit, tests: Sequence[FeatureTest]) -> dict[str, Any]:
    """That of any section, with the curves. The strike is taken to lie across the line."""
    transect = fit.transect
    parts = zip(transect.profiles, fit.curves, transect.split(fit.residuals), strict=True)
    return {
        **section.record(fit, tests),
        "host_resistivity": float(np.median(fit.start)),
        "permittivity": fit.settings.permittivity,
        "sign": transect.sign,
        "curves": [
            {
                "name": profile.name,
                "title": profile.title,
                "frequency": profile.frequency,
                "unit": UNITS[profile.quantity],
                "offset": fit.offsets[index],
                "rms": float(np.sqrt(np.mean(residuals**2))),
                "y": profile.y,
                "observed": profile.value,
                "error": profile.error,
                "predicted": predicted.value,
            }
            for index, (profile, predicted, residuals) in enumerate(parts)
        ],
    }


def describe(fit: VlfSectionFit, found: dict[str, Any]) -> list[Block]:
    rows = []
    for profile, zero, curve in zip(
        fit.transect.profiles, fit.transect.zeros, found["curves"], strict=True
    ):
        offset = number(curve["offset"]) + ("" if np.isnan(zero) else " (given)")
        error = number(float(np.median(profile.error)), 2)
        cells = str(profile.size), error, "" if profile.mode else offset, f"{curve['rms']:.2f}"
        rows.append((f"{profile.label} ({curve['unit']})", *cells))
    table = Table(("curve", "readings", "error", "offset", "RMS"), tuple(rows), text_columns=(0,))
    return [*map(sentence, fit.notes), table, *section.outcome(fit, found)]
