"""One polarisation at a few periods, which are solved together in the vector lanes."""

from functools import cached_property

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats, Ints
from mtinv._vector_kernels import aligned
from mtinv.errors import InputError
from mtinv.forward._sparse import LANES, to_lanes
from mtinv.forward._sparse_kernels import Links, multiply
from mtinv.forward.section import _sensitivity_kernels as kernels
from mtinv.forward.section._probes import Probes
from mtinv.forward.section._system import System

_SIDES = 4  # adjoint fields that share one pass over the factor


class Batch:
    """The field, what the sites measure of it, and their derivatives by each material's ln ρ.

    Attributes:
        values: each kind of datum, shape (sites, periods).
    """

    def __init__(
        self,
        system: System,
        probes: Probes,
        links: Links,
        resistivity: Floats,
        permittivity: Floats | None,
        period: Floats,
    ) -> None:
        self._system, self._probes, self._links = system, probes, links
        self._used, self._materials = period.size, resistivity.size
        terms, self._slopes = system.terms(resistivity, permittivity, period)
        lanes, free = to_lanes(terms), system.pattern.free
        self._factor = system.pattern.factorise(links, lanes)
        sides = self._zeros(1)
        self.field = field = sides[0]
        if system.mode == "te":
            top, width = system.inflow
            field[top, 0] = width[:, None]
        else:
            known = self._zeros(1)[0]
            known[free:, 0], known[-1, 0] = system.offset - 1, system.offset
            multiply(links, lanes, known, field)
            field[free:] = -known[free:]
        system.pattern.solve(self._factor, sides)

        self._strength = links[2][probes.links, None] * terms[links[3][probes.links]]
        readings = probes.read(field, self._strength)
        for index in np.flatnonzero(~(np.abs(readings[0] + system.offset) > 1e-100).all(axis=0)):
            raise InputError(f"at {period[index]:g} s no field reaches the sites under the water")
        data = probes.data(readings, resistivity)
        self.values = {kind: values for kind, (values, _) in data.items()}
        self._by = {kind: by for kind, (_, by) in data.items()}
        if "te" in self.values:
            self.values["te"] *= 1j * units.omega_mu(period)

    def _zeros(self, sides: int) -> Floats:
        return aligned((sides, self._system.number.size, 2, LANES))

    @cached_property
    def _varying(self) -> tuple[Links, Ints, Floats]:
        """The links that vary, where each material's start, and their flows."""
        chosen, (a, b, value, term) = self._system.by_material, self._links
        links = a[chosen], b[chosen], value[chosen], term[chosen]
        flow = aligned((chosen.size, 2, LANES), filled=False)
        kernels.flows(links, to_lanes(self._slopes), self.field, flow)
        start = np.searchsorted(self._system.material[chosen], np.arange(self._materials + 1))
        return links, start, flow

    def _pull_back(self, by: Complexes, side: Ints, out: Floats) -> None:
        """The derivatives of the readings weighted by `by`; each site adds to `out[side]`."""
        site, node, sizes = self._probes.sources(by, self._strength)
        inner = node < self._system.pattern.free
        owner, node, size = side[site[inner]], node[inner], to_lanes(sizes[inner])
        links, start, flow = self._varying
        direct, sums = to_lanes(by[1]), aligned((self._materials, 2, LANES))
        fields = self._zeros(min(_SIDES, len(out)))
        for first in range(0, len(out), _SIDES):
            part = out[first : first + _SIDES]
            adjoints = fields[: len(part)]
            adjoints.fill(0)
            now = (owner >= first) & (owner < first + _SIDES)
            np.add.at(adjoints, (owner[now] - first, node[now]), size[now])
            self._system.pattern.solve(self._factor, adjoints, node[now])
            # The flux depends on the resistivities beside the site directly too.
            now = (side >= first) & (side < first + _SIDES)
            adjoints[side[now] - first, self._probes.node[now]] -= direct[now]
            kernels.contract(links, start, flow, adjoints, sums, part)

    def jacobian(self, kind: str, out: Floats) -> None:
        """Fill `out` (sites, periods, 2, materials) with real and imaginary parts."""
        self._pull_back(self._by[kind], np.arange(len(out)), out)

    def times(self, change: Floats) -> dict[str, Complexes]:
        (a, b, value, term), system = self._varying[0], self._system
        scaled = -value * change[system.material[system.by_material]]
        sides = self._zeros(1)
        multiply((a, b, scaled, term), to_lanes(self._slopes), self.field, sides[0])
        direct = sides[0, self._probes.node, :, : self._used]
        sides[0, system.pattern.free :] = 0
        system.pattern.solve(self._factor, sides)
        readings = self._probes.read(sides[0], self._strength)
        readings[1] -= direct[:, 0] + 1j * direct[:, 1]
        return {kind: (by * readings).sum(axis=0) for kind, by in self._by.items()}

    def transposed(self, weights: dict[str, Complexes]) -> Floats:
        by = np.sum([self._by[kind] * weights[kind].conj() for kind in weights], axis=0)
        out = np.empty((1, self._used, 2, self._materials))
        self._pull_back(by, np.zeros(self._probes.node.size, dtype=int), out)
        return np.asarray(out[0, :, 0].sum(axis=0))
