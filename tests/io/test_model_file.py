import numpy as np
import pytest

import mtinv
from mtinv.io.model_file import model_names

GOOD = "resistivity = [100, 5]\nthickness = [1000]\n"


def test_free_numbers_and_ranges(saved):
    text = (
        "resistivity = [100, { start = 5, min = 1, max = 50 }]\nthickness = [1000]\n"
        "[survey]\nperiods = { start = 1, stop = 100, count = 3 }\n"
        "sites = { start = 0, stop = 100, step = 50 }\n"
    )
    model = mtinv.read_model(saved(text, "m.toml"))
    assert model.resistivity.tolist() == [100, 5]
    assert [(free.name, free.lower, free.upper) for free in model.template.free] == [
        ("resistivity_2", 1, 50)
    ]
    np.testing.assert_allclose([model.periods, model.sites], [[1, 10, 100], [0, 50, 100]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD.replace("5", "-5"), r"line 1: resistivity\[1\] is -5, but must be positive"),
        (GOOD.replace("thickness", "thikness"), "line 2: thikness .* did you mean thickness"),
        (GOOD.replace("1000", "1000, 5"), "line 2: thickness lists 2 values"),
        (GOOD.replace("1000", "1 km"), "line 2: .* without the unit"),
        (GOOD + 'kind = "sphere"', "line 3: kind is 'sphere'"),
        ("", "is empty"),
    ],
)
def test_faults_name_their_line(saved, text, message):
    with pytest.raises(mtinv.FileError, match=message):
        mtinv.read_model(saved(text, "m.toml"))


def test_every_published_model_names_its_source():
    assert sum(name.startswith("adam-") and "dyke" not in name for name in model_names()) == 14
    assert all(mtinv.read_model(name).source for name in model_names())
    with pytest.raises(mtinv.FileError, match="did you mean hoefer-11"):
        mtinv.read_model("hofer-11")
