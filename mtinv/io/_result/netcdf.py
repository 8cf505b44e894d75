"""A tree of arrays and attributes, to and from the bytes of a NetCDF-4 file."""

import io
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_JSON = "_json"
_COMPRESS_FROM = 10_000  # values
_QUICK_GZIP = {"compression": "gzip", "compression_opts": 1}


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: NDArray[Any]
    unit: str = ""
    long_name: str = ""

    @classmethod
    def of(cls, layout: str, values: Any) -> "Variable":
        """`layout` is "dimensions; unit". The values may lack a last dimension that ends in "?"."""
        dimensions, _, unit = layout.partition("; ")
        names = dimensions.removesuffix("?").split()
        if dimensions.endswith("?"):
            names = names[: np.ndim(values)]
        return cls(tuple(names), np.asarray(values), unit)


@dataclass
class Group:
    """Complex variables are stored as NAME_real and NAME_imag. Attributes that are neither a
    number nor plain text are stored as JSON, in NAME_json. Large variables are compressed, unless
    the group `is_raw`."""

    variables: dict[str, Variable] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)
    groups: dict[str, "Group"] = field(default_factory=dict)
    is_raw: bool = False


def encode(root: Group) -> bytes:
    import h5netcdf

    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        _write(root, file, {})
    return buffer.getvalue()


def decode(content: bytes, *, without: str) -> Group:
    """The tree, but for the root's group of this name."""
    import h5netcdf

    with h5netcdf.File(io.BytesIO(content), "r", phony_dims="access") as file:
        return _read(file, without)


def _write(group: Group, target: Any, inherited: dict[str, int]) -> None:
    """`inherited` holds the sizes of the dimensions of the groups above."""
    import h5py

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
    # To xarray a dimension is the same one all down the tree, so another needs a name of its own.
    prefix = target.name.strip("/").replace("/", "_")
    titles = {
        name: name if inherited.get(name, size) == size else f"{prefix}_{name}"
        for name, size in sizes.items()
    }
    own = {titles[name]: size for name, size in sizes.items()}
    target.dimensions = own
    for name, variable in group.variables.items():
        values = variable.values
        dimensions = tuple(titles[dimension] for dimension in variable.dimensions)
        parts = {name: values}
        if values.dtype.kind == "c":
            parts = {f"{name}_real": values.real, f"{name}_imag": values.imag}
        if values.dtype.kind == "U":
            parts = {name: values.astype(h5py.string_dtype())}
        options = _QUICK_GZIP if values.size > _COMPRESS_FROM and not group.is_raw else {}
        for title, part in parts.items():
            stored = target.create_variable(title, dimensions, data=part, **options)
            if variable.unit:
                stored.attrs["units"] = variable.unit
            if variable.long_name:
                stored.attrs["long_name"] = variable.long_name
    for name, child in group.groups.items():
        _write(child, target.create_group(name), inherited | own)


def _read(source: Any, without: str = "") -> Group:
    group = Group(groups={name: _read(source[name]) for name in source.groups if name != without})
    for name, value in source.attrs.items():
        if name.endswith(_JSON):
            group.attributes[name.removesuffix(_JSON)] = json.loads(value)
        else:
            group.attributes[name] = value.item() if isinstance(value, np.generic) else value
    arrays = {name: np.asarray(variable[...]) for name, variable in source.variables.items()}
    for whole in [name.removesuffix("_real") for name in arrays if name.endswith("_real")]:
        arrays[whole] = arrays.pop(f"{whole}_real").astype(complex)
        arrays[whole].imag = arrays.pop(f"{whole}_imag")
    group.variables = {name: Variable((), values) for name, values in arrays.items()}
    return group
