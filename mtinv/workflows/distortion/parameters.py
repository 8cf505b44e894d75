"""Every tensor parameter of an array, with its error."""

import numpy as np

from mtinv import units
from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data.array import Array

_SETS = ("swift", "bahr", "phase_tensor", "singular_values", "polar_extremes", "telluric", "arrows")
_AS_RHO = ("major", "minor", "max", "min")  # the parameters that are a |Z|


def tensor_table(array: Array, *, draws: int = 100, seed: int = 0) -> dict[str, Floats]:
    """Columns with a row for each site and period.

    Those of `mtinv.analysis.tensor` are named like ``swift_skew``, with deviations in
    ``swift_skew_sd``. Principal and extreme |Z| come as ρa.
    """
    known = np.isfinite(array.period)
    period = array.period[known]

    def columns(name: str) -> dict[str, Floats]:
        function = getattr(tensor, name)
        given = (array.tipper, array.tipper_error) if name == "arrows" else (array.z, array.z_error)
        values, error = given[0][known], given[1][known]
        spread = tensor.errors(function, values, error, draws=draws, seed=seed) if draws else {}
        found = {}
        for key, column in function(values).items():
            as_rho = key in _AS_RHO
            title = f"{name}_{key}_rho" if as_rho else f"{name}_{key}"
            found[title] = units.apparent_resistivity(column, period) if as_rho else column
            if key in spread:
                sd = spread[key]
                found[f"{title}_sd"] = 2 * sd * column / units.omega_mu(period) if as_rho else sd
        return found

    table = {"site": np.nonzero(known)[0].astype(float), "period": period}
    for part in on_threads(columns, _SETS):
        table |= part
    return table
