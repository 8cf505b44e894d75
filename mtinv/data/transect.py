"""Magnetotelluric data along a line across strike, as one list of numbers to fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from mtinv import _checks
from mtinv._types import Complexes, Floats, Ints
from mtinv.data.station import Station
from mtinv.data.survey import Survey
from mtinv.errors import InputError, warn

MODES = ("te", "tm", "tipper")
TE, TM, TIPPER = range(3)


@dataclass(frozen=True, eq=False)
class Transect:
    """Sites in the frame of strike, and one complex datum for each mode and period that they have.

    Attributes:
        names, y, elevation: of the sites, in metres; an elevation may be NaN.
        strike: the azimuth of x in degrees. y points 90° clockwise of it.
        mode, site, period: of each datum; the first two are indices into `MODES` and the sites.
        value: ln Zxy, ln(−Zyx), or Hz/Hy.
        error: of each value's real and imaginary parts, shape (data, 2).
        tilt: degrees by which y dips in the axes of each site, if any is tilted.
    """

    names: tuple[str, ...]
    y: Annotated[Floats, "station; m"]
    elevation: Annotated[Floats, "station; m"]
    strike: float
    mode: Annotated[Ints, "datum"]
    site: Annotated[Ints, "datum"]
    period: Annotated[Floats, "datum; s"]
    value: Annotated[Complexes, "datum"]
    error: Annotated[Floats, "datum part"]
    tilt: Annotated[Floats | None, "station; degree"] = None

    KEYS: ClassVar = ("y", "elevation", "strike", "mode", "site", "period", "value", "error")
    """All that an inversion depends on."""

    @classmethod
    def of(
        cls, stations: Sequence[Station], y: Floats, strike: float, floors: Mapping[str, float]
    ) -> Self:
        """The modes that `floors` names, of stations whose axes are already those of strike.

        The floor of the tipper is absolute. Data without an error and without a floor are left out.
        """
        columns: list[tuple[Ints, Ints, Floats, Complexes, Floats]] = []
        unweighted = 0
        for name, floor in floors.items():
            mode = MODES.index(_checks.one_of("a mode", name, MODES))
            for site, station in enumerate(stations):
                if mode == TIPPER:
                    value, error = station.tipper[:, 1], station.tipper_error[:, [1, 1]]
                else:
                    curve = station.sounding(("xy", "yx")[mode])
                    value = np.log(curve.z)
                    error = np.column_stack([curve.relative_error, np.radians(curve.phase_error)])
                error = np.fmax(error, floor)
                kept = np.isfinite(value) & (error > 0).all(axis=1)
                unweighted += int(np.isfinite(value).sum() - kept.sum())
                labels = np.full(kept.sum(), mode), np.full(kept.sum(), site)
                columns.append((*labels, station.period[kept], value[kept], error[kept]))
        modes, sites, period, value, error = (np.concatenate(c) for c in zip(*columns, strict=True))
        if unweighted and period.size:
            warn(f"{unweighted} data have no error and no floor, and are left out")
        lacking = f"the stations have no {' or '.join(floors)} data"
        if not period.size and not unweighted:
            raise InputError(f"{lacking} in the frame of a strike of {strike:g}°")
        if not period.size:
            raise InputError(f"{lacking} with an error; data without errors need a floor above 0")
        names, heights = tuple(s.name for s in stations), np.array([s.elevation for s in stations])
        tilt = np.array([station.tilt for station in stations])
        data = modes, sites, period, value, error
        return cls(
            names, np.asarray(y, float), heights, strike, *data, tilt if tilt.any() else None
        )

    @property
    def size(self) -> int:
        """How many real numbers a fit takes of it."""
        return self.error.size

    def gap(self, predicted: Complexes) -> Floats:
        """Data less prediction, shape (data, 2), with phases taken the short way round."""
        gap = (self.value - predicted).view(float).reshape(-1, 2)
        turns = np.round(gap[:, 1] / (2 * np.pi)) * (self.mode != TIPPER)
        return gap - 2 * np.pi * turns[:, None] * np.array([0, 1])

    def stations(self, values: Complexes | None = None) -> Survey:
        """The data, or `values` in their place, as stations in the frame of strike."""
        values = self.value if values is None else values
        return Survey(self._station(site, values) for site in np.unique(self.site).tolist())

    def _station(self, site: int, values: Complexes) -> Station:
        own = self.site == site
        period, row = np.unique(self.period[own], return_inverse=True)
        # At each period, the two rows of Z and then the tipper. Each mode is one element of them.
        at = row, self.mode[own], np.array([1, 0, 1])[self.mode[own]]
        value = np.full((period.size, 3, 2), np.nan + 0j)
        error = np.full(value.shape, np.nan)
        value[at], error[at] = values[own], self.error[own, 0]
        z = np.exp(value[:, :2]) * np.array([[1], [-1]])
        z_error = error[:, :2] * np.exp(value[:, :2].real)
        tipper: dict[str, Any] = {"tipper": value[:, 2], "tipper_error": error[:, 2]}
        place = {"x": 0.0, "y": self.y[site], "elevation": self.elevation[site]}
        place["tilt"] = 0.0 if self.tilt is None else self.tilt[site]
        return Station(self.names[site], period, z, z_error, **tipper, **place)
