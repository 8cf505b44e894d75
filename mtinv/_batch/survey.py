"""The Python call that fits a survey."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mtinv import _checks
from mtinv._batch import Job, Run
from mtinv._types import Progress
from mtinv.data import Station, Survey
from mtinv.errors import InputError, warn
from mtinv.io._inputs import Inputs
from mtinv.io._ownership.claim import claiming
from mtinv.report.sounding import Questions
from mtinv.workflows.sounding import Settings, SurveyFit

_Name = str | os.PathLike[str]


def invert_survey(
    stations: _Name | Iterable[_Name | Station],
    method: str = "marquardt",
    *,
    out: _Name | None = None,
    plots: bool = True,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    rotate: float | None = None,
    columns: str | None = None,
    positions: _Name | None = None,
    crs: str | None = None,
    conductance: Sequence[tuple[float, float]] = (),
    conductor: Sequence[tuple[float, float]] = (),
    progress: Progress | None = None,
    **settings: Any,
) -> SurveyFit:
    """Fit a layered earth to each station, as ``mtinv invert`` does.

    A file or station that fails is listed in the result's `failures`, and the others go on.

    Args:
        stations: stations, or files, folders and glob patterns.
        out: a folder, which gets each result as it comes, a summary and the report. Results that
            it holds for the same data and settings are not computed again.
        plots: False leaves the figures and the report out of the folder.
        force: replace files in the folder that mtinv did not write.
        workers: the cores to use; by default all.
        scheduler: or the address of a dask scheduler.
        rotate: turn the x axis to this azimuth, in degrees.
        columns: what a table's columns mean, such as ``"period,rho,phase"``.
        positions, crs: a table of sites to take the positions from, and its coordinate system.
        conductance, conductor: questions for the folder's report, as in `mtinv.report`.
        settings: any other arguments of `mtinv.invert`, such as `mode` and `floor`.

    Raises:
        InputError: no station could be fitted.
    """
    if workers is not None:
        _checks.whole("workers", workers, 1, 1024)
        if scheduler:
            raise InputError("workers is for this machine's cores, but scheduler is given")
    questions = Questions(tuple(conductance), tuple(conductor)).checked_for(method)
    if not out and (force or conductance or conductor):
        raise InputError("force, conductance and conductor are for out, which is not given")
    folder = Path(out) if out else None
    chosen = Settings.of(method=method, **settings)
    job = Job(chosen, questions, bool(out), plots and bool(out), whole=True)
    is_many = isinstance(stations, Iterable) and not isinstance(stations, str)
    items: list[Any] = list(stations) if is_many else [stations]  # type: ignore[arg-type]
    names = [os.fspath(item) for item in items if isinstance(item, str | os.PathLike)]
    given = Survey(item for item in items if not isinstance(item, str | os.PathLike))
    inputs = Inputs(names, columns, Path(positions) if positions else None, crs, given=given)
    with claiming("invert", force=force) as claim:
        claim.spare([*inputs.files, *filter(None, [positions])])
        run = Run(inputs, job, folder, rotate)
        run.finish(workers, scheduler, progress or (lambda *_: None), show=lambda *_: None)
    if not run.done:
        raise InputError(f"no station could be fitted; {inputs.failures[0]}")
    result = SurveyFit(tuple(each.outcome.fit for each in run.done), tuple(inputs.failures))
    warn(*result.warnings)
    return result
