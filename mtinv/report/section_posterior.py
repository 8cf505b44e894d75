"""The posterior of a section, and its answers, for people and for programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._text import number
from mtinv._types import Floats
from mtinv.report.blocks import Block, Table
from mtinv.workflows.section import SectionFit, SectionPosterior
from mtinv.workflows.section.posterior import band
from mtinv.workflows.section.settings import Region, region

_SHOWN = 4  # whole draws in a record; the result's file has all
_KEYS = "p05", "p50", "p95"


def _summary(draws: Floats) -> dict[str, Any]:
    return dict(zip(_KEYS, band(draws) if draws.size else [None] * 3, strict=True))


def record(posterior: SectionPosterior, questions: Sequence[Region]) -> dict[str, Any]:
    return {
        "p05": posterior.p05,
        "p50": posterior.p50,
        "p95": posterior.p95,
        "converged": posterior.converged,
        "seed": posterior.settings.seed,
        "draws": posterior.rms.size,
        "some_draws": posterior.resistivity[:_SHOWN].astype(float),
        "rms_of_draws": _summary(posterior.rms),
        "prior_width": posterior.prior_width,
        "scales": {
            "spread": _summary(posterior.spread),
            "length_down": _summary(posterior.lengths[:, 0]),
            "length_sideways": _summary(posterior.lengths[:, 1]),
            "shift_factor": _summary(posterior.shift_factor),
            "error_factor": _summary(posterior.error_factor),
        },
        "static_shifts": {
            mode: _summary(posterior.static_shift[:, at]) for at, mode in enumerate(("te", "tm"))
        },
        "answers": [_answer(posterior, region(each)) for each in questions],
    }


def _answer(posterior: SectionPosterior, asked: Region) -> dict[str, Any]:
    place = (asked[0], asked[1]), (asked[2], asked[3])
    found: dict[str, Any] = {
        "region": asked,
        "conductance": _summary(posterior.conductance(*place)),
        "resistivity": _summary(posterior.mean_resistivity(*place)),
    }
    for limit in asked[4:]:
        depths = posterior.depth_to(*place, limit)
        found["probability_below"] = posterior.probability_below(*place, limit)
        found["probability_of_conductor"] = float(np.isfinite(depths).mean())
        found["depth_to_conductor"] = _summary(depths[np.isfinite(depths)])
    return found


def describe(fit: SectionFit, posterior: SectionPosterior, found: dict[str, Any]) -> list[Block]:
    given, scales = posterior.settings, found["scales"]
    listed = [
        ("spread where unseen (decades)", "spread", given.spread),
        ("length down / depth", "length_down", given.lengths),
        ("length sideways / depth", "length_sideways", given.lengths),
        ("static shift (factor)", "shift_factor", fit.settings.static_shift),
        ("errors (factor)", "error_factor", None),
    ]
    rows = tuple(
        (title, *(number(scales[name][key], 3) for key in _KEYS), "given" if value else "inferred")
        for title, name, value in listed
        if name != "shift_factor" or posterior.shift_factor.max() > 1
    )
    local = "" if given.spread else " Where the data see, the spread follows the contrasts nearby."
    return [
        f"The posterior has {found['draws']} draws by randomise-then-optimise, which is "
        f"approximate; their RMS is {_told(found['rms_of_draws'])}. The prior is "
        f"log-normal about the reference (see {option('reference')}, {option('spread')} and "
        f"{option('lengths')}).{local}",
        Table(("scale", "5 %", "50 %", "95 %", ""), rows, text_columns=(0, 4)),
        *map(_sentence, found["answers"]),
    ]


def _told(summary: dict[str, Any], unit: str = "") -> str:
    low, middle, high = (number(summary[key]) for key in _KEYS)
    return f"{middle}{unit} ({low} to {high})"


def _sentence(answer: dict[str, Any]) -> str:
    left, right, top, base, *limits = answer["region"]
    text = (
        f"From y = {left:g} to {right:g} m and {top:g} to {base:g} m deep, the conductance is "
        f"{_told(answer['conductance'], ' S')} and the mean resistivity "
        f"{_told(answer['resistivity'], ' Ωm')}."
    )
    for limit in limits:
        text += f" That is under {limit:g} Ωm in {answer['probability_below']:.0%} of the draws."
        if share := answer["probability_of_conductor"]:
            depth = _told(answer["depth_to_conductor"], " m")
            text += f" In {share:.0%} some depth is under it, from {depth} down."
    return text
