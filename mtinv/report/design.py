"""A designed survey and a test of detectability, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv._types import Floats
from mtinv.report.blocks import Block, Table
from mtinv.workflows.design import Design, Detection

_BEST_SITES = 10  # of an area, that are listed


def record(design: Design) -> dict[str, Any]:
    in_order = np.unique(design.sites, axis=0)
    found: dict[str, Any] = {"sites": in_order, "sites_by_use": design.sites}
    for key in ("expected_sd", "uniform_sd", "prior_sd"):
        found[key] = dict(zip(design.targets, getattr(design, key), strict=True))
    keys: tuple[str, ...] = ("periods", "uniform_sites", "gain", "days", "unresolved", "warnings")
    keys += ("static_shift", "background", "position_matters")
    keys += ("candidates", "gain_alone") if design.sites.ndim == 2 else ()
    return found | {key: getattr(design, key) for key in keys} | {"notes": _notes(design)}


def _allowed_for(found: Design | Detection) -> str:
    if found.static_shift:
        return (
            "each site and mode has an unknown static shift, with a factor of "
            f"{found.static_shift:g} in ρa as one deviation"
        )
    if found.background != "none":
        terms = "offset and trend" if found.background == "trend" else "offset"
        return f"each profile has an unknown {terms}"
    return f"{'static shifts' if found.periods.size else 'backgrounds'} are taken as known"


def _notes(design: Design) -> list[str]:
    anywhere = "position does not matter: the response is the same at every site, so any will do"
    return [_allowed_for(design), *([] if design.position_matters else [anywhere])]


def _place(site: Any) -> str:
    return ", ".join(f"{each:z.7g}" for each in np.atleast_1d(site))


def _title(sites: Floats) -> str:
    return "x, y (m)" if sites.ndim == 2 else "y (m)"


def describe(design: Design) -> list[Block]:
    deviations = {
        "target": design.targets,
        "prior's deviation": map(number, design.prior_sd),
        "expected": map(number, design.expected_sd),
        "evenly spaced": map(number, design.uniform_sd),
    }
    drops = 100 * (1 - design.gain[1:] / design.gain[:-1])
    places = [_place(site) if design.position_matters else "anywhere" for site in design.sites]
    places += ["(beyond the budget)"] * drops.size
    gains = tuple((str(n + 1), places[n], f"{drop:z.1f}") for n, drop in enumerate(drops))
    periods = design.periods
    band = f", from {number(periods[0])} to {number(periods[-1])} s" if periods.size else ""
    return [
        f"Sites: {len(design.sites)} of {len(design.candidates)} candidates{band}, "
        f"in {number(design.days)} days, at {100 * design.noise:g} % noise.",
        *map(sentence, _notes(design)),
        Table.of(deviations, 0),
        Table(("site", _title(design.sites), "lowers the deviations by (%)"), gains),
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
        "same": found.is_same,
        "static_shift": found.static_shift,
        "background": found.background,
        "notes": [_allowed_for(found)],
        "warnings": found.warnings,
    }


def describe_detection(found: Detection) -> list[Block]:
    if found.is_same:
        return ["The two models have the same response on this survey."]
    needed = f"For 0.9 the noise must be {number(100 * found.noise_needed)} % or less."
    if not found.noise_needed:
        unknowns = "static shifts" if found.static_shift else "backgrounds"
        needed = f"No noise is low enough for 0.9, as {unknowns} could make the difference."
    blocks: list[Block] = [
        f"At {100 * found.noise:g} % noise the survey tells the models apart with a power of "
        f"{found.power():.2f} (χ² test at 5 %). {needed}",
        sentence(_allowed_for(found)),
    ]
    alone = "power alone" if found.background == "none" else "power alone, background known"
    if found.sites.ndim == 2:
        blocks.append(_best_sites(found))
    for title, labels, axis in (("y (m)", found.sites, 1), ("period (s)", found.periods, 0)):
        if labels.ndim == 1 and labels.size > 1:
            pairs = zip(labels, found.power(axis), strict=True)
            rows = [(number(label, 5), f"{power:.2f}") for label, power in pairs]
            blocks.append(Table((title, alone), tuple(rows[:: -(-len(rows) // 25)])))
    return blocks


def _best_sites(found: Detection) -> Table:
    """By their signals, which tell them apart where the power is 1."""
    signal = found.signal.sum(axis=1) if found.site_signal is None else found.site_signal
    best = np.argsort(-signal, kind="stable")[:_BEST_SITES]
    pairs = zip(found.sites[best], found.power(1)[best], strict=True)
    rows = tuple((_place(site), f"{power:.2f}") for site, power in pairs)
    return Table(("best sites: x, y (m)", "power alone"), rows)
