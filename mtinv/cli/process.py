"""``mtinv process``"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._options import UsageError, argument, assignments, option, words
from mtinv.errors import collecting_warnings

_ROLES = ("site", "remote", "base")


def process(
    file: Annotated[str, argument("FILE", "A table, a .npy array, or ARCHIVE.h5:STATION.")],
    out: Path | None = option("SITE.edi", "Write the station here."),
    remote: str | None = option("FILE", "A simultaneous magnetic reference."),
    base: str | None = option("FILE", "A base station, for T, W and a site without coils."),
    rate: float | None = option("HZ", "Samples a second, unless the files say."),
    channels: list[str] | None = option(
        "LIST",
        "The columns, such as hx,hy,hz,ex,ey. Repeat as remote=hx,hy or base=... if those differ.",
    ),
    start: list[str] | None = option("TIME", "Of the first sample. Repeat as remote=TIME."),
    dipole: list[str] | None = option(
        "ex=M", "Length, for a channel in mV. This and the next three repeat, and take base.ex too."
    ),
    azimuth: list[str] | None = option("ex=DEG", "Of a channel; by default 0 and 90."),
    response: list[str] | None = option("hx=TABLE", "Frequency, amplitude and phase of a sensor."),
    reverse: list[str] | None = option("LIST", "Channels with reversed polarity, such as ex,ey."),
    method: str = option("NAME", "robust, ls or enhanced.", "robust"),
    coherence: float = option("LEAST", "Use only stretches this coherent, such as 0.9.", 0.0),
    position: str | None = option("LAT,LON", "Of the site, unless its file says."),
    json: bool = _options.JSON,
) -> None:
    """Estimate impedance and tipper from recordings."""
    from mtinv import _checks, io, processing
    from mtinv.io._ownership import claim
    from mtinv.processing._transfer import METHODS
    from mtinv.report import station as report

    files = {role: name for role, name in zip(_ROLES, (file, remote, base), strict=True) if name}
    with _options.checking():
        _checks.one_of("--method", method, METHODS)
    if out and out.suffix.lower() not in (".edi", ".xml"):
        raise UsageError(f"--out is {str(out)!r}, but must name a .edi or .xml file")
    if out:
        for target in (out, *(_tensor_file(out, letter) for letter in "TW" if base)):
            claim.current().check(target)
    if remote and Path(remote).resolve() == Path(file).resolve():
        raise UsageError("--remote is the site's own file, but must be another station's")
    columns = {
        role: text.replace(",", " ").split()
        for role, text in _by_role("--channels", channels, files).items()
    }
    starts = _by_role("--start", start, files)
    lengths = _by_channel("--dipole", assignments("--dipole", words(*dipole or ())), files)
    angles = _by_channel("--azimuth", assignments("--azimuth", words(*azimuth or ())), files)
    signs = _by_channel("--reverse", dict.fromkeys(words(*reverse or ())), files)
    response = [item for text in response or () for item in re.split(r",(?=[\w.]+=)", text)]
    if any("=" not in text for text in response):
        raise UsageError("--response must be like hx=TABLE")
    tables = _by_channel("--response", dict(text.split("=", 1) for text in response), files)

    with _console.progress() as progress, collecting_warnings() as warnings:
        read = {
            role: mtinv.read_recording(
                name,
                rate=rate,
                channels=columns.get(role),
                untitled=columns.get("site"),
                start=starts.get(role),
                dipoles=lengths[role],
                azimuths=angles[role],
                responses={
                    key: io.sensors.read_response(table) for key, table in tables[role].items()
                },
                reverse=list(signs[role]),
            )
            for role, name in files.items()
        }
        site = read["site"]
        settings = dict[str, Any](remote=read.get("remote"), method=method, coherence=coherence)
        station = processing.process(site, base=read.get("base"), progress=progress, **settings)
        tensors = {}
        shared = site.channels.keys() & read["base"].channels.keys() if base else set()
        for letter, field in (("T", "e"), ("W", "h")):
            if {f"{field}x", f"{field}y"} <= shared:
                tensors[letter] = processing.between(site, read["base"], field, **settings).table()
    if base and not tensors and "hx" in site.channels:
        raise UsageError(f"--base has no use: {base} shares no pair of horizontal channels")
    if position:
        latitude, longitude = _options.pair("--position", position)
        with _options.checking():
            station = replace(station, latitude=latitude, longitude=longitude)
    warnings += [
        text + "; correct the polarity with --reverse, as in --reverse ex,ey" * ("reversed" in text)
        for text in station.warnings
    ]
    written = [out] if out else []
    if out:
        mtinv.write(station, out)
        for letter, table in tensors.items():
            written.append(_tensor_file(out, letter))
            io.columns.write_columns(written[-1], table)
    if json:
        facts = {"file": str(out or file), "warnings": warnings}
        _console.emit(report.record(station) | tensors | facts)
    else:
        _console.say(*report.describe(station))
        names = ", ".join(map(str, written))
        _console.say(f"Written: {names}" if out else "Nothing is written without --out.")
    _console.warning(*warnings)


def _tensor_file(out: Path, letter: str) -> Path:
    return out.with_name(f"{out.stem}-{letter}.csv")


def _role(name: str, role: str, files: dict[str, str]) -> str:
    if (role or "site") not in files:
        raise UsageError(f"{name} names {role!r}, but the recordings are {', '.join(files)}")
    return role or "site"


def _by_role(name: str, texts: list[str] | None, files: dict[str, str]) -> dict[str, str]:
    """The items ``VALUE`` and ``remote=VALUE``."""
    items = (text.rpartition("=") for text in texts or ())
    return {_role(name, role, files): value for role, _, value in items}


def _by_channel(
    name: str, values: dict[str, Any], files: dict[str, str]
) -> dict[str, dict[str, Any]]:
    """The values of ``ex`` and of ``base.ex``, apart."""
    found: dict[str, dict[str, Any]] = {role: {} for role in files}
    for key, value in values.items():
        role, _, channel = key.lower().rpartition(".")
        found[_role(name, role, files)][channel] = value
    return found
