"""The distortions of a 3-D inversion as Groom and Bailey's factors, beside their own fit."""

from dataclasses import dataclass, replace

import numpy as np

from mtinv._types import Floats
from mtinv.data._rotation import rotation_matrix
from mtinv.errors import InputError
from mtinv.inverse.distortion.decomposition import decompose
from mtinv.workflows.volume.fit import VolumeFit

FACTORS = "twist", "shear", "splitting", "gain"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Twist and shear by both methods, in degrees and in the frame of `strike`.

    Attributes:
        strike: that of the decomposition; 0 if the region is 1-D, where any frame serves.
        decomposed, inverted: shape (sites, 2). The first is NaN for a site without a diagonal.
        rejected: whether the data reject the 2-D region that the decomposition assumes.
        failure: why there is no decomposition, or "".
    """

    strike: float
    decomposed: Floats
    inverted: Floats
    rejected: bool = False
    failure: str = ""


def in_north_frame(fit: VolumeFit) -> Floats:
    """C of each site. The fit's own is in the frame of the data, if those could not be turned."""
    turn = rotation_matrix(np.nan_to_num(np.fmax.reduce(fit.array.rotation, axis=1)))
    return turn.swapaxes(1, 2) @ fit.distortion @ turn


def factors(matrices: Floats, strike: float = 0.0) -> Floats:
    """The `FACTORS` (sites, 4) of C (sites, 2, 2): the reverse of `forward.distortion.galvanic`.

    In the frame of `strike`, C's columns are turned by twist ± shear, and gain × (1 ± splitting)
    long.
    """
    turn = rotation_matrix(np.asarray(float(strike)))
    c = turn @ matrices @ turn.T
    first = np.degrees(np.arctan2(c[:, 1, 0], c[:, 0, 0]))
    second = np.degrees(np.arctan2(-c[:, 0, 1], c[:, 1, 1]))
    one, two = np.linalg.norm(c, axis=1).T
    twist, shear = (first + second) / 2, (first - second) / 2
    return np.column_stack([twist, shear, (one - two) / (one + two), (one + two) / 2])


def compared(fit: VolumeFit) -> Comparison:
    """Groom and Bailey's decomposition of the impedances that were inverted, with their errors."""
    array, matrices = replace(fit.array, tipper=np.nan * fit.array.tipper), in_north_frame(fit)
    unknown = np.full((len(matrices), 2), np.nan)
    if not array.fitted[..., [0, 3]].any():
        return Comparison(np.nan, unknown, unknown, failure="no diagonal of Z was fitted")
    try:
        found = decompose(array, "distorted-2d")[0]
        if np.isnan(found.strike):
            found = decompose(array, "distorted-2d", 0.0)[0]
    except (InputError, np.linalg.LinAlgError) as error:
        return Comparison(np.nan, unknown, unknown, failure=str(error))
    inverted = factors(matrices, found.strike)[:, :2]
    return Comparison(found.strike, found.sites[:, :2], inverted, found.rejected)
