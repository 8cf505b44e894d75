"""SimPEG's 2-D simulations on the grid of a gridded section, in mtinv's conventions."""

import warnings

import numpy as np
from simpeg import maps
from simpeg.electromagnetics import natural_source
from simpeg.utils import get_default_solver


def simpeg_response(mesh, resistivity, period, sites):
    """Zxy and −Zyx, each (sites, periods), on a TensorMesh whose ground is at 0."""
    places, found = np.column_stack([sites, np.zeros(len(sites))]), []
    modes = (
        (natural_source.Simulation2DMagneticField, "yx", 1),
        (natural_source.Simulation2DElectricField, "xy", -1),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for simulation, orientation, sign in modes:
            receivers = [
                natural_source.receivers.Impedance(places, orientation=orientation, component=part)
                for part in ("real", "imag")
            ]
            sources = [natural_source.sources.Planewave(receivers, 1 / each) for each in period]
            data = simulation(
                mesh,
                survey=natural_source.Survey(sources),
                sigmaMap=maps.IdentityMap(mesh),
                solver=get_default_solver(),
            ).dpred(1 / resistivity)
            real, imag = data.reshape(len(period), 2, -1).transpose(1, 2, 0)
            found.append(sign * (real + 1j * imag))
    return found


def with_air(model, response):
    """The mesh that mtinv solved a gridded section on, and the resistivity of its cells."""
    mesh = response.mesh(response.period[0])
    along, up = mesh.cell_centers.T
    return mesh, np.minimum(model.resistivity_at(along, -up), 1e8)
