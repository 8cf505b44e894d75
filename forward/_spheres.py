"""The exact galvanic distortion by a sphere in a half-space, whose centre may be on the ground."""

import numpy as np
from scipy.special import lpmv

_DEGREES = 40


def distortion(radius, depth, ratio, sites):
    """The local E by the regional E (sites, 2, 2), for a sphere `ratio` times as conductive.

    The ground is a mirror, so this is a pair of spheres in a field across their axis. Each adds the
    potential Σ aₙ (radius / r)ⁿ⁺¹ Pₙ¹(cos θ) cos φ; the aₙ follow from what falls on its surface.
    """
    sites = np.asarray(sites, dtype=float)
    r = np.maximum(np.hypot(*sites.T), 1e-3 * radius)
    outward = np.where(sites.any(axis=1)[:, None], sites / r[:, None], [1, 0])
    n = np.arange(1, _DEGREES + 1)[:, None]
    response = n * (1 - ratio) / (n * ratio + n + 1)

    def waves(sideways, upward):
        distance = np.hypot(sideways, upward)
        return (radius / distance) ** (n + 1) * lpmv(1, n, upward / distance)

    if depth:
        cos, weights = np.polynomial.legendre.leggauss(2 * _DEGREES)
        sideways = radius * np.sqrt(1 - cos**2)
        expand = lpmv(1, n, cos) * weights * (2 * n + 1) / (2 * n * (n + 1))
        from_image = expand @ waves(sideways, 2 * depth - radius * cos).T
        a = np.linalg.solve(np.eye(n.size) - response * from_image, response * expand @ sideways)

    def potential(r):
        if depth:
            return r + 2 * a @ waves(r, depth)
        return r * (1 + response[0] * np.minimum(radius / r, 1) ** 3)

    radial = (potential(r * 1.0001) - potential(r * 0.9999)) / (2e-4 * r)
    along = outward[:, :, None] * outward[:, None]
    return radial[:, None, None] * along + (potential(r) / r)[:, None, None] * (np.eye(2) - along)
