"""Soundings of each method as observations of a layered earth."""

from collections.abc import Sequence

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.data.profile import Profile, Schlumberger, frequency_of
from mtinv.earth import LayeredEarth
from mtinv.forward import layered
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.inverse.layered._curve import Curve
from mtinv.inverse.parametric import LayeredObservation


class SoundingObservation(LayeredObservation):
    """A curve, with its errors already floored, over a layered earth."""

    def __init__(self, sounding: Sounding) -> None:
        self._curve = Curve(sounding)
        self.data, self.error = self._curve.data, self._curve.error

    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        return self._curve.measure(layered.impedance(resistivity, thickness, self._curve.period))


class SchlumbergerObservation(LayeredObservation):
    """ln ρa of a direct-current sounding, with its errors already floored.

    The segments whose MN/2 are in `shifted` read too high or too low by unknown factors. Those are
    linear in ln ρa, so each model gets its best ones, which is the same as integrating them out.
    """

    def __init__(self, sounding: Schlumberger, shifted: Sequence[float] = ()) -> None:
        self._spacings = sounding.ab2, sounding.mn2
        self.data, self.error = np.log(sounding.rho), sounding.relative_error
        self.shifted = tuple(shifted)
        self._members = np.equal.outer(self.shifted, sounding.mn2)  # (segments, readings)
        weights = self._members / self.error**2
        self.shift_variance = 1 / weights.sum(axis=1)  # of each ln factor, for a known earth
        self._means = weights * self.shift_variance[:, None]

    def _unshifted(self, resistivity: Floats, thickness: Floats) -> Floats:
        rho = apparent_resistivity(resistivity, thickness, *self._spacings)
        return np.log(np.maximum(rho, 1e-30))

    def shifts(self, model: LayeredEarth) -> Floats:
        """ln of the best factors (..., segments)."""
        return (self.data - self._unshifted(model.resistivity, model.thickness)) @ self._means.T

    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        found = self._unshifted(resistivity, thickness)
        if self.shifted:
            found += (self.data - found) @ self._means.T @ self._members
        return found


class VlfResistivityObservation(LayeredObservation):
    """ln ρa, or the phase in radians, of a VLF-R profile whose errors are already floored."""

    def __init__(self, profile: Profile) -> None:
        self._period = np.array([1 / frequency_of(profile)])
        self._is_rho = profile.quantity == "rho"
        if self._is_rho:
            self.data, self.error = np.log(profile.value), profile.error / profile.value
        else:
            self.data, self.error = np.radians(profile.value), np.radians(profile.error)

    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        z = layered.impedance(resistivity, thickness, self._period)
        found = np.log(units.apparent_resistivity(z, self._period)) if self._is_rho else np.angle(z)
        return np.repeat(found, self.data.size, axis=-1)
