"""The folder that ``--out`` names. At every moment each file in it is whole and true."""

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mtinv import plot
from mtinv._text import some
from mtinv.cli import _console
from mtinv.cli._batch import summary
from mtinv.cli._batch.notes import Notes, read_notes
from mtinv.cli._batch.task import CORNER, FIT, RESULT, Job, Outcome, Task
from mtinv.cli._inputs import Entry
from mtinv.cli._output import REPORT, prepare
from mtinv.data import Station
from mtinv.data._repeats import is_same_site
from mtinv.errors import FileError, InputError
from mtinv.io._atomic import replacing, reporting, write_bytes
from mtinv.io._ownership import claim, marks
from mtinv.report import page
from mtinv.report.blocks import Block, Table

SUMMARY = "summary.csv"

_CAPTIONS = {
    FIT: "Data, fit and residuals, beside the model.",
    CORNER: "The posterior of each pair of parameters.",
    ".map.png": "The stations, coloured by misfit.",
    ".pseudosections.png": "Apparent resistivity and phase along the profile.",
    ".section.png": "The layered models, stitched along the profile.",
}
_SURVEY = [suffix for suffix in _CAPTIONS if suffix not in (FIT, CORNER)]
_OVERVIEW = (REPORT, *(f"survey{suffix}" for suffix in _SURVEY))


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
            _console.warning(f"{path} is damaged, and is computed again; it is kept as {kept.name}")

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
        source = _from_folder(entry.path, self.path)
        self._claim.sources[result] = source
        earlier = self._claim.source_of(result)
        if earlier == source or self._claim.force or not self._claim.owns(result):
            return
        stored = _station_in(result)
        # While the earlier input is still there, the same site may have been measured twice.
        has_twin = bool(earlier) and (self.path / earlier).exists()
        if stored and not is_same_site(stored, entry.station, same_data=has_twin):
            origin = f" from {os.path.normpath(self.path / earlier)}" * bool(earlier)
            cause = f"is the result of another station{origin}, not of that in {entry.path}"
            raise FileError(result, f"{cause}; choose another --out, or give --force")

    def _take_summary(self, notes: Notes) -> None:
        path = self.path / SUMMARY
        self._notes = notes
        if self._claim.owns(path):
            return
        # Only added columns and rows can be told from results, so the rest is kept in a copy.
        if self._claim.is_listed(path) or notes:
            with reporting(path):
                kept = shutil.copyfile(path, claim.backup_name(path))
            _console.note(f"{path} was edited. Its notes stay in it, and {kept.name} is a copy.")
        self._claim.adopt(path)

    def _name_stale(self, stems: Sequence[str]) -> None:
        current = set(stems)
        others = (path for path in sorted(self.path.glob(f"*{RESULT}")) if path.stem not in current)
        with reporting(self.path):
            stale = [path.name for path in others if marks.verb_of(path) == self._claim.verb]
        self._stale = stale
        if stale:
            _console.warning(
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

    def write_summary(self, done: Iterable[tuple[Entry, str, Outcome]]) -> None:
        if self._stale:  # An earlier report would still show them.
            self._remove_overview()
        self._notes.write_with(self.path / SUMMARY, summary.rows(done))

    def write_report(
        self, done: Sequence[tuple[str, Outcome]], index: Table, failures: Sequence[str]
    ) -> None:
        settings = self._job.settings
        about: list[Block] = [
            f"Stations: {len(done)}. Method: {settings.method}. "
            f"Error floor: {100 * settings.floor:g} % of |Z|. Seed: {settings.seed}."
        ]
        drawn = self._draw_survey([outcome for _, outcome in done]) if len(done) > 1 else []
        overview = page.Part(
            "Layered-earth fits",
            about,
            [f"Left out: {failure}" for failure in failures],
            self._figures("survey", drawn),
        )
        parts = (
            page.Part(o.fit.name, o.blocks, o.fit.warnings, self._figures(stem, (FIT, CORNER)))
            for stem, o in done
        )
        with replacing(self.path / REPORT) as partial, partial.open("w", encoding="utf-8") as file:
            file.writelines(page.render(overview, index, parts))

    def _draw_survey(self, outcomes: Sequence[Outcome]) -> list[str]:
        from mtinv.plot._style import png

        fits = [outcome.fit for outcome in outcomes]
        stations = [fit.station for fit in fits if fit.station]
        figures: tuple[Callable[[], Any], ...] = (
            lambda: plot.station_map(stations, [outcome.record["rms"] for outcome in outcomes]),
            lambda: plot.pseudosections(stations),
            lambda: plot.stitched_section(fits),
        )
        drawn = []
        for suffix, draw in zip(_SURVEY, figures, strict=True):
            try:
                content = png(draw())
            except InputError:  # no station has a position
                continue
            write_bytes(self.path / f"survey{suffix}", content)
            drawn.append(suffix)
        return drawn

    def _present(self, stem: str, suffixes: Iterable[str]) -> list[str]:
        return [suffix for suffix in suffixes if self._claim.owns(self.path / (stem + suffix))]

    def _figures(self, stem: str, suffixes: Iterable[str]) -> list[tuple[str, Path]]:
        return [(_CAPTIONS[s], self.path / f"{stem}{s}") for s in self._present(stem, suffixes)]


def _from_folder(path: Path, folder: Path) -> str:
    """A path as seen from the folder, so that it still holds when both are moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On Windows, they may be on different drives.
        return path.resolve().as_posix()


def _station_in(result: Path) -> Station | None:
    from mtinv.io.results import load

    with suppress(InputError):  # What cannot be loaded is computed again.
        return getattr(load(result), "station", None)
    return None
