"""Gurk's Table 4.4, and Schmucker's anisotropy in the Black Forest."""

from collections.abc import Iterator

import numpy as np

from mtinv.analysis import tensor
from mtinv.forward.distortion import channelling, distort, galvanic, regional
from mtinv.forward.layered import impedance
from mtinv.workflows.validation._check import Check, ModelReader, about, above

_PERIOD = np.array([100.0])


def checks(read_model: ModelReader) -> Iterator[Check]:
    te, tm = impedance([[300, 10], [300, 1000]], [30e3], _PERIOD)
    for strike in (135, 45, 90):
        for local, sign, printed in ((135, 1, "A = B"), (45, -1, "A = −B")):
            gaps = []
            for across in (tm, te):
                station = regional("", _PERIOD, te, across, 0, strike)
                a, b = distort(station, None, channelling(local, 100)).tipper[0]
                gaps.append(abs(a - sign * b) / abs(a))
            title = f"Gurk, Table 4.4: θr = {strike}°, θl = {local}°"
            if strike == 90:
                yield Check(
                    f"{title}, 1-D (relative gap)", printed, round(gaps[1], 12), about(0, 1e-9)
                )
                yield Check(
                    f"{title}, 2-D (relative gap)", printed.replace("=", "≠"), gaps[0], above(0.01)
                )
            else:
                yield Check(f"{title} (relative gap)", printed, round(gaps[0], 12), about(0, 1e-9))
    vectors = tensor.telluric(
        distort(regional("", _PERIOD, te, te, 0, 0), galvanic(splitting=-0.75, strike=43)).z[0]
    )
    yield Check(
        "Schmucker: frame of the telluric vectors (°)",
        43,
        float(vectors["strike"]),
        about(43, 0.5),
        fitted=True,
    )
    ratio = float(vectors["x_real"] / vectors["y_real"])
    yield Check("Schmucker: north-west vector over north-east", "5–10", ratio, (5, 10), fitted=True)
