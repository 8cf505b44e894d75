"""Matrix products that are shared among our own threads."""

from collections.abc import Callable

import numpy as np

from mtinv._compiled import on_threads, threads
from mtinv._types import Floats

_MOST_PARTS = 4  # of a Gram matrix, each of which takes the memory of the whole


def gram(rows: Floats) -> Floats:
    """rows × rowsᵀ."""
    parts = np.array_split(rows, min(threads(), _MOST_PARTS), axis=1)
    found, *others = on_threads(lambda part: part @ part.T, parts)
    for other in others:
        found += other
    return np.asarray(found)


def by_rows(work: Callable[[Floats], Floats], rows: Floats) -> Floats:
    """`work`, which treats each row by itself, applied to all of them."""
    return np.concatenate(on_threads(work, np.array_split(rows, min(threads(), len(rows)))))
