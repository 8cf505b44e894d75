"""Whether the earlier and the later part of a record disagree, as after a change of gain."""

import numpy as np

from mtinv._types import Bools, Complexes, Ints
from mtinv.processing._spectra import STEP

_MOST_BINS = 4000
_FEWEST = 15  # windows of bands in each part: three windows
_APART = 1.1  # the factor in amplitude between the parts' brackets, that no chance brings


class Parts:
    """Sums over bins of time of ŷ̄ŷ, Re ŷ̄y and ȳy, where ŷ predicts the output y.

    A part's gain lies between Σŷ̄y / Σŷ̄ŷ and Σȳy / Σŷ̄y, wherever its noise is. So noise that comes
    and goes is not taken for a change.
    """

    def __init__(self, samples: int, outputs: int) -> None:
        self._width = STEP * -(-samples // (STEP * _MOST_BINS))
        self._sums = np.zeros((samples // self._width + 1, 4, outputs))

    def add(self, first: Ints, output: Complexes, predicted: Complexes, is_whole: Bools) -> None:
        """For windows that begin at `first`, with coefficients (windows, harmonics, outputs)."""
        pairs = (predicted, predicted), (predicted, output), (output, output)
        sums = np.array([np.einsum("who,who->wo", a.conj(), b).real for a, b in pairs])
        # Each window counts alike, however strong it is.
        sums = np.concatenate([sums / (sums[0] + sums[2] + 1e-300), np.ones_like(sums[:1])])
        np.add.at(self._sums, first // self._width, (sums * is_whole).swapaxes(0, 1))

    def change(self, output: int) -> tuple[int, float] | None:
        """The sample at which an output's gain changes, and by what factor; or None."""
        before = np.cumsum(self._sums[..., output], axis=0)
        parts = np.array([before, before[-1] - before]).transpose(2, 0, 1)  # (sum, part, bin)
        predicted, shared, own, count = parts
        with np.errstate(all="ignore"):
            low, high = np.abs(shared) / predicted, own / np.abs(shared)
            gain = np.sign(shared) * np.sqrt(own / predicted)
            is_coherent = (low > high / 2).all(axis=0)
            is_flipped = is_coherent & (gain[0] * gain[1] < 0)
            is_apart = (low > _APART * high[::-1]).any(axis=0) | is_flipped
            explained = (shared**2 / predicted).sum(axis=0)
        possible = np.flatnonzero(count.min(axis=0) >= _FEWEST)
        if not possible.size:
            return None
        best = possible[np.nan_to_num(explained[possible]).argmax()]
        if not is_apart[best]:
            return None
        # That is half way between the middles of the last window before it and the next.
        return int((best + 1) * self._width + STEP // 2), float(gain[1, best] / gain[0, best])
