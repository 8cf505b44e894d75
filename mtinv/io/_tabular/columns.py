"""Settling what each column of a sounding table means, or saying what is unclear."""

import re
from dataclasses import replace

from mtinv._interface import option
from mtinv.errors import FileError
from mtinv.io._source import quoted
from mtinv.io._tabular import doubts, guess
from mtinv.io._tabular.roles import AXES, FIELD, MEASURED, Roles, attach_errors, fault, known, parse
from mtinv.io._tabular.unused import noted_units, warn_of_unused
from mtinv.io.table import Table

_NEGATIVE_TIME = re.compile(r"e(xp)?\W{1,3}?[-−] ?[ij] ?\W?(w|ω|omega)", re.I)


def settle(table: Table, columns: str | None) -> Roles:
    """A role for each column, or None for one that is not used."""
    source = table.source
    headings = zip(table.titles, table.units, strict=True)
    titled = attach_errors([parse(f"{title} {unit}") for title, unit in headings])
    roles = _share_units(titled if columns is None else _given(table, columns, titled))
    if lacking := fault(roles):
        if columns is not None:
            raise table.error(f"{option('columns')} names {lacking}", 0)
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
        warn_of_unused(table, [index for index, role in enumerate(roles) if role])
    _check_notes(table, roles)
    if any(not role.unit for role in known(roles, "z").values()):
        source.warn("Z has no unit, and is taken to be in mV/km per nT")
    return doubts.changed(roles, "z", doubts.taken_as(unit=FIELD))


def _unnamed(table: Table, roles: Roles, lacking: str) -> FileError:
    """The refusal of a table whose titles do not describe a sounding."""
    cause = f"the header names {lacking}" if any(table.titles) else "the table has no header"
    options = []
    for reading in guess.readings(table, roles):
        found = doubts.find(table, reading, are_given=not any(roles))
        options += doubts.settled(table, reading, found)[:1] if found else [reading]
    if not options:
        advice = "a sounding needs a period or frequency, and ρa with phase, or a complex Z or C"
        remedy = f"title the columns so, or name them in {option('columns')}"
        return table.error(f"{cause}; {advice}: {remedy}", 0)
    curves = {role.element for role in known(options[0], *MEASURED).values()}
    if {"xy", "yx"} <= curves and not any(role and role.element for role in roles):
        cause += ", nor says which curve is xy and which yx"
    return table.error(f"{cause}; by its numbers, give {_spelled(options)}", 0)


def _spelled(options: list[Roles]) -> str:
    lists = dict.fromkeys(",".join(str(role or "skip") for role in roles) for roles in options)
    return ", or else ".join(option("columns", words) for words in lists)


def _check_notes(table: Table, roles: Roles) -> None:
    """Warn of a unit or a sign of time that is stated above the table, and is not applied."""
    for index, role in known(roles, *AXES, *MEASURED, "x", "y").items():
        if role.unit or role.error:
            continue
        for word in noted_units(table):
            usual = replace(role, unit=FIELD).scale if role.quantity == "z" else 1
            if len(word) > 1 and replace(role, unit=word).scale not in (None, usual):
                table.source.warn(
                    f"{quoted(word)} stands above the table, but is not applied to "
                    f"{table.label(index)}; if it should be, add ({word}) to that title"
                )
    is_reversed = _NEGATIVE_TIME.search(" ".join(table.notes))
    if is_reversed and not any(role and role.negated for role in roles):
        table.source.warn(
            "exp(−iωt) stands above the table, but it is read under exp(+iωt); to reverse it, "
            "put a minus sign before the titles of phases and imaginary parts"
        )


def _given(table: Table, columns: str, titled: Roles) -> Roles:
    words = [word.strip() for word in columns.split(",")]
    if len(words) != len(table.titles):
        cause = (
            f"{option('columns')} names {len(words)} columns, but the table has {len(table.titles)}"
        )
        raise table.error(f"{cause}; write skip for each that is not wanted", 0)
    roles = attach_errors([parse(word) for word in words])
    for index, (word, role, own) in enumerate(zip(words, roles, titled, strict=True)):
        if role is None and word.lower() not in ("skip", "", "-", "_"):
            raise table.error(
                f"{option('columns')} holds {quoted(word)}, "
                "but takes words such as period, frequency[kHz], "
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
            table.source.warn(
                f"{table.label(index)} is in {quoted(unit)}, which is not known as a unit of "
                f"{role.quantity}, and is not applied"
            )
    return roles


def _share_units(roles: Roles) -> Roles:
    """A column without a unit takes that of the values of its kind, if they agree on one."""
    for quantity in ("phase", "z", "c"):
        stated = [role for role in known(roles, quantity).values() if role.unit and not role.error]
        if len({role.scale for role in stated}) == 1:
            roles = doubts.changed(roles, quantity, doubts.taken_as(unit=stated[0].unit))
    return roles
