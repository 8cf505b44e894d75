"""Hypothetical event analysis, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._text import number
from mtinv.report.blocks import Block, Table
from mtinv.workflows.events import Events, Group

_MOST_ROWS = 16


def record(events: Events) -> dict[str, Any]:
    """That of all the sites, with those of the groups under ``groups``."""
    whole, *groups = (_group(events, group) for group in events.groups)
    return {**whole, "period": events.tippers.period, "groups": groups, "warnings": events.warnings}


def _group(events: Events, group: Group) -> dict[str, Any]:
    return {
        "name": group.name,
        "sites": [events.array.names[site] for site in group.sites],
        "strike_deg": group.strike,
        "strike_p05": group.interval[0],
        "strike_p95": group.interval[1],
        "strike_ambiguous": group.ambiguous,
        "gradient_deg": group.gradient,
        "correlation": group.correlation,
        "offset": group.offset,
        "regional_re": group.regional.real,
        "regional_im": group.regional.imag,
        "regime": [regime or None for regime in group.regime],
        "longest_arrows": group.longest_arrows,
    }


def describe(events: Events) -> list[Block]:
    blocks: list[Block] = []
    titles = ("period (s)", "gradient (°)", "correlation", "offset", "regional Re", "Im", "regime")
    for group in events.groups:
        low, high = group.interval
        strike = f"N{group.strike:.1f}°E (90 %: {low:.1f} to {high:.1f})"
        strike = "undefined" if np.isnan(group.strike) else strike
        known = np.flatnonzero(np.isfinite(group.gradient))
        columns = (group.correlation, group.offset, group.regional.real, group.regional.imag)
        rows = tuple(
            (
                number(events.tippers.period[i]),
                f"{group.gradient[i]:z.0f}",
                *("–" if np.isnan(column[i]) else f"{column[i]:z.2f}" for column in columns),
                group.regime[i] or "unclear",
            )
            for i in known[:: -(-known.size // _MOST_ROWS) or 1]
        )
        name = "All" if group is events.groups[0] else f"Group {group.name},"
        blocks += [
            f"{name} {group.sites.size} sites: regional strike {strike}. "
            f"The real arrows are longest at {number(group.longest_arrows)} s.",
            Table(titles, rows, (6,)),
        ]
    return blocks
