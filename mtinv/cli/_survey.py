"""Running a survey from the command line, and printing its fits as they come."""

import typer

from mtinv._batch import Job, Run
from mtinv._batch.task import Outcome
from mtinv._text import sentence
from mtinv.cli import _console
from mtinv.cli._groups import Output
from mtinv.cli._inputs import Inputs
from mtinv.io._inputs import Entry
from mtinv.report.survey import table
from mtinv.workflows.sounding.settings import SAMPLERS


def run(
    inputs: Inputs,
    job: Job,
    output: Output,
    *,
    rotate: float | None = None,
    in_full: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Fit every station. With `in_full`, or if there is only one, each is described at length."""
    survey = Run(inputs, job, output.out, rotate)
    in_full = in_full or len(survey.entries) == 1

    def show(entry: Entry, outcome: Outcome) -> None:
        if output.json:
            _console.emit({**outcome.record, "file": str(entry.path)})
        elif in_full:
            _console.say(entry.station.name, *outcome.blocks, "")
        _console.warning(*(f"{entry.label}: {message}" for message in outcome.fit.warnings))

    interrupted = False
    try:
        with _console.progress() as progress:
            survey.finish(workers, scheduler, progress, show)
    except KeyboardInterrupt:
        interrupted = True
    if survey.done and not (output.json or in_full):
        _console.say(table([each.outcome.record for each in survey.done]))
        if job.settings.method in SAMPLERS and job.settings.caveat:
            _console.say(sentence(job.settings.caveat))
    if survey.done:
        output.announce()
    if interrupted:
        _console.note("Interrupted." + " The same command goes on from here." * bool(output.out))
        raise typer.Exit(130)
    inputs.finish()
