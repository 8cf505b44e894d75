"""One strike for many stations, from their phase tensors, which no distortion changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtinv.analysis.tensor import phase_tensor
from mtinv.data import Station

_LEAST_ERROR = 0.02  # of |Z|, so that a few very precise data do not decide alone
_SKEW = 5.0  # degrees, beyond which a phase tensor is plainly 3-D


@dataclass(frozen=True)
class Strike:
    """What the stations say of strike.

    Attributes:
        azimuth: from −45° to 45°, and so ambiguous by 90°; NaN if they prefer no direction.
        three_d: the share of the tensors whose skew is over 5° and twice its error.
    """

    azimuth: float
    three_d: float


def regional_strike(stations: Sequence[Station]) -> Strike:
    """The mean of 4 × the phase tensors' strikes, each weighted by how well it is known."""
    z, error = (np.concatenate([getattr(s, key) for s in stations]) for key in ("z", "z_error"))
    frame, tensor = np.concatenate([s.rotation for s in stations]), phase_tensor(z)
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = np.fmax.reduce(error.reshape(-1, 4), axis=1) / np.sqrt(
            np.abs(z[:, 0, 1] * z[:, 1, 0])
        )
    noise = np.degrees(np.fmax(relative, _LEAST_ERROR))
    known = np.isfinite(tensor["skew"] + noise)
    weight = np.minimum(((tensor["phase_max"] - tensor["phase_min"]) / noise)[known] ** 2, 100)
    total = (weight * np.exp(4j * np.radians(np.nan_to_num(tensor["strike"]) + frame)[known])).sum()
    preferred = abs(total) > max(2.5 * np.linalg.norm(weight), 10)
    skewed = np.abs(tensor["skew"])[known] > np.maximum(_SKEW, 2 * noise[known])
    azimuth = float(np.angle(total, deg=True) / 4) if preferred else np.nan
    return Strike(azimuth, float(skewed.mean()) if known.any() else 0.0)


def tipper_across(stations: Sequence[Station], azimuth: float) -> float:
    """The share of the tipper's power that is across `azimuth`; NaN if it is all noise."""
    turned = [station.rotate(azimuth - station.rotation) for station in stations]
    tipper, error = (
        np.concatenate([getattr(s, k) for s in turned]) for k in ("tipper", "tipper_error")
    )
    size = np.linalg.norm(tipper, axis=1, keepdims=True)
    clear = size[:, 0] > 3 * np.fmax(np.fmax(error[:, 0], error[:, 1]), 0.01)
    if clear.sum() < 3:
        return np.nan
    power = np.abs(tipper[clear] / np.maximum(size[clear], 0.3)) ** 2
    return float(power[:, 1].sum() / power.sum())


def tipper_strike(stations: Sequence[Station]) -> float:
    """The azimuth, from −90° to 90°, across which the arrows mostly point; NaN if there is none."""
    north, north_east = (tipper_across(stations, azimuth) - 0.5 for azimuth in (0, 45))
    clear = np.hypot(north, north_east) > 0.3
    return float(np.degrees(np.arctan2(north_east, north)) / 2) if clear else np.nan
