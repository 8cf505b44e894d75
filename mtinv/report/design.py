"""A designed survey and a test of detectability, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._text import number
from mtinv.report.blocks import Block, Table
from mtinv.workflows.design import Design, Detection


def record(design: Design) -> dict[str, Any]:
    found: dict[str, Any] = {"sites": np.sort(design.sites), "sites_by_use": design.sites}
    for key in ("expected_sd", "uniform_sd", "prior_sd"):
        found[key] = dict(zip(design.targets, getattr(design, key), strict=True))
    keys = ("periods", "uniform_sites", "gain", "days", "unresolved", "warnings")
    return found | {key: getattr(design, key) for key in keys}


def describe(design: Design) -> list[Block]:
    deviations = {
        "target": design.targets,
        "prior's deviation": map(number, design.prior_sd),
        "expected": map(number, design.expected_sd),
        "evenly spaced": map(number, design.uniform_sd),
    }
    drops = 100 * (1 - design.gain[1:] / design.gain[:-1])
    places = [f"{y:z.7g}" for y in design.sites] + ["(beyond the budget)"] * drops.size
    gains = tuple((str(n + 1), places[n], f"{drop:.1f}") for n, drop in enumerate(drops))
    periods = design.periods
    band = f", from {number(periods[0])} to {number(periods[-1])} s" if periods.size else ""
    return [
        f"Sites: {design.sites.size} of {design.candidates.size} candidates{band}, "
        f"in {number(design.days)} days, at {100 * design.noise:g} % noise.",
        Table.of(deviations, 0),
        Table(("site", "y (m)", "lowers the deviations by (%)"), gains),
    ]


def detection_record(found: Detection) -> dict[str, Any]:
    return {
        "power": found.power(),
        "noise_needed": found.noise_needed,
        "sites": found.sites,
        "periods": found.periods,
        "power_by_site": found.power(1),
        "power_by_period": found.power(0)[: found.periods.size],
        "power_by_site_and_period": found.power(()),
    }


def describe_detection(found: Detection) -> list[Block]:
    if not found.signal.any():
        return ["The two models have the same response on this survey."]
    blocks: list[Block] = [
        f"At {100 * found.noise:g} % noise the survey tells the models apart with a power of "
        f"{found.power():.2f} (χ² test at 5 %). For 0.9 the noise must be "
        f"{number(100 * found.noise_needed)} % or less."
    ]
    for title, labels, axis in (("y (m)", found.sites, 1), ("period (s)", found.periods, 0)):
        if labels.size > 1:
            pairs = zip(labels, found.power(axis), strict=True)
            rows = [(number(label, 5), f"{power:.2f}") for label, power in pairs]
            blocks.append(Table((title, "power alone"), tuple(rows[:: -(-len(rows) // 25)])))
    return blocks
