"""The fields and currents inside a section."""

from dataclasses import dataclass

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.section import AIR
from mtinv.forward.section.mesh import Mesh
from mtinv.forward.section.solver import Solver


@dataclass(frozen=True, eq=False)
class Fields:
    """One mode at one period, for a regional magnetic field of 1 A/m, on a mesh of triangles.

    Attributes:
        points: y and z of the nodes, in metres.
        triangles: the three nodes of each.
        along_strike: Ex in V/m (``te``) or Hx in A/m (``tm``), at each node.
        current: its x, y and z components in A/m², in each triangle.
    """

    mode: str
    period: float
    points: Floats
    triangles: Ints
    along_strike: Complexes
    current: Complexes


def fields_on(
    mesh: Mesh, mode: str, period: float, resistivity: Floats, permittivity: Floats | None
) -> Fields:
    """The current is Jx = (σ + iωε) Ex in TE, and (Jy, Jz) = (∂Hx/∂z, −∂Hx/∂y) in TM."""
    # A solver needs a site; any will do.
    u = Solver(mesh, mesh.y[1:2], [mode]).field(mode, resistivity, period, permittivity)
    nodes, material = mesh.triangles
    current = np.zeros((len(nodes), 3), dtype=complex)
    if mode == "te":
        u = 1j * units.omega_mu(period) * u
        epsilon = 0 if permittivity is None else permittivity
        admittivity = units.admittivity(resistivity, epsilon, period)
        current[:, 0] = np.where(material == AIR, 0, admittivity[material] * u[nodes].mean(axis=1))
    else:
        sides = mesh.points[nodes[:, 1:]] - mesh.points[nodes[:, :1]]
        rise = u[nodes[:, 1:]] - u[nodes[:, :1]]
        slope = np.linalg.solve(sides, rise[..., None])[..., 0]
        current[:, 1], current[:, 2] = slope[:, 1], -slope[:, 0]
    return Fields(mode, period, mesh.points, nodes, u, current)
