"""The likely meanings of a table's columns, from its numbers. They are offered, never acted on."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError, collecting_warnings
from mtinv.io._tabular import likeness
from mtinv.io._tabular.likeness import MARGIN
from mtinv.io._tabular.roles import AXES, FIELD, MEASURED, Role, Roles, fault, known
from mtinv.io._tabular.unused import measured
from mtinv.io.table import Table

# These bound the search, which then takes about a second at most.
_ROWS = 300
_COLUMNS = 14
_CURVES = 8  # that are followed up, of single ones and of pairs each
_BEAM = 40  # ways to assign the errors that are kept from one column to the next

_OFFERED = 3  # A message with more readings, each with two axes, is no help.
_SKIPPED = 6.0  # the cost of a column that is given no meaning
_BEST_ERRORS = 2.5  # the most by which errors that agree lower the cost of a curve
_HOPELESS = 12.0  # the cost of a curve that is not worth offering
_OUT_OF_ORDER = 1.6  # the cost of each departure from the usual order of columns

_AXIS_FORMS = [Role(quantity, log=log) for quantity in AXES for log in ("", "log10")]
_RHO_FORMS = [Role("rho", log=log) for log in ("", "log10", "ln")]
_PHASE_FORMS = [
    Role("phase", unit=unit, negated=sign) for unit in ("", "rad", "mrad") for sign in (False, True)
]
_Z_FORMS = [
    (Role("z", part="re", unit=unit), Role("z", part="im", unit=unit, negated=sign))
    for unit in (FIELD, "ohm")
    for sign in (False, True)
]


class _Pair(NamedTuple):
    columns: tuple[int, int]
    roles: tuple[Role, Role]
    curve: likeness.Curve


class _Reading(NamedTuple):
    cost: float
    roles: dict[int, Role]


def readings(table: Table, titled: Roles) -> list[Roles]:
    """The readings that the numbers cannot tell apart, likeliest first; none if they fit none.

    What the titles say is kept. Unless they name it, the axis is offered both as period and as
    frequency, as only a smooth curve over a layered earth would show which it is.
    """
    with np.errstate(all="ignore"), collecting_warnings():
        search = _Search(table, titled)
        found = sorted(search.all(), key=lambda reading: reading.cost)
    offered: list[Roles] = []
    for reading in found:
        if reading.cost > found[0].cost + MARGIN or len(offered) >= 2 * _OFFERED:
            break
        roles = search.completed(reading.roles)
        if not fault(roles) and roles not in offered:
            offered += [roles, *search.with_other_axis(roles)]
    return offered


class _Search:
    def __init__(self, table: Table, titled: Roles) -> None:
        self.table, self.titled = table, titled
        self.values: dict[int, Floats] = {}
        self.candidates: list[int] = []  # the columns that were tried, of numbers or of text
        for index, role in enumerate(titled):
            if len(self.values) < _COLUMNS and (not role or role.quantity in (*AXES, *MEASURED)):
                self.candidates.append(index)
                with suppress(FileError):
                    self.values[index] = measured(table, index)[:_ROWS]

    def all(self) -> Iterator[_Reading]:
        best = np.inf
        for cost, column, axis in self._axes():
            period = axis.periods(self.values[column])
            free = [
                index
                for index, values in self.values.items()
                if index != column
                and not likeness.is_count(values)
                # Not the axis again, within 2 %.
                and not np.allclose(values * self.values[column], 1, 0.02)
            ]
            if not fault(kept := [*self.titled[:column], axis, *self.titled[column + 1 :]]):
                yield _Reading(cost, {i: role for i, role in enumerate(kept) if role})
                continue
            for curves in sorted(self._curves(period, free), key=_cost):
                if cost + _cost(curves) - _BEST_ERRORS * len(curves) > best + MARGIN:
                    continue
                for reading in self._with_errors(curves, free):
                    best = min(best, cost + reading.cost)
                    yield _Reading(cost + reading.cost, {column: axis, **reading.roles})

    def _axes(self) -> list[tuple[float, int, Role]]:
        named = [index for index in known(self.titled, *AXES) if index in self.values]
        found = []
        for column in named[:1] or self.values:
            values = self.values[column]
            for axis in self._allowed(column, _AXIS_FORMS):
                cost = likeness.axis_cost(axis.converted(values)) + 2 * likeness.rarity(axis)
                cost += _OUT_OF_ORDER * (column != min(self.values))
                # Most tables begin at the shortest period.
                cost += 0.3 * ((values[-1] < values[0]) != (axis.quantity == "frequency"))
                found.append((cost, column, axis))
        found = sorted((each for each in found if np.isfinite(each[0])), key=lambda each: each[0])
        return [each for each in found[:4] if each[0] < found[0][0] + 2 * MARGIN]

    def _allowed(self, column: int, forms: list[Role]) -> list[Role]:
        """Those of the forms that agree with the column's title and unit."""
        own = self.titled[column]
        unit = own.unit if own else self.table.units[column]
        found = []
        for form in forms:
            if own and (own.quantity, own.part) != (form.quantity, form.part):
                continue
            if own and bool(own.error) != bool(form.error):
                continue
            if own and (own.unit or own.log):
                form = own
            elif unit:
                form = replace(form, unit=unit, log="")
            if form.scale is not None:
                found.append(replace(form, element=own.element) if own else form)
        return list(dict.fromkeys(found))

    def _possible(self, column: int, forms: list[Role]) -> list[Role]:
        allowed = self._allowed(column, forms)
        return [form for form in allowed if likeness.is_possible(self.values[column], form)]

    def _curves(self, period: Floats, free: list[int]) -> list[tuple[_Pair, ...]]:
        """The likeliest single curves, and those two at a time that have one form."""
        rhos = {column: self._possible(column, _RHO_FORMS) for column in free}
        phases = {column: self._possible(column, _PHASE_FORMS) for column in free}
        pairs = []
        for i, j in permutations(free, 2):
            forms = list(product(rhos[i], phases[j]))
            for real, imaginary in _Z_FORMS if j == i + 1 else ():
                forms += product(self._allowed(i, [real]), self._allowed(j, [imaginary]))
            for roles in forms:
                curve = likeness.curve(period, self.values[i], self.values[j], roles)
                elements = {role.element for role in roles} - {""}
                if curve and curve.cost < _HOPELESS and len(elements) < 2:
                    cost = curve.cost + _OUT_OF_ORDER * (j < i)
                    pairs.append(_Pair((i, j), roles, curve._replace(cost=cost)))
        pairs.sort(key=lambda pair: pair.curve.cost)
        twos = [
            tuple(sorted((one, other), key=lambda pair: pair.columns))
            for one, other in combinations(pairs[: 8 * _CURVES], 2)
            if not set(one.columns) & set(other.columns) and _form(one) == _form(other)
        ]
        twos.sort(key=_cost)
        return [*((pair,) for pair in pairs[:_CURVES]), *twos[:_CURVES]]

    def _with_errors(self, curves: tuple[_Pair, ...], free: list[int]) -> list[_Reading]:
        """The curves, with each other column as the error of one of theirs, or as nothing."""
        roles = _with_elements(curves)
        sizes = {column: pair.curve.size for pair in curves for column in pair.columns}
        # Each state has a cost, and for each column of values its error's column, role and size.
        beam: list[tuple[float, dict[int, tuple[int, Role, Floats]]]] = [(_cost(curves), {})]
        for column in free:
            if column in roles:
                continue
            grown = [(cost + _SKIPPED, errors) for cost, errors in beam]
            for owner, value in roles.items():
                for form in self._allowed(column, _error_forms(value)):
                    relative = likeness.relative_error(self.values[column], form, sizes[owner])
                    if relative is None:
                        continue
                    own = likeness.error_cost(relative) + (form.unit == "%")
                    # An error usually stands right after its value, and hardly ever before it.
                    own += 2 * _OUT_OF_ORDER if column < owner else 0.5 * (column > owner + 1)
                    error = column, replace(form, element=value.element), relative
                    for cost, errors in beam:
                        if owner not in errors:
                            crossing = _OUT_OF_ORDER * (max(errors, default=-1) > owner)
                            grown.append((cost + own + crossing, errors | {owner: error}))
            beam = sorted(grown, key=lambda state: state[0])[:_BEAM]
        found = []
        for cost, errors in beam:
            kinds = set()
            for pair in curves:
                first, second = (errors.get(column) for column in pair.columns)
                kinds.add((first and first[1].unit, second and second[1].unit))
                if first and second:
                    cost += likeness.disagreement(first[2], second[2])
                elif second:
                    cost += 1  # Few tables give the error of the phase alone.
            cost += 2 * _OUT_OF_ORDER * (len(kinds) - 1)
            found.append(_Reading(cost, roles | {at: role for at, role, _ in errors.values()}))
        return found

    def completed(self, found: dict[int, Role]) -> Roles:
        """A role for every column: those found, what else is titled, and the station's name."""
        roles = [
            found.get(index) or (None if own and own.quantity in (*AXES, *MEASURED) else own)
            for index, own in enumerate(self.titled)
        ]
        tippers = [own if own and own.quantity == "tipper" else None for own in self.titled]
        if not fault(both := [role or own for role, own in zip(roles, tippers, strict=True)]):
            roles = both
        if known(roles, "station"):
            return roles
        axis = next(self.values[i] for i, role in found.items() if role.quantity in AXES)
        for index in self.candidates:
            if not roles[index] and self._is_name(index, axis):
                roles[index] = Role("station")
                break
        return roles

    def _is_name(self, column: int, axis: Floats) -> bool:
        """Whether a column is one word throughout, or changes where the periods start again."""
        names = self.table.text(column)[:_ROWS]
        if np.unique(axis).size == axis.size:
            return (
                column not in self.values and len(set(names)) == 1 and not self.table.titles[column]
            )
        is_apart = len(set(zip(names, axis.tolist(), strict=True))) == axis.size
        return is_apart and 2 * len(set(names)) <= axis.size

    def with_other_axis(self, roles: Roles) -> list[Roles]:
        index, axis = next(iter(known(roles, *AXES).items()))
        other = replace(axis, quantity=AXES[axis.quantity == AXES[0]])
        if self.titled[index] or other.scale is None:
            return []
        return [[*roles[:index], other, *roles[index + 1 :]]]


def _form(pair: _Pair) -> list[tuple[str, str, str, bool]]:
    return [(role.quantity, role.log, role.unit, role.negated) for role in pair.roles]


def _cost(curves: tuple[_Pair, ...]) -> float:
    is_crossed = curves[0].columns[1] > curves[-1].columns[1]
    return sum(pair.curve.cost for pair in curves) + 2 * _OUT_OF_ORDER * is_crossed


def _with_elements(curves: tuple[_Pair, ...]) -> dict[int, Role]:
    """The roles of the curves' columns. Of two, xy comes first unless phases or titles say not."""
    names = ["yx" if curves[0].curve.is_turned else ""]
    if len(curves) == 2:
        is_swapped = curves[0].curve.is_turned and not curves[1].curve.is_turned
        is_swapped |= curves[0].roles[0].element == "yx" or curves[1].roles[0].element == "xy"
        names = ["yx", "xy"] if is_swapped else ["xy", "yx"]
    return {
        column: replace(role, element=pair.roles[0].element or pair.roles[1].element or name)
        for pair, name in zip(curves, names, strict=True)
        for column, role in zip(pair.columns, pair.roles, strict=True)
    }


def _error_forms(value: Role) -> list[Role]:
    error = replace(value, error="error", negated=False)
    if value.quantity == "z":
        return [replace(error, part="")] if value.part == "im" else []
    if value.quantity == "rho":
        return [error, replace(error, log="", unit="%")]
    return [error]
