"""What every verb has without asking: users' files are safe, and typed options are known."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Any

import typer

from mtinv._interface import on_the_command_line, option
from mtinv.cli import _options
from mtinv.cli._groups import GROUP
from mtinv.errors import FileError, InputError

_FORCE = _options.flag("--force", "Replace files that mtinv did not write.")
_KEYWORD = Parameter.KEYWORD_ONLY
_RUNS_AS = {"demo": "invert"}  # Its folder is one of that verb's.


def command(verb: Callable[..., None]) -> Callable[..., None]:
    """The function that Typer runs for `verb`. One with a parameter `out` also gets ``--force``."""

    @wraps(verb)
    def run(*, context: typer.Context, force: bool = False, **arguments: Any) -> None:
        from mtinv.io._ownership.claim import claiming

        if force and arguments["out"] is None:
            raise _options.UsageError("--force is for the files of --out, which is not given")
        typed = [name for name in arguments if _was_typed(context, name)]
        _options.typed.set(typed)
        owner = _RUNS_AS.get(verb.__name__, verb.__name__)
        with on_the_command_line(), claiming(owner, force=force) as claim:
            claim.spare(_named_files(arguments))
            try:
                _call(verb, arguments)
            except InputError as error:
                _respell(error, typed)
                raise

    parameters = [*_parameters(verb), Parameter("context", _KEYWORD, annotation=typer.Context)]
    if any(each.name == "out" for each in parameters):
        parameters.append(Parameter("force", _KEYWORD, default=_FORCE, annotation=bool))
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _parameters(owner: Callable[..., Any]) -> Iterator[Parameter]:
    """Those of a verb or a group, with each group replaced by its options."""
    for each in signature(owner).parameters.values():
        if each.default is GROUP:
            yield from _parameters(each.annotation)
        else:
            yield each.replace(kind=_KEYWORD)


def _call(owner: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
    """Run a verb, or build a group, from the values of its `_parameters`."""
    own = {
        name: _call(each.annotation, arguments) if each.default is GROUP else arguments[name]
        for name, each in signature(owner).parameters.items()
    }
    return owner(**own)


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
