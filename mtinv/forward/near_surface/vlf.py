"""VLF and RF-EM: currents along strike, for a primary Hy of 1 A/m.

A conductor of conductance S carries S·E, where E is the primary field less that induced by all the
currents, in a conducting half-space under quasi-static air. Each Green's function is that of free
space or of the whole space, plus a smooth remainder that is integrated over the wavenumber λ.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mtinv import _checks, units
from mtinv._types import Complexes, Floats
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface._panels import Panels

_HIGHEST = 14.0  # times |k|: the remainders have fallen to 0.1 % there
_GAUSS = np.polynomial.legendre.leggauss(8)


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
    y, frequency = _checks.sites(sites), float(_checks.positive("frequency", frequency))
    horizontal, vertical = _induced(model, frequency, y, elements)
    given: list[tuple[complex, Complexes]] = [
        (line.current, 1 / np.conj(y - line.y - 1j * line.depth))
        for line in model.currents
        if line.frequency is None or np.isclose(line.frequency, frequency, 1e-3)
    ]
    for conductor in model.conductors:
        if conductor.current:
            panels = Panels.along([conductor.points], 1)
            given.append(
                (conductor.current, panels.seen_from(y + 0j)[2].sum(axis=1) / panels.length.sum())
            )
    for current, gradient in given:  # of ln r, which is the free-space field turned by 90°
        horizontal = horizontal - current * gradient.imag / (2 * np.pi)
        vertical = vertical + current * gradient.real / (2 * np.pi)
    across = 1.0 if azimuth is None else abs(np.cos(np.radians(azimuth + 90 - model.azimuth)))
    return np.asarray(across * vertical / (1 + across**2 * horizontal))


@lru_cache(maxsize=16)
def _quadrature(k: float, half_width: float, sites: bytes) -> tuple[Floats, Floats, Floats, Floats]:
    """Nodes and weights in λ, and cos λy and sin λy of the sites."""
    edges = [0.0, k / 8]
    while edges[-1] < _HIGHEST * k:
        edges.append(edges[-1] + min(1.5 * edges[-1], 5 / half_width))
    width = np.diff(edges)[:, None] / 2
    nodes = (np.array(edges)[:-1, None] + width * (1 + _GAUSS[0])).ravel()
    angle = np.frombuffer(sites)[:, None] * nodes
    return nodes, (width * _GAUSS[1]).ravel(), np.cos(angle), np.sin(angle)


def _induced(
    model: NearSurface, frequency: float, y: Floats, elements: int
) -> tuple[Complexes, Complexes]:
    """The anomalous Hy and Hz of the conductors that have a conductance."""
    conductors = [conductor for conductor in model.conductors if conductor.conductance]
    if not conductors:
        return np.zeros(y.size, complex), np.zeros(y.size, complex)
    segments = sum(len(conductor.points) - 1 for conductor in conductors)
    panels = Panels.along(
        [conductor.points for conductor in conductors], min(elements, max(6, 600 // segments))
    )
    induction = 1j * float(units.omega_mu(1 / frequency))
    k = complex(
        np.sqrt(
            induction
            * units.admittivity(model.host_resistivity, model.host_permittivity, 1 / frequency)
        )
    )
    middle, length, centre = (panels.start + panels.end) / 2, panels.length, (y.min() + y.max()) / 2
    # Beyond some hundred skin depths nothing is left to resolve. Rounding lets models share nodes.
    reach = min(max(np.ptp(y) / 2, np.abs(middle.real - centre).max(), 1.0), 300 / abs(k))
    scales = (float(1.3 ** np.ceil(np.log(value) / np.log(1.3))) for value in (abs(k), reach))
    nodes, weights, cos, sin = _quadrature(*scales, (y - centre).tobytes())
    u = np.sqrt(nodes**2 + k**2)
    angle, decay = (middle.real - centre)[:, None] * nodes, np.exp(-middle.imag[:, None] * u)
    own_cos, own_sin = np.cos(angle), np.sin(angle)
    waves = np.hstack([decay * own_cos, decay * own_sin])

    integral, _, gradient = panels.seen_from(np.r_[middle, y])
    upper, green = np.triu_indices(length.size, 1), np.zeros((length.size, length.size), complex)
    apart = np.abs(middle[upper[0]] - middle[upper[1]])
    green[upper] = special.kv(0, k * apart) + np.log(apart)
    green += green.T + np.eye(length.size) * (-np.log(k / 2) - np.euler_gamma)
    green += (waves * np.tile(weights * (u - nodes) / ((u + nodes) * u), 2)) @ waves.T - integral[
        : length.size
    ] / length
    strength = np.array([conductor.conductance for conductor in conductors])[panels.owner] * length
    matrix = np.eye(length.size) + strength[:, None] * induction / (2 * np.pi) * green
    current = np.linalg.solve(matrix, strength * induction / k * np.exp(-k * middle.imag))

    rest = (
        weights / np.pi * (nodes / (u + nodes) * decay - np.exp(-middle.imag[:, None] * nodes) / 2)
    )
    even, odd, pull = (
        current @ (rest * own_cos),
        current @ (rest * own_sin),
        gradient[length.size :] / (2 * np.pi * length),
    )
    return (
        cos @ even + sin @ odd - pull.imag @ current,
        sin @ even - cos @ odd + pull.real @ current,
    )


def ellipse(ratio: Complexes) -> tuple[Floats, Floats]:
    """The tilt in degrees and the signed ellipticity of the field whose Hz/H is `ratio`."""
    power = np.abs(ratio) ** 2
    tilt = np.arctan2(2 * ratio.real, 1 - power) / 2
    return np.degrees(tilt), np.tan(np.arcsin(np.clip(2 * ratio.imag / (1 + power), -1, 1)) / 2)
