"""The command line: one module a verb. Each imports the library only when it runs."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

import typer

from mtinv._version import __version__
from mtinv.cli import _console, _options, _verb
from mtinv.errors import InputError

__all__ = ["main"]

# In the order of the help. Each is a function in the module of its name.
_NAMES = (
    "demo process show convert models forward invert invert2d invert3d fit distortion hea synth "
    "design detect validate"
)
_VERBS = [resolve_name(f"mtinv.cli.{name}:{name}") for name in _NAMES.split()]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 if done, 1 if some input failed, 2 for wrong usage."""
    if arguments is None:  # The process is the command's own.
        _collect_less()
    arguments = _options.join_numbers(sys.argv[1:] if arguments is None else arguments)
    arguments = _options.name_the_report(arguments)
    try:
        with _console.attached():
            _application()(arguments, prog_name="mtinv")
    except SystemExit as end:
        return int(end.code or 0)
    except InputError as error:
        _console.error(str(error))
        return 2 if isinstance(error, _options.UsageError) else 1
    except MemoryError:
        _console.error("there is not enough memory for this job")
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def _collect_less() -> None:
    """Spare Python half a second of seeking garbage among numba's and SciPy's objects."""
    gc.set_threshold(50_000)  # new objects between searches; an import makes many, and keeps them
    atexit.register(gc.freeze)


def _application() -> typer.Typer:
    application = typer.Typer(
        help="Electromagnetic forward modelling and inversion, with uncertainty.",
        callback=_common,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for verb in _VERBS:
        application.command(short_help=verb.__doc__)(_verb.command(verb))
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        _console.say(f"mtinv {__version__}")
        raise typer.Exit


def _common(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print it and end."
    ),
) -> None:
    pass
