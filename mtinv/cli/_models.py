"""The model that a command names, with the periods and sites to simulate it for."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import numpy as np

import mtinv
from mtinv import _checks
from mtinv._types import Floats
from mtinv.cli import _options
from mtinv.data import Survey
from mtinv.earth import Model
from mtinv.forward.physics import TOLERANCE, Unlisted, physics_of
from mtinv.forward.response import survey_like
from mtinv.io.model_file import read_model

MAX_RESPONSES = 5_000_000  # periods times sites; printed, they are about half a gigabyte
_FILE = re.compile(r"\.[a-z]{3,4}$", re.I)  # No number ends so.


def survey(
    periods: list[str] | None, sites: list[str] | None
) -> tuple[Floats | None, Floats | None]:
    """The values of ``--periods`` and ``--sites``."""
    period = site = None
    with _options.checking():
        if periods:
            period = _checks.periods(_options.series("--periods", periods, log=True))
        if sites:
            site = places("--sites", sites)
    return period, site


def places(name: str, texts: list[str]) -> Floats:
    """Numbers along y; or rows of x and y, from items ``X/Y`` or from tables."""
    found = [rows for text in texts for rows in _places(name, text)]
    if len({rows.ndim for rows in found}) > 1:
        raise _options.UsageError(
            f"{name} mixes X/Y with plain numbers; a list of pairs is like 0/0,500/-200, "
            "and a grid is like -500:500:3/-900:900:7"
        )
    return _checks.places(np.concatenate(found))


def _places(name: str, text: str) -> Iterator[Floats]:
    if os.path.isfile(text) or _FILE.search(text):  # noqa: PTH113 (which never raises)
        from mtinv.io.sites import read_places

        yield read_places(text)
        return
    for item in re.split(r"[,\s]+", text.strip(", ")):
        parts = item.split("/")
        if len(parts) > 2 or (parts[1:] and not all(parts)):
            raise _options.UsageError(f"{name} holds {item!r}, but a site is Y or X/Y")
        axes = [_options.series(name, [part], log=False) for part in parts]
        yield _checks.grid(*axes) if axes[1:] else np.array(axes[0])


def model_and_survey(
    name: str, periods: list[str] | None, sites: list[str] | None, tolerance: float = TOLERANCE
) -> tuple[Model, Floats, Floats]:
    given = survey(periods, sites)
    with _options.checking():
        _checks.tolerance(tolerance)
    model = read_model(name)
    try:
        period, site = physics_of(model).survey(*given)
    except Unlisted as lack:
        cause = f"{name} lists no {lack.what}; give --{lack.what}{lack.unit}"
        raise _options.UsageError(cause) from None
    if period.size * len(site) > MAX_RESPONSES:
        raise _options.UsageError(
            f"{name}: {period.size} periods at {len(site)} sites are {period.size * len(site)} "
            f"responses, but the limit is {MAX_RESPONSES}"
        )
    return model, period, site


def model_like(name: str, files: list[str]) -> tuple[Model, Survey, Floats, Floats]:
    """The model, the stations in some files, and all their periods and their sites."""
    model, measured = read_model(name), stations_in(files)
    return model, measured, *survey_like(model, measured)


def running_on(scheduler: str | None) -> AbstractContextManager[None]:
    """The cluster of ``--scheduler``, or else this machine."""
    return nullcontext() if scheduler is None else mtinv.on_cluster(scheduler)


def stations_in(files: list[str]) -> Survey:
    from mtinv.cli._inputs import Inputs

    inputs = Inputs(files)
    measured = Survey(inputs.stations())
    inputs.finish()
    return measured
