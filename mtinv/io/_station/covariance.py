"""Errors from a residual covariance N and an inverse signal power S.

The covariance of the transfer functions is N ⊗ S (Eisel and Egbert 2001), so the variance of the
element from input j to output i is Nᵢᵢ Sⱼⱼ. N has shape (n, outputs, outputs), and S (n, 2, 2).
"""

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.data._rotation import correlation_of
from mtinv.io._station.draft import PARTS, Draft

PER_PART = np.sqrt(0.5)
"""From √VAR to σ in EMTF's files, whose VAR is that of the complex number, and so is 2σ²."""

_OUTPUTS = ("ex", "ey", "hz")
_ROUNDING = 0.02  # The relative difference that matrices of three or four digits can explain.


def fill(
    draft: Draft, outputs: list[str], value: Complexes, residual: Complexes, signal: Complexes
) -> None:
    """Set the rows of the named outputs from `value`, shape (n, outputs, 2), with errors √VAR."""
    # Rows and columns for all three outputs, with none known for those that are absent.
    rows = np.array([_OUTPUTS.index(output) for output in outputs], dtype=int)
    whole = np.full((len(value), 3, 3), complex(np.nan))
    whole[:, rows[:, None], rows] = residual
    for index, row in enumerate(rows):
        draft.value[:, 2 * row : 2 * row + 2] = value[:, index]
    draft.error[:] = np.sqrt(_variance(whole, signal))
    draft.correlations["z"] = _correlation(whole[:, :2, :2], signal)
    draft.correlations["tipper"] = _correlation(whole[:, 2:, 2:], signal)


def add(draft: Draft, part: str, residual: Complexes, signal: Complexes) -> None:
    """Give "z" or "tipper", the covariances that are stated beside its errors, on their scale."""
    columns = PARTS[part]
    implied = np.sqrt(_variance(residual, signal))
    if not np.isfinite(implied).any():
        return
    stated = draft.error[:, columns]
    ratio = (stated / implied) ** 2
    # Early versions of the EMTF File Conversion Utilities wrote half of the variance.
    is_halved = np.all(np.abs(2 * ratio - 1) < _ROUNDING, axis=1)
    differs = np.any(np.abs(ratio - 1) > _ROUNDING, axis=1) & ~is_halved
    if is_halved.any():
        draft.source.warn("the variances are half of what the covariances give; those are used")
    draft.warn_at(
        differs, "the covariances disagree with the variances at {}, and are not used there"
    )
    is_replaced = is_halved[:, None] | (~(stated > 0) & ~differs[:, None])
    draft.error[:, columns] = np.where(is_replaced, implied, stated)
    matrix = _correlation(residual, signal)
    draft.correlations[part] = np.where(differs[:, None, None], np.eye(matrix.shape[1]), matrix)


def factors(correlation: Floats, variance: Floats) -> tuple[Complexes, Complexes]:
    """N and S, from the elements' variances (n, k) and correlation; NaN where none give them.

    Only their product is known, so S is scaled until that of its diagonal is 1.
    """
    rows = variance.reshape(len(variance), -1, 2)
    noise = np.sqrt(rows.prod(axis=2))
    power = np.fmax.reduce(rows / noise[..., None], axis=1)
    is_off = np.abs(noise[..., None] * power[:, None] / rows - 1) > _ROUNDING / 2
    power[is_off.any(axis=(1, 2))] = np.nan
    first = 2 * np.isfinite(noise).argmax(axis=1)
    inputs = correlation[np.arange(len(rows)), first, first + 1]
    signal = np.array([[power[:, 0], inputs], [inputs.conj(), power[:, 1]]], dtype=complex)
    residual = correlation[:, ::2, ::2] * np.sqrt(noise[:, :, None] * noise[:, None])
    return residual.astype(complex), signal.transpose(2, 0, 1)


def _variance(residual: Complexes, signal: Complexes) -> Floats:
    """Nᵢᵢ Sⱼⱼ, shape (n, 2 × outputs). Few digits can leave a tiny power negative: unknown."""
    noise = np.einsum("nii->ni", residual).real[:, :, None]
    power = np.einsum("nii->ni", signal).real[:, None, :]
    return np.where((noise > 0) & (power > 0), noise * power, np.nan).reshape(len(signal), -1)


def _correlation(residual: Complexes, signal: Complexes) -> Floats:
    """That of Re N ⊗ Re S. The imaginary parts cancel from the variances in every frame."""
    outputs = correlation_of(residual.real)
    inputs = correlation_of(signal.real)
    size = 2 * outputs.shape[1]
    return np.einsum("nik,njl->nijkl", outputs, inputs).reshape(-1, size, size)
