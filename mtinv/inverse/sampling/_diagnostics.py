"""Whether chains can be trusted. `draws` are those (chains, draws) of one quantity.

R-hat and the effective sample size are the rank-normalised, split forms of Vehtari et al. (2021),
and equal ArviZ's, which takes seconds to import.
"""

from functools import lru_cache

import numpy as np
from scipy import fft, special

from mtinv._types import Floats


def worst(quantities: Floats) -> tuple[float, float]:
    """The least effective size and the greatest R-hat of many quantities (chains, draws, q)."""
    each = np.moveaxis(quantities, -1, 0)
    return min(map(effective_size, each)), max(map(r_hat, each))


def r_hat(draws: Floats) -> float:
    """How much wider all chains together are than each alone, in the bulk or in the tails."""
    halves = _split(draws)
    folded = np.abs(halves - np.median(halves))
    return float(np.sqrt(max(_variance_ratio(_scores(halves)), _variance_ratio(_scores(folded)))))


def effective_size(draws: Floats) -> float:
    """The number of independent draws that would locate the bulk of the distribution as well."""
    scores = _scores(_split(draws))
    length = scores.shape[1]
    if not np.ptp(scores):
        return float(scores.size)
    means = scores.mean(axis=1, keepdims=True)
    padded = fft.next_fast_len(2 * length)
    power = (np.abs(fft.rfft(scores - means, padded)) ** 2).mean(axis=0)
    covariance = fft.irfft(power, padded)[:length] / length
    within = covariance[0] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[0] + means.var(ddof=1))
    correlation[0] = 1
    # Geyer's rule: sum pairs of lags while they are positive, and let them only fall.
    pairs = correlation[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    end = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(scores.size / max(time, 1 / np.log10(scores.size)))


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _scores(draws: Floats) -> Floats:
    """Each draw's rank as a normal score. Ties share their mean rank."""
    _, index, counts = np.unique(draws, return_inverse=True, return_counts=True)
    doubled_rank = 2 * np.cumsum(counts) - counts + 1
    return _normal_scores(draws.size)[doubled_rank][index].reshape(draws.shape)


@lru_cache(maxsize=1)
def _normal_scores(count: int) -> Floats:
    rank = np.maximum(np.arange(2 * count + 1) / 2, 1)
    return special.ndtri((rank - 3 / 8) / (count + 1 / 4))  # Blom's positions


def _variance_ratio(scores: Floats) -> float:
    within = scores.var(axis=1, ddof=1).mean()
    between = scores.mean(axis=1).var(ddof=1)
    if within < 1e-20:
        return np.inf if between > 1e-20 else 1.0
    return float(1 - 1 / scores.shape[1] + between / within)
