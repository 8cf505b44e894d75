"""A near-surface profile as an observation, with an unknown background and perhaps unknown
noise."""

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
    """What the model gives for a profile; `coarse` uses few elements."""
    return physics_of(model).reading(profile, coarse=coarse)


class ProfileObservation(Observation):
    """The background is linear, so each model gets its best one, which is the same as integrating
    it out.

    Without errors, the noise level is estimated at each anchor. Above the best fit, χ² then grows
    only as ν ln(χ²/ν), which integrates that level out too. Predictions use few elements, and the
    difference to many is added back as it is at the anchor.
    """

    def __init__(self, profile: Profile, model: Model, background: str) -> None:
        physics = physics_of(model)
        physics.check(profile)
        self.profile = profile
        self.data = profile.value
        self.cost = physics.reading_cost
        self.noise_known = bool(np.isfinite(profile.error).any())
        guess = _FIRST_GUESS * (np.ptp(self.data) or 1)
        typical = np.nanmedian(profile.error) if self.noise_known else guess
        self.error = np.where(np.isnan(profile.error), typical, profile.error)
        terms = BACKGROUNDS.index(_checks.one_of("background", background, BACKGROUNDS))
        self._shapes = np.vander(profile.y - profile.y.mean(), terms, increasing=True)
        self._best = np.linalg.pinv(self._shapes / self.error[:, None]) / self.error
        self._freedom = self.data.size - terms
        self._correction = np.zeros(1)
        self._settled = False
        if self._freedom < 2:
            cause = f"{profile.label} has too few readings: {self.data.size}"
            raise InputError(f"{profile.name}: {cause}")

    def background(self, model: Model) -> Floats:
        """The offset at the mean position, and the trend a metre, as far as they are fitted."""
        return self._best @ (self.data - reading(model, self.profile))

    def _with_background(self, values: Floats) -> Floats:
        return values + self._shapes @ (self._best @ (self.data - values))

    def anchor(self, model: Model, *, accurate: bool) -> None:
        fine = reading(model, self.profile)
        self._correction = fine - reading(model, self.profile, coarse=True)
        self._settled = accurate
        if not self.noise_known:
            level = np.linalg.norm(self.data - self._with_background(fine)) / np.sqrt(self._freedom)
            least = max(_LEAST_NOISE * np.ptp(self.data), 1e-12)
            self.error = np.full(self.data.size, max(level, least))

    def predict(self, model: Model) -> Floats:
        values = reading(model, self.profile, coarse=True) + self._correction
        gap = self.data - self._with_background(values)
        excess = ((gap / self.error) ** 2).sum() / self._freedom
        if self._settled and not self.noise_known and excess > 1:
            gap *= np.sqrt((1 + np.log(excess)) / excess)
        return self.data - gap

    def notes(self, model: Model) -> list[str]:
        unit = UNITS[self.profile.quantity]
        forms = (f"offset {{:.4g}} {unit}", f"trend {{:.3g}} {unit}/m")
        parts = [f.format(value) for f, value in zip(forms, self.background(model), strict=False)]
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
