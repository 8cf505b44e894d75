"""What the sites measure, from three linear readings of the field at each one's node.

The readings are u itself, the flux F into the half of the node's box that is underground, and the
derivative T along the ground. F comes from the discrete balance, so it is as accurate as u. With
the ground falling by s per metre over a box of width Δ, F/Δ = κ (s ∂u/∂y − ∂u/∂z).
"""

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.section import AIR
from mtinv.forward._sparse import from_lanes
from mtinv.forward.section._system import System

KINDS = {"te": ("te", "tipper", "w"), "tm": ("tm",)}


class Probes:
    """The sites on the given columns of nodes, which must be distinct and rising."""

    def __init__(self, system: System, column: Ints) -> None:
        self.system = system
        mesh = system.mesh
        three = column[:, None] + np.array([-1, 0, 1])
        self._beside = system.number[mesh.ground * mesh.y.size + three]  # (sites, 3)
        self.node = self._beside[:, 1]

        # T is the slope of the parabola through the three nodes.
        left, right = np.diff(mesh.y[three]).T
        before = -right / (left * (left + right))
        after = left / (right * (left + right))
        self._stencil = np.column_stack([before, -before - after, after])
        self._width = ((left + right) / 2)[:, None]
        # The ground's slope s, as the box has it on average and as that parabola has it.
        fall = mesh.elevation[column, None] - mesh.elevation[three]
        self._slope = (fall[:, 2:] - fall[:, :1]) / (2 * self._width)
        self._stencil_slope = (self._stencil * fall).sum(axis=1, keepdims=True)

        # The links that end at a site. Those above the ground tell whether water covers it.
        site_at = np.full(system.number.size, -1)
        site_at[self.node] = np.arange(column.size)
        ends = site_at[np.stack([system.a, system.b])]
        end, link = np.nonzero(ends >= 0)
        site = ends[end, link]
        wet = ~system.underground[link] & (system.material[link] != AIR)
        self._cover = np.full(column.size, AIR)
        self._cover[site[wet]] = system.material[link[wet]]

        # Those below it carry F. They are listed by site, each with the node at its other end.
        buried = np.flatnonzero(system.underground[link])
        buried = buried[np.argsort(site[buried], kind="stable")]
        self.links, self._site = link[buried], site[buried]
        self._other = np.where(end[buried], system.a[self.links], system.b[self.links])
        self._starts = np.searchsorted(self._site, np.arange(column.size))

    def read(self, field: Floats, strength: Complexes) -> Complexes:
        """u, F and T, shape (3, sites, periods), given the value × factor of each of `links`."""
        used = strength.shape[1]
        beside = from_lanes(field[self._beside], used)
        centre = beside[:, 1]
        flows = strength * (centre[self._site] - from_lanes(field[self._other], used))
        along = (self._stencil[..., None] * (beside - centre[:, None])).sum(axis=1)
        return np.array([centre, np.add.reduceat(flows, self._starts), along])

    def data(
        self, readings: Complexes, resistivity: Floats
    ) -> dict[str, tuple[Complexes, Complexes]]:
        """Each kind of datum, with its derivatives by the three readings.

        For ``te`` the datum is Zxy/(iωμ0) and for ``tm`` −Zyx; their derivatives are those of ln Z.
        Data have the shape (sites, periods), and derivatives (3, sites, periods). The horizontal
        fields are Hy = (F/Δ − s T) / (1 + s²) and −Ey = (F/Δ − s ρ T) / (1 + s²), where ρ is that
        of the water over the site. On land T is 0 in TM.
        """
        u, flux, along = readings
        total = u + self.system.offset
        s, none = self._slope, np.zeros_like(u)
        by_u = np.array([1 / total, none, none])  # of ln u
        if self.system.mode == "tm":
            cover = s * np.append(resistivity, 0)[self._cover, None]
            by_e = np.array([none, none + 1 / self._width, none - cover]) / (1 + s * s)
            e = by_e[1] * flux + by_e[2] * along
            return {"tm": (e / total, by_e / e - by_u)}
        by_h = np.array([none, none + 1 / self._width, none - s]) / (1 + s * self._stencil_slope)
        h = by_h[1] * flux + by_h[2] * along
        by_tipper = np.array([none, none, 1 / h]) - along / h**2 * by_h
        return {
            "te": (u / h, by_u - by_h / h),
            "tipper": (along / h + self._stencil_slope, by_tipper),
            "w": (h, by_h),
        }

    def sources(self, by: Complexes, strength: Complexes) -> tuple[Ints, Ints, Complexes]:
        """The transpose of `read`, for weights `by`: the site, node and size of each source."""
        sites = np.arange(self.node.size)
        flows = by[1][self._site] * strength
        own = by[0] + np.add.reduceat(flows, self._starts)
        along = (self._stencil[..., None] * by[2][:, None]).reshape(-1, by.shape[-1])
        return (
            np.concatenate([sites, self._site, np.repeat(sites, 3)]),
            np.concatenate([self.node, self._other, self._beside.ravel()]),
            np.concatenate([own, -flows, along]),
        )
