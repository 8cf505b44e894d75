"""The folder that ``--out`` names. At every moment each file in it is whole and true."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mtinv import plot
from mtinv.cli._batch.task import CORNER, FIT, RESULT, Job, Outcome, Task
from mtinv.cli._output import REPORT, prepare
from mtinv.data import Station
from mtinv.errors import InputError
from mtinv.io._atomic import PARTIAL_SUFFIX, replacing, write_bytes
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
_ABANDONED_AFTER = 60  # seconds; a younger temporary file may be another run's


class Folder:
    def __init__(self, path: Path, job: Job) -> None:
        self.path, self._job = path, job

    def open(self) -> None:
        """Make sure that results can be written, and clear away what a killed run left."""
        prepare(self.path)
        for path in self.path.glob(f".*{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                    path.unlink()

    def task(self, stem: str, station: Station) -> Task:
        try:
            stored = (self.path / f"{stem}{RESULT}").read_bytes()
        except OSError:
            return Task(self._job, station)
        return Task(self._job, station, stored, frozenset(self._present(stem, (FIT, CORNER))))

    def store(self, stem: str, outcome: Outcome) -> None:
        """What shows an older result goes first, so that a kill leaves nothing misleading."""
        if RESULT in outcome.files:
            stale = [stem + FIT, stem + CORNER, SUMMARY, REPORT, *(f"survey{s}" for s in _SURVEY)]
            for name in stale:
                with suppress(OSError):
                    (self.path / name).unlink()
        for suffix, content in outcome.files.items():
            write_bytes(self.path / f"{stem}{suffix}", content)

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
        return [suffix for suffix in suffixes if (self.path / f"{stem}{suffix}").is_file()]

    def _figures(self, stem: str, suffixes: Iterable[str]) -> list[tuple[str, Path]]:
        return [(_CAPTIONS[s], self.path / f"{stem}{s}") for s in self._present(stem, suffixes)]
