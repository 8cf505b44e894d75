"""What Ádám measured at Schlanitzen, beside the response of a finite conductor.

Its disc and its site were chosen for the slope alone. The lineament runs east, so x is across it.
"""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mtinv.earth.solids import Cylinder
from mtinv.forward import cylinder
from mtinv.forward.response import simulate
from mtinv.workflows.validation._check import Check, ModelReader, above, below, slopes

_NAME = "Ádám, Schlanitzen"
_SITE = 5100.0  # metres east of the axis
_RECORDED = np.geomspace(15, 10_000, 12)
_LONG = np.array([900, 3000, 10_000])  # "beyond 15 min"
_SEEN = 0.01  # the least change of W that counts: the solver's tolerance


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(Cylinder, read_model("schlanitzen-disc"))
    yield from _curves(model)
    yield from _interstation(model)


def _curves(model: Cylinder) -> Iterator[Check]:
    (station,) = simulate(model, _RECORDED, [_SITE])
    least, most = np.sort(station.rho[:, [0, 1], [1, 0]]).T
    title = f"{_NAME}: the maximum curve rises more steeply than layers allow (slope)"
    note = "the disc and the site were chosen for this"
    yield Check(title, "> 1", slopes(_RECORDED, most).max(), above(1), note, fitted=True)
    title = f"{_NAME}: the anisotropy grows with period (at 10 000 s over that at 15 s)"
    anisotropy = most / least
    note = "grows: by a tenth or more"
    yield Check(title, "> 1", anisotropy[-1] / anisotropy[0], above(1.1), note)
    title = f"{_NAME}: the maximum curve passes 10⁵ Ωm"
    note = "under 550 S of cover, the disc raises ρa by less than a factor of 2 at long periods"
    yield Check(title, "> 10⁵", most.max(), above(1e5), note, known_to_fail=True)


def _interstation(model: Cylinder) -> Iterator[Check]:
    (w,) = np.abs(cylinder.interstation(model, _LONG, 0, [_SITE]))
    across, along = w[:, 0, 0], w[:, 1, 1]
    title = f"{_NAME}: beyond 15 min,"
    yield Check(f"{title} Hx is raised (least |Wxx|)", "> 1", across.min(), above(1 + _SEEN))
    note = "Hy is lowered only from about 1 km beyond the rim, and the assumed site is at 100 m"
    yield Check(
        f"{title} Hy is a little lowered (greatest |Wyy|)",
        "< 1",
        along.max(),
        below(1),
        note,
        known_to_fail=True,
    )
    note = "a disc has no lineament: the site is put east of the axis for this"
    ratio = (across / along).min()
    title = f"{title} W is largest across the lineament (least |Wxx/Wyy|)"
    yield Check(title, "> 1", ratio, above(1 + _SEEN), note, fitted=True)
