"""The fit of a sounding: as sentences and tables for people, and as a record for programs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import number, sentence
from mtinv._types import Floats
from mtinv.errors import InputError
from mtinv.inverse.layered.posterior import PERCENTILES, LayeredPosterior
from mtinv.report.blocks import Block, Table
from mtinv.workflows.sounding import SoundingFit
from mtinv.workflows.sounding._appraisal import quantities
from mtinv.workflows.sounding.settings import SAMPLERS

_TITLES = {
    "resistivity": "ρ (Ωm)",
    "thickness": "thickness (m)",
    "depth": "top (m)",
    "conductance": "conductance (S)",
}
_OF_SAMPLER = ("converged", "ess", "r_hat", "seconds", "evaluations", "interrupted")
_KEYS = ("p05", "p50", "p95")


@dataclass(frozen=True)
class Questions:
    """What is asked of a posterior.

    Attributes:
        conductance: pairs of depths in metres.
        conductor: pairs of a resistivity and the depth from which to look for rock under it.
    """

    conductance: tuple[tuple[float, float], ...] = ()
    conductor: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        for depths in self.conductance:
            _checks.depth_range(*depths)
        for resistivity, below in self.conductor:
            _checks.positive("the conductor's resistivity", resistivity)
            _checks.positive("the depth to look from", below, or_zero=True)

    def checked_for(self, method: str) -> Self:
        """These questions, unless the method cannot answer them."""
        if (self.conductance or self.conductor) and method not in SAMPLERS:
            asked = f"{option('conductance')} and {option('conductor')}"
            raise InputError(f"{asked} need {option('method', 'mcmc')} or transd")
        return self


def record(fit: SoundingFit, questions: Questions) -> dict[str, Any]:
    """Everything that is reported, in SI units."""
    found: dict[str, Any] = {
        "name": fit.name,
        "method": fit.settings.method,
        "mode": fit.sounding.mode,
        "periods": len(fit.sounding),
        "rms": fit.rms,
        "chi2": fit.chi2,
        "layers": fit.resistivity.size,
        **quantities(fit.resistivity, fit.thickness),
        "static_shift": fit.static_shift,
    }
    if fit.intervals:
        found["intervals"] = {k: {"p05": v[0], "p95": v[1]} for k, v in fit.intervals.items()}
    if counts := fit.layer_counts:
        found["layer_counts"] = {"rms": counts.rms, "criterion": counts.criterion}
    if fit.solution:
        found["reason"] = fit.solution.reason
    if smoothing := fit.smoothing:
        found |= {"target_reached": smoothing.reached, "roughness": smoothing.roughness}
    if sheets := fit.sheets:
        found["dplus"] = vars(sheets)
        if fit.settings.method == "dplus":
            found["p_value"] = sheets.p_value
    if fit.posterior:
        found |= _sampled(fit.posterior, questions)
    return {**found, "notes": [*fit.notes, *fit.resolved], "warnings": fit.warnings}


def _sampled(posterior: LayeredPosterior, questions: Questions) -> dict[str, Any]:
    state, (depth, bands) = posterior.convergence, posterior.band
    counts = np.bincount(posterior.layer_count.ravel())[1:] / posterior.chi2.size
    found = {
        **{key: getattr(state, key) for key in _OF_SAMPLER},
        "profile": {"depth": depth, **dict(zip(_KEYS, bands, strict=True))},
        "resolved_depth": posterior.resolved_depth,
        "layer_probability": counts,
        "conductance_between": [
            {"top": top, "base": base, **_spread(posterior.conductance(top, base))}
            for top, base in questions.conductance
        ],
        "conductors": [_conductor(posterior, *question) for question in questions.conductor],
    }
    for name in ("static_shift", "error_scale"):
        if np.ptp(draws := getattr(posterior, name)):
            found[f"sampled_{name}"] = _spread(draws)
    return found


def _conductor(posterior: LayeredPosterior, resistivity: float, below: float) -> dict[str, Any]:
    depth = posterior.conductor_depth(resistivity, below)
    return {
        "resistivity": resistivity,
        "below": below,
        "probability": posterior.conductor_probability(resistivity, below),
        **_spread(depth[depth < posterior.resolved_depth]),
    }


def _spread(draws: Floats) -> dict[str, float]:
    values = np.percentile(draws, PERCENTILES) if draws.size else np.full(3, np.nan)
    return dict(zip(_KEYS, values.tolist(), strict=True))


def describe(fit: SoundingFit, found: dict[str, Any]) -> list[Block]:
    """The fit and its `record` for people, without the warnings."""
    period, method = fit.sounding.period, fit.settings.method
    blocks: list[Block] = [
        f"{fit.sounding.mode} curve, {period.size} periods from {number(period[0])} to "
        f"{number(period[-1])} s, floor {100 * fit.settings.floor:g} %; {method}: RMS {fit.rms:.3f}"
    ]
    if method == "dplus":
        blocks += _sheets(found["dplus"])
    elif method == "occam":
        blocks += _smooth_model(fit, found)
    elif method == "transd":
        blocks += _profile(found)
    else:
        blocks += _layers(found, "sampled" if fit.posterior else "linearised")
    if fit.solution:
        blocks.append(f"Stopped because {fit.solution.reason}.")
    if fit.posterior:
        blocks += [f"Sampler: {fit.posterior.convergence}.", *_answers(found)]
    return [*blocks, *map(sentence, found["notes"])]


def _layers(found: dict[str, Any], kind: str) -> list[Block]:
    counts, rows = found["layer_counts"], []
    for layer in range(found["layers"]):
        cells = [str(layer + 1)]
        for name in _TITLES:
            if layer >= len(found[name]) or not found[name][layer]:
                cells += ["0" if name == "depth" else "", ""]
            else:
                low, high = (found["intervals"][name][key][layer] for key in ("p05", "p95"))
                cells += [number(found[name][layer]), f"{number(low)}–{number(high)}"]
        rows.append(tuple(cells))
    tried = range(1, len(counts["rms"]) + 1)
    numbers = [f"[{n}]" if n == found["layers"] else str(n) for n in tried]
    choice = (
        ("RMS", *(f"{rms:.2f}" for rms in counts["rms"])),
        ("criterion (BIC)", *(f"{value:.1f}" for value in counts["criterion"])),
    )
    titles = ("layer", *(title for name in _TITLES.values() for title in (name, "90 %")))
    return [
        Table(("layers", *numbers), choice, text_columns=(0,)),
        Table(titles, tuple(rows)),
        f"The intervals are {kind}.",
    ]


def _sheets(sheets: dict[str, Any]) -> list[Block]:
    rows = zip(map(number, sheets["depth"]), map(number, sheets["conductance"]), strict=True)
    verdict = "a layered earth can fit" if sheets["p_value"] >= 0.05 else "no layered earth fits"
    return [
        Table(("depth (m)", "conductance (S)"), tuple(rows)),
        f"The least χ² of any layered earth is {sheets['chi2']:.1f}, "
        f"p = {sheets['p_value']:.2g}: {verdict}.",
    ]


def _smooth_model(fit: SoundingFit, found: dict[str, Any]) -> list[Block]:
    depth = _round_depths(*fit.model.depth[[1, -1]])
    rows = zip(map(number, depth), map(number, fit.model.resistivity_at(depth)), strict=True)
    return [
        Table(("depth (m)", "ρ (Ωm)"), tuple(rows)),
        f"{found['layers']} layers, roughness {number(found['roughness'])} (decades squared).",
    ]


def _profile(found: dict[str, Any]) -> list[Block]:
    profile = found["profile"]
    depth = _round_depths(*profile["depth"][[0, -1]])
    logs = {key: np.log(values) for key, values in profile.items()}
    columns = [np.exp(np.interp(np.log(depth), logs["depth"], logs[key])) for key in _KEYS]
    rows = tuple(tuple(map(number, row)) for row in zip(depth, *columns, strict=True))
    cumulative = np.cumsum(found["layer_probability"])
    low, median, high = 1 + np.searchsorted(cumulative, [0.05, 0.5, 0.95])
    return [
        Table(("depth (m)", "ρ (Ωm), 5 %", "median", "95 %"), rows),
        f"Number of layers: {median} (90 %: {low}–{high})."
        + f" Below {number(found['resolved_depth'])} m the posterior is just the prior."
        * bool(found["resolved_depth"] < profile["depth"][-1]),
    ]


def _round_depths(top: float, base: float) -> Floats:
    depth = np.outer(10.0 ** np.arange(-9, 13), [1, 2, 5] if base < 1e4 * top else [1, 3]).ravel()
    inside = depth[(depth >= top) & (depth <= base)]
    return inside if inside.size > 3 else np.geomspace(top, base, 5)


def _answers(found: dict[str, Any]) -> list[Block]:
    def spread(values: dict[str, float], unit: str = "") -> str:
        low, median, high = (number(values[key]) for key in _KEYS)
        return f"{median}{unit} (90 %: {low}–{high})"

    blocks: list[Block] = [
        f"Conductance from {each['top']:g} to {each['base']:g} m: {spread(each, ' S')}."
        for each in found["conductance_between"]
    ]
    for each in found["conductors"]:
        where = f"between {each['below']:g} and {number(found['resolved_depth'])} m"
        top = f"; its top is at {spread(each, ' m')}" if each["probability"] else ""
        blocks.append(
            f"Rock under {each['resistivity']:g} Ωm {where}: "
            f"probability {each['probability']:.2f}{top}."
        )
    for name, title in (("static_shift", "Static shift"), ("error_scale", "Factor on the errors")):
        if values := found.get(f"sampled_{name}"):
            blocks.append(f"{title}: {spread(values)}.")
    return blocks
