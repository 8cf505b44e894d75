"""``mtinv synth``"""

import json as json_module
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP
from mtinv.cli._options import option
from mtinv.report.blocks import Table

_TRUTH = "truth.json"


@dataclass(frozen=True)
class _Field:
    """The fields of `Conditions`, as they are typed."""

    noise: float = option("FRACTION", "Of each part of Z, relative to √|Zxy Zyx|.", 0.03)
    noise_slope: float = option("POWER", "The noise grows as the period to this power.", 0.0)
    dead_band: str | None = option("SHORT,LONG", "Periods with five times the noise.")
    outliers: float = option("SHARE", "Of the data, with 15 times their stated noise.", 0.0)
    gaps: float = option("SHARE", "Of the data, that are missing.", 0.0)
    static_shift: float | None = option("FACTOR", "One deviation of each curve's shift of ρa.")
    galvanic: float = option("DEG", "The greatest twist and shear.", 0.0)
    magnetic: float = option("SIZE", "Of the tipper that magnetic distortion adds.", 0.0)
    strike: float = option("DEG", "The azimuth of the model's x axis.", 0.0)
    origin: str = option("LAT,LON", "Of the model's origin.", "46.5,9.4")

    def parsed(self) -> dict[str, Any]:
        dead_band = None if self.dead_band is None else _options.pair("--dead-band", self.dead_band)
        return vars(self) | {
            "dead_band": dead_band,
            "origin": _options.pair("--origin", self.origin),
        }


def synth(
    model: _options.ModelName,
    out: Path | None = option("FOLDER", "Write one EDI a site, or a table a profile, here."),
    periods: list[str] | None = _options.PERIODS,
    sites: list[str] | None = _options.SITES,
    like: list[str] | None = _options.LIKE,
    field: _Field = GROUP,
    samples: float | None = option("N", "Make recordings of this length instead."),
    rate: float = option("HZ", "Of the recordings.", 1.0),
    magnetic_noise: float = option("FRACTION", "In the recordings' H; --noise is in E.", 0.0),
    scheduler: str | None = _options.SCHEDULER,
    seed: int = _options.SEED,
    json: bool = _options.JSON,
) -> None:
    """Make synthetic data that look like field data."""
    from mtinv.cli._models import model_and_survey, running_on, stations_in
    from mtinv.cli._synthetic import files_of, set_aside, unlisted_earlier, warn_of_others
    from mtinv.forward.physics import physics_of
    from mtinv.io._atomic import write_bytes
    from mtinv.io._ownership import claim
    from mtinv.io.model_file import model_text

    with _options.checking():
        conditions = mtinv.Conditions(**field.parsed())
    if samples is None and (rate != 1 or magnetic_noise):
        raise _options.UsageError("--rate and --magnetic-noise are for recordings: give --samples")
    if samples is not None and periods:
        raise _options.UsageError(
            "recordings take no --periods: --samples and --rate set their band"
        )
    period = site = measured = None
    if like:
        _options.refuse(["periods", "sites"], "cannot go with --like, which gives both")
        _options.refuse(["samples"], "cannot go with --like, as recordings have no periods")
        earth, measured = mtinv.read_model(model), stations_in(like)
        if all(math.isfinite(station.latitude) for station in measured):
            _options.refuse(["origin"], "does not apply, as the stations of --like are on the map")
    else:
        earth, period, site = model_and_survey(model, periods if samples is None else ["1"], sites)
    if physics_of(earth).is_on_map:
        _options.refuse(["origin"], f"does not apply, as the sites of {model} are on the map")
    if out:
        claim.current().take(out, [_TRUTH])
    length = _options.count("--samples", samples)
    with running_on(scheduler):
        if length:
            data, truth = mtinv.synthesize_recordings(
                earth,
                length,
                rate,
                site,
                conditions=conditions,
                magnetic_noise=magnetic_noise,
                seed=seed,
            )
        else:
            data, truth = mtinv.synthesize(
                earth, period, site, conditions=conditions, seed=seed, like=measured
            )
    files = files_of(data)
    records = [{**each.record, "file": out and str(out / each.name)} for each in files]
    if out:
        claim.current().take(out, [_TRUTH, *(each.name for each in files)])
        paths = [out / each.name for each in files]
        set_aside(path for path in unlisted_earlier(out / _TRUTH) if path not in paths)
        for each, path in zip(files, paths, strict=True):
            each.write(path)
        warn_of_others(paths)
        whole = {
            "synthetic": True,
            "mtinv_version": mtinv.__version__,
            "seed": seed,
            **vars(conditions),
        }
        whole |= {"magnetic_noise": magnetic_noise, "model": model_text(model), "data": truth}
        write_bytes(out / _TRUTH, json_module.dumps(_console.plain(whole)).encode())
    if json:
        _console.emit(*records)
    else:
        rows = tuple((record["name"], record["file"] or "") for record in records)
        ending = f"The truth is in {out / _TRUTH}" if out else "Nothing is written without --out."
        _console.say(Table(("synthetic", "file"), rows, text_columns=(0, 1)), ending)
        if out and earth.members():
            _console.say(f"The model has groups of sites: mtinv hea {out} --groups {model}")
