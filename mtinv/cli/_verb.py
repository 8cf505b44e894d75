"""What every verb has without asking: users' files are safe, and typed options are known."""

import inspect
import os
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from mtinv._interface import on_the_command_line, option
from mtinv.cli import _options
from mtinv.errors import FileError, InputError

_Force = Annotated[bool, _options.flag("--force", "Replace files that mtinv did not write.")]
_RUNS_AS = {"demo": "invert"}  # Its folder is one of that verb's.


def command(verb: Callable[..., None]) -> Callable[..., None]:
    """The function that Typer runs for `verb`. One with a parameter `out` also gets ``--force``."""

    @wraps(verb)
    def run(*, context: typer.Context, force: bool = False, **arguments: Any) -> None:
        from mtinv.io._ownership.claim import claiming

        if force and arguments["out"] is None:
            raise _options.UsageError("--force is for the files of --out, which is not given")
        typed = [name for name in arguments if _was_typed(context, name)]
        with (
            _options.typed(typed),
            on_the_command_line(),
            claiming(_RUNS_AS.get(verb.__name__, verb.__name__), force=force) as claim,
        ):
            claim.spare(_named_files(arguments))
            try:
                verb(**arguments)
            except InputError as error:
                _respell(error, typed)
                raise

    signature = inspect.signature(verb)
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [inspect.Parameter("context", keyword, annotation=typer.Context)]
    if "out" in signature.parameters:
        added.append(inspect.Parameter("force", keyword, default=False, annotation=_Force))
    parameters = [*signature.parameters.values(), *added]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = verb.__annotations__ | {each.name: each.annotation for each in added}
    return run


def _respell(error: InputError, typed: Collection[str]) -> None:
    """The library begins a message with the name of the argument at fault: give its option."""
    name, _, rest = str(error).partition(" ")
    if not isinstance(error, FileError) and option(name) in map(option, typed):
        error.args = (f"{option(name)} {rest}",)


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _named_files(arguments: Mapping[str, Any]) -> Iterator[str | Path]:
    """The existing files that any argument but `out` names."""
    for name, given in arguments.items():
        for value in given if isinstance(given, list) else [given]:
            if name != "out" and isinstance(value, str | Path) and os.path.isfile(value):  # noqa: PTH113
                yield value
