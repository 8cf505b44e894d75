"""From parsed TOML to a model, with each fault traced to its entry and line."""

import copy
import difflib
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from pydantic import ValidationError

from mtinv.earth import Model
from mtinv.earth.model import Free, Template
from mtinv.errors import FileError, InputError, warn
from mtinv.io._cells import tidy
from mtinv.io._model import arrays, entries, near_surface, sections, solids
from mtinv.io._numbers import number
from mtinv.io._toml import folded

_Path = tuple[str | int, ...]
_Entry = TypeVar("_Entry", bound=entries.Entry)

_KINDS: dict[str, type[entries.ModelEntry]] = {
    "layered": entries.LayeredEntry,
    "array": arrays.ArrayEntry,
    "near-surface": near_surface.NearSurfaceEntry,
    "cylinder": solids.CylinderEntry,
    "blocks": solids.BlocksEntry,
    "section": sections.SectionEntry,
}
_KEYWORDS = ("kind", "shape", "kinetics")
_TEXTS = ("title", "source", "assumed", "name")
_OTHER_UNIT = re.compile(
    r"[\d\]},]\s*#\s*(?:in |[(\[])?([ck]m|ft|feet|ms|k?Hz|mV|rad|radians|ohm[-. ]?ft)[)\]]?\s*$"
)
_EXPECTED = {
    "too_short": "must be two numbers",
    "too_long": "must be two numbers",
    "greater_than": "must be positive",
    "finite_number": "must be finite",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text in quotes",
    "list_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
}


def build(content: dict[str, Any], text: str, path: str | os.PathLike[str]) -> Model:
    """The model that the `content` of a file describes, with its free numbers at their starts."""
    reader = _Reader(text, path)
    kind = reader.resolved(content.get("kind", "layered"), ("kind",))
    if not isinstance(kind, str) or kind not in _KINDS:
        raise reader.error(("kind",), f"is {kind!r}, but must be one of {', '.join(_KINDS)}")
    plain = reader.resolved(content, ())
    entry, free = reader.checked(_KINDS[kind], plain, ()), tuple(reader.free)
    reader.check_unused(plain)
    template = Template(text, free, partial(_with_values, kind, plain, free)) if free else None
    try:
        return replace(entry.model(), template=template)
    except InputError as error:
        named = re.match(r"\w+(\[\d+\]|\.\w+)*", str(error))
        keys = re.findall(r"\w+", named[0]) if named else []
        place = tuple(int(key) if key.isdigit() else key for key in keys)
        raise FileError(path, str(error), reader.line(place)) from None


def _with_values(
    kind: str, plain: dict[str, Any], free: tuple[Free, ...], values: Sequence[float]
) -> Model:
    """Numbers of one name are one unknown, and `free` lists each of its places."""
    content = copy.deepcopy(plain)
    for each, value in zip(free, values, strict=True):
        holder: Any = content
        for key in each.path[:-1]:
            holder = holder[key]
        holder[each.path[-1]] = float(value)
    try:
        return _KINDS[kind].model_validate(content).model()
    except ValidationError as failure:
        fault = failure.errors()[0]
        raise InputError(f"{_label(fault['loc'])}: {fault['msg']}") from None


def _label(place: _Path) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place).lstrip(".")


def _respelt(value: Any, key: str | int) -> Any:
    """A keyword in any letter case, or a number in quotes, as the entries expect it."""
    if isinstance(value, str):
        if key in _KEYWORDS:
            return folded(value, "-").removesuffix(".")
        if key in _TEXTS:
            return tidy(value)
        found = number(value)
        value = value if found is None else found
    is_count = key == "count" and isinstance(value, float) and value.is_integer()
    return int(value) if is_count else value


class _Reader:
    def __init__(self, text: str, path: str | os.PathLike[str]) -> None:
        self._lines, self._path = text.split("\n"), path
        self.free: list[Free] = []

    def resolved(self, value: Any, place: _Path) -> Any:
        """`value` with ranges spelled out, and each free number noted and set to its start."""
        if len(place) > 8:
            return value
        if isinstance(value, list):
            return [self.resolved(item, (*place, index)) for index, item in enumerate(value)]
        if not isinstance(value, dict):
            return _respelt(value, place[-1])
        if place:
            value = {key: _respelt(item, key) for key, item in value.items()}
        if place in (("survey", "periods"), ("survey", "sites")):
            return self.checked(entries.RangeEntry, value, place).values(log="periods" in place)
        if place and place[0] != "survey" and value.keys() & {"start", "min", "max"}:
            free = self.checked(entries.FreeEntry, value, place)
            name = free.name or "_".join(k if isinstance(k, str) else str(k + 1) for k in place)
            twin = next((other for other in self.free if other.name == name), None)
            if twin and (twin.start, twin.lower, twin.upper) != (free.start, free.min, free.max):
                raise self.error(place, f"shares the name {name!r}, but not its start and bounds")
            self.free.append(Free(name, place, free.start, free.min, free.max))
            return free.start
        return {key: self.resolved(item, (*place, key)) for key, item in value.items()}

    def checked(self, kind: type[_Entry], value: Any, place: _Path) -> _Entry:
        try:
            return kind.model_validate(value)
        except ValidationError as failure:
            # A misspelt key is also a missing one, and the spelling is what helps.
            fault = min(failure.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "extra_forbidden":
            near = difflib.get_close_matches(str(fault["loc"][-1]).lower(), _known_keys(), 1)
            cause = "is an unknown key"
            if near:
                same = near[0] == fault["loc"][-1]
                cause += " in this place" if same else f"; did you mean {near[0]}?"
        elif fault["type"] == "missing":
            cause = "is missing"
        elif fault["type"] == "value_error":
            cause = message
        else:
            expected = _EXPECTED.get(fault["type"], re.sub(r"^\w+ should", "must", message))
            given = fault["input"]
            shown = f"{given:g}" if isinstance(given, float) else repr(given)[:60]
            cause = f"is {shown}, but {expected}"
        raise self.error((*place, *fault["loc"]), cause)

    def check_unused(self, plain: dict[str, Any]) -> None:
        """Warn of what a valid file states, but has no effect."""
        for place, needed in near_surface.unused(plain):
            warn(str(self.error(place, f"is not used without {needed}")))
        for line, text in enumerate(self._lines, 1):
            found = _OTHER_UNIT.search(text)
            if found and not (found[1] == "Hz" and "frequency" in text.lower()):
                cause = (
                    f"the comment says {found[1]}, but numbers are read in m, s, Ωm, V and degrees"
                )
                warn(str(FileError(self._path, cause, line)))

    def error(self, place: _Path, cause: str) -> FileError:
        return FileError(self._path, f"{_label(place)} {cause}", self.line(place))

    def line(self, place: _Path) -> int | None:
        """Where an entry stands, or else the nearest one that holds it."""
        found = None
        for key, following in zip(place, (*place[1:], None), strict=False):
            if isinstance(key, int):
                continue
            word = re.escape(key).replace("_", "[-_ ]")
            pattern = re.compile(rf"(^|[\[{{,.])[^\w#]{{0,40}}?{word}\W{{0,40}}?[=\].]", re.I)
            rows = [
                n for n in range(found or 0, len(self._lines)) if pattern.search(self._lines[n])
            ]
            tables = [n for n in rows if self._lines[n].lstrip().startswith("[[")]
            if isinstance(following, int) and following < len(tables):
                rows = tables[following:]
            found = rows[0] if rows else found
        return None if found is None else found + 1


def _known_keys() -> list[str]:
    kinds = [entries.Entry]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return sorted({key for kind in kinds for key in kind.model_fields})
