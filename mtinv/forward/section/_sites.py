"""The places on the ground at which the electric field across strike has no one value."""

from copy import copy

import numpy as np

from mtinv import _checks
from mtinv._types import Bools, Floats
from mtinv.earth import GriddedSection, Section
from mtinv.errors import warn

_HALF_DIPOLE = 25.0  # m: half of a usual electrode line, which averages over a bend


def on_contacts(model: Section | GriddedSection, sites: Floats) -> Bools:
    """Which sites stand on an outcropping contact, with a warning if any does."""
    # The ground is probed 0.1 mm to either side, just below its surface.
    y = sites[:, None] + np.array([-1e-4, 1e-4])
    left, right = model.resistivity_at(y, 1e-6 - model.elevation(y)).T
    found = np.abs(np.log(left / right)) > model.contact
    if model.water:
        wet = model.elevation(y) < model.water.level
        found |= wet[:, 0] != wet[:, 1]
    if found.any():
        listed = ", ".join(f"{site:zg}" for site in sites[found][:6]) + " …" * int(found.sum() > 6)
        warn(
            f"at y = {listed} m a site stands on an outcropping contact or a shore, where the TM "
            "field has no one value; move it a little to either side"
        )
    return found


def straightened(section: Section, sites: Floats) -> Section:
    """The section with each bend that a site stands on cut off, over the length of a dipole."""
    if section.topography is None:
        return section
    y = section.topography[:, 0]
    gaps = np.diff(y, prepend=-np.inf, append=np.inf)
    half = np.minimum(np.minimum(gaps[:-1], gaps[1:]) / 4, _HALF_DIPOLE)
    bent = (np.abs(y[:, None] - sites) < half[:, None] / 100).any(axis=1)
    y = np.sort(np.r_[y[~bent], (y - half)[bent], (y + half)[bent]])
    cut = copy(section)
    _checks.store(cut, topography=np.column_stack([y, section.elevation(y)]))
    return cut
