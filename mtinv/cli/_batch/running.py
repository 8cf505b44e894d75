"""A whole run: read, fit, store each result as it comes, and print them in order."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import typer

from mtinv._compiled import threads
from mtinv._types import Progress
from mtinv.cli import _console, _output
from mtinv.cli._batch import summary
from mtinv.cli._batch import workers as places
from mtinv.cli._batch.folder import SUMMARY, Folder
from mtinv.cli._batch.task import Job, Outcome, Task
from mtinv.cli._inputs import Entry, Inputs
from mtinv.cli._names import stems
from mtinv.workflows.sounding.settings import SAMPLERS

_WORTH_PROCESSES = 12  # quick fits that take as long as starting a process


def run(
    inputs: Inputs,
    job: Job,
    out: Path | None,
    *,
    rotate: float | None = None,
    json: bool = False,
    in_full: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Fit every station. With `in_full`, or if there is only one, each is described at length."""
    folder = Folder(out, job) if out else None
    if out:
        inputs.leave_out(out / SUMMARY)
    entries = list(inputs.turned(rotate))
    names = stems(entries)
    in_full = in_full or len(entries) == 1
    if folder and entries:
        folder.open(entries, names)
    tasks = enumerate(
        folder.task(stem, entry.station) if folder else Task(job, entry.station)
        for stem, entry in zip(names, entries, strict=True)
    )
    printer, interrupted = _Printer(entries, inputs, json=json, in_full=in_full), False
    try:
        with _console.progress() as progress:
            cores = workers or threads()
            finished = _dispatch(tasks, job, len(entries), cores, scheduler, in_full, progress)
            for count, (index, outcome) in enumerate(finished, start=1):
                if isinstance(outcome, Outcome):
                    if folder:
                        folder.store(names[index], outcome)
                    outcome = replace(outcome, files={})
                printer.take(index, outcome)
                if count < len(entries):
                    progress(f"{count} of {len(entries)} stations", count / len(entries))
    except KeyboardInterrupt:
        interrupted = True
    done = [(entries[index], names[index], outcome) for index, outcome in printer.finish()]
    if folder and done:
        folder.write_summary(done)
        if job.plots:
            index_table = summary.table([outcome for _, _, outcome in done])
            folder.write_report([each[1:] for each in done], index_table, inputs.failures)
        if reused := sum(outcome.reused for _, _, outcome in done):
            _console.note(f"{reused} of {len(entries)} results were there already, and are kept.")
        _output.announce(folder.path, plots=job.plots, aside=json)
    if interrupted:
        _console.note("Interrupted." + " The same command goes on from here." * bool(folder))
        raise typer.Exit(130)
    inputs.finish()


def _dispatch(
    tasks: places.Tasks,
    job: Job,
    count: int,
    cores: int,
    scheduler: str | None,
    one_by_one: bool,
    progress: Progress,
) -> places.Finished:
    if scheduler and count:
        yield from places.on_cluster(tasks, scheduler)
        return
    slow = job.settings.method in SAMPLERS
    if one_by_one or cores == 1 or count < (3 if slow else _WORTH_PROCESSES):
        yield from places.here(tasks, cores, progress if slow or one_by_one else None)
        return
    # The first runs here, so that kernels which are not cached yet are compiled only once.
    yield from places.here(islice(tasks, 1), cores, progress if slow else None)
    processes = min(cores, count - 1)
    yield from places.in_processes(tasks, processes, cores // processes)


class _Printer:
    """Prints outcomes in the order of the input, whatever order they come in."""

    def __init__(
        self, entries: Sequence[Entry], inputs: Inputs, *, json: bool, in_full: bool
    ) -> None:
        self._entries, self._inputs, self._json, self._in_full = entries, inputs, json, in_full
        self._waiting: dict[int, Outcome | str] = {}
        self._done: list[tuple[int, Outcome]] = []
        self._next = 0

    def take(self, index: int, outcome: Outcome | str) -> None:
        self._waiting[index] = outcome
        while self._next in self._waiting:
            self._print(self._next)
            self._next += 1

    def finish(self) -> list[tuple[int, Outcome]]:
        """Print what is left, and give the outcomes of the stations that did not fail."""
        for index in sorted(self._waiting):
            self._print(index)
        if self._done and not (self._json or self._in_full):
            _console.say(summary.table([outcome for _, outcome in self._done]))
        return self._done

    def _print(self, index: int) -> None:
        entry, outcome = self._entries[index], self._waiting.pop(index)
        if isinstance(outcome, str):
            self._inputs.fail(f"{entry.label}: {outcome}")
            return
        self._done.append((index, outcome))
        if self._json:
            _console.emit({**outcome.record, "file": str(entry.path)})
        elif self._in_full:
            _console.say(entry.station.name, *outcome.blocks, "")
        for message in outcome.fit.warnings:
            _console.warning(f"{entry.label}: {message}")
