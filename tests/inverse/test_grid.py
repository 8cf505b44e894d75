"""The grid inversion in three dimensions, on synthetic linear physics with a dense solution."""

import numpy as np
import pytest

from mtinv.inverse.grid.occam import REACHED, Occam, Trial

SHAPE = (4, 3, 5)
CELLS = 60


class Linear:
    count = 40

    def __init__(self):
        rng = np.random.default_rng(0)
        self.matrix = 3 * rng.standard_normal((self.count, CELLS))
        truth = np.zeros(SHAPE)
        truth[1:3, 1:, 1:4] = -2
        self.data = self.matrix @ truth.ravel() + rng.standard_normal(self.count)

    def trial(self, log_rho):
        return Trial(log_rho, self.matrix @ log_rho.ravel(), None)

    def gap(self, trial):
        return self.data - trial.predicted

    def rms(self, trial):
        return np.sqrt(np.mean(self.gap(trial) ** 2))

    def whitener(self, trial):
        return np.eye(self.count)

    def jacobian(self, trial, whitener):
        return self.matrix.astype(np.float32)


def test_a_volume_is_inverted_resumed_and_appraised():
    physics = Linear()
    occam = Occam(physics, np.zeros(SHAPE), np.zeros(SHAPE, bool), horizontal=2.0, blocky=False)
    start = physics.trial(np.zeros(SHAPE))
    steps = list(occam.run(start, occam.begin(start, 1.0), 40))
    model, history = steps[-1]
    assert history.reason == REACHED
    assert physics.rms(model) == pytest.approx(1, abs=0.015)

    cells = np.eye(CELLS).reshape(*SHAPE, CELLS)
    precision = 1e-3 * np.eye(CELLS)
    for axis, weight in enumerate([1, 2, 2]):
        differences = np.diff(cells, axis=axis).reshape(-1, CELLS)
        precision += weight * differences.T @ differences
    multiplier = history.multiplier[-1]
    covariance = np.linalg.inv(physics.matrix.T @ physics.matrix + multiplier * precision)
    expected = covariance @ physics.matrix.T @ physics.data
    np.testing.assert_allclose(model.log_rho.ravel(), expected, atol=5e-3)

    norms, deviation = occam.appraise(model, multiplier)
    np.testing.assert_allclose(norms.ravel(), np.linalg.norm(physics.matrix, axis=0), rtol=1e-5)
    np.testing.assert_allclose(deviation.ravel(), np.sqrt(np.diag(covariance)), rtol=0.01)

    resumed = list(occam.run(*steps[1], 40))
    assert len(resumed) == len(steps) - 2
    np.testing.assert_array_equal(resumed[-1][0].log_rho, model.log_rho)
