"""Exchange with mt_metadata's `TF`, and so with mtpy, whose `MT` is one."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import units
from mtinv._types import Complexes
from mtinv.data import Station
from mtinv.errors import FileError, InputError, warn
from mtinv.io._emtf.xml_reader import variance_share
from mtinv.io._emtf.xml_tree import parse
from mtinv.io._numbers import HUGE, impedance_unit, signed_longitude, time_sign
from mtinv.io._source import Source, quoted
from mtinv.io._station import covariance, extras
from mtinv.io._station.draft import TIPPER, Draft, Z, by_element
from mtinv.io.text import read_text

__all__ = ["from_tf", "to_tf"]

_Z_FILES = (".zmm", ".zrr", ".zss")


def from_tf(tf: Any) -> Station:
    """The station that a `TF` holds, in SI units and in the north frame.

    Its time sign, unit and rotation angle are honoured, and its zeros for missing data become NaN.
    A `TF` does not keep the frame of a Z file, a J file or EDI spectra: use `read` for those.

    A `TF` holds errors as its source defines them. They are taken as √(2σ²) if it comes from EMTF
    XML or a Z file, or has covariances and no file, and otherwise as σ.
    """
    if not all(hasattr(tf, name) for name in ("has_impedance", "station_metadata")):
        raise InputError(f"tf is a {type(tf).__name__}, but must be an mt_metadata TF")
    source = Source(getattr(tf, "fn", None) or "the TF")
    with _quiet(source):
        name, period = str(tf.station or ""), np.array(tf.period, dtype=float)
        parts = [(Z, tf.impedance, tf.impedance_error), (TIPPER, tf.tipper, tf.tipper_error)]
        stated = tf.station_metadata.transfer_function
        sign, unit = (str(getattr(v, "value", v)) for v in (stated.sign_convention, stated.units))
        angle = np.array(getattr(tf, "_rotation_angle", None), dtype=float)
        if not np.nan_to_num(angle).any():
            angle = np.array(tf.station_metadata.orientation.angle_to_geographic_north or 0.0)
        position = [float(value or 0) for value in (tf.latitude, tf.longitude, tf.elevation)]
        covariances = _covariances(tf)
    if angle.size not in (1, period.size):
        raise source.error(f"there are {angle.size} rotation angles for {period.size} periods")
    draft = Draft(source, name, period)
    for part, values, errors in parts:
        if values is not None:
            for into, given in ((draft.value, values), (draft.error, errors)):
                given = np.asarray(given).reshape(period.size, -1)
                into[:, part] = np.where(np.abs(given) < np.sqrt(HUGE), given, np.nan)
    for key, (residual, signal) in covariances.items():
        covariance.add(draft, key, residual, signal)
    suffix = Path(source.path).suffix.lower()
    if suffix in (".xml", *_Z_FILES) or (covariances and not suffix):
        draft.error *= 1.0 if suffix == ".xml" and _holds_sigma(source) else covariance.PER_PART
    if suffix in (".j", ".avg", *_Z_FILES):
        source.warn("a TF does not keep the azimuths of this format, so x is taken to be north")
    draft.blank_zeros()
    draft.scale_z(impedance_unit(unit) or units.FIELD_UNIT)
    if time_sign(sign) == -1:
        draft.value = draft.value.conj()
    draft.set_frame(angle)
    if suffix == ".edi" and angle.any() and np.isfinite(draft.value[:, TIPPER]).any():
        source.warn("a TF does not keep TROT, so the tipper is taken to be turned as Z is")
    draft.locate(*position)
    return draft.finish()


def _covariances(tf: Any) -> dict[str, tuple[Complexes, Complexes]]:
    """The residual covariance and the inverse signal power of "z" and "tipper", if any."""
    if not (tf.has_residual_covariance() and tf.has_inverse_signal_power()):
        return {}

    def among(name: str, channels: list[str]) -> Complexes:
        return np.asarray(tf.dataset[name].sel(output=channels, input=channels), dtype=complex)

    signal = among("inverse_signal_power", tf.hx_hy)
    outputs = {"z": tf.ex_ey, "tipper": [tf.hz]}
    return {part: (among("residual_covariance", names), signal) for part, names in outputs.items()}


def _holds_sigma(source: Source) -> bool:
    """Whether the file is XML of mtinv's with VAR = σ². A `TF` does not keep the marks of that."""
    with suppress(FileError):
        return variance_share(parse(read_text(source.path), source)) == 1
    return False


def to_tf(station: Station) -> Any:
    """The station as a `TF`, in field units and in the station's frame. Missing values are NaN.

    A `TF` has no separate phase errors and no local position, and has 0° for an unknown one.
    Its errors are σ, as mtpy and EDI take them. mt_metadata would write σ² to XML, where 2σ² is
    due, so write XML with `mtinv.write`.
    """
    name = extras.plain_name(station.name).replace("-", "_")
    if name != station.name:
        warn(f"mt_metadata needs a plain name, so {quoted(station.name)} becomes {name}")
    value, error = by_element(station, units.FIELD_UNIT)
    with _quiet(Source(name)):
        from mt_metadata.transfer_functions.core import TF

        tf = TF(period=station.period.copy())
        tf.station = name
        if np.isfinite(station.z).any():
            tf.impedance = value[:, Z].reshape(-1, 2, 2)
            tf.impedance_error = error[:, Z].reshape(-1, 2, 2)
        if np.isfinite(station.tipper).any():
            tf.tipper, tf.tipper_error = value[:, None, TIPPER], error[:, None, TIPPER]
        place = [station.latitude, signed_longitude(station.longitude), station.elevation]
        tf.latitude, tf.longitude, tf.elevation = np.nan_to_num(place).tolist()
        tf._rotation_angle = station.rotation.copy()
        if np.ptp(station.rotation) == 0:
            tf.station_metadata.orientation.angle_to_geographic_north = float(station.rotation[0])
    return tf


@contextmanager
def _quiet(source: Source) -> Iterator[None]:
    """Keep mt_metadata's log and warnings from the terminal, and shorten its exceptions."""
    from loguru import logger

    logger.disable("mt_metadata")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise source.error(f"mt_metadata failed: {cause}") from None
    finally:
        logger.enable("mt_metadata")
