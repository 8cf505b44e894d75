"""Settling what each column of a sounding table means, or saying what is unclear."""

import re
import shlex
from dataclasses import replace

from mtinv.errors import FileError
from mtinv.io._source import Source, quoted
from mtinv.io._tabular import doubts, guess
from mtinv.io._tabular.roles import AXES, FIELD, MEASURED, Roles, attach_errors, fault, parse
from mtinv.io._tabular.unused import noted_units, warn_of_unused
from mtinv.io.table import Table


def settle(table: Table, columns: str | None, source: Source) -> Roles:
    """A role for each column, or None for one that is not used."""
    titled = attach_errors(
        [parse(f"{title} {unit}") for title, unit in zip(table.titles, table.units, strict=True)]
    )
    roles = _share_units(titled if columns is None else _given(table, columns, titled, source))
    if lacking := fault(roles):
        if columns is not None:
            raise table.error(f"--columns names {lacking}", 0)
        raise _unnamed(table, roles, lacking)
    found = doubts.find(table, roles, are_given=columns is not None)
    causes = "; ".join(doubt.cause for doubt in found)
    if any(doubt.grave for doubt in found):
        options = doubts.settled(table, roles, found)
        raise table.error(f"{causes}; check, and give {_spelled(options)}", 0)
    if found:
        usual = " and ".join({"rho": "Ωm", "phase": "degrees"}[d.quantity] for d in found)
        unusual = [doubt._replace(ways=doubt.ways[:-1] or doubt.ways) for doubt in found]
        options = doubts.settled(table, roles, unusual)
        source.warn(f"{causes}, but is taken to be in {usual}; if not, give {_spelled(options)}")
    if columns is None:
        warn_of_unused(table, [index for index, role in enumerate(roles) if role], source)
    _check_notes(table, roles, source)
    if any(role and role.quantity == "z" and not role.unit for role in roles):
        source.warn("Z has no unit, and is taken to be in mV/km per nT")
    return doubts.changed(roles, "z", lambda role: replace(role, unit=role.unit or FIELD))


def _unnamed(table: Table, roles: Roles, lacking: str) -> FileError:
    """The refusal of a table whose titles do not describe a sounding."""
    cause = f"the header names {lacking}" if any(table.titles) else "the table has no header"
    options = []
    for option in guess.readings(table, roles):
        found = doubts.find(table, option, are_given=not any(roles))
        options += doubts.settled(table, option, found)[:1] if found else [option]
    if not options:
        advice = "a sounding needs a period or frequency, and ρa with phase, or a complex Z or C"
        return table.error(f"{cause}; {advice}: title the columns so, or name them in --columns", 0)
    curves = {role.element for role in options[0] if role and role.quantity in MEASURED}
    if {"xy", "yx"} <= curves and not any(role and role.element for role in roles):
        cause += ", nor says which curve is xy and which yx"
    return table.error(f"{cause}; by its numbers, give {_spelled(options)}", 0)


def _spelled(options: list[Roles]) -> str:
    words = (",".join(str(role or "skip") for role in roles) for roles in options)
    # After a space, a leading minus sign would pass for another option.
    flags = (
        f"--columns{'=' if w[0] == '-' else ' '}{shlex.quote(w)}" for w in dict.fromkeys(words)
    )
    return ", or else ".join(flags)


def _check_notes(table: Table, roles: Roles, source: Source) -> None:
    """Warn of a unit or a sign of time that is stated above the table, and is not applied."""
    for index, role in enumerate(roles):
        if not role or role.unit or role.error or role.quantity not in (*AXES, *MEASURED, "x", "y"):
            continue
        for word in noted_units(table):
            usual = replace(role, unit=FIELD).scale if role.quantity == "z" else 1
            if len(word) > 1 and replace(role, unit=word).scale not in (None, usual):
                source.warn(
                    f"{quoted(word)} stands above the table, but is not applied to "
                    f"{table.label(index)}; if it should be, add ({word}) to that title"
                )
    is_reversed = re.search(
        r"e(xp)?\W{1,3}?[-−] ?[ij] ?\W?(w|ω|omega)", " ".join(table.notes), re.I
    )
    if is_reversed and not any(role and role.negated for role in roles):
        source.warn(
            "exp(−iωt) stands above the table, but it is read under exp(+iωt); to reverse it, "
            "put a minus sign before the titles of phases and imaginary parts"
        )


def _given(table: Table, columns: str, titled: Roles, source: Source) -> Roles:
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
        if not role or role.unit:
            continue
        if own and own.quantity == role.quantity and not role.log:
            role = roles[index] = replace(role, log=own.log)
        unit = own.unit if own else table.units[index]
        if replace(role, unit=unit).scale is not None:
            roles[index] = replace(role, unit=unit)
        elif role.quantity != "tipper" and re.search(r"\w|[%°]", unit):
            source.warn(
                f"{table.label(index)} is in {quoted(unit)}, which is not known as a unit of "
                f"{role.quantity}, and is not applied"
            )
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
