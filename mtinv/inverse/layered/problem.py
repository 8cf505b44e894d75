"""A fixed number of layers under a sounding, as a `Problem`."""

from collections.abc import Sequence

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.forward import layered
from mtinv.inverse.layered import _layer_move_kernels as moves
from mtinv.inverse.layered import _sounding_kernels as kernels
from mtinv.inverse.layered._curve import Curve
from mtinv.inverse.problem import Chart, Jump, Parameter, Problem

RESISTIVITY_BOUNDS = (0.01, 1e6)  # Ωm: from ores to dry crystalline rock
MAX_LAYERS = 300

_SENSED = 20, 3  # Interfaces hardly show above the least |C| / 20, or below the greatest × 3.


class LayeredProblem(Problem):
    """The unknowns are ``resistivity_1`` … ``resistivity_n``, then ``thickness_1`` and so on.

    The prior is flat in ln ρ within `bounds`, and puts each interface uniformly in log depth
    within `depths`. Least squares ignores the prior, and has only wide bounds on the thicknesses.

    Args:
        sounding: the curve, with its errors already floored.
        layers: how many, counting the basement.
        bounds: the lowest and highest resistivity, in Ωm.
        depths: the shallowest and deepest interface, in metres. By default a twentieth of the
            least |C| of the curve, and three times the greatest.
        phase_only: leave the amplitudes out of the misfit.
    """

    def __init__(
        self,
        sounding: Sounding,
        layers: int,
        *,
        bounds: tuple[float, float] = RESISTIVITY_BOUNDS,
        depths: tuple[float, float] | None = None,
        phase_only: bool = False,
    ) -> None:
        self.curve = Curve(sounding, phase_only=phase_only)
        self.layers = _checks.whole("layers", layers, 1, MAX_LAYERS)
        self.bounds = _checks.interval("bounds", bounds)
        self.depths = _checks.interval("depths", depths or sensed_depths(self.curve))
        top, base = self.depths
        thickness = min(top / 100, (base - top) / 1e4), base  # so thin as not to cut the prior
        parameters = [
            *(Parameter(f"resistivity_{i + 1}", *self.bounds, unit="Ωm") for i in range(layers)),
            *(Parameter(f"thickness_{i + 1}", *thickness, unit="m") for i in range(layers - 1)),
        ]
        super().__init__(parameters, self.curve.data, self.curve.error)
        self._limits = np.array([*np.log([*self.bounds, thickness[0]]), *self.depths])

    def _model(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return np.exp(x[..., : self.layers]), np.exp(x[..., self.layers :]), self.curve.period

    def _rows(self, x: Floats) -> Floats:
        return np.ascontiguousarray(x, dtype=float).reshape(-1, len(self.names))

    def predict(self, x: Floats) -> Floats:
        return self.curve.measure(layered.impedance(*self._model(x)))

    def jacobian(self, x: Floats) -> Floats:
        return self.curve.split(layered.jacobian(*self._model(x)), axis=-2)

    def chi2(self, x: Floats) -> Floats:
        return kernels.chi2(self._rows(x), self.curve.packed).reshape(x.shape[:-1])

    def normal_equations(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return kernels.normal_equations(self._rows(x), self.curve.packed)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        low, high = np.log(self.bounds)
        top, base = np.log(self.depths)
        log_rho = rng.uniform(low, high, (count, self.layers))
        log_depth = rng.uniform(top, base, (count, self.layers - 1))
        return from_depths(log_rho, np.exp(np.sort(log_depth)))

    def log_prior(self, x: Floats) -> Floats:
        return moves.log_prior(self._rows(x), self._limits).reshape(x.shape[:-1])

    def charts(self) -> Sequence[Chart]:
        """The data fix the conductance above a depth far better than any one ρ or h."""
        return [Chart(moves.to_totals, moves.from_totals)] if self.layers > 1 else []

    def jumps(self) -> Sequence[Jump]:
        """A layer that the data hardly need can be anywhere in the stack."""
        return [self._relocate] * 2 if self.layers > 1 else []

    def _relocate(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        numbers = rng.random((len(x), 3)), rng.standard_normal(len(x))
        return moves.relocate(x, *numbers, self._limits[3:])

    def derived(self, x: Floats) -> Floats:
        """ln of each layer's conductance, and of each interface's depth."""
        log_h = x[..., self.layers :]
        log_depth = np.log(np.cumsum(np.exp(log_h), axis=-1))[..., 1:]
        return np.concatenate([log_h - x[..., : self.layers - 1], log_depth], axis=-1)

    def into_prior(self, x: Floats) -> Floats:
        """The points with their interfaces drawn just inside `depths`."""
        # Interfaces stay 2 % apart, or less if the margins would fill 80 % of the range.
        least = (self.depths[1] / self.depths[0]) ** (0.4 / self.layers)
        margin = min(1.02, least) ** np.arange(1, self.layers)
        depth = np.cumsum(np.exp(x[..., self.layers :]), axis=-1)
        depth = np.clip(depth, self.depths[0] * margin, self.depths[1] / margin[::-1])
        inside = from_depths(x[..., : self.layers], depth)
        return np.clip(inside, self.lower + 1e-6, self.upper - 1e-6)


def sensed_depths(curve: Curve) -> tuple[float, float]:
    """The range of depths in which an interface could show in the curve."""
    return float(curve.penetration.min() / _SENSED[0]), float(curve.penetration.max() * _SENSED[1])


def from_depths(log_rho: Floats, depth: Floats) -> Floats:
    """Points from ln ρ (..., n) and the rising depths of the interfaces (..., n − 1)."""
    thickness = np.maximum(np.diff(depth, prepend=0), np.finfo(float).tiny)
    return np.concatenate([log_rho, np.log(thickness)], axis=-1)
