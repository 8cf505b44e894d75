"""One strike for many stations, from their phase tensors, which no distortion changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtinv.analysis.tensor import phase_tensor
from mtinv.data import Station

_LEAST_ERROR = 0.02  # of |Z|, so that a few very precise data do not decide alone
_SKEW = 5.0  # degrees, beyond which a phase tensor is plainly 3-D
_MOST_WEIGHT = 100  # A split of the phases by over ten errors counts no more than one of ten.
_LEAST_WEIGHT = 10  # in all: what one split of about three errors gives
_CHANCE = 2.5  # Random strikes sum to this many times the weights' norm once in 500.
_LEAST_TIPPER_ERROR = 0.01  # so that a tiny tipper with tinier errors is not taken as clear
_FULL_TIPPER = 0.3  # A larger tipper gets no more say, lest one site decide.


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
    frame = np.concatenate([s.rotation for s in stations])
    tensor = phase_tensor(z)
    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.sqrt(np.abs(z[:, 0, 1] * z[:, 1, 0]))
        relative = np.fmax.reduce(error.reshape(-1, 4), axis=1) / size
    noise = np.degrees(np.fmax(relative, _LEAST_ERROR))
    known = np.isfinite(tensor["skew"] + noise)
    split = (tensor["phase_max"] - tensor["phase_min"]) / noise
    weight = np.minimum(split[known] ** 2, _MOST_WEIGHT)
    total = (weight * np.exp(4j * np.radians(np.nan_to_num(tensor["strike"]) + frame)[known])).sum()
    preferred = abs(total) > max(_CHANCE * np.linalg.norm(weight), _LEAST_WEIGHT)
    skewed = np.abs(tensor["skew"])[known] > np.maximum(_SKEW, 2 * noise[known])
    azimuth = float(np.angle(total, deg=True) / 4) if preferred else np.nan
    return Strike(azimuth, float(skewed.mean()) if known.any() else 0.0)


def tipper_across(stations: Sequence[Station], azimuth: float) -> float:
    """The share of the tipper's power that is across `azimuth`; NaN if it is all noise."""
    turned = [station.rotate(azimuth - station.rotation) for station in stations]
    tipper = np.concatenate([s.tipper for s in turned])
    error = np.concatenate([s.tipper_error for s in turned])
    size = np.linalg.norm(tipper, axis=1, keepdims=True)
    clear = size[:, 0] > 3 * np.fmax(np.fmax(error[:, 0], error[:, 1]), _LEAST_TIPPER_ERROR)
    if clear.sum() < 3:
        return np.nan
    power = np.abs(tipper[clear] / np.maximum(size[clear], _FULL_TIPPER)) ** 2
    return float(power[:, 1].sum() / power.sum())


def tipper_strike(stations: Sequence[Station]) -> float:
    """The azimuth, from −90° to 90°, across which the arrows mostly point; NaN if there is none."""
    # The share is ½ + ½ cos 2(azimuth − strike) if all arrows are parallel, and ½ if they scatter.
    north, north_east = (tipper_across(stations, azimuth) - 0.5 for azimuth in (0, 45))
    clear = np.hypot(north, north_east) > 0.3  # 80 % of the power is across the strike
    return float(np.degrees(np.arctan2(north_east, north)) / 2) if clear else np.nan
