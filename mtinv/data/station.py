"""The transfer functions of one site."""

from copy import copy
from dataclasses import InitVar, dataclass, field, replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks, units
from mtinv._result import Data
from mtinv._types import Complexes, Floats
from mtinv.data import methods
from mtinv.data._curves import CURVES, relative_error
from mtinv.data._rotation import Elements, mix, rotation_matrix, tensor_weights
from mtinv.data.sounding import Sounding, in_band, period_mask
from mtinv.errors import InputError, warn

_BY_PERIOD = ("period", "z", "z_error", "phase_error", "tipper", "tipper_error", "rotation")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Station(Data):
    """Impedance and tipper of one site against period. Whatever is missing or unknown is NaN.

    Attributes:
        name: the user's text, unchanged.
        period: seconds, ascending, shape (n,). Rows given in another order are sorted.
        z: impedance [[Zxx, Zxy], [Zyx, Zyy]] in ohm, shape (n, 2, 2).
        z_error: standard deviation σ of the real or of the imaginary part of each element, in ohm.
        phase_error: degrees, shape (n, 2, 2), only where the source states an error of the phase
            apart from that of the amplitude. Elsewhere it is NaN, and σ/|Z| radians applies.
        tipper: (A, B) in Hz = A Hx + B Hy, shape (n, 2).
        tipper_error: standard deviation of A and B.
        rotation: azimuth of the x axis of `z` and `tipper` in degrees, shape (n,); 0 is north.
        latitude, longitude: degrees on WGS 84.
        elevation: metres above sea level.
        x, y: metres in a local frame, for sites of a model.
        model_strike, model_x, model_y: of a synthetic site whose model was turned on the map: the
            azimuth of that model's x axis, and the site's place in it.
        tilt: degrees by which the y axis of a 2-D file's site dips, as on a sloping seafloor.
    """

    method: ClassVar[str] = methods.MT

    name: str
    period: Annotated[Floats, "station_period; s"]
    z: Annotated[Complexes, "station_period electric magnetic; ohm"]
    z_error: Annotated[Floats, "station_period electric magnetic; ohm"]
    phase_error: Annotated[Floats, "station_period electric magnetic; degree"]
    tipper: Annotated[Complexes, "station_period magnetic"]
    tipper_error: Annotated[Floats, "station_period magnetic"]
    rotation: Annotated[Floats, "station_period; degree"]
    latitude: float
    longitude: float
    elevation: float
    x: float
    y: float
    model_strike: float
    model_y: float
    model_x: float
    tilt: float = 0.0
    # The station that this one was turned from. Turning mixes errors and spreads gaps, so each
    # further turn starts again from there, and turning back loses nothing.
    _unturned: Self | None = field(init=False, default=None)
    # The correlations of the errors of "z" and "tipper", from a file with full covariances. As an
    # InitVar this is handed on by `replace`, but is no field, and so is not stored with results.
    _correlations: InitVar[dict[str, Elements] | None] = None

    def __init__(
        self,
        name: str,
        period: ArrayLike,
        z: ArrayLike | None = None,
        z_error: ArrayLike | None = None,
        *,
        phase_error: ArrayLike | None = None,
        tipper: ArrayLike | None = None,
        tipper_error: ArrayLike | None = None,
        rotation: ArrayLike = 0.0,
        latitude: float = np.nan,
        longitude: float = np.nan,
        elevation: float = np.nan,
        x: float = np.nan,
        y: float = np.nan,
        model_strike: float = np.nan,
        model_y: float = np.nan,
        model_x: float = np.nan,
        tilt: float = 0.0,
        _correlations: Any = None,
    ) -> None:
        period = _checks.periods(period)
        n = period.size
        z = _checks.shaped("z", z, (n, 2, 2), np.complex128)
        tipper = _checks.shaped("tipper", tipper, (n, 2), np.complex128)
        rows = {
            "period": period,
            "z": z,
            "z_error": _checks.deviations("z_error", z_error, z),
            "phase_error": _checks.deviations("phase_error", phase_error, z),
            "tipper": tipper,
            "tipper_error": _checks.deviations("tipper_error", tipper_error, tipper),
            "rotation": _angles("rotation", rotation, n),
        }
        given = dict(latitude=latitude, longitude=longitude, elevation=elevation, x=x, y=y)  # noqa: C408
        given |= {
            "model_strike": model_strike,
            "model_x": model_x,
            "model_y": model_y,
            "tilt": tilt,
        }
        place = {key: _checks.number(key, value) for key, value in given.items()}
        for key, limit in (("latitude", 90), ("longitude", 360), ("tilt", 90)):
            if abs(place[key]) > limit:
                raise InputError(f"{key} is {place[key]:g}, but must be within ±{limit} degrees")
        order = np.argsort(period, kind="stable")
        _checks.store(self, name=str(name), **place, **{k: v[order] for k, v in rows.items()})
        for part, known in (_correlations or {}).items():
            matrix = known.correlation_for(rows[part], rows[f"{part}_error"])
            self._correlate(**{part: None if matrix is None else matrix[order]})

    @classmethod
    def _alike(
        cls,
        names: list[str],
        period: Floats,
        z: Complexes,
        tipper: Complexes,
        rotation: float,
        places: dict[str, Floats],
    ) -> list[Self]:
        """Stations without errors, from arrays whose first axis is the site.

        They are checked together, as checking each would take a fifth of a section's solution.
        """
        blank, order = cls("", period, rotation=rotation), np.argsort(period, kind="stable")
        z = _checks.shaped("z", z, z.shape, np.complex128)[:, order]
        tipper = _checks.shaped("tipper", tipper, tipper.shape, np.complex128)[:, order]
        found = [copy(blank) for _ in names]
        for site, station in enumerate(found):
            place = {key: float(values[site]) for key, values in places.items()}
            _checks.store(station, name=names[site], z=z[site], tipper=tipper[site], **place)
        return found

    def __repr__(self) -> str:
        span = f"{self.period[0]:.4g} to {self.period[-1]:.4g} s"
        return f"<Station {self.name!r}: {self.period.size} periods, {span}>"

    @property
    def rho(self) -> Floats:
        """Apparent resistivity of each element in Ωm, shape (n, 2, 2)."""
        return units.apparent_resistivity(self.z, self.period[:, None, None])

    @property
    def phase(self) -> Floats:
        """Phase of each element in degrees, shape (n, 2, 2). That of yx is arg(−Zyx)."""
        return units.phase(self.z * np.array([[1, 1], [-1, 1]]))

    def rotate(self, angle: ArrayLike) -> Self:
        """The station with its axes turned clockwise by `angle` degrees (one, or one a period).

        Z′ = R Z Rᵀ and (A, B)′ = (A, B) Rᵀ. Errors turn with their full covariance where the file
        held it and the data are unchanged, and are otherwise taken as independent. Unless the angle
        is a multiple of 90°, a period that lacks an element loses its whole tensor, until it is
        turned back.
        """
        start = self._unturned or self
        target = self.rotation + _angles("angle", angle, self.period.size)
        turn = target - start.rotation
        square = 90 * np.round(turn / 90)
        turn = np.where(np.abs(turn - square) < 1e-9, square, turn)
        matrix = rotation_matrix(turn)
        weight = tensor_weights(matrix)
        known = {part: found.correlation for part, found in start._known_correlations().items()}
        z = mix(weight, start.z, start.z_error, known.get("z"))
        tipper = mix(matrix, start.tipper, start.tipper_error, known.get("tipper"))
        phase_error = None
        if np.isfinite(start.phase_error).any():
            across = mix(weight, start.z, start._error_across()).error
            size = np.where(z.value == 0, np.nan, np.abs(z.value))
            phase_error = np.degrees(across / size).reshape(-1, 2, 2)
        turned = replace(
            self,
            z=z.value.reshape(-1, 2, 2),
            z_error=z.error.reshape(-1, 2, 2),
            phase_error=phase_error,  # type: ignore[arg-type]
            tipper=tipper.value,
            tipper_error=tipper.error,
            rotation=target,
            _correlations=None,
        )
        turned._correlate(z=z.correlation, tipper=tipper.correlation)
        _checks.store(turned, _unturned=start)
        return turned

    def select(self, keep: ArrayLike) -> Self:
        """The station at the periods where the boolean mask `keep` is true."""
        mask = period_mask(keep, self.period)
        rows = {name: getattr(self, name)[mask] for name in _BY_PERIOD}
        known = self._known_correlations()
        kept = {part: Elements(*(array[mask] for array in known[part])) for part in known}
        return replace(self, **rows, _correlations=kept)

    def band(self, shortest: float = 0.0, longest: float = np.inf) -> Self:
        """The station from period `shortest` to `longest` (seconds), both included."""
        return self.select(in_band(self.period, shortest, longest))

    def sounding(self, mode: str = "det") -> Sounding:
        """One curve with propagated errors, in the station's frame.

        `mode` is ``det`` for √(Zxx Zyy − Zxy Zyx), ``xy`` for Zxy, ``yx`` for −Zyx,
        ``berdichevsky`` for (Zxy − Zyx)/2, ``max`` or ``min`` for the extremes of Zxy over all
        azimuths, or ``principal`` or ``principal-minor`` for the singular values.

        Where the station holds too little for ``det``, it
        warns and gives the nearest thing: the only curve that there is, or √(−Zxy Zyx).
        """
        z = self.z
        if _checks.one_of("mode", mode, CURVES) == "det":
            mode, z = self._for_determinant()
        curve, gradient = CURVES[mode](z)
        return Sounding(
            self.period,
            curve,
            relative_error(curve, gradient, self.z_error),
            np.degrees(relative_error(curve, gradient, self._error_across())),
            name=self.name,
            mode=mode,
        )

    def _correlate(self, **matrices: Floats | None) -> None:
        """Give a station that is being built the correlation matrices of `z` and `tipper`."""
        for part, matrix in matrices.items():
            if matrix is not None:
                known = Elements(getattr(self, part), getattr(self, f"{part}_error"), matrix)
                _checks.store(self, _correlations=self._known_correlations() | {part: known})

    def _known_correlations(self) -> dict[str, Any]:
        """The `Elements` of "z" and of "tipper", where their correlation is known."""
        return vars(self).get("_correlations") or {}

    def _for_determinant(self) -> tuple[str, Complexes]:
        known = np.isfinite(self.z)
        has_xy, has_yx = known[:, 0, 1], known[:, 1, 0]
        if has_xy.any() != has_yx.any():
            only = "xy" if has_xy.any() else "yx"
            warn(f"{self.name}: there is only the {only} curve, so it stands in for det")
            return only, self.z
        both, whole = (has_xy & has_yx).sum(), known.all(axis=(1, 2)).sum()
        if 2 * whole < both:
            warn(
                f"{self.name}: the diagonal is missing at {both - whole} of {both} periods, "
                "so det is taken as √(−Zxy Zyx)"
            )
            return "det", np.where(np.eye(2, dtype=bool), 0, self.z)
        return "det", self.z

    def _error_across(self) -> Floats:
        """The error of Z in ohm at right angles to Z, which is what moves its phase."""
        stated = np.radians(self.phase_error) * np.abs(self.z)
        return np.where(np.isnan(stated), self.z_error, stated)


def _angles(name: str, values: ArrayLike, count: int) -> Floats:
    angles: Floats = _checks.shaped(name, values, (count,))
    if np.isnan(angles).any():
        raise InputError(f"{name} holds NaN, but must be in degrees")
    return angles
