"""The data of an inversion: their floors, their modes, and a few periods that all sites share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Complexes, Floats
from mtinv.data.array import TIPPER_FLOOR, Array
from mtinv.errors import InputError, warn
from mtinv.workflows.volume.settings import ELEMENTS, PHASE_TENSOR, TIPPER, named

_A_DECADE = 3  # periods; a transfer function has no finer detail that noise leaves to be seen
_OWN_A_DECADE = 5  # up to which the data's own periods are kept
_SAME = 0.002  # in ln T: periods that differ only by rounding
_NEAR = 0.2  # of a step, by which a curve may be continued beyond its end
_FEW = 0.1  # of the sites
_SCATTERED = 4  # points in a bin, from which their scatter tells of their errors


def with_floors(array: Array, floor: float, floors: Mapping[str, float]) -> tuple[Array, str]:
    """No error of Z is below its floor × √|Zxy Zyx|; the tipper's floor is absolute."""
    floor = _checks.floor(floor)
    least = dict.fromkeys(ELEMENTS, floor) | {TIPPER: TIPPER_FLOOR * floor}
    for key, value in floors.items():
        for mode in named(key):
            least |= dict.fromkeys(ELEMENTS if mode == PHASE_TENSOR else [mode], value)
    each = [array.with_floor(least[mode]).z_error.reshape(-1, 4) for mode in ELEMENTS]
    z_error = np.einsum("nmn->mn", each).reshape(array.z.shape)
    tipper_error = np.fmax(array.tipper_error, _checks.floor(least[TIPPER]))
    tipper_error[tipper_error <= 0] = np.nan
    shares = "/".join(dict.fromkeys(f"{100 * least[mode]:g}" for mode in ELEMENTS))
    note = (
        f"errors are at least {shares} % of √|Zxy Zyx|, and {least[TIPPER]:.3g} in the tipper "
        f"(see {option('floor')})"
    )
    floored = replace(array, z_error=z_error, tipper_error=tipper_error)
    return floored, note if any(least.values()) else "the errors are the files' own"


def with_modes(array: Array, modes: tuple[str, ...]) -> Array:
    """What is not to be fitted loses its errors, and keeps its values for the figures."""
    of_z = np.reshape([mode in modes or PHASE_TENSOR in modes for mode in ELEMENTS], (2, 2))
    chosen = replace(
        array,
        z_error=np.where(of_z, array.z_error, np.nan),
        tipper_error=np.where(TIPPER in modes, array.tipper_error, np.nan),
    )
    wanted = np.r_[of_z.ravel(), [TIPPER in modes] * 2] & np.isfinite(array.elements)
    if not chosen.fitted.any():
        cause = f"have no errors (see {option('floor')})" if wanted.any() else "have none of them"
        raise InputError(f"{option('modes')} names {', '.join(modes)}, but the stations {cause}")
    if lost := int((wanted & ~chosen.fitted).sum()):
        warn(f"{lost} values have no error, and are left out (see {option('floor')})")
    return chosen


def on_shared_periods(array: Array, a_decade: float | None) -> tuple[Array, str]:
    """Each site gets the same columns, with gaps where it has no data."""
    logs = np.log(np.where(array.fitted.any(axis=-1), array.period, np.nan))
    own = np.unique(logs[np.isfinite(logs)])
    own = own[np.r_[True, np.diff(own) > _SAME]]
    if own.size > (a_decade or _OWN_A_DECADE) * np.ptp(own) / np.log(10) + 2:
        own = _widely_measured(own, logs)
    decades = np.ptp(own) / np.log(10)
    span = f"from {np.exp(own[0]):.3g} to {np.exp(own[-1]):.3g} s"
    if own.size <= (a_decade or _OWN_A_DECADE) * decades + 2:
        targets, step = own, 2 * _SAME / _NEAR
        note = f"all {own.size} periods are fitted, {span}"
    else:
        count = max(round((a_decade or _A_DECADE) * decades), 1)
        step = np.ptp(own) / count
        targets = own[0] + step * (np.arange(count) + 0.5)
        note = (
            f"the periods {span} are thinned to {count} (see {option('per_decade')}): each datum "
            "is a line through its neighbours, with their error or their scatter"
        )
    scale = np.where(np.arange(6) < 4, np.exp(logs / 2)[..., None], 1)  # Z √T is nearly constant.
    sites = zip(logs, array.elements * scale, array.element_errors * scale, strict=True)
    value, error = map(
        np.array, zip(*(_resampled(*site, targets, step) for site in sites), strict=True)
    )
    scale = np.where(np.arange(6) < 4, np.exp(targets / 2)[:, None], 1)
    value, error = value / scale, error / scale
    nearest = np.nan_to_num(np.abs(logs[:, None] - targets[:, None]), nan=np.inf).argmin(axis=-1)
    shape = *nearest.shape, 2, 2
    shared = replace(
        array,
        period=np.tile(np.exp(targets), (len(logs), 1)),
        z=value[..., :4].reshape(shape),
        z_error=error[..., :4].reshape(shape),
        tipper=value[..., 4:],
        tipper_error=error[..., 4:],
        rotation=np.take_along_axis(array.rotation, nearest, axis=1),
    )
    return shared, note


def _widely_measured(own: Floats, logs: Floats) -> Floats:
    """Without the ends that very few sites reach, which would cost as much as any other period."""
    logs = logs[np.isfinite(logs).any(axis=1)]
    first = np.quantile(np.nanmin(logs, axis=1), _FEW, method="lower")
    last = np.quantile(np.nanmax(logs, axis=1), 1 - _FEW, method="higher")
    return own[(own >= first - _SAME) & (own <= last + _SAME)]


def _resampled(
    logs: Floats, value: Complexes, error: Floats, targets: Floats, step: float
) -> tuple[Complexes, Floats]:
    """One site's values (columns, 6) and their errors at the `targets`, by weighted lines.

    A line goes through the points within half a step, and the nearest on each side within a whole
    one. Its error is that of one such point, as neighbouring estimates are not independent.
    """
    offset = (logs[:, None] - targets[:, None, None]) / step  # (targets, columns, 1)
    known = np.isfinite(value + offset)
    before = np.where(known & (offset <= 0), -offset, np.inf).min(axis=1, keepdims=True)
    after = np.where(known & (offset >= 0), offset, np.inf).min(axis=1, keepdims=True)
    is_between = np.maximum(before, after) <= 1
    is_reached = is_between | (np.minimum(before, after) <= _NEAR)
    inside = (np.abs(offset) <= 0.5) | (is_between & ((offset == -before) | (offset == after)))
    used = known & inside & is_reached
    # Values without errors are only to be shown, and weigh alike.
    has_errors = (used & np.isfinite(error)).any(axis=1, keepdims=True)
    weight = np.where(used, np.where(has_errors, np.nan_to_num(error**-2.0), 1), 0)
    offset, value = np.nan_to_num(offset), np.nan_to_num(value)
    with np.errstate(all="ignore"):

        def mean(of: Any) -> Any:
            return (weight * of).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)

        apart, level = offset - mean(offset), mean(value)
        slope = mean(apart * value) / (mean(apart**2) + 1e-9)
        count = (weight > 0).sum(axis=1, keepdims=True)
        variance = count / weight.sum(axis=1, keepdims=True)
        scatter = mean(np.abs(value - level - slope * apart) ** 2) / 2 * count / (count - 2)
        variance = np.where(count >= _SCATTERED, np.maximum(variance, scatter), variance)
        found = level - slope * mean(offset)
    return found[:, 0], np.where(has_errors, np.sqrt(variance), np.nan)[:, 0]
