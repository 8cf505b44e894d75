"""The one table of the kinds of model. Nothing else asks a model what kind it is.

A kind is three things, each named as ``module:name`` and imported when it is first needed:

- its earth, a subclass of `Model`, from whose fields its file follows;
- its physics, a subclass of `mtinv.forward.physics.Physics`;
- its drawing, a function as `mtinv.plot.model` describes.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

from mtinv.errors import InputError

# fmt: off
_TABLE = (
    ("layered", "earth.layered:LayeredEarth", "forward.kinds.layered:Layered", "plot._kinds:layers"),
    ("anisotropic", "earth.anisotropic:AnisotropicEarth", "forward.kinds.anisotropic:Anisotropic", "plot._anisotropic:layers"),
    ("section", "earth.section:Section", "forward.kinds.section:Meshed", "plot._kinds:section"),
    ("gridded", "earth.gridded:GriddedSection", "forward.kinds.section:Gridded", "plot._kinds:section"),
    ("cylinder", "earth.solids:Cylinder", "forward.kinds.solids:Cylindrical", "plot._kinds:cylinder"),
    ("blocks", "earth.blocks:Blocks", "forward.kinds.solids:Blocky", "plot._blocks:views"),
    ("volume", "earth.volume:GriddedVolume", "forward.kinds.volume:Voxels", "plot._volume:views"),
    ("array", "earth.array:ChannelledArray", "forward.kinds.array:Channelled", "plot._kinds:channels"),
    ("near-surface", "earth.near_surface:NearSurface", "forward.kinds.near_surface:Shallow", "plot._near_surface:bodies"),
)
# fmt: on


class Kind(NamedTuple):
    name: str
    earth: str
    physics: str
    drawing: str


KINDS = {row[0]: Kind(*row) for row in _TABLE}


@cache
def loaded(place: str) -> Any:
    """What one of a kind's entries names."""
    return resolve_name(f"mtinv.{place}")


def kind_of(model: object) -> Kind:
    """That of a model's class, or of the nearest class that it derives from."""
    for base in type(model).__mro__:
        if kind := _BY_EARTH.get(f"{base.__module__}:{base.__qualname__}"):
            return kind
    raise InputError(f"model is a {type(model).__name__}, but must be an earth model")


_BY_EARTH = {f"mtinv.{kind.earth}": kind for kind in KINDS.values()}
