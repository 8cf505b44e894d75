"""Sections with reference results from other codes, solved with default settings.

`cases/` holds three by biquadratic finite elements, converged to 0.1 %. COMMEMI 2D-4 (Weaver's
values in Zhdanov et al. 1997), the hill of Wannamaker et al. 1986 (MARE2DEM's response) and ModEM's
block model belong to others, and are run if `../shared` has them.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import mtinv
from mtinv.report.response import record

HERE = Path(__file__).resolve().parent
SHARED = HERE.parents[1] / "shared"
FINE = {"rho": 0.01, "phase": 0.3, "tipper": 0.005}
CASES = {
    **{HERE / "cases" / name: FINE for name in ("commemi-2d1", "buried-dyke", "vlf-plate")},
    SHARED / "cases/commemi-2d4": {"rho": 0.03},
    SHARED / "cases/hill": {"rho": 0.03, "phase": 1},
}

failed = False
for case, limits in CASES.items():
    if not case.with_suffix(".csv").exists():
        continue
    expected = np.genfromtxt(case.with_suffix(".csv"), delimiter=",", names=True)
    records = [
        record(station) for station in mtinv.simulate(mtinv.read_model(case.with_suffix(".toml")))
    ]
    gaps = dict.fromkeys(limits, 0.0)
    for row in expected:
        (found,) = (each for each in records if each["y_m"] == row["y_m"])
        index = np.abs(np.log(found["period_s"] / row["period_s"])).argmin()
        for key in expected.dtype.names[2:]:
            kind, gap = key.partition("_")[0], abs(found[key][index] - row[key])
            gaps[kind] = np.maximum(gaps[kind], gap / row[key] if kind == "rho" else gap)
    print(f"{case.name}: " + ", ".join(f"{k} {gaps[k]:.2g} (limit {limits[k]})" for k in limits))
    failed |= not all(gaps[kind] <= limits[kind] for kind in limits)

if (folder := SHARED / "data/modem-block2").exists():
    warnings.simplefilter("ignore", mtinv.MtinvWarning)
    theirs = mtinv.read_survey(folder / "d0_JT.dat")
    ours = mtinv.simulate(
        mtinv.read_model(folder / "m0.rho"), theirs[0].period, [s.y for s in theirs]
    )
    ratio = np.array(
        [
            a.rho[:, [0, 1], [1, 0]] / b.rho[:, [0, 1], [1, 0]]
            for a, b in zip(ours, theirs, strict=True)
        ]
    )
    te, tm = np.median(np.abs(ratio - 1), axis=(0, 1))
    print(f"ModEM's grid: median difference in ρa {te:.2%} (TE) and {tm:.2%} (TM) (limit 0.2 %)")
    failed |= not max(te, tm) < 0.002
sys.exit(int(failed))
