"""An inverted array, for people and for programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv._types import Floats
from mtinv.data import geometry
from mtinv.data._frame import turned
from mtinv.forward._spacing import middles
from mtinv.report.blocks import Block, Table
from mtinv.workflows.volume import FeatureTest, VolumeFit, distortions
from mtinv.workflows.volume.distortions import FACTORS, Comparison

_MOST_ROWS = 12  # of sites on the terminal
_RECOVERED = 0.5  # the correlation from which a layer of checkers counts as recovered
# The title of each column that the table of sites may have, and its decimals.
_COLUMNS = {
    "x_m": ("x (m)", 0),
    "y_m": ("y (m)", 0),
    "rms": ("RMS", 2),
    "shift_x": ("shift of Ex", 2),
    "shift_y": ("shift of Ey", 2),
    "twist": ("twist (°)", 1),
    "shear": ("shear (°)", 1),
    "splitting": ("splitting", 2),
    "gain": ("gain", 2),
    "twist_at_strike": ("twist at strike (°)", 1),
    "groom_bailey_twist": ("G–B twist (°)", 1),
    "shear_at_strike": ("shear at strike (°)", 1),
    "groom_bailey_shear": ("G–B shear (°)", 1),
}


def on_globe(fit: VolumeFit, places: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of the grid's x and y, which are on the last axis."""
    found = geometry.on_globe(fit.origin, turned(places, -fit.model.rotation))
    return found[..., 0], found[..., 1]


def site_columns(fit: VolumeFit, comparison: Comparison | None) -> dict[str, Any]:
    """The table of sites. `comparison` is given if distortions were solved for."""
    places = fit.array.positions
    latitude, longitude = on_globe(fit, places)
    found = {
        "site": fit.array.names,
        "x_m": places[:, 0],
        "y_m": places[:, 1],
        "latitude": latitude,
        "longitude": longitude,
        "rms": fit.rms_by("site"),
        "investigated_to_m": fit.depth_of_investigation[fit.model.columns_at(*places.T)],
    }
    if fit.settings.static_shift:  # as factors of ρa
        found["shift_x"], found["shift_y"] = fit.distortion[:, [0, 1], [0, 1]].T ** 2
    if comparison:
        values = distortions.factors(distortions.in_north_frame(fit))
        found |= dict(zip(FACTORS, values.T, strict=True))
        found["twist_at_strike"], found["shear_at_strike"] = comparison.inverted.T
        found["groom_bailey_twist"], found["groom_bailey_shear"] = comparison.decomposed.T
    return found


def record(
    fit: VolumeFit, comparison: Comparison | None, tests: Sequence[FeatureTest]
) -> dict[str, Any]:
    """The cells are too many for it, and are in the result's file."""
    model, columns = fit.model, site_columns(fit, comparison)
    columns = {"name": columns.pop("site"), **columns}
    sites = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    found = {
        "rms": fit.rms,
        "iterations": fit.iterations,
        "seconds": fit.seconds,
        "reason": fit.history.reason,
        "rms_history": fit.history.rms,
        "roughness": fit.history.roughness[-1],
        "origin": fit.origin,
        "x_azimuth_deg": model.rotation,
        "x_edges": model.x_edges,
        "y_edges": model.y_edges,
        "z_edges": model.z_edges,
        "sites": sites,
        "periods": {"period": fit.period, "rms": fit.rms_by("period")},
        "elements": dict(zip(fit.element_names, fit.rms_by("element"), strict=True)),
        "distortion": None,
        "groom_bailey": None,
        "checkerboard": None,
        "tests": [
            {"region": t.region, "replaced": t.replaced, "refitted": t.refitted} for t in tests
        ],
        "notes": fit.notes,
        "warnings": fit.warnings,
    }
    if comparison:
        found["distortion"] = [
            {"name": site["name"], "matrix": matrix, **{key: site[key] for key in FACTORS}}
            for site, matrix in zip(sites, distortions.in_north_frame(fit), strict=True)
        ]
        found["groom_bailey"] = {
            "strike_deg": comparison.strike,
            "rejected": comparison.rejected,
            "failure": comparison.failure or None,
        }
    if checkers := fit.checkers:
        found["checkerboard"] = {
            "width": checkers.width,
            "rms": checkers.rms,
            "z": middles(model.z_edges),
            "correlation": checkers.correlation,
        }
    return found


def describe(
    fit: VolumeFit, comparison: Comparison | None, tests: Sequence[FeatureTest], *, in_full: bool
) -> list[Block]:
    """Unless it is `in_full`, a long table of sites has only those that fit worst."""
    columns = site_columns(fit, comparison)
    return [
        *map(sentence, fit.notes),
        *_outcome(fit, columns["investigated_to_m"]),
        *_checkers(fit),
        *map(_test, tests),
        *([_distortion(comparison)] if comparison else []),
        *_sites(columns, in_full=in_full),
    ]


def _outcome(fit: VolumeFit, investigated: Floats) -> list[Block]:
    layers, rows, columns = fit.model.resistivity.shape
    clipped = f" ({fit.history.rms[-1]:.3f} with outliers clipped)" * fit.settings.robust
    seconds = fit.seconds
    time = f"{seconds / 60:.0f} min" if seconds >= 100 else f"{seconds:.0f} s"
    by_element = zip(fit.element_names, fit.rms_by("element"), strict=True)
    listed = ", ".join(f"{name} {rms:.2f}" for name, rms in by_element if np.isfinite(rms))
    found: list[Block] = [
        f"RMS {fit.rms:.3f}{clipped} for {np.isfinite(fit.residuals).sum()} data and "
        f"{rows} × {columns} × {layers} cells, after {fit.iterations} iterations in {time}: "
        f"{fit.history.reason or 'the run is not finished'}.",
        f"By element it is {listed}.",
    ]
    if fit.visibility is not None:
        found.append(f"Under the sites the data see to about {_depth(np.median(investigated))}.")
    return found


def _depth(z: float) -> str:
    return f"{number(z / 1e3, 2)} km" if abs(z) >= 1e3 else f"{number(z, 2)} m"


def _checkers(fit: VolumeFit) -> list[Block]:
    if fit.checkers is None:
        return []
    z, correlation = fit.model.z_edges, fit.checkers.correlation
    is_recovered = np.r_[False, correlation >= _RECOVERED, False]
    runs = z[np.flatnonzero(np.diff(is_recovered))].reshape(-1, 2)
    where = ", ".join(f"from {_depth(top)} to {_depth(base)}" for top, base in runs)
    return [
        f"Synthetic checkers {_depth(fit.checkers.width)} wide, fitted to RMS "
        f"{fit.checkers.rms:.2f}, come back with a correlation of {_RECOVERED} or more "
        f"{where or 'at no depth'}."
    ]


def _test(test: FeatureTest) -> str:
    *box, rho = test.region
    where = "x = {:g} to {:g}, y = {:g} to {:g} and z = {:g} to {:g} m".format(*box)
    rise = f"χ² rises by {test.replaced:.1f}, and after a refit by {test.refitted:.1f}"
    return f"With {rho:g} Ωm in {where}, {rise}."


def _distortion(comparison: Comparison) -> str:
    own = "Twist, shear, splitting and gain are those of each site's C in the north frame."
    if comparison.failure:
        return f"{own} There is no Groom–Bailey fit to set beside them: {comparison.failure}."
    twist, shear = np.nanmedian(np.abs(comparison.decomposed - comparison.inverted), axis=0)
    verdict = "reject" if comparison.rejected else "allow"
    return (
        f"{own} G–B is the Groom–Bailey fit of `mtinv distortion` to the same data. It assumes a "
        f"2-D region, which they {verdict}. In the frame of its strike, "
        f"N{comparison.strike:.0f}°E, the two differ at the median by {twist:.1f}° in twist and "
        f"{shear:.1f}° in shear."
    )


def _sites(columns: dict[str, Any], *, in_full: bool) -> list[Block]:
    count = len(columns["site"])
    shown, before = np.arange(count), []
    if count > _MOST_ROWS and not in_full:
        shown = np.argsort(-np.nan_to_num(columns["rms"]))[:_MOST_ROWS]
        before = [f"These {_MOST_ROWS} of the {count} sites fit worst:"]
    cells = {"site": [columns["site"][index] for index in shown]}
    for key, (title, decimals) in _COLUMNS.items():
        if key in columns:
            values = columns[key][shown]
            cells[title] = ["–" if np.isnan(each) else f"{each:z.{decimals}f}" for each in values]
    return [*before, Table.of(cells, 0)]
