"""Checks of input, worded once: each error names the parameter, what came and what was expected."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from mtinv._types import Floats
from mtinv.errors import InputError

MAX_PERIODS = 10_000
MAX_LAYERS = 10_000
MAX_SITES = 100_000
PERIOD_RANGE = (1e-12, 1e12)


def numbers(name: str, values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """`values` as an array, without a copy where it already is one."""
    try:
        array = np.asarray(values)
        if array.dtype.kind != "c" or np.dtype(dtype).kind == "c":
            return array.astype(dtype, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        if "inhomogeneous" in str(error):
            raise InputError(f"{name} must be numbers, in rows of one length") from None
        raise InputError(f"{name} must be numbers, but is {values!r:.60}") from None
    raise InputError(f"{name} must be real, but is complex")


def positive(name: str, values: ArrayLike, *, or_zero: bool = False) -> Floats:
    """`values` as an array of finite numbers above zero."""
    array: Floats = numbers(name, values)
    if array.size == 0:
        return array
    above = np.greater_equal if or_zero else np.greater
    if above(array.min(), 0) and array.max() < np.inf:
        return array
    first = tuple(np.argwhere(~(above(array, 0) & np.isfinite(array)))[0])
    place = f"{name}[{', '.join(map(str, first))}]" if first else name
    expected = "zero or a positive" if or_zero else "a positive"
    raise InputError(f"{place} is {array[first]:g}, but must be {expected} finite number")


def periods(values: ArrayLike) -> Floats:
    """`values` as a vector of periods in seconds."""
    period = np.atleast_1d(positive("period", values))
    if period.ndim != 1 or period.size == 0:
        raise InputError(f"period must list one or more numbers, but has shape {period.shape}")
    if period.size > MAX_PERIODS:
        raise InputError(f"there are {period.size} periods, but the limit is {MAX_PERIODS}")
    low, high = PERIOD_RANGE
    for extreme in (period.min(), period.max()):
        if not low <= extreme <= high:
            raise InputError(f"a period is {extreme:g} s, but must be from {low:g} to {high:g} s")
    return period


def sites(values: ArrayLike) -> Floats:
    """`values` as a vector of positions in metres."""
    site: Floats = np.atleast_1d(numbers("sites", values))
    if site.ndim != 1 or not 1 <= site.size <= MAX_SITES:
        raise InputError(f"sites has shape {site.shape}, but must list 1 to {MAX_SITES} positions")
    if not np.isfinite(site).all():
        raise InputError(f"sites holds {site[~np.isfinite(site)][0]}, but must be finite")
    return site


def places(values: ArrayLike) -> Floats:
    """`values` as rows of x and y in metres, or else as `sites` along y."""
    rows = numbers("sites", values)
    if rows.ndim < 2:
        return sites(values)
    if rows.shape[1:] != (2,):
        raise InputError(f"sites has shape {rows.shape}, but must be numbers, or rows of x and y")
    return np.column_stack([sites(column) for column in rows.T])


def grid(x: ArrayLike, y: ArrayLike) -> Floats:
    """Each `x` with each `y` as rows of sites, in which y changes the faster."""
    if (count := np.size(x) * np.size(y)) > MAX_SITES:
        raise InputError(f"sites is a grid of {count} positions, but the limit is {MAX_SITES}")
    return np.stack(np.meshgrid(sites(x), sites(y), indexing="ij"), axis=-1).reshape(-1, 2)


def layers(resistivity: ArrayLike, thickness: ArrayLike) -> tuple[Floats, Floats]:
    """Resistivities (..., n) and thicknesses (..., n − 1) of layered earths."""
    rho = np.atleast_1d(positive("resistivity", resistivity))
    h = np.atleast_1d(positive("thickness", thickness, or_zero=True))
    layer_counts(rho.shape[-1], h.shape[-1])
    return rho, h


def layer_counts(layers: int, thicknesses: int) -> None:
    if not 1 <= layers <= MAX_LAYERS:
        raise InputError(f"resistivity lists {layers} layers, but must list 1 to {MAX_LAYERS}")
    if thicknesses != layers - 1:
        raise InputError(
            f"thickness lists {thicknesses} values, but must list {layers - 1}: one fewer than "
            "resistivity, as the basement has none"
        )


def shaped(
    name: str, values: ArrayLike | None, shape: tuple[int, ...], dtype: DTypeLike = np.float64
) -> NDArray[Any]:
    """A copy of `values`, of the given shape. A scalar fills it; None fills it with NaN."""
    missing = complex(np.nan, np.nan) if np.dtype(dtype).kind == "c" else np.nan
    if values is None:
        return np.full(shape, missing, dtype)
    array = numbers(name, values, dtype)
    if array.ndim and array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, but must have shape {shape}")
    full = np.full(shape, array, dtype)
    if np.count_nonzero(np.isfinite(array)) < array.size:
        if np.isinf(array).any():
            raise InputError(f"{name} holds an infinite value; missing values must be NaN")
        full[np.isnan(full)] = missing
    return full


def number(name: str, value: float) -> float:
    """`value` as one number, which is NaN if it is missing."""
    is_plain = isinstance(value, float) and not math.isinf(value)
    return float(value if is_plain else shaped(name, value, ()))


def deviations(name: str, values: ArrayLike | None, data: NDArray[Any]) -> Floats:
    """Standard deviations of `data`: NaN where they are zero (not stated) or `data` is missing."""
    error: Floats = shaped(name, values, data.shape)
    if values is None:
        return error
    if (error < 0).any():
        raise InputError(f"{name} holds {error[error < 0][0]:g}, but errors cannot be negative")
    error[(error == 0) | np.isnan(data)] = np.nan
    return error


def interval(name: str, values: ArrayLike) -> tuple[float, float]:
    """`values` as a lower and a higher positive number."""
    return rising(name, positive(name, values))


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """`value`, which must be among `choices`."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}, but must be one of {', '.join(choices)}")
    return value


def whole(name: str, value: int, low: int, high: int) -> int:
    """`value`, which must be an integer from `low` to `high`."""
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise InputError(f"{name} is {value!r}, but must be a whole number from {low} to {high}")
    return int(value)


def store(instance: object, **fields: object) -> None:
    """Set fields of a frozen dataclass while it is built. Arrays become read-only copies."""
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value = value.copy()
            value.flags.writeable = False
        object.__setattr__(instance, name, value)


def seed(value: int) -> int:
    """`value` as the seed of a random generator."""
    return whole("seed", value, 0, 2**63 - 1)


def floor(value: float) -> float:
    """`value` as an error floor, which is a fraction of |Z|."""
    value = float(positive("floor", value, or_zero=True))
    if value >= 1:
        raise InputError(f"floor is {value:g}, but must be a fraction below 1 (5 % is 0.05)")
    return value


def band(name: str, values: ArrayLike) -> tuple[float, float]:
    """`values` as a shortest and a longest period, which may be 0 and infinity."""
    ends = numbers(name, values)
    if ends.shape != (2,) or not 0 <= ends[0] <= ends[1]:
        raise InputError(f"{name} is {ends.tolist()}, but must run from a short to a long period")
    return float(ends[0]), float(ends[1])


def depth_range(top: float, base: float) -> None:
    """Check two depths in metres, of which the first may be the surface."""
    if not 0 <= top < base < np.inf:
        raise InputError(f"the depths are {top:g} and {base:g} m, but must be rising from 0")


def rising(name: str, values: ArrayLike) -> tuple[float, float]:
    """`values` as a lower and a higher number, which may be infinite."""
    ends = numbers(name, values)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"{name} is {ends.tolist()}, but must be a lower and then a higher number")
    return float(ends[0]), float(ends[1])


def tolerance(value: float) -> float:
    """`value` as the error allowed of a mesh, which is a fraction of ρa."""
    if not 0 < (value := float(numbers("tolerance", value))) < 1:
        raise InputError(f"tolerance is {value:g}, but must be a fraction below 1 (1 % is 0.01)")
    return value


def solved_period(period: float, solved: Floats) -> int:
    """The index of `period` among those that were solved."""
    index = int(np.argmin(np.abs(solved - period)))
    if not np.isclose(solved[index], period, rtol=1e-3, atol=0):
        raise InputError(f"period is {period:g} s, but must be one of those that were solved")
    return index


def smoothing_weight(horizontal: float) -> float:
    """That of level against upright smoothing."""
    weight = float(positive("horizontal", horizontal))
    if not 1e-3 <= weight <= 1e3:
        raise InputError(f"horizontal is {weight:g}, but must be from 0.001 to 1000")
    return weight


def shift_factor(value: float | None) -> float | None:
    """`value` as the factor on ρa that is one deviation of a static shift."""
    if value is not None and not 1 < (value := number("static_shift", value)) <= 100:
        raise InputError(f"static_shift is {value:g}, but must be a factor above 1, up to 100")
    return value
