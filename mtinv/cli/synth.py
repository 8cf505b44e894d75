"""``mtinv synth``"""

import json as json_module
from pathlib import Path
from typing import Annotated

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
    from mtinv.cli._synthetic import files_of
    from mtinv.forward.physics import physics_of
    from mtinv.io._atomic import write_bytes
    from mtinv.io._ownership import claim
    from mtinv.io.model_file import model_text
    from mtinv.workflows.recordings import synthesize_recordings
    from mtinv.workflows.synthetic import Conditions, synthesize

    with _options.checking():
        conditions = Conditions(
            noise=noise,
            noise_slope=noise_slope,
            dead_band=None if dead_band is None else _options.pair("--dead-band", dead_band),
            outliers=outliers,
            gaps=gaps,
            static_shift=static_shift,
            galvanic=galvanic,
            magnetic=magnetic,
            strike=strike,
            origin=_options.pair("--origin", origin),
        )
    if samples is None and (rate != 1 or magnetic_noise):
        raise _options.UsageError("--rate and --magnetic-noise are for recordings: give --samples")
    if samples is not None and periods:
        raise _options.UsageError(
            "recordings take no --periods: --samples and --rate set their band"
        )
    earth, period, site = model_and_survey(model, periods if samples is None else ["1"], sites)
    if physics_of(earth).is_on_map:
        _options.refuse(["origin"], f"does not apply, as the sites of {model} are on the map")
    if out:
        claim.current().take(out, [_TRUTH])
    length = _options.count("--samples", samples)
    if length:
        data, truth = synthesize_recordings(
            earth,
            length,
            rate,
            site,
            conditions=conditions,
            magnetic_noise=magnetic_noise,
            seed=seed,
        )
    else:
        data, truth = synthesize(earth, period, site, conditions=conditions, seed=seed)
    files = files_of(data)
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
        rows = tuple((record["name"], record["file"] or "") for record in records)
        ending = f"The truth is in {out / _TRUTH}" if out else "Nothing is written without --out."
        _console.say(Table(("synthetic", "file"), rows, text_columns=(0, 1)), ending)
