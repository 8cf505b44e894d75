"""The response of a model along y: x is strike, so TE is Zxy and TM is Zyx."""

from collections.abc import Iterator, Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from mtinv._text import number
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.data.profile import columns_of
from mtinv.earth import Model
from mtinv.forward.response import solved_for
from mtinv.report import station as show

if TYPE_CHECKING:
    from mtinv.forward.section import Response

FIGURES = (
    *("model", "section", "currents", "curves", "profiles", "pseudosections"),
    *("maps", "phase_tensors", "arrows"),
)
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
        order = np.argsort(solved.period, kind="stable")
        for each, by_period in zip(found, solved.w[:, order], strict=True):
            w = by_period[solved_for(each["period_s"], solved.period[order])]
            each |= {"w_re": w.real, "w_im": w.imag}
    if any(map(_needs_x, survey)):
        for each, station in zip(found, survey, strict=True):
            along_x = station.tipper[:, 0]
            each |= {"x_m": station.x, "tipper_x_re": along_x.real, "tipper_x_im": along_x.imag}
    if any(np.nan_to_num(station.z[:, [0, 1], [0, 1]]).any() for station in survey):
        for each, station in zip(found, survey, strict=True):
            each |= _whole_tensor(station)
    return found


def _needs_x(station: Station) -> bool:
    """Whether it stands off the line x = 0, or its arrows point off that."""
    return bool(np.isfinite(station.x) and (station.x or (abs(station.tipper[:, 0]) > 1e-9).any()))


def _whole_tensor(station: Station) -> dict[str, Any]:
    """Where there is a diagonal, ρa and phase of TE and TM are not all."""
    found: dict[str, Any] = {}
    for axes, z in zip(("xx", "xy", "yx", "yy"), station.z.reshape(-1, 4).T, strict=True):
        found |= {f"z{axes}_re_ohm": z.real, f"z{axes}_im_ohm": z.imag}
    return found


@singledispatch
def tabulated(data: Any, solved: Any, names: Sequence[str] = ()) -> Tabulated:
    """The JSON records, and the lines of CSV, of what `simulate` gave; here, of profiles.

    `names` are the cells of a last column, one for each station.
    """
    columns = columns_of(data)
    rows = zip(*columns.values(), strict=True)
    return [columns], [",".join(columns), *(",".join(f"{v:z.10g}" for v in row) for row in rows)]


@tabulated.register
def _tabulated_stations(data: Survey, solved: Any, names: Sequence[str] = ()) -> Tabulated:
    found = records(data, solved)
    named = [{"name": station.name, **each} for station, each in zip(data, found, strict=True)]
    return named, list(csv_lines(found, names))


def about(model: Model, error: Floats | None) -> list[str]:
    """Where the model comes from, and how exact its response is."""
    told = {"Source": model.source, "Assumed": model.assumed}
    found = [f"{title}: {text}" for title, text in told.items() if text]
    if error is not None and np.isfinite(error).any():
        found.append(f"Estimated error: {100 * np.nanmax(error):.2g} % in ρa.")
    return found


@singledispatch
def frame(data: Any) -> list[str]:
    """Which way the x of stations points, unless that is north."""
    return []


@frame.register
def _frame_of_stations(data: Survey) -> list[str]:
    azimuth = data[0].rotation[0]
    told = f"The sites and tensors are in the model's frame, whose x points to {azimuth:g}°."
    return [told] if azimuth else []


def beside(data: Survey, measured: Survey) -> list[str]:
    """How far the response lies from stations that have the same periods."""
    gaps = []
    for ours, theirs in zip(data, measured, strict=True):
        turned = ours.rotate(theirs.rotation - ours.rotation)
        size = np.sqrt(np.abs(ours.z[:, 0, 1] * ours.z[:, 1, 0]))
        gaps.append((np.abs(turned.z - theirs.z)[:, [0, 1], [1, 0]] / size[:, None]).ravel())
    known = np.concatenate(gaps)
    known = 100 * known[np.isfinite(known)]
    if not known.size:
        return []
    median, most = (number(each) for each in np.percentile(known, (50, 95)))
    return [
        f"The stations' own Zxy and Zyx differ from this response by {median} % of its √|Zxy Zyx| "
        f"at the median, and 95 % of them by under {most} %."
    ]


def csv_lines(records: list[dict[str, Any]], names: Sequence[str] = ()) -> Iterator[str]:
    """A header, and then all sites at each period in turn. `names` make a last column."""
    yield ",".join(records[0]) + ",station" * bool(names)
    tables = [np.column_stack(np.broadcast_arrays(*each.values())) for each in records]
    endings = [f",{name}" for name in names] or [""] * len(tables)
    site = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    rows = np.concatenate(tables)
    order = np.argsort(rows[:, 0], kind="stable")
    for row, index in zip(rows[order].tolist(), site[order].tolist(), strict=True):
        yield ",".join(f"{value:z.12g}" for value in row) + endings[index]
