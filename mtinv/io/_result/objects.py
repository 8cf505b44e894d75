"""Results as groups of a file, by their `Layout`."""

from dataclasses import asdict, fields
from importlib import import_module
from typing import Any

import numpy as np

from mtinv.io._result.layout import LAYOUTS
from mtinv.io._result.netcdf import Group, Variable

_TYPE = "mtinv_type"
_STORED_AS = {"SectionFit": "ProfileFit", "SectionSettings": "ProfileSettings"}
# ArviZ takes the group "posterior" as its own, so that holds a view for it, and no stored field.
_GROUP_NAMES = {"posterior": "draws"}
# A template holds code, so the text that makes it is stored instead. No result has water.
_NOT_STORED = ("template", "_origin", "water")


def to_group(value: Any) -> Group:
    layout = LAYOUTS[_type_of(value)]
    group = Group()
    for name in _stored(value):
        item = getattr(value, name)
        if name in layout.inline:
            part = to_group(item)
            group.variables |= part.variables
            group.attributes |= part.attributes
        elif isinstance(item, np.ndarray):
            group.variables[name] = Variable.of(layout.arrays[name], item)
        elif name == "settings":
            group.attributes[name] = {_TYPE: _type_of(item), **asdict(item)}
        elif isinstance(item, tuple) and item and _type_of(item[0]) in LAYOUTS:
            group.groups[name] = Group(
                groups={f"item_{n}": to_group(v) for n, v in enumerate(item)}
            )
        elif _type_of(item) in LAYOUTS:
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
    layout = LAYOUTS[kind]
    build = getattr(import_module(f"mtinv.{layout.module}"), kind)
    found = {}
    for name in _stored(build):
        if name in layout.inline:
            found[name] = from_group(group, layout.inline[name])
        elif name in layout.arrays and name in group.variables:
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
