"""The table of kinds is the one place that tells models, or data, apart."""

import ast
from pkgutil import resolve_name

import matplotlib.pyplot as plt
import pytest

import mtinv
from mtinv.earth.kinds import KINDS, loaded
from mtinv.earth.model import Model
from mtinv.forward.physics import Physics

MOST_SWITCHES = 5
DATA = {
    "Station",
    "Survey",
    "Sounding",
    "Profile",
    "Schlumberger",
    "Transect",
    "Array",
    "Recording",
}
CLASSES = DATA | {kind.earth.partition(":")[2] for kind in KINDS.values()} | {"Layers"}


def names_in(*nodes):
    parts = [part for node in nodes for part in ast.walk(node)]
    return {getattr(part, "id", None) or getattr(part, "attr", None) for part in parts}


def is_switch(node):
    match node:
        case ast.Call(func=ast.Name("isinstance" | "issubclass"), args=[_, classes]):
            return bool(names_in(classes) & CLASSES)
        case ast.MatchClass(cls=kind):
            return bool(names_in(kind) & CLASSES)
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.Attribute() | ast.Name()]):
            return False  # a look into a table
        case ast.Compare():
            names = names_in(node)
            by_class = names & CLASSES and names & {"type", "__class__"}
            return bool(by_class or names & {"methods", "kind_of", "own_view"})
    return False


def switches(text):
    return [node.lineno for node in ast.walk(ast.parse(text)) if is_switch(node)]


@pytest.mark.parametrize(
    "line",
    [
        "isinstance(model, LayeredEarth | earth.Cylinder)",
        "type(data) is Profile",
        "data.method == methods.MT",
        "data.method in (methods.MT, methods.VLF_R)",
        "kind_of(model).name != 'section'",
        "match model:\n case Blocks(): pass",
    ],
)
def test_a_switch_is_recognised(line):
    assert switches(line)


def test_few_switches_are_left(root):
    found = [
        f"{path.relative_to(root)}:{line}"
        for path in (root / "mtinv").rglob("*.py")
        for line in switches(path.read_text(encoding="utf-8"))
    ]
    assert len(found) <= MOST_SWITCHES, found


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_line_of_the_table_names_three_things(kind):
    assert issubclass(loaded(kind.earth), Model)
    assert issubclass(loaded(kind.physics), Physics)
    assert callable(resolve_name(f"mtinv.{kind.drawing}"))


@pytest.mark.parametrize("name", ["hoefer-11", "graubuenden", "tschera"])
def test_a_model_is_drawn_on_given_axes(name):
    figure, axes = plt.subplots()
    assert mtinv.plot.model(mtinv.read_model(name), ax=axes) is figure
    assert axes.has_data()
    plt.close(figure)
