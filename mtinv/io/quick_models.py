"""Models that are made from the data, for fits that need none from the user."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv.data.profile import Profile, Schlumberger
from mtinv.earth import LayeredEarth, Model
from mtinv.earth.near_surface import NearSurface, Polarised
from mtinv.errors import collecting_warnings
from mtinv.io._ready.common import free, gathered
from mtinv.io._ready.conductor import conductor_for
from mtinv.io._ready.dyke import dyke_for
from mtinv.workflows.parametric import fit

__all__ = ["SHAPES", "conductor_for", "dyke_for", "layers_for", "source_for"]

SHAPES = ("sheet", "cylinder", "sphere")
_MOST_LAYERS = 6


def source_for(shape: str, profiles: Sequence[Profile]) -> Model:
    """A polarised ``sheet``, ``cylinder`` or ``sphere`` under the main anomaly of
    self-potential."""
    _checks.one_of("shape", shape, SHAPES)
    y, value = gathered(profiles, ("sp",), f"a {shape} explains only self-potential")
    anomaly = value - np.median(value)
    length = np.ptp(y)
    peak = int(np.abs(anomaly).argmax())
    depth = np.ptp(y[anomaly / anomaly[peak] > 0.5]) / 2 or length / 20  # half the half-width
    volts = anomaly[peak] / 1e3
    is_sheet = shape == "sheet"
    # A sheet three times as long as it is deep gives ln 16, about 3, times its strength.
    source = Polarised(
        shape,  # type: ignore[arg-type]
        y=free("y", y[peak], y.min() - length / 4, y.max() + length / 4),
        depth=free("depth", depth, length / 2000, length),
        dip=free("dip", 90, 0, 180),
        strength=free("strength", -volts / (3 if is_sheet else 1), -5 * abs(volts), 5 * abs(volts)),
        length=free("length", 3 * depth, length / 500, 2 * length) if is_sheet else 0.0,
    )
    return NearSurface(sources=(source,), title=f"A polarised {shape}")


def layers_for(
    sounding: Schlumberger, layers: int | None = None, *, floor: float = 0.05, shifts: bool = True
) -> Model:
    """Free layers under a sounding: as many as are given, or else as the BIC asks for."""
    if layers is not None:
        return _layers(sounding, _checks.whole("layers", layers, 1, 20))
    data = sounding.rho.size
    most = min(_MOST_LAYERS, (data + 1) // 2)  # n layers have 2n − 1 unknowns.
    models = [_layers(sounding, count) for count in range(1, most + 1)]
    with collecting_warnings():
        fits = [fit(model, sounding, floor=floor, shifts=shifts) for model in models]
    chi2 = np.array([each.solution.chi2 for each in fits])
    unknowns = 2 * np.arange(len(models)) + 1
    freedom = data - unknowns - len(fits[0].shifts)
    variance = max(1.0, (chi2 / np.maximum(freedom, 1)).min())
    return models[int(np.argmin(chi2 / variance + unknowns * np.log(data)))]


def _layers(sounding: Schlumberger, count: int) -> Model:
    ab2, rho = sounding.ab2, sounding.rho
    marks = np.geomspace(ab2.min(), ab2.max(), 2 * count + 1)
    order = np.argsort(ab2)
    starts = np.interp(marks[1::2], ab2[order], rho[order])
    bounds = rho.min() / 100, rho.max() * 100
    resistivity: Any = [free(f"resistivity_{n}", v, *bounds) for n, v in enumerate(starts, 1)]
    starts = np.diff(marks[2:-1:2] / 2, prepend=0)  # A spacing senses about half its AB/2.
    bounds = ab2.min() / 20, ab2.max()
    thickness: Any = [free(f"thickness_{n}", v, *bounds) for n, v in enumerate(starts, 1)]
    return LayeredEarth(resistivity, thickness, title=f"Layers: {count}")
