"""Model files that are written from the data, for fits that need none from the user."""

from collections.abc import Sequence

import numpy as np

from mtinv import _checks
from mtinv.data.profile import Profile, Schlumberger
from mtinv.earth import Model
from mtinv.errors import collecting_warnings
from mtinv.io._ready.common import free, gathered
from mtinv.io._ready.conductor import conductor_for
from mtinv.io._ready.dyke import dyke_for
from mtinv.io.model_file import from_text
from mtinv.workflows.parametric import fit

__all__ = ["SHAPES", "conductor_for", "dyke_for", "layers_for", "source_for"]

SHAPES = ("sheet", "cylinder", "sphere")
_MOST_LAYERS = 6


def source_for(shape: str, profiles: Sequence[Profile]) -> Model:
    """A polarised ``sheet``, ``cylinder`` or ``sphere`` under the main anomaly of
    self-potential."""
    _checks.one_of("shape", shape, SHAPES)
    y, value = gathered(profiles, ("sp",), f"a {shape} explains only self-potential")
    anomaly, length = value - np.median(value), np.ptp(y)
    peak = int(np.abs(anomaly).argmax())
    depth, size = (
        np.ptp(y[anomaly / anomaly[peak] > 0.5]) / 2 or length / 20,
        abs(anomaly[peak]) / 1e3,
    )
    numbers = {
        "y": (y[peak], y.min() - length / 4, y.max() + length / 4),
        "depth": (depth, length / 2000, length),
        "dip": (90, 0, 180),
        "strength": (-anomaly[peak] / 1e3 / (3 if shape == "sheet" else 1), -5 * size, 5 * size),
        **({"length": (3 * depth, length / 500, 2 * length)} if shape == "sheet" else {}),
    }
    lines = [
        'kind = "near-surface"',
        f'title = "A polarised {shape}"',
        "[[sources]]",
        f'shape = "{shape}"',
    ]
    return from_text("\n".join(lines + [f"{k} = {free(k, *v)}" for k, v in numbers.items()]), shape)


def layers_for(
    sounding: Schlumberger, layers: int | None = None, *, floor: float = 0.05, shifts: bool = True
) -> Model:
    """Free layers under a sounding: as many as are given, or else as the BIC asks for."""
    if layers is not None:
        return _layers(sounding, _checks.whole("layers", layers, 1, 20))
    data = sounding.rho.size
    models = [
        _layers(sounding, count) for count in range(1, min(_MOST_LAYERS, (data + 1) // 2) + 1)
    ]
    with collecting_warnings():
        fits = [fit(model, sounding, floor=floor, shifts=shifts) for model in models]
    chi2 = np.array([each.solution.chi2 for each in fits])
    unknowns = 2 * np.arange(len(models)) + 1
    freedom = data - unknowns - len(fits[0].shifts)
    variance = max(1.0, (chi2 / np.maximum(freedom, 1)).min())
    return models[int(np.argmin(chi2 / variance + unknowns * np.log(data)))]


def _layers(sounding: Schlumberger, count: int) -> Model:
    ab2, rho = sounding.ab2, sounding.rho
    marks, order = np.geomspace(ab2.min(), ab2.max(), 2 * count + 1), np.argsort(ab2)
    starts = np.interp(marks[1::2], ab2[order], rho[order]), np.diff(marks[2:-1:2] / 2, prepend=0)
    bounds = (rho.min() / 100, rho.max() * 100), (ab2.min() / 20, ab2.max())
    lines = [
        f"{key} = [{', '.join(free(f'{key}_{n}', v, *ends) for n, v in enumerate(values, 1))}]"
        for key, values, ends in zip(("resistivity", "thickness"), starts, bounds, strict=True)
    ]
    return from_text("\n".join([f'title = "Layers: {count}"', *lines]), "layers")
