"""The discrete equations of one polarisation on one mesh.

Both are −∇·(κ∇u) + λu = 0, integrated over each node's box.

- TE: u = Ex/(iωμ0), κ = 1, λ = iωμ0/ρ. A uniform Hy of 1 enters through the top of the air.
- TM: u = Hx, κ = ρ, λ = iωμ0. Hx is 1 wherever there is air.

Nothing crosses the sides, which is exact where the earth is layered. At the bottom the ground
continues as a half-space: κ ∂u/∂z = −√(κλ) u.
"""

from functools import cached_property

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.section import AIR
from mtinv.forward._sparse import Pattern, dissection
from mtinv.forward._sparse_kernels import Links
from mtinv.forward.section.mesh import Mesh, joined

# The powers of ρ and of iωμ0 in the three integrals: gradient, area and base.
_OF_RHO = {"te": np.array([0, -1, -0.5]), "tm": np.array([1, 0, 0.5])}
_OF_INDUCTION = np.array([0, 1, 0.5])


class System:
    """The links of a mode, between nodes that are numbered for elimination.

    The free nodes come first, then the fixed ones, and last a *ground* to which the integrals of u²
    link. Fields are stored less `offset`.

    Attributes:
        number: of each of the mesh's nodes, and then of the ground.
        a, b: the two nodes of each link.
        kind: the integral that each link belongs to: 0 gradient, 1 area or 2 base.
    """

    def __init__(self, mesh: Mesh, mode: str) -> None:
        self.mesh, self.mode = mesh, mode
        parts = mesh.gradient, mesh.area, mesh.base
        kind = np.repeat(np.arange(3), [part.weight.size for part in parts])
        a, b, weight, material, underground = joined(*parts)
        fixed = np.zeros(len(mesh.points), dtype=bool)
        if mode == "tm":
            fixed[mesh.area.a[mesh.area.material == AIR]] = True
        free = np.flatnonzero(~fixed)
        column, row = mesh.index[free].T
        if (
            mesh.is_plain
        ):  # Diagonals part it too, and are √2 longer for each node: a third less work.
            column, row = column + row, column - row
        order = np.r_[free[dissection(column, row)], np.flatnonzero(fixed), fixed.size]
        self.number = np.empty_like(order)
        self.number[order] = np.arange(order.size)

        # Of the air, only TE's gradient is left.
        kept = np.flatnonzero((material != AIR) | ((kind == 0) & (mode == "te")))
        self.a, self.b = self.number[a[kept]], self.number[b[kept]]
        self.kind, self.material, self.underground = kind[kept], material[kept], underground[kept]
        self._weight = weight[kept]
        self.pattern = Pattern(self.a, self.b, free.size)
        # On land Hx stays close to 1, and only its difference from that keeps enough digits. Under
        # water it can come close to 0.
        wet = (~self.underground & (self.material != AIR)).any()
        self.offset = float(mode == "tm" and not wet)

    def links(self, resistivity: Floats, dispersive: bool) -> Links:
        """A link's term is its kind, or with displacement currents its kind and material.

        Its value is its weight, times its power of ρ unless that is in the term's factor.
        """
        if dispersive:
            return self.a, self.b, self._weight, 3 * np.maximum(self.material, 0) + self.kind
        # The air comes last, so that its index −1 finds it.
        powers = np.append(resistivity, 1.0)[:, None] ** _OF_RHO[self.mode]
        return self.a, self.b, self._weight * powers[self.material, self.kind], self.kind

    def terms(
        self, resistivity: Floats, permittivity: Floats | None, period: Floats
    ) -> tuple[Complexes, Complexes]:
        """The factor (terms, periods) of each term, and its derivative by its material's ln ρ."""
        induction = (1j * units.omega_mu(period)) ** _OF_INDUCTION[:, None]
        power = _OF_RHO[self.mode][:, None]
        if permittivity is None:
            return induction, power * induction
        # The complex ρ' = 1 / (1/ρ + iωε) takes the place of ρ, and ∂ ln ρ' / ∂ ln ρ = ρ'/ρ.
        rho = 1 / units.admittivity(resistivity[:, None], permittivity[:, None], period)[:, None]
        factor = rho**power * induction
        slope = power * factor * rho / resistivity[:, None, None]
        return factor.reshape(-1, period.size), slope.reshape(-1, period.size)

    @cached_property
    def by_material(self) -> Ints:
        """The links that depend on a resistivity of the ground, sorted by material."""
        varying = np.flatnonzero(self.underground & (_OF_RHO[self.mode][self.kind] != 0))
        return varying[np.argsort(self.material[varying], kind="stable")]

    @cached_property
    def inflow(self) -> tuple[Ints, Floats]:
        """The nodes on the top of the air, and the width of each one's box."""
        y = self.mesh.y
        return self.number[: y.size], (np.r_[y[1:], y[-1]] - np.r_[y[0], y[:-1]]) / 2
