"""A number of a model that is to be fitted."""

import math
from dataclasses import dataclass

from mtinv import _checks
from mtinv.errors import InputError


@dataclass(frozen=True)
class Free:
    """An unknown between `min` and `max`, which may stand for any number of any model.

    The model holds `start` in its place, and remembers that the number is free, through
    `dataclasses.replace` too.

    Attributes:
        name: for results; by default one made from its place, such as ``resistivity_2``. Numbers
            that share a name are one unknown.
    """

    start: float
    min: float
    max: float
    name: str | None = None

    def __post_init__(self) -> None:
        for key in ("start", "min", "max"):
            value = _checks.number(key, getattr(self, key))
            if not math.isfinite(value):
                raise InputError(f"{key} is {value}, but must be finite")
            _checks.store(self, **{key: value})
        if not self.min <= self.start <= self.max or self.min == self.max:
            raise InputError("a free number needs min ≤ start ≤ max, with min below max")
        if not isinstance(self.name, str | None):
            raise InputError(f"name is {self.name!r}, but must be text")
