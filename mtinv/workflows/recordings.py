"""Synthetic recordings over any model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from mtinv import _checks, units
from mtinv._types import Complexes, Floats
from mtinv.data import methods
from mtinv.data.recording import CHANNELS, Recording
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.physics import physics_of
from mtinv.workflows.synthetic import Conditions, noise_level, synthesize

_SPIKE = 100.0  # times a channel's deviation
_GAPS = 4


def synthesize_recordings(
    model: Model,
    samples: int,
    rate: float = 1.0,
    sites: ArrayLike | None = None,
    *,
    conditions: Conditions | None = None,
    magnetic_noise: float = 0.0,
    seed: int = 0,
) -> tuple[list[Recording], list[dict[str, Any]]]:
    """A recording for each site and a last one for a remote reference; and each site's truth.

    The source is a random walk, and the horizontal magnetic field is the same at all sites. At each
    frequency, the conditions' `noise` is the amplitude of the noise in E over that of the signal,
    and `magnetic_noise` that in H. `outliers` is the share of the samples that are spikes.
    """
    conditions = conditions or Conditions()
    samples = _checks.whole("samples", samples, 512, 10**7)
    rate = float(_checks.positive("rate", rate))
    _checks.positive("magnetic_noise", magnetic_noise, or_zero=True)
    if methods.MT not in physics_of(model).explains:
        raise InputError("only MT models give recordings")
    period = np.geomspace(2, samples / 4, int(5 * np.log10(samples))) / rate
    stations, truth = synthesize(
        model, period, sites, conditions=replace(conditions, noise=0, outliers=0, gaps=0), seed=seed
    )
    rng, frequency = np.random.default_rng([seed, 1]), np.fft.rfftfreq(samples, 1 / rate)[1:]
    within = np.clip(1 / frequency, period[0], period[-1])

    def walk(count: int) -> Complexes:
        white = rng.standard_normal((count, frequency.size, 2)) @ np.array([1, 1j])
        return np.asarray(white * np.sqrt(samples * rate) / frequency * 1e-3)

    def recorded(spectra: Complexes) -> dict[str, Floats]:
        series = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), samples)
        is_spike = rng.random(series.shape) < conditions.outliers
        spikes = is_spike * rng.choice([-1, 1], series.shape)
        series += _SPIKE * spikes * series.std(axis=1, keepdims=True)
        length = int(conditions.gaps * samples / _GAPS)
        for part in range(_GAPS):
            first = part * samples // _GAPS + rng.integers(samples // _GAPS - length)
            series[:, first : first + length] = np.nan
        return dict(zip(CHANNELS, series, strict=False))

    source, recordings = walk(2), []
    for station in stations:
        z = CubicSpline(np.log(period), station.z * np.sqrt(period)[:, None, None])(np.log(within))
        z *= np.sqrt(frequency)[:, None, None] / units.FIELD_UNIT
        tipper = CubicSpline(np.log(period), np.nan_to_num(station.tipper))(np.log(within))
        level = noise_level(conditions, within)
        noise = level * np.linalg.norm(z, axis=2).T * walk(2)
        electric = np.einsum("fij,jf->if", z, source) + noise
        vertical = np.sum(tipper.T * source, axis=0) + np.hypot(level, magnetic_noise) * walk(1)
        channels = recorded(np.vstack([source + magnetic_noise * walk(2), vertical, electric]))
        place: Any = {"latitude": station.latitude, "longitude": station.longitude}
        recordings.append(Recording(channels, rate, station.name, 0.0, **place))
    remote = recorded(source + magnetic_noise * walk(2))
    return [*recordings, Recording(remote, rate, "remote", 0.0)], truth
