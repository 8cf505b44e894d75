"""What the instruments would read over a near-surface model."""

from collections.abc import Sequence

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.data.profile import POLARISATION, VLF, Profile
from mtinv.earth.near_surface import NearSurface, Transmitter
from mtinv.errors import InputError
from mtinv.forward.near_surface import geobattery, magnetics, vlf

_SAME_STATION = 5e-3  # Frequencies are quoted to three digits.


def profiles(model: NearSurface, sites: Floats) -> tuple[Profile, ...]:
    """A synthetic profile of each quantity that the model gives."""
    found = []
    if (model.conductors and model.redox) or model.sources:
        found.append(Profile("sp", sites, 1e3 * geobattery.self_potential(model, sites)))
    for each in model.transmitters:
        ratio = vlf.tipper(model, each.frequency, sites, each.azimuth)
        found += [
            Profile(name, sites, vlf_part(ratio, name), frequency=each.frequency) for name in VLF
        ]
    if model.magnets:
        found.append(Profile("magnetic", sites, magnetics.total_field(model, sites)))
    if not found:
        raise InputError(
            "the model gives no reading: it needs a [redox] with conductors, sources, "
            "transmitters or magnets"
        )
    return tuple(found)


def vlf_part(ratio: Complexes, quantity: str) -> Floats:
    if quantity in POLARISATION:
        tilt, ellipticity = vlf.ellipse(ratio)
        return tilt if quantity == "tilt" else 100 * ellipticity
    return 100 * (ratio.real if quantity == "in_phase" else ratio.imag)


class VlfLine:
    """VLF profiles that share one solution of a section.

    Attributes:
        period, sites: all that they have between them.
        column: the index in `period` of each profile.
    """

    def __init__(self, profiles: Sequence[Profile], frequencies: Sequence[float]) -> None:
        self._profiles = profiles
        self.period, self.column = np.unique(1 / np.array(frequencies), return_inverse=True)
        self.sites = np.unique(np.concatenate([[], *(each.y for each in profiles)]))

    def reading(self, index: int, ratio: Complexes) -> Floats:
        """That of one profile, from Hz/H at all the `sites`."""
        profile = self._profiles[index]
        return vlf_part(ratio[np.searchsorted(self.sites, profile.y)], profile.quantity)


def transmitter_of(model: NearSurface, profile: Profile) -> Transmitter:
    """The model's transmitter of the profile's frequency, or its only one, or one along strike."""
    if np.isnan(profile.frequency):
        if len(model.transmitters) == 1:
            return model.transmitters[0]
        raise InputError(
            f"{profile.name or profile.quantity}: the frequency is not known; "
            f"title the column like {profile.quantity}_216khz"
        )
    return transmitter_at(model, profile.frequency)


def transmitter_at(model: NearSurface, frequency: float) -> Transmitter:
    matching = (t for t in model.transmitters if np.isclose(t.frequency, frequency, _SAME_STATION))
    return next(matching, Transmitter(frequency))
