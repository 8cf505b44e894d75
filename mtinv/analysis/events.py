"""Hypothetical event analysis (Ritter & Banks 1998): Bz at each site for a uniform field.

Under magnetic distortion, the Bz of all sites lie on a line through the origin of the Argand
diagram when the field points along the regional strike. Lines are fitted orthogonally, as both
parts of Bz have errors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data.array import Array

FEWEST_SITES = 3

_AZIMUTHS = np.arange(0, 180, 0.25)
_RESAMPLINGS = 400


@dataclass(frozen=True, eq=False)
class Tippers:
    """Tippers (sites, periods, 2) in the north frame, at periods that the sites share."""

    period: Floats
    tipper: Complexes
    error: Floats

    @classmethod
    def of(cls, array: Array) -> Self:
        """Where the sites' periods differ, they are interpolated, but not across a decade's gap."""
        usable = np.isfinite((array.tipper + array.tipper_error).sum(axis=-1))
        logs = np.log(array.period)
        grid = np.unique(logs[usable].round(4))
        if grid.size > 1.5 * usable.sum(axis=1).max():
            grid = np.linspace(grid[0], grid[-1], int(np.ptp(grid) / np.log(10) * 6) + 2)
        tipper, error = (
            np.full((len(logs), grid.size, 2), np.nan + 0j),
            np.full((len(logs), grid.size, 2), np.nan),
        )
        for site in np.flatnonzero(usable.any(axis=1)).tolist():
            own = logs[site, usable[site]]
            angle = np.radians(array.rotation[site, usable[site]])
            a, b = array.tipper[site, usable[site]].T
            north = a * np.cos(angle) - b * np.sin(angle), a * np.sin(angle) + b * np.cos(angle)
            near = (np.abs(grid[:, None] - own).min(axis=1) < np.log(10) / 2) & (
                np.abs(grid - np.clip(grid, own[0], own[-1])) < 0.02
            )
            for part in range(2):
                tipper[site, near, part] = np.interp(grid[near], own, north[part])
                error[site, near, part] = np.interp(
                    grid[near], own, array.tipper_error[site, usable[site], part]
                )
        return cls(np.exp(grid), tipper, error)

    def event(self, azimuth: ArrayLike) -> Complexes:
        """Bz (..., sites, periods) for a unit field of each azimuth."""
        angle = np.radians(azimuth)[..., None, None]
        return np.asarray(self.tipper[..., 0] * np.cos(angle) + self.tipper[..., 1] * np.sin(angle))

    @property
    def weight(self) -> Floats:
        """One over the variance of Bz, shape (sites, periods); 0 at periods with too few sites."""
        weight = np.nan_to_num(1 / (self.error**2).mean(axis=-1))
        return np.asarray(weight * ((weight > 0).sum(axis=0) >= FEWEST_SITES))

    def lines(self, azimuth: ArrayLike) -> dict[str, Floats]:
        """The best line in each Argand diagram, shape (..., periods).

        Returns:
            ``gradient``, as an angle from −90° to 90°, with its deviation ``gradient_sd``; the
            ``offset`` of the line from the origin; and the ``correlation`` along it, which is 1 for
            points on any line and 0 for a round cloud.
        """
        bz, weight = np.nan_to_num(self.event(azimuth)), self.weight
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = (weight * bz).sum(axis=-2, keepdims=True) / weight.sum(axis=0)
            oval, size = (
                (weight * power).sum(axis=-2)
                for power in ((bz - mean) ** 2, np.abs(bz - mean) ** 2)
            )
            scatter = np.maximum((size - np.abs(oval)) / 2 / ((weight > 0).sum(axis=0) - 2), 1)
            angle = np.angle(oval) / 2
            return {
                "gradient": np.degrees(angle),
                "gradient_sd": np.degrees(
                    np.sqrt(scatter * (size + np.abs(oval)) / 2) / np.abs(oval)
                ),
                "offset": np.abs((mean[..., 0, :] * np.exp(-1j * angle)).imag),
                "correlation": np.abs(oval) / size,
            }

    def strike(self, seed: int) -> tuple[float, float, float, bool]:
        """The azimuth at which the lines best pass through the origin, over all periods.

        Returns it, the ends of its 90 % interval from resampling the sites, and whether another
        azimuth does as well. All three are NaN if no azimuth is better than the rest.
        """
        weight, (a, b) = self.weight, np.moveaxis(np.nan_to_num(self.tipper), -1, 0)
        sites = len(weight)
        counts = np.random.default_rng(seed).multinomial(
            sites, np.full(sites, 1 / sites), _RESAMPLINGS
        )
        counts, (cos, sin) = (
            np.vstack([np.ones(sites), counts]),
            (f(np.radians(_AZIMUTHS)) for f in (np.cos, np.sin)),
        )
        shapes = np.array([cos**2, 2 * cos * sin, sin**2])
        squares = np.einsum(
            "rs,spk->rpk", counts, weight[..., None] * np.stack([a * a, a * b, b * b], -1)
        )
        powers = counts @ (
            weight[..., None] * np.stack([a * a.conj(), a * b.conj(), b * b.conj()], -1).real
        ).sum(axis=1)
        misfit = (
            powers @ shapes - np.array([np.abs(each @ shapes).sum(axis=0) for each in squares])
        ) / 2
        best, dof = int(misfit[0].argmin()), (weight > 0).sum() - (weight > 0).any(axis=0).sum()
        # Noise alone moves the misfit by about its own deviation from one azimuth to another.
        rise = (misfit[0] - misfit[0, best]) / (max(1, misfit[0, best] / dof) * np.sqrt(4 * dof))
        if not rise.max() > 3.5:
            return np.nan, np.nan, np.nan, False
        away = (_AZIMUTHS - _AZIMUTHS[best] + 90) % 180 - 90
        dips = (
            (rise <= np.roll(rise, 1))
            & (rise <= np.roll(rise, -1))
            & (np.abs(away) > 20)
            & (rise < 3)
        )
        near = np.abs(away) <= (np.abs(away[dips]).min() / 2 if dips.any() else 90)
        low, high = np.percentile(away[near][misfit[1:, near].argmin(axis=1)], (5, 95)) + np.array(
            [-0.125, 0.125]
        )
        return (
            float(_AZIMUTHS[best]),
            float(_AZIMUTHS[best] + low),
            float(_AZIMUTHS[best] + high),
            bool(dips.any()),
        )


def anomalous_field(
    positions: Floats, tipper: Floats, cells: int = 120
) -> tuple[Floats, Floats, Floats]:
    """The sum of the Hilbert transforms of gridded A along x and B along y, which peaks over
    conductors.

    Args:
        positions: metres north and east of the sites.
        tipper: the real or the imaginary parts of A and B at each.

    Returns:
        The grid's north and east, and the map (north, east); NaN far from any site.
    """
    from scipy import interpolate, spatial

    low, high = positions.min(axis=0), positions.max(axis=0)
    step = (high - low).max() / cells
    north, east = (
        np.arange(a - cells * step / 2, b + cells * step / 2, step)
        for a, b in zip(low, high, strict=True)
    )
    grid = np.stack(np.meshgrid(north, east, indexing="ij"), axis=-1).reshape(-1, 2)
    tree = spatial.KDTree(positions)
    spacing = max(float(np.percentile(tree.query(positions, 2)[0][:, 1], 75)), 2 * step)
    away = tree.query(grid)[0].reshape(north.size, east.size) / spacing
    smooth = interpolate.RBFInterpolator(
        positions / spacing, tipper, kernel="linear", smoothing=0.05
    )
    field = (
        smooth(grid / spacing).reshape(*away.shape, 2)
        * np.exp(-((np.maximum(away - 1, 0) / 3) ** 2))[..., None]
    )
    kx, ky = np.meshgrid(np.fft.fftfreq(north.size), np.fft.fftfreq(east.size), indexing="ij")
    spectrum = 1j * (kx * np.fft.fft2(field[..., 0]) + ky * np.fft.fft2(field[..., 1]))
    return (
        north,
        east,
        np.where(away < 1.5, np.fft.ifft2(spectrum / (np.hypot(kx, ky) + 1e-30)).real, np.nan),
    )
