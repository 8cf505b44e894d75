"""What ``mtinv fit`` is to fit: a model, ready or from a file, and the data that it explains."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mtinv.cli import _measured, _options
from mtinv.cli._groups import OF_PROFILES
from mtinv.cli._inputs import Inputs
from mtinv.data import methods
from mtinv.data.profile import VLF, Profile
from mtinv.data.transect import MODES
from mtinv.earth import Model
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import FileError, InputError, warn
from mtinv.forward.physics import physics_of
from mtinv.io import quick_models
from mtinv.io._sheets import kinds
from mtinv.io._sheets.profiles import Choices
from mtinv.io.model_file import read_model
from mtinv.workflows.parametric._observing import unapplied

_OWN_OPTIONS = {
    "layers": ("layers",),
    "dyke": ("inclination", "declination", "intensity", "azimuth", "sensor_height"),
    "conductor": ("host_resistivity",),
}
_SET_BY = {
    "mode": (),
    "modes": (),
    "shifts": ("no_shifts",),
    "zeros": ("zero",),
    "sheets": (*OF_PROFILES, "mask"),
    "positions": ("positions", "crs"),
}
_EXPLAINED = {
    **dict.fromkeys(quick_models.SHAPES, ("sp",)),
    "dyke": ("magnetic",),
    "conductor": VLF,
}


@dataclass(frozen=True)
class Job:
    """One fit. Its `warnings`, on the data and the model, have been printed."""

    model: Model
    data: list[Any]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    name: str = ""

    def add(self, data: Sequence[Any], warnings: Sequence[str], notes: Sequence[str]) -> None:
        self.data.extend(data)
        self.warnings.extend(warnings)
        self.notes.extend(notes)


@dataclass(frozen=True)
class Request:
    """The options that say how to read the data, and how to make a ready model."""

    sheets: Choices
    masks: Sequence[str]
    modes: Sequence[str]
    layers: dict[str, Any]
    dyke: dict[str, float | None]
    host_resistivity: float | None


def jobs(name: str, inputs: Inputs, request: Request) -> list[Job]:
    """Only the model ``layers`` makes several: one a sounding."""
    ready = "" if os.path.isfile(name) else name  # noqa: PTH113
    for owner, options in _OWN_OPTIONS.items():
        if ready != owner:
            _options.refuse(options, f"is for the model `{owner}` alone")
    _measured.leave_out_base(inputs, request.sheets.base)
    if ready == "layers":
        return _layered(inputs, request)
    if ready in _EXPLAINED:
        return [_ready(ready, inputs, request)]
    model = read_model(name)
    if model.template is None:
        raise FileError(
            name, "has no free numbers; write one as { start = 1, min = 0.1, max = 100 }"
        )
    job = _from_file(model, inputs, request)
    if job.data:
        _refuse_unapplied(model, job.data, request)
    return [job] if job.data else []


def _refuse_unapplied(model: Model, data: Sequence[Any], request: Request) -> None:
    idle = unapplied(model, data)
    for word in request.modes:
        if (name := "modes" if word in MODES else "mode") in idle:
            raise _options.UsageError(f"--{name} {word} {idle[name]}")
    for name, reason in idle.items():
        _options.refuse(_SET_BY.get(name, [name]), reason)


def _layered(inputs: Inputs, request: Request) -> list[Job]:
    found = []
    for _, sounding, notes, warnings in _measured.schlumberger(inputs, inputs.files, several=True):
        model = quick_models.layers_for(sounding, **request.layers)
        _refuse_unapplied(model, [sounding], request)
        found.append(Job(model, [sounding], warnings, list(notes), sounding.name))
    return found


def _ready(name: str, inputs: Inputs, request: Request) -> Job:
    quantities = _EXPLAINED[name]
    choices = replace(request.sheets, assume=quantities[0])
    profiles, warnings, notes = _measured.profiles(inputs, inputs.files, choices, request.masks)
    _refuse_unapplied(NearSurface(), profiles, request)
    with _measured.heard() as more:
        profiles = _only(profiles, quantities, name)
        if name == "dyke":
            model = quick_models.dyke_for(profiles, **request.dyke)
            notes += _on_dyke(model)
        elif name == "conductor":
            host = request.host_resistivity
            model, profiles = quick_models.conductor_for(profiles, host_resistivity=host)
        else:
            model = quick_models.source_for(name, profiles)
    return Job(model, profiles, warnings + more, notes)


def _only(profiles: list[Profile], quantities: Collection[str], name: str) -> list[Profile]:
    """Those that a ready model explains; or all, for it to refuse, if it explains none."""
    kept = [each for each in profiles if each.quantity in quantities]
    for each in profiles:
        if kept and each not in kept:
            warn(f"{each.name}: {each.label} is left out, as a {name} does not explain it")
    return kept or profiles


def _on_dyke(model: Any) -> tuple[str, ...]:
    return (
        f"the field is {model.field.intensity:.0f} nT, with an inclination of "
        f"{model.field.inclination:g}° and a declination of {model.field.declination:g}°",
        f"the azimuth is {model.azimuth:.0f}°, and the sensor is {model.sensor_height:g} m high",
        "of a dyke that is thinner than its depth, only width × susceptibility is well known",
    )


def _from_file(model: Model, inputs: Inputs, request: Request) -> Job:
    physics = physics_of(model)
    if methods.PROFILES in physics.explains:
        choices = replace(request.sheets, assume=physics.only_quantity)
        return Job(model, *_measured.profiles(inputs, inputs.files, choices, request.masks))
    soundings, lines = _measured.take(inputs, kinds.SOUNDING, kinds.PROFILE)
    if soundings and methods.DIRECT_CURRENT not in physics.explains:
        raise InputError(f"{soundings[0]}: a direct-current sounding needs a layered model")
    job = Job(model, [])
    for _, sounding, notes, warnings in _measured.schlumberger(inputs, soundings, several=False):
        job.add([sounding], warnings, notes)
    if lines:
        job.add(*_measured.profiles(inputs, lines, request.sheets, request.masks))
    if inputs.files or not (job.data or inputs.failures):
        job.data.extend(entry.station for entry in inputs)
    return job
