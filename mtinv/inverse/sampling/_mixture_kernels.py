"""A mixture of Student-t components, with the components in the vector lanes.

Both a component's moments and its quadratic form are linear in the products of two of (u, 1),
which are listed as the rows of an upper triangle. For k components in n dimensions, `u` is
(points, n) and `form` is (k, products). With ν degrees of freedom, the density is

    Σ weight × (1 + d²/ν)^(−(ν + n)/2),    where d² = form · products.
"""

import numpy as np

from mtinv._compiled import inline, kernel, stand_in, summing_kernel
from mtinv._types import Floats, Ints
from mtinv.forward._elementary_kernels import exp, log

FREEDOM = 12.0  # Tails a little heavier than normal let a chain leap back from far out.


@np.errstate(all="ignore")
def _plain_densities(u: Floats, form: Floats, log_weight: Floats) -> tuple[Floats, Ints]:
    products = np.empty((form.shape[1], u.shape[0]))
    _products(u.T, products)
    distance = np.abs(products.T @ form.T)
    terms = log_weight - 0.5 * (FREEDOM + u.shape[1]) * np.log1p(distance / FREEDOM)
    return np.logaddexp.reduce(terms, axis=1), terms.argmax(axis=1)


@stand_in(_plain_densities)
@summing_kernel
def densities(u: Floats, form: Floats, log_weight: Floats) -> tuple[Floats, Ints]:
    """ln of the density at points `u`, up to a constant, and the likeliest component of each."""
    points, n = u.shape
    count = log_weight.size
    out = np.empty(points)
    likeliest = np.empty(points, np.int64)
    terms = np.empty(count)
    products = np.empty(form.shape[1])
    for row in range(points):
        _products(u[row], products)
        for k in range(count):
            distance = 0.0
            for pair in range(products.size):
                distance += form[k, pair] * products[pair]
            terms[k] = distance
        for k in range(count):
            terms[k] = log_weight[k] - 0.5 * (FREEDOM + n) * log(1.0 + abs(terms[k]) / FREEDOM)
        best = 0
        for k in range(count):
            best = k if terms[k] > terms[best] else best
        top = terms[best]
        total = 0.0
        for k in range(count):
            total += exp(max(terms[k] - top, -600.0))
        out[row] = top + np.log(total)
        likeliest[row] = best
    return out, likeliest


@inline
def _products(u: Floats, out: Floats) -> None:
    pair = 0
    for i in range(len(u)):
        for j in range(i, len(u)):
            out[pair + j - i] = u[i] * u[j]
        pair += len(u) - i + 1
        out[pair - 1] = u[i]
    out[pair] = 1.0


@kernel
def moments(u: Floats, component: Ints, count: int) -> Floats:
    """The sums of the products over the members of each component."""
    products = np.empty((u.shape[1] + 1) * (u.shape[1] + 2) // 2)
    sums = np.zeros((count, products.size))
    for row in range(u.shape[0]):
        _products(u[row], products)
        for pair in range(products.size):
            sums[component[row], pair] += products[pair]
    return sums


@kernel
def colour(normal: Floats, component: Ints, stretch: Floats, mean: Floats, root: Floats) -> Floats:
    """mean + stretch × root · normal, with each row's own component."""
    out = np.empty(normal.shape)
    for row in range(normal.shape[0]):
        k = component[row]
        for i in range(normal.shape[1]):
            total = 0.0
            for j in range(i + 1):
                total += root[k, i, j] * normal[row, j]
            out[row, i] = mean[k, i] + stretch[row] * total
    return out
