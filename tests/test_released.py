"""The import paths, names, arguments and flags of the first release still work.

``stored/released.json`` lists them. In a call, ``*`` marks a keyword and ``=`` a default.
"""

import inspect
import json
from functools import reduce
from importlib import import_module
from pathlib import Path

import typer

from mtinv.cli import _application

RELEASED = json.loads((Path(__file__).parent / "stored" / "released.json").read_text())


def found(place):
    module, name = place.split(":")
    return reduce(getattr, name.split("."), import_module(module))


def test_modules_and_their_names():
    for module, names in RELEASED["modules"].items():
        imported = import_module(module)
        assert [name for name in names.split() if not hasattr(imported, name)] == [], module


def test_a_moved_module_is_the_same_module():
    from mtinv.workflows.profile.fit import ProfileFit

    from mtinv.inverse import transd

    assert transd is import_module("mtinv.inverse.layered.transd")
    assert ProfileFit is import_module("mtinv.workflows.section").SectionFit


def test_members_of_classes():
    for place, names in RELEASED["members"].items():
        kind = found(place)
        has = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        assert set(names.split()) <= has, place


def test_arguments():
    for place, listed in RELEASED["calls"].items():
        signature, words = inspect.signature(found(place)), listed.split()
        by_name = {word.strip("*="): word for word in words}
        in_order = [word.strip("=") for word in words if not word.startswith("*")]
        assert list(signature.parameters)[: len(in_order)] == in_order, place
        signature.bind(**by_name)
        signature.bind(**{name: word for name, word in by_name.items() if not word.endswith("=")})


def test_flags():
    commands = typer.main.get_command(_application()).commands
    for verb, flags in RELEASED["flags"].items():
        has = {flag for option in commands[verb].params for flag in option.opts}
        assert set(flags.split()) <= has, verb
