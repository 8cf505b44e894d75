"""Where the independent parts of one forward solution run: on threads, or on other machines."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from mtinv._compiled import on_threads
from mtinv._interface import is_command, on_the_command_line
from mtinv.errors import collecting_warnings, warn

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

Mapper = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[], None]], list[Any]]
"""Takes the work, the items and what to call as each ends; gives the results in order."""

_mapper: ContextVar[Mapper | None] = ContextVar("mapper", default=None)


def spread(
    work: Callable[[_Item], _Result],
    items: Iterable[_Item],
    done: Callable[[], None] | None = None,
) -> list[_Result]:
    """`work` applied to each item, in order. Its warnings are issued here, in that order too.

    Args:
        work: can be pickled. It is sent once, so it should hold what the items share.
        done: is called in this process as each item ends, by one thread at a time.
    """
    mapper = _mapper.get() or _on_this_machine
    outcomes = mapper(
        partial(_with_warnings, work, is_command()), list(items), done or (lambda: None)
    )
    warn(*dict.fromkeys(message for _, messages in outcomes for message in messages))
    return [result for result, _ in outcomes]


@contextmanager
def one_thread_each() -> Iterator[None]:
    """For matrix products, whose library's idle threads would spin against our own."""
    with threadpool_limits(1, "blas"):
        yield


def is_elsewhere() -> bool:
    """Whether `spread` sends work away, so that this machine's memory and cores set no limit."""
    return _mapper.get() is not None


@contextmanager
def spreading_by(mapper: Mapper) -> Iterator[None]:
    """Inside the block, `spread` hands its work to `mapper`."""
    token = _mapper.set(mapper)
    try:
        yield
    finally:
        _mapper.reset(token)


def _with_warnings(
    work: Callable[[_Item], _Result], as_command: bool, item: _Item
) -> tuple[_Result, list[str]]:
    """Its messages name options as the caller's would."""
    with on_the_command_line() if as_command else nullcontext(), collecting_warnings() as messages:
        return work(item), messages


def _on_this_machine(
    work: Callable[[Any], Any], items: Sequence[Any], done: Callable[[], None]
) -> list[Any]:
    reporting = threading.Lock()

    def reported(item: Any) -> Any:
        result = work(item)
        with reporting:
            done()
        return result

    return on_threads(reported, items)
