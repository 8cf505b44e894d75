"""Maxwell's equations for azimuthal order one, on a staggered grid in r and z.

A plane wave with E along x excites E = ∇(ψ cos φ) + (A_r, 0, A_z) cos φ. ψ lives on the nodes, and
A as voltages on the edges. The curl then holds A alone and has no null space, and ψ is needed only
in the ground, so neither the air nor the longest period spoils the equations. The unknown is the
difference to the layered earth's field on the same grid, and is zero at the outer radius.

With the stiffness K of ∫|curl E|² and the mass M of ∫σ|E|², that difference x solves

    (K + iωμ0 M(σ)) x = −iωμ0 M(σ − σ_layered) x_layered.
"""

import numpy as np
from scipy import linalg, sparse

from mtinv import units
from mtinv._compiled import on_threads
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth import LayeredEarth, Section
from mtinv.forward._spacing import middles, nearest
from mtinv.forward._sparse import LANES, Pattern, dissection, from_lanes, to_lanes


class _Grid:
    """Operators on the vector of ψ (nodes), α (radial edges) and γ (upright edges), row by row.

    Attributes:
        node, radial, upright: the places of ψ, α and γ in that vector, each as (rows, columns).
    """

    def __init__(self, r: Floats, z: Floats) -> None:
        self.r = r
        self.dr, self.dz = np.diff(r), np.diff(z)[:, None]
        self.middle = middles(r)
        self._inverse = 1 / np.where(r > 0, r, np.inf)
        self.shapes = (z.size, r.size), (z.size, r.size - 1), (z.size - 1, r.size)
        self.ends = np.cumsum([a * b for a, b in self.shapes])
        self.node, self.radial, self.upright = self.parts(np.arange(self.ends[-1]))
        every = sparse.eye_array(self.ends[-1], format="csr")

        def of(places: Ints) -> sparse.csr_array:
            return every[places.ravel()]

        def outward(places: Ints) -> sparse.csr_array:
            return of(places[:, 1:]) - of(places[:, :-1])

        def downward(places: Ints) -> sparse.csr_array:
            return of(places[1:]) - of(places[:-1])

        # The φ, z and r parts of curl E, and the φ, r and z parts of E, but for signs and lengths.
        alpha, gamma = of(self.radial), of(self.upright)
        flux = downward(self.radial) - outward(self.upright)
        self._curl = sparse.vstack([flux, alpha, gamma], "csr")
        voltages = [of(self.node), outward(self.node) + alpha, downward(self.node) + gamma]
        self._field = sparse.vstack(voltages, "csr")

    def parts(self, vector: np.ndarray) -> list[np.ndarray]:
        """ψ, α and γ, each as (rows, columns, ...)."""
        pieces = zip(np.split(vector, self.ends[:-1]), self.shapes, strict=True)
        return [piece.reshape(*shape, *vector.shape[1:]) for piece, shape in pieces]

    def stiffness(self) -> sparse.csr_array:
        """K. Each weight is the volume about an edge or a face, over its size squared."""
        ones = np.ones((self.dz.size, self.dr.size))
        weights = (
            self.middle / (self.dr * self.dz),
            _shared(ones * self.dz, 0) / (self.dr * self.middle),
            _shared(ones * self.dr, 1) * self._inverse / self.dz,
        )
        return _gram(self._curl, weights)

    def mass(self, conductivity: Floats) -> sparse.csr_array:
        """M, for the conductivity (rows, columns) of the cells."""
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
    diagonal = sparse.diags_array(np.concatenate([w.ravel() for w in weights]))
    return sparse.csr_array(operator.T @ diagonal @ operator)


def _layered_field(
    dz: Floats, conductivity: Floats, induction: complex
) -> tuple[Complexes, Complexes]:
    """E on the rows for Hy = 1 on top, from −E″ + iωμ0σ E = 0, and its step across each cell.

    The steps are summed from the current below, as the difference of two values would cancel.
    """
    mass = induction * _shared((conductivity * dz)[:, None], 0)[:, 0]
    above, below = np.r_[0, 1 / dz], np.r_[1 / dz, 0]
    bands = np.array([-above, above + below + mass, -below])
    field = linalg.solve_banded((1, 1), bands, np.r_[induction, np.zeros(dz.size)])
    return field, -dz * np.cumsum((mass * field)[:0:-1])[::-1]


def response(
    r: Floats, z: Floats, cut: Section, period: Floats, radii: Floats
) -> dict[str, Complexes]:
    """``te`` (tangential E), ``tm`` (radial E) and ``tipper`` (Hz/Hr), each (radii, periods).

    ``w`` and ``w_around`` are the radial and the tangential H, over those far away.
    `r` starts at 0, and the radii lie on its lines.
    """
    grid = _Grid(r, z)
    depth = middles(z)
    ground = int(np.searchsorted(z, 0))
    layers = LayeredEarth(cut.resistivity, cut.thickness)
    host = np.where(depth > 0, 1 / layers.resistivity_at(depth), 0)
    conductivity = 1 / cut.resistivity_at(grid.middle, depth[:, None])
    excess = grid.mass(conductivity - host[:, None])

    order = _unknowns(grid, ground)
    matrices = grid.stiffness(), grid.mass(conductivity)
    links = [_links(matrix[order][:, order], term) for term, matrix in enumerate(matrices)]
    a, b, value, term = (np.concatenate(part) for part in zip(*links, strict=True))
    pattern = Pattern(a, b, order.size)

    def batch(part: Floats) -> Complexes:
        induction = (1j * units.omega_mu(part)).astype(complex)
        # A uniform E along x has ψ = r E, and a γ that cancels the change of that with depth.
        total = np.zeros((grid.ends[-1], part.size), complex)
        for lane, each in enumerate(induction):
            field, step = _layered_field(grid.dz[:, 0], host, each)
            total[grid.node, lane] = r * field[:, None]
            total[grid.upright, lane] = -r * step[:, None]
        terms = to_lanes(np.array([induction**0, induction]))
        x = to_lanes((-induction * (excess @ total))[order][None])
        pattern.solve(pattern.factorise((a, b, value, term), terms), x)
        total[order] += from_lanes(x[0], part.size)
        return _at_surface(grid, total, ground, induction)[:, nearest(r, radii)]

    parts = [period[at : at + LANES] for at in range(0, period.size, LANES)]
    found = np.concatenate(on_threads(batch, parts), axis=-1)
    return dict(zip(("te", "tm", "tipper", "w", "w_around"), found, strict=True))


def _unknowns(grid: _Grid, ground: int) -> Ints:
    """Their places, in the order of elimination: not the axis, the outer radius or ψ in the air."""
    free, places = [], []
    for index, down, out in (grid.node, 0, 0), (grid.radial, 0, 0.5), (grid.upright, 0.5, 0):
        row, column = np.meshgrid(*map(np.arange, index.shape), indexing="ij")
        kept = (column + out > 0) & (column + out < grid.r.size - 1)
        if index is grid.node:
            kept &= row >= ground
        free.append(index[kept])
        places.append(np.array([column[kept] + out, row[kept] + down]))
    return np.concatenate(free)[dissection(*np.hstack(places))]


def _links(matrix: sparse.csr_array, term: int) -> tuple[np.ndarray, ...]:
    """A symmetric matrix as links: one for each pair, and each row's sum to a fixed node."""
    size = matrix.shape[0]
    lower = sparse.tril(matrix, -1, "coo")
    a = np.r_[lower.row, np.arange(size)].astype(int)
    b = np.r_[lower.col, np.full(size, size)].astype(int)
    return a, b, np.r_[-lower.data, matrix.sum(axis=1)], np.full(a.size, term)


def _at_surface(grid: _Grid, total: Complexes, ground: int, induction: Complexes) -> Complexes:
    """Shape (5, lines, periods). H comes from the lowest air, carried down by curl H = 0."""
    psi, alpha, gamma = grid.parts(total)
    r = grid.r[1:-1, None]
    dr, middle = grid.dr[:, None], grid.middle[:, None]
    dz = grid.dz[ground - 1, 0]
    # Hz, Hφ and Er lie between the lines, and Hr on them. Each H is times iωμ0.
    vertical = -alpha[ground] / (dr * middle)
    flux = alpha[ground] - alpha[ground - 1] - np.diff(gamma[ground - 1], axis=0)
    around = -flux / (dr * dz) + dz / 2 * vertical / middle
    outward = gamma[ground - 1, 1:-1] / (dz * r)
    outward += dz / 2 * np.diff(vertical, axis=0) / np.diff(middle, axis=0)
    radial = (np.diff(psi[ground], axis=0) + alpha[ground]) / dr

    def on_lines(values: Complexes) -> Complexes:
        return (values[:-1] * dr[1:] + values[1:] * dr[:-1]) / (dr[1:] + dr[:-1])

    te = induction * psi[ground, 1:-1] / r / outward
    tm = induction * on_lines(radial) / on_lines(around)
    tipper = on_lines(vertical) / outward
    axis = induction * radial[0] / around[0]  # where the two modes are one, and Hz is 0
    w_axis = around[0] / induction
    on_axis = np.array([axis, axis, 0 * axis, w_axis, w_axis])
    beside = [te, tm, tipper, outward / induction, on_lines(around) / induction]
    return np.concatenate([on_axis[:, None], beside], axis=1)
