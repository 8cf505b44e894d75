"""A near-surface model whose host varies, as a section."""

from itertools import pairwise

import numpy as np

from mtinv._types import Floats
from mtinv.earth import Body, Section
from mtinv.earth.near_surface import NearSurface

# The thickness that a sheet is given, over its length. The anomaly is then within 1 % of a line's.
_THIN = 1e-3


def host(model: NearSurface, *more: Body) -> Section:
    """The ground without the conductors, and with `more` bodies."""
    rho, epsilon = np.array([[model.host_resistivity], [model.host_permittivity]])
    return Section(rho, bodies=(*model.bodies, *more), permittivity=epsilon)


def with_conductors(model: NearSurface) -> Section:
    """Each segment of a conductor becomes a thin body of the same conductance."""
    sheets = (
        _sheet(start, end, conductor.conductance)
        for conductor in model.conductors
        if conductor.conductance
        for start, end in pairwise(conductor.points)
    )
    return host(model, *sheets)


def _sheet(start: Floats, end: Floats, conductance: float) -> Body:
    """A parallelogram whose short sides are level or upright, so that it stays in the ground."""
    run, fall = np.abs(end - start)
    length = np.hypot(run, fall)
    thickness = _THIN * length
    if fall > run:
        offsets = np.array([[-0.5, 0], [0.5, 0]]) * thickness * length / fall
    else:
        offsets = np.array([[0, 0], [0, 1]]) * thickness * length / run
    return Body(np.vstack([start + offsets, end + offsets[::-1]]), thickness / conductance)
