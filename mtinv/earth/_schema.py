"""What the annotations of a model's fields say: the same checks hold in Python and in a file."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from numbers import Complex, Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.errors import InputError


class Rule(NamedTuple):
    """The values that a number, or each of an array, may take.

    Attributes:
        linear: whether it is a position or an angle, which is never fitted in its logarithm; for
            pairs and triples, that of each of their numbers.
    """

    holds: Callable[[Any], Any]
    expected: str
    linear: bool | tuple[bool, ...] = False


class Shape(NamedTuple):
    """Of an array; None is any length, or any shape."""

    lengths: tuple[int | None, ...] | None
    expected: str

    def fits(self, shape: tuple[int, ...]) -> bool:
        if self.lengths is None:
            return True
        pairs = zip(shape, self.lengths, strict=False)
        return len(shape) == len(self.lengths) and all(n in (None, has) for has, n in pairs)


class Forms(NamedTuple):
    """The `Form` classes that may be given in place of the value."""

    classes: tuple[Any, ...]


class Default(NamedTuple):
    """What a file may leave out, though Python needs it for the order of the arguments."""

    value: Any


ANY = Rule(lambda x: x == x, "must be a number")
FINITE = Rule(lambda x: abs(x) < np.inf, "must be finite")
POSITIVE = Rule(lambda x: (x > 0) & (x < np.inf), "must be positive and finite")
NOT_NEGATIVE = Rule(lambda x: (x >= 0) & (x < np.inf), "must be finite, and not negative")
LINEAR = FINITE._replace(linear=True)

_ANY_SHAPE = Shape(None, "numbers")
LIST = Shape((None,), "a list of numbers")
PAIR = Shape((2,), "two numbers")
PAIRS = Shape((None, 2), "a list of pairs of numbers")

Finite = Annotated[float, FINITE]
Positive = Annotated[float, POSITIVE]
NotNegative = Annotated[float, NOT_NEGATIVE]
Position = Annotated[float, LINEAR]
Angle = Annotated[float, LINEAR]
Dip = Annotated[float, Rule(lambda x: (x > 0) & (x < 180), "must be between 0 and 180°", True)]
Latitude = Annotated[float, Rule(lambda x: abs(x) <= 90, "must be within ±90°", True)]
Longitude = Annotated[float, Rule(lambda x: abs(x) <= 360, "must be within ±360°", True)]
Positives = Annotated[Floats, POSITIVE, LIST]
Depths = Annotated[tuple[float, float], ANY, PAIR]
Extent = Annotated[tuple[float, float], ANY._replace(linear=True), PAIR]
Points = Annotated[Floats, LINEAR, PAIRS]


@dataclass(frozen=True)
class Field:
    """A field of a part.

    Attributes:
        type: without its annotations; for a tuple of parts, that of each, which may be a union.
        default: in a file; `MISSING` if it must be given.
    """

    name: str
    type: Any
    many: bool
    optional: bool
    rule: Rule
    shape: Shape | None
    forms: tuple[Any, ...]
    default: Any

    @property
    def classes(self) -> tuple[Any, ...]:
        """The members of `type` if that is a union, or else it alone."""
        return get_args(self.type) if get_origin(self.type) is UnionType else (self.type,)

    @property
    def _type_name(self) -> str:
        return " or ".join(each.__name__ for each in self.classes)

    def checked(self, value: Any) -> Any:
        """The value as the part holds it. Errors begin with the field's name."""
        if value is None and self.optional:
            return None
        if self.many:
            if not isinstance(value, list | tuple):
                raise self._error(value, f"must be a list of {self._type_name}")
            return tuple(map(self._instance, value))
        if self.shape:
            array = self._array(value, self.shape)
            return tuple(array.tolist()) if get_origin(self.type) is tuple else array
        if self.type is complex:
            pair = [value.real, value.imag] if isinstance(value, Complex) else value
            return complex(*self._array(pair, PAIR))
        if self.type is float:
            return self._number(value)
        return self._instance(value)

    def _number(self, value: Any) -> float:
        is_number = isinstance(value, float | Real) or getattr(value, "shape", None) == ()
        if isinstance(value, bool) or not is_number:
            raise self._error(value, "must be a number")
        number = _checks.numbers(self.name, value).item() if type(value) is not float else value
        if not self.rule.holds(number):
            raise self._error(number, self.rule.expected)
        return float(number)

    def _array(self, value: Any, shape: Shape) -> Floats:
        array = _checks.numbers(self.name, value)
        if shape is LIST:
            array = np.atleast_1d(array)
        if not shape.fits(array.shape):
            raise InputError(f"{self.name} has shape {array.shape}, but must be {shape.expected}")
        holds = self.rule.holds(array)
        if not holds.all():
            place = np.argwhere(~holds)[0].tolist()
            label = self.name + "".join(f"[{index}]" for index in place)
            raise InputError(f"{label} is {array[*place]:g}, but {self.rule.expected}")
        return array

    def _instance(self, value: Any) -> Any:
        if get_origin(self.type) is Literal:
            return _checks.one_of(self.name, value, get_args(self.type))
        if isinstance(value, tuple) and is_dataclass(
            self.classes[0]
        ):  # the arguments of a part, in order
            fitting = (each for each in self.classes if len(schema(each)) == len(value))
            build: Any = next(fitting, self.classes[0])
            return build(*value)
        if not isinstance(value, self.type):
            words = {str: "text", bool: "true or false"}
            raise self._error(value, f"must be {words.get(self.type, 'a ' + self._type_name)}")
        return value

    def _error(self, value: Any, expected: str) -> InputError:
        shown = f"{value:g}" if isinstance(value, float) else repr(value)[:60]
        return InputError(f"{self.name} is {shown}, but {expected}")


def _schema(kind: Any) -> tuple[Field, ...]:
    hints = get_type_hints(kind, include_extras=True)
    listed = (each for each in fields(kind) if each.metadata != ASIDE)
    return tuple(_field(each.name, hints[each.name], each.default) for each in listed)


schema: Callable[[Any], tuple[Field, ...]] = cache(_schema)
"""The fields of a dataclass, but for those that are marked as `ASIDE`."""

ASIDE = {"aside": True}
"""The metadata of a field that is no part of the earth, and that its class checks itself."""


def _field(name: str, hint: Any, default: Any = MISSING) -> Field:
    marks: dict[type, Any] = {}
    optional = False
    while get_origin(hint) in (Annotated, Union, UnionType):
        inner, *others = get_args(hint)
        optional |= NoneType in others
        marks = {type(mark): mark for mark in others} | marks
        hint = inner
    many = get_origin(hint) is tuple and get_args(hint)[-1] is ...
    is_array = get_origin(hint) is np.ndarray or hint is Floats
    return Field(
        name=name,
        type=get_args(hint)[0] if many else hint,
        many=many,
        optional=optional,
        rule=marks.get(Rule, FINITE),
        shape=marks.get(Shape, _ANY_SHAPE if is_array else None),
        forms=marks[Forms].classes if Forms in marks else (),
        default=marks[Default].value if Default in marks else default,
    )
