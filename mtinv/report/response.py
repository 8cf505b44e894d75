"""The response of a model along a profile: x is strike, so TE is Zxy and TM is Zyx."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mtinv.data import Station, Survey
from mtinv.report import station as show

if TYPE_CHECKING:
    from mtinv.forward.section import Response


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
    found = {
        "period_s": station.period,
        "latitude": station.latitude,
        "longitude": station.longitude,
    }
    curves = show.record(station).items()
    return found | {
        k: v for k, v in curves if k.startswith(("rho", "phase", "tipper")) and "error" not in k
    }


def records(survey: Survey, solved: "Response | None") -> list[dict[str, Any]]:
    """The `record` of each site, and for a section its W against the regional field."""
    found = [record(station) for station in survey]
    if solved:
        for each, w in zip(
            found, solved.w[:, np.argsort(solved.period, kind="stable")], strict=True
        ):
            each |= {"w_re": w.real, "w_im": w.imag}
    return found


def csv_lines(records: list[dict[str, Any]]) -> Iterator[str]:
    """A header, and then all sites at each period in turn."""
    yield ",".join(records[0])
    values = np.array([np.broadcast_arrays(*each.values()) for each in records])
    for row in values.transpose(2, 0, 1).reshape(-1, values.shape[1]).tolist():
        yield ",".join(f"{value:z.12g}" for value in row)
