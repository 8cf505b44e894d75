"""The periods and sites among which a survey is designed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Bools, Floats
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.physics import Physics, Unlisted, physics_of


def candidates(
    model: Model, periods: ArrayLike | None, sites: ArrayLike | None, noise: float
) -> tuple[Floats, Floats]:
    """Sorted and distinct: those given, or else the model's."""
    if not 0 < noise < 1:
        raise InputError(f"noise is {noise:g}, but must be a fraction, such as 0.05 for 5 %")
    physics = physics_of(model)
    if physics.is_on_map:
        raise InputError("a survey cannot be designed for a model that has its own places")
    if sites is None and model.sites is None and not physics.is_uniform:
        raise Unlisted("sites")
    period, site = physics.survey(periods, sites)
    return np.unique(period), np.unique(site, axis=0)


def with_measured(
    model: Model, offered: Floats, measured: ArrayLike, avoid: Sequence[ArrayLike]
) -> tuple[Floats, Bools]:
    """The candidates that can be reached and the measured sites, sorted; and which are new.

    They are rows of x and y if either is.
    """
    old = _checks.places(measured) if np.size(measured) else np.empty(0)
    if old.ndim == 2 and not physics_of(model).takes_rows:
        cause = "has rows of x and y, but this model's sites are numbers along y"
        raise InputError(f"{option('measured')} {cause}")
    is_area = 2 in (offered.ndim, old.ndim)
    offered, old = (np.column_stack(Physics.places(each)) for each in (offered, old))
    for low, high in map(_corners, avoid):
        offered = offered[((offered < low) | (offered > high)).any(axis=1)]
    site, first = np.unique(np.vstack([old, offered]), axis=0, return_index=True)
    is_new = first >= len(old)
    if not is_new.any():
        raise InputError("no candidate site is left that can be reached and is not measured")
    return site if is_area else site[:, 1], is_new


def _corners(stretch: ArrayLike) -> Floats:
    """The lower and the higher x and y of a stretch of y, or of a pair of stretches."""
    ends = _checks.numbers("avoid", stretch)
    x, y = ends if ends.shape == (2, 2) else ((-np.inf, np.inf), ends)
    return np.transpose([_checks.rising("avoid", x), _checks.rising("avoid", y)])


def evenly(offered: Floats, count: int) -> list[int]:
    """The free candidates nearest to evenly spaced places."""
    rows = offered.reshape(len(offered), -1)
    if count == 1:
        places = rows.mean(axis=0, keepdims=True)
    elif offered.ndim == 1:
        places = np.linspace(rows[0], rows[-1], count)
    else:
        places = _centres(rows, count)
    chosen: list[int] = []
    for place in places:
        distance = np.linalg.norm(rows - place, axis=1)
        distance[chosen] = np.inf
        chosen.append(int(distance.argmin()))
    return chosen


def _centres(rows: Floats, count: int) -> Floats:
    """Of compact parts of an area: k-means, from points that are each furthest from the last."""
    from scipy.cluster.vq import kmeans

    starts = [rows[0]]
    distance = np.full(len(rows), np.inf)
    while len(starts) < count:
        distance = np.minimum(distance, np.linalg.norm(rows - starts[-1], axis=1))
        starts.append(rows[distance.argmax()])
    centres, _ = kmeans(rows, np.array(starts))
    return np.vstack([centres, *starts[len(centres) :]])  # It drops a part that falls empty.
