"""The work on one station. It touches no file, so it can run on a machine that shares none."""

from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mtinv import _interface, io
from mtinv._results import view_of
from mtinv._types import Progress
from mtinv._version import __version__
from mtinv.data import Station
from mtinv.errors import InputError
from mtinv.report import sounding as report
from mtinv.report.blocks import Block
from mtinv.workflows.sounding import Settings, SoundingFit
from mtinv.workflows.sounding.inversion import fit_sounding

RESULT, FIT, CORNER = ".nc", ".png", ".corner.png"
_SUFFIXES = {"fit": FIT, "corner": CORNER}


@dataclass(frozen=True)
class Job:
    """What is done to every station.

    Attributes:
        store, plots: make its result's file, and its figures.
        whole: keep the draws in its `Outcome`. Without them, thousands fit in memory.
        title: of the report.
        is_command: whether messages spell options as the command line does, in a worker too.
    """

    settings: Settings
    questions: report.Questions
    store: bool
    plots: bool
    whole: bool = False
    title: str = ""
    is_command: bool = field(default_factory=_interface.is_command)


@dataclass(frozen=True)
class Task:
    """A station, with the result that an earlier run stored and the suffixes of its figures."""

    job: Job
    station: Station
    stored: bytes | None = None
    figures: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Outcome:
    """What came of a task.

    Attributes:
        captions: of its figures, by their suffixes.
        files: the content of each new file, by its suffix.
    """

    fit: SoundingFit
    record: dict[str, Any]
    blocks: list[Block]
    reused: bool
    captions: dict[str, str]
    files: dict[str, bytes] = field(default_factory=dict)


def perform(task: Task, progress: Progress | None = None) -> Outcome | str:
    """The outcome, or the reason why there is none."""
    try:
        if earlier := _still_valid(task):
            return outcome_of(earlier, task.job, present={RESULT, *task.figures})
        with _interface.on_the_command_line() if task.job.is_command else nullcontext():
            return outcome_of(fit_sounding(task.station, task.job.settings, progress), task.job)
    except InputError as error:
        return str(error)
    except Exception as error:  # One station must not cost the user all the others.
        return f"the fit failed unexpectedly ({type(error).__name__}: {error})"


def outcome_of(fit: SoundingFit, job: Job, present: Collection[str] = ()) -> Outcome:
    """With the files that the job asks for, but for those whose suffixes are `present`."""
    files = {}
    if job.store and RESULT not in present:
        files[RESULT] = io.results.to_bytes(fit)
    captions = {}
    view = view_of(fit)
    for name, (caption, _) in view.figures().items() if job.plots else ():
        suffix = _SUFFIXES[name]
        captions[suffix] = caption
        if suffix not in present:
            files[suffix] = view.png(name)
    record = report.record(fit, job.questions)
    kept = fit if job.whole else replace(fit, posterior=None, solution=None, sheets=None)
    return Outcome(kept, record, report.describe(fit, record), RESULT in present, captions, files)


def _still_valid(task: Task) -> SoundingFit | None:
    if task.stored is None:
        return None
    try:
        fit, version = io.results.from_bytes(task.stored, "")
    except InputError:
        return None
    if getattr(fit, "settings", None) != task.job.settings or version != __version__:
        return None
    finished = not (fit.posterior and fit.posterior.convergence.interrupted)
    return fit if finished and fit.station and _equal(fit.station, task.station) else None


def _equal(first: Station, second: Station) -> bool:
    numbers = [key for key in vars(second) if key != "name" and not key.startswith("_")]
    return first.name == second.name and all(
        np.array_equal(getattr(first, key), getattr(second, key), equal_nan=True) for key in numbers
    )
