"""An array from above, one panel a period."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from mtinv._text import number
from mtinv._types import Complexes, Floats
from mtinv.analysis import tensor
from mtinv.data import Station
from mtinv.data.array import Array
from mtinv.errors import InputError
from mtinv.plot import _style


def as_array(data: Array | Iterable[Station]) -> Array:
    return data if isinstance(data, Array) else Array.of(data)


class Maps:
    """Panels that share the array's extent, in km.

    Attributes:
        spacing: a length for symbols: about the distance between neighbouring sites.
    """

    def __init__(self, positions: Floats, count: int, columns: int = 2) -> None:
        placed = np.isfinite(positions[:, 0])
        if not placed.any():
            raise InputError("no station has a position")
        self.north, self.east = positions.T / 1e3
        spots = (self.east + 1j * self.north)[placed]
        extent = max(np.ptp(spots.real), np.ptp(spots.imag)) or 1.0
        apart = np.abs(spots[:300, None] - spots)
        self.spacing = float(
            np.clip(
                np.median(np.where(apart > 0, apart, np.inf).min(axis=1)), extent / 35, extent / 8
            )
        )
        half = (
            np.maximum([np.ptp(spots.real), np.ptp(spots.imag)], extent / 4) / 2
            + 2.5 * self.spacing
        )
        columns = min(columns, count)
        rows = -(-count // columns)
        height = np.clip(9.3 / max(columns, 1.4) * half[1] / half[0], 1.6, 5.5)
        self.figure = _style.new_figure(11 if columns > 1 else 8, 0.9 + rows * (height + 0.3))
        grid = self.figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        self.panels: list[Axes] = list(grid.flat)[:count]
        middle = (
            np.array([spots.real.min() + spots.real.max(), spots.imag.min() + spots.imag.max()]) / 2
        )
        for axes in grid.flat:
            axes.set(
                xlim=middle[0] + half[0] * np.array([-1, 1]),
                ylim=middle[1] + half[1] * np.array([-1, 1]),
            )
            axes.set(
                aspect="equal", visible=axes in self.panels, xlabel="east (km)", ylabel="north (km)"
            )
            axes.label_outer()

    def arrows(
        self, axes: Axes, sites: Any, pointer: Any, scale: float, colour: str, label: str
    ) -> None:
        """`pointer` is north + i east; one of length `scale` is drawn two spacings long."""
        axes.quiver(
            self.east[sites], self.north[sites], pointer.imag, pointer.real, color=colour,
            angles="xy", scale_units="xy", scale=scale / (2 * self.spacing), width=0.004,
        )  # fmt: skip
        axes.plot(self.east[sites], self.north[sites], ".", markersize=2, color="grey")
        if axes is self.panels[0]:
            axes.plot([], [], color=colour, label=label)


def _at_periods(
    array: Array, periods: Iterable[float] | None
) -> tuple[Maps, list[tuple[Axes, Any]]]:
    chosen = list(array.spread_periods(4) if periods is None else periods)
    maps = Maps(array.positions, len(chosen))
    for axes, period in zip(maps.panels, chosen, strict=True):
        axes.set_title(f"{number(period)} s")
    return maps, [
        (axes, array.nearest(period)) for axes, period in zip(maps.panels, chosen, strict=True)
    ]


def arrow_pointers(array: Array, parkinson: bool) -> tuple[Complexes, Complexes]:
    """The real and imaginary arrows as north + i east."""
    turn = np.exp(1j * np.radians(array.rotation)) * (-1 if parkinson else 1)
    real, imag = (
        turn * (part @ np.array([1, 1j])) for part in (array.tipper.real, array.tipper.imag)
    )
    return real, imag


def usual_length(pointers: Any) -> float:
    lengths = np.abs(pointers)[np.isfinite(pointers)]
    return float(f"{np.percentile(lengths, 85):.1g}") or 0.1 if lengths.size else 1.0


@_style.styled
def arrow_maps(
    stations: Array | Iterable[Station],
    periods: Iterable[float] | None = None,
    *,
    parkinson: bool = False,
) -> Figure:
    """Induction arrows. Real ones point away from conductors, unless `parkinson`."""
    array = as_array(stations)
    (maps, panels), pointers = _at_periods(array, periods), arrow_pointers(array, parkinson)
    scale = usual_length(np.concatenate([pointers[0][at] for _, at in panels]))
    for axes, at in panels:
        for pointer, colour, label in zip(
            pointers[::-1], (_style.FIT, _style.DATA), ("imaginary", "real"), strict=True
        ):
            maps.arrows(axes, at[0], pointer[at], scale, colour, label)
    sense = "Parkinson" if parkinson else "Wiese"
    title = f"Induction arrows ({sense}); {scale:g} is drawn as {number(2 * maps.spacing)} km"
    maps.figure.legend(loc="outside upper center", ncols=2, title=title)
    return maps.figure


def ellipses(
    axes: Axes, centres: Floats, found: dict[str, Floats], size: float, units: Any
) -> EllipseCollection:
    """Phase tensors, north up, with equal major axes and coloured by skew."""
    known = np.isfinite(found["skew"] + centres.sum(axis=1))
    ratio = np.tan(np.radians(found["phase_min"])) / np.tan(np.radians(found["phase_max"]))
    drawn = EllipseCollection(
        np.full(known.sum(), size), size * np.maximum(np.abs(ratio[known]), 0.08),
        90 - np.nan_to_num(found["azimuth"][known]),
        units=units, offsets=centres[known], offset_transform=axes.transData, cmap="RdBu_r",
        array=found["skew"][known], norm=Normalize(-10, 10), edgecolors="black", linewidths=0.3,
    )  # fmt: skip
    axes.add_collection(drawn, autolim=False)
    return drawn


@_style.styled
def phase_tensor_maps(
    stations: Array | Iterable[Station], periods: Iterable[float] | None = None
) -> Figure:
    """Phase-tensor ellipses: round over 1-D, along or across strike over 2-D, skewed over 3-D."""
    array = as_array(stations)
    maps, panels = _at_periods(array, periods)
    for axes, at in panels:
        centres = np.column_stack([maps.east, maps.north])[at[0]]
        drawn = ellipses(axes, centres, tensor.phase_tensor(array.z[at]), 1.3 * maps.spacing, "xy")
    maps.figure.colorbar(drawn, ax=maps.panels, label="skew β (°)", extend="both", shrink=0.7)
    return maps.figure


@_style.styled
def telluric_maps(
    stations: Array | Iterable[Station], periods: Iterable[float] | None = None
) -> Figure:
    """Schmucker's real telluric vectors, for a magnetic field along each axis of each site's
    frame."""
    array = as_array(stations)
    maps, panels = _at_periods(array, periods)
    for axes, at in panels:
        found = tensor.telluric(array.z[at])
        pair = [
            found[f"{n}_real"] * np.exp(1j * np.radians(found[f"{n}_real_arrow"])) for n in "xy"
        ]
        for pointer, colour, name in zip(
            pair, (_style.BAND, _style.FIT), ("nearer north", "nearer east"), strict=True
        ):
            maps.arrows(axes, at[0], pointer, 1.3 * usual_length(pair), colour, f"H {name}")
    maps.figure.legend(
        loc="outside upper center", ncols=2, title="Real telluric vectors, scaled in each panel"
    )
    return maps.figure
