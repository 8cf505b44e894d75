"""Tasks on a dask cluster, whose workers and scheduler may be unfit, or be lost on the way."""

import hashlib
import logging
import pickle
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from mtinv import _version
from mtinv._batch.sharing import Finished, Reply, Tasks, answer, share_out
from mtinv._interface import either, option
from mtinv.errors import InputError

_CONNECT_WITHIN = 10  # seconds
_ANSWER_WITHIN = 30  # seconds, after which a silent scheduler counts as lost
_WAIT_FOR_WORKERS = 45  # seconds, which is time enough for one to be restarted
_ASK_EVERY = 0.5  # seconds between counts of the workers
_LARGE = 100_000  # bytes; less is sent with each task
_DASK_LOGS = ("distributed", "distributed.client", "tornado", "asyncio")


def on_cluster(tasks: Tasks, address: str) -> Finished:
    remedy = f"; with {option('out')}, the same {either('command', 'call')} goes on from here"
    with connected(address, remedy) as cluster:
        yield from share_out(tasks, cluster.doing(partial(answer, threads=1)), {})


@contextmanager
def connected(address: str, remedy: str) -> Iterator["Cluster"]:
    """`remedy` ends the message of a failure."""
    with _without_dasks_log():
        client = _connect(address)
        try:
            yield Cluster(client, address, remedy)
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_WITHIN)


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """dask logs a traceback for each fault, which is told here in one line."""
    try:
        import distributed  # noqa: F401 (it sets up its log as it is imported)
    except ImportError:
        raise InputError('--scheduler needs dask: pip install ".[cluster]" adds it') from None
    levels = {name: logging.getLogger(name).level for name in _DASK_LOGS}
    for name in levels:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)


def _connect(address: str) -> Any:
    from distributed import Client
    from distributed.comm import get_address_host

    # A client that fails for any cause but its connection hangs, and leaves a traceback.
    try:
        get_address_host(address)
    except ValueError:
        raise InputError(f"--scheduler is {address}, but must be like tcp://HOST:8786") from None
    _check_certificates(address)
    try:
        return Client(address, timeout=_CONNECT_WITHIN, set_as_default=False)
    except Exception as error:  # dask has no one class for a bad address or setting
        cause = error.__cause__ or error
        raise InputError(f"no dask scheduler answers at {address}: {cause}") from None


def _check_certificates(address: str) -> None:
    from distributed import Security

    try:
        context = Security().get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise InputError(f"the TLS files in dask's settings cannot be used: {error}") from None
    if address.startswith("tls://") and not context:
        raise InputError(
            f"{address} needs certificates, which dask's settings lack; set "
            "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to their files"
        )


class _Doing(NamedTuple):
    """`Workers` that all do one kind of work."""

    window: Callable[[], int]
    submit: Callable[[Any], Future[Any]]
    reply: Callable[[Future[Any]], Reply | None]


class Cluster:
    """A scheduler and its workers."""

    def __init__(self, client: Any, address: str, remedy: str) -> None:
        self._client = client
        self._address = address
        self._remedy = remedy
        self._threads: dict[str, int] = {}  # of each worker
        self._placed: dict[Future[bytes], str] = {}
        self._asked = -_ASK_EVERY
        self._empty_since: float | None = None
        self._refuse_other_code()

    def doing(self, work: Callable[[Any], Reply]) -> Any:
        """The `Workers` that apply `work` to their tasks.

        Large work is sent once, as a task of its own. Unlike data that are scattered to the
        workers, the scheduler can then hand it out again if those that hold it are lost.
        """
        shared = pickle.dumps(work)
        if len(shared) > _LARGE:
            with self._reaching_scheduler(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                shared = self._client.submit(bytes, shared, pure=False)
        return _Doing(self._window, partial(self._submit, shared), self._reply)

    def _window(self) -> int:
        if time.monotonic() - self._asked >= _ASK_EVERY:
            self._count_threads()
        return 2 * max(sum(self._threads.values()), 4)

    def _submit(self, work: Any, task: Any) -> Future[bytes]:
        # A local function is sent as its code, so the scheduler needs no mtinv for it.
        def perform(call: bytes, work: bytes) -> Any:
            return pickle.loads(call)(work)

        call = pickle.dumps(partial(_answer_if_same, _identity(), pickle.dumps(task)))
        # Left to itself, dask queues all tasks on the one worker that holds large work.
        worker = None if isinstance(work, bytes) else self._least_busy()
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        with self._reaching_scheduler():
            executor = self._client.get_executor(pure=False, **place)
            future: Future[bytes] = executor.submit(perform, call, work)
        if worker:
            self._placed[future] = worker
        return future

    def _least_busy(self) -> str | None:
        """The worker with the fewest of our unfinished tasks for each of its threads."""
        self._placed = {each: at for each, at in self._placed.items() if not each.done()}
        load = Counter(self._placed.values())
        return min(self._threads, key=lambda at: load[at] / self._threads[at], default=None)

    def _reply(self, future: Future[bytes]) -> Reply | None:
        from distributed import KilledWorker

        try:
            reply: Reply | str = pickle.loads(future.result())
        except KilledWorker:
            return None
        except CancelledError:
            self._count_threads()
            raise self._failure("was restarted, or cancelled the work") from None
        except Exception as error:
            self._refuse_other_code()
            raise self._failure(f"failed ({type(error).__name__}: {error})") from None
        if isinstance(reply, str):
            raise InputError(reply)
        return reply

    def _failure(self, what: str) -> InputError:
        return InputError(f"the dask scheduler at {self._address} {what}{self._remedy}")

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._failure("was lost")
        try:
            yield
        except Exception:  # Its class depends on the moment at which the connection broke.
            raise self._failure("was lost") from None

    def _count_threads(self) -> None:
        """Say at once when there are none, and give up if none come."""
        with self._reaching_scheduler():
            self._threads = self._client.nthreads(callback_timeout=_ANSWER_WITHIN)
        self._asked = time.monotonic()
        if self._threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = self._asked
            logging.getLogger("mtinv").warning(
                f"The cluster has no workers; waiting up to {_WAIT_FOR_WORKERS} s for one."
            )
        elif self._asked - self._empty_since > _WAIT_FOR_WORKERS:
            raise self._failure(f"has had no workers for {_WAIT_FOR_WORKERS} s")

    def _refuse_other_code(self) -> None:
        """Ask every worker that is there now. Each task asks again, for those that join later."""
        with self._reaching_scheduler():
            found = self._client.run(pickle.loads, _sealed(_identity), on_error="return")
        for worker, identity in sorted(found.items()):
            if isinstance(identity, ImportError | AttributeError):
                missing = getattr(identity, "name", None) or "mtinv."
                ours = missing.startswith("mtinv.")
                theirs = "another version of mtinv" if ours else f"no {missing}"
                raise InputError(_refusal(worker, theirs))
            # A worker that was lost meanwhile gives an error of its connection.
            if isinstance(identity, str) and identity != _identity():
                raise InputError(_refusal(worker, identity))


def _refusal(worker: str, theirs: str, ours: str | None = None) -> str:
    return (
        f"the worker at {worker} has {theirs}, but this is {ours or _identity()}; "
        "install this version on every worker, and restart them"
    )


def _sealed(function: Callable[..., Any], *arguments: Any) -> bytes:
    """Bytes that make the call when `pickle.loads` is given them.

    The scheduler unpickles every task. It passes bytes on as they are, and so needs no mtinv.
    """

    class Call:
        def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
            return function, arguments

    return pickle.dumps(Call())


def _identity() -> str:
    return f"mtinv version {_version.__version__} (code {_code_digest()})"


@cache
def _code_digest() -> str:
    """Two checkouts can differ and have one version. Line endings do not count."""
    package = Path(_version.__file__).parent
    sources = {path.relative_to(package).as_posix(): path for path in package.rglob("[!.]*.py")}
    digest = hashlib.sha256()
    for name in sorted(sources):
        digest.update(sources[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


def _answer_if_same(identity: str, task: bytes, work: bytes) -> bytes:
    """On a worker: the pickled `Reply`, or the reason why this worker must not give one."""
    from distributed import get_worker

    if _identity() != identity:
        return pickle.dumps(_refusal(get_worker().address, _identity(), identity))
    return pickle.dumps(pickle.loads(work)(pickle.loads(task)))
