"""What Ádám concludes from his buried conductor. The resistivities are assumed, not his."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mtinv.data import Station
from mtinv.earth import LayeredEarth, Section
from mtinv.errors import collecting_warnings
from mtinv.forward.response import simulate
from mtinv.workflows.sounding import invert
from mtinv.workflows.validation._check import Check, ModelReader, above, below, slopes

_NAME = "Ádám's dyke"


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(Section, read_model("adam-buried-dyke"))
    survey = simulate(model)
    host = simulate(LayeredEarth(model.resistivity, model.thickness), model.periods)[0].rho[:, 0, 1]
    over, beside = survey[:2]
    sensing = over.period >= 3
    for station in (over, beside):
        ratio = (station.rho[:, 0, 1] / station.rho[:, 1, 0])[sensing & (station.period <= 100)]
        title = f"{_NAME}: at {station.y / 1e3:g} km TE is the minimum (TE/TM, 3–100 s)"
        yield Check(title, "< 1", ratio.max(), below(1))
    rising = slopes(over.period, host) > 0
    falling = slopes(over.period, over.rho[:, 0, 1])[rising].min()
    yield Check(f"{_NAME}: TE falls where the host's curve rises (slope)", "< 0", falling, below(0))
    te, tm = (np.abs(np.log(over.rho[:, i, 1 - i] / host)).max() for i in (0, 1))
    note = "hardly: less than half as much as TE"
    yield Check(
        f"{_NAME}: TM hardly sees the body (its anomaly over TE's)",
        "small",
        tm / te,
        below(0.5),
        note,
    )
    yield Check(
        f"{_NAME}: the greatest |Z| is across strike (azimuth at 10 s)",
        90,
        _widest(over),
        (89.5, 90.5),
    )

    (top, base), rho = model.bodies[0].polygon[1:3, 1], model.bodies[0].resistivity
    fitted_te, fitted_tm = (
        [_fitted_conductor(s, mode) for s in survey[:3]] for mode in ("xy", "yx")
    )
    for index, (name, true) in enumerate((("depth", top), ("conductance", (base - top) / rho))):
        off_te, off_tm = (abs(np.log(each[0][index] / true)) for each in (fitted_te, fitted_tm))
        title = f"{_NAME}: 1-D {name} is better from TE (its error over TM's)"
        yield Check(title, "< 1", off_te / off_tm, below(1))
    depth, conductance = np.transpose(fitted_te)
    title = f"{_NAME}: with distance, to 18 km, the conductor"
    yield Check(f"{title} sinks (least ratio)", "> 1", (depth[1:] / depth[:-1]).min(), above(1))
    yield Check(
        f"{title} loses conductance (most)",
        "< 1",
        (conductance[1:] / conductance[:-1]).max(),
        below(1),
    )


def _fitted_conductor(station: Station, mode: str) -> tuple[float, float]:
    """Depth and conductance of the best conductor under the cover, in a fit of five layers."""
    with collecting_warnings():
        model = invert(station, mode=mode, layers=5, floor=0.01).model
    layer = 1 + int(np.argmax(model.conductance[1:]))
    return float(model.depth[layer]), float(model.conductance[layer])


def _widest(station: Station) -> float:
    """The azimuth of the electric field for which |Zxy| is greatest at 10 s."""
    at = station.band(10, 10)
    return float(np.argmax([abs(at.rotate(angle).z[0, 0, 1]) for angle in range(180)]))
