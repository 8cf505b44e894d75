"""From real numbers, such as a ρa and a phase, to complex data and to stations."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv.data import Station
from mtinv.io._numbers import HUGE
from mtinv.io._source import Source, quoted
from mtinv.io._station.draft import ELEMENTS, Draft, Entry, checked_periods

XX, XY, YX, YY, ZX, ZY = range(6)
RHO, LOG_RHO, AMPLITUDE, PHASE, REAL, IMAGINARY = range(6)

_SAME_ERROR = 1e-9  # Errors of ρa and phase that agree this well were made from one number.


class Part(NamedTuple):
    """One real datum. `kind` says which, and the phase of yx is that of −Zyx, in degrees."""

    period: float
    element: int
    kind: int
    value: float
    error: float
    line: int


def entries(parts: Iterable[Part], source: Source) -> Iterator[Entry]:
    """The complex data of one site. Half of one is left out, with a warning."""
    data: dict[tuple[float, int], dict[int, Part]] = {}
    for part in parts:
        if not abs(part.value) < HUGE:
            continue
        part = _linear(part, source) if part.kind == LOG_RHO else part
        if data.setdefault((part.period, part.element), {}).setdefault(part.kind, part) is not part:
            source.warn("a datum is given twice, and the first is used", part.line)
    for (period, _), found in data.items():
        line = next(iter(found.values())).line
        size = found.get(RHO) or found.get(AMPLITUDE)
        if REAL in found and IMAGINARY in found:
            if len(found) > 2:
                source.warn("real and imaginary parts are used, not the other form of them", line)
            yield _cartesian(found[REAL], found[IMAGINARY])
        elif size and PHASE in found:
            checked_periods(period, source, line)
            yield _polar(size, found[PHASE], source)
        elif size or PHASE in found:
            source.warn("a ρa without its phase, or a phase without its ρa, is left out", line)
        else:
            source.warn("a real or imaginary part without the other is left out", line)


def _linear(part: Part, source: Source) -> Part:
    if abs(part.value) > math.log10(HUGE):
        raise source.error(f"log10 ρa is {part.value:g}; is that ρa itself?", part.line)
    rho = 10**part.value
    return part._replace(kind=RHO, value=rho, error=part.error * math.log(10) * rho)


def _cartesian(real: Part, imaginary: Part) -> Entry:
    error = math.copysign(math.hypot(real.error, imaginary.error) / math.sqrt(2), real.error)
    return Entry(real.period, real.element, complex(real.value, imaginary.value), error, real.line)


def _polar(size: Part, phase: Part, source: Source) -> Entry:
    if size.value < 0:
        name = "ρa" if size.kind == RHO else "the amplitude"
        cause = f"{name} of {ELEMENTS[size.element]} is {size.value:g}, but must be positive"
        raise source.error(cause, size.line)
    modulus = size.value
    relative = size.error / size.value if size.value else math.nan
    if size.kind == RHO:
        modulus = math.sqrt(size.value * units.MU0 * 2 * math.pi / size.period)
        relative /= 2
    value = cmath.rect(modulus, math.radians(phase.value)) * (-1 if size.element == YX else 1)
    is_same = math.isclose(math.radians(phase.error), relative, rel_tol=_SAME_ERROR)
    phase_error = math.nan if is_same else phase.error
    return Entry(size.period, size.element, value, modulus * relative, size.line, phase_error)


def _without_placeholders(parts: list[Part], source: Source) -> list[Part]:
    """The parts, less those pairs of ρa and phase that are both written as 0."""
    zeros = {(part.period, part.element, part.kind) for part in parts if part.value == 0}
    gaps = {(period, element) for period, element, kind in zeros if kind == LOG_RHO}
    gaps = {gap for gap in gaps if (*gap, PHASE) in zeros}
    if gaps:
        source.warn("zeros for both log10 ρa and phase are taken as missing data")
    return [part for part in parts if (part.period, part.element) not in gaps]


def station(
    name: str, parts: list[Part], y: float, strike: float, source: Source, *, ours: bool
) -> Station | None:
    """A site `y` metres across a strike, with its data in that frame; None if it has none.

    Where the file is not `ours`, zeros may stand for missing data.
    """
    found = list(entries(parts if ours else _without_placeholders(parts, source), source))
    if not found:
        return None
    draft = Draft.from_entries(source, name, found)
    if not ours:
        draft.blank_zeros()
    if not np.isfinite(draft.value).any():
        source.warn(f"{quoted(name)} has only zeros, and is left out")
        return None
    site = replace(draft.finish(), rotation=np.asarray(strike), x=0.0, y=y)
    if has_tensor(site):
        north, east = turn_position(0.0, y, -strike)
        return replace(site, x=north, y=east)
    return site


def has_tensor(site: Station) -> bool:
    """Whether the impedance is whole at any period."""
    return bool(np.isfinite(site.z).all(axis=(1, 2)).any())


def turn_position(x: float, y: float, angle: float) -> tuple[float, float]:
    """A position in axes that are turned clockwise by `angle` degrees."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return cos * x + sin * y, cos * y - sin * x
