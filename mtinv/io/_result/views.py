"""What a result file holds for xarray and ArviZ alone. Loading passes over it."""

import numpy as np

from mtinv import units
from mtinv.inverse.posterior import LayeredPosterior
from mtinv.io._result.netcdf import Group, Variable
from mtinv.workflows.sounding import SoundingFit

_DRAWS = ("chain", "draw")


def add_views(root: Group, fit: SoundingFit) -> None:
    period, predicted = fit.sounding.period, fit.predict()
    root.attributes |= {"method": fit.settings.method, "seed": fit.settings.seed, "rms": fit.rms}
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
    chains, draws = posterior.chi2.shape
    variables = {
        "chain": Variable(("chain",), np.arange(chains)),
        "draw": Variable(("draw",), np.arange(draws)),
    }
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
