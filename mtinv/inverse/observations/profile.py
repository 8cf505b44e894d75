"""A near-surface profile as an observation, with an unknown background and perhaps unknown
noise."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data.profile import UNITS, Profile
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.physics import physics_of
from mtinv.inverse.parametric import Observation

BACKGROUNDS = ("none", "offset", "trend")

_FIRST_GUESS = 0.05  # of the range of the readings, as their noise until a model tells better
_LEAST_NOISE = 1e-4  # of that range; exact data must not get infinite weight
_SMOOTH = 0.6  # the correlation of neighbouring residuals from which they are no noise


def reading(model: Model, profile: Profile, *, coarse: bool = False) -> Floats:
    """What the model gives for a profile; with `coarse`, on no refined mesh."""
    return physics_of(model).on_profiles([profile], accurate=not coarse)(model)[0]


class Readings:
    """What models near an anchor give for several profiles, at once, as they may share a mesh."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._profiles = list(profiles)
        self._anchor: tuple[Model, bool] | None = None

    def reader(
        self, profile: Profile, anchor: Model, *, accurate: bool
    ) -> Callable[[Model], Floats]:
        """For one of the profiles. Those of the same anchor share each model's solution."""
        if self._anchor != (anchor, accurate):
            read = physics_of(anchor).on_profiles(self._profiles, accurate=accurate)
            self._shared = read, threading.local()
            self._anchor = anchor, accurate
        read, last = self._shared
        index = self._profiles.index(profile)

        def own(model: Model) -> Floats:
            if getattr(last, "model", None) is not model:
                last.values = read(model)
                last.model = model
            return last.values[index]

        return own


class ProfileObservation(Observation):
    """The background is linear, so each model gets its best one, which is the same as integrating
    it out.

    Without errors, the noise level is estimated at each anchor. Above the best fit, χ² then grows
    only as ν ln(χ²/ν), which integrates that level out too.

    Args:
        readings: shared with the other profiles of a fit.
        sign: −1 if the instrument reads the opposite of the model.
        zero: what it reads without an anomaly, if that is known. Then no offset is fitted.
    """

    def __init__(
        self,
        profile: Profile,
        model: Model,
        background: str,
        *,
        readings: Readings | None = None,
        sign: int = 1,
        zero: float | None = None,
    ) -> None:
        physics = physics_of(model)
        physics.check(profile)
        self.profile = profile
        self.data = profile.value
        self.cost = physics.cost_of(profile)
        self._readings = readings or Readings([profile])
        self._read: Callable[[Model], Floats] | None = None
        self._first = model
        self._sign = sign
        self._zero = zero or 0.0
        self.noise_known = bool(np.isfinite(profile.error).any())
        guess = _FIRST_GUESS * (np.ptp(self.data) or 1)
        typical = np.nanmedian(profile.error) if self.noise_known else guess
        self.error = np.where(np.isnan(profile.error), typical, profile.error)
        terms = BACKGROUNDS.index(_checks.one_of("background", background, BACKGROUNDS))
        self._terms = range(terms)[zero is not None :]
        self._shapes = np.power.outer(profile.y - profile.y.mean(), np.array(self._terms))
        self._best = np.linalg.pinv(self._shapes / self.error[:, None]) / self.error
        self._freedom = self.data.size - len(self._terms)
        self._settled = False
        if self._freedom < 2:
            cause = f"{profile.label} has too few readings: {self.data.size}"
            needed = f"but a fit needs {2 + len(self._terms)}"
            raise InputError(f"{profile.name}: {cause}, {needed}".removeprefix(": "))

    def _reading(self, model: Model) -> Floats:
        self._read = self._read or self._readings.reader(self.profile, self._first, accurate=False)
        return self._sign * self._read(model) + self._zero

    def background(self, model: Model) -> Floats:
        """The offset at the mean position, and the trend a metre, as far as they are fitted."""
        return self._best @ (self.data - self._reading(model))

    def _with_background(self, values: Floats) -> Floats:
        return values + (self.data - values) @ self._best.T @ self._shapes.T

    def anchor(self, model: Model, *, accurate: bool) -> None:
        self._read = self._readings.reader(self.profile, model, accurate=accurate)
        self._settled = accurate
        if not self.noise_known:
            gap = self.data - self._with_background(self._reading(model))
            level = np.linalg.norm(gap) / np.sqrt(self._freedom)
            least = max(_LEAST_NOISE * np.ptp(self.data), 1e-12)
            self.error = np.full(self.data.size, max(level, least))

    def predict(self, model: Model) -> Floats:
        gap = self.data - self._with_background(self._reading(model))
        if self._settled and not self.noise_known:
            chi2 = ((gap / self.error) ** 2).sum(axis=-1, keepdims=True)
            excess = np.maximum(chi2 / self._freedom, 1)
            gap *= np.sqrt((1 + np.log(excess)) / excess)
        return self.data - gap

    def notes(self, model: Model) -> list[str]:
        unit = UNITS[self.profile.quantity]
        forms = (f"offset {{:.4g}} {unit}", f"trend {{:.3g}} {unit}/m")
        parts = [
            forms[n].format(v) for n, v in zip(self._terms, self.background(model), strict=True)
        ]
        if not self.noise_known:
            parts.append(f"noise estimated at {self.error[0]:.3g} {unit}")
        return [f"for {self.profile.label}: {', '.join(parts)}"] if parts else []

    def doubts(self, gap: Floats) -> list[str]:
        by_chance = 3 / np.sqrt(gap.size)  # three deviations of the correlation of pure noise
        if gap[1:] @ gap[:-1] <= max(_SMOOTH, by_chance) * (gap @ gap):
            return []
        return [
            f"the residuals of {self.profile.label} are a smooth curve rather than noise, so "
            "the intervals are too narrow"
        ]
