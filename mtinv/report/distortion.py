"""The ladder of hypotheses, for people and for programs."""

from typing import Any

import numpy as np

from mtinv._text import number, some
from mtinv.inverse.distortion.sites import RUNGS
from mtinv.report.blocks import Block, Table
from mtinv.workflows.distortion import Ladder
from mtinv.workflows.distortion.ladder import LEVEL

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
    "3d": "No hypothesis fits: the earth is 3-D over this band, or the errors are too small. Use a "
    "band or sites that the scan and the lists allow, or invert in 3-D.",
}
_UNTESTED = {"chi2": np.nan, "dof": 0, "p_value": np.nan}
_TITLES = ("hypothesis", "χ²", "dof", "p", "", "broken by sites", "at periods (s)")
_MOST_NAMED = 6
_MOST_ROWS = 40


def record(ladder: Ladder) -> dict[str, Any]:
    fits = {fit.name: fit for fit in ladder.hypotheses}
    strike = fits.get(ladder.verdict, ladder.decomposition)
    low, high = ladder.strike + 1.645 * strike.strike_sd * np.array([-1, 1])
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
        low, high = np.percentile(samples["strike"], (5, 95))
        found |= {"converged": samples.convergence.converged, **vars(samples.convergence)}
    return {**found, "strike_p05": low, "strike_p95": high}


def _band(band: Any) -> dict[str, Any]:
    ends = {"shortest": band.shortest, "longest": band.longest}
    return {**ends, "verdict": band.verdict, "strike_deg": band.strike}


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
            ends = value + 1.645 * fit.sites_sd[site, column] * np.array([-1, 1])
            if ladder.samples and np.isfinite(value):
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
        Table(_TITLES, tuple(map(_row, found["hypotheses"])), (0, 4, 5, 6)),
        f"Verdict: {ladder.verdict}. {found['meaning']}",
    ]
    if ladder.floored:
        blocks.append(
            f"The floor of {100 * ladder.floor:g} % raised "
            f"{100 * ladder.floored:.0f} % of the errors, "
            "so the p-values are conservative: a wrong hypothesis may pass."
        )
    if np.isfinite(ladder.strike):
        is_rejected = ladder.verdict == "3d"
        kind = "Strike of the best distorted-2d, which is rejected" if is_rejected else "Strike"
        blocks.append(
            f"{kind}: N{ladder.strike:.1f}°E (90 %: {found['strike_p05']:.1f} to "
            f"{found['strike_p95']:.1f})"
            + (", or at right angles to that." if found["strike_ambiguous"] else ".")
            + " Each site's gain and splitting, which are its static shifts, stay unknown."
        )
        if in_full or count <= _MOST_ROWS:
            blocks.append(_site_table(found["sites"]))
    if ladder.samples:
        blocks.append(f"Sampler: {ladder.samples.convergence}.")
    if ladder.scan:
        bands = {
            "band (s)": [f"{number(b.shortest)}–{number(b.longest)}" for b in ladder.scan],
            "verdict": [b.verdict for b in ladder.scan],
            "strike (°)": [number(round(b.strike, 1) % 180, 4) for b in ladder.scan],
        }
        blocks.append(Table.of(bands, 0, 1))
    return blocks


def _row(each: dict[str, Any]) -> tuple[str, ...]:
    if np.isnan(each["p_value"]):
        return each["name"], "–", "–", "–", "not tested", "", ""
    sites, merged = each["sites"], list[list[float]]()
    for low, high in each["periods"]:
        if merged and low < 3 * merged[-1][1]:
            merged[-1][1] = high
        else:
            merged.append([low, high])
    return (
        each["name"], f"{each['chi2']:.1f}", str(each["dof"]), f"{each['p_value']:.2g}",
        "rejected" if each["p_value"] < LEVEL else "allowed", some(sites, _MOST_NAMED),
        ", ".join(f"{number(low, 2)}–{number(high, 2)}" for low, high in merged),
    )  # fmt: skip


def _site_table(sites: list[dict[str, Any]]) -> Table:
    titles = {"twist_deg": "twist (°)", "shear_deg": "shear (°)", "d_zy": "Dzy (S)"}
    keys = [key for key in titles if key in sites[0]]
    rows = tuple((s["name"], *(cell for key in keys for cell in _cells(s, key))) for s in sites)
    return Table(("site", *(text for key in keys for text in (titles[key], "90 %"))), rows, (0,))


def _cells(site: dict[str, Any], key: str) -> tuple[str, str]:
    """A value and its interval."""
    if np.isnan(site[key]):
        return "–", ""
    stem = key.removesuffix("_deg")
    return f"{site[key]:z.1f}", f"{site[f'{stem}_p05']:z.1f} to {site[f'{stem}_p95']:z.1f}"
