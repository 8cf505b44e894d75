"""`mode` and `modes` are two spellings of one option: which data of each station are fitted."""

from collections.abc import Sequence

from mtinv import _checks
from mtinv._interface import option
from mtinv.data._curves import CURVES
from mtinv.data.transect import MODES
from mtinv.errors import InputError

Given = str | Sequence[str] | None


def curve(*spellings: Given) -> str | None:
    """The one curve that a layered earth is fitted to, if any is named."""
    named = [_checks.one_of("mode", each, CURVES) for each in _words(spellings)]
    if len(named) > 1:
        raise InputError(f"{option('mode')} names {' and '.join(named)}, but layers fit one curve")
    return named[0] if named else None


def of_section(*spellings: Given) -> tuple[str, ...]:
    """The modes that a section is fitted to; all, unless some are named."""
    return tuple(_checks.one_of("a mode", each, MODES) for each in _words(spellings)) or MODES


def of_any_model(mode: Given, modes: Given) -> tuple[str, tuple[str, ...]]:
    """The `curve` and the modes `of_section`, told apart by their names."""
    named = _words([None if mode == "det" else mode, None if modes is MODES else modes])
    for each in named:
        _checks.one_of(option("mode"), each, (*CURVES, *MODES))
    curves = [each for each in named if each in CURVES]
    return curve(curves) or "det", of_section([each for each in named if each in MODES])


def _words(spellings: Sequence[Given]) -> list[str]:
    given = [[each] if isinstance(each, str) else each for each in spellings if each is not None]
    if len(spellings) > 1 and given and not any(map(len, given)):
        raise InputError(f"{option('modes')} is empty, so there are no data to fit")
    return list(dict.fromkeys(word for each in given for word in each))
