"""``mtinv process``"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP
from mtinv.cli._options import UsageError, argument, flag, option
from mtinv.cli._processed import Target, Tensors
from mtinv.cli._recordings import Setup
from mtinv.errors import InputError, collecting_warnings

if TYPE_CHECKING:
    from mtinv.data.recording import Recording
    from mtinv.processing import Processed

_ROLES = ("site", "remote", "base")


def process(
    file: Annotated[
        str, argument("FILE", "A table, an instrument's file, a folder, or ARCHIVE.h5:STATION.")
    ],
    out: Path | None = option("SITE.edi", "Write the station here; a folder gets a report too."),
    remote: str | None = option("FILE", "A simultaneous magnetic reference, at any rate."),
    no_remote: bool = flag("--no-remote", "Take each of a folder's stations by itself."),
    base: str | None = option("FILE", "A base station, for T, W and a site without coils."),
    setup: Setup = GROUP,
    method: str = option("NAME", "robust, ls or enhanced.", "robust"),
    coherence: float = option("LEAST", "Use only stretches this coherent, such as 0.9.", 0.0),
    exclude: list[str] | None = option(
        "FROM,TO", "Leave out a stretch: two times, or seconds from the start. Repeatable."
    ),
    position: str | None = option("LAT,LON", "Of the site, unless its file says."),
    no_plots: bool = _options.NO_PLOTS,
    json: bool = _options.JSON,
) -> None:
    """Estimate impedance and tipper from recordings."""
    from mtinv import _checks, processing
    from mtinv._results import view_of
    from mtinv.processing._transfer import METHODS

    files = {role: name for role, name in zip(_ROLES, (file, remote, base), strict=True) if name}
    with _options.checking():
        _checks.one_of("--method", method, METHODS)
        settings = {"method": method, "coherence": coherence, "exclude": _stretches(exclude or [])}
        place = _options.pair("--position", position) if position else None
    if remote:
        _options.refuse(["no_remote"], "contradicts --remote")
        if Path(remote).resolve() == Path(file).resolve():
            raise UsageError("--remote is the site's own file, but must be another station's")
    target = Target(out, has_base=bool(base), plots=not no_plots)
    with collecting_warnings() as heard:
        read = setup.read(files)
    _console.warning(*heard)
    stations = _by_name(read["site"])
    if is_many := len(stations) > 1:
        _options.refuse(["base", "position"], f"is for one station, but {file} has several")
        for name in [name for name, each in stations.items() if _is_only_magnetic(each)]:
            _console.note(f"{name} has only hx and hy, so it can serve only as a remote.")
            del stations[name]
    own_base = _only(read["base"]) if base else None
    target.prepare(list(stations))

    failed = []
    for name, recordings in stations.items():
        remotes = read.get("remote", [])
        with _console.progress() as progress, collecting_warnings() as warnings:
            if is_many or len(_by_name(remotes)) > 1:  # It may be among them itself.
                remotes = [each for each in remotes if each.name != name]
            if is_many and not (remote or no_remote or method == "enhanced"):
                others = [each for each in read["site"] if each.name != name]
                remotes = processing.remotes_among(recordings, others)
            options: Any = {"base": own_base, "progress": progress, **settings}
            try:
                found = processing.estimate(recordings, remotes, **options)
            except InputError as error:
                if len(stations) == 1:
                    raise
                failed.append(str(error))
                continue
            tensors = _tensors(recordings, own_base, remotes, settings) if own_base else {}
        found = _finished(found, place, [*warnings], setup.reversed(files)["site"])
        written = target.write(replace(found, warnings=(*heard, *found.warnings)), tensors)
        view = view_of(found)
        if json:
            facts = {"file": str(written or file), "warnings": [*heard, *found.warnings]}
            _console.emit(view.record() | tensors | facts)
        else:
            _console.say(*view.describe())
        _console.warning(*found.warnings)
    target.finish(failed, aside=json)
    if failed:
        raise InputError(f"{len(failed)} of {len(stations)} stations failed: {'; '.join(failed)}")


def _stretches(texts: list[str]) -> list[tuple[float, float]]:
    from mtinv.io._recording.clock import seconds

    if wrong := [text for text in texts if text.count(",") != 1]:
        raise UsageError(f"--exclude is {wrong[0]!r}, but must be two times with a comma between")
    return [(seconds(first), seconds(last)) for first, last in (text.split(",") for text in texts)]


def _by_name(recordings: list["Recording"]) -> dict[str, list["Recording"]]:
    found: dict[str, list[Recording]] = {}
    for each in recordings:
        found.setdefault(each.name, []).append(each)
    return found


def _is_only_magnetic(recordings: list["Recording"]) -> bool:
    return all(each.channels.keys() <= {"hx", "hy"} for each in recordings)


def _only(recordings: list["Recording"]) -> "Recording":
    if len(recordings) > 1:
        raise UsageError("--base holds several stations or rates; name one, or give --rate")
    return recordings[0]


def _tensors(
    recordings: list["Recording"], base: "Recording", remotes: list["Recording"], settings: Any
) -> Tensors:
    from mtinv.processing import between

    site = min(recordings, key=lambda each: abs(each.rate - base.rate))
    remote = min(remotes, key=lambda each: abs(each.rate - base.rate), default=None)
    found = {
        letter: between(site, base, field, remote=remote, **settings).table()
        for letter, field in (("T", "e"), ("W", "h"))
        if {f"{field}x", f"{field}y"} <= site.channels.keys() & base.channels.keys()
    }
    if not found and "hx" in site.channels:
        raise UsageError(f"--base has no use: {base.name} shares no pair of horizontal channels")
    return found


def _finished(
    found: "Processed", place: tuple[float, float] | None, warnings: list[str], given: list[str]
) -> "Processed":
    """With its position, and with advice that allows for the channels that are reversed already."""
    station = found.station
    if place:
        with _options.checking():
            station = replace(station, latitude=place[0], longitude=place[1])
    if found.reversed:
        wanted = ",".join(sorted(set(given) ^ set(found.reversed)))
        remedy = f"give --reverse {wanted}" if wanted else "leave out --reverse"
        instead = " instead" * bool(given and wanted)
        warnings.append(f"{station.name}: if the coils are right, {remedy}{instead}")
    warnings += [f"{station.name}: {each}" for each in station.warnings if "no position" in each]
    return replace(found, station=station, warnings=tuple(dict.fromkeys(warnings)))
