"""An inverted profile, for people and for programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv.data.transect import MODES
from mtinv.report.blocks import Block, Table
from mtinv.workflows.section import FeatureTest, SectionFit


def record(fit: SectionFit, tests: Sequence[FeatureTest]) -> dict[str, Any]:
    """Cells are listed in rows, top down; `z_edges` are depths below the ground."""
    transect, model = fit.transect, fit.model
    (sites, by_site), (periods, by_period) = fit.rms_by("site"), fit.rms_by("period")
    return {
        "rms": fit.rms,
        "iterations": fit.iterations,
        "reason": fit.history.reason,
        "roughness": fit.history.roughness[-1],
        "strike_deg": transect.strike % 180,
        "y_azimuth_deg": (transect.strike + 90) % 360,
        "y_edges": model.y_edges,
        "z_edges": model.z_edges,
        "elevation": model.elevation(model.y_edges),
        "resistivity": model.resistivity,
        "water": model.water
        and {"resistivity": model.water.resistivity, "level": model.water.level},
        "deviation": fit.deviation,
        "depth_of_investigation": fit.depth_of_investigation,
        "sites": [
            {
                "name": transect.names[site],
                "y": transect.y[site],
                **_by_mode(values),
                "shift_te": fit.static_shift[0, site],
                "shift_tm": fit.static_shift[1, site],
            }
            for site, values in zip(sites.astype(int).tolist(), by_site.T, strict=True)
        ],
        "periods": {"period": periods, **_by_mode(by_period)},
        "tests": [
            {"region": t.region, "replaced": t.replaced, "refitted": t.refitted} for t in tests
        ],
        "notes": fit.notes,
        "warnings": fit.warnings,
    }


def _by_mode(rms: Any) -> dict[str, Any]:
    return {f"rms_{mode}": each for mode, each in zip(MODES, rms, strict=True)}


def describe(fit: SectionFit, found: dict[str, Any]) -> list[Block]:
    columns = {"y": "y (m)", "rms_te": "RMS TE", "rms_tm": "RMS TM", "rms_tipper": "RMS tipper"}
    if fit.settings.static_shift:
        columns |= {"shift_te": "shift TE", "shift_tm": "shift TM"}
    rows = tuple(
        (site["name"], f"{site['y']:.0f}", *(number(site[key]) for key in list(columns)[1:]))
        for site in found["sites"]
    )
    table = Table(("site", *columns.values()), rows, text_columns=(0,))
    return [*map(sentence, fit.notes), table, *outcome(fit, found)]


def outcome(fit: SectionFit, found: dict[str, Any]) -> list[Block]:
    """The misfit, how deep the data see, and the tests of features."""
    under = np.searchsorted(fit.model.y_edges, fit.transect.y) - 1
    reach = float(np.percentile(fit.depth_of_investigation[under], 75))
    shape = fit.model.resistivity.shape
    clipped = f" ({fit.history.rms[-1]:.3f} with outliers clipped)"
    return [
        f"RMS {fit.rms:.3f}{clipped * fit.settings.robust} for {fit.residuals.size} data and "
        f"{shape[1]} × {shape[0]} cells, after {fit.iterations} iterations: {fit.history.reason}.",
        f"Under the sites the data see to about {number(reach, 2)} m.",
        *map(_test, found["tests"]),
    ]


def _test(test: dict[str, Any]) -> str:
    left, right, top, base, rho = test["region"]
    body = f"{rho:g} Ωm from y = {left:g} to {right:g} m and {top:g} to {base:g} m deep"
    rise = f"χ² rises by {test['replaced']:.1f}, and after a refit by {test['refitted']:.1f}"
    return f"With {body}, {rise}."
