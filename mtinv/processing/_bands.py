"""The estimates of one level of the cascade, section by section."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.processing._estimators import Sums, enhance, regress
from mtinv.processing._parts import Parts
from mtinv.processing._spectra import BANDS, BINS, FACTOR, LAST_BANDS, WINDOW, Windows
from mtinv.processing._stream import Stream

FEWEST_WINDOWS = 4
"""For a level to be estimated."""

_SECTION = 1024  # windows that are weighted together; longer records add up their sections
_WILD = 30.0  # times the median power, which Gaussian noise passes once in 10⁹

Band = tuple[int, int]


class Choices(NamedTuple):
    """The first `outputs` channels are fitted. References serve up to `referenced_to` Hz."""

    outputs: int
    method: str
    coherence: float
    referenced_to: float


class Bands:
    """With `parts`, what each stretch of the record says is added to that."""

    def __init__(self, stream: Stream, depth: int, choices: Choices, parts: Parts | None) -> None:
        self.frequency = BINS * stream.rate / FACTOR**depth / WINDOW
        self._calibration = stream.calibration(self.frequency)
        self._choices, self._parts = choices, parts
        n, fields = choices.outputs, [name[0] for _, name in stream.channels]
        self._has_reference = len(fields) > n + 2
        # An impedance grows roughly as √f across a band, which is taken out before averaging.
        self._growth = np.zeros(len(fields))
        if fields[n] == "h":
            self._growth[:n] = [0.5 * (field == "e") for field in fields[:n]]
        self._waiting: list[Windows] = []
        self.windows = 0
        self.sums: dict[Band, Sums] = {}
        self.covariance: dict[Band, Complexes] = {}
        self.powers: dict[Band, list[Floats]] = {}

    def add(self, windows: Windows) -> None:
        self._waiting.append(windows)
        self.windows += len(windows.first)
        # A whole section stays behind, so that the last is never a short one.
        while sum(len(each.first) for each in self._waiting) >= 2 * _SECTION:
            waiting = self._joined()
            self._waiting = [Windows(*(each[_SECTION:] for each in waiting))]  # type: ignore[arg-type]
            self._estimate(Windows(*(each[:_SECTION] for each in waiting)), BANDS + LAST_BANDS)  # type: ignore[arg-type]

    def finish(self, bands: Sequence[Band]) -> None:
        if self.windows >= FEWEST_WINDOWS:
            self._estimate(self._joined(), bands)

    def _joined(self) -> Windows:
        return Windows(*map(np.concatenate, zip(*self._waiting, strict=True)))

    def period(self, band: Band) -> float:
        """The geometric mean over the band's harmonics."""
        return float(np.exp(-np.log(self.frequency[_part(band)]).mean()))

    def is_referenced(self, band: Band) -> bool:
        return (
            self._has_reference and self.frequency[_part(band)][-1] <= self._choices.referenced_to
        )

    def _estimate(self, windows: Windows, bands: Sequence[Band]) -> None:
        """Add one section, whose channels are n outputs, two inputs and any references."""
        n, method, coherence, _ = self._choices
        known = np.isfinite(self._calibration.sum(axis=(1, 2)))
        if known.sum() < 2:
            return
        calibration = np.nan_to_num(self._calibration)
        spectra = (windows.spectra.swapaxes(0, 1) @ calibration.mT).swapaxes(0, 1)
        # A field needs each dipole that has a share in it.
        shares = np.abs(calibration[known][0, :n, :n])
        is_whole = ~(~windows.is_whole[:, :n] @ (shares > 1e-9 * shares.max(axis=0)).T)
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
            reference = x[..., n + 2 :] if self.is_referenced(band) else given
            if method == "enhanced":
                sums = enhance(output[is_whole.all(axis=1)], given[is_whole.all(axis=1)])
            else:
                robust = method == "robust"
                sums = regress(
                    output, given, reference, is_whole, robust=robust, coherence=coherence
                )
            self.sums[band] = self.sums[band] + sums if band in self.sums else sums
            if self._parts:
                predicted = given @ self.sums[band].solved()[0].T
                self._parts.add(windows.first, output, predicted, is_whole)
            covariance, power = _covariance(x)
            self.covariance[band] = self.covariance.get(band, 0) + covariance
            self.powers.setdefault(band, []).append(power)


def _part(band: Band) -> slice:
    """Where a band's harmonics are among `BINS`."""
    return slice(*np.subtract(band, BINS[0]))


def _covariance(x: Complexes) -> tuple[Complexes, Floats]:
    """Σ x xᴴ of the channels, which a few wild windows do not decide; and their usual power."""
    flat = x.reshape(-1, x.shape[2])
    power = flat.real**2 + flat.imag**2
    usual = np.median(power[:: 1 + len(flat) // 500], axis=0)  # of at most 500, for speed
    excess = (power / np.where(usual > 0, _WILD * usual, np.inf)).max(axis=1)
    return (flat.T / np.maximum(excess, 1)) @ flat.conj(), usual / np.log(2)
