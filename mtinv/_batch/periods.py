"""The periods of a 3-D forward solution, on a dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from mtinv._batch.cluster import Cluster, connected
from mtinv._batch.sharing import Reply, share_out
from mtinv._compiled import thread_limit
from mtinv._interface import either
from mtinv.errors import InputError, warn
from mtinv.forward._spreading import spreading_by


class _Ended(NamedTuple):
    """What the work gave for one item, or else its refusal."""

    result: Any = None
    refusal: InputError | None = None


@contextmanager
def on_cluster(scheduler: str) -> Iterator[None]:
    """Inside the block, the periods of ``blocks`` and volumes are solved on a dask cluster.

    Args:
        scheduler: its address, such as ``tcp://HOST:8786``.

    Raises:
        InputError: the cluster cannot be reached, is lost, or has other code.
    """
    with connected(scheduler, remedy="") as cluster:
        mapper = _Mapper(cluster)
        with spreading_by(mapper):
            yield
    if not mapper.was_used:
        warn(
            f"{either('--scheduler', 'on_cluster')} is not used: only the kinds blocks and volume "
            "are solved on a cluster, so this ran here"
        )


class _Mapper:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self.was_used = False

    def __call__(
        self, work: Callable[[Any], Any], items: Sequence[Any], done: Callable[[], None]
    ) -> list[Any]:
        self.was_used = True
        results: list[Any] = [None] * len(items)
        running: dict[Future[Any], Any] = {}
        workers = self._cluster.doing(partial(_answer, work))
        try:
            for index, ended in share_out(enumerate(items), workers, running):
                if isinstance(ended, str):
                    raise InputError(
                        "a period kills the worker, even when it runs alone; it may need more "
                        "memory than one has"
                    )
                if ended.refusal:
                    raise ended.refusal
                results[index] = ended.result
                done()
        finally:
            for future in running:
                future.cancel()
        return results


def _answer(work: Callable[[Any], Any], item: Any) -> Reply:
    """On a worker. The warnings are a part of the result already."""
    with thread_limit(1):
        try:
            return Reply(_Ended(work(item)), [])
        except InputError as error:
            return Reply(_Ended(refusal=error), [])
