"""The field sheets among a command's files: profiles and direct-current soundings."""

import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from mtinv.cli import _console, _options
from mtinv.cli._inputs import Inputs
from mtinv.data.profile import UNITS, Profile, Schlumberger
from mtinv.errors import InputError, collecting_warnings
from mtinv.io._sheets import kinds, soundings
from mtinv.io._sheets import profiles as sheets
from mtinv.io._sheets.profiles import Choices, Traverse

_Read = TypeVar("_Read")


@contextmanager
def heard() -> Iterator[list[str]]:
    """The block's warnings, which are printed as it ends, and can then go into a result too."""
    with collecting_warnings() as warnings:
        try:
            yield warnings
        finally:
            _console.warning(*warnings)


def leave_out_base(inputs: Inputs, base: str | os.PathLike[str] | None) -> None:
    """A folder or a pattern may take in the base station's record."""
    if base and len(inputs.files) > 1:
        inputs.leave_out(Path(base))


def take(inputs: Inputs, *wanted: str) -> list[list[Path]]:
    """Take the files of each of these kinds out of `inputs`, which keeps the stations."""
    found = {path: kinds.kind_of(path, inputs.columns) for path in inputs.files}
    inputs.files = [path for path, kind in found.items() if kind not in wanted]
    return [[path for path, kind in found.items() if kind == each] for each in wanted]


def _each(
    inputs: Inputs, paths: Sequence[Path], read: Callable[[Path], _Read]
) -> Iterator[tuple[Path, _Read, list[str]]]:
    """What is in each file that can be read, with its warnings."""
    for path in paths:
        try:
            with heard() as warnings:
                found = read(path)
        except InputError as error:
            inputs.fail(str(error))
        else:
            yield path, found, warnings


def traverses(
    inputs: Inputs, paths: Sequence[Path], choices: Choices, *, several: bool
) -> list[tuple[Path, Traverse, list[str]]]:
    """The lines in the files, with their warnings. An option that none of them takes is refused."""
    failures = len(inputs.failures)
    files = _each(inputs, paths, lambda path: sheets.read(path, choices, several=several))
    found = [(path, line, warnings) for path, lines, warnings in files for line in lines]
    if len(inputs.failures) == failures:
        for name, use in sheets.NEEDS.items():
            if not any(name in line.applied for _, line, _ in found):
                _options.refuse([name], f"is for {use}, but there is none")
    return found


def profiles(
    inputs: Inputs, paths: Sequence[Path], choices: Choices, masks: Sequence[str]
) -> tuple[list[Profile], list[str], list[str]]:
    """The profiles to fit, their warnings, and the remarks on their sheets.

    `masks` are ``[QUANTITY=]START,END``.
    """
    intervals = [_interval(mask) for mask in masks]
    lines = traverses(inputs, paths, choices, several=False)
    found = [profile for _, line, _ in lines for profile in line.profiles]
    if not found:
        inputs.finish()
        raise InputError("there are no profiles to fit")
    for mask, (quantity, start, end) in zip(masks, intervals, strict=True):
        inside = [(p.y >= start) & (p.y <= end) for p in found if quantity in ("", p.quantity)]
        if not any(each.any() for each in inside):
            raise _options.UsageError(f"--mask {mask} covers no reading")
    for quantity, start, end in intervals:
        if any(quantity in ("", p.quantity) and start <= p.y[0] <= p.y[-1] <= end for p in found):
            raise _options.UsageError(f"--mask {start:g},{end:g} covers the whole of a profile")
        found = [
            each.without(start, end) if quantity in ("", each.quantity) else each for each in found
        ]
    warnings = [message for _, _, said in lines for message in said]
    return found, warnings, [remark for _, line, _ in lines for remark in line.remarks]


def _interval(mask: str) -> tuple[str, float, float]:
    quantity, _, text = mask.rpartition("=")
    if quantity and quantity not in UNITS:
        raise _options.UsageError(
            f"--mask names {quantity!r}, but must name one of {', '.join(UNITS)}"
        )
    start, end = sorted(_options.pair("--mask", text))
    return quantity, start, end


def schlumberger(
    inputs: Inputs, paths: Sequence[Path], *, several: bool
) -> Iterator[tuple[Path, Schlumberger, tuple[str, ...], list[str]]]:
    """Each sounding in the files, with the remarks on its sheet and the warnings."""
    for path, sheet, warnings in _each(inputs, paths, lambda p: soundings.read(p, inputs.columns)):
        count = len(sheet.soundings)
        if count > 1 and not several:
            first = shlex.quote(sheet.soundings[0].name)
            inputs.fail(f"{path}: holds {count} soundings; choose one, as with --columns {first}")
            continue
        for each in sheet.soundings:
            named = replace(each, name=f"{path.stem} {each.name}") if count > 1 else each
            yield path, named, sheet.remarks, warnings
