"""The work on one station. It touches no file, so it can run on a machine that shares none."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mtinv._types import Progress
from mtinv._version import __version__
from mtinv.data import Station
from mtinv.errors import InputError
from mtinv.report import sounding as report
from mtinv.report.blocks import Block
from mtinv.workflows.sounding import Settings, SoundingFit
from mtinv.workflows.sounding.inversion import fit_sounding

RESULT, FIT, CORNER = ".nc", ".png", ".corner.png"


@dataclass(frozen=True)
class Job:
    """What is done to every station."""

    settings: Settings
    questions: report.Questions
    store: bool
    plots: bool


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
        fit: without its draws, so that thousands fit in memory.
        files: the content of each new file, by its suffix.
    """

    fit: SoundingFit
    record: dict[str, Any]
    blocks: list[Block]
    reused: bool
    files: dict[str, bytes] = field(default_factory=dict)

    @property
    def interrupted(self) -> bool:
        return bool(self.record.get("interrupted"))


def perform(task: Task, progress: Progress | None = None) -> Outcome | str:
    """The outcome, or the reason why there is none."""
    try:
        return _perform(task, progress)
    except InputError as error:
        return str(error)
    except Exception as error:  # One station must not cost the user all the others.
        return f"the fit failed unexpectedly ({type(error).__name__}: {error})"


def _perform(task: Task, progress: Progress | None) -> Outcome:
    job, files = task.job, {}
    earlier = _still_valid(task)
    fit = earlier or fit_sounding(task.station, job.settings, progress)
    if job.store and not earlier:
        from mtinv.io.results import to_bytes

        files[RESULT] = to_bytes(fit)
    if job.plots:
        from mtinv import plot
        from mtinv.plot._style import png

        figures = {FIT: plot.fit} | ({CORNER: plot.corner} if job.settings.method == "mcmc" else {})
        for suffix, draw in figures.items():
            if not (earlier and suffix in task.figures):
                files[suffix] = png(draw(fit))
    record = report.record(fit, job.questions)
    light = replace(fit, posterior=None, solution=None, sheets=None)
    return Outcome(light, record, report.describe(fit, record), earlier is not None, files)


def _still_valid(task: Task) -> SoundingFit | None:
    if task.stored is None:
        return None
    from mtinv.io.results import from_bytes

    try:
        fit, version = from_bytes(task.stored, "")
    except InputError:
        return None
    if not isinstance(fit, SoundingFit):
        return None
    finished = not (fit.posterior and fit.posterior.convergence.interrupted)
    same = version == __version__ and fit.settings == task.job.settings
    return fit if finished and same and fit.station and _equal(fit.station, task.station) else None


def _equal(first: Station, second: Station) -> bool:
    numbers = [key for key in vars(second) if key != "name" and not key.startswith("_")]
    return first.name == second.name and all(
        np.array_equal(getattr(first, key), getattr(second, key), equal_nan=True) for key in numbers
    )
