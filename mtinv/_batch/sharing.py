"""Handing tasks to workers that may die, so that a station which kills them fails alone."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from mtinv._batch.task import Outcome, Task, perform
from mtinv._compiled import thread_limit
from mtinv._types import Progress
from mtinv.errors import collecting_warnings, warn

Tasks: TypeAlias = Iterator[tuple[int, Task]]
Finished: TypeAlias = Iterator[tuple[int, Outcome | str]]
_Task = TypeVar("_Task")

_LOOK_EVERY = 0.5  # seconds
_KILLS = "its fit kills the worker, even when it runs alone; it may need more memory than one has"


class Reply(NamedTuple):
    """What a worker sends back. It has no console, so its warnings are issued on arrival."""

    outcome: Any
    warnings: list[str]


def answer(task: Task, threads: int, progress: Progress | None = None) -> Reply:
    """Perform a task in a worker."""
    with thread_limit(threads), collecting_warnings() as warnings:
        return Reply(perform(task, progress), warnings)


class Workers(Protocol):
    def window(self) -> int:
        """How many tasks to have out at a time, so that memory does not grow with the survey."""

    def submit(self, task: Any) -> Future[Any]: ...

    def reply(self, future: Future[Any]) -> Reply | None:
        """That of a finished future, or None if its worker died."""


def share_out(
    tasks: Iterator[tuple[int, _Task]],
    workers: Workers,
    running: dict[Future[Any], tuple[int, _Task]],
) -> Iterator[tuple[int, Any]]:
    """Keep the workers busy. `running` holds the tasks that are out, with their indices.

    A worker that dies takes innocent tasks with it. So each of its tasks is tried again with no
    other running, and fails only if it kills a worker then too. Its outcome is then text.
    """
    suspects: list[tuple[int, _Task]] = []
    on_trial = None
    while True:
        if not running:
            on_trial = suspects.pop(0) if suspects else None
            if on_trial:
                running[workers.submit(on_trial[1])] = on_trial
        room = max(workers.window() - len(running), 0)
        if not (on_trial or suspects):
            for index, task in islice(tasks, room):
                running[workers.submit(task)] = index, task
        if not running:
            return
        for future in wait(running, _LOOK_EVERY, FIRST_COMPLETED).done:
            index, task = running.pop(future)
            if reply := workers.reply(future):
                warn(*reply.warnings)
                yield index, reply.outcome
            elif on_trial:
                yield index, _KILLS
            else:
                suspects.append((index, task))
