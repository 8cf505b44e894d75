"""The automatic 3-D mesh with no options: its true error, beside the one that it estimates.

Arguments choose the cases whose names hold them.
"""

import sys
import time

import numpy as np
from _common import DATA
from _volumes import CASES

from mtinv.forward import volume

print("case: ρa (median, 95 %), phase (likewise); worst element (median, greatest) | its estimate")
for name, make in CASES.items():
    if sys.argv[1:] and not any(part in name for part in sys.argv[1:]):
        continue
    try:
        case = make()
    except FileNotFoundError:
        print(f"{name}: skipped, as its data are not in {DATA}")
        continue
    start = time.perf_counter()
    found = volume.solve(case.model, case.period, case.sites)
    spent = time.perf_counter() - start
    ratio = found.z[..., [0, 1], [1, 0]] / case.z[..., [0, 1], [1, 0]]
    rho = np.nanpercentile(100 * np.abs(np.abs(ratio) ** 2 - 1), [50, 95])
    phase = np.nanpercentile(np.abs(np.angle(ratio, deg=True)), [50, 95])
    rows = np.abs(found.z).max(axis=-1, keepdims=True)
    true = 200 * np.nanmax(np.abs(found.z - case.z) / rows, axis=(-2, -1))
    print(
        f"{name}: {rho[0]:.2f}, {rho[1]:.2f} %; {phase[0]:.2f}, {phase[1]:.2f}°; "
        f"{np.median(true):.2f}, {true.max():.2f} % | "
        f"{100 * np.median(found.error):.2f}, {100 * found.error.max():.2f} %; {spent:.1f} s",
        flush=True,
    )
