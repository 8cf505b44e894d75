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
        mesh, self._mode, self._offset = system.mesh, system.mode, system.offset
        three = column[:, None] + np.array([-1, 0, 1])
        self._beside = system.number[mesh.ground * mesh.y.size + three]
        self.node = self._beside[:, 1]
        left, right = np.diff(mesh.y[three]).T
        self._width = ((left + right) / 2)[:, None]
        before, after = -right / (left * (left + right)), left / (right * (left + right))
        self._stencil = np.column_stack([before, -before - after, after])
        fall = mesh.elevation[column, None] - mesh.elevation[three]
        self._slope = (fall[:, 2:] - fall[:, :1]) / (2 * self._width)
        self._stencil_slope = (self._stencil * fall).sum(axis=1, keepdims=True)

        site = np.full(system.number.size, -1)
        site[self.node] = np.arange(column.size)
        ends = site[np.stack([system.a, system.b])]
        end, link = np.nonzero(ends >= 0)
        wet = ~system.underground[link] & (system.material[link] != AIR)
        self._cover = np.full(column.size, AIR)
        self._cover[ends[end, link][wet]] = system.material[link[wet]]
        end, link = end[system.underground[link]], link[system.underground[link]]
        order = np.argsort(ends[end, link], kind="stable")
        self.links, self._site = link[order], ends[end, link][order]
        self._other = np.where(end[order], system.a[self.links], system.b[self.links])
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
        """
        u, flux, along = readings
        s, none = self._slope, np.zeros_like(u)
        by_u = np.array([1 / (u + self._offset), none, none])
        if self._mode == "tm":
            cover = s * np.append(resistivity, 0)[self._cover, None]
            by_e = np.array([none, none + 1 / self._width, none - cover]) / (1 + s * s)
            e = by_e[1] * flux + by_e[2] * along
            return {"tm": (e / (u + self._offset), by_e / e - by_u)}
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
        flows, sites = by[1][self._site] * strength, np.arange(self.node.size)
        own = by[0] + np.add.reduceat(flows, self._starts)
        along = (self._stencil[..., None] * by[2][:, None]).reshape(-1, by.shape[-1])
        return (
            np.concatenate([sites, self._site, np.repeat(sites, 3)]),
            np.concatenate([self.node, self._other, self._beside.ravel()]),
            np.concatenate([own, -flows, along]),
        )
