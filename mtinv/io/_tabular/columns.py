"""Settling what each column of a sounding table means, or saying what is unclear."""

import shlex
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.errors import FileError
from mtinv.io._source import Source, quoted
from mtinv.io._tabular.roles import COMPLEX, MEASURED, Role, attach_errors, parse
from mtinv.io.table import Table

Roles = list[Role | None]

_FIELD = "mV/km/nT"
_MARKERS = (-999.0, -999.25, -9999.0, -99999.0)


def settle(table: Table, columns: str | None, source: Source) -> Roles:
    """A role for each column, or None for one that is not used."""
    titled = attach_errors(
        [parse(f"{title} {unit}") for title, unit in zip(table.titles, table.units, strict=True)]
    )
    roles = _share_units(titled if columns is None else _given(table, columns, titled))
    if fault := _fault(roles):
        if columns is not None:
            raise table.error(f"--columns names {fault}", 0)
        mended = [roles[0] or Role("period"), *roles[1:]]
        if not _fault(mended):
            raise _refusal(table, f"the header names {fault}; if that comes first, give", mended)
        if any(role and role.element for role in roles):
            raise _refusal(table, f"the header names {fault}; if it is wrong, correct", roles)
        unclear = f"the header names {fault}" if any(table.titles) else "the table has no header"
        raise _refusal(table, f"{unclear}; name the columns, as in", _guess(table, roles))
    if columns is None:
        _check_values(table, roles, source)
        if unused := [table.label(index) for index, role in enumerate(roles) if not role]:
            more = f" and {len(unused) - 6} more" if len(unused) > 6 else ""
            source.warn(f"not understood, and left out: {', '.join(unused[:6])}{more}")
    return _with_units(table, roles, source)


def measured(table: Table, column: int, source: Source | None = None) -> Floats:
    """The numbers of a column of data, without the usual markers of missing values."""
    found = table.numbers(column)
    marked = np.isin(found, _MARKERS)
    if source and marked.any():
        source.warn(f"{found[marked][0]:g} is taken as missing data", int(table.lines[marked][0]))
    return np.where(marked, np.nan, found)


def _given(table: Table, columns: str, titled: Roles) -> Roles:
    words = [word.strip() for word in columns.split(",")]
    if len(words) != len(table.titles):
        cause = f"--columns names {len(words)} columns, but the table has {len(table.titles)}"
        raise table.error(f"{cause}; write skip for each that is not wanted", 0)
    roles = attach_errors([parse(word) for word in words])
    for index, (word, role, own) in enumerate(zip(words, roles, titled, strict=True)):
        if role is None and word.lower() not in ("skip", "", "-", "_"):
            raise table.error(
                f"--columns holds {quoted(word)}, but takes words such as period, frequency[kHz], "
                "rho, log10_rho, rho_yx_error[%], phase[rad], z_xy_re[ohm], c_im[km] and skip",
                0,
            )
        if role and not role.unit:
            stated = replace(role, unit=own.unit if own else table.units[index])
            roles[index] = role if stated.scale is None else stated
    return roles


def _share_units(roles: Roles) -> Roles:
    """A column without a unit takes that of the values of its kind, if they agree on one."""
    found: Roles = []
    for role in roles:
        if role and not role.unit and role.quantity in ("phase", "z", "c"):
            kin = [r for r in roles if r and r.quantity == role.quantity and not r.error]
            if len({r.scale for r in kin if r.unit}) == 1:
                role = replace(role, unit=next(r.unit for r in kin if r.unit))
        found.append(role)
    return found


def _fault(roles: Roles) -> str:
    """What keeps the roles from describing a sounding; nothing if they do."""
    known = [role for role in roles if role]
    keys = [(r.quantity, r.element, r.part, bool(r.error)) for r in known]
    for role, key in zip(known, keys, strict=True):
        if keys.count(key) > 1:
            return f"{replace(role, unit='')} twice"
    if not any(role.quantity in ("period", "frequency") for role in known):
        return "no period or frequency"
    given = {key[:3] for key in keys if key[0] in MEASURED and not key[3]}
    if not given:
        return "no ρa and phase, impedance or C-response"
    other = {"re": "im", "im": "re", "rho": "phase", "phase": "rho"}
    for quantity, element, part in sorted(given):
        partner = (quantity, element, other[part]) if part else (other[quantity], element, "")
        if partner not in given and (part or ("z", element, "re") not in given):
            return f"{Role(quantity, element, part)} without {Role(*partner)}"
    curves = {element for quantity, element, _ in given if quantity != "tipper"}
    if {"", "xy"} <= curves or (("tipper", "", "re") in given and ("tipper", "zy", "re") in given):
        return "a curve without its element beside one with it"
    for role in known:
        kinds = {quantity for quantity, element, _ in given if element == role.element}
        if role.error and role.quantity not in kinds and not (role.quantity == "phase" and kinds):
            return f"{replace(role, unit='')} without the values that it belongs to"
    return ""


def _refusal(table: Table, cause: str, roles: Roles, otherwise: str = "") -> FileError:
    option = shlex.quote(",".join(str(role or "skip") for role in roles))
    return table.error(f"{cause} --columns {option}{otherwise}", 0)


def _changed(roles: Roles, quantity: str, change: Callable[[Role], Role]) -> Roles:
    return [change(r) if r and r.quantity == quantity and r.unit != "%" else r for r in roles]


def _values(table: Table, roles: Roles, quantity: str, part: str = "") -> Floats:
    """The finite values of a kind whose titles state no unit and no logarithm."""
    found = [
        measured(table, index) * (-1 if role.negated else 1)
        for index, role in enumerate(roles)
        if role
        and (role.quantity, role.part, role.error, role.log) == (quantity, part, "", "")
        and (part or not role.unit)
        and role.element not in ("xx", "yy")
    ]
    joined = np.concatenate([np.empty(0), *found])
    return np.asarray(joined[np.isfinite(joined)])


def _check_values(table: Table, roles: Roles, source: Source) -> None:
    """Refuse titles that the numbers below them belie, or that can be read in two ways."""
    rho, phase = _values(table, roles, "rho"), _values(table, roles, "phase")
    as_log = _changed(roles, "rho", lambda role: replace(role, log="log10"))
    if rho.size and np.abs(rho).max() < 7:
        if rho.min() < 0:
            cause = f"ρa runs from {rho.min():g} to {rho.max():g}; if it is really log10, give"
            raise _refusal(table, cause, as_log)
        if Role("y", unit="m") not in roles:
            advice = _refusal(table, "if it is really log10, give", as_log).cause
            source.warn(f"ρa is at most {rho.max():g}, and is taken to be in Ωm; {advice}")
    if phase.any() and np.abs(phase).max() <= 2 * np.pi:
        in_radians = _changed(roles, "phase", lambda role: replace(role, unit="rad"))
        cause = f"no phase is above {np.abs(phase).max():g}; if they are in radians, give"
        raise _refusal(table, cause, in_radians, ", or else [deg]")
    imaginary, real = _values(table, roles, "c", "im"), _values(table, roles, "c", "re")
    if imaginary.size and real.size and min(np.median(imaginary), np.median(real)) > 0:
        turned = _changed(
            roles, "c", lambda r: replace(r, negated=r.negated != (r.part == "im" and not r.error))
        )
        cause = "Im C is positive, but is negative under exp(+iωt); to reverse it, give"
        raise _refusal(table, cause, turned)
    errors = {(role.quantity, role.element) for role in roles if role and role.error}
    for index, role in enumerate(roles):
        is_bare = (own := parse(table.titles[index])) and not own.quantity and not own.unit
        if is_bare and role and role.quantity == "phase" and ("rho", role.element) not in errors:
            cause = f"{table.label(index)} may be the error of ρa or of the phase; say which, as in"
            raise _refusal(table, cause, roles)


def _with_units(table: Table, roles: Roles, source: Source) -> Roles:
    known = [role for role in roles if role]
    logs = {r.element: r.log for r in known if r.quantity == "rho" and r.log and not r.error}
    bare = [role for role in known if not role.unit and not role.log]
    if any(role.quantity == "rho" and role.error and role.element in logs for role in bare):
        alike = _changed(roles, "rho", lambda role: replace(role, log=logs.get(role.element, "")))
        cause = "ρa is a logarithm, but its error is not marked as one; if it is, give"
        raise _refusal(table, cause, alike, ", or else rho_error[ohm.m]")
    if any(role.quantity == "c" for role in bare):
        in_km = _changed(roles, "c", lambda role: replace(role, unit=role.unit or "km"))
        raise _refusal(table, "C has no unit; if it is in km, give", in_km, ", or else [m]")
    if not any(role.quantity == "z" for role in bare):
        return roles
    if _typical_rho(table, roles) < 0.05:
        in_ohm = _changed(roles, "z", lambda role: replace(role, unit=role.unit or "ohm"))
        cause = "Z has no unit, and is very small for mV/km per nT; if it is in ohm, give"
        raise _refusal(table, cause, in_ohm, f", or else [{_FIELD}]")
    source.warn("Z has no unit, and is taken to be in mV/km per nT")
    return _changed(roles, "z", lambda role: replace(role, unit=role.unit or _FIELD))


def converted(values: Floats, role: Role) -> Floats:
    """The values of a column in the usual unit. One that overflows becomes infinite."""
    values = -values if role.negated else values
    with np.errstate(over="ignore"):
        if role.log:
            values = np.exp(values) if role.log == "ln" else 10.0**values
        return values * (role.scale or 1.0)


def _typical_rho(table: Table, roles: Roles) -> float:
    """The median ρa of the largest part of Z at each period, if Z is in field units."""
    known = [(index, role) for index, role in enumerate(roles) if role and not role.error]
    index, axis = next((i, r) for i, r in known if r.quantity in ("period", "frequency"))
    size = np.fmax.reduce([np.abs(measured(table, i)) for i, r in known if r.quantity == "z"])
    with np.errstate(all="ignore"):
        period = converted(table.numbers(index), axis) ** (1 if axis.quantity == "period" else -1)
        rho = units.apparent_resistivity(size * units.FIELD_UNIT, period)
    return float(np.median(rho[rho > 0])) if (rho > 0).any() else np.inf


def _guess(table: Table, roles: Roles) -> Roles:
    """A likely meaning of the columns, to be shown to the user and never acted on."""
    if any(role and role.quantity in COMPLEX for role in roles):
        words = ["period", "z_re", "z_im", "z_error"]
    elif len(roles) < 5:
        words = ["period", "rho", "phase"]
    else:
        words = ["period", "rho", "phase", "rho_error", "phase_error"]
        try:
            third, fourth = (np.nan_to_num(np.abs(table.numbers(index))) for index in (2, 3))
        except FileError:
            third = fourth = np.zeros(1)
        like_phase = [np.mean((column > 10) & (column <= 90)) for column in (third, fourth)]
        if like_phase[1] > like_phase[0]:
            words[2:4] = "rho_error", "phase"
    if any(role and role.quantity == "frequency" for role in roles[:1]):
        words[0] = str(roles[0])
    return [parse(word) for word in words] + [None] * (len(roles) - len(words))
