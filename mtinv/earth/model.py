"""What every kind of earth model has in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth import free as _free
from mtinv.earth._parts import Part, Path, walk
from mtinv.earth._schema import ASIDE, Rule
from mtinv.earth._shapes import Cell
from mtinv.errors import InputError

_WIDE = 10  # Bounds this many times apart span decades, which only a logarithm weighs alike.


@dataclass(frozen=True)
class Unknown:
    """A free number at its place in a model.

    Attributes:
        name: the user's, or else one made from the path.
        path: the keys and indices that lead to it, such as ``("bodies", 0, "resistivity")``.
        log: whether its logarithm is what is fitted.
    """

    name: str
    path: Path
    start: float
    lower: float
    upper: float
    log: bool = False


Free = Unknown  # Its name in format 1. `mtinv.Free` is what a model is given.


@dataclass(frozen=True, eq=False)
class Template:
    """The free numbers of a model.

    Attributes:
        text: the model as a file.
        free: each place of each; numbers of one name are one unknown.
        build: makes the model for other values of `free`, or raises `InputError` if there is none.
    """

    text: str
    free: tuple[Unknown, ...]
    build: Callable[[Sequence[float]], "Model"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Part):
    """An earth, with its provenance and the survey that it is usually simulated for.

    Any of the earth's numbers may be given as a `mtinv.Free`. The attributes then hold its start.

    Attributes:
        title: what the model shows.
        source: where its values are published.
        assumed: which of its values are not published.
        periods: the default periods of `mtinv.simulate`, in seconds.
        sites: the default positions in metres: along y, or for a 3-D model rows of x and y.
        template: the numbers that may be fitted, if there are any. It follows from the other
            fields; ``replace(model, template=None)`` holds them all at their starts.
    """

    title: str = ""
    source: str = ""
    assumed: str = ""
    periods: Annotated[Floats | None, "survey_period; s"] = field(default=None, metadata=ASIDE)
    sites: Annotated[Floats | None, "survey_site x_and_y?; m"] = field(default=None, metadata=ASIDE)
    template: Template | None = field(default=None, repr=False, metadata=ASIDE)

    def __post_init__(self) -> None:
        inherited = getattr(self._origin and self._origin.part, "template", None)
        super().__post_init__()
        if self.periods is not None:
            _checks.store(self, periods=_checks.periods(self.periods))
        if self.sites is not None:
            _checks.store(self, sites=_checks.places(self.sites))
        if inherited and self.template is None:
            vars(self).update(vars(walk(self, lambda free, *_: free.start + 0.0)))
        elif self.template is inherited:
            _checks.store(self, template=None)
            _checks.store(self, template=_template(self))

    def members(self) -> dict[str, list[str]]:
        """The names of the sites in each group, for a kind that has groups of sites."""
        return {}

    def outlines(self) -> list[Floats]:
        """Its 3-D bodies from above, each as a closed line of rows of x and y."""
        return []

    def cells(self) -> list[Cell]:
        """Its things in space, for VTK. A kind that gives none is written as its 2-D grid."""
        return []


def _template(model: Model) -> Template | None:
    found: list[Unknown] = []

    def note(free: _free.Free, path: Path, rule: Rule | None) -> float:
        found.append(_unknown(free, path, rule))
        return free.start + 0.0

    walk(model, note)
    if not found:
        return None
    _check_twins(found)
    from mtinv.earth._text import as_text

    return template_for(model, as_text(model), found)


def template_for(model: Model, text: str, unknowns: Sequence[Unknown]) -> Template:
    """With the model's free numbers in the order of `unknowns`."""
    paths = [each.path for each in unknowns]
    return Template(text, tuple(unknowns), partial(_with_values, model, paths))


def _unknown(free: _free.Free, path: Path, rule: Rule | None) -> Unknown:
    linear = rule.linear if rule else False
    if isinstance(linear, tuple):
        linear = linear[int(path[-1])]
    name = free.name or "_".join(key if isinstance(key, str) else str(key + 1) for key in path)
    log = not linear and 0 < _WIDE * free.min <= free.max
    return Unknown(name, path, free.start, free.min, free.max, log)


def _check_twins(unknowns: Sequence[Unknown]) -> None:
    first: dict[str, Unknown] = {}
    for each in unknowns:
        twin = first.setdefault(each.name, each)
        if (twin.start, twin.lower, twin.upper) != (each.start, each.lower, each.upper):
            cause = f"shares the name {each.name!r}, but not its start and bounds"
            raise InputError(f"{label(each.path)} {cause}")


def _with_values(model: Model, paths: Sequence[Path], values: Sequence[float]) -> Model:
    at = dict(zip(paths, values, strict=True))
    return walk(model, lambda free, path, rule: float(at[path]) + 0.0)


def label(path: Path) -> str:
    """A place as messages name it, such as ``bodies[0].resistivity``."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")
