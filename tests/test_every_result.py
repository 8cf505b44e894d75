"""All results behave alike, and Python can do what the commands do."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray
from distributed import LocalCluster
from matplotlib.figure import Figure

import mtinv
from mtinv import inverse, plot
from mtinv._result import Data, Result
from mtinv._results import _VIEWS

ROOT = Path(__file__).parents[1]
STORED = {path.stem.removeprefix("format-1-"): path for path in ROOT.glob("tests/stored/*.nc")}
NAME = "<b>A & $B$</b>"
MODEL = "resistivity = [100, { start = 9, min = 1, max = 99, name = '<b>' }]\nthickness = [1000]"


class Line(inverse.Problem):
    def predict(self, x):
        return self.values(x) @ np.array([[1, 1, 1], [0, 1, 2]])


@pytest.fixture(scope="module")
def stations(synthetic, as_station):
    curves = [synthetic([100, 5 + n, 300], seed=n, periods=10) for n in range(3)]
    names = [NAME, "S1", "S2"]
    return [as_station(curves[n], names[n], latitude=46, longitude=9 + n / 50) for n in range(3)]


@pytest.fixture(scope="module")
def fresh(stations, tmp_path_factory):
    line = Line([inverse.Parameter("<b>", 0.1, 9), inverse.Parameter("b", 0.1, 9)], [1, 3, 5], 0.1)
    (path := tmp_path_factory.mktemp("model") / "model.toml").write_text(MODEL)
    periods = np.geomspace(0.01, 100, 5)
    earths = [mtinv.LayeredEarth([100, rho], [1000]) for rho in (10, 12)]
    return {
        "invert": lambda: mtinv.invert(stations[0], "mcmc", layers=2, budget=1),
        "curve": lambda: mtinv.invert(stations[0].sounding("xy"), "dplus"),
        "survey": lambda: mtinv.invert_survey(stations[:2], "occam"),
        "sampled-fit": lambda: mtinv.fit(mtinv.read_model(path), stations[0], "mcmc", budget=1),
        "detect": lambda: mtinv.detect(*earths, periods),
        "groom-bailey": lambda: mtinv.groom_bailey(stations),
        "solution": lambda: inverse.marquardt(line),
        "simulate": lambda: mtinv.simulate(earths[0], periods, [0, 100]),
        "process": lambda: mtinv.process(mtinv.synthesize_recordings(earths[0], 2048)[0][0]),
        "estimate": lambda: mtinv.processing.estimate(
            mtinv.synthesize_recordings(earths[0], 2048)[0][:1]
        ),
        "samples": lambda: inverse.sample(line, budget=1),
    }


FRESH = [
    "invert",
    "curve",
    "survey",
    "sampled-fit",
    "detect",
    "groom-bailey",
    "solution",
    "samples",
    "simulate",
    "process",
    "estimate",
]


@pytest.mark.parametrize("kind", [*FRESH, *sorted(STORED)])
def test_a_result_does_all_that_results_do(kind, fresh, tmp_path):
    result = mtinv.load(STORED[kind]) if kind in STORED else fresh[kind]()
    assert any(letter.isdigit() for letter in result.summary())
    assert isinstance(result.warnings, tuple)
    assert plot.fit(result).axes
    assert "<b>" not in result._repr_html_()
    assert ("&lt;b&gt;" in result._repr_html_()) >= ("<b>" in result.summary())

    mtinv.save(result, tmp_path / "saved.nc")
    loaded = mtinv.load(tmp_path / "saved.nc")
    assert type(loaded) is type(result)
    assert (loaded.summary(), loaded.warnings) == (result.summary(), result.warnings)
    assert result.to_xarray().data_vars
    xarray.testing.assert_identical(loaded.to_xarray(), result.to_xarray())

    page = mtinv.report(loaded, tmp_path / "page.html", title=NAME).read_text("utf-8")
    assert "<b>" not in page
    assert "<h1>&lt;b&gt;A &amp; $B$&lt;/b&gt;</h1>" in page
    assert page.count("<img") >= len(result.figure_names())
    for _ in range(2):  # A folder is mtinv's own to fill again.
        folder = mtinv.report(loaded, tmp_path / "folder", plots=False)
    assert list(folder.glob("*.nc"))


def test_every_type_of_result_has_a_view():
    for name in mtinv.__all__:
        getattr(mtinv, name)
    children = Result.__subclasses__()
    kinds = {*children, *(each for child in children for each in child.__subclasses__())} - {Data}
    assert {kind.__name__ for kind in kinds} == set(_VIEWS)


def test_arrays_are_labelled_copies(stations):
    fit = mtinv.invert(stations[1], layers=3)
    arrays = fit.to_xarray()
    assert arrays["resistivity"].attrs["units"] == "ohm m"
    assert arrays["rho"].sel(period=0.003) == pytest.approx(100, rel=0.2)
    assert (arrays["resistivity_p05"] < arrays["resistivity_p95"]).all()
    arrays["resistivity"][0] = -1
    assert fit.resistivity[0] > 0


@pytest.mark.parametrize(
    "first", ["mtinv.report", "import mtinv.report.page", "from mtinv import report"]
)
def test_report_is_a_call_and_a_package(first):
    code = f"import mtinv\n{first}\nimport mtinv.report.page\n"
    code += "assert callable(mtinv.report) and callable(mtinv.report.page.render)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_what_does_not_apply_is_refused(stations, tmp_path):
    fit = mtinv.invert(stations[1], "dplus")
    with pytest.raises(mtinv.InputError, match=r"period is given, but .* takes only title"):
        mtinv.report(fit, tmp_path / "out", period=1)
    with pytest.raises(mtinv.InputError, match="need method='mcmc' or transd"):
        mtinv.report(fit, tmp_path / "out", conductance=[(0, 100)])
    with pytest.raises(mtinv.InputError, match="is a LayeredEarth, but"):
        mtinv.report(fit.model, tmp_path / "out")
    with pytest.raises(mtinv.InputError, match="ax is given, but the figure 'fit' takes no"):
        fit.plot(ax=None)
    with pytest.raises(mtinv.InputError, match="flor"):
        mtinv.invert_survey(stations, flor=0.1, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_stations_warn_as_show_does(stations):
    turned = replace(stations[1], z=-stations[1].z)
    assert stations[1].warnings == ()
    (message,) = mtinv.Survey([stations[2], turned]).warnings
    assert message.startswith("S1: ")
    assert "reversed" in message
    assert turned.to_xarray()["z"].dims == ("period", "electric", "magnetic")


def test_a_survey_takes_either_spelling_of_mode(stations):
    assert mtinv.invert_survey(stations[:1], "dplus", modes="yx")[0].sounding.mode == "yx"


def test_a_result_keeps_the_warnings_that_it_issued(stations):
    line = [replace(each, tipper=np.full((10, 2), 0.1j), tipper_error=0.01) for each in stations]
    with pytest.warns(mtinv.MtinvWarning) as issued:
        events = mtinv.hea(line, groups={"a": ["S*", "typo"]})
    assert "group a: no station is named 'typo'" in events.warnings
    assert {str(each.message) for each in issued} == set(events.warnings)


def test_a_fits_figure_of_one_panel_takes_axes(fresh):
    figure = Figure()
    assert fresh["sampled-fit"]().plot("corner", ax=figure.add_subplot()) is figure


def test_a_folder_spares_foreign_files(tmp_path):
    (tmp_path / "section.vtk").write_text("mine")
    section = mtinv.load(STORED["section"])
    with pytest.raises(mtinv.FileError, match="is not mtinv's"):
        mtinv.report(section, tmp_path, plots=False)
    assert (tmp_path / "section.vtk").read_text() == "mine"
    mtinv.report(section, tmp_path, plots=False, force=True)
    assert "SCALARS visibility" in (tmp_path / "section.vtk").read_text()


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*")}


@pytest.fixture
def data(stations, tmp_path):
    for station in stations[1:]:
        mtinv.write(station, tmp_path / "data" / f"{station.name}.edi")
    return tmp_path / "data"


def test_python_writes_the_files_of_the_commands(cli, data, tmp_path):
    cli("invert", data, "--method", "dplus", "--out", tmp_path / "command")
    mtinv.report(mtinv.invert_survey(data, "dplus"), tmp_path / "python")
    assert files_in(tmp_path / "python") == files_in(tmp_path / "command")
    pages = [(tmp_path / name / "report.html").read_bytes() for name in ("python", "command")]
    assert pages[0] == pages[1]

    cli("distortion", data, "--strike", 30, "--no-plots", "--out", tmp_path / "by-command")
    survey = mtinv.read_survey(data)
    ladder = mtinv.distortion(survey, strike=30)
    mtinv.report(ladder, tmp_path / "by-python", plots=False, stations=survey)
    assert files_in(tmp_path / "by-python") == files_in(tmp_path / "by-command")


def test_a_survey_goes_on_after_a_bad_file_and_the_command_resumes_it(cli, data, tmp_path):
    (data / "bad.edi").write_text(">HEAD")
    with pytest.warns(mtinv.MtinvWarning, match="bad.edi"):
        fits = mtinv.invert_survey(data, "occam", floor=0.1, out=tmp_path / "run", plots=False)
    alone = mtinv.invert(mtinv.read(data / "S2.edi"), "occam", floor=0.1)
    np.testing.assert_array_equal(fits["S2"].resistivity, alone.resistivity)
    assert (len(fits), len(fits.failures)) == (2, 1)
    options = "--method", "occam", "--floor", 0.1, "--no-plots", "--out", tmp_path / "run"
    assert "2 of 2 results were there already" in cli("invert", data, *options).err
    with pytest.raises(mtinv.InputError, match="no station could be fitted"):
        mtinv.invert_survey(data / "bad.edi")


def test_stations_in_memory_resume_and_replace_no_namesake(stations, tmp_path):
    options = {"method": "dplus", "out": tmp_path, "plots": False}
    mtinv.invert_survey(stations, **options)
    written = (tmp_path / "S1.nc").stat().st_mtime_ns
    assert mtinv.invert_survey(stations, **options)["S1"].sheets
    assert (tmp_path / "S1.nc").stat().st_mtime_ns == written
    with pytest.raises(mtinv.FileError, match="another station"):
        mtinv.invert_survey([replace(stations[2], name="S1")], **options)


def test_workers_do_not_run_the_script_again(data, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import mtinv\nprint('began', flush=True)\n"
        f"stations = 6 * list(mtinv.read_survey({str(data)!r}))\n"
        "print(len(mtinv.invert_survey(stations, 'dplus', workers=2)))"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert ran.stdout.split() == ["began", "12"]


def test_a_survey_on_a_cluster(stations):
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(1, processes=False, protocol="tcp", **local) as cluster:
        there = mtinv.invert_survey(stations, "dplus", scheduler=cluster.scheduler_address)
    assert there.summary() == mtinv.invert_survey(stations, "dplus").summary()


ONE_PANEL = ["station_map", "stitched_section", "detection", "phase_tensor_section", "corner"]
ONE_PANEL += ["arrows_by_period", "polar_diagrams", "hilbert_map", "profile_arrows"]


@pytest.mark.parametrize("name", [*ONE_PANEL, "sounding_curve"])
def test_a_figure_of_one_panel_takes_axes(name, stations, fresh):
    line = [replace(each, y=n, tipper=np.full((10, 2), 0.1j)) for n, each in enumerate(stations)]
    subjects = {
        "stitched_section": lambda: fresh["survey"]().fits,
        "detection": fresh["detect"],
        "hilbert_map": lambda: mtinv.load(STORED["hea"]),
        "sounding_curve": lambda: mtinv.Schlumberger([1, 3, 10], [50, 60, 90]),
        "corner": fresh["samples"],
    }
    figure = Figure()
    other, mine = figure.subplots(2)
    assert getattr(plot, name)(subjects.get(name, lambda: line)(), ax=mine) is figure
    assert mine.has_data()
    assert not other.has_data()
    assert figure.texts + figure.legends == []


def test_the_notebook(tmp_path):
    nbclient = pytest.importorskip("nbclient")
    nbformat = pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "examples/files_to_report.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    check = "np.testing.assert_allclose(tops, [600, 800, 1000, 1200], rtol=0.15)"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert "Verdict: 1d" in str(outputs)
    assert "synthetic-4" in (tmp_path / "notebook-survey/report.html").read_text("utf-8")
