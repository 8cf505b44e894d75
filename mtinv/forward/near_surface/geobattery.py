"""Self-potential: the geobattery of Sato & Mooney and of Stoll et al., and the classical sources.

Each face of a conductor passes j(η) into the rock, with η = U − Eh − φ. The two faces together are
a layer of sources q = j₊ + j₋, and an image above the ground keeps current from leaving it. A
porous sheet has one φ on both faces. Current can cross a sealed one only through its faces, so φ
jumps there, by μ = η₋ − η₊. Where the host varies, its contacts are layers of sources too.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth import Section
from mtinv.earth.near_surface import NearSurface, Polarised
from mtinv.errors import InputError
from mtinv.forward.near_surface import _ground
from mtinv.forward.near_surface._contacts import contacts
from mtinv.forward.near_surface._panels import Panels

_LINEAR = 1e9  # a thermal voltage at which the law is linear
_MOST_ELEMENTS = 1200  # in all, as the dense solution costs their cube
_FEWEST_ELEMENTS = 12  # on a segment, however many segments there are
_FEWEST_ON_CONTACTS = 24  # on a side, which may reach hundreds of times as far as a conductor
_MOST_STEPS = 100  # of Newton's method
_SHORTEST_STEP = 0.05  # of a full one, lest a single element stall the others
_SETTLED = 1e-9  # V: the largest residual of a solution


def self_potential(model: NearSurface, sites: ArrayLike, elements: int = 80) -> Floats:
    """Volts at positions on the ground, with `elements` on each segment of each conductor."""
    y = _checks.sites(sites)
    at = y if model.reference is None else np.append(y, model.reference)
    potential = sum((_polarised(source, at) for source in model.sources), np.zeros(at.size))
    if model.conductors and model.redox:
        segments = sum(len(conductor.points) - 1 for conductor in model.conductors)
        affordable = max(_FEWEST_ELEMENTS, _MOST_ELEMENTS // segments)
        potential = potential + _battery(model, at, min(elements, affordable))
    return potential if model.reference is None else potential[..., :-1] - potential[..., -1:]


def _polarised(source: Polarised, y: Floats) -> Floats:
    """2 K ln(r₁/r₂) from a sheet's two edges, or K cos θ (depth/r)ⁿ from a dipole.

    K is the strength, θ the angle to the axis, and n is 1 for a cylinder and 2 for a sphere. The
    source's numbers may be arrays (..., 1), for many models at once.
    """
    along, depth = y - source.y, source.depth
    cos, sin = np.cos(np.radians(source.dip)), np.sin(np.radians(source.dip))
    square = along**2 + depth**2
    if source.shape == "sheet":
        foot = depth + source.length * sin
        foot = np.where(foot > 0, foot, np.nan)  # A batch of models is not checked.
        return source.strength * np.log(square / ((along - source.length * cos) ** 2 + foot**2))
    r = np.sqrt(square)
    power = 1 if source.shape == "cylinder" else 2
    return source.strength * (along * cos - depth * sin) / r * (depth / r) ** power


def _battery(model: NearSurface, y: Floats, elements: int) -> Floats:
    """The unknowns are ρq on each element, μ on each sealed one, and U of each conductor.

    ρ is that of the host at each element. The contacts' sources follow from these, linearly.

    The elements and their images each give φ = Σ (μ × angle − ρq ∫ ln r ds) / 2π.
    """
    assert model.redox is not None
    conductors = model.conductors
    panels = Panels.along([c.points for c in conductors], elements)
    sealed = np.flatnonzero(np.array([c.sealed for c in conductors])[panels.owner])
    n = panels.point.size
    own = np.arange(n)
    sources = n + sealed.size  # the unknowns before U
    size = sources + len(conductors)

    # φ (points, sources) at the elements, at their images and at the sites. An element's own
    # angle is ±π on its two faces, so 0 on average.
    points = np.concatenate([panels.point, panels.point.conj(), y])
    integral, angle, _ = panels.seen_from(points)
    angle[own, own] = 0
    potential = np.hstack([-integral, angle[:, sealed]]) / (2 * np.pi)
    rho = np.full(n, model.host_resistivity)
    bent = np.zeros((sealed.size, sources))  # ρ times the contacts' current through sealed elements
    if model.bodies:
        ground = _ground.host(model)
        rho = ground.resistivity_at(panels.point.real, panels.point.imag)
        faces_of_bodies, charge = _charges(ground, panels, sealed, elements)
        added, _, slope = faces_of_bodies.seen_from(points)
        potential -= added @ charge / (2 * np.pi)
        normal = 1j * panels.tangent[sealed, None]
        bent = _along(normal, slope[sealed], slope[n + sealed]) @ charge

    # Rows: the faces' mean φ less U; the jump of each sealed element; each conductor's net current.
    matrix = np.zeros((size, size))
    matrix[:n, :sources] = potential[:n] + potential[n : 2 * n]
    matrix[own, sources + panels.owner] = -1
    matrix[n:sources] = np.eye(sealed.size, size, n)
    matrix[sources + panels.owner, own] = panels.length * model.host_resistivity / rho

    # ρj of each face: half of ρq, and on a sealed element what crosses it.
    faces = np.array([np.eye(n, size) / 2] * 2)
    if sealed.size:
        crossing = bent + _current(panels, sealed, panels.point[sealed], panels.tangent[sealed])
        faces[:, sealed, :sources] += [crossing, -crossing]
    resistance = np.array([c.transfer_resistance for c in conductors])[panels.owner]
    faces *= (resistance / rho)[:, None]
    thermal = np.array([c.thermal_voltage or _LINEAR for c in conductors])[panels.owner]
    x = _solve(matrix, faces, sealed, thermal, model.redox.at(panels.point.imag))
    return 2 * potential[2 * n :] @ x[:sources]  # On the ground, the images add as much again.


def _along(normal: Complexes, direct: Complexes, image: Complexes) -> Floats:
    """ρ times the current along a normal, from ∇∫ ln r ds at a point and at its image."""
    return (normal.conj() * direct + normal * image).real / (2 * np.pi)


def _current(panels: Panels, sealed: Ints, points: Complexes, tangent: Complexes) -> Floats:
    """ρ times the mean current across a line at each point, for each ρq and μ of the panels."""
    fields = []
    for at in (points, points.conj()):
        gradient = panels.seen_from(at)[2]
        gradient[at[:, None] == panels.point] = (
            0  # An element's own field is opposite on its faces.
        )
        # A uniform jump μ drives the current of two opposite vortices, on the element's ends.
        spin = 1 / (at[:, None] - panels.end[sealed]) - 1 / (at[:, None] - panels.start[sealed])
        fields.append(np.hstack([gradient, (1j * spin).conj()]))
    return _along(1j * tangent[:, None], *fields)


def _charges(ground: Section, panels: Panels, sealed: Ints, count: int) -> tuple[Panels, Floats]:
    """The contacts' elements, and the source τ on each for each ρq and μ of the conductors.

    The normal field is E ± τ/2 on the two sides, and E/ρ is continuous, so τ = 2 × contrast × E.
    """
    faces, contrast = contacts(ground, panels.point, max(count, _FEWEST_ON_CONTACTS))
    seen = (faces.point, faces.tangent)
    gain = 2 * contrast[:, None]
    among = np.eye(contrast.size) - gain * _current(faces, sealed[:0], *seen)
    charge: Any = np.linalg.solve(among, gain * _current(panels, sealed, *seen))
    return faces, charge


def _solve(matrix: Floats, faces: Floats, sealed: Ints, thermal: Floats, redox: Floats) -> Floats:
    """Newton's method, with Butler–Volmer's law turned round: η = 2V asinh(jR / 2V).

    The linear law needs one step.

    Args:
        matrix: the equations without η and Eh, shape (unknowns, unknowns).
        faces: from the unknowns to jR of each side, shape (2, elements, unknowns).
        sealed: the indices of the sealed elements.
        thermal, redox: V and Eh at each element.
    """
    means = slice(redox.size)
    jumps = slice(redox.size, redox.size + sealed.size)
    x = np.zeros(len(matrix))
    for _ in range(_MOST_STEPS):
        linear = faces @ x
        eta = 2 * thermal * np.arcsinh(linear / (2 * thermal))
        residual = matrix @ x
        residual[means] += eta.mean(axis=0) + redox
        residual[jumps] += eta[0, sealed] - eta[1, sealed]

        slopes = faces / np.hypot(1, linear / (2 * thermal))[..., None]
        jacobian = matrix.copy()
        jacobian[means] += (slopes[0] + slopes[1]) / 2
        jacobian[jumps] += slopes[0, sealed] - slopes[1, sealed]
        step = np.linalg.solve(jacobian, residual)
        if thermal.min() == _LINEAR or np.abs(residual).max() < _SETTLED:
            return x - step
        # The law is concave, so a step that would carry a current through zero overshoots.
        change = faces @ step
        through = (np.abs(linear) > thermal) & (linear * (linear - change) < -(thermal**2))
        x -= max(np.abs(linear[through] / change[through]).min(initial=1), _SHORTEST_STEP) * step
    raise InputError("the Butler–Volmer kinetics do not converge; try a larger thermal_voltage")
