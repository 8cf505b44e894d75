"""Maxwell's equations for azimuthal order one, on a staggered grid in r and z.

A plane wave with E along x excites E = ∇(ψ cos φ) + (A_r, 0, A_z) cos φ. ψ lives on the nodes, and
A as voltages on the edges. The curl then holds A alone and has no null space, and ψ is needed only
in the ground, so neither the air nor the longest period spoils the equations. The unknown is the
difference to the layered earth's field on the same grid, and is zero at the outer radius.
"""

import numpy as np
from scipy import linalg, sparse

from mtinv import units
from mtinv._compiled import on_threads
from mtinv._types import Complexes, Floats
from mtinv.earth import LayeredEarth, Section
from mtinv.forward._sparse import LANES, Pattern, dissection, from_lanes, to_lanes
from mtinv.forward.section._spacing import nearest


class _Grid:
    """The operators on the vector of ψ (nodes), α (radial edges) and γ (upright edges), row by
    row."""

    def __init__(self, r: Floats, z: Floats) -> None:
        self.r, self.dr, self.dz, self.middle = (
            r,
            np.diff(r),
            np.diff(z)[:, None],
            (r[1:] + r[:-1]) / 2,
        )
        self.shapes = (z.size, r.size), (z.size, r.size - 1), (z.size - 1, r.size)
        self.ends = np.cumsum([a * b for a, b in self.shapes])
        every = sparse.eye_array(self.ends[-1], format="csr")
        self.node, self.radial, self.upright = self.parts(np.arange(self.ends[-1]))

        def of(plus: Floats, minus: Floats | None = None) -> sparse.csr_array:
            return (
                every[plus.ravel()] if minus is None else every[plus.ravel()] - every[minus.ravel()]
            )

        flux = of(self.radial[1:], self.radial[:-1]) - of(self.upright[:, 1:], self.upright[:, :-1])
        self._curl = sparse.vstack([flux, of(self.radial), of(self.upright)], "csr")
        along = of(self.node[:, 1:], self.node[:, :-1]) + of(self.radial)
        self._field = sparse.vstack(
            [of(self.node), along, of(self.node[1:], self.node[:-1]) + of(self.upright)], "csr"
        )
        self._inverse = 1 / np.where(r > 0, r, np.inf)

    def parts(self, vector: np.ndarray) -> list[np.ndarray]:
        pieces = np.split(vector, self.ends[:-1])
        return [
            piece.reshape(*shape, *vector.shape[1:])
            for piece, shape in zip(pieces, self.shapes, strict=True)
        ]

    def stiffness(self) -> sparse.csr_array:
        ones = np.ones((self.dz.size, self.dr.size))
        weights = (
            self.middle / (self.dr * self.dz),
            _shared(ones * self.dz, 0) / (self.dr * self.middle),
            _shared(ones * self.dr, 1) * self._inverse / self.dz,
        )
        return _gram(self._curl, weights)

    def mass(self, conductivity: Floats) -> sparse.csr_array:
        ring = conductivity * self.dr / 2
        inner, outer = ring * (self.r[:-1] + self.dr / 4), ring * (self.r[1:] - self.dr / 4)
        weights = (
            _shared(_shared(conductivity * self.dz * self.dr, 0), 1) * self._inverse,
            _shared(conductivity * self.dz, 0) * self.middle / self.dr,
            (np.pad(inner, ((0, 0), (0, 1))) + np.pad(outer, ((0, 0), (1, 0)))) / self.dz,
        )
        return _gram(self._field, weights)


def _shared(cells: Floats, axis: int) -> Floats:
    """Half of each cell's value to the lines on its two sides."""
    before, after = [(0, 0), (0, 0)], [(0, 0), (0, 0)]
    before[axis], after[axis] = (1, 0), (0, 1)
    return (np.pad(cells, before) + np.pad(cells, after)) / 2


def _gram(operator: sparse.csr_array, weights: tuple[Floats, ...]) -> sparse.csr_array:
    return sparse.csr_array(
        operator.T @ sparse.diags_array(np.concatenate([w.ravel() for w in weights])) @ operator
    )


def _layered_field(
    dz: Floats, conductivity: Floats, induction: complex
) -> tuple[Complexes, Complexes]:
    """E on the rows for Hy = 1 on top, and its step across each cell, which is found without
    cancelling."""
    mass = induction * _shared((conductivity * dz)[:, None], 0)[:, 0]
    bands = np.array(
        [np.r_[0, -1 / dz], np.r_[0, 1 / dz] + np.r_[1 / dz, 0] + mass, np.r_[-1 / dz, 0]]
    )
    field = linalg.solve_banded((1, 1), bands, np.r_[induction, np.zeros(dz.size)])
    return field, -dz * np.cumsum((mass * field)[:0:-1])[::-1]


def response(
    r: Floats, z: Floats, cut: Section, period: Floats, radii: Floats
) -> dict[str, Complexes]:
    """``te`` (tangential E), ``tm`` (radial E) and ``tipper`` (Hz/Hr), each (radii, periods).

    `r` starts at 0, and the radii lie on its lines.
    """
    grid, depth, ground = _Grid(r, z), (z[1:] + z[:-1]) / 2, int(np.searchsorted(z, 0))
    host = np.where(
        depth > 0, 1 / LayeredEarth(cut.resistivity, cut.thickness).resistivity_at(depth), 0
    )
    conductivity = 1 / cut.resistivity_at(grid.middle, depth[:, None])
    mass, excess = grid.mass(conductivity), grid.mass(conductivity - host[:, None])

    free, places = [], []
    for index, (down, out) in zip(
        (grid.node, grid.radial, grid.upright), ((0, 0), (0, 0.5), (0.5, 0)), strict=True
    ):
        row, column = np.meshgrid(*map(np.arange, index.shape), indexing="ij")
        kept = (
            (column + out > 0)
            & (column + out < r.size - 1)
            & ((row >= ground) | (index is not grid.node))
        )
        free.append(index[kept])
        places.append(np.array([column[kept] + out, row[kept] + down]))
    order = np.concatenate(free)[dissection(*np.hstack(places))]
    links = [
        _links(matrix[order][:, order], term)
        for term, matrix in enumerate((grid.stiffness(), mass))
    ]
    a, b, value, term = (np.concatenate(part) for part in zip(*links, strict=True))
    pattern, columns = Pattern(a, b, order.size), nearest(r, radii)

    def batch(part: Floats) -> Complexes:
        induction = (1j * units.omega_mu(part)).astype(complex)
        field, step = (
            np.transpose(each)
            for each in zip(
                *(_layered_field(grid.dz[:, 0], host, i) for i in induction), strict=True
            )
        )
        total = np.zeros((grid.ends[-1], part.size), complex)
        total[grid.node], total[grid.upright] = (
            r[:, None] * field[:, None],
            -r[:, None] * step[:, None],
        )
        x = to_lanes((-induction * (excess @ total))[order][None])
        pattern.solve(
            pattern.factorise((a, b, value, term), to_lanes(np.array([induction**0, induction]))), x
        )
        total[order] += from_lanes(x[0], part.size)
        return _at_surface(grid, total, ground, induction)[:, columns]

    found = np.concatenate(
        on_threads(batch, [period[at : at + LANES] for at in range(0, period.size, LANES)]), axis=-1
    )
    return dict(zip(("te", "tm", "tipper"), found, strict=True))


def _links(matrix: sparse.csr_array, term: int) -> tuple[np.ndarray, ...]:
    lower, size = sparse.tril(matrix, -1, "coo"), matrix.shape[0]
    a, b = (
        np.r_[lower.row, np.arange(size)].astype(int),
        np.r_[lower.col, np.full(size, size)].astype(int),
    )
    return a, b, np.r_[-lower.data, matrix.sum(axis=1)], np.full(a.size, term)


def _at_surface(grid: _Grid, total: Complexes, ground: int, induction: Complexes) -> Complexes:
    """Shape (3, lines, periods). H comes from the lowest air, carried down by curl H = 0."""
    psi, alpha, gamma = grid.parts(total)
    r, dr, middle, dz = (
        grid.r[1:-1, None],
        grid.dr[:, None],
        grid.middle[:, None],
        grid.dz[ground - 1, 0],
    )
    vertical = -alpha[ground] / (dr * middle)
    flux = alpha[ground] - alpha[ground - 1] - np.diff(gamma[ground - 1], axis=0)
    around = -flux / (dr * dz) + dz / 2 * vertical / middle
    outward = gamma[ground - 1, 1:-1] / (dz * r) + dz / 2 * np.diff(vertical, axis=0) / np.diff(
        middle, axis=0
    )
    radial = (np.diff(psi[ground], axis=0) + alpha[ground]) / dr

    def on_lines(values: Complexes) -> Complexes:
        return np.asarray((values[:-1] * dr[1:] + values[1:] * dr[:-1]) / (dr[1:] + dr[:-1]))

    axis = induction * radial[0] / around[0]
    found = [
        induction * psi[ground, 1:-1] / r / outward,
        induction * on_lines(radial) / on_lines(around),
        on_lines(vertical) / outward,
    ]
    return np.concatenate([np.array([axis, axis, 0 * axis])[:, None], found], axis=1)
