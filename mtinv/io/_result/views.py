"""What a result file holds for xarray and ArviZ alone. Loading passes over it."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain, count
from typing import TYPE_CHECKING

import numpy as np

from mtinv._text import printable
from mtinv.io._result.netcdf import Group, Variable

if TYPE_CHECKING:
    from mtinv.inverse.layered.posterior import LayeredPosterior
    from mtinv.inverse.sampling.ensembles import Samples

POSTERIOR = "posterior"  # the group in which ArviZ looks for draws
_DRAWS = ("chain", "draw")
_RESERVED = (*_DRAWS, "sample", "parameter", "datum")  # dimensions of ArviZ, and of the root
_LONGEST_NAME = 60  # letters of up to 4 bytes, as NetCDF allows 256 bytes


def add_samples(root: Group, samples: "Samples") -> None:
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


def add_layers(root: Group, posterior: "LayeredPosterior", same_count: bool) -> None:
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
    root.groups[POSTERIOR] = Group(variables)
