"""Any channels as linear functions of two others, band by band, in bounded memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._text import number
from mtinv._types import Complexes, Floats, Progress
from mtinv.errors import InputError, warn
from mtinv.processing import _spectra
from mtinv.processing._estimators import Sums, enhance, regress
from mtinv.processing._spectra import BANDS, BINS, FACTOR, LAST_BANDS, WINDOW
from mtinv.processing._stream import Channel, Stream

METHODS = ("robust", "ls", "enhanced")

_SECTION = 1024  # windows that are weighted together; longer records add up their sections
_WILD = 30.0  # times the median power, which Gaussian noise passes once in 10⁹
_FEWEST_WINDOWS = 4  # for a level to be estimated
_FEWEST_COEFFICIENTS = 6  # independent ones in a band: three for each number that is fitted
_MOST_SPIKES = 0.02  # of the samples; repairs work up to about half of this
_COLLINEAR = 2.5e-4  # det / trace² of a pair: its weak direction has 1.6 % of the amplitude
_UNRELATED = 0.02  # the product of the two canonical coherences of the inputs and the reference
_ONLY_NOISE = 0.9  # the share of an output's power that the inputs leave unexplained


class Transfer(NamedTuple):
    period: Floats
    value: Complexes  # (periods, outputs, 2)
    error: Floats
    covariance: Complexes  # (periods, channels, channels), up to a factor for each period


class _Bands:
    """The estimates of one level."""

    def __init__(
        self, stream: Stream, depth: int, outputs: int, method: str, coherence: float
    ) -> None:
        self.frequency = BINS * stream.rate / FACTOR**depth / WINDOW
        self._calibration = stream.calibration(self.frequency)
        self._outputs, self._method, self._coherence = outputs, method, coherence
        fields = [name[0] for _, name in stream.channels]
        # An impedance grows roughly as √f across a band, which is taken out before averaging.
        self._growth = np.zeros(len(fields))
        if fields[outputs] == "h":
            self._growth[:outputs] = [0.5 * (field == "e") for field in fields[:outputs]]
        self._waiting: list[Complexes] = []
        self.windows = 0
        self.sums: dict[tuple[int, int], Sums] = {}
        self.covariance: dict[tuple[int, int], Complexes] = {}

    def add(self, spectra: Complexes) -> None:
        self._waiting.append(spectra)
        self.windows += len(spectra)
        # A whole section stays behind, so that the last is never a short one.
        while sum(map(len, self._waiting)) >= 2 * _SECTION:
            waiting = np.concatenate(self._waiting)
            self._waiting = [waiting[_SECTION:]]
            self._estimate(waiting[:_SECTION], BANDS + LAST_BANDS)

    def finish(self, bands: Sequence[tuple[int, int]]) -> None:
        if self.windows >= _FEWEST_WINDOWS:
            self._estimate(np.concatenate(self._waiting), bands)

    def period(self, band: tuple[int, int]) -> float:
        """The geometric mean over the band's harmonics."""
        return float(np.exp(-np.log(self.frequency[_part(band)]).mean()))

    def _estimate(self, spectra: Complexes, bands: Sequence[tuple[int, int]]) -> None:
        """Add one section (windows, BINS, channels): n outputs, two inputs and any references."""
        n = self._outputs
        known = np.isfinite(self._calibration.sum(axis=(1, 2)))
        if known.sum() < 2:
            return
        spectra = (spectra.swapaxes(0, 1) @ np.nan_to_num(self._calibration).mT).swapaxes(0, 1)
        # Each harmonic gets the same say, so that a band's estimate belongs to its middle.
        size = np.median(np.abs(spectra[:, known, n : n + 2]).sum(axis=2), axis=0)
        slope = np.polyfit(np.log(BINS[known]), np.log(size + 1e-300), 1)[0]
        for band in bands:
            part = _part(band)
            if not known[part].all():
                continue
            relative = self.frequency[part, None] * self.period(band)
            x = spectra[:, part] * relative ** (-slope - self._growth)
            output, given = x[..., :n], x[..., n : n + 2]
            reference = x[..., n + 2 :] if x.shape[2] > n + 2 else given
            if self._method == "enhanced":
                sums = enhance(output, given)
            else:
                robust = self._method == "robust"
                sums = regress(output, given, reference, robust=robust, coherence=self._coherence)
            self.sums[band] = self.sums[band] + sums if band in self.sums else sums
            self.covariance[band] = self.covariance.get(band, 0) + _covariance(x)


def _part(band: tuple[int, int]) -> slice:
    """Where a band's harmonics are among `BINS`."""
    return slice(*np.subtract(band, BINS[0]))


def _covariance(x: Complexes) -> Complexes:
    """Σ x xᴴ of the channels, in which a few wild windows do not decide the ellipses' shape."""
    flat = x.reshape(-1, x.shape[2])
    power = flat.real**2 + flat.imag**2
    usual = np.median(power[:: 1 + len(flat) // 500], axis=0)  # of at most 500, for speed
    excess = (power / (_WILD * usual + 1e-300)).max(axis=1)
    return (flat.T / np.maximum(excess, 1)) @ flat.conj()


def transfer(
    outputs: Sequence[Channel],
    given: Sequence[Channel],
    reference: Sequence[Channel] = (),
    *,
    method: str = "robust",
    coherence: float = 0.0,
    progress: Progress | None = None,
) -> Transfer:
    """The rows of F in outputs = F · given. A warning names bands that cannot be estimated."""
    _checks.one_of("method", method, METHODS)
    if not 0 <= coherence < 1:
        raise InputError(f"coherence is {coherence:g}, but must be from 0 to below 1")
    n = len(outputs)
    stream = Stream([*outputs, *given, *reference], needs_timing=n + 2)
    # As many levels as have a window's worth of samples.
    depths = range(max(1, int(np.log(max(stream.length / WINDOW, 1)) / np.log(FACTOR)) + 1))
    cascade = [_spectra.Level(len(stream.channels) + 1, slice(n, n + 2)) for _ in depths]
    levels = [_Bands(stream, depth, n, method, coherence) for depth in depths]
    done = 0
    for block in stream.blocks(despike=method == "robust"):
        done += block.shape[1]
        for level, bands in zip(cascade, levels, strict=True):
            bands.add(level.spectra(block))
            block = level.decimated(block)
        if progress:
            progress("processing", done / stream.length)
    name = outputs[0][0].name
    if stream.spikes > _MOST_SPIKES * stream.length:
        warn(
            f"{name}: {stream.spikes / stream.length:.0%} of a channel's samples are spikes, "
            "too many to repair: do not trust the result"
        )
    if levels[0].windows < _FEWEST_WINDOWS:
        needed = WINDOW + (_FEWEST_WINDOWS - 1) * _spectra.STEP + 1
        raise InputError(
            f"{name}: the record is too short: of its {stream.length} samples, about {needed} "
            "in a row must be free of gaps in all channels"
        )
    return _collected(levels, stream, n)


def _collected(levels: list[_Bands], stream: Stream, outputs: int) -> Transfer:
    last = max(depth for depth, level in enumerate(levels) if level.windows >= _FEWEST_WINDOWS)
    name = stream.channels[0][0].name
    rows = []
    left_out: dict[str, list[float]] = {}
    for depth, level in enumerate(levels[: last + 1]):
        bands = BANDS + LAST_BANDS if depth == last else BANDS
        level.finish(bands)
        for band in bands:
            period, sums = level.period(band), level.sums.get(band)
            if sums is None and level.windows >= _FEWEST_WINDOWS:
                cause = "the sensor's response is not given there"
            elif sums is None or (sums.count < _FEWEST_COEFFICIENTS).all():
                cause = "the usable record is too short"
            else:
                value, error = sums.solved()
                value[sums.count < _FEWEST_COEFFICIENTS] = np.nan
                unexplained = sums.power[0] / np.maximum(sums.power[1], 1e-300)
                rows.append((period, value, error, level.covariance[band], unexplained))
                continue
            left_out.setdefault(cause, []).append(period)
    if not rows:
        raise InputError(f"{name}: no band can be estimated: {'; '.join(left_out)}")
    periods, value, error, covariance, unexplained = map(np.array, zip(*rows, strict=True))
    _check(stream.channels, outputs, covariance, np.median(unexplained, axis=0))
    for cause, lost in left_out.items():
        listed = ", ".join(number(period, 3) for period in lost)
        warn(f"{name}: the bands at {listed} s are left out: {cause}")
    return Transfer(periods, value, error, covariance)


def _check(channels: Sequence[Channel], n: int, covariance: Complexes, unexplained: Floats) -> None:
    """Refuse inputs that cannot determine a tensor, and warn of channels that hold no signal."""
    area = []
    for first in range(n, len(channels), 2):
        (recording, x), (_, y) = channels[first : first + 2]
        pair = covariance[:, first : first + 2, first : first + 2]
        area.append(np.abs(np.linalg.det(pair)))
        if np.median(area[-1] / np.trace(pair, axis1=1, axis2=2).real ** 2) < _COLLINEAR:
            raise InputError(
                f"{recording.name}: {x} and {y} are collinear (they record one direction of "
                "the field), so no tensor can be found"
            )
    if len(area) == 2:
        link = np.abs(np.linalg.det(covariance[:, n : n + 2, n + 2 :])) / np.sqrt(area[0] * area[1])
        if np.median(link[: len(BANDS)]) < _UNRELATED:
            warn(
                f"the field of {channels[-1][0].name} is hardly coherent with that of "
                f"{channels[n][0].name} at short periods: check their clocks"
            )
            return
    for (recording, name), share in zip(channels[:n], unexplained, strict=True):
        if share > _ONLY_NOISE and name != "hz":
            channel = f"{recording.name}: {name}"
            warn(f"{channel} holds almost only noise: is it dead, or is a clock wrong?")
