"""From parsed TOML to a model, by the fields of its dataclass. Each fault is traced to its line."""

import difflib
import os
import pathlib
import re
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, is_dataclass
from typing import Annotated, Any, Literal, get_origin

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth import Free, Model
from mtinv.earth._parts import Part, Path
from mtinv.earth._schema import LINEAR, LIST, PAIR, Field, Finite, Positive, Positives, Rule, schema
from mtinv.earth.kinds import KINDS, loaded
from mtinv.earth.model import label, template_for
from mtinv.earth.topography import Topography
from mtinv.errors import FileError, InputError, warn
from mtinv.forward.physics import physics_of
from mtinv.io._cells import tidy
from mtinv.io._dem import read_elevations
from mtinv.io._numbers import number
from mtinv.io._toml import folded

_OTHER_UNIT = re.compile(
    r"[\d\]},]\s*#\s*(?:in |[(\[])?([ck]m|ft|feet|ms|k?Hz|mV|rad|radians|ohm[-. ]?ft)[)\]]?\s*$"
)
_DEEPEST = 8  # keys and indices; no model nests its lists further
_COUNT = Rule(
    lambda n: 1 <= n <= _checks.MAX_SITES and n.is_integer(),
    f"must be a whole number from 1 to {_checks.MAX_SITES}",
)


@dataclass(frozen=True)
class _Range(Part):
    """From `start` to `stop`, both included, by a `step` or in a `count` of values."""

    start: Finite
    stop: Finite
    step: Positive | None = None
    count: Annotated[float, _COUNT] | None = None

    def _check(self) -> None:
        if (self.step is None) == (self.count is None) or self.stop < self.start:
            raise InputError("a range needs start ≤ stop, and either step or count")
        if self.step and (self.stop - self.start) / self.step >= _checks.MAX_SITES:
            raise InputError(f"the range has over {_checks.MAX_SITES} values")

    def values(self, *, log: bool) -> list[float]:
        """With `log`, a count of values is spaced evenly in their logarithm."""
        if self.step:
            steps = int((self.stop - self.start) / self.step + 1e-9)  # Rounding must not lose one.
            return list(self.start + self.step * np.arange(steps + 1))
        space = np.geomspace if log and self.start > 0 else np.linspace
        return list(space(self.start, self.stop, int(self.count or 1)))


@dataclass(frozen=True)
class _Survey(Part):
    periods: Positives | None = None
    sites: Annotated[Floats, LINEAR] | None = None

    def _check(self) -> None:
        if self.sites is not None:
            _checks.places(self.sites)


@dataclass(frozen=True)
class _Grid(Part):
    """Sites at each `x` with each `y`."""

    x: Annotated[Floats, LINEAR, LIST]
    y: Annotated[Floats, LINEAR, LIST]

    def _check(self) -> None:
        _checks.grid(self.x, self.y)


@dataclass(frozen=True)
class _GridFile(Part):
    """A `file` of elevations, and the model's `origin` in its coordinates, north first."""

    file: str
    origin: Annotated[tuple[float, float], PAIR] | None = None


def names_a_file(content: dict[str, Any]) -> bool:
    """Whether some of the model's numbers stand in another file."""
    return _is_in_a_file(content.get("topography"))


def _is_in_a_file(topography: Any) -> bool:
    return isinstance(topography, str) or (isinstance(topography, dict) and "file" in topography)


def build(content: dict[str, Any], text: str, path: str | os.PathLike[str]) -> Model:
    """The model that the `content` of a file describes."""
    reader = _Reader(text, path)
    table = dict(content)
    name = table.pop("kind", "layered")
    name = _keyword(name) if isinstance(name, str) else name
    if not isinstance(name, str) or name not in KINDS:
        raise reader.error(("kind",), f"is {name!r}, but must be one of {', '.join(KINDS)}")
    survey = reader.survey(table.pop("survey", {}))
    earth = loaded(KINDS[name].earth)
    model: Model = reader.part(earth, table, (), periods=survey.periods, sites=survey.sites)
    if model.sites is not None and model.sites.ndim == 2 and not physics_of(model).takes_rows:
        cause = f"has rows of x and y, but the sites of the kind {name} are numbers along y"
        raise reader.error(("survey", "sites"), cause)
    reader.check_comments()
    # A result keeps the user's own text and order of the free numbers, if that text is complete.
    if model.template and not names_a_file(content):
        places = _free_places(content)
        free = model.template.free
        unknowns = [each for place in places for each in free if each.path[: len(place)] == place]
        _checks.store(model, template=template_for(model, text, unknowns))
    return model


def _free_places(value: Any, place: Path = ()) -> Iterator[Path]:
    """The place of each free number, in the order of the file."""
    if isinstance(value, dict) and "min" in value:
        yield place
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _free_places(item, (*place, key))


class _Reader:
    def __init__(self, text: str, path: str | os.PathLike[str]) -> None:
        self._lines = text.split("\n")
        self._path = path

    def survey(self, table: Any) -> _Survey:
        sites = table.get("sites") if isinstance(table, dict) else None
        if isinstance(sites, dict) and sites.keys() & _keys(_Grid):
            place = "survey", "sites"
            grid = self.part(_Grid, self._spread(sites, _Grid, place), place)
            table = table | {"sites": _checks.grid(grid.x, grid.y).tolist()}
        return self.part(_Survey, self._spread(table, _Survey, ("survey",)), ("survey",))

    def _spread(self, table: Any, kind: Any, place: Path) -> Any:
        """The table of a `kind` of part, with the values of each range in its place."""
        for key in (each.name for each in schema(kind)):
            if isinstance(table, dict) and isinstance(table.get(key), dict):
                spread = self.part(_Range, table[key], (*place, key))
                table = table | {key: spread.values(log=key == "periods")}
        return table

    def part(self, kind: Any, table: Any, place: Path, **more: Any) -> Any:
        """An instance of the dataclass `kind`, from a table that has its keys."""
        if not isinstance(table, dict):
            raise self._wrong(place, table, "a table of keys")
        known = _keys(kind)
        # A misspelt key is also a missing one, and the spelling is what helps.
        for key in table.keys() - known:
            raise self.error((*place, key), _unknown(key, known))
        arguments = {each.name: self._argument(each, table, place) for each in schema(kind)}
        try:
            built = kind(**arguments, **more)
        except InputError as error:
            named = re.match(r"\w+(\[\d+\]|\.\w+)*", str(error))
            keys = re.findall(r"\w+", named[0]) if named else []
            is_of_a_key = bool(keys) and keys[0] in known
            inner = [int(key) if key.isdigit() else key for key in keys] if is_of_a_key else []
            prefix = label(place) + ("." if is_of_a_key else ": ") if place else ""
            raise FileError(self._path, f"{prefix}{error}", self._line((*place, *inner))) from None
        for key, needed in getattr(built, "_idle", dict)().items():
            warn(str(self.error((*place, key), f"is not used without {needed}")))
        return built

    def _argument(self, field: Field, table: dict[str, Any], place: Path) -> Any:
        """That of a field, in whichever of its forms the table has it."""
        forms = [form for form in field.forms if _is_given(form, field, table)]
        is_plain = field.name in table and not any(field.name in _own_keys(f) for f in forms)
        ways = [" and ".join(_own_keys(form)) for form in field.forms]
        if len(forms) + is_plain > 1:
            raise self.error(place, f"needs only one of: {'; '.join([field.name, *ways])}")
        if is_plain:
            return self._value(field, table[field.name], (*place, field.name))
        for form in forms:
            if form.key:
                return self.part(form, table[form.key], (*place, form.key))
            return self.part(form, {key: table[key] for key in _keys(form) & table.keys()}, place)
        if field.default is MISSING:
            others = f" (or give {'; or '.join(ways)})" if ways else ""
            raise self.error((*place, field.name), f"is missing{others}")
        return field.default

    def _value(self, field: Field, value: Any, place: Path) -> Any:
        if field.many:
            if not isinstance(value, list):
                raise self._wrong(place, value, "a list in square brackets")
            return [self._one_of(field.classes, item, (*place, n)) for n, item in enumerate(value)]
        if field.type is Topography:
            return self._topography(value, place)
        if is_dataclass(field.type):
            return self.part(field.type, value, place)
        if field.shape or field.type in (float, complex):
            return self._numbers(value, place)
        if not isinstance(value, str):
            return value
        return _keyword(value) if get_origin(field.type) is Literal else tidy(value)

    def _topography(self, table: Any, place: Path) -> Any:
        """From its own numbers, or from the file that it names."""
        table = {"file": table} if isinstance(table, str) else table
        given = self._one_of((Topography, _GridFile), table, place)
        if not _is_in_a_file(table):
            return given
        if given._origin:
            raise self.error((*place, "origin"), "cannot be free")
        # The name is taken as it is typed, with its own spaces and accents.
        grid = read_elevations(pathlib.Path(self._path).parent / table["file"])
        if grid.is_geographic and not given.origin:
            middle = f"[{grid.north.mean():.4f}, {grid.east.mean():.4f}]"
            raise self.error(
                (*place, "file"),
                "is in degrees, but a model has no place on the globe; beside it, give the "
                f"latitude and longitude of x = y = 0, such as origin = {middle}",
            )
        try:
            ground = grid.about(*given.origin or (0, 0))
        except FileError:
            raise
        except InputError as error:
            raise self.error((*place, "origin"), f"is wrong: {error}") from None
        if any(np.abs(lines).min() > np.ptp(lines) for lines in (ground.x, ground.y)):
            middle = f"[{grid.north.mean():.0f}, {grid.east.mean():.0f}]"
            cause = (
                "lies far from x = y = 0; if the model belongs within it, give the northing and "
                f"easting of that point, such as origin = {middle}"
            )
            warn(str(self.error((*place, "file"), cause)))
        return ground

    def _one_of(self, classes: tuple[Any, ...], table: Any, place: Path) -> Any:
        """An instance of the one class whose own keys the table has."""
        if len(classes) == 1 or not isinstance(table, dict):
            return self.part(classes[0], table, place)
        keys = [_keys(each) for each in classes]
        known, shared = set.union(*keys), set.intersection(*keys)
        for key in table.keys() - known:
            raise self.error((*place, key), _unknown(key, known))
        given = [each for each in classes if table.keys() & (_keys(each) - shared)]
        if len(given) != 1:
            ways = "; ".join(_listed(each, shared) for each in classes)
            raise self.error(place, f"needs {'only ' if given else ''}one of: {ways}")
        return self.part(given[0], table, place)

    def _numbers(self, value: Any, place: Path) -> Any:
        """A number, which may be free or in quotes, or lists of such."""
        if isinstance(value, list) and len(place) < _DEEPEST:
            return [self._numbers(item, (*place, n)) for n, item in enumerate(value)]
        if isinstance(value, dict) and place[0] != "survey" and len(place) < _DEEPEST:
            return self.part(Free, value, place)
        found = number(value) if isinstance(value, str) else value
        if isinstance(found, bool) or not isinstance(found, int | float):
            raise self._wrong(place, value, "a number")
        return found

    def check_comments(self) -> None:
        """Warn where a comment gives a number another unit than it is read in."""
        for line, text in enumerate(self._lines, 1):
            found = _OTHER_UNIT.search(text)
            if found and not (found[1] == "Hz" and "frequency" in text.lower()):
                cause = (
                    f"the comment says {found[1]}, but numbers are read in m, s, Ωm, V and degrees"
                )
                warn(str(FileError(self._path, cause, line)))

    def error(self, place: Path, cause: str) -> FileError:
        return FileError(self._path, f"{label(place)} {cause}", self._line(place))

    def _wrong(self, place: Path, value: Any, expected: str) -> FileError:
        return self.error(place, f"is {value!r:.60}, but must be {expected}")

    def _line(self, place: Path) -> int | None:
        """Where an entry stands, or else the nearest one that holds it."""
        found = None
        for key, following in zip(place, (*place[1:], None), strict=False):
            if isinstance(key, int):
                continue
            word = re.escape(key).replace("_", "[-_ ]")
            pattern = re.compile(rf"(^|[\[{{,.])[^\w#]{{0,40}}?{word}\W{{0,40}}?[=\].]", re.I)
            later = range(found or 0, len(self._lines))
            rows = [row for row in later if pattern.search(self._lines[row])]
            tables = [row for row in rows if self._lines[row].lstrip().startswith("[[")]
            if isinstance(following, int) and following < len(tables):
                rows = tables[following:]
            found = rows[0] if rows else found
        return None if found is None else found + 1


def _listed(kind: Any, but: set[str]) -> str:
    """The keys of a kind, as in "x, y and z"."""
    *first, last = (each.name for each in schema(kind) if each.name not in but)
    return f"{', '.join(first)} and {last}" if first else last


def _keyword(word: str) -> str:
    return folded(word, "-").removesuffix(".")


def _own_keys(form: Any) -> list[str]:
    """Those that a form adds to the table of its part."""
    return [form.key] if form.key else [each.name for each in schema(form)]


def _keys(kind: Any) -> set[str]:
    """Those that a table of this kind may have."""
    of_forms = (key for each in schema(kind) for form in each.forms for key in _own_keys(form))
    return {*(each.name for each in schema(kind)), *of_forms}


def _is_given(form: Any, field: Field, table: dict[str, Any]) -> bool:
    """Where a form's table has the field's own name, its keys tell the two apart."""
    inner = table.get(field.name)
    if form.key == field.name and isinstance(inner, dict):
        return not inner.keys() & (_keys(field.type) - _keys(form))
    return any(key in table for key in _own_keys(form))


def _unknown(key: str, known: set[str]) -> str:
    near = difflib.get_close_matches(key, sorted(known | {"kind", "survey"}), 1)
    if near and near[0] != key:
        return f"is an unknown key; did you mean {near[0]}?"
    return f"is an unknown key in this place, which takes {', '.join(sorted(known))}"
