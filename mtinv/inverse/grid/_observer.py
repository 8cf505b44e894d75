"""From a solver's arrays (sites, periods) to the data of a transect."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from mtinv._types import Complexes, Floats
from mtinv.data.transect import MODES, Transect
from mtinv.inverse._periods import stencil

# The periods a decade that are solved for, and how many times more the data must have for that.
_FINE, _ROUGH = (6, 2.0), (3, 1.3)
_ROUGH_FROM = 0.02  # errors, beside which those of the rough interpolation do not count


class Observer:
    """The data's own periods are solved for, unless there are too many different ones.

    Then ln Z and the tipper are interpolated by cubics in ln T, which is good to about 0.1 %; or
    if `rough` will do, to 0.5 % for half the work.

    Attributes:
        kinds: the modes that have data.
        period: those to solve for.
        matrix: from (kinds, sites, periods) to the data.
    """

    def __init__(self, transect: Transect, *, rough: bool = False) -> None:
        present, kind = np.unique(transect.mode, return_inverse=True)
        self.kinds = [MODES[mode] for mode in present]
        is_rough = rough and np.percentile(transect.error, 10) >= _ROUGH_FROM
        self.period, columns, weights = stencil(transect.period, *(_ROUGH if is_rough else _FINE))
        columns = columns + ((kind * transect.y.size + transect.site) * self.period.size)[:, None]
        rows = np.repeat(np.arange(kind.size), columns.shape[1])
        shape = kind.size, len(self.kinds) * transect.y.size * self.period.size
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
