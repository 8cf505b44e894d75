"""Options as messages name them: as the command line spells them, or else as Python does."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_command: ContextVar[bool] = ContextVar("is_command", default=False)
_FLAGS = {
    "fixed": "fix",
    "zeros": "zero",
    "dipoles": "dipole",
    "azimuths": "azimuth",
    "responses": "response",
}


@contextmanager
def on_the_command_line() -> Iterator[None]:
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


def is_command() -> bool:
    """Whether this runs `on_the_command_line`."""
    return _is_command.get()


def option(name: str, value: object = None) -> str:
    """``--max-layers 4`` or ``max_layers=4``. A value of True is a flag's."""
    if not _is_command.get():
        return name if value is None else f"{name}={value!r}"
    flag = "--" + _FLAGS.get(name, name).replace("_", "-")
    if value is None or value is True:
        return flag
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    # After a space, a leading minus sign would pass for another option.
    return f"{flag}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


def either(command: str, python: str) -> str:
    """For advice that differs by more than the spelling of an option."""
    return command if _is_command.get() else python
