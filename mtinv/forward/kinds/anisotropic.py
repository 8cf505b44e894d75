"""The physics of the kind ``anisotropic``: the impedance tensor of anisotropic layers."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mtinv import units
from mtinv._compiled import kernel
from mtinv._types import Complexes, Floats
from mtinv.earth.anisotropic import AnisotropicEarth
from mtinv.earth.model import Unknown
from mtinv.forward.physics import Physics, Tensors

_RESOLVED = 3  # numbers of a layer: two effective resistivities, and their strike
_ISOTROPIC = 1.001  # a ratio below which a layer's strike means nothing


class Anisotropic(Physics[AnisotropicEarth]):
    batched = ("resistivity", "thickness", "strike", "dip", "slant")
    is_uniform = True

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        low, high, strike = self.model.effective()
        *batch, count = low.shape
        low, high, strike = (each.reshape(-1, count) for each in (low, high, strike))
        thickness = np.array(self.model.thickness).reshape(len(low), count - 1)
        z = _impedances(low, high, np.radians(strike), thickness, units.omega_mu(period))
        z = z.reshape(*batch, 1, period.size, 2, 2)
        return z, np.zeros(z.shape[:-1], dtype=complex)

    def notes(self) -> list[str]:
        layers = enumerate(zip(*self.model.effective(), strict=True), 1)
        return [
            "MT resolves only two effective resistivities and one effective strike of each layer",
            *(
                f"layer {n} acts as {low:.4g} Ωm along N{strike:.1f}°E and {high:.4g} Ωm across "
                f"it, a ratio of {high / low:.3g}"
                for n, (low, high, strike) in layers
                if high > _ISOTROPIC * low
            ),
        ]

    def doubts(self, unknowns: Sequence[Unknown]) -> list[str]:
        of_layer: dict[str | int, set[str]] = defaultdict(set)
        places: dict[str, list[tuple[str | int, ...]]] = defaultdict(list)
        for each in unknowns:
            places[each.name].append(each.path)
            if each.path[0] != "thickness":
                of_layer[each.path[1]].add(each.name)
        found = [
            f"layer {int(layer) + 1} has {len(names)} free numbers, but MT resolves only its two "
            "effective resistivities and their strike, so the bounds decide the rest"
            for layer, names in of_layer.items()
            if len(names) > _RESOLVED
        ]
        level = [("resistivity", n, 2) for n in np.flatnonzero(self.model.dip % 180 == 0).tolist()]
        return found + [
            f"{name} is a vertical resistivity, which MT does not see"
            for name, paths in places.items()
            if all(path in level for path in paths)
        ]


@kernel
def _impedances(
    low: Floats, high: Floats, strike: Floats, thickness: Floats, omega_mu: Floats
) -> Complexes:
    """Z (m, p, 2, 2) of m earths, from (m, n) effective layers and (m, n − 1) thicknesses.

    With G = (Hy, −Hx), E = W G for a symmetric W = [[a, b], [b, d]], which turns like a tensor. In
    a layer's own axes the two modes travel apart, each with its k = √(iωμ/ρ) and ζ = √(iωμρ). With
    t = tanh kh and s = sech kh, W at the layer's top follows from that at its base:

        a′ = [(a + ζ1 t1)(1 + d t2/ζ2) − b² t2/ζ2] / D,  and d′ likewise,
        b′ = b s1 s2 / D,
        D = (1 + a t1/ζ1)(1 + d t2/ζ2) − b² t1 t2/(ζ1 ζ2).
    """
    models, layers = low.shape
    z = np.empty((models, omega_mu.size, 2, 2), np.complex128)
    for m in range(models):
        # Each turn leads from a layer's axes to those of the layer above, or to north.
        turn = -2 * strike[m]
        turn[1:] += 2 * strike[m, :-1]
        cos, sin = np.cos(turn), np.sin(turn)
        for p in range(omega_mu.size):
            root = np.sqrt(omega_mu[p] / 2) * (1 + 1j)  # √(iωμ)
            a, b, d = root * np.sqrt(low[m, -1]), 0j, root * np.sqrt(high[m, -1])
            for n in range(layers - 2, -1, -1):
                a, b, d = _turned(a, b, d, cos[n + 1], sin[n + 1])
                zeta1, t1, s1 = _mode(root, low[m, n], thickness[m, n])
                zeta2, t2, s2 = _mode(root, high[m, n], thickness[m, n])
                y1, y2 = t1 / zeta1, t2 / zeta2
                inverse = 1 / ((1 + a * y1) * (1 + d * y2) - b * b * y1 * y2)
                top_a = ((a + zeta1 * t1) * (1 + d * y2) - b * b * y2) * inverse
                top_d = ((d + zeta2 * t2) * (1 + a * y1) - b * b * y1) * inverse
                a, b, d = top_a, b * s1 * s2 * inverse, top_d
            a, b, d = _turned(a, b, d, cos[0], sin[0])
            z[m, p, 0, 0], z[m, p, 0, 1] = -b, a
            z[m, p, 1, 0], z[m, p, 1, 1] = -d, b
    return z


@kernel
def _mode(root: complex, rho: float, thickness: float) -> tuple[complex, complex, complex]:
    """ζ, tanh kh and sech kh. They need only the decaying exp(−kh), so nothing overflows."""
    decay = np.exp(-root * thickness / np.sqrt(rho))
    inverse = 1 / (1 + decay * decay)
    return root * np.sqrt(rho), (1 - decay * decay) * inverse, 2 * decay * inverse


@kernel
def _turned(
    a: complex, b: complex, d: complex, cos: float, sin: float
) -> tuple[complex, complex, complex]:
    """[[a, b], [b, d]] in axes that are turned clockwise, given cos and sin of twice the angle."""
    mean, half = (a + d) / 2, (a - d) / 2
    turned = half * cos + b * sin
    return mean + turned, b * cos - half * sin, mean - turned
