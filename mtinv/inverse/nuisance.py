"""Unknowns that enter the data linearly and are of no interest, such as static shifts.

Data d = J x + G u + e have errors e and nuisances u that are standard normal, so J and G are scaled
by the errors, and G by the prior's deviation of u. Integrating u out gives d the covariance
I + G Gᵀ, whose inverse is I − G (I + GᵀG)⁻¹ Gᵀ.
"""

import numpy as np

from mtinv._types import Floats, Ints


def marginal(products: Floats, count: int) -> Floats:
    """Jᵀ (I + G Gᵀ)⁻¹ J, shape (..., n, n), from [J G]ᵀ[J G], where G has `count` columns."""
    n = products.shape[-1] - count
    mixed = products[..., n:, :n]
    explained = mixed.mT @ np.linalg.solve(products[..., n:, n:] + np.eye(count), mixed)
    return products[..., :n, :n] - explained


def whitened(values: Floats, columns: Floats, group: Ints) -> Floats:
    """(I + G Gᵀ)^(−1/2) times values (data, k), where each `group` of data has its own u.

    `columns` (data, m) holds each datum's slopes by the u of its group.
    """
    found = values.copy()
    for rows in (group == each for each in np.unique(group)):
        axes, singular, _ = np.linalg.svd(columns[rows], full_matrices=False)
        lost = 1 - 1 / np.hypot(1, singular)
        found[rows] -= (axes * lost) @ (axes.T @ values[rows])
    return found
