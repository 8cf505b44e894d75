"""The response of a model along y: x is strike, so TE is Zxy and TM is Zyx."""

from collections.abc import Iterator
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from mtinv.data import Station, Survey
from mtinv.data.profile import columns_of
from mtinv.earth import Model
from mtinv.report import station as show

if TYPE_CHECKING:
    from mtinv.forward.section import Response

FIGURES = ("model", "section", "currents", "curves", "profiles", "pseudosections", "arrows")
"""The names that the figures of a response may have."""

Tabulated = tuple[list[dict[str, Any]], list[str]]


def record(station: Station) -> dict[str, Any]:
    """The columns of one site, in Ωm and degrees. The tipper is Hz/Hy."""
    rho, phase = station.rho, station.phase
    if np.isnan(station.y):
        return _on_the_map(station)
    return {
        "period_s": station.period,
        "y_m": station.y,
        "rho_te": rho[:, 0, 1],
        "phase_te": phase[:, 0, 1],
        "rho_tm": rho[:, 1, 0],
        "phase_tm": phase[:, 1, 0],
        "tipper_re": station.tipper[:, 1].real,
        "tipper_im": station.tipper[:, 1].imag,
    }


def _on_the_map(station: Station) -> dict[str, Any]:
    """A site of an array has no one strike, so its curves are those of the north frame."""
    shown = show.record(station)
    curves = [key for key in shown if key.startswith(("rho", "phase", "tipper"))]
    keys = ["latitude", "longitude", *(key for key in curves if "error" not in key)]
    return {"period_s": station.period} | {key: shown[key] for key in keys}


def records(survey: Survey, solved: "Response | None") -> list[dict[str, Any]]:
    """The `record` of each site, and for a section its W against the regional field."""
    found = [record(station) for station in survey]
    if solved:
        by_period = solved.w[:, np.argsort(solved.period, kind="stable")]
        for each, w in zip(found, by_period, strict=True):
            each |= {"w_re": w.real, "w_im": w.imag}
    if any(np.nan_to_num(station.x) for station in survey):
        for each, station in zip(found, survey, strict=True):
            along_x = station.tipper[:, 0]
            each |= {"x_m": station.x, "tipper_x_re": along_x.real, "tipper_x_im": along_x.imag}
    if any(np.nan_to_num(station.z[:, [0, 1], [0, 1]]).any() for station in survey):
        for each, station in zip(found, survey, strict=True):
            each |= _whole_tensor(station)
    return found


def _whole_tensor(station: Station) -> dict[str, Any]:
    """Where there is a diagonal, ρa and phase of TE and TM are not all."""
    found: dict[str, Any] = {}
    for axes, z in zip(("xx", "xy", "yx", "yy"), station.z.reshape(-1, 4).T, strict=True):
        found |= {f"z{axes}_re_ohm": z.real, f"z{axes}_im_ohm": z.imag}
    return found


@singledispatch
def tabulated(data: Any, solved: Any) -> Tabulated:
    """The JSON records, and the lines of CSV, of what `simulate` gave; here, of profiles."""
    columns = columns_of(data)
    rows = zip(*columns.values(), strict=True)
    return [columns], [",".join(columns), *(",".join(f"{v:z.10g}" for v in row) for row in rows)]


@tabulated.register
def _tabulated_stations(data: Survey, solved: Any) -> Tabulated:
    found = records(data, solved)
    named = [{"name": station.name, **each} for station, each in zip(data, found, strict=True)]
    return named, list(csv_lines(found))


def about(model: Model, solved: "Response | None") -> list[str]:
    """Where the model comes from, and how exact its response is."""
    told = {"Source": model.source, "Assumed": model.assumed}
    found = [f"{title}: {text}" for title, text in told.items() if text]
    if solved and np.isfinite(solved.error).any():
        found.append(f"Estimated error: {100 * np.nanmax(solved.error):.2g} % in ρa.")
    return found


def csv_lines(records: list[dict[str, Any]]) -> Iterator[str]:
    """A header, and then all sites at each period in turn."""
    yield ",".join(records[0])
    values = np.array([np.broadcast_arrays(*each.values()) for each in records])
    for row in values.transpose(2, 0, 1).reshape(-1, values.shape[1]).tolist():
        yield ",".join(f"{value:z.12g}" for value in row)
