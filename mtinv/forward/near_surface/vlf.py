"""VLF and RF-EM: currents along strike, for a primary Hy of 1 A/m.

A conductor of conductance S carries S·E, where E is the primary field less that induced by all the
currents, in a conducting half-space under quasi-static air. Each Green's function is that of free
space or of the whole space, plus a smooth remainder that is integrated over the wavenumber λ.
A host that varies goes to the solver of sections instead.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mtinv import _checks, units
from mtinv._types import Complexes, Floats
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface import _ground
from mtinv.forward.near_surface._panels import Panels
from mtinv.forward.section._refinement import refined_te

_HIGHEST = 14.0  # times |k|: the remainders have fallen to 0.1 % there
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_WIDEST_PHASE = 5  # radians of λy in one interval, which eight nodes follow with ease
_FARTHEST = 300  # times 1/|k|: beyond some hundred skin depths nothing is left to resolve
_SHARED = 1.3  # Scales are rounded up to a power of this, so that similar models share nodes.
_MOST_ELEMENTS = 600  # in all, as each pair of them costs a Bessel function
_FEWEST_ELEMENTS = 6  # on a segment, however many segments there are


def tipper(
    model: NearSurface,
    frequency: float,
    sites: ArrayLike,
    azimuth: float | None = None,
    elements: int = 24,
) -> Complexes:
    """Hz over the total horizontal field in the direction of the primary one.

    That is Hz/Hy for a transmitter along strike. `azimuth` is the direction toward another, whose
    field across strike is weaker. The in-phase part rises through a conductor toward +y.
    """
    y = _checks.sites(sites)
    frequency = float(_checks.positive("frequency", frequency))
    if not model.bodies:
        return read(model, frequency, y, azimuth, *_induced(model, frequency, y, elements))
    solved = refined_te(_ground.with_conductors(model), np.array([1 / frequency]), y)
    return read(model, frequency, y, azimuth, *anomalous(solved, 0))


def anomalous(solved: Mapping[str, Complexes], column: int) -> tuple[Complexes, Complexes]:
    """The anomalous Hy and Hz, at one of the periods of a section's response."""
    total = solved["w"][:, column]
    return total - 1, solved["tipper"][:, column] * total


def read(
    model: NearSurface,
    frequency: float,
    y: Floats,
    azimuth: float | None,
    horizontal: Complexes,
    vertical: Complexes,
) -> Complexes:
    """`tipper`, from the anomalous fields of the induced currents; the given ones are added."""
    given: list[tuple[complex, Complexes]] = [
        (line.current, 1 / np.conj(y - line.y - 1j * line.depth))
        for line in model.currents
        if line.frequency is None or np.isclose(line.frequency, frequency, 1e-3)
    ]
    for conductor in model.conductors:
        if conductor.current:
            panels = Panels.along([conductor.points], 1)
            _, _, gradient = panels.seen_from(y + 0j)
            given.append((conductor.current, gradient.sum(axis=1) / panels.length.sum()))
    for current, gradient in given:  # of ln r, which is the free-space field turned by 90°
        horizontal = horizontal - current * gradient.imag / (2 * np.pi)
        vertical = vertical + current * gradient.real / (2 * np.pi)
    across = 1.0 if azimuth is None else abs(np.cos(np.radians(azimuth + 90 - model.azimuth)))
    return across * vertical / (1 + across**2 * horizontal)


@lru_cache(maxsize=16)
def _quadrature(k: float, half_width: float, sites: bytes) -> tuple[Floats, Floats, Floats, Floats]:
    """Nodes and weights in λ, and cos λy and sin λy of the sites, shape (sites, nodes).

    The intervals start well below |k|, near which the remainders bend, and widen from there.
    """
    edges = [0.0, k / 8]
    while edges[-1] < _HIGHEST * k:
        edges.append(edges[-1] + min(1.5 * edges[-1], _WIDEST_PHASE / half_width))
    width = np.diff(edges)[:, None] / 2
    nodes = (np.array(edges)[:-1, None] + width * (1 + _GAUSS_NODES)).ravel()
    angle = np.frombuffer(sites)[:, None] * nodes
    return nodes, (width * _GAUSS_WEIGHTS).ravel(), np.cos(angle), np.sin(angle)


def _induced(
    model: NearSurface, frequency: float, y: Floats, elements: int
) -> tuple[Complexes, Complexes]:
    """The anomalous Hy and Hz of the conductors that have a conductance.

    With k² = iωμ0 (σ + iωε) and u² = λ² + k², the currents I of the elements solve

        I / (S × length) + iωμ0 / 2π × G I = iωμ0 / k × exp(−kz),
        G = K₀(kr) + ∫ (u − λ) / (u (u + λ)) × exp(−u (z + z')) cos λ(y − y') dλ.

    On the ground each adds its field in free space, and the remainder

        (Hy, Hz) = I/π ∫ (λ / (u + λ) × exp(−uz) − exp(−λz) / 2) (cos, sin) λ(y − y') dλ.
    """
    conductors = [conductor for conductor in model.conductors if conductor.conductance]
    if not conductors:
        return np.zeros(y.size, complex), np.zeros(y.size, complex)
    segments = sum(len(conductor.points) - 1 for conductor in conductors)
    affordable = max(_FEWEST_ELEMENTS, _MOST_ELEMENTS // segments)
    panels = Panels.along([conductor.points for conductor in conductors], min(elements, affordable))
    middle = (panels.start + panels.end) / 2
    length = panels.length
    n = length.size
    induction = 1j * float(units.omega_mu(1 / frequency))
    admittivity = units.admittivity(model.host_resistivity, model.host_permittivity, 1 / frequency)
    k = complex(np.sqrt(induction * admittivity))

    centre = (y.min() + y.max()) / 2
    offset = middle.real - centre
    reach = min(max(np.ptp(y) / 2, np.abs(offset).max(), 1.0), _FARTHEST / abs(k))
    scales = (float(_SHARED ** np.ceil(np.log(v) / np.log(_SHARED))) for v in (abs(k), reach))
    nodes, weights, cos, sin = _quadrature(*scales, (y - centre).tobytes())
    u = np.sqrt(nodes**2 + k**2)
    decay = np.exp(-middle.imag[:, None] * u)  # (elements, nodes)
    own_cos, own_sin = np.cos(offset[:, None] * nodes), np.sin(offset[:, None] * nodes)

    # K₀(kr) + ln r is smooth, so it is taken at the middles, and ln r is integrated exactly.
    integral, _, gradient = panels.seen_from(np.r_[middle, y])
    one, other = np.triu_indices(n, 1)
    apart = np.abs(middle[one] - middle[other])
    green = np.zeros((n, n), complex)
    green[one, other] = special.kv(0, k * apart) + np.log(apart)
    green += green.T + np.eye(n) * (-np.log(k / 2) - np.euler_gamma)  # its limit at r = 0
    waves = np.hstack([decay * own_cos, decay * own_sin])
    reflection = weights * (u - nodes) / ((u + nodes) * u)
    green += (waves * np.tile(reflection, 2)) @ waves.T - integral[:n] / length

    strength = np.array([conductor.conductance for conductor in conductors])[panels.owner] * length
    matrix = np.eye(n) + strength[:, None] * induction / (2 * np.pi) * green
    current = np.linalg.solve(matrix, strength * induction / k * np.exp(-k * middle.imag))

    free_decay = np.exp(-middle.imag[:, None] * nodes)
    rest = weights / np.pi * (nodes / (u + nodes) * decay - free_decay / 2)
    even, odd = current @ (rest * own_cos), current @ (rest * own_sin)
    free = gradient[n:] / (2 * np.pi * length)  # (sites, elements)
    horizontal = cos @ even + sin @ odd - free.imag @ current
    vertical = sin @ even - cos @ odd + free.real @ current
    return horizontal, vertical


def ellipse(ratio: Complexes) -> tuple[Floats, Floats]:
    """The tilt in degrees and the signed ellipticity of the field whose Hz/H is `ratio`."""
    power = np.abs(ratio) ** 2
    tilt = np.arctan2(2 * ratio.real, 1 - power) / 2
    opening = np.arcsin(np.clip(2 * ratio.imag / (1 + power), -1, 1)) / 2
    return np.degrees(tilt), np.tan(opening)
