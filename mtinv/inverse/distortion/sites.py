"""One hypothesis at one strike. The sites are then independent, and all are stepped together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mtinv._compiled import on_threads, threads
from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.data.array import Array
from mtinv.inverse.distortion import _site_kernels as kernels
from mtinv.inverse.distortion._site_kernels import SHEAR, SPLITTING, STRIKE, TWIST, VERTICAL
from mtinv.inverse.optimise.marquardt import DampedRows

RUNGS = {
    "1d": (),
    "distorted-1d": (TWIST, SHEAR, SPLITTING),
    "2d": (),
    "distorted-2d": (TWIST, SHEAR),
    "magnetic-2d": (TWIST, SHEAR, kernels.GAMMA, kernels.EPSILON, VERTICAL),
}
"""The hypotheses, simplest first, with what each leaves free at a site."""

_BLOCKS_FOR_THREADS = 1500  # sites × periods; for fewer, waking a thread costs more than it saves
_FIRST_DAMPING = 1e-3  # of the diagonal of JᵀJ: small, as `start` is usually close
_WEAK_PRIOR = 1e-6  # the precision of a parameter that the data do not see, so that JᵀJ inverts


@dataclass(frozen=True, eq=False)
class State:
    """The arrays of `_site_kernels`, with one row a site. `normal` has the strike first."""

    x: Floats
    regional: Complexes
    details: Floats
    normal: Floats

    @property
    def chi2(self) -> Floats:
        return np.nan_to_num(self.normal[:, -1, -1], nan=np.inf)


class Sites:
    """The data of an array, scaled for the kernels.

    Attributes:
        array: the data as they were given.
        scale: the ohms that are 1 at each site.
        used: which of the six numbers each site and period has.
        free: the entries of x that the hypothesis leaves free.
        movable: which of those each site's data can show, shape (sites, free).
    """

    def __init__(self, array: Array, rung: str) -> None:
        shape = array.period.shape
        self.array = array
        self.rung = rung
        self.layered = rung.endswith("1d")
        self.free = np.array(RUNGS[rung], dtype=int)
        largest = np.fmax.reduce(np.abs(array.z).reshape(shape[0], -1), axis=1)
        self.scale = np.nan_to_num(largest, nan=1)
        data, error = array.elements, array.element_errors
        self.used: Bools = np.isfinite(data) & (error > 0)
        units = np.where(np.arange(6) < 4, self.scale[:, None, None], 1)
        self._data: Any = np.where(self.used, data, 0) / units
        self._weight = units / np.where(self.used, error, np.inf)
        self._frame = np.radians(np.nan_to_num(array.rotation[:, 0]))
        has_diagonal, has_tipper = (self.used[..., k].any(axis=(1, 2)) for k in ([0, 3], [4, 5]))
        has_z = self.used[..., :4].any(axis=(1, 2))
        allowed = {SPLITTING: has_z, VERTICAL: has_tipper & has_z}
        movable = np.array([allowed.get(k, has_diagonal) for k in self.free], bool)
        self.movable: Bools = movable.reshape(-1, shape[0]).T

    def evaluate(self, x: Floats, sites: Ints | None = None, *, slopes: bool = True) -> State:
        """Of the given sites; the rows of the others are zero."""
        free = np.r_[STRIKE, self.free] if slopes else self.free[:0]
        count, periods = self.used.shape[:2]
        sites = np.arange(count) if sites is None else sites
        out = (
            np.zeros((count, periods, 3), complex),
            np.zeros((count, periods, 5)),
            np.zeros((count, free.size + 1, free.size + 1)),
        )
        parts = threads() if sites.size * periods > _BLOCKS_FOR_THREADS else 1
        inputs = self._data, self._weight, self._in_own_frames(x), free, self.layered
        on_threads(lambda part: kernels.evaluate(inputs, part, out), np.array_split(sites, parts))
        return State(x, *out)

    def leverage(self, state: State) -> Floats:
        """How many of its site's parameters each period fixes, shape (sites, periods).

        It is tr(Nₚ N⁻¹), where Nₚ is the period's part of the site's JᵀJ, N. The fit takes that
        much from the χ² that is expected of the period.
        """
        count, periods = self.used.shape[:2]
        if not self.free.size:
            return np.zeros((count, periods))
        # The kernel sums over periods, so each goes in as a site of its own.
        rows, size = count * periods, self.free.size + 1
        data, weight = self._data.reshape(rows, 1, 6), self._weight.reshape(rows, 1, 6)
        x = np.repeat(self._in_own_frames(state.x), periods, axis=0)
        normal = np.zeros((rows, size, size))
        out = np.zeros((rows, 1, 3), complex), np.zeros((rows, 1, 5)), normal
        kernels.evaluate((data, weight, x, self.free, self.layered), np.arange(rows), out)
        parts = np.nan_to_num(normal).reshape(count, periods, size, size)[..., :-1, :-1]
        both = self.movable[:, None] * self.movable[..., None]
        return np.einsum("spij,sij->sp", parts, np.linalg.inv(self.curvature(state)) * both)

    def _in_own_frames(self, x: Floats) -> Floats:
        """With the strike measured from the x axis of each site's data."""
        local = x.copy()
        local[:, STRIKE] -= 0 if self.layered else self._frame
        return local

    def start(self, strike: float) -> Floats:
        """Twist, shear and splitting as if all four elements had one error, and no magnetic part.

        The electric field of each mode then lies along one column of C at every period. Its
        direction is half the angle of Σ (Ex + i Ey)², over real and imaginary parts.
        """
        x = np.zeros((len(self._data), kernels.COUNT))
        x[:, STRIKE] = strike
        if not self.free.size:
            return x
        angle = np.zeros(len(x)) if self.layered else strike - self._frame
        z = (self._data * np.sqrt(self._weight[..., 1] * self._weight[..., 2])[..., None])[..., :4]
        cos = np.cos(angle)[:, None, None]
        sin = np.sin(angle)[:, None, None]
        columns = z[..., 1::2] * cos - z[..., ::2] * sin, z[..., ::2] * cos + z[..., 1::2] * sin
        spin = np.array([1, 1j])
        along = [((e.real @ spin) ** 2 + (e.imag @ spin) ** 2).sum(axis=1) for e in columns]
        first = np.angle(along[0]) / 2 - angle
        second = np.angle(-along[1]) / 2 - angle
        x[:, TWIST], x[:, SHEAR] = folded((first + second) / 2, (first - second) / 2)
        if self.layered:
            one, two = np.sqrt(np.abs(along)) + 1e-300
            # The columns' signs must agree, which twist and shear cannot arrange.
            azimuths = x[:, TWIST] + x[:, SHEAR], x[:, TWIST] - x[:, SHEAR] + np.pi / 2
            ends = [np.stack([np.cos(a), np.sin(a)], -1) for a in azimuths]
            a, b = ((e * end[:, None]).sum(axis=-1) for e, end in zip(columns, ends, strict=True))
            two *= np.where((a * b.conj()).real.sum(axis=1) > 0, -1, 1)
            x[:, SPLITTING] = (one - two) / (one + two + 1e-300)
        x[:, self.free] *= self.movable
        return x

    def descend(self, x: Floats, steps: int, tolerance: float) -> State:
        """Marquardt's method at each site, until it promises less than `tolerance` in χ²."""
        descent = _SiteDescent(self, self.evaluate(x.copy()))
        descent.iterate(steps if self.movable.any() else 0, negligible=tolerance)
        return descent.state

    def curvature(self, state: State, damping: Floats | float = 0.0) -> Floats:
        """JᵀJ of each site's own parameters. One that cannot move or is unseen stands apart."""
        both = self.movable[:, None] * self.movable[..., None]
        matrix = np.nan_to_num(state.normal[:, 1:-1, 1:-1]) * both
        diagonal = np.einsum("sii->si", matrix)  # a view
        diagonal *= 1 + 1e-12 + np.reshape(damping, (-1, 1))  # The tiny term outweighs rounding.
        diagonal += np.where(self.movable, _WEAK_PRIOR, 1)
        return matrix


class _SiteDescent(DampedRows):
    """Each site is a row, with no bounds, and is damped along the diagonal of its JᵀJ."""

    def __init__(self, sites: Sites, state: State) -> None:
        super().__init__(state.chi2, np.full(len(state.x), _FIRST_DAMPING))
        self._sites = sites
        self.state = state

    def _propose(self, active: Ints) -> tuple[Floats, Floats]:
        downhill = (self.state.normal[:, 1:-1, -1] * self._sites.movable)[active]
        curvature = self._sites.curvature(self.state, self.damping)[active]
        step = np.linalg.solve(curvature, downhill[..., None])[..., 0]
        trial = self.state.x[active]
        trial[:, self._sites.free] += step
        return trial, (step * downhill).sum(axis=1)

    def _evaluate(self, active: Ints, trial: Floats) -> tuple[Floats, State]:
        x = self.state.x.copy()
        x[active] = trial
        found = self._sites.evaluate(x, active)
        return found.chi2[active], found

    def _adopt(self, active: Ints, taken: Bools, found: State) -> None:
        moved = active[taken]
        for name, values in vars(self.state).items():
            values[moved] = getattr(found, name)[moved]


def folded(twist: Floats, shear: Floats) -> tuple[Floats, Floats]:
    """The same two directions of C's columns, with shear within ±45° and twist within ±90°."""
    quarters = np.round(shear / (np.pi / 2)) * (np.pi / 2)
    return (twist + quarters + np.pi / 2) % np.pi - np.pi / 2, shear - quarters
