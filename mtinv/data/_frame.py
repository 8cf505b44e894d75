"""Where stations stand in the frame of a model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.data import geometry
from mtinv.data._rotation import rotation_matrix
from mtinv.data.station import Station

CENTRED = "the stations have no x and y, so the model's origin is put in their middle"


class Frame(NamedTuple):
    """The axes of a model on the map, and some stations in them.

    Attributes:
        places: x and y in metres, shape (stations, 2); NaN for a station without a position.
        azimuth: of x, in degrees.
        is_centred: whether the origin had to be put in the stations' middle.
    """

    places: Floats
    azimuth: float
    is_centred: bool


def model_strike(stations: Sequence[Station]) -> float:
    """That of the one model over which all the stations were synthesized, or else NaN."""
    strikes = {each.model_strike if np.isfinite(each.model_y) else np.nan for each in stations}
    return strikes.pop() if len(strikes) == 1 else np.nan


def frame_of(stations: Sequence[Station], strike: float | None, usual: float = 0.0) -> Frame:
    """By their places in a model, or else by their x and y, or else by those on the globe.

    Args:
        strike: the azimuth of the model's x, if the user gave one.
        usual: that azimuth, unless it is given or the stations know it.
    """
    own = model_strike(stations)
    if np.isfinite(own):
        places = np.nan_to_num([(each.model_x, each.model_y) for each in stations])
        azimuth = own if strike is None else strike
        return Frame(turned(places, azimuth - own), azimuth, is_centred=False)
    azimuth = usual if strike is None else strike
    places = np.array([(each.x, each.y) for each in stations]).reshape(-1, 2)
    has_y = np.isfinite(places[:, 1])
    on_globe = np.isfinite([each.latitude + each.longitude for each in stations])
    is_centred = bool((on_globe & ~has_y).any())
    if is_centred:
        places = geometry.positions(stations)
        places -= np.nanmean(places, axis=0)
    else:
        places[has_y] = np.nan_to_num(places[has_y])
    return Frame(turned(places, azimuth), azimuth, is_centred)


def turned(places: Floats, angle: float) -> Floats:
    """Rows of x and y, in axes that are turned clockwise by `angle` degrees."""
    return places @ rotation_matrix(np.array(angle)).T if angle else places
