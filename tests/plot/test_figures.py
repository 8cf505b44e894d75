import numpy as np
import pytest

import mtinv
from mtinv import plot


def test_the_fit_figure_draws_the_data_and_the_model(synthetic):
    fit = mtinv.invert(synthetic(seed=0))
    rho, phase, _, model = plot.fit(fit).axes
    np.testing.assert_allclose(rho.lines[0].get_ydata().astype(float), fit.sounding.rho)
    np.testing.assert_allclose(phase.lines[0].get_ydata().astype(float), fit.sounding.phase)
    np.testing.assert_allclose(model.lines[0].get_xdata()[::2], fit.resistivity)
    np.testing.assert_allclose(model.lines[0].get_ydata()[2::2], fit.model.depth[1:] / 1e3)
    assert model.yaxis_inverted()
    with pytest.raises(mtinv.InputError, match="corner plot needs draws"):
        plot.corner(fit)


def test_pseudosections_take_stations_with_different_periods(synthetic, as_station):
    stations = [as_station(synthetic(periods=n), x=0, y=1000 * n) for n in (5, 9)]
    cells = plot.pseudosections(stations).axes[0].collections[0]
    np.testing.assert_allclose(
        cells.get_array().compressed(), np.concatenate([s.rho[:, 0, 1] for s in stations])
    )
