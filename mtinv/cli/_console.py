"""What the verbs print: results on standard output, and all else on standard error."""

import json
import logging
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mtinv._text import printable
from mtinv.cli._spelling import SpellingStream, spelled
from mtinv.errors import MtinvWarning, collecting_warnings
from mtinv.report.blocks import Block, lines

_QUIET_FOR = 10.0  # seconds between lines of progress, where there is no terminal for a bar


def say(*blocks: Block) -> None:
    """Print sentences and tables."""
    for line in lines(blocks, lambda cell: spelled(cell, sys.stdout.encoding)):
        sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def emit(*records: dict[str, Any]) -> None:
    """Print each as a JSON object on one line. What is missing or infinite is null."""
    for record in records:
        sys.stdout.write(json.dumps(plain(record), allow_nan=False) + "\n")
    sys.stdout.flush()


def note(message: str) -> None:
    sys.stderr.write(printable(message) + "\n")
    sys.stderr.flush()


def warning(*messages: str) -> None:
    for message in messages:
        note(f"warning: {message}")


def error(message: str) -> None:
    note(f"error: {message}")


def plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def attached() -> Iterator[None]:
    """Show the library's warnings and log as plain lines, on a terminal of any encoding."""
    said: set[str] = set()

    def say_once(message: Warning | str, *place: Any, **more: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            warning(str(message))

    handler, logger = _Notes(), logging.getLogger("mtinv")
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with _spelling("stdout"), _spelling("stderr"), warnings.catch_warnings():
            warnings.simplefilter("always", MtinvWarning)
            warnings.showwarning = say_once
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _spelling(name: str) -> Iterator[None]:
    """Spell out the symbols that this standard stream cannot show, whoever writes to it."""
    stream = getattr(sys, name)
    if (getattr(stream, "encoding", None) or "utf").lower().startswith("utf"):
        yield
        return
    spelling = SpellingStream(stream)
    setattr(sys, name, spelling)
    try:
        yield
    finally:
        if getattr(sys, name) is spelling:  # After a broken pipe, typer's own must stay.
            setattr(sys, name, stream)


@contextmanager
def without_notes() -> Iterator[None]:
    """Pass over the library's remarks on work that the user did not ask for one by one."""
    logging.getLogger("mtinv").setLevel(logging.WARNING)
    try:
        yield
    finally:
        logging.getLogger("mtinv").setLevel(logging.INFO)


@contextmanager
def working() -> Iterator[tuple[Callable[[str, float], None], list[str]]]:
    """For a job of many solutions: its `progress`, and a list that takes its warnings."""
    with progress() as callback, collecting_warnings() as caught, without_notes():
        yield callback, caught


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A callback that draws a bar on a terminal, and elsewhere writes a line now and then."""
    if not sys.stderr.isatty():
        due = time.monotonic() + _QUIET_FOR

        def line(text: str, fraction: float) -> None:
            nonlocal due
            if time.monotonic() > due:
                due = time.monotonic() + _QUIET_FOR
                note(f"{text}: {100 * min(fraction, 1):.0f} %")

        yield line
        return

    from rich import console
    from rich import progress as bars

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=console.Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda text, done: bar.update(task, description=printable(text), completed=done)
