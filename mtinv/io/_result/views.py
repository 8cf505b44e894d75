"""What a result file holds for xarray and ArviZ alone. Loading passes over it."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from mtinv import units
from mtinv._text import printable
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.io._result.netcdf import Group, Variable
from mtinv.workflows.parametric import ModelFit
from mtinv.workflows.sounding import SoundingFit

POSTERIOR = "posterior"  # the group in which ArviZ looks for draws
_DRAWS = ("chain", "draw")
_RESERVED = (*_DRAWS, "sample", "parameter", "datum")  # dimensions of ArviZ, and of the root
_LONGEST_NAME = 60  # letters of up to 4 bytes, as NetCDF allows 256 bytes


def add_views(root: Group, result: object) -> None:
    if hasattr(result, "rms"):
        root.attributes["rms"] = result.rms
    if isinstance(result, SoundingFit):
        _sounding(root, result)
    if isinstance(result, ModelFit):
        root.attributes |= {"method": result.settings.method, "seed": result.settings.seed}
    if samples := getattr(result, "samples", None):
        drawn = {
            title: Variable(_DRAWS, samples[name], long_name=printable(name))
            for name, title in _titles(samples.names).items()
        }
        root.groups[POSTERIOR] = Group(drawn | _counters(samples.chi2.shape))


def _titles(names: Sequence[str]) -> dict[str, str]:
    """A variable's name for each of the user's: the same, if NetCDF and ArviZ allow it."""
    titles = {name: _allowed(name) for name in names}
    taken = {*_RESERVED, *(name for name in names if titles[name] == name)}
    for name in names:
        if titles[name] != name or name in _RESERVED:
            numbered = (f"{titles[name]}_{number}" for number in count(1))
            titles[name] = next(t for t in chain([titles[name]], numbered) if t not in taken)
            taken.add(titles[name])
    return titles


def _allowed(name: str) -> str:
    """NetCDF's names are composed Unicode with no slash, sign in front or space behind."""
    composed = unicodedata.normalize("NFC", name)[:_LONGEST_NAME]
    visible = "".join(letter if letter.isprintable() else "_" for letter in composed)
    return re.sub(r"^\W|/| $", "_", visible)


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
        root.groups[POSTERIOR] = _posterior(fit.posterior, fit.settings.method == "mcmc")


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
