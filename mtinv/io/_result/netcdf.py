"""A tree of arrays and attributes, to and from the bytes of a NetCDF-4 file."""

import io
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import h5netcdf
import numpy as np
from numpy.typing import NDArray

_JSON = "_json"
_COMPRESS_FROM = 10_000  # values


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: NDArray[Any]
    unit: str = ""


@dataclass
class Group:
    """Complex variables are stored as NAME_real and NAME_imag. Attributes that are neither a
    number nor plain text are stored as JSON, in NAME_json."""

    variables: dict[str, Variable] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)
    groups: dict[str, "Group"] = field(default_factory=dict)


def encode(root: Group) -> bytes:
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        _write(root, file)
    return buffer.getvalue()


def decode(content: bytes) -> Group:
    with h5netcdf.File(io.BytesIO(content), "r", phony_dims="access") as file:
        return _read(file)


def _write(group: Group, target: Any) -> None:
    for name, value in group.attributes.items():
        plain = isinstance(value, str) and value.isprintable() and value
        if plain or (isinstance(value, int | float) and not isinstance(value, bool)):
            target.attrs[name] = value
        else:
            target.attrs[name + _JSON] = json.dumps(value)
    sizes = {
        dimension: size
        for variable in group.variables.values()
        for dimension, size in zip(variable.dimensions, variable.values.shape, strict=True)
    }
    target.dimensions = sizes
    for name, (dimensions, values, unit) in group.variables.items():
        parts = {name: values}
        if values.dtype.kind == "c":
            parts = {f"{name}_real": values.real, f"{name}_imag": values.imag}
        options = (
            {"compression": "gzip", "compression_opts": 1} if values.size > _COMPRESS_FROM else {}
        )
        for title, part in parts.items():
            stored = target.create_variable(title, dimensions, data=part, **options)
            if unit:
                stored.attrs["units"] = unit
    for name, child in group.groups.items():
        _write(child, target.create_group(name))


def _read(source: Any) -> Group:
    group = Group(groups={name: _read(child) for name, child in source.groups.items()})
    for name, value in source.attrs.items():
        if name.endswith(_JSON):
            group.attributes[name.removesuffix(_JSON)] = json.loads(value)
        else:
            group.attributes[name] = value.item() if isinstance(value, np.generic) else value
    arrays = {name: np.asarray(variable[...]) for name, variable in source.variables.items()}
    for name, values in arrays.items():
        whole = name.removesuffix("_real")
        if whole != name:
            values = values.astype(complex)
            values.imag = arrays[f"{whole}_imag"]
        if not name.endswith("_imag"):
            group.variables[whole] = Variable((), values)
    return group
