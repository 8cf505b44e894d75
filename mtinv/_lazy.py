"""Package attributes that are imported on first use, which keeps start-up short."""

import ast
import inspect
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def lazy_attributes(package: str, others: Mapping[str, str] = {}) -> Callable[[str], Any]:
    """A module ``__getattr__`` for the submodules of `package`, and for the names that it exports.

    Those are the names that its ``__init__.py`` imports under ``if TYPE_CHECKING:``. So editors,
    type checkers and the running program all follow the one list. `others` maps further names,
    which only old scripts use, to the submodules that define them.
    """

    def fetch(name: str) -> Any:
        is_public = name.isidentifier() and not name.startswith("_")
        if name in others:
            value = getattr(import_module(f"{package}.{others[name]}"), name)
        elif is_public and name in _homes(package):
            value = getattr(import_module(_homes(package)[name]), name)
        elif is_public and find_spec(f"{package}.{name}"):
            value = import_module(f"{package}.{name}")
        else:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        setattr(sys.modules[package], name, value)
        return value

    return fetch


def exported(package: str) -> list[str]:
    """For ``__all__``: the names that a package imports from its own modules."""
    homes = {name: home for name, home in _homes(package).items() if home != __name__}
    return sorted(name for name, home in homes.items() if home.startswith(f"{package}."))


@cache
def _homes(package: str) -> dict[str, str]:
    """The module from which the package's source imports each name."""
    source = ast.parse(inspect.getsource(sys.modules[package]))
    imports = (node for node in ast.walk(source) if isinstance(node, ast.ImportFrom))
    return {alias.name: str(node.module) for node in imports for alias in node.names}
