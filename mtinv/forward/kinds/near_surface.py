"""The physics of the kind ``near-surface``."""

from collections.abc import Mapping, Sequence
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
from mtinv.forward.near_surface import _ground, vlf
from mtinv.forward.near_surface.readings import VlfLine, transmitter_at, transmitter_of, vlf_part
from mtinv.forward.physics import Physics, Reader, Simulated, Unlisted
from mtinv.forward.section.moving import MovingMesh

# Elements on each conductor: as in `simulate`, and few enough for the many models of a fit.
_CURRENTS, _FEW_CURRENTS = 24, 10
_PANELS, _FEW_PANELS = 80, 16
_MESH_COST = 0.03  # seconds, as for a section
_SAME_AZIMUTH = 10.0  # degrees, about what a line is set out to


class Shallow(Physics[NearSurface]):
    explains: ClassVar[Mapping[str, str]] = {methods.PROFILES: "profiles", methods.VLF: "vlf"}
    batched = ("sources",)

    def __init__(self, model: NearSurface) -> None:
        super().__init__(model)
        self.only_quantity = None if model.magnets or model.transmitters or model.currents else "sp"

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

    def cost_of(self, profile: Profile) -> float:
        """Conductors need a linear system, VLF over bodies a mesh, and all else a closed form."""
        if self.model.bodies and profile.quantity in VLF:
            return _MESH_COST
        return 1e-3 if self.model.conductors else 3e-4

    def check(self, profile: Profile) -> None:
        """Refuse a profile of which the model gives nothing."""
        model = self.model
        has_current = any(each.conductance or each.current for each in model.conductors)
        has_vlf = model.currents or model.bodies or has_current
        sp = (model.conductors and model.redox) or model.sources
        if not {"sp": sp, "magnetic": model.magnets}.get(profile.quantity, has_vlf):
            raise InputError(f"{profile.name}: nothing in the model gives {profile.label}")
        _check_azimuth(model, profile)

    def on_profiles(self, profiles: Sequence[Profile], *, accurate: bool) -> Reader[NearSurface]:
        """Few elements are used, and the difference to many is added back as it is here."""
        anchor = self.model
        meshed = [n for n, each in enumerate(profiles) if anchor.bodies and each.quantity in VLF]
        others = [n for n in range(len(profiles)) if n not in meshed]
        lacking = {
            n: _reading(anchor, profiles[n]) - _reading(anchor, profiles[n], coarse=True)
            for n in others
        }
        sources = [transmitter_of(anchor, profiles[n]) for n in meshed]
        line = VlfLine([profiles[n] for n in meshed], [each.frequency for each in sources])
        if meshed:
            section = _ground.with_conductors(anchor)
            mesh = MovingMesh(section, line.period, line.sites, ["te"], accurate=accurate)

        def read(model: NearSurface) -> list[Floats]:
            found = {n: _reading(model, profiles[n], coarse=True) + lacking[n] for n in others}
            solved = mesh.response(_ground.with_conductors(model)) if meshed else {}
            for index, n in enumerate(meshed):
                source = transmitter_of(model, profiles[n])
                fields = vlf.anomalous(solved, line.column[index])
                ratio = vlf.read(model, source.frequency, line.sites, source.azimuth, *fields)
                found[n] = line.reading(index, ratio)
            return [found[n] for n in range(len(profiles))]

        return read

    def notes(self) -> list[str]:
        if self.model.bodies and self.model.sources:
            return ["the classical sources of self-potential take no account of the host's bodies"]
        return []


def _reading(model: NearSurface, profile: Profile, *, coarse: bool = False) -> Floats:
    if profile.quantity in VLF:
        source = transmitter_of(model, profile)
        currents = _FEW_CURRENTS if coarse else _CURRENTS
        ratio = near_surface.tipper(model, source.frequency, profile.y, source.azimuth, currents)
        return vlf_part(ratio, profile.quantity)
    if profile.quantity == "sp":
        return 1e3 * near_surface.self_potential(
            model, profile.y, _FEW_PANELS if coarse else _PANELS
        )
    return near_surface.total_field(model, profile.y)


def _check_azimuth(model: NearSurface, profile: Profile) -> None:
    """The shape of a magnetic anomaly depends on the direction of the line."""
    turn = (profile.azimuth - model.azimuth + 180) % 360 - 180
    if profile.quantity == "magnetic" and abs(turn) > _SAME_AZIMUTH:
        warn(
            f"{profile.name}: y runs toward {profile.azimuth % 360:.0f}°, "
            f"but the model's azimuth is {model.azimuth:g}°"
        )
