"""A command replaces or removes only what mtinv wrote, and two runs never mix in one folder."""

import csv
import inspect
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mtinv
from mtinv.cli import _VERBS, main
from mtinv.cli._verb import command
from mtinv.io._ownership.ledger import NAME as LEDGER

FREE = "resistivity = [{ start = 50, min = 1, max = 1000 }]\n[survey]\nperiods = [1, 10]\n"
WRITING = {
    "demo": "demo --out out",
    "process": "process rec/S001.csv --base rec/S001.csv --out out/site.edi",
    "show": "show line/S001.edi --out out",
    "convert": "convert line out",
    "forward": "forward hoefer-11 --out out",
    "invert": "invert line/S001.edi line/S002.edi --out out",
    "invert2d": "invert2d line --iterations 1 --out out",
    "invert3d": "invert3d area --iterations 1 --cell 3000 --out out",
    "fit": "fit free.toml line/S001.edi --out out",
    "distortion": "distortion line --floor 0.03 --out out",
    "hea": "hea line --out out",
    "synth": "synth hoefer-11 --sites 0,100 --out out",
    "design": "design free.toml --out out",
    "detect": "detect hoefer-11 free.toml --out out",
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "free.toml").write_text(FREE)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for line in (
            "synth adam-buried-dyke --periods 10,30,100 --sites -9000:9000:4 --out line",
            "synth hoefer-11 --samples 2000 --out rec",
            "synth hoefer-11 --periods 1,10 --sites 0:4000:2/0:4000:2 --noise 0.05 --out area",
        ):
            assert not main(line.split())
    return folder


@pytest.fixture
def run(cli, inputs, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds the inputs."""
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "work"))
    return lambda line: cli(*line.split())


def contents(folder="out"):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def put(files):
    shutil.rmtree("out", ignore_errors=True)
    for name, content in files.items():
        ("out" / name).parent.mkdir(parents=True, exist_ok=True)
        ("out" / name).write_bytes(content)


def test_every_verb_that_writes_is_tried():
    taken = {verb.__name__: inspect.signature(command(verb)).parameters for verb in _VERBS}
    writers = {name for name, parameters in taken.items() if "out" in parameters}
    assert writers == {*WRITING, "validate"}  # It takes long, so its refusal has a test of its own.


def test_validate_spares_a_foreign_page(run):
    Path("mine.html").write_text("my own page")
    assert "--force" in run("validate --report mine.html").err
    assert Path("mine.html").read_text() == "my own page"


@pytest.mark.parametrize("verb", WRITING)
def test_foreign_files_of_the_same_names_stay_intact(run, verb):
    assert run(WRITING[verb]).status == 0
    written = contents()
    del written[Path(LEDGER)]
    foreign = {name: f"my own {name}".encode() for name in written}
    for files in (foreign, *({name: content} for name, content in foreign.items())):
        put(files)
        ran = run(WRITING[verb])
        assert (ran.status, ran.out) == (1, "")
        assert "is not mtinv's, and would be lost" in ran.err
        assert contents() == files

    # The hint works, and so does a rerun, even in a copy that lacks the hidden list.
    quickly = WRITING[verb] + " --no-plots" * (Path("report.html") in written)
    results = {name for name in written if name.suffix not in (".png", ".html")}
    put({name: foreign[name] for name in results})
    assert run(quickly + " --force").status == 0
    assert not contents().items() & foreign.items()
    put(written)
    # The tables of `show` bear no mark, and might be anyone's.
    assert run(quickly).status == (verb == "show")


@pytest.mark.parametrize("name", ["S001.png", "S001.nc", "report.html", LEDGER])
def test_no_plots_deletes_no_foreign_figure(run, name):
    put({Path(name): b"mine"})
    assert run("invert line/S001.edi --out out --no-plots").status == 1
    assert contents() == {Path(name): b"mine"}


def test_an_edited_file_is_no_longer_ours(run):
    for line, file in (
        ("convert line/S001.edi out/a.edi", "out/a.edi"),
        ("forward hoefer-11 --no-plots --out out", "out/response.csv"),
    ):
        assert run(line).status == run(line).status == 0
        edited = Path(file).read_bytes() + b"my remark\n"
        Path(file).write_bytes(edited)
        assert "was changed after mtinv wrote it" in run(line).err
        assert Path(file).read_bytes() == edited


def test_convert_spares_a_field_file_and_its_own_input(run, edi_cases):
    field = (edi_cases / "clean.edi").read_bytes().replace(b">INFO", b">INFO\n  for mtinv 0.1")
    Path("B.edi").write_bytes(field)
    assert run("convert line/S001.edi B.edi").status == 1
    assert "is also an input" in run("convert B.edi B.edi --force").err
    assert Path("B.edi").read_bytes() == field
    for suffix in (".edi", ".xml", ".dat", ".csv", ".occam", ".emdata"):
        mtinv.write(mtinv.read("line/S002.edi"), f"ours{suffix}")
        assert run(f"convert line/S001.edi ours{suffix}").status == 0


def test_synth_spares_a_processed_station_and_clears_its_own(run):
    assert run("synth hoefer-11 --sites 0,1,2 --out out").status == 0
    assert run("synth hoefer-11 --sites 0 --out out").status == 0
    assert [path.name for path in Path("out").glob("*.edi")] == ["S001.edi"]
    assert run("process rec/S001.csv --out out/S002.edi").status == 0
    before = contents()
    assert "is not from a run of" in run("synth hoefer-11 --sites 0,1 --out out").err
    assert contents() == before


@pytest.mark.parametrize("listed", [True, False])
def test_another_verbs_folder_is_refused(run, listed):
    assert run("invert line/S001.edi --no-plots --out out").status == 0
    if not listed:
        Path("out", LEDGER).unlink()
    before = contents()
    for line in ("forward hoefer-11 --no-plots", "synth hoefer-11"):
        assert "holds the results of `mtinv invert`" in run(f"{line} --out out").err
    assert contents() == before


def test_design_and_detect_keep_each_others_report(run):
    assert run(WRITING["design"]).status == 0
    report = Path("out/report.html").read_bytes()
    assert "detect.html" in run(WRITING["detect"]).out
    assert Path("out/report.html").read_bytes() == report


def test_a_rerun_without_figures_leaves_none_of_the_old_result(run):
    assert run("forward hoefer-11 --out out").status == 0
    assert run("forward friuli-iai --no-plots --out out").status == 0
    assert set(contents()) == {Path("response.csv"), Path(LEDGER)}


def test_a_second_run_is_refused_until_the_first_is_killed(run):
    hold = (
        "import sys, pathlib; from mtinv.io._ownership.claim import Claim; "
        "claim = Claim('invert'); claim.take(pathlib.Path('out'), []); print(flush=True); input()"
    )
    line = "invert line/S001.edi --no-plots --out out"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold], **pipes) as first:
        first.stdout.readline()
        assert "another run of mtinv is writing here" in run(f"{line} --force").err
        first.kill()
    assert run(line).status == 0


def test_a_namesake_from_another_line_replaces_no_result(run):
    assert run("synth friuli-iai --sites -9000 --out other").status == 0
    assert run("invert line/S001.edi --no-plots --out out").status == 0
    before = contents()
    assert "result of another station" in run("invert other --no-plots --out out").err
    assert contents() == before
    shutil.move("line", "moved")
    assert "1 of 1 results" in run("invert moved/S001.edi --no-plots --out out").err
    assert run("invert other --no-plots --out out --force").status == 0


def test_a_damaged_result_is_kept_aside(run):
    line = "invert line/S001.edi --no-plots --out out"
    run(line)
    Path("out/S001.nc").write_bytes(b"not NetCDF")
    assert "is damaged" in run(line).err
    assert Path("out/S001.nc.bak").read_bytes() == b"not NetCDF"
    assert mtinv.load("out/S001.nc").name == "S001"


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), (";", "cp1252")])
def test_notes_in_the_summary_survive_and_stale_results_are_named(run, separator, encoding):
    run("invert line --no-plots --out out")
    with Path("out/summary.csv").open(encoding="utf-8") as file:
        rows = [row[:-1] for row in csv.reader(file)]
    notes = ["my notes", "-ve, näher prüfen", "", "fence", ""]
    with Path("out/summary.csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerows([note, *row] for note, row in zip(notes, rows, strict=True))
        writer.writerow(["", "a row of my own"])
    Path("line/S003.edi").unlink()
    for floor in (0.1, 0.2):
        ran = run(f"invert line --no-plots --out out --floor {floor}")
        assert "also holds S003.nc: stale" in ran.err
        with Path("out/summary.csv").open(encoding="utf-8") as file:
            found = {row["name"]: row for row in csv.DictReader(file)}
        assert found["S001"]["my notes"] == notes[1]
        assert float(found["S001"]["rms"]) == pytest.approx(mtinv.load("out/S001.nc").rms)
        assert (found["S003"]["my notes"], found["S003"]["rms"]) == ("fence", "")
        assert "a row of my own" in found


def test_a_list_gives_no_right_outside_its_folder(run):
    run("forward hoefer-11 --no-plots --out out")
    shutil.copy("out/response.csv", "mine.csv")
    listed = Path("out", LEDGER).read_text()
    with Path("out", LEDGER).open("a") as file:
        file.write("\n" + listed.splitlines()[-1].replace("response.csv", "../mine.csv") + "\n{cut")
    assert run("forward hoefer-11 --no-plots --out out").status == 0
    assert Path("mine.csv").exists()


def test_a_file_is_on_the_disk_before_it_gets_its_name(tmp_path, monkeypatch):
    target, flushed = tmp_path / "a.edi", []
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append((os.fstat(file), target.exists())))
    mtinv.write(mtinv.simulate(mtinv.read_model("hoefer-11")), target)
    status, named = flushed[0]
    assert (status.st_ino, status.st_size) == (target.stat().st_ino, target.stat().st_size)
    assert not named
