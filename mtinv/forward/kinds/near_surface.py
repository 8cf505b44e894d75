"""The physics of the kind ``near-surface``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats, Progress
from mtinv.data import methods
from mtinv.data.profile import VLF, Profile
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import InputError, warn
from mtinv.forward import near_surface
from mtinv.forward.near_surface.readings import transmitter_at, transmitter_of, vlf_part
from mtinv.forward.physics import Physics, Simulated, Unlisted

# Elements on each conductor: as in `simulate`, and few enough for the many models of a fit.
_CURRENTS, _FEW_CURRENTS = 24, 10
_PANELS, _FEW_PANELS = 80, 16
_SAME_AZIMUTH = 10.0  # degrees, about what a line is set out to


class Shallow(Physics[NearSurface]):
    explains: ClassVar[Mapping[str, str]] = {methods.PROFILES: "profiles"}

    def survey(self, periods: ArrayLike | None, sites: ArrayLike | None) -> tuple[Floats, Floats]:
        """The periods are those of transmitters, and there may be none."""
        if periods is None or not np.size(periods):
            own = [1 / each.frequency for each in self.model.transmitters]
            return np.array(own), self.sites(sites)
        return _checks.periods(periods), self.sites(sites)

    def default_sites(self) -> Floats:
        raise Unlisted("sites")

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        model = self.model
        if not np.array_equal(period, self.survey(None, sites)[0]):
            tuned = tuple(transmitter_at(model, 1 / each) for each in period.tolist())
            model = replace(model, transmitters=tuned)
        return Simulated(near_surface.profiles(model, sites))

    @property
    def only_quantity(self) -> str | None:
        """That of a table without titles, if the model explains just one."""
        model = self.model
        return None if model.magnets or model.transmitters or model.currents else "sp"

    @property
    def reading_cost(self) -> float:
        """Seconds; conductors need a linear system, and all else has a closed form."""
        return 1e-3 if self.model.conductors else 3e-4

    def check(self, profile: Profile) -> None:
        """Refuse a profile of which the model gives nothing."""
        model = self.model
        vlf = model.currents or any(each.conductance or each.current for each in model.conductors)
        sp = (model.conductors and model.redox) or model.sources
        if not {"sp": sp, "magnetic": model.magnets}.get(profile.quantity, vlf):
            raise InputError(f"{profile.name}: nothing in the model gives {profile.label}")
        _check_azimuth(model, profile)

    def reading(self, profile: Profile, *, coarse: bool = False) -> Floats:
        """What the model gives for a profile; `coarse` uses few elements."""
        model, y = self.model, profile.y
        if profile.quantity in VLF:
            source = transmitter_of(model, profile)
            currents = _FEW_CURRENTS if coarse else _CURRENTS
            ratio = near_surface.tipper(model, source.frequency, y, source.azimuth, currents)
            return vlf_part(ratio, profile.quantity)
        if profile.quantity == "sp":
            return 1e3 * near_surface.self_potential(model, y, _FEW_PANELS if coarse else _PANELS)
        return near_surface.total_field(model, y)


def _check_azimuth(model: NearSurface, profile: Profile) -> None:
    """The shape of a magnetic anomaly depends on the direction of the line."""
    turn = (profile.azimuth - model.azimuth + 180) % 360 - 180
    if profile.quantity == "magnetic" and abs(turn) > _SAME_AZIMUTH:
        warn(
            f"{profile.name}: y runs toward {profile.azimuth % 360:.0f}°, "
            f"but the model's azimuth is {model.azimuth:g}°"
        )
