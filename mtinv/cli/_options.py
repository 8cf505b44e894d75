"""The options that several verbs share, and lists of numbers as people type them."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import zip_longest
from typing import Annotated, Any

import typer

from mtinv import _interface
from mtinv.errors import FileError, InputError


class UsageError(InputError):
    """An option that is wrong whatever the files hold."""


typed: ContextVar[Sequence[str]] = ContextVar("typed", default=())
"""The parameters of the running verb that the user gave."""


def refuse(names: Iterable[str], reason: str) -> None:
    """Refuse the first of these parameters that the user gave, as it would have no effect.

    `reason` goes on from the option's name: ``is for sections, but the input is stations``.
    """
    for name in names:
        if name in typed.get():
            raise UsageError(f"{_interface.option(name)} {reason}")


def option(metavar: str, text: str, default: Any = None, names: Sequence[str] = ()) -> Any:
    """The default of a verb's parameter that takes a value. `names` replace the parameter's own."""
    return typer.Option(default, *names, metavar=metavar, help=text)


def flag(name: str, text: str) -> Any:
    return typer.Option(False, name, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text)


Files = Annotated[list[str], argument("FILE...", "Files, folders or glob patterns.")]
ModelName = Annotated[str, argument("MODEL", "A model file, or a name from `mtinv models`.")]

BOTH_MODES = "--modes", "--mode"
JSON = flag("--json", "Print one JSON object a line, and nothing else.")
NO_PLOTS = flag("--no-plots", "Leave out the figures and the report.")
SIGN = option("SIGN", "Of a VLF instrument: 1, -1, or fit.", "1")
ZERO = option("CURVE=VALUE", "A curve's known zero, such as in_phase_24khz=2. Repeatable.")
MASK = option("[QUANTITY=]Y,Y", "Leave out a stretch of the profiles. Repeatable.")
SEED = option("N", "Of whatever is random.", 0)
FLOOR = option("FRACTION", "The least error, as a fraction of |Z|.", 0.05)
BAND = option("SHORT,LONG", "Use only these periods, in seconds.")
PERIODS = option("LIST", "Seconds: 1,10,100 or FIRST:LAST:COUNT. By default the model's.")
SITES = option(
    "LIST", "Metres along y, likewise; or X/Y, each a number or a range; or a table of x and y."
)
LIKE = option("DATA", "Take the sites and periods of these stations.")
SCHEDULER = option("ADDRESS", "Solve the periods of a 3-D model on this dask cluster.")
STRIKE = option("DEG", "Its azimuth. By default the data give it.")
MODE_FLOORS = option("LIST", "Other floors for some modes, such as te=0.2,tipper=0.05.")
PARKINSON = flag("--parkinson", "Draw real arrows toward conductors.")
BUDGET = option("N", "The most models that a sampler may try.")
ROTATE = option("DEG", "Turn the x axis to this azimuth.")
NOISE = option("FRACTION", "Expected, of each |Z| or of a profile's largest value.", 0.05)

REPORT = "validation.html"

_LISTS = {
    "--band", "--bounds", "--c-response", "--conductance", "--conductor", "--depths", "--exclude",
    "--avoid", "--dead-band", "--measured", "--origin", "--position",
    "--ask", "--fix", "--lengths", "--mask", "--periods", "--sites", "--without",
}  # fmt: skip
_OF_PLACES = {"--sites", "--measured", "--avoid"}  # whose items may be X/Y
_NUMERIC = re.compile(r"(?:[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf)(?:[,:]|$))+", re.I)
_MOST_VALUES = 100_000


def join_numbers(arguments: Sequence[str]) -> list[str]:
    """The arguments, with ``--periods 1 10 100`` written as ``--periods 1,10,100``."""
    joined: list[str] = []
    for argument in arguments:
        in_list = len(joined) > 1 and joined[-2] in _LISTS
        parts = argument.split("/") if in_list and joined[-2] in _OF_PLACES else [argument]
        if in_list and all(map(_NUMERIC.fullmatch, parts)) and not os.path.isfile(argument):  # noqa: PTH113
            joined[-1] = f"{joined[-1].rstrip(',')},{argument}"
        else:
            joined.append(argument)
    return joined


def name_the_report(arguments: Sequence[str]) -> list[str]:
    """The arguments, with `REPORT` after a bare ``--report``. Typer has no optional values."""
    named: list[str] = []
    for argument, following in zip_longest(arguments, arguments[1:], fillvalue="--"):
        named.append(argument)
        if argument == "--report" and following.startswith("-"):
            named.append(REPORT)
    return named


def numbers(name: str, text: str, *counts: int) -> tuple[float, ...]:
    """The numbers in the option `name`, of which there must be one of `counts`, if any is given."""
    try:
        values = tuple(map(float, re.split(r"\s*[,:\s]\s*", text.strip().replace("−", "-"))))
    except ValueError:
        raise UsageError(f"{name} is {text!r}, but must be numbers with commas between") from None
    if counts and len(values) not in counts:
        wanted = " or ".join(map(str, counts))
        raise UsageError(f"{name} is {text!r}, but must be {wanted} numbers")
    return values


def pair(name: str, text: str) -> tuple[float, float]:
    first, second = numbers(name, text, 2)
    return first, second


def pairs(name: str, texts: Sequence[str] | None) -> tuple[tuple[float, float], ...]:
    """Of an option that can be repeated."""
    return tuple(pair(name, text) for text in texts or ())


def count(name: str, value: float | None) -> int | None:
    """A number such as 1e6, as a whole one."""
    if value is not None and not 1 <= value <= 1e15:
        raise UsageError(f"{name} is {value:g}, but must be from 1 to 1e15")
    return None if value is None else int(value)


def words(*texts: str) -> tuple[str, ...]:
    """The distinct items of one or more lists, in lower case."""
    items = re.split(r"[,\s]+", ",".join(texts).strip(", ").lower())
    return tuple(dict.fromkeys(items)) if texts else ()


def assignments(name: str, texts: Sequence[str]) -> dict[str, float]:
    """The items ``NAME=VALUE`` of an option."""
    found: dict[str, float] = {}
    for text in texts:
        key, sign, value = text.partition("=")
        if not sign:
            raise UsageError(f"{name} holds {text!r}, but must be like NAME=VALUE")
        number = numbers(name, value, 1)[0]
        if found.setdefault(key.strip(), number) != number:
            raise UsageError(f"{name} gives {key.strip()} two values")
    return found


def series(name: str, texts: Sequence[str], *, log: bool) -> list[float]:
    """Values and ranges ``FIRST:LAST:COUNT``, which with `log` are even in the logarithm."""
    import numpy as np

    values: list[float] = []
    for item in re.split(r"[,\s]+", ",".join(texts).strip(", ")):
        if ":" not in item:
            values += numbers(name, item)
            continue
        first, last, count = numbers(name, item, 3)
        usable = math.isfinite(first + last) and not (log and min(first, last) <= 0)
        if not (usable and count.is_integer() and 1 <= count <= _MOST_VALUES):
            ends = "positive ends" if log else "finite ends"
            raise UsageError(
                f"{name} holds {item!r}, but a range is FIRST:LAST:COUNT, "
                f"with {ends} and a count from 1 to {_MOST_VALUES}"
            )
        values += (np.geomspace if log else np.linspace)(first, last, int(count)).tolist()
    return values


@contextmanager
def checking() -> Iterator[None]:
    """Inside the block, what the library refuses is wrong usage, unless it is a file."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise UsageError(str(error)) from None
