"""Compiled kernels: where they are cached, saying when they compile, and running them on threads.

Kernels release the GIL and are spread over plain Python threads. That compiles faster than numba's
own thread pool, and is safe in worker processes.

With NUMBA_DISABLE_JIT=1 they run as plain Python. So where an argument may be out of range, a
kernel calls NumPy's functions, which give NaN or infinity, and not those of `math`, which raise.
"""

import hashlib
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_PACKAGE = Path(__file__).parent
_choosing_folder = threading.Lock()  # numba has one setting for all threads
_thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)

# Fused multiply-adds and reordered sums, which vector code needs. NaN and infinity keep their
# meaning, unlike under fastmath=True.
_FUSE = {"contract"}
_REORDER = {"contract", "reassoc", "nsz"}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and cache it on disk."""
    return _compile(function, fastmath=_FUSE)


def summing_kernel(function: _Function) -> _Function:
    """As `kernel`, for loops whose sums may be taken in any order."""
    return _compile(function, fastmath=_REORDER)


def lean_kernel(function: _Function) -> _Function:
    """As `kernel`, for one that makes no arrays. Passing and slicing them then costs nothing."""
    return _compile(function, fastmath=_FUSE, _nrt=False)


def inline(function: _Function) -> _Function:
    """A helper that is merged into the kernels that call it. Python must not call it."""
    return _compile(function, fastmath=_FUSE, forceinline=True, no_cpython_wrapper=True)


def interpreted() -> bool:
    """Whether the user has switched numba off."""
    import numba

    return bool(numba.config.DISABLE_JIT)


def stand_in(plain: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Where numba is off, call `plain` in place of a kernel that Python cannot run, or not fast."""

    def choose(compiled: _Function) -> _Function:
        return cast(_Function, plain) if interpreted() else compiled

    return choose


def _compile(function: _Function, **options: object) -> _Function:
    import numba
    import numpy as np

    helper = "forceinline" in options
    if interpreted():
        # Compiled code overflows and divides by zero without a word.
        return function if helper else np.errstate(all="ignore")(function)
    _announce_compiling()
    decorate = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    dispatcher = decorate(function)
    if not helper and (folder := _cache_folder(function.__module__)):
        _cache_in(folder, dispatcher)
    return cast(_Function, dispatcher)


def _cache_in(folder: str, dispatcher: Any) -> None:
    import numba

    from mtinv._kernel_cache import KernelCache

    with _choosing_folder:
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = folder
        try:
            with suppress(RuntimeError):  # numba found no room for a folder of its own
                dispatcher._cache = KernelCache(dispatcher.py_func)
        finally:
            numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder(module: str) -> str:
    """The first place for a module's kernels that can be written to, or "" if there is none.

    Its name is a digest of the module and of the kernel modules that it imports from, because numba
    does not notice when a kernel in another file has changed.
    """
    modules, digest = [__name__, module], hashlib.sha256()
    for name in modules:
        source = Path(sys.modules[name].__file__ or "").read_bytes()
        digest.update(source)
        imported = map(bytes.decode, re.findall(rb"^from (mtinv\S*_kernels) import", source, re.M))
        modules += [each for each in imported if each not in modules]
    for parent in _cache_parents():
        with suppress(OSError):
            folder = parent / f"kernels-{digest.hexdigest()[:12]}"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return ""


def _cache_parents() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "mtinv"
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(home or Path.home() / ".cache") / "mtinv"
    if hasattr(os, "getuid"):
        # The cache holds code, so a shared temporary folder serves only if it is ours alone.
        with suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"mtinv-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


@cache
def _announce_compiling() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, started: Any) -> None:
            module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
            if not self.said and module.startswith("mtinv."):
                self.said = True
                logging.getLogger("mtinv").warning(
                    "Compiling the numerical kernels; this takes some seconds, once."
                )

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def threads() -> int:
    """How many threads to use: all cores, unless NUMBA_NUM_THREADS or `thread_limit` says less."""
    chosen = os.environ.get("NUMBA_NUM_THREADS", "")
    return _thread_limit.get() or (int(chosen) if chosen.isdigit() else 0) or cores()


@contextmanager
def thread_limit(count: int) -> Iterator[None]:
    """Use at most `count` threads inside the block."""
    token = _thread_limit.set(count)
    try:
        yield
    finally:
        _thread_limit.reset(token)


def on_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """`work` applied to each item, in order. Work that is itself threaded runs on one thread."""
    items = list(items)
    count = min(threads(), len(items))
    if count <= 1:
        return [work(item) for item in items]
    return list(_pool(os.getpid(), count).map(work, items))


@cache
def _pool(process: int, count: int) -> ThreadPoolExecutor:
    """One pool for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(count, "mtinv", initializer=_thread_limit.set, initargs=(1,))
