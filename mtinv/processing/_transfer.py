"""Any channels as linear functions of two others, band by band, in bounded memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import number
from mtinv._types import Bools, Complexes, Floats, Progress
from mtinv.errors import InputError, warn
from mtinv.processing import _doubts, _lines, _spectra
from mtinv.processing._bands import FEWEST_WINDOWS, Band, Bands, Choices
from mtinv.processing._cleaning import Cleaner
from mtinv.processing._overview import Overview
from mtinv.processing._parts import Parts
from mtinv.processing._spectra import BANDS, FACTOR, LAST_BANDS, STEP, WINDOW
from mtinv.processing._stream import Channel, Stream
from mtinv.processing.result import Trace

METHODS = ("robust", "ls", "enhanced")

_FEWEST_COEFFICIENTS = 6  # independent ones in a band: three for each number that is fitted
_TOGETHER = 2**15  # samples of a level that are cleaned at once, so that the usual step is known
_SAME_LINE = 0.01  # of its frequency


class Estimates(NamedTuple):
    """The first axis of each is the period, and the second mostly the output."""

    period: Floats
    value: Complexes  # (periods, outputs, 2)
    spread: Complexes  # (periods, outputs, 2, 2): the covariance of each row of `value`
    residuals: Complexes  # (periods, outputs, outputs): their covariance, up to a factor
    multiple: Floats  # the squared coherence
    partial: Floats  # (periods, outputs, 2): that with each input
    coefficients: Floats  # independent ones
    used: Floats  # of those that the whole record would have
    is_referenced: Bools
    covariance: Complexes  # (periods, channels, channels), up to a factor for each period
    power: Floats  # (periods, channels)

    @property
    def error(self) -> Floats:
        """The deviation of the real and of the imaginary part of each value."""
        return np.sqrt(np.abs(np.einsum("poii->poi", self.spread)) / 2)


class _Stage:
    """A level of the cascade, from its samples to its estimates."""

    def __init__(self, stream: Stream, depth: int, choices: Choices, parts: Parts | None) -> None:
        site, count = stream.channels[0][0], len(stream.channels)
        sensors = [(each, name[0]) for each, name in stream.channels]
        is_remote = np.array([each is not site for each, _ in stream.channels])
        self._depth, self._is_robust = depth, choices.method == "robust"
        self.cleaner = Cleaner(np.array([sensors.index(each) for each in sensors]), is_remote)
        inputs, rate = slice(choices.outputs, None), stream.rate / FACTOR**depth
        self.level = _spectra.Level(count, rate, inputs)
        self._rate, self._cuts_lines = rate, choices.method != "ls"
        self._is_short = stream.length / FACTOR**depth < _TOGETHER
        self.lines: list[float] = []
        self.bands = Bands(stream, depth, choices, parts)
        self._waiting, self._done = np.empty((2, count, 0)), 0

    def take(self, block: Floats, overview: Overview, *, is_last: bool) -> Floats:
        """Gives the samples for the next level."""
        if self._waiting.size:
            block = np.concatenate([self._waiting, block], axis=2)
        if not block.size or (block.shape[2] < _TOGETHER and not is_last):
            self._waiting = block
            return block[..., :0]
        self._waiting = np.empty((*block.shape[:2], 0))
        if self._is_robust:
            disturbed = self.cleaner.clean(block[0], block[1], despike=not self._depth)
            overview.mark(disturbed, self._depth, self._done)
        elif not self._depth:
            self.cleaner.bridge(block[0], block[1])
        self._done += block.shape[2]
        quiet = self._without_lines(block)
        self.bands.add(self.level.windows(quiet))
        # The next level finds its own lines more sharply, if it has the samples for that.
        return self.level.decimated(quiet if self._is_short else block)

    def _without_lines(self, block: Floats) -> Floats:
        length = _lines.frame_length(self._rate, block.shape[2]) if self._cuts_lines else 0
        if not length:
            return block
        is_line, frequencies = _lines.found_in(block[0], block[1], self._rate, length)
        self.lines += frequencies.tolist()
        return _lines.without(block, is_line) if is_line.any() else block


def transfer(
    outputs: Sequence[Channel],
    given: Sequence[Channel],
    reference: Sequence[Channel] = (),
    *,
    method: str = "robust",
    coherence: float = 0.0,
    referenced_to: float = np.inf,
    frame: float = 0.0,
    exclude: Sequence[tuple[float, float]] = (),
    progress: Progress | None = None,
) -> tuple[Estimates, Trace]:
    """The rows of F in outputs = F · given. A warning names bands that cannot be estimated.

    `referenced_to` is as in `Choices`, and `frame` and `exclude` are as in `Stream`.
    """
    _checks.one_of("method", method, METHODS)
    if not 0 <= coherence < 1:
        raise InputError(f"coherence is {coherence:g}, but must be from 0 to below 1")
    n = len(outputs)
    stream = Stream([*outputs, *given, *reference], n + 2, frame, exclude)
    choices = Choices(n, method, coherence, referenced_to)
    overview, parts = Overview(stream), Parts(stream.length, n)
    # As many levels as have a window's worth of samples.
    depths = range(max(1, int(np.log(max(stream.length / WINDOW, 1)) / np.log(FACTOR)) + 1))
    stages = [_Stage(stream, depth, choices, None if depth else parts) for depth in depths]
    done = 0
    for block in stream.blocks():
        done += block.shape[2]
        overview.add(block)
        for stage in stages:
            block = stage.take(block, overview, is_last=done == stream.length)
        if progress:
            progress("processing", done / stream.length)
    if stages[0].bands.windows < FEWEST_WINDOWS:
        needed = WINDOW + (FEWEST_WINDOWS - 1) * STEP + 1
        raise InputError(
            f"{outputs[0][0].name}: the record is too short: of its {stream.length} samples, about "
            f"{needed} in a row must be free of gaps in the magnetic channels"
            + f", and outside {option('exclude')}"
            * bool(exclude)
        )
    found = _collected([stage.bands for stage in stages], stream, coherence)
    _doubts.of_inputs(stream.channels, n, found.covariance[:, n:, n:], found.is_referenced)
    _doubts.of_outputs(outputs, found.multiple, found.coefficients)
    _doubts.of_spikes(stream, stages[0].cleaner.spikes)
    _doubts.of_coverage(stream, overview.missing, found.period.max())
    _doubts.of_parts(stream, parts, n)
    lines = np.sort([line for stage in stages for line in stage.lines])
    lines = lines[np.diff(lines, prepend=0) > _SAME_LINE * lines]
    return found, overview.trace(found.period, found.power, lines)


def _collected(levels: list[Bands], stream: Stream, coherence: float) -> Estimates:
    last = max(depth for depth, level in enumerate(levels) if level.windows >= FEWEST_WINDOWS)
    name = stream.channels[0][0].name
    rows = []
    left_out: dict[str, list[float]] = {}
    for depth, level in enumerate(levels[: last + 1]):
        bands = BANDS + LAST_BANDS if depth == last else BANDS
        level.finish(bands)
        samples = (len(stream.channels[0][0]) - 2 * _spectra.first_sample(depth)) / FACTOR**depth
        for band in bands:
            sums = level.sums.get(band)
            if sums is None and level.windows >= FEWEST_WINDOWS:
                cause = "the sensor's response is not given there"
            elif sums is None or (sums.count < _FEWEST_COEFFICIENTS).all():
                cause = "the usable record is too short"
                cause += f" at this {option('coherence')}" * bool(coherence)
            else:
                rows.append(_row(level, band, max((samples - WINDOW) // STEP + 1, level.windows)))
                continue
            left_out.setdefault(cause, []).append(level.period(band))
    if not rows:
        raise InputError(f"{name}: no band can be estimated: {'; '.join(left_out)}")
    for cause, lost in left_out.items():
        listed = ", ".join(number(period, 3) for period in lost)
        warn(f"{name}: the bands at {listed} s are left out: {cause}")
    return Estimates(*map(np.array, zip(*rows, strict=True)))


def _row(level: Bands, band: Band, windows: float) -> tuple[object, ...]:
    """One period of `Estimates`, from a record that has room for so many `windows`."""
    sums, harmonics = level.sums[band], band[1] - band[0]
    (value, spread), (multiple, partial) = sums.solved(), sums.coherences()
    for each in (value, spread, multiple, partial):
        each[sums.count < _FEWEST_COEFFICIENTS] = np.nan
    used = sums.count * _spectra.redundancy(harmonics) / (windows * harmonics)
    return (
        *(level.period(band), value, spread, sums.residuals, multiple, partial, sums.count, used),
        *(level.is_referenced(band), level.covariance[band], np.median(level.powers[band], axis=0)),
    )
