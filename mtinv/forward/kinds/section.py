"""The physics of the kinds ``section`` and ``gridded``."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, TypeVar

import numpy as np

from mtinv import units
from mtinv._types import Floats, Progress
from mtinv.data import methods
from mtinv.data.profile import Profile, frequency_of
from mtinv.earth import GriddedSection, Section
from mtinv.errors import warn
from mtinv.forward import section
from mtinv.forward.near_surface.readings import VlfLine
from mtinv.forward.physics import (
    Modes,
    Physics,
    Reader,
    Simulated,
    Tensors,
    Unlisted,
    stations,
    two_dimensional,
)
from mtinv.forward.section.moving import MovingMesh

_FAR_OFF = 1e5  # metres; bodies all beyond this have map coordinates, and 0 is no place for a site
_LEAST_DEPTH = 1000.0  # metres that a grid must reach, where a model has no depth of its own
_ROCK = 6.0  # a usual relative permittivity of rock
_NOTICED = 0.05  # displacement over conduction currents, from which a reading shows them

_Section = TypeVar("_Section", Section, GriddedSection)


class _TwoDimensional(Physics[_Section]):
    explains: ClassVar[Mapping[str, str]] = {
        methods.MT: "transect",
        methods.VLF_R: "vlf-r transect",
        methods.VLF: "vlf",
    }
    cost = 0.03

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        found = section.solve(self.model, period, y, tolerance)
        return two_dimensional(found.te, found.tm, found.tipper)

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        found = section.solve(self.model, period, sites, tolerance, progress=progress)
        tensors = two_dimensional(found.te, found.tm, found.tipper)
        survey = stations(period, sites, self.model.elevation(sites), *tensors)
        return Simulated(survey, found, found.error)

    def on_profiles(self, profiles: Sequence[Profile], *, accurate: bool) -> Reader[_Section]:
        line = VlfLine(profiles, [frequency_of(each) for each in profiles])
        response = self.on_transect(line.period, line.sites, ["te"], accurate=accurate)

        def read(model: _Section) -> list[Floats]:
            tipper = response(model)["tipper"]
            return [line.reading(n, tipper[:, column]) for n, column in enumerate(line.column)]

        return read

    def check(self, profile: Profile) -> None:
        rho, epsilon = self.model.materials
        share = np.angle(units.admittivity(rho.max(), _ROCK, 1 / frequency_of(profile)))
        if share > _NOTICED and not np.any(epsilon):
            warn(
                f"the model has no permittivity, but at {profile.frequency / 1e3:g} kHz "
                f"displacement currents would be about {np.tan(share):.0%} of those of conduction"
            )

    def below(self, y: Floats, depth: Floats) -> Floats:
        return self.model.resistivity_at(y, depth - self.model.elevation(y))


class Meshed(_TwoDimensional[Section]):
    is_meshed = True

    def default_sites(self) -> Floats:
        y = self.model.landmarks[0]
        return np.array([y.mean() if y.size and np.abs(y).min() >= _FAR_OFF else 0.0])

    def on_transect(
        self, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> Callable[[Section], Modes]:
        return MovingMesh(self.model, period, sites, modes, accurate=accurate).response

    def grid(self) -> GriddedSection:
        model = self.model
        if model.water or model.materials[1].any():
            warn("a grid holds neither water nor permittivity, so they are left out")
            bodies = tuple(replace(body, permittivity=0.0) for body in model.bodies)
            model = replace(model, water=None, permittivity=None, bodies=bodies)
        return section.to_grid(model, *self.survey(self._grid_periods(), None))

    def _grid_periods(self) -> Floats:
        """The model's, or else those whose skin depths are a tenth of its depth, and all of it."""
        if self.model.periods is not None:
            return self.model.periods
        depth = np.max([self.model.thickness.sum(), *self.model.landmarks[1]]) or _LEAST_DEPTH
        reach = units.skin_depth(np.exp(np.log(self.model.resistivity).mean()), 1.0)
        period = (np.array([0.1, 1]) * depth / reach) ** 2
        warn(f"no periods are given, so the grid is made for {period[0]:.2g} to {period[1]:.2g} s")
        return period


class Gridded(_TwoDimensional[GriddedSection]):
    has_grid = True

    def default_sites(self) -> Floats:
        raise Unlisted("sites", ", in metres (for ModEM, from its left edge)")

    def grid(self) -> GriddedSection:
        return self.model
