"""Transfer functions from the Fourier coefficients of one band, in one section of a record.

Coefficients have the shape (windows, harmonics, channels).
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from mtinv._types import Bools, Complexes, Floats
from mtinv.processing._spectra import redundancy

_HUBER, _CUTOFF = 1.5, 2.8  # in RMS residuals, after Egbert & Booker (1986)
_LEVERAGE = 6.0  # times the median squared Mahalanobis distance of the inputs
_FITTING = 0.5  # of a window's amplitude: with a smaller residual, its strong inputs are signal
_MOST_SAY = 0.2  # of all other coefficients together, which even such a one may have
_RESTORINGS = 2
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
    moments: Complexes  # (outputs, 3, 3): Σ w v̄ vᵀ, where v is the two inputs and the output
    residuals: Complexes  # (outputs, outputs): Σ of their weighted products

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def solved(self) -> tuple[Complexes, Complexes]:
        """The estimate (outputs, 2), and the covariance of each output's two complex numbers."""
        inverse = _inverse(self.normal)
        return _times(inverse, self.right), inverse @ self.scatter @ inverse.conj().mT

    def coherences(self) -> tuple[Floats, Floats]:
        """The squared multiple coherence of each output; and its partial one with each input.

        If the noise is in that input and not in the output, the element is 1 / partial times what
        least squares gives.
        """
        inverse, cross = _inverse(self.moments[:, :2, :2]), self.moments[:, :2, 2]
        plain, total = _times(inverse, cross), self.moments[:, 2, 2].real + 1e-300
        left = np.maximum(total - np.sum(cross.conj() * plain, axis=1).real, 0)
        own = np.abs(plain) ** 2 / np.maximum(np.einsum("oii->oi", inverse).real, 1e-300)
        return 1 - left / total, own / (own + left[:, None] + 1e-300)


def regress(
    output: Complexes,
    given: Complexes,
    reference: Complexes,
    is_whole: Bools,
    *,
    robust: bool,
    coherence: float,
) -> Sums:
    """Least squares, or Huber's and then a redescending weight.

    For each output y, with inputs x, references r and weights w, the estimate z solves
    (Σ w r̄ xᵀ) z = Σ w r̄ y. Weights and residuals have the shape (outputs, coefficients), and
    `is_whole` (windows, outputs).

    Strong inputs are at first given little say, as they may be noise. Those that the fit then
    explains get it back: in a dead band they are the only good data.
    """
    windows, harmonics, outputs = output.shape
    allowed = _coherent(output, given, coherence) * np.repeat(is_whole.T, harmonics, axis=1)
    prior = allowed = allowed.astype(float)
    y = output.reshape(-1, outputs).T.copy()
    x, r = given.reshape(-1, 2), reference.reshape(-1, 2)
    if robust:
        distance = _distance(x) if reference is given else np.maximum(_distance(x), _distance(r))
        prior = allowed * (_LEVERAGE / np.maximum(distance, _LEVERAGE)) ** 2
        limit = max(_LEVERAGE, _MOST_SAY * len(x))
        restored = allowed * limit / np.maximum(distance, limit)
    conjugate = r.conj()
    pairs = (conjugate[:, :, None] * x[:, None, :]).reshape(-1, 4)

    def fit(weight: Floats) -> tuple[Complexes, Complexes, Floats]:
        normal = (weight @ pairs.view(float)).view(complex).reshape(-1, 2, 2)
        estimate = _times(_inverse(normal), (weight * y) @ conjugate)
        return normal, estimate, np.abs(y - estimate @ x.T)

    def by_window(values: Floats) -> Floats:
        return (values**2).reshape(outputs, windows, harmonics).sum(axis=2)

    weight = prior
    normal, estimate, residual = fit(weight)
    slope = precision = np.ones(len(y))
    if robust:
        least = 1e-9 * np.abs(y).mean(axis=1) + 1e-30  # so that rounding is never an outlier
        bounded, strength = prior, np.abs(x).mean(axis=0)
        for turn in range(1 + _RESTORINGS * bool((distance > 2 * _LEVERAGE).any())):
            if turn:
                size = np.maximum(by_window(np.abs(y)), by_window(np.abs(estimate @ x.T)))
                fits = np.repeat(by_window(residual) < _FITTING**2 * size, harmonics, axis=1)
                prior = np.where(fits, restored, bounded)
            for _ in range(_MOST_REWEIGHTINGS):
                scale = _scale(residual, prior, least)
                weight = prior * _HUBER / np.maximum(residual / scale, _HUBER)
                before = estimate
                normal, estimate, residual = fit(weight)
                if (np.abs(estimate - before) * strength < _SETTLED * scale).all():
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
    errors = weight * (y - estimate @ x.T) * precision[:, None] ** 0.5
    moments = _moments(x, y, weight * precision[:, None])
    return Sums(normal, _times(normal, estimate), scatter, count, moments, errors @ errors.conj().T)


def _moments(x: Complexes, y: Complexes, weight: Floats) -> Complexes:
    both = np.concatenate([np.broadcast_to(x.T, (len(y), *x.T.shape)), y[:, None]], axis=1)
    return np.asarray((both.conj() * weight[:, None]) @ both.mT)


def enhance(output: Complexes, given: Complexes) -> Sums:
    """Braitenberg's signal enhancement of two outputs, on the more active half of the groups.

    In each group of windows, E and B are drawn in turn toward what the other predicts. The groups'
    tensors z (groups, inputs, outputs) are then averaged, weighted by signal over misfit.
    """
    size = int(np.clip(len(given) // 16, 3, _GROUP))  # smaller, to make 16 groups
    groups = len(given) // size
    if groups < _FEWEST_GROUPS:
        zero = np.zeros((2, 2, 2), complex)
        return Sums(zero, zero[0], zero, np.zeros(2), np.zeros((2, 3, 3), complex), zero[0])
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
    x, y = measured_b.reshape(-1, 2), measured_e.reshape(-1, 2).T
    errors = y - predicted.reshape(-1, 2).T
    rest = count, _moments(x, y, np.ones(y.shape)), errors @ errors.conj().T
    return Sums(total[:, None, None] * np.eye(2, dtype=complex), right, scatter, *rest)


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


def _distance(x: Complexes) -> Floats:
    """Each input's squared Mahalanobis distance, over the median."""
    weight = np.ones(len(x))
    for _ in range(3):  # The strong inputs inflate the first covariance, and so hide each other.
        distance = np.sum((x @ _inverse((x.conj().T * weight) @ x)) * x.conj(), axis=1).real
        distance /= np.median(distance) + 1e-300
        weight = (_LEVERAGE / np.maximum(distance, _LEVERAGE)) ** 2
    return np.asarray(distance)


def _inverse(matrix: Complexes) -> Complexes:
    """Of 2 × 2 matrices; zero for singular ones."""
    a, b, c, d = matrix[..., 0, 0], matrix[..., 0, 1], matrix[..., 1, 0], matrix[..., 1, 1]
    determinant = np.where(np.abs(a * d - b * c) > 1e-13 * np.abs(a * d), a * d - b * c, np.inf)
    return (np.stack([d, -b, -c, a], axis=-1) / determinant[..., None]).reshape(matrix.shape)


def _times(matrix: Complexes, vector: Complexes) -> Complexes:
    return (matrix @ vector[..., None])[..., 0]
