"""The ladder's rate of false rejections, Groom–Bailey's accuracy, and the time on East Tennant.

python benchmarks/distortion.py [TRIALS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from _arrays import STRIKE, synthetic_array
from _common import DATA, mtinv, seconds

from mtinv.data.array import Array
from mtinv.inverse.distortion.decomposition import decompose
from mtinv.inverse.distortion.sites import RUNGS


def trial(rung, seed):
    stations, truth = synthetic_array(rung, seed)
    fit = decompose(Array.of(stations), rung)[0]
    return fit.rejected, abs(fit.strike - STRIKE), np.abs(fit.sites - truth)[:, :2].max()


if __name__ == "__main__":
    survey = mtinv.read_survey(DATA / "east-tennant")
    mtinv.distortion(survey[:2], scan=False)
    third, whole = seconds(
        *(lambda n=n: mtinv.distortion(survey[::n], scan=False) for n in (3, 1)), rounds=1
    )
    print(
        f"all five rungs: {third:.1f} s on 44 sites, {whole:.1f} s on 131 (target: 30)", flush=True
    )
    count = int([*sys.argv, 600][1])  # which gives a standard error of 0.9 %
    with ProcessPoolExecutor() as pool:
        for rung in RUNGS:
            rejected, strike, angles = np.transpose(
                list(pool.map(trial, [rung] * count, range(count), chunksize=20))
            )
            print(
                f"{rung}: rejected {rejected.mean():.1%} of {count} times (target: 3 to 7 %)",
                flush=True,
            )
            if rung == "distorted-2d":
                print(
                    f"  worst errors: strike {strike.max():.2f}°, twist or shear "
                    f"{angles.max():.2f}° (targets: 1, 2)"
                )
