"""How near smooth sections come to random earths, beside a penalty on plain steps between cells."""

from unittest import mock

import numpy as np
from _common import mtinv
from _sections import KINDS, random_profile, truth_on

from mtinv.inverse.grid.occam import Occam


def decades(earth, stations):
    fit = mtinv.invert2d(stations, floor=0)
    true, under = truth_on(fit.model, earth, fit.transect.y)
    return np.sqrt(np.mean((np.log10(fit.model.resistivity) - true)[under] ** 2))


def without_frame(*arguments):
    return Occam(*arguments[:-1])


found = []
for seed in range(21):  # The constants were chosen on the sections from 100 on.
    profile = random_profile(seed)
    with mock.patch("mtinv.workflows.section.fit.Occam", without_frame):
        plain = decades(*profile)
    found.append((decades(*profile), plain))
for at, kind in enumerate(KINDS):
    print(
        kind
        + ": {:.3f} decades, and by plain steps {:.3f}".format(*np.mean(found[at :: len(KINDS)], 0))
    )
print(
    "all: {:.3f} and {:.3f};".format(*np.mean(found, 0)), sum(a < b for a, b in found), "are nearer"
)
