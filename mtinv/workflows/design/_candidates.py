"""Everything that could be measured over a model, as observations."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats, Ints
from mtinv.data import Sounding
from mtinv.data.array import TIPPER_FLOOR
from mtinv.data.profile import POLARISATION
from mtinv.data.transect import Transect
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.earth.near_surface import NearSurface
from mtinv.earth.solids import Cylinder
from mtinv.errors import InputError
from mtinv.forward.response import as_stations, simulate
from mtinv.inverse.observations.layers import SoundingObservation, TransectObservation
from mtinv.inverse.observations.profile import ProfileObservation
from mtinv.inverse.parametric import Observation


@dataclass(frozen=True, eq=False)
class Candidates:
    """The observations, whose data are placeholders, and the `site` and `period` index of each
    datum."""

    sites: Floats
    periods: Floats
    observations: list[Observation]
    site: Ints
    period: Ints


def candidates(model: Model, periods: ArrayLike | None, sites: Floats, noise: float) -> Candidates:
    """`noise` is relative to each |Z|, or to the largest value of each profile."""
    if not 0 < noise < 1:
        raise InputError(f"noise is {noise:g}, but must be a fraction, such as 0.05 for 5 %")
    if isinstance(model, NearSurface):
        read = [
            p
            for p in simulate(model, sites=sites)
            if p.quantity not in POLARISATION and p.value.any()
        ]
        profiles = [
            replace(each, error=noise * np.abs(each.value).max() + 0 * each.y) for each in read
        ]
        site = np.tile(np.arange(sites.size), len(profiles))
        return Candidates(
            sites,
            np.empty(0),
            [ProfileObservation(p, model, "none") for p in profiles],
            site,
            0 * site,
        )
    if periods is None and (periods := model.periods) is None:
        raise InputError("no periods are given, and the model lists none under [survey]")
    period = np.unique(_checks.periods(periods))
    z = np.full((sites.size, period.size), 1 + 1j)
    if isinstance(model, LayeredEarth):
        each = SoundingObservation(Sounding(period, z[0], noise))
        site, index = np.indices((sites.size, 2, period.size))[::2].reshape(2, -1)
        return Candidates(sites, period, [each] * sites.size, site, index)
    if not isinstance(model, Section | Cylinder):
        raise InputError(f"a survey cannot be designed for a {type(model).__name__}")
    floors = {"te": noise, "tm": noise, "tipper": TIPPER_FLOOR * noise}
    transect = Transect.of(as_stations(period, sites, 0 * sites, z, z, z), sites, 0, floors)
    labels = np.repeat([transect.site, np.searchsorted(period, transect.period)], 2, axis=1)
    return Candidates(sites, period, [TransectObservation(transect)], *labels)


def site_list(model: Model, sites: ArrayLike | None) -> Floats:
    """Sorted and distinct: those given, or else the model's."""
    if sites is None and (sites := model.sites) is None:
        if not isinstance(model, LayeredEarth):
            raise InputError("no sites are given, and the model lists none under [survey]")
        sites = [0.0]
    return np.unique(_checks.sites(sites))
