"""Every tensor parameter of an array, with its error."""

import numpy as np

from mtinv import units
from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data.array import Array

_SETS = ("swift", "bahr", "phase_tensor", "singular_values", "polar_extremes", "telluric", "arrows")
_AS_RHO = {
    "singular_values_major",
    "singular_values_minor",
    "polar_extremes_max",
    "polar_extremes_min",
}


def tensor_table(array: Array, *, draws: int = 100, seed: int = 0) -> dict[str, Floats]:
    """Columns with a row for each site and period. Those of `mtinv.analysis.tensor` are named like
    ``swift_skew``, with deviations in ``swift_skew_sd``; principal and extreme |Z| come as ρa."""
    known = np.isfinite(array.period)
    period = array.period[known]

    def columns(name: str) -> dict[str, Floats]:
        function, found = getattr(tensor, name), dict[str, Floats]()
        given = (array.tipper, array.tipper_error) if name == "arrows" else (array.z, array.z_error)
        values, error = given[0][known], given[1][known]
        spread = tensor.errors(function, values, error, draws=draws, seed=seed) if draws else {}
        for key, column in function(values).items():
            title, deviation = f"{name}_{key}", spread.get(key)
            if title in _AS_RHO:
                rho = units.apparent_resistivity(column, period)
                title, deviation = (
                    f"{title}_rho",
                    None if deviation is None else 2 * deviation * column / units.omega_mu(period),
                )
                column = rho
            found |= {title: column} | ({} if deviation is None else {f"{title}_sd": deviation})
        return found

    table = {"site": np.nonzero(known)[0].astype(float), "period": period}
    for part in on_threads(columns, _SETS):
        table |= part
    return table
