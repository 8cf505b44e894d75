"""Titles that the numbers below them belie, or that can be read in more than one way."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.io._tabular import likeness
from mtinv.io._tabular.roles import AXES, FIELD, Role, Roles, known, parse
from mtinv.io._tabular.unused import measured
from mtinv.io.table import Table

_LARGEST_LOG = 7  # of ρa in Ωm; smaller numbers may be logarithms
_LEAST_RHO = 0.05  # Ωm, well below sea water's
_OFFERED = 4  # A message with more readings than these is no help.

Change = Callable[[Role], Role]


class Doubt(NamedTuple):
    """What is unclear about the columns of one quantity, and each way to settle it.

    One that is not `grave` has a usual reading, which is taken with a warning.
    """

    cause: str
    quantity: str
    ways: list[Change]
    grave: bool = True


def find(table: Table, roles: Roles, *, are_given: bool) -> list[Doubt]:
    """All that is in doubt. Where the user has named the columns, less is, and less gravely."""
    found = [_small_rho(table, roles), _odd_phase(table, roles)]
    if are_given:
        found = [doubt._replace(grave=False) for doubt in found if doubt]
    else:
        found += [_positive_c(table, roles), _bare_error(table, roles)]
    found += [_error_of_logarithm(roles), _bare_c(roles), _small_z(table, roles)]
    return [doubt for doubt in found if doubt]


def settled(table: Table, roles: Roles, doubts: list[Doubt]) -> list[Roles]:
    """The readings that settle every doubt at once and fit the numbers, likeliest first."""
    options = [roles]
    for doubt in doubts:
        options = [changed(option, doubt.quantity, way) for option in options for way in doubt.ways]
    with np.errstate(all="ignore"):
        costs = [_cost(table, option) for option in options]
    order = np.argsort(costs, kind="stable")[:_OFFERED]
    return [options[index] for index in order if costs[index] <= min(costs) + likeness.MARGIN]


def changed(roles: Roles, quantity: str, change: Change) -> Roles:
    return [change(r) if r and r.quantity == quantity and r.unit != "%" else r for r in roles]


def taken_as(**form: Any) -> Change:
    """The change that gives a unit or a logarithm to the roles that have neither."""
    return lambda role: role if role.unit or role.log else replace(role, **form)


def _values(table: Table, roles: Roles, quantity: str, part: str = "") -> Floats:
    """The finite values of a kind whose titles state no unit and no logarithm."""
    found = [
        measured(table, index) * (-1 if role.negated else 1)
        for index, role in known(roles, quantity).items()
        if (role.part, role.error, role.log) == (part, "", "")
        and (part or not role.unit)
        and role.element not in ("xx", "yy")
    ]
    joined = np.concatenate([np.empty(0), *found])
    return joined[np.isfinite(joined)]


def _small_rho(table: Table, roles: Roles) -> Doubt | None:
    rho = _values(table, roles, "rho")
    if not rho.size or np.abs(rho).max() >= _LARGEST_LOG:
        return None
    ways = [taken_as(log="log10"), taken_as(log="ln")]
    if rho.min() < 0:
        return Doubt(f"ρa runs from {rho.min():g} to {rho.max():g}, like a logarithm", "rho", ways)
    if Role("y", unit="m") in roles:  # A model's response, as mtinv writes it.
        return None
    cause = f"ρa is at most {rho.max():g}, like a logarithm"
    return Doubt(cause, "rho", [*ways, taken_as(unit="ohm.m")], grave=False)


def _odd_phase(table: Table, roles: Roles) -> Doubt | None:
    size = np.abs(_values(table, roles, "phase"))
    if size.any() and size.max() <= 2 * np.pi:
        cause = f"no phase is above {size.max():g}, as in radians"
        return Doubt(cause, "phase", [taken_as(unit="rad"), taken_as(unit="deg")])
    if size.size > 1 and np.median(size) > 360 and size.max() <= 2000 * np.pi:
        return Doubt(f"phases reach {size.max():g}, as in mrad", "phase", [taken_as(unit="mrad")])
    return None


def _positive_c(table: Table, roles: Roles) -> Doubt | None:
    def reverse(role: Role) -> Role:
        return replace(role, negated=role.negated != (role.part == "im" and not role.error))

    imaginary, real = _values(table, roles, "c", "im"), _values(table, roles, "c", "re")
    if imaginary.size and real.size and min(np.median(imaginary), np.median(real)) > 0:
        return Doubt("Im C is positive, but is negative under exp(+iωt)", "c", [reverse])
    return None


def _bare_error(table: Table, roles: Roles) -> Doubt | None:
    errors = {(role.quantity, role.element) for role in roles if role and role.error}
    for index, role in enumerate(roles):
        is_bare = (own := parse(table.titles[index])) and not own.quantity and not own.unit
        if not (is_bare and role and role.quantity == "phase") or ("rho", role.element) in errors:
            continue
        logs = [rho.log for rho in known(roles, "rho").values()]
        ways: list[Change] = [lambda role: role, *(partial(_of_rho, role, log) for log in logs[:1])]
        return Doubt(f"{table.label(index)} may be the error of ρa or of the phase", "phase", ways)
    return None


def _of_rho(error: Role, log: str, role: Role) -> Role:
    """The role, or if it is this error, the same as that of ρa."""
    is_it = role.error and role.element == error.element
    return Role("rho", role.element, log=log, error=role.error) if is_it else role


def _error_of_logarithm(roles: Roles) -> Doubt | None:
    rhos = known(roles, "rho").values()
    logs = {role.element: role.log for role in rhos if role.log and not role.error}
    if not any(r.error and r.element in logs and not (r.unit or r.log) for r in rhos):
        return None
    ways = [lambda r: taken_as(log=logs.get(r.element, ""))(r), taken_as(unit="ohm.m")]
    return Doubt("ρa is a logarithm, but its error is not marked as one", "rho", ways)


def _bare_c(roles: Roles) -> Doubt | None:
    if any(not role.unit for role in known(roles, "c").values()):
        return Doubt("C has no unit", "c", [taken_as(unit="km"), taken_as(unit="m")])
    return None


def _small_z(table: Table, roles: Roles) -> Doubt | None:
    parts = {index: role for index, role in known(roles, "z").items() if not role.error}
    if all(role.unit for role in parts.values()):
        return None
    size = np.fmax.reduce([np.abs(measured(table, index)) for index in parts])
    with np.errstate(all="ignore"):
        rho = units.apparent_resistivity(size * units.FIELD_UNIT, _period(table, roles))
    if not (rho > 0).any() or np.median(rho[rho > 0]) >= _LEAST_RHO:
        return None
    cause = "Z has no unit, and is very small for mV/km per nT"
    return Doubt(cause, "z", [taken_as(unit="ohm"), taken_as(unit=FIELD)])


def _period(table: Table, roles: Roles) -> Floats:
    index = min(axes := known(roles, *AXES))
    found = axes[index].periods(table.numbers(index))
    return np.where(found > 0, found, np.nan)


def _cost(table: Table, roles: Roles) -> float:
    """How unlike a sounding the curves of ρa and phase are, on average."""
    columns = {(r.quantity, r.element): (i, r) for i, r in enumerate(roles) if r and not r.error}
    costs = []
    for element in ("", "det", "xy", "yx"):
        if ("rho", element) in columns and ("phase", element) in columns:
            (i, rho), (j, phase) = columns["rho", element], columns["phase", element]
            pair = measured(table, i), measured(table, j)
            curve = likeness.curve(_period(table, roles), *pair, (rho, phase))
            costs.append(curve.cost if curve else np.inf)
    return float(np.mean(costs)) if costs else 0.0
