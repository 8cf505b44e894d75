"""A model as the text of a TOML file, with its free numbers and in the forms that it was given."""

import json
from dataclasses import MISSING
from typing import TYPE_CHECKING, Any

import numpy as np

from mtinv.earth._parts import Form, Part, keys_of
from mtinv.earth.free import Free
from mtinv.earth.kinds import kind_of

if TYPE_CHECKING:
    from mtinv.earth.model import Model

_WIDEST = 100  # characters, beyond which a list gets a line for each item


def as_text(model: "Model") -> str:
    content = {"kind": kind_of(model).name, **_content(model)}
    survey = {"periods": model.periods, "sites": model.sites}
    content["survey"] = {key: _plain(value) for key, value in survey.items() if value is not None}
    lines, tables = [], []
    for key, value in content.items():
        if isinstance(value, dict):
            tables += ["", f"[{key}]", *_lines(value)] if value or key != "survey" else []
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            tables += [line for item in value for line in ("", f"[[{key}]]", *_lines(item))]
        else:
            lines += _lines({key: value})
    return "\n".join([*lines, *tables, ""])


def _content(part: Part) -> dict[str, Any]:
    """The keys of a part's table, but for those that have their defaults."""
    content: dict[str, Any] = {}
    for field, argument in part._arguments():
        if not isinstance(argument, Form):
            argument = next(filter(None, (form.of(argument) for form in field.forms)), argument)
        value = _plain(argument)
        if field.default is not MISSING and value == _plain(field.default):
            continue
        keys = keys_of(field, argument)
        content |= {str(keys[0]): value} if keys else value
    return content


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return _content(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, complex):
        return [value.real, value.imag]
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _lines(table: dict[str, Any]) -> list[str]:
    lines = []
    for key, value in table.items():
        line = f"{key} = {_spelt(value)}"
        if isinstance(value, list) and len(line) > _WIDEST:
            line = "\n".join([f"{key} = [", *(f"    {_spelt(item)}," for item in value), "]"])
        lines.append(line)
    return lines


def _spelt(value: Any) -> str:
    if isinstance(value, Free):
        value = {key: item for key, item in vars(value).items() if item is not None}
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_spelt(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    if isinstance(value, str | bool):
        # TOML's strings are JSON's, but that it forbids the delete character too.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(float(value)).removesuffix(".0")
