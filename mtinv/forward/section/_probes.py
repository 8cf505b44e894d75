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
    """The sites on the given columns of nodes, which must be distinct and rising.

    `tilt` is the angle in degrees by which each site's y axis dips.
    """

    def __init__(self, system: System, column: Ints, tilt: Floats) -> None:
        self.system = system
        self._cos, self._sin = np.cos(np.radians(tilt))[:, None], np.sin(np.radians(tilt))[:, None]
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
        of the water over the site. On land T is 0 in TM. The upright ones are Hz = T + s Hy and
        −Ez = ρ T − s Ey. A tilted site reads their sums along its own axes.
        """
        u, flux, along = readings
        total = u + self.system.offset
        s, none = self._slope, np.zeros_like(u)
        by_u = np.array([1 / total, none, none])  # of ln u
        by_flux, by_along = (
            np.array([none, none + 1 / self._width, none]),
            np.array([none, none, none + 1]),
        )
        if self.system.mode == "tm":
            by_along *= np.append(resistivity, 0)[self._cover, None]
        upright_slope = s if self.system.mode == "tm" else self._stencil_slope
        by_level = (by_flux - s * by_along) / (1 + s * upright_slope)
        by_upright = by_along + upright_slope * by_level
        by_y = self._cos * by_level + self._sin * by_upright
        y = by_y[1] * flux + by_y[2] * along
        if self.system.mode == "tm":
            return {"tm": (y / total, by_y / y - by_u)}
        by_z = self._cos * by_upright - self._sin * by_level
        tipper = (by_z[1] * flux + by_z[2] * along) / y
        return {
            "te": (u / y, by_u - by_y / y),
            "tipper": (tipper, (by_z - tipper * by_y) / y),
            "w": (y, by_y),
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
