"""What every verb has without asking: a record of the options that the user typed."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from mtinv.cli import _options


def command(verb: Callable[..., None]) -> Callable[..., None]:
    """The function that Typer runs for `verb`."""

    @wraps(verb)
    def run(*, context: typer.Context, **arguments: Any) -> None:
        with _options.typed(name for name in arguments if _was_typed(context, name)):
            verb(**arguments)

    signature = inspect.signature(verb)
    added = [inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    run.__annotations__ = verb.__annotations__ | {each.name: each.annotation for each in added}
    return run


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"
