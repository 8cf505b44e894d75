"""One polarisation at a few periods, which are solved together in the vector lanes."""

from functools import cached_property

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats, Ints
from mtinv._vector_kernels import aligned
from mtinv.errors import InputError
from mtinv.forward._sparse import LANES, from_lanes, to_lanes
from mtinv.forward._sparse_kernels import Links, multiply
from mtinv.forward.section import _sensitivity_kernels as kernels
from mtinv.forward.section._probes import Probes

_SIDES = 4  # adjoint fields that share one pass over the factor
_FAINTEST = 1e-100  # Products of a few fields this weak would underflow.


class Batch:
    """The field, what the sites measure of it, and their derivatives by each material's ln ρ.

    Attributes:
        values: each kind of datum, shape (sites, periods).
        field: u less the system's offset, shape (nodes, 2, lanes).
    """

    def __init__(
        self,
        probes: Probes,
        links: Links,
        resistivity: Floats,
        permittivity: Floats | None,
        period: Floats,
    ) -> None:
        self._system = system = probes.system
        self._probes, self._links = probes, links
        self._used = period.size  # lanes
        self._materials = resistivity.size
        terms, self._slopes = system.terms(resistivity, permittivity, period)
        lanes = to_lanes(terms)
        self._factor = system.pattern.factorise(links, lanes)

        # The right-hand side, which is then solved in place.
        sides = self._zeros(1)
        self.field = field = sides[0]
        if system.mode == "te":
            top, width = system.inflow
            field[top, 0] = width[:, None]
        else:
            # Hx is 1 on the fixed nodes and 0 on the last. −A times those values drives the rest.
            fixed = slice(system.pattern.free, None)
            minus_known = self._zeros(1)[0]
            minus_known[fixed, 0] = system.offset - 1
            minus_known[-1, 0] = system.offset
            multiply(links, lanes, minus_known, field)
            field[fixed] = -minus_known[fixed]
        system.pattern.solve(self._factor, sides)

        _, _, value, term = links
        self._strength = value[probes.links, None] * terms[term[probes.links]]
        readings = probes.read(field, self._strength)
        for index in np.flatnonzero(~(np.abs(readings[0] + system.offset) > _FAINTEST).all(axis=0)):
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
        chosen = self._system.by_material
        a, b, value, term = self._links
        links = a[chosen], b[chosen], value[chosen], term[chosen]
        flow = aligned((chosen.size, 2, LANES), filled=False)
        kernels.flows(links, to_lanes(self._slopes), self.field, flow)
        start = np.searchsorted(self._system.material[chosen], np.arange(self._materials + 1))
        return links, start, flow

    def _pull_back(self, by: Complexes, side: Ints, out: Floats) -> None:
        """The derivatives of the readings weighted by `by`; each site adds to `out[side]`.

        Args:
            by: shape (3, sites, periods).
            side: for each site, the adjoint field to which it is a source.
            out: shape (sides, periods, 2, materials).
        """
        site, node, sizes = self._probes.sources(by, self._strength)
        inner = node < self._system.pattern.free
        owner, node, size = side[site[inner]], node[inner], to_lanes(sizes[inner])
        links, start, flow = self._varying
        by_flux = to_lanes(by[1])
        sums = aligned((self._materials, 2, LANES))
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
            adjoints[side[now] - first, self._probes.node[now]] -= by_flux[now]
            kernels.contract(links, start, flow, adjoints, sums, part)

    def jacobian(self, kind: str, out: Floats) -> None:
        """Fill `out` (sites, periods, 2, materials) with real and imaginary parts."""
        self._pull_back(self._by[kind], np.arange(len(out)), out)

    def times(self, change: Floats) -> dict[str, Complexes]:
        """The change of each datum for a change of ln ρ, from A δu = −δA u."""
        system = self._system
        a, b, value, term = self._varying[0]
        scaled = -value * change[system.material[system.by_material]]
        sides = self._zeros(1)
        multiply((a, b, scaled, term), to_lanes(self._slopes), self.field, sides[0])
        direct = from_lanes(sides[0, self._probes.node], self._used)  # −δA u is also part of δF
        sides[0, system.pattern.free :] = 0
        system.pattern.solve(self._factor, sides)
        readings = self._probes.read(sides[0], self._strength)
        readings[1] -= direct
        return {kind: (by * readings).sum(axis=0) for kind, by in self._by.items()}

    def transposed(self, weights: dict[str, Complexes]) -> Floats:
        """The gradient of Σ Re(conj(weight) × datum), from one adjoint field for all sites."""
        by = np.sum([self._by[kind] * weights[kind].conj() for kind in weights], axis=0)
        out = np.empty((1, self._used, 2, self._materials))
        self._pull_back(by, np.zeros(self._probes.node.size, dtype=int), out)
        return out[0, :, 0].sum(axis=0)
