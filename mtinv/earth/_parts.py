"""A model and the things in it, any of whose numbers may be `Free`; and the one walk over them.

A part's attributes hold plain numbers, so physics never meets a `Free`. What was given in their
place is kept beside them, in a field that `dataclasses.replace` hands on.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from mtinv import _checks
from mtinv.earth._schema import ASIDE, Field, Rule, schema
from mtinv.earth.free import Free

Path = tuple[str | int, ...]
"""The keys and indices of a number in a file, such as ``("bodies", 0, "dyke", "dip")``."""

Visit = Callable[[Free, Path, Rule | None], float]


class _Origin:
    """A part, and those of its arguments that its attributes do not show."""

    def __init__(self, part: "Part", given: dict[str, Any], free: list[str]) -> None:
        self.part = part
        self.given = given
        self.free = free


@dataclass(frozen=True, eq=False)
class Part:
    """Checks its fields by their annotations."""

    _origin: _Origin | None = field(
        default=None, kw_only=True, repr=False, compare=False, metadata=ASIDE
    )

    def __post_init__(self) -> None:
        arguments = {each.name: self._as_given(each.name) for each in schema(type(self))}
        given, free = {}, []
        for each in schema(type(self)):
            value = argument = arguments[each.name]
            if _holds_free(argument):
                free.append(each.name)
                value = given[each.name] = _frozen(argument)
                value = _at_starts(value)
            if isinstance(argument, each.forms):
                given[each.name] = argument
                value = argument.value(arguments)
            _checks.store(self, **{each.name: each.checked(value)})
        _checks.store(self, _origin=_Origin(self, given, free) if given else None)
        self._check()

    def _check(self) -> None:
        """Refuse what no single field shows to be wrong. A message begins with a field's name."""

    def _idle(self) -> dict[str, str]:
        """The fields that were given but have no effect, and what each would need."""
        return {}

    def _as_given(self, name: str) -> Any:
        """What `replace` copies unchanged is the very same object, and stands for its argument."""
        value = getattr(self, name)
        origin = self._origin
        if origin and name in origin.given and value is getattr(origin.part, name):
            return origin.given[name]
        return value

    def _arguments(self) -> Iterator[tuple[Field, Any]]:
        """Each field, with its free numbers and in the form in which it was given."""
        for each in schema(type(self)):
            yield each, self._as_given(each.name)


@dataclass(frozen=True, eq=False)
class Form(Part):
    """Another way to give a field of a part, as a dyke gives a polygon.

    Attributes:
        key: of its table in a file; "" if its keys stand among those of that part.
    """

    key: ClassVar[str] = ""

    def value(self, arguments: Mapping[str, Any]) -> Any:
        """That of the field, given all the arguments of the part."""
        raise NotImplementedError

    @classmethod
    def of(cls, value: Any) -> Self | None:
        """The form in which a plain value must be written, if a file cannot hold it as it is."""
        return None


def keys_of(of: Field, argument: Any) -> Path:
    """The keys under which an argument stands in its part's table: one, or none."""
    key = argument.key if isinstance(argument, Form) else of.name
    return (key,) if key else ()


def walk(value: Any, visit: Visit, path: Path = (), rule: Rule | None = None) -> Any:
    """`value`, with what `visit` gives in place of each free number."""
    if isinstance(value, Free):
        return visit(value, path, rule)
    if isinstance(value, list | tuple):
        return tuple(walk(item, visit, (*path, n), rule) for n, item in enumerate(value))
    if not (isinstance(value, Part) and value._origin and value._origin.free):
        return value
    changes = {
        each.name: walk(argument, visit, path + keys_of(each, argument), each.rule)
        for each, argument in value._arguments()
        if each.name in value._origin.free
    }
    return replace(value, **changes)


def _holds_free(value: Any) -> bool:
    if isinstance(value, float | str | None):
        return False
    if isinstance(value, np.ndarray):
        return value.dtype == object and _holds_free(value.tolist())
    if isinstance(value, list | tuple):
        return any(map(_holds_free, value))
    if isinstance(value, Part):
        return bool(value._origin and value._origin.free)
    return isinstance(value, Free)


def _frozen(value: Any) -> Any:
    """Lists as tuples, so that a later change to the user's list changes no model."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _at_starts(value: Any) -> Any:
    if isinstance(value, Free):
        return value.start + 0.0  # a new object, which no argument of `replace` can happen to be
    return tuple(map(_at_starts, value)) if isinstance(value, tuple) else value
