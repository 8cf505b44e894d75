"""Bias, scatter and coverage of the estimators, over 40 synthetic recordings of 100 Ωm each."""

import numpy as np
from _common import mtinv

EARTH = mtinv.LayeredEarth([100], [])

for electric, magnetic in ((0.3, 0), (0.3, 0.3), (0, 0.3)):
    print(f"noise of {electric} in E and {magnetic} in H")
    conditions = mtinv.Conditions(noise=electric)
    pairs = [
        mtinv.synthesize_recordings(
            EARTH, 2**14, conditions=conditions, magnetic_noise=magnetic, seed=seed
        )[0]
        for seed in range(40)
    ]
    for method, count in (("ls", 1), ("robust", 1), ("enhanced", 1), ("robust", 2)):
        stations = [mtinv.process(*pair[:count], method=method) for pair in pairs]
        rho = np.array([each.band(0, 60).rho[:, [0, 1], [1, 0]] for each in stations])
        exact = mtinv.simulate(EARTH, stations[0].period)[0].z
        misses = np.abs(
            np.array([(each.z - exact) / each.z_error for each in stations]).view(float)
        )
        print(
            f"  {method + ', remote' * (count > 1):15} ρa {rho.mean():5.1f} ± {rho.std():.1f} Ωm; "
            f"1σ and 1.96σ cover {np.mean(misses < 1):.1%} and {np.mean(misses < 1.96):.1%}"
        )
