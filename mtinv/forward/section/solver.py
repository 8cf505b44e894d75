"""Responses and sensitivities on one mesh, for any resistivities of its materials."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from mtinv import _checks
from mtinv._compiled import on_threads
from mtinv._types import Complexes, Floats
from mtinv.forward._spacing import nearest
from mtinv.forward._sparse import LANES
from mtinv.forward.section._batch import Batch
from mtinv.forward.section._probes import KINDS, Probes
from mtinv.forward.section._system import System
from mtinv.forward.section.mesh import Mesh

_Kept = TypeVar("_Kept")


class Solver:
    """What does not change with the resistivities. The sites must stand on lines of the mesh.

    The kinds of data are ``te`` (Zxy), ``tm`` (−Zyx), ``tipper`` (Hz/Hy) and ``w`` (Hy over that
    far away). Each comes as an array (sites, periods). `tilt` is the dip of each site's y axis,
    in degrees.

    Attributes:
        columns: the distinct columns of nodes on which sites stand.
        site: for each site, its place in `columns`.
    """

    def __init__(
        self,
        mesh: Mesh,
        sites: Floats,
        modes: Sequence[str] = ("te", "tm"),
        tilt: Floats | None = None,
    ) -> None:
        self.mesh = mesh
        self.columns, self.site = np.unique(nearest(mesh.y, sites), return_inverse=True)
        dips = np.zeros(self.columns.size)
        dips[self.site] = 0 if tilt is None else tilt
        self._systems = {mode: System(mesh, mode) for mode in modes}
        self._probes = {mode: Probes(self._systems[mode], self.columns, dips) for mode in modes}

    def batches(
        self,
        resistivity: Floats,
        period: Floats,
        permittivity: Floats | None,
        keep: Callable[[slice, Batch], _Kept],
    ) -> list[_Kept]:
        """What `keep` takes from each mode at each slice of the periods, which run on threads."""
        if permittivity is not None and not permittivity.any():
            permittivity = None
        dispersive = permittivity is not None
        links = {mode: each.links(resistivity, dispersive) for mode, each in self._systems.items()}

        def work(task: tuple[str, slice]) -> _Kept:
            mode, part = task
            batch = Batch(self._probes[mode], links[mode], resistivity, permittivity, period[part])
            return keep(part, batch)

        parts = [slice(first, first + LANES) for first in range(0, period.size, LANES)]
        return on_threads(work, [(mode, part) for mode in self._systems for part in parts])

    def gathered(self, parts: Sequence[Mapping[str, Complexes]]) -> dict[str, Complexes]:
        """The batches' data, joined along the periods and listed by site."""
        return {
            kind: np.concatenate([part[kind] for part in parts if kind in part], axis=1)[self.site]
            for mode in self._systems
            for kind in KINDS[mode]
        }

    def response(
        self, resistivity: Floats, period: Floats, permittivity: Floats | None = None
    ) -> dict[str, Complexes]:
        return self.gathered(self.batches(resistivity, period, permittivity, lambda _, b: b.values))

    def field(
        self, mode: str, resistivity: Floats, period: float, permittivity: Floats | None = None
    ) -> Complexes:
        """u at each node of the mesh: Ex/(iωμ0) for ``te``, and Hx for ``tm``."""
        fields = self.batches(resistivity, np.array([period]), permittivity, lambda _, b: b.field)
        field = fields[list(self._systems).index(mode)]
        system = self._systems[mode]
        return field[system.number[:-1], :, 0] @ np.array([1, 1j]) + system.offset


class Sensitivity:
    """A response with its factorisations, from which each derivative costs only a substitution.

    Derivatives are by ln ρ of each material of the ground. They are those of ln Z for ``te`` and
    ``tm``, and of the value itself for ``tipper`` and ``w``.

    Attributes:
        response: each kind of datum, shape (sites, periods).
    """

    def __init__(
        self,
        solver: Solver,
        resistivity: Floats,
        period: Floats,
        permittivity: Floats | None = None,
    ) -> None:
        self._solver = solver
        self._materials, self._periods = resistivity.size, period.size
        self._batches = solver.batches(resistivity, period, permittivity, lambda *kept: kept)
        self.response = solver.gathered([batch.values for _, batch in self._batches])

    def jacobian(self, kind: str) -> Complexes:
        """Shape (sites, periods, materials)."""
        parts = self.jacobian_parts([_checks.one_of("kind", kind, self.response)])[0]
        return parts[:, :, 0] + 1j * parts[:, :, 1]

    def jacobian_parts(self, kinds: Sequence[str], dtype: DTypeLike = np.float64) -> Floats:
        """Real and imaginary parts, shape (kinds, sites, periods, 2, materials)."""
        site, columns = self._solver.site, self._solver.columns.size
        out: Floats = np.empty((len(kinds), columns, self._periods, 2, self._materials), dtype)
        tasks = [
            (batch, kind, out[index, :, part])
            for index, kind in enumerate(kinds)
            for part, batch in self._batches
            if kind in batch.values
        ]
        on_threads(lambda task: task[0].jacobian(*task[1:]), tasks)
        return out if np.array_equal(site, np.arange(columns)) else out[:, site]

    def times(self, change: ArrayLike) -> dict[str, Complexes]:
        """The change of each kind of datum for this change of ln ρ."""
        vector = _checks.shaped("change", np.ravel(change), (self._materials,))
        return self._solver.gathered(on_threads(lambda kept: kept[1].times(vector), self._batches))

    def transposed(self, weights: Mapping[str, ArrayLike]) -> Floats:
        """The gradient of Σ Re(conj(weight) × datum), for weights (sites, periods) by kind."""
        by_column = {}
        for kind, given in weights.items():
            shape = self.response[_checks.one_of("kind", kind, self.response)].shape
            by_site = _checks.shaped(kind, given, shape, complex)
            by_column[kind] = np.zeros((self._solver.columns.size, self._periods), dtype=complex)
            np.add.at(by_column[kind], self._solver.site, by_site)

        def work(kept: tuple[slice, Batch]) -> Floats:
            part, batch = kept
            own = {kind: by_column[kind][:, part] for kind in batch.values if kind in by_column}
            return batch.transposed(own) if own else np.zeros(self._materials)

        return np.sum(on_threads(work, self._batches), axis=0)
