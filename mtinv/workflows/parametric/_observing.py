"""From what was measured to the observations of a model, by the views that its kind takes."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from mtinv._interface import option
from mtinv.data import methods
from mtinv.data._vlf_curves import counted_once
from mtinv.earth import Model
from mtinv.earth.kinds import KINDS, kind_of, loaded
from mtinv.errors import InputError, warn
from mtinv.forward.physics import physics_of
from mtinv.workflows._views import Choices, Observed, view_of

_IS_FOR = {
    "mode": "MT stations under a layered model",
    "strike": "MT stations over a section",
    "modes": "a section",
    "floors": "a section",
    "band": "MT stations",
    "floor": "MT stations, VLF-R and direct-current soundings",
    "background": "profiles",
    "zeros": "profiles",
    "sign": "VLF profiles",
    "shifts": "direct-current soundings",
    "sheets": "profiles",
    "positions": "MT stations over a section",
}


def observing(model: Model, data: Sequence[Any], choices: Choices) -> list[Observed]:
    """The data as they are fitted. Each choice that has no bearing on them is warned of."""
    explains = physics_of(model).explains
    data = counted_once(_explained(model, data))
    found = []
    for name, group in groupby(data, lambda each: explains[each.method]):
        alike = list(group)
        found += view_of(model, name, alike).observe(alike, choices)
    usual = Choices()
    for name, reason in unapplied(model, data).items():
        if getattr(choices, name, None) != getattr(usual, name, None):
            warn(f"{option(name)} is not applied: it {reason}")
    return found


def unapplied(model: Model, data: Sequence[Any]) -> dict[str, str]:
    """The choices that would have no effect, each with a reason that goes on from its name."""
    explains = physics_of(model).explains
    measured = list(dict.fromkeys(each.method for each in data))
    explained = [each for each in data if each.method in explains]
    groups = groupby(explained, lambda each: explains[each.method])
    views = [view_of(model, name, list(group)) for name, group in groups]
    used = {name for view in views for name in view.uses}
    given = f"a model of the kind {kind_of(model).name} is fitted to {' and '.join(measured)}"
    given += max((view.where for view in views), default="")
    return {name: f"is for {use}, but {given}" for name, use in _IS_FOR.items() if name not in used}


def _explained(model: Model, data: Sequence[Any]) -> list[Any]:
    """The data without the profiles that need another kind of model."""
    if not data:
        raise InputError("there are no data to fit")
    explains = physics_of(model).explains
    kept = [each for each in data if getattr(each, "method", None) in explains]
    for each in data:
        method = getattr(each, "method", None)
        if method in explains:
            continue
        able = [name for name, kind in KINDS.items() if method in loaded(kind.physics).explains]
        if not able:
            raise InputError(f"a model cannot be fitted to a {type(each).__name__}")
        label = f"{each.name}: {getattr(each, 'label', type(each).__name__)}".removeprefix(": ")
        cause = f"{label} needs a {' or '.join(able)} model"
        if not kept or method not in methods.SHARING_A_SHEET:
            raise InputError(f"{cause}, so a {type(model).__name__} cannot be fitted to it")
        warn(f"{cause}, and is left out")
    return kept
