"""The files of ``mtinv fit``, each read as the data that the model can explain."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mtinv.cli import _options
from mtinv.cli._inputs import Inputs
from mtinv.data.profile import UNITS, Profile, Schlumberger
from mtinv.errors import InputError
from mtinv.io.profiles import is_schlumberger, read_profiles, read_schlumberger


def profiles(
    inputs: Inputs, assume: str | None, base: Path | None, masks: Sequence[str]
) -> list[Profile]:
    """`masks` are ``START,END``, perhaps after a quantity and an equals sign."""
    intervals = []
    for mask in masks:
        quantity, _, text = mask.rpartition("=")
        if quantity and quantity not in UNITS:
            raise _options.UsageError(
                f"--mask names {quantity!r}, but must name one of {', '.join(UNITS)}"
            )
        intervals.append((quantity, sorted(_options.pair("--mask", text))))
    if base and len(inputs.files) > 1:
        inputs.leave_out(base)
    found: list[Profile] = []
    for path in inputs.files:
        try:
            found += read_profiles(path, columns=inputs.columns, assume=assume, base=base)
        except InputError as error:
            inputs.fail(str(error))
    if base and found and not any(each.quantity == "magnetic" for each in found):
        raise _options.UsageError("--base corrects magnetic profiles, but there is none")
    for quantity, (start, end) in intervals:
        if any(quantity in ("", p.quantity) and start <= p.y[0] <= p.y[-1] <= end for p in found):
            raise _options.UsageError(f"--mask {start:g},{end:g} covers the whole of a profile")
        found = [
            each.without(start, end) if quantity in ("", each.quantity) else each for each in found
        ]
    if not found:
        inputs.finish()
        raise InputError("there are no profiles to fit")
    return found


def schlumberger(inputs: Inputs, *, only: bool) -> list[Schlumberger]:
    """Take the Schlumberger tables out of `inputs`, and read them. With `only`, all must be
    such."""
    tables = [path for path in inputs.files if only or is_schlumberger(path, inputs.columns)]
    inputs.files, found = (
        [path for path in inputs.files if path not in tables],
        list[Schlumberger](),
    )
    for path in tables:
        try:
            soundings = read_schlumberger(path, columns=inputs.columns)
        except InputError as error:
            inputs.fail(str(error))
            continue
        if len(soundings) > 1 and not only:
            inputs.fail(
                f"{path}: holds {len(soundings)} soundings; choose one, as with "
                f"--columns {soundings[0].name}"
            )
        else:
            found += [
                replace(each, name=f"{path.stem} {each.name}") if len(soundings) > 1 else each
                for each in soundings
            ]
    return found
