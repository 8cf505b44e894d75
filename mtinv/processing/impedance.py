"""The impedance and tipper of a site."""

import numpy as np

from mtinv import units
from mtinv._types import Progress
from mtinv.data import Station
from mtinv.data.recording import Recording
from mtinv.errors import InputError, warn
from mtinv.processing._stream import Channel, is_dead
from mtinv.processing._transfer import transfer


def horizontal(recording: Recording | None, field: str) -> list[Channel]:
    """The x and y channels of the field ``e`` or ``h``."""
    return [] if recording is None else [(recording, f"{field}x"), (recording, f"{field}y")]


def process(
    recording: Recording,
    remote: Recording | None = None,
    *,
    base: Recording | None = None,
    method: str = "robust",
    coherence: float = 0.0,
    progress: Progress | None = None,
) -> Station:
    """Impedance and tipper in the north frame, with errors.

    Args:
        recording: the site.
        remote: a simultaneous recording, whose hx and hy are the reference. That removes the bias
            from noise in the site's magnetic channels.
        base: lends its hx and hy to a site that has none. The result is Z = T Z_base.
        method: ``robust``, ``ls`` (least squares) or ``enhanced`` (Braitenberg's signal
            enhancement, which gives no tipper).
        coherence: use only the stretches that have at least this multiple coherence.
        progress: is called with a word and the share of the work that is done.
    """
    names = [name for name in ("ex", "ey", "hz") if name in recording.channels]
    if method == "enhanced":
        if remote is not None or coherence:
            raise InputError("signal enhancement takes neither a remote site nor a coherence")
        names = ["ex", "ey"]
    if "hz" in names[1:] and is_dead(recording.channels["hz"]):
        warn(f"{recording.name}: channel hz is dead: it never changes, so there is no tipper")
        names.remove("hz")
    if not names:
        raise InputError(f"{recording.name} has none of the channels ex, ey and hz")
    magnetic = recording if base is None or "hx" in recording.channels else base
    found = transfer(
        [(recording, name) for name in names],
        horizontal(magnetic, "h"),
        horizontal(remote, "h"),
        method=method,
        coherence=coherence,
        progress=progress,
    )
    # Rows for ex, ey and hz, of which the absent ones stay NaN.
    value = np.full((found.period.size, 3, 2), np.nan, complex)
    error = np.full(value.shape, np.nan)
    rows = [("ex", "ey", "hz").index(name) for name in names]
    value[:, rows], error[:, rows] = found.value, found.error
    return Station(
        recording.name,
        found.period,
        value[:, :2] * units.FIELD_UNIT,
        error[:, :2] * units.FIELD_UNIT,
        tipper=value[:, 2],
        tipper_error=error[:, 2],
        latitude=recording.latitude,
        longitude=recording.longitude,
        elevation=recording.elevation,
    )
