"""Free numbers, in Python and in files."""

import pickle
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, Free, InputError, LayeredEarth, Section
from mtinv.earth._schema import schema
from mtinv.earth.kinds import KINDS, kind_of
from mtinv.io.model_file import from_text, model_names

RHO = Free(20, 0.1, 100, name="rho")

OF_EACH_KIND = {
    "layered": "resistivity = [100, FREE]\nthickness = [500]",
    "section": "resistivity = [100]\n[[bodies]]\ny = [-90, 90]\nz = [50, 99]\nconductance = FREE",
    "gridded": "y_edges = [0, 9, 20]\nz_edges = [0, 5, 9]\nresistivity = [[1, 2], [3, FREE]]",
    "cylinder": "resistivity = [100]\n[[bodies]]\nradius = 500\nz = [50, 99]\nresistivity = FREE",
    "blocks": "resistivity = [100]\ncell = 50\n[[bodies]]\nx = [-90, 90]\ny = [-90, 90]\n"
    "z = [50, 150]\nresistivity = FREE",
    "near-surface": "[[currents]]\ny = 0\ndepth = FREE\ncurrent = [1, 0]",
}


def starts(model):
    return {each.name: each.start for each in model.template.free} if model.template else {}


def same(first, second):
    if isinstance(first, tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if hasattr(first, "_origin"):
        names = [each.name for each in schema(type(first))]
        return all(same(getattr(first, name), getattr(second, name)) for name in names)
    return np.array_equal(first, second)


def test_a_model_built_in_python_is_fitted(synthetic, as_station):
    earth = LayeredEarth([100, RHO, 300], [1000, 500])
    assert earth.resistivity.tolist() == [100, 20, 300]
    fit = mtinv.fit(earth, as_station(synthetic()))
    assert fit.parameters["rho"]["value"] == pytest.approx(5, rel=1e-4)


def test_a_fit_follows_a_change_made_by_replace(synthetic, as_station):
    text = "resistivity = [100, { start = 20, min = 1, max = 99 }, 300]\nthickness = [9, 9]"
    changed = replace(from_text(text, "m.toml"), thickness=[1000, 500])
    fit = mtinv.fit(changed, as_station(synthetic()))
    assert fit.model.thickness.tolist() == [1000, 500]
    assert fit.parameters["resistivity_2"]["value"] == pytest.approx(5, rel=1e-4)


def test_replace_frees_and_fixes_numbers():
    earth = LayeredEarth([100, RHO], [500])
    assert starts(replace(earth, title="other")) == {"rho": 20}
    assert starts(replace(earth, thickness=[Free(7, 1, 9)])) == {"rho": 20, "thickness_1": 7}
    assert starts(replace(earth, resistivity=[100, 20])) == {}
    assert starts(replace(earth, template=None)) == {}


def test_the_numbers_of_a_body_are_free_in_the_form_that_gave_them():
    dyke = Body.dyke(0, 100, 50, 200, Free(90, 30, 150, "dip"), RHO)
    section = Section([100], [], (dyke,))
    turned = section.template.build([45, 3]).bodies[0]
    assert turned.polygon[2].tolist() == pytest.approx([225, 300])
    assert turned.resistivity == 3


def test_numbers_of_one_name_are_one_unknown(synthetic, as_station):
    twin = Free(50, 1, 1000, "host")
    station = as_station(synthetic(resistivity=(200, 5, 200)))
    fit = mtinv.fit(LayeredEarth([twin, 5, twin], [1000, 500]), station)
    assert fit.names == ("host",)
    assert fit.model.resistivity == pytest.approx([200, 5, 200], rel=1e-4)
    with pytest.raises(InputError, match="shares the name 'host'"):
        LayeredEarth([twin, Free(9, 1, 1000, "host")], [1])


def test_free_numbers_survive_pickling():
    earth = pickle.loads(pickle.dumps(LayeredEarth([100, RHO], [500])))
    assert starts(replace(earth, title="other")) == {"rho": 20}
    assert earth.template.build([7]).resistivity.tolist() == [100, 7]


@pytest.mark.parametrize("numbers", [(5, 6, 7), (1, 1, 1), (1, 0, np.inf), ("a", 0, 1)])
def test_impossible_bounds_are_refused(numbers):
    with pytest.raises(InputError):
        Free(*numbers)


@pytest.mark.parametrize("kind", OF_EACH_KIND)
def test_a_free_number_of_each_kind_is_written_back(kind, tmp_path):
    free = '{ start = 4, min = 1, max = 40, name = "a \\"b\\" Ω" }'
    text = f'kind = "{kind}"\n' + OF_EACH_KIND[kind].replace("FREE", free)
    model = replace(from_text(text, "m.toml"), periods=[1, 10], sites=[3, 7])
    mtinv.write_model(model, tmp_path / "m.toml")
    again = mtinv.read_model(tmp_path / "m.toml")
    assert same(model, again)
    assert again.template.free == model.template.free
    assert starts(again) == {'a "b" Ω': 4}


@pytest.mark.parametrize("name", model_names())
def test_each_published_model_is_written_as_it_is(name, tmp_path):
    model = mtinv.read_model(name)
    mtinv.write_model(model, tmp_path / "m.toml")
    content = tomllib.loads((tmp_path / "m.toml").read_text(encoding="utf-8"))
    assert KINDS[content["kind"]] == kind_of(model)
    again = mtinv.read_model(tmp_path / "m.toml")
    assert same(model, again)
    assert same((model.periods, model.sites), (again.periods, again.sites))


@pytest.mark.parametrize("kind", OF_EACH_KIND)
def test_each_kind_goes_to_vtk(kind, tmp_path):
    text = f'kind = "{kind}"\n' + OF_EACH_KIND[kind].replace("FREE", "4")
    mtinv.write_model(replace(from_text(text, "m.toml"), periods=[1]), tmp_path / "m.vtk")
    words = (tmp_path / "m.vtk").read_text().split()
    assert words[:3] == ["#", "vtk", "DataFile"]
    count = int(words[words.index("CELL_DATA") + 1])
    values = words[words.index("LOOKUP_TABLE") + 2 :][:count]
    assert len(np.array(values, dtype=float)) == count > 0
