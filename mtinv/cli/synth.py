"""``mtinv synth``"""

import json as json_module
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from mtinv._version import __version__
from mtinv.cli import _console, _options
from mtinv.cli._options import option
from mtinv.report.blocks import Table

_TRUTH = "truth.json"


def synth(
    model: _options.ModelName,
    out: Annotated[
        Path | None, option("FOLDER", "Write one EDI a site, or a table a profile, here.")
    ] = None,
    periods: _options.Periods = None,
    sites: _options.Sites = None,
    noise: Annotated[
        float, option("FRACTION", "Of each part of Z, relative to √|Zxy Zyx|.")
    ] = 0.03,
    noise_slope: Annotated[
        float, option("POWER", "The noise grows as the period to this power.")
    ] = 0.0,
    dead_band: Annotated[
        str | None, option("SHORT,LONG", "Periods with five times the noise.")
    ] = None,
    outliers: Annotated[
        float, option("SHARE", "Of the data, with 15 times their stated noise.")
    ] = 0.0,
    gaps: Annotated[float, option("SHARE", "Of the data, that are missing.")] = 0.0,
    static_shift: Annotated[
        float | None, option("FACTOR", "One deviation of each curve's shift of ρa.")
    ] = None,
    galvanic: Annotated[float, option("DEG", "The greatest twist and shear.")] = 0.0,
    magnetic: Annotated[
        float, option("SIZE", "Of the tipper that magnetic distortion adds.")
    ] = 0.0,
    strike: Annotated[float, option("DEG", "The azimuth of the model's x axis.")] = 0.0,
    origin: Annotated[str, option("LAT,LON", "Of the model's origin.")] = "46.5,9.4",
    samples: Annotated[float | None, option("N", "Make recordings of this length instead.")] = None,
    rate: Annotated[float, option("HZ", "Of the recordings.")] = 1.0,
    magnetic_noise: Annotated[
        float, option("FRACTION", "In the recordings' H; --noise is in E.")
    ] = 0.0,
    seed: _options.Seed = 0,
    json: _options.Json = False,
) -> None:
    """Make synthetic data that look like field data."""
    from mtinv.cli._models import model_and_survey
    from mtinv.earth.array import ChannelledArray
    from mtinv.io._atomic import write_bytes
    from mtinv.io._ownership import claim
    from mtinv.io.model_file import model_text
    from mtinv.workflows.recordings import synthesize_recordings
    from mtinv.workflows.synthetic import Conditions, synthesize

    with _options.checking():
        band, place = (
            None if dead_band is None else _options.pair("--dead-band", dead_band),
            _options.pair("--origin", origin),
        )
        conditions = Conditions(
            noise,
            noise_slope,
            band,
            outliers,
            gaps,
            static_shift,
            galvanic,
            magnetic,
            strike,
            place,
        )
    if samples is None and (rate != 1 or magnetic_noise):
        raise _options.UsageError("--rate and --magnetic-noise are for recordings: give --samples")
    if samples is not None and periods:
        raise _options.UsageError(
            "recordings take no --periods: --samples and --rate set their band"
        )
    earth, period, site = model_and_survey(model, periods if samples is None else ["1"], sites)
    if isinstance(earth, ChannelledArray):
        _options.refuse(["origin"], f"does not apply, as the sites of {model} are on the map")
    if out:
        claim.current().take(out, [_TRUTH])
    own_places = isinstance(earth, ChannelledArray) and not sites
    places, length = None if own_places else site, _options.count("--samples", samples)
    if length:
        data, truth = synthesize_recordings(
            earth,
            length,
            rate,
            places,
            conditions=conditions,
            magnetic_noise=magnetic_noise,
            seed=seed,
        )
    else:
        data, truth = synthesize(earth, period, places, conditions=conditions, seed=seed)
    files = _files(data)
    records = [{**each.record, "file": out and str(out / each.name)} for each in files]
    if out:
        claim.current().take(out, [_TRUTH, *(each.name for each in files)])
        for each in files:
            each.write(out / each.name)
        whole = {"synthetic": True, "mtinv_version": __version__, "seed": seed, **vars(conditions)}
        whole |= {"magnetic_noise": magnetic_noise, "model": model_text(model), "data": truth}
        write_bytes(out / _TRUTH, json_module.dumps(_console.plain(whole)).encode())
    if json:
        for record in records:
            _console.emit(record)
    else:
        _console.say(
            Table(
                ("synthetic", "file"), tuple((r["name"], r["file"] or "") for r in records), (0, 1)
            )
        )
        _console.say(
            f"The truth is in {out / _TRUTH}" if out else "Nothing is written without --out."
        )


class _File(NamedTuple):
    name: str
    record: dict[str, Any]
    write: Callable[[Path], None]


def _files(data: Any) -> list[_File]:
    """One for each station, recording or profile."""
    from mtinv.cli._names import distinct_stems
    from mtinv.data import Survey
    from mtinv.data.profile import POLARISATION
    from mtinv.io.columns import write_columns
    from mtinv.io.profiles import columns_of
    from mtinv.io.recordings import write_recording
    from mtinv.io.stations import write
    from mtinv.report import station

    files = []
    if isinstance(data, Survey):
        for each, stem in zip(data, distinct_stems(each.name for each in data), strict=True):
            files.append(_File(f"{stem}.edi", station.record(each), partial(write, each)))
        return files
    if isinstance(data, list):
        for each, stem in zip(data, distinct_stems(each.name for each in data), strict=True):
            writer = partial(write_recording, each, title="A synthetic recording")
            files.append(_File(f"{stem}.csv", {"name": each.name}, writer))
        return files
    for each in data:
        # Tilt and ellipticity are the same reading again, and would count twice in a fit.
        if each.quantity not in POLARISATION:
            columns = columns_of([each])
            record = {"name": each.label, **columns}
            writer = partial(write_columns, columns=columns)
            files.append(_File(f"{list(columns)[1]}.csv", record, writer))
    return files
