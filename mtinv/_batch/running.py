"""A whole run: fit, store each result as it comes, and show them in order."""

import logging
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from mtinv._batch import cluster, workers
from mtinv._batch.folder import SUMMARY, Done, Folder
from mtinv._batch.sharing import Finished, Tasks
from mtinv._batch.task import Job, Outcome, Task, outcome_of
from mtinv._compiled import threads
from mtinv._types import Progress
from mtinv.io._inputs import Entry, Inputs
from mtinv.io._names import stems
from mtinv.workflows.sounding import SurveyFit
from mtinv.workflows.sounding.settings import SAMPLERS

_WORTH_PROCESSES = 12  # quick fits that take as long as starting a process
_Show = Callable[[Entry, Outcome], None]


class Run:
    """The stations of some inputs, which are read at once and fitted by `finish`.

    Attributes:
        done: the stations that are fitted, in the order of the input.
    """

    def __init__(self, inputs: Inputs, job: Job, out: Path | None, rotate: float | None) -> None:
        self._inputs = inputs
        self._job = job
        self._folder = Folder(out, job) if out else None
        if out:
            inputs.leave_out(out / SUMMARY)
        self.entries = list(inputs.turned(rotate))
        self._stems = stems(self.entries)
        self._waiting: dict[int, Outcome | str] = {}
        self.done: list[Done] = []

    def finish(
        self, cores: int | None, scheduler: str | None, progress: Progress, show: _Show
    ) -> None:
        """Fit them all. After Ctrl-C, the folder is completed with those that are done."""
        if not self.entries:
            return
        if self._folder:
            self._folder.open(self.entries, self._stems)
        try:
            self._fit(cores or threads(), scheduler, progress, show)
        except KeyboardInterrupt:
            for index in sorted(self._waiting):
                self._release(index, show)
            self._conclude()
            raise
        self._conclude()

    def _fit(self, cores: int, scheduler: str | None, progress: Progress, show: _Show) -> None:
        total = len(self.entries)
        tasks = enumerate(map(self._task, self._stems, self.entries))
        finished = _dispatch(tasks, self._job, total, cores, scheduler, progress)
        due = 0
        for count, (index, outcome) in enumerate(finished, start=1):
            if self._folder and isinstance(outcome, Outcome):
                self._folder.store(self._stems[index], outcome)
                outcome = replace(outcome, files={})
            self._waiting[index] = outcome
            while due in self._waiting:
                self._release(due, show)
                due += 1
            if count < total:
                progress(f"{count} of {total} stations", count / total)

    def _task(self, stem: str, entry: Entry) -> Task:
        station = entry.station
        return self._folder.task(stem, station) if self._folder else Task(self._job, station)

    def _release(self, index: int, show: _Show) -> None:
        entry = self.entries[index]
        outcome = self._waiting.pop(index)
        if isinstance(outcome, str):
            self._inputs.fail(f"{entry.label}: {outcome}")
        else:
            self.done.append(Done(entry, self._stems[index], outcome))
            show(entry, outcome)

    def _conclude(self) -> None:
        if self._folder and self.done:
            self._folder.write_overview(self.done, self._inputs.failures)
        if reused := sum(each.outcome.reused for each in self.done):
            kept = f"{reused} of {len(self.entries)} results were there already, and are kept."
            logging.getLogger("mtinv").info(kept)


def write(survey: SurveyFit, job: Job, out: Path) -> None:
    """Fill a folder with fits that are made already, as a run would have."""
    entries = [Entry(station) for station in survey.stations]
    names = stems(entries)
    folder = Folder(out, job)
    folder.open(entries, names)
    done = []
    for entry, stem, fit in zip(entries, names, survey, strict=True):
        outcome = outcome_of(fit, job)
        folder.store(stem, outcome)
        done.append(Done(entry, stem, replace(outcome, files={})))
    folder.write_overview(done, survey.failures)


def _dispatch(
    tasks: Tasks, job: Job, count: int, cores: int, scheduler: str | None, progress: Progress
) -> Finished:
    if scheduler:
        yield from cluster.on_cluster(tasks, scheduler)
        return
    slow = job.settings.method in SAMPLERS
    if cores == 1 or count < (3 if slow else _WORTH_PROCESSES):
        yield from workers.here(tasks, cores, progress if slow or count == 1 else None)
        return
    # The first runs here, so that kernels which are not cached yet are compiled only once.
    yield from workers.here(islice(tasks, 1), cores, progress if slow else None)
    processes = min(cores, count - 1)
    yield from workers.in_processes(tasks, processes, cores // processes)
