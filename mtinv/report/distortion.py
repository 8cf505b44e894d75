"""The ladder of hypotheses, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._text import number, some
from mtinv._types import Floats
from mtinv.inverse.distortion.decomposition import Decomposition
from mtinv.inverse.distortion.sites import RUNGS
from mtinv.report.blocks import Block, Table
from mtinv.workflows.distortion import Ladder
from mtinv.workflows.distortion.scan import giving_strike

_MEANING = {
    "1d": "A layered earth explains the data, so any curve can be inverted in 1-D.",
    "distorted-1d": "The region is layered under local galvanic distortion. Phases can be inverted "
    "in 1-D, but each site's level of ρa, and so its scale of depth, is unknown.",
    "2d": "A 2-D earth explains the data. Turn them to the strike and invert them in 2-D.",
    "distorted-2d": "The region is 2-D under local galvanic distortion. Invert the regional "
    "impedances, not the measured ones, and allow for static shift.",
    "magnetic-2d": "The region is 2-D, but local currents distort the magnetic field too. The "
    "induction arrows do not point across the regional strike, and should not be "
    "modelled as if they did.",
    "3d": "No hypothesis fits at all periods: the earth is 3-D at some, or the errors are too "
    "small. Use a band or sites that the table allows, or invert in 3-D with `mtinv invert3d`.",
}
_UNTESTED: dict[str, Any] = {"chi2": np.nan, "dof": 0, "p_value": np.nan, "p_overall": np.nan}
_UNTESTED |= {"rejected": False, "holds_over": None}
_TITLES = ("hypothesis", "χ²", "dof", "p, whole", "p, with bands", "", "holds over (s)")
_BREAKING_TITLES = ("hypothesis", "the whole fit fails at (s)", "and at sites")
_INVERTED_IN_2D = ("2d", "distorted-2d")
_MOST_NAMED = 6
_MOST_ROWS = 40


def record(ladder: Ladder) -> dict[str, Any]:
    strike = giving_strike(ladder.hypotheses)
    low, high = _interval(ladder.strike, strike.strike_sd, strike)
    found = {
        "verdict": ladder.verdict,
        "could_be_anisotropic": ladder.could_be_anisotropic,
        "meaning": _meaning(ladder),
        "strike_deg": ladder.strike,
        "strike_ambiguous": strike.ambiguous,
        "hypotheses": [_hypothesis(ladder, name) for name in RUNGS],
        "sites": _sites(ladder),
        "scan": [_band(band) for band in ladder.scan],
        "conservative": ladder.floored > 0,
        "warnings": ladder.warnings,
    }
    if samples := ladder.samples:
        if not strike.rejected:
            low, high = np.percentile(samples["strike"], (5, 95))
        found |= {"converged": samples.convergence.converged, **vars(samples.convergence)}
    return {**found, "strike_p05": low, "strike_p95": high}


def _interval(value: float, deviation: float, fit: Decomposition) -> Floats:
    """The ends of the central 90 %. A rejected hypothesis has none, even if it was stored so."""
    return value + 1.645 * np.array([-1, 1]) * (np.nan if fit.rejected else deviation)


def _band(band: Any) -> dict[str, Any]:
    ends = {"shortest": band.shortest, "longest": band.longest}
    strike = {"strike_deg": band.strike, "strike_ambiguous": band.ambiguous}
    return {**ends, "verdict": band.verdict, **strike}


def _meaning(ladder: Ladder) -> str:
    if ladder.verdict != "3d" and not ladder[ladder.verdict].dof:
        return "Anything simpler is rejected, but these data cannot test this hypothesis."
    if ladder.verdict == "magnetic-2d" and np.isnan(ladder.strike):
        return "Local currents distort the magnetic field, over a region that shows no strike."
    return _MEANING[ladder.verdict]


def _hypothesis(ladder: Ladder, name: str) -> dict[str, Any]:
    if name not in (fit.name for fit in ladder.hypotheses):
        return {"name": name, **_UNTESTED, "sites": [], "periods": []}
    test = {key: getattr(ladder[name], key) for key in _UNTESTED}
    sites, periods = ladder.breaking(name)
    return {"name": name, **test, "sites": sites, "periods": periods}


def _sites(ladder: Ladder) -> list[dict[str, Any]]:
    """Twist and shear belong to a strike, so without one there are none."""
    fit, found = ladder.decomposition, []
    columns = {"twist_deg": ("twist", 0), "shear_deg": ("shear", 1)}
    if fit.name == "magnetic-2d":
        columns |= {"d_xx": ("gamma", 3), "d_yy": ("epsilon", 4), "d_zy": ("vertical", 5)}
    for site, name in enumerate(ladder.array.names):
        row: dict[str, Any] = {"name": name}
        for key, (title, column) in columns.items():
            value = fit.sites[site, column] + 0 * ladder.strike
            ends = _interval(value, fit.sites_sd[site, column], fit)
            if ladder.samples and np.isfinite(ends).all():
                ends = np.percentile(ladder.samples[f"{title}_{site + 1}"], (5, 95))
            stem = key.removesuffix("_deg")
            row |= {key: value, f"{stem}_p05": ends[0], f"{stem}_p95": ends[1]}
        if fit.name == "magnetic-2d":
            row["local_strike_deg"] = fit.local_strike[site]
        found.append(row)
    return found


def describe(ladder: Ladder, found: dict[str, Any], *, in_full: bool) -> list[Block]:
    """Without `in_full`, a long table of sites is left out."""
    period, count = ladder.array.period, len(ladder.array.names)
    blocks: list[Block] = [
        f"Sites: {count}. Periods: {number(np.nanmin(period))} to {number(np.nanmax(period))} s.",
        Table(_TITLES, tuple(map(_row, found["hypotheses"])), (0, 5, 6)),
    ]
    if broken := [each for each in found["hypotheses"] if each["sites"] or each["periods"]]:
        blocks.append(Table(_BREAKING_TITLES, tuple(map(_breaking_row, broken)), (0, 1, 2)))
    blocks.append(f"Verdict: {ladder.verdict}. {found['meaning']}")
    blocks += _about_bands(ladder)
    if ladder.floored:
        blocks.append(
            f"The floor of {100 * ladder.floor:g} % raised "
            f"{100 * ladder.floored:.0f} % of the errors, "
            "so the p-values are conservative: a wrong hypothesis may pass."
        )
    if np.isfinite(ladder.strike):
        blocks.append(_strike_line(ladder, found))
        if in_full or count <= _MOST_ROWS:
            blocks.append(_site_table(found["sites"], intervals=not ladder.decomposition.rejected))
    if ladder.samples:
        blocks.append(f"Sampler: {ladder.samples.convergence}.")
    if ladder.scan:
        bands = {
            "band (s)": [f"{number(b.shortest)}–{number(b.longest)}" for b in ladder.scan],
            "verdict, fitted alone": [b.verdict for b in ladder.scan],
            "strike (°)": [number(round(b.strike, 1) + 0.0, 4) for b in ladder.scan],
        }
        blocks.append(Table.of(bands, 0, 1))
    return blocks


def _about_bands(ladder: Ladder) -> list[str]:
    if ladder.decomposition.p_overall is None:
        return ["This stored result was tested only as a whole. Run it again to test its bands."]
    flat = [ladder[name] for name in _INVERTED_IN_2D]
    held = {fit.holds_over: fit.name for fit in reversed(flat) if fit.holds_over}
    if ladder.verdict != "3d" or not held:
        return []
    band = max(held, key=lambda ends: ends[1] / ends[0])
    return [
        f"The widest band for a 2-D inversion is {_periods(band)} s, where {held[band]} holds if "
        f"it is fitted alone. Run again with that {option('band')} for its strike and regional "
        "impedances."
    ]


def _strike_line(ladder: Ladder, found: dict[str, Any]) -> str:
    strike = f"N{ladder.strike:.1f}°E"
    if ladder.verdict == "3d":
        line = f"Strike of the best distorted-2d, which is rejected and has no intervals: {strike}"
    else:
        line = f"Strike: {strike} (90 %: {found['strike_p05']:.1f} to {found['strike_p95']:.1f})"
    line += ", or at right angles to that." if found["strike_ambiguous"] else "."
    return f"{line} Each site's gain and splitting, which are its static shifts, stay unknown."


def _periods(band: tuple[float, float]) -> str:
    return "–".join(dict.fromkeys(map(number, band)))  # A band of one period has one number.


def _row(each: dict[str, Any]) -> tuple[str, ...]:
    if np.isnan(each["p_value"]):
        return each["name"], "–", "–", "–", "–", "not tested", ""
    test = each["name"], f"{each['chi2']:.1f}", str(each["dof"]), f"{each['p_value']:.2g}"
    outcome = "rejected" if each["rejected"] else "allowed"
    if each["p_overall"] is None:
        return *test, "–", outcome, ""
    holds_over = _periods(each["holds_over"]) if each["holds_over"] else "none"
    return *test, f"{each['p_overall']:.2g}", outcome, holds_over


def _breaking_row(each: dict[str, Any]) -> tuple[str, ...]:
    periods = ", ".join(map(_periods, each["periods"]))
    return each["name"], periods, some(each["sites"], _MOST_NAMED)


def _site_table(sites: list[dict[str, Any]], *, intervals: bool) -> Table:
    titles = {"twist_deg": "twist (°)", "shear_deg": "shear (°)", "d_zy": "Dzy (S)"}
    keys = [key for key in titles if key in sites[0]]
    shown = slice(None if intervals else 1)
    heads = (text for key in keys for text in (titles[key], "90 %")[shown])
    rows = tuple((s["name"], *(c for key in keys for c in _cells(s, key)[shown])) for s in sites)
    return Table(("site", *heads), rows, (0,))


def _cells(site: dict[str, Any], key: str) -> tuple[str, str]:
    """A value and its interval."""
    if np.isnan(site[key]):
        return "–", ""
    stem = key.removesuffix("_deg")
    return f"{site[key]:z.1f}", f"{site[f'{stem}_p05']:z.1f} to {site[f'{stem}_p95']:z.1f}"
