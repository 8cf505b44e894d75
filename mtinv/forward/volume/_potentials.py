"""The method for any contrast, air included: conjugate gradients on E = a + grad φ.

    curl curl a + iωμσ E = s,    −div iωμσ E = −div s.

The second equation follows from the first, so the system is singular but consistent. Each has its
own preconditioner (Hiptmair & Xu 2007): `_diffusion` for each component of a, and `_multigrid` for
φ. Keeping the two apart also spares the rounding of curl curl grad φ, which would drown σ in air.
A step costs four to ten of `_contraction`'s, but their number hardly depends on the contrast.

The air above the grid adds k × the part of a that is across the wavevector; at the base, E is 0.
"""

from typing import Any

import numpy as np
from scipy import sparse

from mtinv import units
from mtinv._types import Bools, Complexes, Floats
from mtinv.forward.volume import _potential_kernels as stencils
from mtinv.forward.volume import _sweep_kernels as kernels
from mtinv.forward.volume._background import reciprocal
from mtinv.forward.volume._diffusion import Component, Diffusion, transform
from mtinv.forward.volume._field import Field, joined, rows_of, split
from mtinv.forward.volume._modes import Modes
from mtinv.forward.volume._multigrid import Multigrid
from mtinv.forward.volume.grid import Grid, dual


class Conduction:
    """What does not depend on the period.

    The unknowns are one array (4, levels, nx + 1, 2, ny + 1): the components of a, and then φ.
    `volume` is that of each one's box, or 0 if it is held at 0.
    """

    def __init__(self, grid: Grid, modes: Modes) -> None:
        self.grid, self.modes = grid, modes
        self.steps = tuple(
            np.array([np.r_[1 / np.diff(lines), 0], 1 / dual(lines)]) for lines in grid.lines
        )
        self._nodes = np.s_[:-1, 1:-1, :] if modes.polarisation == 0 else np.s_[:-1, :, 1:-1]
        is_free = np.zeros(grid.edges[1:], dtype=bool)
        is_free[self._nodes] = True
        self.volume = np.empty((4, *is_free.shape))
        self.volume[:3] = grid.volume
        self.volume[3] = dual(grid.z)[:, None, None] * np.outer(dual(grid.x), dual(grid.y))
        self.volume[:, -1] = 0
        for each in {0, 1, 2, 3} - {modes.polarisation}:
            self.volume[each] *= is_free
        self.components = [Component(grid, modes, n, self.volume[n, 0] > 0) for n in range(3)]
        self._multigrid = Multigrid(self._conductances(is_free)) if is_free.any() else None

    def _conductances(self, is_free: Bools) -> sparse.csr_array:
        """−div σ grad between the free nodes, times their volumes."""
        grid = self.grid
        diagonal, bands, offsets = np.zeros(is_free.size), [], []
        for axis, stride in enumerate((grid.y.size, 1, grid.x.size * grid.y.size)):
            shape = [1, 1, 1]
            shape[(axis + 1) % 3] = -1  # Arrays are (z, x, y).
            per_length = self.steps[axis][0].reshape(shape)
            links = (grid.on_edges[axis] * grid.volume[axis] * per_length**2).ravel()
            diagonal += links + np.roll(links, stride)
            bands += [-links[:-stride]] * 2
            offsets += [stride, -stride]
        matrix = sparse.diags_array([diagonal, *bands], offsets=[0, *offsets], format="csr")
        free = np.flatnonzero(is_free)
        matrix = matrix[free][:, free]
        matrix.eliminate_zeros()
        return matrix

    def potential(self, sinks: Floats, out: Floats) -> None:
        """`out` = about the φ with −div iσ grad φ = `sinks`, on the free nodes."""
        if self._multigrid:
            f = joined(sinks)[self._nodes] * self.volume[3][self._nodes]
            found = self._multigrid.cycle(f.ravel()).reshape(f.shape)
            out[:, :, 0][self._nodes] = found.imag
            out[:, :, 1][self._nodes] = -found.real


class Potentials:
    """One period and one polarisation."""

    def __init__(self, conduction: Conduction, period: float) -> None:
        self._conduction = conduction
        self._omega_mu = float(units.omega_mu(period))
        self._diffusion = [Diffusion(each, self._omega_mu) for each in conduction.components]
        self._factor = self._omega_mu * conduction.grid.on_edges
        self._is_free = conduction.volume[:3] > 0

    def solve(
        self,
        moments: Complexes | None,
        wanted: Bools,
        start: Floats | None,
        tolerance: float,
        most_steps: int,
    ) -> Field:
        """As `Equations.solve`, by COCG (van der Vorst & Melissen 1990).

        The preconditioned residual is about the error, and so is the direction of a step. The
        *residual* that is reported is that direction's E, as a share of the solution's.
        """
        volume = self._conduction.volume
        weight = _flat(self._is_free.astype(float))
        r = self._source(moments)
        x, p, q = np.zeros_like(r), np.zeros_like(r), np.zeros_like(r)
        e, direction = np.zeros_like(r[:3]), np.zeros_like(r[:3])
        if start is not None and start.shape == x.shape:
            x[...] = start
            r -= self._apply(x, e, q)
        work: Any = np.empty(r.shape, np.float32)
        before: complex = np.inf  # The first direction has none before it to keep.
        left, steps = np.inf if r.any() else 0.0, 0
        while left > tolerance and steps < most_steps:
            self._precondition(r, q, work)
            overlap = kernels.product(_flat(r, 3), _flat(volume), _flat(q, 3))
            kernels.scale_and_add(overlap / (before or np.nan), _flat(q, 3), _flat(p, 3))
            self._apply(p, direction, q)
            length = overlap / (kernels.product(_flat(p, 3), _flat(volume), _flat(q, 3)) or np.nan)
            kernels.add(length, _flat(p, 3), _flat(x, 3))
            kernels.add(length, _flat(direction, 3), _flat(e, 3))
            kernels.add(-length, _flat(q, 3), _flat(r, 3))
            size = kernels.norm(_flat(e, 3), weight) or np.nan
            left = kernels.norm(_flat(direction, 3), weight) / size
            before, steps = overlap, steps + 1
        return Field(rows_of(wanted), joined(e[wanted]), joined(x[:3][wanted]), steps, left, x)

    def _source(self, moments: Complexes | None) -> Floats:
        """s and −div s. A sheet of current at the top makes the plane wave, of 1 A/m beneath it."""
        conduction = self._conduction
        grid, along = conduction.grid, conduction.modes.polarisation
        if moments is None:
            density = np.zeros(grid.edges, dtype=complex)
            density[along, 0] = -1 / dual(grid.z)[0]
        else:
            density = moments * reciprocal(grid.volume)
        found = np.zeros((4, grid.z.size, grid.x.size, 2, grid.y.size))
        factor = np.where(self._is_free, -self._omega_mu, 0.0)
        stencils.add_current(split(density), factor, conduction.steps, found[:3], found[3])
        return found

    def _apply(self, unknowns: Floats, e: Floats, out: Floats) -> Floats:
        """`out` = the left sides of both equations, and `e` = E."""
        steps = self._conduction.steps
        a, phi = unknowns[:3], unknowns[3]
        stencils.add_gradient(a, phi, steps, e)
        stencils.curl_curl(a, steps, out[:3])
        stencils.add_current(e, self._factor, steps, out[:3], out[3])

        modes, (along_x, along_y, _) = self._conduction.modes, self._conduction.components
        spare = np.empty_like(a[0, :1])
        cos, sin = modes.cos[:, None], modes.sin[:, None]
        across = cos * transform(a[1, :1].copy(), along_y.into, spare)
        across -= sin * transform(a[0, :1].copy(), along_x.into, spare)
        across *= along_x.top * modes.k[:, None]
        out[0, :1] -= transform(sin * across, along_x.back, spare)
        out[1, :1] += transform(cos * across, along_y.back, spare)
        return out

    def _precondition(self, r: Floats, out: Floats, work: Floats) -> None:
        for axis, diffusion in enumerate(self._diffusion):
            out[axis] = diffusion.solve(r[axis], work)
        out[3] = 0
        self._conduction.potential(r[3], out[3])
        out[3] /= self._omega_mu


def _flat(values: Floats, kept: int = 2) -> Floats:
    """All components and levels as one stack of sheets, each of which has `kept` axes."""
    return values.reshape(-1, *values.shape[-kept:])
