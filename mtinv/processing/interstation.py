"""Transfer functions between a site and a base."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.data.recording import Recording
from mtinv.processing._remote import USABLE, at_rate
from mtinv.processing._transfer import transfer
from mtinv.processing.impedance import Stretch, horizontal, stretches


@dataclass(frozen=True, eq=False)
class Interstation:
    """W in H_site = W H_base, or T in E_site = T E_base, and Verő's ellipses.

    An ellipse is a row of its major axis, its minor axis and the major's azimuth in degrees.

    Attributes:
        tensor, error: shape (periods, 2, 2), in the north frame.
        site_ellipse, base_ellipse: the absolute ellipses, scaled so that the base's has the area
            of the unit circle.
        vero: S_site S_base⁻¹, where S is the square root of a station's real covariance. It needs
            no exact timing, but equals the tensor only up to a rotation between the ellipses.
        relative_ellipse: what `vero` makes of the unit circle.
    """

    period: Floats
    tensor: Complexes
    error: Floats
    site_ellipse: Floats
    base_ellipse: Floats
    vero: Floats
    relative_ellipse: Floats

    def table(self) -> dict[str, Floats]:
        """The columns that ``mtinv process --base`` writes."""
        columns = {"period": self.period}
        values, errors = self.tensor.reshape(-1, 4).T, self.error.reshape(-1, 4).T
        for name, value, error in zip(("xx", "xy", "yx", "yy"), values, errors, strict=True):
            columns |= {f"{name}_re": value.real, f"{name}_im": value.imag, f"{name}_error": error}
        for kind in ("site", "base", "relative"):
            major, minor, azimuth = getattr(self, f"{kind}_ellipse").T
            columns |= {f"{kind}_major": major, f"{kind}_minor": minor, f"{kind}_azimuth": azimuth}
        return columns


def between(
    site: Recording,
    base: Recording,
    field: str = "e",
    *,
    remote: Recording | None = None,
    method: str = "robust",
    coherence: float = 0.0,
    exclude: Sequence[Stretch] = (),
) -> Interstation:
    """T for the `field` ``e``, or W for ``h``.

    The reference is the magnetic field of `remote`, or for T that of the base if it has one.
    """
    _checks.one_of("field", field, ("e", "h"))
    if remote is None and field == "e" and "hx" in base.channels:
        remote = base
    found, _ = transfer(
        horizontal(site, field),
        horizontal(base, field),
        horizontal(remote and at_rate(remote, site.rate), "h"),
        method=method,
        coherence=coherence,
        referenced_to=USABLE * remote.rate if remote else np.inf,
        exclude=stretches(exclude, [site])[0],
    )
    real = found.covariance.real
    real = real / np.sqrt(np.linalg.det(real[:, 2:4, 2:4]))[:, None, None]
    at_site, at_base = _root(real[:, :2, :2]), _root(real[:, 2:4, 2:4])
    vero = at_site @ np.linalg.inv(at_base)
    absolute = _ellipse(at_site), _ellipse(at_base)
    return Interstation(found.period, found.value, found.error, *absolute, vero, _ellipse(vero))


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.abs(values))[:, None, :] @ vectors.mT


def _ellipse(matrix: Floats) -> Floats:
    vectors, axes, _ = np.linalg.svd(matrix)
    return np.column_stack([axes, np.degrees(np.arctan2(vectors[:, 1, 0], vectors[:, 0, 0])) % 180])
