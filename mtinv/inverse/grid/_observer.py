"""From a solver's arrays (sites, periods) to the data of a transect."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from mtinv._types import Complexes, Floats
from mtinv.data.transect import MODES, Transect

_A_DECADE = 6  # periods solved for, where those of the data are interpolated


class Observer:
    """The data's own periods are solved for, unless there are too many different ones.

    Then ln Z and the tipper are interpolated by cubics in ln T, which is good to about 0.1 %.

    Attributes:
        kinds: the modes that have data.
        period: those to solve for.
        matrix: from (kinds, sites, periods) to the data.
    """

    def __init__(self, transect: Transect) -> None:
        present, kind = np.unique(transect.mode, return_inverse=True)
        self.kinds = [MODES[mode] for mode in present]
        logs = np.log(transect.period)
        _, first, index = np.unique(logs.round(5), return_index=True, return_inverse=True)
        count = max(4, int(np.ptp(logs) / np.log(10) * _A_DECADE) + 2)
        if first.size <= 2 * count:
            self.period = transect.period[first]
            columns = index[:, None]
            weights = np.ones((logs.size, 1))
        else:
            self.period = np.geomspace(transect.period.min(), transect.period.max(), count)
            at = (logs - logs.min()) / np.ptp(logs) * (count - 1)
            start = np.clip(np.floor(at) - 1, 0, count - 4).astype(int)
            columns = start[:, None] + np.arange(4)
            weights = np.vander(at - start, 4) @ np.linalg.inv(np.vander(np.arange(4), 4))
        columns = columns + ((kind * transect.y.size + transect.site) * self.period.size)[:, None]
        rows = np.repeat(np.arange(logs.size), columns.shape[1])
        shape = logs.size, len(self.kinds) * transect.y.size * self.period.size
        self.matrix = sparse.csr_array((weights.ravel(), (rows, columns.ravel())), shape)

    def values(self, response: Mapping[str, Complexes]) -> Complexes:
        """The predicted `Transect.value`."""
        logs = {k: response[k] if k == "tipper" else np.log(response[k]) for k in self.kinds}
        return self.gather(logs)

    def gather(self, arrays: Mapping[str, Complexes]) -> Complexes:
        return self.matrix @ np.ravel([arrays[kind] for kind in self.kinds])

    def spread(self, weights: Complexes) -> dict[str, Floats]:
        """The transpose of `gather`."""
        arrays = (self.matrix.T @ weights).reshape(len(self.kinds), -1, self.period.size)
        return dict(zip(self.kinds, arrays, strict=True))
