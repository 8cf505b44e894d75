"""Where tasks run: in this process, in one process a core, or on a dask cluster.

Each way yields (index, outcome) as tasks finish. After Ctrl-C it yields what the samplers have so
far, and then raises `KeyboardInterrupt`.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from ctypes import c_bool
from types import ModuleType

from mtinv._batch.sharing import Finished, Reply, Tasks, answer, share_out
from mtinv._batch.task import Outcome, Task, perform
from mtinv._compiled import thread_limit
from mtinv._types import Progress

_stop: c_bool | None = None


def here(tasks: Tasks, cores: int, progress: Progress | None) -> Finished:
    for index, task in tasks:
        with thread_limit(cores):
            outcome = perform(task, progress)
        yield index, outcome
        if isinstance(outcome, Outcome) and outcome.record.get("interrupted"):
            raise KeyboardInterrupt


def in_processes(tasks: Tasks, processes: int, threads: int) -> Finished:
    running: dict[Future[Reply], tuple[int, Task]] = {}
    with closing(_Processes(processes, threads)) as workers:
        try:
            yield from share_out(tasks, workers, running)
        except KeyboardInterrupt:
            workers.stop.value = True
            for future, (index, _) in running.items():
                with suppress(KeyboardInterrupt, BrokenExecutor):
                    yield index, future.result().outcome
            raise


class _Processes:
    """`Workers` on this machine. One that dies breaks its pool, which is then replaced."""

    def __init__(self, count: int, threads: int) -> None:
        self._count = count
        self._threads = threads
        self._context = multiprocessing.get_context("spawn")
        self.stop = self._context.RawValue(c_bool)  # An Event's lock could die with a worker.
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, self._context, _start_worker, (self.stop,))

    def window(self) -> int:
        return 2 * self._count

    def submit(self, task: Task) -> Future[Reply]:
        with _ctrl_c_held(), _script_hidden():
            with suppress(BrokenExecutor):
                return self._pool.submit(_answer_in_worker, task, self._threads)
            self._pool.shutdown()
            self._pool = self._new_pool()
            return self._pool.submit(_answer_in_worker, task, self._threads)

    def reply(self, future: Future[Reply]) -> Reply | None:
        return None if isinstance(future.exception(), BrokenExecutor) else future.result()

    def close(self) -> None:
        self.stop.value = True
        self._pool.shutdown()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts in this block is deaf to Ctrl-C from its first moment."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A process that starts in this block does not run the user's script again."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _start_worker(stop: c_bool) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("mtinv").addHandler(logging.NullHandler())
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _answer_in_worker(task: Task, threads: int) -> Reply:
    def heed(text: str, fraction: float) -> None:
        if _stop and _stop.value:
            raise KeyboardInterrupt

    heed("", 0)
    return answer(task, threads, heed)
