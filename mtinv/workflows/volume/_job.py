"""The parts of `mtinv.inverse.volume`, put together for one array and one grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.data.array import Array
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError
from mtinv.forward.volume._gridded import grid_of
from mtinv.inverse.volume.bounds import Bounds
from mtinv.inverse.volume.descent import Descent, State
from mtinv.inverse.volume.misfit import COARSE, REDUCED, WHOLE, Misfit
from mtinv.inverse.volume.observed import Observed
from mtinv.inverse.volume.smoothing import Links, Smoothing
from mtinv.workflows.volume import _gridding
from mtinv.workflows.volume.settings import Covariance, VolumeSettings

# The deviation of an element of C, for each unit of that of ln ρ. The prior of both loosens
# together, so that C does not take up at first what the earth would explain.
_DISTORTION = 0.3
_HELD_MASKS = 0, 9
_LEAST_COLUMNS = 900  # of a grid, for a coarse one to be worth its error


@dataclass(frozen=True, eq=False)
class Job:
    """`start` gives the grid, with its air and its sea; `reference` is in Ωm on that grid."""

    array: Array
    settings: VolumeSettings
    start: GriddedVolume
    reference: Floats
    covariance: Covariance | None

    @cached_property
    def held(self) -> Bools:
        found = ~self.start.is_rock
        if self.covariance:  # Its masks say what is sea.
            found = self.start.air | np.isin(self.covariance.masks, _HELD_MASKS)
        for region in self.settings.fixed:
            found |= _gridding.inside(self.start, region)
        if found.all():
            raise InputError("the fixed regions leave no cell free")
        return found

    @cached_property
    def layers(self) -> slice:
        """Those that the solver has, which are all but those of air alone."""
        return slice(int(self.start.air.all(axis=(1, 2)).sum()), None)

    @cached_property
    def observed(self) -> Observed:
        kind = {"phase_tensor": self.settings.phase_tensor, "robust": self.settings.robust}
        return Observed.of(self.array, self.start.rotation, **kind)

    @cached_property
    def descent(self) -> Descent:
        settings, grid, held = self.settings, grid_of(self.start), self.held[self.layers]
        sites = self.array.positions
        levels = self.start.ground_level(*sites.T) - self.layers.start
        misfit = Misfit(self.observed, grid, sites, levels, _gridding.skin_depths(self.array))
        scales = _gridding.scales(self.array, self.start)
        smoothing = Smoothing(grid.lines, scales, held, self._joined(), settings.horizontal)
        reference = np.where(held, -np.log(grid.conductivity), np.log(self.reference[self.layers]))
        if settings.distortion:
            deviation = np.full((2, 2), _DISTORTION)
        else:  # A shift of ρa by a factor is one of Z by its root.
            deviation = np.log(settings.static_shift or 1) / 2 * np.eye(2)
        bounds = Bounds(settings.bounds, reference, -np.log(grid.conductivity))
        return Descent(misfit, smoothing, reference, bounds, deviation, blocky=settings.blocky)

    def _joined(self) -> Links:
        found = [np.ones(1)] * 3
        for pair in self.covariance.apart if self.covariance else ():
            masks = self.covariance.masks[self.layers]  # type: ignore[union-attr]
            side = 1 * (masks == pair[0]) - (masks == pair[1])
            found = [found[axis] * (np.abs(np.diff(side, axis=axis)) < 2) for axis in range(3)]
        return found[0], found[1], found[2]

    def state_of(self, resistivity: Floats, distortion: Floats | None = None) -> State:
        """The descent's start from these Ωm. Without a distortion, it begins on a coarse grid."""
        held, grid = self.held[self.layers], grid_of(self.start)
        log_rho = np.where(held, -np.log(grid.conductivity), np.log(resistivity[self.layers]))
        if distortion is not None:
            return self.descent.start(log_rho, distortion, WHOLE)
        # Joining cells would move a coast or the ground.
        is_coarse = not held.any() and held[0].size >= _LEAST_COLUMNS
        plain = np.tile(np.eye(2), (len(self.array.names), 1, 1))
        return self.descent.start(log_rho, plain, COARSE if is_coarse else REDUCED)

    def resistivity(self, state: State) -> Floats:
        """Ωm on the whole grid."""
        found = self.start.resistivity.copy()
        free = ~self.held[self.layers]
        found[self.layers][free] = np.exp(self.descent.split(state.x)[0][free])
        return found
