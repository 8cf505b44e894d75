"""The response of a model along a profile: x is strike, so TE is Zxy and TM is Zyx."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mtinv.data import Station, Survey


def record(station: Station) -> dict[str, Any]:
    """The columns of one site, in Ωm and degrees. The tipper is Hz/Hy."""
    rho, phase = station.rho, station.phase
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


def csv_lines(survey: Survey) -> Iterator[str]:
    """A header, and then all sites at each period in turn."""
    records = [record(station) for station in survey]
    yield ",".join(records[0])
    values = np.array([np.broadcast_arrays(*each.values()) for each in records])
    for row in values.transpose(2, 0, 1).reshape(-1, values.shape[1]).tolist():
        yield ",".join(f"{value:z.12g}" for value in row)
