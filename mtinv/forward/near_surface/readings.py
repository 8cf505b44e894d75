"""What the instruments would read over a near-surface model."""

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
