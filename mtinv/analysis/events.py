"""Hypothetical event analysis (Ritter & Banks 1998): Bz at each site for a uniform field.

Under magnetic distortion, the Bz of all sites lie on a line through the origin of the Argand
diagram when the field points along the regional strike. Lines are fitted orthogonally, as both
parts of Bz have errors.
"""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data._rotation import rotation_matrix
from mtinv.data.array import Array

FEWEST_SITES = 3

_STEP = 0.25  # degrees between the azimuths that are tried
_AZIMUTHS = np.arange(0, 180, _STEP)
_RESAMPLINGS = 400  # leaves 20 beyond each end of the 90 % interval
_CLEAR_RISE = 3.5  # deviations of the misfit by which some azimuth must be worse than the best
_RIVAL_RISE = 3  # Another minimum within so many deviations does as well as the best,
_RIVAL_AWAY = 20  # if it is more degrees away than this, and so not the same valley.
_A_DECADE = 6  # periods of the common grid, where the sites have different ones
_OVERHANG = 0.02  # in ln T: how far beyond its first and last period a site's value holds


@dataclass(frozen=True, eq=False)
class Tippers:
    """Tippers (sites, periods, 2) in the north frame, at periods that the sites share."""

    period: Annotated[Floats, "period; s"]
    tipper: Annotated[Complexes, "site period magnetic"]
    error: Annotated[Floats, "site period magnetic"]

    @classmethod
    def of(cls, array: Array) -> Self:
        """Where the sites' periods differ, they are interpolated, but not across a decade's gap."""
        usable = np.isfinite((array.tipper + array.tipper_error).sum(axis=-1))
        logs = np.log(array.period)
        grid = np.unique(logs[usable].round(4))
        if grid.size > 1.5 * usable.sum(axis=1).max():  # The sites share few of their periods.
            grid = np.linspace(grid[0], grid[-1], int(np.ptp(grid) / np.log(10) * _A_DECADE) + 2)
        tipper = np.full((len(logs), grid.size, 2), np.nan + 0j)
        error = np.full(tipper.shape, np.nan)
        for site in np.flatnonzero(usable.any(axis=1)).tolist():
            has = site, usable[site]
            own = logs[has]
            north = np.einsum("pi,pij->jp", array.tipper[has], rotation_matrix(array.rotation[has]))
            near = np.abs(grid[:, None] - own).min(axis=1) < np.log(10) / 2
            near &= np.abs(grid - np.clip(grid, own[0], own[-1])) < _OVERHANG
            for part, errors in enumerate(array.tipper_error[has].T):
                tipper[site, near, part] = np.interp(grid[near], own, north[part])
                error[site, near, part] = np.interp(grid[near], own, errors)
        return cls(np.exp(grid), tipper, error)

    def event(self, azimuth: ArrayLike) -> Complexes:
        """Bz (..., sites, periods) for a unit field of each azimuth."""
        angle = np.radians(azimuth)[..., None, None]
        return self.tipper[..., 0] * np.cos(angle) + self.tipper[..., 1] * np.sin(angle)

    @property
    def weight(self) -> Floats:
        """One over the variance of Bz, shape (sites, periods); 0 at periods with too few sites."""
        weight = np.nan_to_num(1 / (self.error**2).mean(axis=-1))
        return weight * ((weight > 0).sum(axis=0) >= FEWEST_SITES)

    def lines(self, azimuth: ArrayLike) -> dict[str, Floats]:
        """The best line in each Argand diagram, shape (..., periods).

        Returns:
            ``gradient``, as an angle from −90° to 90°, with its deviation ``gradient_sd``; the
            ``offset`` of the line from the origin; and the ``correlation`` along it, which is 1 for
            points on any line and 0 for a round cloud.
        """
        bz = np.nan_to_num(self.event(azimuth))
        weight = self.weight
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = (weight * bz).sum(axis=-2, keepdims=True) / weight.sum(axis=0)
            oval = (weight * (bz - mean) ** 2).sum(axis=-2)  # points at twice the line's angle
            size = (weight * np.abs(bz - mean) ** 2).sum(axis=-2)
            along, across = (size + np.abs(oval)) / 2, (size - np.abs(oval)) / 2  # sums of squares
            scatter = np.maximum(across / ((weight > 0).sum(axis=0) - 2), 1)
            angle = np.angle(oval) / 2
            return {
                "gradient": np.degrees(angle),
                "gradient_sd": np.degrees(np.sqrt(scatter * along) / np.abs(oval)),
                "offset": np.abs((mean[..., 0, :] * np.exp(-1j * angle)).imag),
                "correlation": np.abs(oval) / size,
            }

    def _misfits(self, counts: Floats) -> Floats:
        """χ² (samples, azimuths) about lines through the origin, for counts (samples, sites).

        At each period it is (Σ w |Bz|² − |Σ w Bz²|) / 2. Both sums are quadratic forms in the
        cosine and sine of the azimuth, so the sites are summed only once.
        """
        weight = self.weight[..., None]
        a, b = np.moveaxis(np.nan_to_num(self.tipper), -1, 0)
        cos, sin = np.cos(np.radians(_AZIMUTHS)), np.sin(np.radians(_AZIMUTHS))
        shapes = np.array([cos**2, 2 * cos * sin, sin**2])
        squares = np.einsum("rs,spk->rpk", counts, weight * np.stack([a * a, a * b, b * b], -1))
        moduli = np.stack([a * a.conj(), a * b.conj(), b * b.conj()], -1).real
        powers = counts @ (weight * moduli).sum(axis=1)
        ovals = np.array([np.abs(each @ shapes).sum(axis=0) for each in squares])
        return (powers @ shapes - ovals) / 2

    def strike(self, seed: int) -> tuple[float, float, float, bool]:
        """The azimuth at which the lines best pass through the origin, over all periods.

        Returns it, the ends of its 90 % interval from resampling the sites, and whether another
        azimuth does as well. All three are NaN if no azimuth is better than the rest.
        """
        used = self.weight > 0
        sites = len(used)
        rng = np.random.default_rng(seed)
        counts = rng.multinomial(sites, np.full(sites, 1 / sites), _RESAMPLINGS)
        misfits = self._misfits(np.vstack([np.ones(sites), counts]))
        misfit, resampled = misfits[0], misfits[1:]
        best = int(misfit.argmin())
        dof = used.sum() - used.any(axis=0).sum()  # Each period's line has a free gradient.
        # Noise alone moves the misfit by about its own deviation from one azimuth to another.
        rise = (misfit - misfit[best]) / (max(1, misfit[best] / dof) * np.sqrt(4 * dof))
        if not rise.max() > _CLEAR_RISE:
            return np.nan, np.nan, np.nan, False

        azimuth = float(_AZIMUTHS[best])
        away = (_AZIMUTHS - azimuth + 90) % 180 - 90
        dips = (rise <= np.roll(rise, 1)) & (rise <= np.roll(rise, -1))
        rivals = dips & (np.abs(away) > _RIVAL_AWAY) & (rise < _RIVAL_RISE)
        # The interval is that of the best minimum, so it stops halfway to a rival.
        near = np.abs(away) <= (np.abs(away[rivals]).min() / 2 if rivals.any() else 90)
        low, high = np.percentile(away[near][resampled[:, near].argmin(axis=1)], (5, 95))
        low, high = float(low - _STEP / 2), float(high + _STEP / 2)
        return azimuth, azimuth + low, azimuth + high, bool(rivals.any())


def anomalous_field(
    positions: Floats, tipper: Floats, cells: int = 120
) -> tuple[Floats, Floats, Floats]:
    """The sum of the Hilbert transforms of gridded A along x and B along y.

    It peaks over conductors, and its spectrum is i (kx A + ky B) / |k|.

    Args:
        positions: metres north and east of the sites.
        tipper: the real or the imaginary parts of A and B at each.

    Returns:
        The grid's north and east, and the map (north, east); NaN over 1.5 spacings from any site.
    """
    from scipy import interpolate, spatial

    low, high = positions.min(axis=0), positions.max(axis=0)
    step = (high - low).max() / cells
    margin = cells * step / 2  # keeps the transform from wrapping round
    north, east = (np.arange(a - margin, b + margin, step) for a, b in zip(low, high, strict=True))
    grid = np.stack(np.meshgrid(north, east, indexing="ij"), axis=-1).reshape(-1, 2)

    # Distances are in spacings: the way within which three sites in four have a neighbour.
    tree = spatial.KDTree(positions)
    to_neighbour = tree.query(positions, 2)[0][:, 1]
    spacing = max(float(np.percentile(to_neighbour, 75)), 2 * step)
    away = tree.query(grid)[0].reshape(north.size, east.size) / spacing
    # A little smoothing lets two sites at one place disagree.
    rbf = interpolate.RBFInterpolator(positions / spacing, tipper, kernel="linear", smoothing=0.05)
    # Beyond one spacing the field fades, over three more, as an edge would ring in the transform.
    taper = np.exp(-((np.maximum(away - 1, 0) / 3) ** 2))
    field = rbf(grid / spacing).reshape(*away.shape, 2) * taper[..., None]

    kx, ky = np.meshgrid(np.fft.fftfreq(north.size), np.fft.fftfreq(east.size), indexing="ij")
    spectrum = 1j * (kx * np.fft.fft2(field[..., 0]) + ky * np.fft.fft2(field[..., 1]))
    transformed = np.fft.ifft2(spectrum / (np.hypot(kx, ky) + 1e-30)).real
    return north, east, np.where(away < 1.5, transformed, np.nan)
