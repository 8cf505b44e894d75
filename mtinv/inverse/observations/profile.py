"""A near-surface profile as an observation, with an unknown background and perhaps unknown
noise."""

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data.profile import VLF, Profile
from mtinv.earth import Model
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import InputError
from mtinv.forward import near_surface
from mtinv.forward.near_surface.readings import transmitter_of, vlf_part
from mtinv.inverse.parametric import Observation

BACKGROUNDS = ("none", "offset", "trend")


def reading(model: NearSurface, profile: Profile, *, coarse: bool = False) -> Floats:
    """What the model gives for a profile; `coarse` uses few elements."""
    if profile.quantity in VLF:
        each = transmitter_of(model, profile)
        ratio = near_surface.tipper(
            model, each.frequency, profile.y, each.azimuth, 10 if coarse else 24
        )
        return vlf_part(ratio, profile.quantity)
    if profile.quantity == "sp":
        return 1e3 * near_surface.self_potential(model, profile.y, 16 if coarse else 80)
    return near_surface.total_field(model, profile.y)


class ProfileObservation(Observation):
    """The background is linear, so each model gets its best one, which is the same as integrating
    it out.

    Without errors, the noise level is estimated at each anchor. Above the best fit, χ² then grows
    only as ν ln(χ²/ν), which integrates that level out too. Predictions use few elements, and the
    difference to many is added back as it is at the anchor.
    """

    def __init__(self, profile: Profile, model: NearSurface, background: str) -> None:
        self.profile, self.data = profile, profile.value
        self.noise_known = bool(np.isfinite(profile.error).any())
        typical = (
            np.nanmedian(profile.error) if self.noise_known else 0.05 * (np.ptp(self.data) or 1)
        )
        self.error = np.where(np.isnan(profile.error), typical, profile.error)
        terms = BACKGROUNDS.index(_checks.one_of("background", background, BACKGROUNDS))
        self._shapes = np.vander(profile.y - profile.y.mean(), terms, increasing=True)
        self._best = np.linalg.pinv(self._shapes / self.error[:, None]) / self.error
        self._freedom, self._correction, self._settled = self.data.size - terms, np.zeros(1), False
        explains = {
            "sp": (model.conductors and model.redox) or model.sources,
            "magnetic": model.magnets,
        }
        vlf = model.currents or any(c.conductance or c.current for c in model.conductors)
        if not explains.get(profile.quantity, vlf):
            raise InputError(f"{profile.name}: nothing in the model gives {profile.label}")
        if self._freedom < 2:
            raise InputError(
                f"{profile.name}: {profile.label} has too few readings: {self.data.size}"
            )
        self.cost = 1e-3 if model.conductors else 3e-4

    def background(self, model: NearSurface) -> Floats:
        """The offset at the mean position, and the trend a metre, as far as they are fitted."""
        return np.asarray(self._best @ (self.data - reading(model, self.profile)))

    def _with_background(self, values: Floats) -> Floats:
        return np.asarray(values + self._shapes @ (self._best @ (self.data - values)))

    def anchor(self, model: Model, *, accurate: bool) -> None:
        assert isinstance(model, NearSurface)
        fine = reading(model, self.profile)
        self._correction, self._settled = fine - reading(model, self.profile, coarse=True), accurate
        if not self.noise_known:
            level = np.linalg.norm(self.data - self._with_background(fine)) / np.sqrt(self._freedom)
            self.error = np.full(self.data.size, max(level, 1e-4 * np.ptp(self.data), 1e-12))

    def predict(self, model: Model) -> Floats:
        assert isinstance(model, NearSurface)
        gap = self.data - self._with_background(
            reading(model, self.profile, coarse=True) + self._correction
        )
        excess = ((gap / self.error) ** 2).sum() / self._freedom
        if self._settled and not self.noise_known and excess > 1:
            gap *= np.sqrt((1 + np.log(excess)) / excess)
        return np.asarray(self.data - gap)
