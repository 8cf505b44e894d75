"""Self-potential: the geobattery of Sato & Mooney and of Stoll et al., and the classical sources.

Each face of a conductor passes j(η) into the rock, with η = U − Eh − φ. The two faces together are
a layer of sources q = j₊ + j₋, and an image above the ground keeps current from leaving it. A
porous sheet has one φ on both faces. Current can cross a sealed one only through its faces, so φ
jumps there, by μ = η₋ − η₊.
"""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.near_surface import NearSurface, Polarised
from mtinv.errors import InputError
from mtinv.forward.near_surface._panels import Panels

_LINEAR = 1e9  # a thermal voltage at which the law is linear


def self_potential(model: NearSurface, sites: ArrayLike, elements: int = 80) -> Floats:
    """Volts at positions on the ground, with `elements` on each segment of each conductor."""
    y = _checks.sites(sites)
    at = y if model.reference is None else np.append(y, model.reference)
    potential = sum((_polarised(source, at) for source in model.sources), np.zeros(at.size))
    if model.conductors and model.redox:
        segments = sum(len(conductor.points) - 1 for conductor in model.conductors)
        potential += _battery(model, at, min(elements, max(12, 1200 // segments)))
    return potential if model.reference is None else potential[:-1] - potential[-1]


def _polarised(source: Polarised, y: Floats) -> Floats:
    way, axis = y - source.y - 1j * source.depth, np.exp(1j * np.radians(source.dip))
    if source.shape == "sheet":
        return np.asarray(
            2 * source.strength * np.log(np.abs(way) / np.abs(way - source.length * axis))
        )
    power = 1 if source.shape == "cylinder" else 2
    return np.asarray(
        source.strength
        * (way * axis.conjugate()).real
        / abs(way)
        * (source.depth / abs(way)) ** power
    )


def _battery(model: NearSurface, y: Floats, elements: int) -> Floats:
    """The unknowns are ρq on each element, μ on each sealed one, and U of each conductor."""
    assert model.redox is not None
    conductors, panels = (
        model.conductors,
        Panels.along([c.points for c in model.conductors], elements),
    )
    sealed = np.flatnonzero(np.array([c.sealed for c in conductors])[panels.owner])
    n, own = panels.point.size, np.arange(panels.point.size)
    integral, angle, gradient = panels.seen_from(
        np.concatenate([panels.point, panels.point.conj(), y])
    )
    angle[own, own], gradient[own, own] = 0, 0
    potential = np.hstack([-integral, angle[:, sealed]]) / (2 * np.pi)
    size = potential.shape[1] + len(conductors)

    # Rows: the faces' mean φ less U; the jump of each sealed element; each conductor's net current.
    matrix, faces = np.zeros((size, size)), np.array([np.eye(n, size) / 2] * 2)
    matrix[:n, : -len(conductors)] = potential[:n] + potential[n : 2 * n]
    matrix[own, n + sealed.size + panels.owner] = -1
    matrix[n : n + sealed.size] = np.eye(sealed.size, size, n)
    matrix[n + sealed.size + panels.owner, own] = panels.length
    if sealed.size:
        crossing = _crossing(panels, sealed, gradient)
        faces[:, sealed, : -len(conductors)] += [crossing, -crossing]
    reach = (
        np.array([c.transfer_resistance for c in conductors])[panels.owner] / model.host_resistivity
    )
    thermal = np.array([c.thermal_voltage or _LINEAR for c in conductors])[panels.owner]
    x = _solve(matrix, faces * reach[:, None], sealed, thermal, model.redox.at(panels.point.imag))
    return np.asarray(2 * potential[2 * n :] @ x[: -len(conductors)])


def _crossing(panels: Panels, sealed: Ints, gradient: Complexes) -> Floats:
    """ρ times the mean current through each sealed element, for each ρq and μ."""
    total, normal = np.zeros(1), 1j * panels.tangent[sealed, None]
    for image, rows in enumerate((sealed, sealed + panels.point.size)):
        at, way = panels.point[sealed, None], normal
        at, way = (at.conj(), way.conj()) if image else (at, way)
        spin = 1 / (at - panels.end[sealed]) - 1 / (at - panels.start[sealed])
        total = total + np.hstack([(way.conj() * gradient[rows]).real, -(way * spin).imag])
    return np.asarray(np.asarray(total) / (2 * np.pi))


def _solve(matrix: Floats, faces: Floats, sealed: Ints, thermal: Floats, redox: Floats) -> Floats:
    """Newton's method, with Butler–Volmer's law turned round: η = 2V asinh(jR / 2V).

    `faces` give jR of each side. The linear law needs one step.
    """
    n, x = redox.size, np.zeros(len(matrix))
    for _ in range(100):
        linear = faces @ x
        eta = 2 * thermal * np.arcsinh(linear / (2 * thermal))
        slopes = faces / np.hypot(1, linear / (2 * thermal))[..., None]
        jacobian, residual = matrix.copy(), matrix @ x
        jacobian[:n] += (slopes[0] + slopes[1]) / 2
        residual[:n] += eta.mean(axis=0) + redox
        jacobian[n : n + sealed.size] += slopes[0, sealed] - slopes[1, sealed]
        residual[n : n + sealed.size] += eta[0, sealed] - eta[1, sealed]
        step = np.linalg.solve(jacobian, residual)
        if thermal.min() == _LINEAR or np.abs(residual).max() < 1e-9:
            return np.asarray(x - step)
        # The law is concave, so a step that would carry a current through zero overshoots.
        change = faces @ step
        through = (np.abs(linear) > thermal) & (linear * (linear - change) < -(thermal**2))
        x -= max(np.abs(linear[through] / change[through]).min(initial=1), 0.05) * step
    raise InputError("the Butler–Volmer kinetics do not converge; try a larger thermal_voltage")
