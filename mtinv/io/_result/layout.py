"""Results as groups of a file, with a variable, a group or an attribute for each field.

An array names its dimensions and its unit in the annotation of its field, as in
``Annotated[Floats, "chain draw layer; ohm m"]``. The names of the classes and of their fields are
the file format: what is stored under one must load in every later version.
"""

from dataclasses import asdict, fields
from importlib import import_module
from typing import Any

import numpy as np

from mtinv.io._result.netcdf import Group, Variable

# The classes that are stored, by the module that has them. A file can name no other.
_CLASSES = {
    "analysis.events": ("Tippers",),
    "data": ("Station", "Survey", "Sounding"),
    "data.array": ("Array",),
    "data.profile": ("Profile", "Schlumberger"),
    "data.transect": ("Transect",),
    "data.vlf_transect": ("VlfTransect",),
    "earth": ("LayeredEarth", "GriddedSection", "Water"),
    "earth.volume": ("GriddedVolume",),
    "inverse.distortion.decomposition": ("Decomposition",),
    "inverse.grid.occam": ("History",),
    "inverse.layered.dplus": ("Sheets",),
    "inverse.layered.occam": ("Smoothing",),
    "inverse.layered.posterior": ("LayeredPosterior",),
    "inverse.optimise.marquardt": ("Solution",),
    "inverse.sampling.convergence": ("Convergence",),
    "inverse.sampling.ensembles": ("Samples",),
    "inverse.volume.descent": ("State",),
    "processing": ("Processed", "Trace"),
    "workflows.design": ("Design", "Detection"),
    "workflows.distortion.ladder": ("Ladder",),
    "workflows.distortion.scan": ("Band",),
    "workflows.events": ("Events", "Group"),
    "workflows.parametric": ("ModelFit", "FitSettings"),
    "workflows.section": (
        "ProfileFit",
        "ProfileSettings",
        "VlfSectionFit",
        "SectionPosterior",
        "SamplingSettings",
    ),
    "workflows.sounding": ("SoundingFit", "SurveyFit", "Settings", "LayerCounts"),
    "workflows.validation": ("Validation", "Check"),
    "workflows.volume": ("VolumeFit", "VolumeSettings", "Covariance", "Checkerboard"),
}
_MODULE_OF = {name: module for module, names in _CLASSES.items() for name in names}
# The fields that share their owner's group, and their classes.
_INLINE = {
    ("SoundingFit", "sounding"): "Sounding",
    ("SoundingFit", "model"): "LayeredEarth",
    ("ProfileFit", "model"): "GriddedSection",
    ("VlfSectionFit", "model"): "GriddedSection",
    ("VolumeFit", "model"): "GriddedVolume",
}
_TYPE = "mtinv_type"
_STORED_AS = {"SectionFit": "ProfileFit", "SectionSettings": "ProfileSettings"}
# ArviZ takes the group "posterior" as its own, so that holds a view for it, and no stored field.
_GROUP_NAMES = {"posterior": "draws"}
# A template holds code, so the text that makes it is stored instead.
_NOT_STORED = ("template", "_origin")


def arrays_of(value: Any, *only: str) -> dict[str, tuple[str, Any]]:
    """The "dimensions; unit" and the values of each stored array, or of those named."""
    layouts = {
        field.name: mark
        for field in fields(value)
        for mark in getattr(field.type, "__metadata__", ())
        if isinstance(mark, str)
    }
    return {name: (layouts[name], getattr(value, name)) for name in only or layouts}


def to_group(value: Any) -> Group:
    arrays = arrays_of(value)
    group = Group()
    for name in _stored(value):
        item = getattr(value, name)
        if (_type_of(value), name) in _INLINE:
            part = to_group(item)
            group.variables |= part.variables
            group.attributes |= part.attributes
            group.groups |= part.groups
        elif isinstance(item, np.ndarray):
            group.variables[name] = Variable.of(*arrays[name])
        elif name == "settings":
            group.attributes[name] = {_TYPE: _type_of(item), **asdict(item)}
        elif isinstance(item, tuple) and item and _type_of(item[0]) in _MODULE_OF:
            group.groups[name] = Group(
                groups={f"item_{n}": to_group(v) for n, v in enumerate(item)}
            )
        elif _type_of(item) in _MODULE_OF:
            group.groups[_GROUP_NAMES.get(name, name)] = to_group(item)
        else:
            group.attributes[name] = item
    group.attributes[_TYPE] = _type_of(value)
    return group


def from_group(group: Group, kind: str | None = None) -> Any:
    """Fields that a file lacks take their defaults, so that a class can gain some."""
    if not kind and _TYPE not in group.attributes and group.groups:
        return tuple(from_group(group.groups[f"item_{n}"]) for n in range(len(group.groups)))
    kind = kind or group.attributes[_TYPE]
    build = getattr(import_module(f"mtinv.{_MODULE_OF[kind]}"), kind)
    found = {}
    for name in _stored(build):
        if (kind, name) in _INLINE:
            found[name] = from_group(group, _INLINE[kind, name])
        elif name in group.variables:
            found[name] = group.variables[name].values
        elif child := group.groups.get(_GROUP_NAMES.get(name, name)):
            found[name] = from_group(child)
        elif name == "settings":
            found[name] = from_group(Group(attributes=group.attributes[name]))
        elif name in group.attributes:
            found[name] = _frozen(group.attributes[name])
    return build(**found)


def _type_of(value: Any) -> str:
    name = type(value).__name__
    return _STORED_AS.get(name, name)


def _stored(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.init and field.name not in _NOT_STORED]


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
