"""Parker's D+: the best fit to a sounding that any layered earth can give.

Every such earth has C(ω) = a₀ + Σ aₙ / (λₙ + iω) with no a or λ negative (Parker 1980), and the
best is a stack of thin sheets in an insulator. The a's are found by non-negative least squares,
repeated in Gauss–Newton fashion so that the misfit is the same as for every other method, while
the λ's are refined.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import optimize, special

from mtinv import units
from mtinv._types import Complexes, Floats, Progress
from mtinv.data import Sounding
from mtinv.earth import LayeredEarth
from mtinv.inverse.layered._curve import Curve

_SPACING = np.log(10) / 5  # of the coarse grid of ln λ
_FINEST = 2e-4  # the spacing in ln λ at which χ² no longer changes
_MARGIN = 7  # in ln λ beyond the data's ω: a pole 1000 times further acts as one at 0 or ∞
_LENGTHS = np.r_[1, 0.75, 0.5 ** np.arange(1, 10), 0]  # the fractions of a step that are tried
_ITERATIONS = 200  # only a guard: the spacing ends a run long before
_TALL = 10  # From this many data a pole, it pays to compress the system first.


@dataclass(frozen=True, eq=False)
class Sheets:
    """Thin conducting sheets in an insulator.

    Attributes:
        depth: metres.
        conductance: siemens. The last is infinite if the stack ends on a perfect conductor.
        chi2: the least misfit of any layered earth.
        p_value: the chance of a χ² this large, with one degree of freedom for each datum.
    """

    depth: Annotated[Floats, "sheet; m"]
    conductance: Annotated[Floats, "sheet; S"]
    chi2: float
    p_value: float

    def as_layers(self, period: Floats) -> LayeredEarth:
        """Very thin and very resistive layers that have the sheets' response at these periods."""
        finite = np.isfinite(self.conductance)
        gaps = np.diff(self.depth, prepend=0)
        sensed = 1 / (units.omega_mu(period.min()) * self.conductance[finite].sum() + 1e-30)
        # Sheets are 10⁻⁸ as thick, and the insulator's skin depth 10⁸ times as deep, as what shows.
        thin = 1e-8 * min([sensed, *gaps[gaps > 0]])
        deepest = max(self.depth[-1], sensed * period.max() / period.min() if finite[-1] else 0)
        insulator = 1e16 * units.omega_mu(period.min()) * deepest**2
        sheet = np.where(finite, thin / self.conductance, units.omega_mu(period.max()) * thin**2)
        resistivity = np.column_stack([np.full(gaps.size, insulator), sheet]).ravel()
        thickness = np.column_stack([gaps, np.full(gaps.size, thin)]).ravel()
        if finite[-1]:
            resistivity = np.append(resistivity, insulator)
        first = int(gaps[0] == 0)
        return LayeredEarth(resistivity[first:], thickness[first : resistivity.size - 1])


def dplus(
    sounding: Sounding, *, phase_only: bool = False, progress: Progress | None = None
) -> Sheets:
    """The sheets that fit `sounding` best, with its errors as they are."""
    curve = Curve(sounding, phase_only=phase_only)
    omega = 2 * np.pi / curve.period
    ends = np.log(omega.min()) - _MARGIN, np.log(omega.max()) + _MARGIN
    coarse = np.r_[0, np.exp(np.arange(*ends, _SPACING)), np.inf]

    def basis(poles: Floats) -> Complexes:
        """The impedance of each term; λ = ∞ stands for the constant."""
        terms = 1 / (np.where(poles < np.inf, poles, 0) + 1j * omega[:, None])
        return 1j * units.MU0 * omega[:, None] * np.where(poles < np.inf, terms, 1)

    def solve(poles: Floats, about: Complexes, residual: Floats | float) -> Floats:
        matrix = curve.split(basis(poles) / about[:, None], axis=0) / curve.error[:, None]
        wanted = (residual + curve.split(np.ones_like(about))) / curve.error
        norm = np.linalg.norm(matrix, axis=0)
        system = np.column_stack([matrix / norm, wanted])
        if len(system) > _TALL * poles.size:
            # R of its QR factors poses the same least squares, in fewer rows.
            system = np.linalg.qr(system, mode="r")  # type: ignore[assignment]
        scaled, _ = optimize.nnls(system[:, :-1], system[:, -1], maxiter=50 * poles.size)
        return scaled / norm

    observed = curve.sounding.z
    # The first linearisation is about the data, with phases that layers can give.
    possible = np.abs(observed) * np.exp(1j * np.clip(np.angle(observed), 0.1, np.pi / 2 - 0.1))
    poles = coarse
    weights = solve(coarse, possible, 0.0)
    spacing = _SPACING
    for _ in range(_ITERATIONS):
        if progress:
            progress("refining the sheets", np.log(spacing / _SPACING) / np.log(_FINEST / _SPACING))
        z = basis(poles) @ weights
        chi2 = float(curve.chi2(z))
        active = poles[weights > 0]
        old = weights[weights > 0]
        poles = np.union1d(coarse, active[:, None] * np.exp(spacing * np.array([-0.5, 0, 0.5])))
        weights = np.zeros(poles.size)
        weights[np.searchsorted(poles, active)] = old
        step = solve(poles, z, curve.data - curve.measure(z)) - weights
        trials = weights + _LENGTHS[:, None] * step
        with np.errstate(divide="ignore", invalid="ignore"):
            misfits = curve.chi2(trials @ basis(poles).T)
        weights = trials[np.nanargmin(misfits)]
        # A grid can gain about its spacing squared. Once a hundredth of that is left, refine it.
        if np.nanmin(misfits) >= chi2 * (1 - 1e-2 * spacing**2) - 1e-12:
            if spacing < _FINEST:
                break
            spacing /= 3
    poles, weights = _merge(poles[weights > 0], weights[weights > 0])
    chi2 = float(curve.chi2(basis(poles) @ weights))
    return Sheets(*_sheets(poles, weights), chi2, float(special.chdtrc(curve.count, chi2)))


def _merge(poles: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Neighbours on the grid stand for one pole between them."""
    starts = np.flatnonzero(np.r_[True, poles[1:] > poles[:-1] * (1 + 10 * _FINEST)])
    total = np.add.reduceat(weights, starts)
    return np.add.reduceat(weights * poles, starts) / total, total


def _sheets(poles: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Depths and conductances, from the continued fraction of C.

    It comes from Golub and Kahan's bidiagonalisation of diag(√λ), which loses no digits where
    dividing polynomials would lose them all.
    """
    depth = [float(weights[poles == np.inf].sum())]
    conductance = []
    root = np.sqrt(poles[poles < np.inf])
    weights = weights[poles < np.inf]
    if not root.size:
        return np.array(depth), np.array([np.inf])
    mass = 1 / weights.sum()
    right: list[Floats] = [np.sqrt(weights * mass)]
    left: list[Floats] = []
    for index in range(root.size):
        conductance.append(mass / units.MU0)
        last = index == root.size - 1
        if last and root[0] == 0:
            return np.array(depth), np.array(conductance)
        alpha = _extend(left, root * right[-1])
        gap = 1 / (alpha**2 * mass)
        depth.append(depth[-1] + gap)
        if not last:
            mass = 1 / (_extend(right, root * left[-1]) ** 2 * gap)
    return np.array(depth), np.array([*conductance, np.inf])


def _extend(basis: list[Floats], vector: Floats) -> float:
    """Add the part of `vector` that is orthogonal to `basis`, and return its length."""
    for known in basis * 2:
        vector = vector - (known @ vector) * known
    length = float(np.linalg.norm(vector))
    basis.append(vector / length)
    return length
