"""Where tasks run: in this process, in one process a core, or on a dask cluster.

Each way yields (index, outcome) as tasks finish. After Ctrl-C it yields what the samplers have so
far, and then raises `KeyboardInterrupt`.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.synchronize import Event
from typing import TypeAlias

from mtinv._compiled import thread_limit
from mtinv._types import Progress
from mtinv.cli._batch.task import Outcome, Task, perform
from mtinv.errors import InputError

Tasks: TypeAlias = Iterator[tuple[int, Task]]
Finished: TypeAlias = Iterator[tuple[int, Outcome | str]]

_CONNECT_WITHIN = 10  # seconds
_stop: Event | None = None


def here(tasks: Tasks, cores: int, progress: Progress | None) -> Finished:
    for index, task in tasks:
        with thread_limit(cores):
            outcome = perform(task, progress)
        yield index, outcome
        if isinstance(outcome, Outcome) and outcome.interrupted:
            raise KeyboardInterrupt


def in_processes(tasks: Tasks, processes: int, threads: int) -> Finished:
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    with ProcessPoolExecutor(processes, context, _start_worker, (stop,)) as pool:

        def submit(task: Task) -> Future[Outcome | str]:
            with _ctrl_c_held():
                return pool.submit(_perform_in_worker, task, threads)

        running: dict[Future[Outcome | str], int] = {}
        try:
            yield from _keep_busy(submit, tasks, 2 * processes, running)
        except KeyboardInterrupt:
            stop.set()
            for future, index in running.items():
                with suppress(KeyboardInterrupt, BrokenExecutor):
                    yield index, future.result()
            raise
        except BrokenExecutor:
            raise InputError(
                "a worker was killed, perhaps for lack of memory; run again with fewer --workers"
            ) from None
        finally:
            stop.set()


def on_cluster(tasks: Tasks, address: str) -> Finished:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs dask: pip install ".[cluster]" adds it') from None
    try:
        client = Client(address, timeout=_CONNECT_WITHIN, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no dask scheduler answers at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)
        slots = max(sum(client.nthreads().values()), 4)
        try:
            yield from _keep_busy(
                lambda task: executor.submit(_on_one_thread, task), tasks, 2 * slots, {}
            )
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}); "
                "its workers need this version of mtinv"
            ) from None


def _keep_busy(
    submit: Callable[[Task], Future[Outcome | str]],
    tasks: Tasks,
    window: int,
    running: dict[Future[Outcome | str], int],
) -> Finished:
    """Only `window` tasks are out at a time, so that memory does not grow with the survey."""
    while True:
        for index, task in islice(tasks, window - len(running)):
            running[submit(task)] = index
        if not running:
            return
        for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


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


def _start_worker(stop: Event) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("mtinv").addHandler(logging.NullHandler())
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _perform_in_worker(task: Task, threads: int) -> Outcome | str:
    def heed(text: str, fraction: float) -> None:
        if _stop and _stop.is_set():
            raise KeyboardInterrupt

    heed("", 0)
    with thread_limit(threads):
        return perform(task, heed)


def _on_one_thread(task: Task) -> Outcome | str:
    with thread_limit(1):
        return perform(task)
