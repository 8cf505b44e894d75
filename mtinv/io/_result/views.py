"""What a result file holds for xarray and ArviZ alone. Loading passes over it."""

import re

import numpy as np

from mtinv import units
from mtinv.inverse.posterior import LayeredPosterior
from mtinv.io._result.netcdf import Group, Variable
from mtinv.workflows.parametric import ModelFit
from mtinv.workflows.sounding import SoundingFit

_DRAWS = ("chain", "draw")


def add_views(root: Group, result: object) -> None:
    if hasattr(result, "rms"):
        root.attributes["rms"] = result.rms
    if isinstance(result, SoundingFit):
        _sounding(root, result)
    if isinstance(result, ModelFit):
        root.attributes |= {"method": result.settings.method, "seed": result.settings.seed}
    if samples := getattr(result, "samples", None):
        names = (re.sub(r"\W", "_", name) for name in samples.names)
        drawn = {name: Variable(_DRAWS, samples.values[..., i]) for i, name in enumerate(names)}
        root.groups["posterior"] = Group(drawn | _counters(samples.chi2.shape))


def _counters(shape: tuple[int, ...]) -> dict[str, Variable]:
    return {name: Variable((name,), np.arange(n)) for name, n in zip(_DRAWS, shape, strict=True)}


def _sounding(root: Group, fit: SoundingFit) -> None:
    period, predicted = fit.sounding.period, fit.predict()
    root.attributes |= {"method": fit.settings.method, "seed": fit.settings.seed}
    root.variables |= {
        "depth": Variable(("layer",), fit.model.depth, "m"),
        "rho": Variable(("period",), fit.sounding.rho, "ohm m"),
        "phase": Variable(("period",), fit.sounding.phase, "degree"),
        "predicted_rho": Variable(
            ("period",), units.apparent_resistivity(predicted, period), "ohm m"
        ),
        "predicted_phase": Variable(("period",), units.phase(predicted), "degree"),
    }
    if fit.posterior:
        root.groups["posterior"] = _posterior(fit.posterior, fit.settings.method == "mcmc")


def _posterior(posterior: LayeredPosterior, same_count: bool) -> Group:
    """The quantities by which convergence was judged."""
    variables = _counters(posterior.chi2.shape)
    if same_count:
        variables["resistivity"] = Variable((*_DRAWS, "layer"), posterior.resistivity, "ohm m")
        if posterior.thickness.size:
            variables["thickness"] = Variable((*_DRAWS, "finite_layer"), posterior.thickness, "m")
    else:
        depth = posterior.monitored_depths
        at_depth = posterior.resistivity_at(depth).astype(np.float32)
        variables["fixed_depth"] = Variable(("fixed_depth",), depth, "m")
        variables["resistivity"] = Variable((*_DRAWS, "fixed_depth"), at_depth, "ohm m")
    for name in ("static_shift", "error_scale"):
        if np.ptp(values := getattr(posterior, name)):
            variables[name] = Variable(_DRAWS, values)
    return Group(variables)
