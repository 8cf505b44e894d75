"""Many stations as arrays, for work that treats them all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray

from mtinv import _checks
from mtinv._types import Bools, Complexes, Floats
from mtinv.data import geometry
from mtinv.data.sounding import in_band
from mtinv.data.station import Station
from mtinv.data.survey import Survey
from mtinv.errors import InputError

TIPPER_FLOOR = 0.6
"""The tipper's absolute error floor, as a share of the relative one on |Z|."""

_BY_PERIOD = ("period", "z", "z_error", "tipper", "tipper_error", "rotation")


@dataclass(frozen=True, eq=False)
class Array:
    """The fields of `Station` with one row a site, and NaN where a site has fewer periods.

    The data are in the north frame wherever they can be turned to it.

    Attributes:
        positions: metres north and east, shape (sites, 2). In the fit of a 3-D model, its x axis
            counts as north, for these and for the data.
    """

    names: tuple[str, ...]
    positions: Annotated[Floats, "site north_and_east; m"]
    period: Annotated[Floats, "site column; s"]
    z: Annotated[Complexes, "site column electric magnetic; ohm"]
    z_error: Annotated[Floats, "site column electric magnetic; ohm"]
    tipper: Annotated[Complexes, "site column magnetic"]
    tipper_error: Annotated[Floats, "site column magnetic"]
    rotation: Annotated[Floats, "site column; degree"]

    @classmethod
    def of(
        cls, stations: Station | Iterable[Station], band: tuple[float, float] | None = None
    ) -> Self:
        survey = Survey(stations)
        if not survey:
            raise InputError("there are no stations")
        turned = [_to_north(station) for station in survey]
        longest, fields = max(station.period.size for station in survey), dict[str, Any]()
        for key in _BY_PERIOD:
            rows = [getattr(station, key) for station in turned]
            fields[key] = np.full((len(rows), longest, *rows[0].shape[1:]), np.nan, rows[0].dtype)
            for padded, row in zip(fields[key], rows, strict=True):
                padded[: len(row)] = row
        array = cls(tuple(station.name for station in survey), geometry.positions(survey), **fields)
        return array.band(*band) if band else array

    @property
    def elements(self) -> Complexes:
        """Zxx, Zxy, Zyx, Zyy and the tipper's A and B, shape (sites, periods, 6)."""
        return np.concatenate([self.z.reshape(*self.period.shape, 4), self.tipper], axis=-1)

    @property
    def element_errors(self) -> Floats:
        return np.concatenate([self.z_error.reshape(*self.period.shape, 4), self.tipper_error], -1)

    @property
    def fitted(self) -> Bools:
        """Which `elements` have both a value and an error."""
        return np.isfinite(self.elements + self.element_errors)

    @property
    def size(self) -> int:
        """How many real numbers a fit takes of it."""
        return 2 * int(self.fitted.sum())

    def in_place(self, values: Complexes) -> Complexes:
        """Values for the `fitted` elements, in the shape of `elements`; NaN for the others."""
        found = np.full(self.elements.shape, complex(np.nan, np.nan))
        found[self.fitted] = values
        return found

    def rms_by_site(self, predicted: Complexes, chosen: Bools | bool = True) -> Floats:
        """Of the `fitted` elements that are `chosen`; NaN for a site that has none."""
        used = self.fitted & chosen
        gaps = np.abs(self.elements - self.in_place(predicted)) / self.element_errors
        count = 2 * used.sum(axis=(1, 2))
        return np.sqrt((gaps**2).sum(axis=(1, 2), where=used) / np.where(count, count, np.nan))

    def band(self, shortest: float, longest: float) -> Self:
        kept = in_band(self.period, shortest, longest)
        if not kept.any():
            raise InputError(
                f"no period lies from {shortest:g} to {longest:g} s; the data run from "
                f"{np.nanmin(self.period):g} to {np.nanmax(self.period):g} s"
            )
        order = np.argsort(~kept, axis=1, kind="stable")[:, : kept.sum(axis=1).max()]
        rows, fields = np.arange(len(kept))[:, None], {}
        for key in _BY_PERIOD:
            fields[key] = getattr(self, key)[rows, order]
            fields[key][~kept[rows, order]] = np.nan
        return replace(self, **fields)

    def select(self, sites: NDArray[Any]) -> Self:
        """The sites of these indices."""
        fields = {key: getattr(self, key)[sites] for key in (*_BY_PERIOD, "positions")}
        return replace(self, names=tuple(self.names[site] for site in sites), **fields)

    def with_floor(self, floor: float, *, by_row: bool = False) -> Self:
        """With no error of Z below `floor` × √|Zxy Zyx|, or with `by_row` × its row's
        off-diagonal."""
        rows = np.abs(self.z[..., [0, 1], [1, 0]])
        rows = np.where(np.isnan(rows), rows[..., ::-1], rows)
        size = rows[..., None] if by_row else np.sqrt(rows.prod(axis=-1))[..., None, None]
        z_error = np.fmax(self.z_error, _checks.floor(floor) * size)
        tipper_error = np.fmax(self.tipper_error, TIPPER_FLOOR * floor)
        z_error[z_error <= 0] = tipper_error[tipper_error <= 0] = np.nan
        return replace(self, z_error=z_error, tipper_error=tipper_error)

    def nearest(self, period: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The site and column of each site's period that is nearest to `period`, within a
        factor 1.5."""
        gap = np.nan_to_num(np.abs(np.log(self.period / period)), nan=np.inf)
        sites = np.flatnonzero(gap.min(axis=1) < np.log(1.5))
        return sites, gap.argmin(axis=1)[sites]

    def spread_periods(self, count: int) -> Floats:
        """Up to `count` of the periods, spread over those that there are."""
        shares = (np.arange(count) + 0.5) / count
        return np.unique(np.nanquantile(self.period, shares, method="nearest"))


def _to_north(station: Station) -> Station:
    if not station.rotation.any():
        return station
    turned = station.rotate(-station.rotation)
    lost = np.isfinite(station.z).any() and not np.isfinite(turned.z).any()
    return station if lost else turned
