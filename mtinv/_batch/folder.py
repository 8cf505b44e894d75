"""The folder that ``--out`` names. At every moment each file in it is whole and true."""

import logging
import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mtinv import io, report
from mtinv._batch import summary
from mtinv._batch.notes import Notes, read_notes
from mtinv._batch.task import CORNER, FIT, RESULT, Job, Outcome, Task
from mtinv._interface import option
from mtinv._results.fits import SurveyView
from mtinv._results.folder import REPORT, named, prepare, write_figures, write_page
from mtinv._text import some
from mtinv.data import Station
from mtinv.data._repeats import is_same_site
from mtinv.errors import FileError, InputError, warn
from mtinv.io._atomic import reporting, write_bytes
from mtinv.io._inputs import NO_FILE, Entry
from mtinv.io._ownership import claim, marks
from mtinv.report import page
from mtinv.workflows.sounding import SurveyFit

SUMMARY = "summary.csv"

_OVERVIEW = (REPORT, "survey.map.png", "survey.pseudosections.png", "survey.section.png")
_log = logging.getLogger("mtinv")


class Done(NamedTuple):
    entry: Entry
    stem: str
    outcome: Outcome


class Folder:
    def __init__(self, path: Path, job: Job) -> None:
        self.path = path
        self._job = job
        self._claim = claim.current()
        self._notes = Notes()
        self._stale: list[str] = []
        self._overview_is_gone = False

    def reserve(self, stems: Sequence[str], *others: str) -> None:
        """Take the folder for the files of these stems, and for others, or refuse."""
        self._claim.lock(self.path)
        names = [stem + suffix for stem in stems for suffix in (RESULT, FIT, CORNER)]
        damaged = [stem + RESULT for stem in stems if self._is_damaged(self.path / (stem + RESULT))]
        if read_notes(self.path / SUMMARY) is None:  # A user may add to a summary of ours.
            names.append(SUMMARY)
        names = [name for name in names if name not in damaged]
        prepare(self.path, *_OVERVIEW, *names, *others, adding=True)
        for path in (self.path / name for name in damaged):
            with reporting(path):
                kept = path.rename(claim.backup_name(path))
            warn(f"{path} is damaged, and is computed again; it is kept as {kept.name}")

    def open(self, entries: Sequence[Entry], stems: Sequence[str]) -> None:
        """Make ready for the results of these stations, or refuse before any work."""
        self.reserve(stems)
        for entry, stem in zip(entries, stems, strict=True):
            self._assign(self.path / (stem + RESULT), entry)
        if (notes := read_notes(self.path / SUMMARY)) is not None:
            self._take_summary(notes)
        self._name_stale(stems)

    def _is_damaged(self, path: Path) -> bool:
        """Whether a result that mtinv wrote here is no longer NetCDF."""
        is_changed = self._claim.is_listed(path) and path.is_file() and not self._claim.owns(path)
        return is_changed and marks.netcdf_attributes(path) is None

    def _assign(self, result: Path, entry: Entry) -> None:
        """Note the input of a result, which must not replace that of another station."""
        source = "" if entry.path == NO_FILE else _from_folder(entry.path, self.path)
        earlier = self._claim.source_of(result)
        self._claim.sources[result] = source
        if (source and earlier == source) or self._claim.force or not self._claim.owns(result):
            return
        stored = _station_in(result)
        # While the earlier input is still there, the same site may have been measured twice.
        has_twin = bool(earlier) and (self.path / earlier).exists()
        if stored and not is_same_site(stored, entry.station, same_data=has_twin):
            origin = f" from {os.path.normpath(self.path / earlier)}" * bool(earlier)
            ours = f"that in {entry.path}" if source else entry.station.name
            cause = f"is the result of another station{origin}, not of {ours}"
            remedy = f"choose another {option('out')}, or give {option('force', True)}"
            raise FileError(result, f"{cause}; {remedy}")

    def _take_summary(self, notes: Notes) -> None:
        path = self.path / SUMMARY
        self._notes = notes
        if self._claim.owns(path):
            return
        # Only added columns and rows can be told from results, so the rest is kept in a copy.
        if self._claim.is_listed(path) or notes:
            with reporting(path):
                kept = shutil.copyfile(path, claim.backup_name(path))
            _log.info(f"{path} was edited. Its notes stay in it, and {kept.name} is a copy.")
        self._claim.adopt(path)

    def _name_stale(self, stems: Sequence[str]) -> None:
        current = set(stems)
        others = (path for path in sorted(self.path.glob(f"*{RESULT}")) if path.stem not in current)
        with reporting(self.path):
            stale = [path.name for path in others if marks.verb_of(path) == self._claim.verb]
        self._stale = stale
        if stale:
            warn(
                f"{self.path} also holds {some(stale)}: stale results of "
                "stations that are not among these, which the summary and the report leave out"
            )

    def task(self, stem: str, station: Station) -> Task:
        try:
            stored = (self.path / f"{stem}{RESULT}").read_bytes()
        except OSError:
            return Task(self._job, station)
        return Task(self._job, station, stored, frozenset(self._present(stem, (FIT, CORNER))))

    def store(self, stem: str, outcome: Outcome) -> None:
        """What shows an older result goes first, so that a kill leaves nothing misleading."""
        if RESULT in outcome.files:
            self._claim.remove(self.path / (stem + suffix) for suffix in (FIT, CORNER))
            self._remove_overview()
        for suffix, content in outcome.files.items():
            write_bytes(self.path / f"{stem}{suffix}", content)

    def _remove_overview(self) -> None:
        if self._overview_is_gone:
            return
        self._overview_is_gone = True
        self._claim.remove(self.path / name for name in _OVERVIEW)
        if self._notes:
            self._notes.write_with(self.path / SUMMARY, [])
        else:
            self._claim.remove([self.path / SUMMARY])

    def write_overview(self, done: Sequence[Done], failures: Sequence[str]) -> None:
        """Write the summary, and with figures the report."""
        if self._stale:  # An earlier report would still show them.
            self._remove_overview()
        rows = [summary.row(entry, stem, outcome.record) for entry, stem, outcome in done]
        self._notes.write_with(self.path / SUMMARY, rows)
        if not self._job.plots:
            return
        survey = SurveyFit(tuple(each.outcome.fit for each in done), tuple(failures))
        view = SurveyView(survey, {"title": self._job.title})
        figures = write_figures(self.path, named("survey", view.figures())) if done[1:] else []
        index = report.survey.table([each.outcome.record for each in done])
        parts = (self._part(stem, outcome) for _, stem, outcome in done)
        write_page(self.path / REPORT, view.page_with(figures, index, parts))

    def _part(self, stem: str, outcome: Outcome) -> page.Part:
        captions = outcome.captions
        figures = [(captions[s], self.path / (stem + s)) for s in self._present(stem, captions)]
        return page.Part(outcome.fit.name, outcome.blocks, outcome.fit.warnings, figures)

    def _present(self, stem: str, suffixes: Iterable[str]) -> list[str]:
        return [suffix for suffix in suffixes if self._claim.owns(self.path / (stem + suffix))]


def _from_folder(path: Path, folder: Path) -> str:
    """A path as seen from the folder, so that it still holds when both are moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows, they may be on different drives.
        return path.resolve().as_posix()


def _station_in(result: Path) -> Station | None:
    with suppress(InputError):  # What cannot be loaded is computed again.
        return getattr(io.results.load(result), "station", None)
    return None
