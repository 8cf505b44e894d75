"""Running a survey from the command line, and printing its fits as they come."""

from pathlib import Path

import typer

from mtinv._batch import Job, Run
from mtinv._batch.task import Outcome
from mtinv.cli import _console, _output
from mtinv.cli._inputs import Inputs
from mtinv.io._inputs import Entry
from mtinv.report.survey import table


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
    survey = Run(inputs, job, out, rotate)
    in_full = in_full or len(survey.entries) == 1

    def show(entry: Entry, outcome: Outcome) -> None:
        if json:
            _console.emit({**outcome.record, "file": str(entry.path)})
        elif in_full:
            _console.say(entry.station.name, *outcome.blocks, "")
        for message in outcome.fit.warnings:
            _console.warning(f"{entry.label}: {message}")

    interrupted = False
    try:
        with _console.progress() as progress:
            survey.finish(workers, scheduler, progress, show)
    except KeyboardInterrupt:
        interrupted = True
    if survey.done and not (json or in_full):
        _console.say(table([each.outcome.record for each in survey.done]))
    if survey.done and out:
        _output.announce(out, plots=job.plots, aside=json)
    if interrupted:
        _console.note("Interrupted." + " The same command goes on from here." * bool(out))
        raise typer.Exit(130)
    inputs.finish()
