"""Transfer functions from the Fourier coefficients of one band, in one section of a record.

Coefficients have the shape (windows, harmonics, channels).
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.processing._spectra import redundancy

_HUBER, _CUTOFF = 1.5, 2.8  # in RMS residuals, after Egbert & Booker (1986)
_LEVERAGE = 6.0  # times the median squared Mahalanobis distance of the inputs
_JUDGED = 56  # coefficients to a coherence; with fewer, noise often passes by chance
_GROUP = 8  # windows that are enhanced together
_FEWEST_GROUPS = 6  # of which half are used, and three are the least that show a scatter
_Q = 0.5  # Braitenberg's q: the share of a field that each round replaces by its prediction
_ENHANCEMENTS = 20  # rounds
_MOST_REWEIGHTINGS = 30
_SETTLED = 0.003  # of the residuals' scale: a change of the prediction that ends Huber's rounds
_LEAST_SLOPE = 0.3  # keeps the errors finite where most residuals are near the cutoff


@dataclass(frozen=True)
class Sums:
    """What a section adds to each output's estimate. Sections are combined by adding these."""

    normal: Complexes  # (outputs, 2, 2)
    right: Complexes  # (outputs, 2)
    scatter: Complexes  # (outputs, 2, 2): the covariance of `right`
    count: Floats  # (outputs,): independent coefficients
    power: Floats  # (2, outputs): of the residual and of the output

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def solved(self) -> tuple[Complexes, Floats]:
        """The estimate, and the deviation of its real and of its imaginary part."""
        inverse = _inverse(self.normal)
        variance = np.einsum("oij,ojk,oik->oi", inverse, self.scatter, inverse.conj()).real
        return _times(inverse, self.right), np.sqrt(np.abs(variance) / 2)


def regress(
    output: Complexes, given: Complexes, reference: Complexes, *, robust: bool, coherence: float
) -> Sums:
    """Least squares, or Huber's and then a redescending weight, with bounded leverage.

    For each output y, with inputs x, references r and weights w, the estimate z solves
    (Σ w r̄ xᵀ) z = Σ w r̄ y. Weights and residuals have the shape (outputs, coefficients).
    """
    prior = _coherent(output, given, coherence).astype(float)
    y = output.reshape(-1, output.shape[2]).T.copy()
    x, r = given.reshape(-1, 2), reference.reshape(-1, 2)
    if robust:
        prior *= _leverage(x) if reference is given else _leverage(x) * _leverage(r)
    conjugate = r.conj()
    pairs = (conjugate[:, :, None] * x[:, None, :]).reshape(-1, 4)

    def fit(weight: Floats) -> tuple[Complexes, Complexes, Floats]:
        normal = (weight @ pairs.view(float)).view(complex).reshape(-1, 2, 2)
        estimate = _times(_inverse(normal), (weight * y) @ conjugate)
        return normal, estimate, np.abs(y - estimate @ x.T)

    weight = prior
    normal, estimate, residual = fit(weight)
    slope = precision = np.ones(len(y))
    if robust:
        least = 1e-9 * np.abs(y).mean(axis=1) + 1e-30  # so that rounding is never an outlier
        for _ in range(_MOST_REWEIGHTINGS):
            scale = _scale(residual, prior, least)
            weight = prior * _HUBER / np.maximum(residual / scale, _HUBER)
            before = estimate
            normal, estimate, residual = fit(weight)
            if (np.abs(estimate - before) * np.abs(x).mean(axis=0) < _SETTLED * scale).all():
                break
        # Then w = exp(−exp(c (size − c))), with the cutoff c. The caps keep it in range.
        scale = _scale(residual, prior, least)
        for _ in range(2):
            size = np.minimum(residual / scale, 2 * _CUTOFF)
            growth = np.exp(_CUTOFF * (size - _CUTOFF))
            weight = prior * np.exp(-np.minimum(growth, 100))
            normal, estimate, residual = fit(weight)
        # The weights fall as the residuals grow, so the fit is held less firmly than they say.
        softening = (weight * size * growth).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
        slope = np.maximum(1 - _CUTOFF / 2 * softening, _LEAST_SLOPE)
        precision = scale[:, 0] ** -2.0  # gives a quiet section more say than a noisy one

    # The scatter is Σ (w × residual)² r̄ rᵀ, enlarged as the coefficients are not independent and
    # two numbers were fitted to them.
    repeats = redundancy(output.shape[1])
    count = weight.sum(axis=1) / repeats
    spread = (weight * residual) ** 2 * (repeats * count / np.maximum(count - 2, 0.5))[:, None]
    scatter = (spread @ (conjugate[:, :, None] * r[:, None, :]).reshape(-1, 4)).reshape(-1, 2, 2)
    scatter *= precision[:, None, None] ** 2
    normal = normal * (slope * precision)[:, None, None]
    power = np.sum(weight * np.stack([residual, np.abs(y)]) ** 2, axis=2) * precision
    return Sums(normal, _times(normal, estimate), scatter, count, power)


def enhance(output: Complexes, given: Complexes) -> Sums:
    """Braitenberg's signal enhancement of two outputs, on the more active half of the groups.

    In each group of windows, E and B are drawn in turn toward what the other predicts. The groups'
    tensors z (groups, inputs, outputs) are then averaged, weighted by signal over misfit.
    """
    size = int(np.clip(len(given) // 16, 3, _GROUP))  # smaller, to make 16 groups
    groups = len(given) // size
    if groups < _FEWEST_GROUPS:
        zero = np.zeros((2, 2, 2), complex)
        return Sums(zero, zero[0], zero, np.zeros(2), np.zeros((2, 2)))
    e, b = (part[: groups * size].reshape(groups, -1, 2) for part in (output, given))
    active = np.argsort(np.sum(np.abs(b) ** 2, axis=(1, 2)))[groups // 2 :]
    e, b = measured_e, measured_b = e[active], b[active]
    for _ in range(_ENHANCEMENTS):
        e = (1 - _Q) * e + _Q * b @ _least_squares(e, b)
        b = (1 - _Q) * b + _Q * e @ _least_squares(b, e)
    z = _least_squares(e, b)
    predicted = measured_b @ z
    signal = np.sum(np.abs(predicted) ** 2, axis=1)
    misfit = np.sum(np.abs(measured_e - predicted) ** 2, axis=1)
    weight = signal / (misfit + 1e-12 * signal + 1e-300)
    total = weight.sum(axis=0)
    right = np.einsum("go,gio->oi", weight, z)
    away = z - right.T / np.maximum(total, 1e-300)
    scatter = np.einsum("go,gio,gjo->oij", weight**2, away, away.conj()) * len(z) / (len(z) - 1)
    count = np.full(2, e[..., 0].size / redundancy(given.shape[1]))
    power = np.stack([misfit.sum(axis=0), (signal + misfit).sum(axis=0)])
    return Sums(total[:, None, None] * np.eye(2, dtype=complex), right, scatter, count, power)


def _least_squares(output: Complexes, given: Complexes) -> Complexes:
    return _inverse(given.conj().mT @ given) @ (given.conj().mT @ output)


def _coherent(output: Complexes, given: Complexes, least: float) -> Floats:
    """For each output and coefficient, whether its group of windows has this multiple coherence."""
    windows, harmonics, outputs = output.shape
    if not least:
        return np.ones((outputs, windows * harmonics))
    group = np.arange(windows) * max(windows * harmonics // _JUDGED, 1) // windows
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    auto, cross = (np.add.reduceat(given.conj().mT @ part, starts) for part in (given, output))
    explained = np.sum(cross.conj() * (_inverse(auto) @ cross), axis=1).real
    total = np.add.reduceat(np.sum(np.abs(output) ** 2, axis=1), starts)
    return np.repeat((explained >= least**2 * total)[group].T, harmonics, axis=1)


def _scale(residual: Floats, prior: Floats, least: Floats) -> Floats:
    """The RMS of complex Gaussian residuals that have this median."""
    middle = [np.median(r[p > 0]) if p.any() else 1.0 for r, p in zip(residual, prior, strict=True)]
    return np.maximum(middle, least)[:, None] / np.sqrt(np.log(2))


def _leverage(x: Complexes) -> Floats:
    """Weights that keep a few strong inputs from deciding the fit."""
    weight = np.ones(len(x))
    for _ in range(3):  # The strong inputs inflate the first covariance, and so hide each other.
        distance = np.sum((x @ _inverse((x.conj().T * weight) @ x)) * x.conj(), axis=1).real
        limit = _LEVERAGE * np.median(distance) + 1e-300
        weight = (limit / np.maximum(distance, limit)) ** 2
    return weight


def _inverse(matrix: Complexes) -> Complexes:
    """Of 2 × 2 matrices; zero for singular ones."""
    a, b, c, d = matrix[..., 0, 0], matrix[..., 0, 1], matrix[..., 1, 0], matrix[..., 1, 1]
    determinant = np.where(np.abs(a * d - b * c) > 1e-13 * np.abs(a * d), a * d - b * c, np.inf)
    return (np.stack([d, -b, -c, a], axis=-1) / determinant[..., None]).reshape(matrix.shape)


def _times(matrix: Complexes, vector: Complexes) -> Complexes:
    return (matrix @ vector[..., None])[..., 0]
