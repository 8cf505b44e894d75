"""The data of an array whose sites share their periods, and how far a response lies from them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.data._rotation import rotation_matrix
from mtinv.data.array import Array
from mtinv.inverse.grid import _robust


class Compared(NamedTuple):
    """χ², and its gradients by the grid's transfer functions and by the distortions."""

    chi2: float
    by_transfer: Complexes
    by_distortion: Floats


@dataclass(frozen=True, eq=False)
class Observed:
    """Arrays of data are (sites, periods, 3, 2): the two rows of Z, and the tipper.

    Attributes:
        weight: 1 / error, and 0 for a gap.
        turn: from the grid's axes to those of the data, shape (sites, periods, 2, 2).
        phase_tensor: whether the rows of Z hold its phase tensor instead, which is real.
        robust: whether outliers count by Huber's measure.
    """

    period: Floats
    value: Complexes
    weight: Floats
    turn: Floats
    phase_tensor: bool
    robust: bool

    @classmethod
    def of(cls, array: Array, azimuth: float, *, phase_tensor: bool, robust: bool) -> Self:
        """`azimuth` is that of the grid's x."""
        shape = *array.period.shape, 3, 2
        value, error = array.elements.reshape(shape), array.element_errors.reshape(shape)
        if phase_tensor:
            value[:, :, :2], error[:, :, :2] = _phase_tensor_and_error(array.z, array.z_error)
        known = np.isfinite(value + error)
        turn = rotation_matrix(np.nan_to_num(array.rotation) - azimuth)
        weight = np.where(known, 1 / error, 0)
        return cls(array.period[0], np.where(known, value, 0), weight, turn, phase_tensor, robust)

    def at(self, columns: Ints) -> Self:
        """Some of the periods."""
        parts = {key: getattr(self, key)[:, columns] for key in ("value", "weight", "turn")}
        return replace(self, period=self.period[columns], **parts)

    @property
    def used(self) -> Floats:
        """1 for each real and each imaginary part that is a datum; shape (..., 3, 2, 2)."""
        found = np.stack([self.weight > 0] * 2, axis=-1).astype(float)
        found[:, :, :2, :, 1] *= not self.phase_tensor
        return found

    def predicted(self, transfer: Complexes, distortion: Floats) -> Complexes:
        """Z and the tipper as the sites measure them: turned, and with Z → C Z."""
        found = self._turned(transfer)
        found[:, :, :2] = distortion[:, None] @ found[:, :, :2]
        return found

    def _turned(self, transfer: Complexes) -> Complexes:
        found = transfer @ _t(self.turn)
        found[:, :, :2] = self.turn @ found[:, :, :2]
        return found

    def residuals(self, predicted: Complexes) -> Floats:
        """(prediction − data) / error, as real and imaginary parts on a last axis; 0 for a gap."""
        values = predicted.copy()
        if self.phase_tensor:
            values[:, :, :2] = phase_tensor(predicted[:, :, :2])
        gap = (values - self.value) * self.weight
        return np.stack([gap.real, gap.imag], axis=-1)

    def rms(self, predicted: Complexes) -> float:
        """Of a robust fit, with the outliers clipped."""
        return _robust.rms(self.residuals(predicted)[self.used > 0], clipped=self.robust)

    def compare(self, transfer: Complexes, distortion: Floats) -> Compared:
        residual = self.residuals(self.predicted(transfer, distortion))
        # Huber's measure is r² near 0 and goes on straight: s² r² (2 − s²), for the share s.
        kept = _robust.share(residual) ** 2 if self.robust else 1.0
        chi2 = float(np.sum(kept * residual**2 * (2 - kept)))
        return Compared(chi2, *self.pulled_back(2 * kept * residual, transfer, distortion))

    def pulled_back(
        self, by_residual: Floats, transfer: Complexes, distortion: Floats
    ) -> tuple[Complexes, Floats]:
        """The gradients of Σ `by_residual` × `residuals`, by the transfer functions and by C."""
        found: Any = (by_residual[..., 0] + 1j * by_residual[..., 1]) * self.weight
        z = self._turned(transfer)[:, :, :2]
        if self.phase_tensor:
            # Φ = X⁻¹ Y changes by X⁻¹ (δY − δX Φ).
            measured = distortion[:, None] @ z
            by_y = np.linalg.solve(_t(measured.real), found[:, :, :2].real)
            found[:, :, :2] = 1j * by_y - by_y @ _t(phase_tensor(measured))
        by_distortion = (found[:, :, :2].conj() @ _t(z)).real.sum(axis=1)
        found[:, :, :2] = _t(self.turn) @ _t(distortion)[:, None] @ found[:, :, :2]
        return found @ self.turn, by_distortion


def phase_tensor(z: Complexes) -> Floats:
    """X⁻¹ Y for Z = X + iY (Caldwell, Bibby & Brown 2004); NaN where X is singular."""
    return _inverse(z.real) @ z.imag


def _phase_tensor_and_error(z: Complexes, error: Floats) -> tuple[Floats, Floats]:
    """From independent errors of the parts of Z, to first order."""
    with np.errstate(all="ignore"):
        found = phase_tensor(z)
        variance = _inverse(z.real) ** 2 @ (error**2 + error**2 @ found**2)
    return found, np.sqrt(variance)


def _inverse(x: Floats) -> Floats:
    determinant = x[..., 0, 0] * x[..., 1, 1] - x[..., 0, 1] * x[..., 1, 0]
    adjugate = _t(x[..., ::-1, ::-1]) * np.array([[1, -1], [-1, 1]])
    return adjugate / determinant[..., None, None]


def _t(matrices: Any) -> Any:
    return matrices.swapaxes(-1, -2)
