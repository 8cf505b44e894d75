"""The response of a section, with its error and its meshes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats, Progress
from mtinv.earth import GriddedSection, Section
from mtinv.errors import InputError
from mtinv.forward import _memory
from mtinv.forward._sparse import LANES, expected_bytes
from mtinv.forward.section._gridded import solver_for
from mtinv.forward.section._meshing import Mesher
from mtinv.forward.section._outline import on_contacts, straightened
from mtinv.forward.section._refinement import refined, report
from mtinv.forward.section.fields import Fields, fields_on
from mtinv.forward.section.mesh import Mesh
from mtinv.forward.section.solver import Sensitivity, Solver

_PICTURED = 100_000  # cells that are enough for the fields
_SENSITIVE_LEVEL = 3  # of the one mesh for derivatives, which cannot be extrapolated
_SAMPLES = 4  # along each side of a cell, whose mean conductivity `to_grid` takes


@dataclass(frozen=True, eq=False)
class Response:
    """Transfer functions of shape (sites, periods). Sites measure horizontal and vertical fields.

    Attributes:
        te, tm: Zxy and −Zyx in ohm.
        tipper: Hz/Hy.
        w: Hy over the regional field, so that the ratio of two sites' is W between them.
        error: the estimated error of the worst of these, as a fraction of ρa: 0.01 is also 0.29° in
            phase and 0.005 in tipper. It is NaN for a gridded section, and leaves out TM on a
            contact.
    """

    model: Section | GriddedSection
    period: Floats
    sites: Floats
    te: Complexes
    tm: Complexes
    tipper: Complexes
    w: Complexes
    error: Floats
    _mesh_for: Callable[[str, int, float], Mesh] = field(repr=False)

    def mesh(self, period: float, mode: str = "tm") -> Any:
        """The finest mesh of one of the periods, as a discretize object whose second axis is up."""
        _checks.one_of("mode", mode, ("te", "tm"))
        return self._mesh_for(
            mode, _checks.solved_period(period, self.period), np.inf
        ).to_discretize()

    def fields(self, period: float, mode: str) -> Fields:
        """The field and the currents of ``te`` or ``tm`` at one of the periods."""
        _checks.one_of("mode", mode, ("te", "tm"))
        mesh = self._mesh_for(mode, _checks.solved_period(period, self.period), _PICTURED)
        return fields_on(mesh, mode, period, *self.model.materials)


def solve(
    model: Section | GriddedSection,
    periods: ArrayLike,
    sites: ArrayLike,
    tolerance: float = 0.01,
    *,
    progress: Progress | None = None,
) -> Response:
    """The response at `periods` (s) and at `sites` on the ground (metres across strike).

    A `Section` is meshed until the estimated error is below `tolerance`, a fraction of ρa. A
    `GriddedSection` is solved on its own grid.
    """
    period, site = _checks.periods(periods), _checks.sites(sites)
    return _solve(model, period, site, _checks.tolerance(tolerance), progress)


@singledispatch
def _solve(model: Any, period: Floats, site: Floats, *_: Any) -> Response:
    """A gridded section is solved on its own cells; a `Section`, below, on refined meshes."""
    on_contacts(model, site)
    solver = solver_for(model, site)
    found = solver.response(model.materials[0], period)
    error = np.full((site.size, period.size), np.nan)
    return Response(model, period, site, **found, error=error, _mesh_for=lambda *_: solver.mesh)


@_solve.register
def _solve_meshed(
    model: Section, period: Floats, site: Floats, tolerance: float, progress: Any
) -> Response:
    singular = on_contacts(model, site)
    error = np.zeros((site.size, period.size))
    model = straightened(model, site)
    found: dict[str, Complexes] = {}
    meshes = {}
    for band in refined(model, period, site, tolerance, singular, progress):
        for kind, values in band.values.items():
            found.setdefault(kind, np.empty(error.shape, dtype=complex))[:, band.part] = values
        error[:, band.part] = np.fmax(error[:, band.part], band.error)
        for index, level in zip(band.part.tolist(), band.level.tolist(), strict=True):
            meshes[band.mode, index] = band.mesher, level
    shapes = (mesher.shape(level) for mesher, level in meshes.values())
    report(error, tolerance, period, site, max(shapes, key=np.prod))

    def mesh_for(mode: str, index: int, cells: float) -> Mesh:
        mesher, level = meshes[mode, index]
        return mesher.mesh(int(np.clip(np.sqrt(cells / np.prod(mesher.shape(1))), 1, level)))

    return Response(model, period, site, **found, error=error, _mesh_for=mesh_for)


def linearise(
    model: Section | GriddedSection,
    periods: ArrayLike,
    sites: ArrayLike,
    tilt: Floats | None = None,
) -> Sensitivity:
    """The response on one mesh, with its derivatives.

    They are by ln ρ of each cell of a gridded section, row by row, or of each of a section's
    `materials` (zero for its water). `tilt` is the dip of each site's y axis, in degrees.
    """
    period, site = _checks.periods(periods), _checks.sites(sites)
    held = 2 * -(-period.size // LANES)  # factorisations: one a mode for each batch of periods
    rho, epsilon = model.materials
    return Sensitivity(_one_solver(model, period, site, held, tilt), rho, period, epsilon)


def linearise_radio(
    model: GriddedSection, period: Floats, sites: Floats, modes: tuple[str, ...], epsilon: float
) -> Sensitivity:
    """`linearise` in these modes alone, with the relative permittivity `epsilon` in every cell."""
    solver = solver_for(model, sites, held=len(modes) * -(-period.size // LANES), modes=modes)
    rho = model.materials[0]
    return Sensitivity(solver, rho, period, np.full(rho.size, epsilon))


@singledispatch
def _one_solver(model: Any, period: Floats, site: Floats, held: int, tilt: Floats | None) -> Solver:
    return solver_for(model, site, held=held, tilt=tilt)


@_one_solver.register
def _one_meshed_solver(
    model: Section, period: Floats, site: Floats, held: int, tilt: Floats | None
) -> Solver:
    model = straightened(model, site)
    mesher = Mesher(model, period, site)
    needed = held * expected_bytes(*mesher.shape(_SENSITIVE_LEVEL))
    _memory.require(needed, "this sensitivity", "use fewer periods")
    return Solver(mesher.mesh(_SENSITIVE_LEVEL), site, tilt=tilt)


def to_grid(section: Section, periods: ArrayLike, sites: ArrayLike) -> GriddedSection:
    """The section in cells that suit these periods and sites.

    A cell on a slanted boundary gets the mean conductivity of its parts. Water and permittivity
    have no place in the files of gridded sections, and are refused.
    """
    if section.water or section.materials[1].any():
        raise InputError("a section with water or permittivity cannot be made into a gridded one")
    y, depth = Mesher(section, _checks.periods(periods), _checks.sites(sites)).lines(2)
    depth = depth[depth >= 0]
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    along = (y[:-1, None] + np.diff(y)[:, None] * shares).ravel()
    down = (depth[:-1, None] + np.diff(depth)[:, None] * shares).ravel()
    samples = 1 / section.resistivity_at(along, down[:, None] - section.elevation(along))
    conductivity = samples.reshape(-1, _SAMPLES, y.size - 1, _SAMPLES).mean(axis=(1, 3))
    kept = "title", "source", "assumed", "periods", "sites"
    about = {key: getattr(section, key) for key in kept}
    return GriddedSection(y, depth, 1 / conductivity, section.topography, **about)
