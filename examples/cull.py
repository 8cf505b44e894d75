"""Cull's central Australian sounding by all five methods.

The data are Table 5 of Constable, Parker & Constable (1987), as cull1985.dat of occam1dmt has them.

    python examples/cull.py PATH/cull1985.dat [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import mtinv

station = mtinv.read(sys.argv[1], columns="period,log10_rho,log10_rho_error,phase,phase_error")
for method in ("dplus", "marquardt", "occam", "mcmc", "transd"):
    fit = mtinv.invert(station, method, mode="xy", floor=0)
    print(f"{method:10} RMS {fit.rms:.3f}")
    if fit.posterior:
        low, high = np.percentile(fit.posterior.conductance(0, 1000), (5, 95))
        print(f"{'':10} the top kilometre holds {low:.0f} to {high:.0f} S")
    if len(sys.argv) > 2:
        mtinv.save(fit, Path(sys.argv[2]) / f"{method}.nc")
        mtinv.plot.fit(fit).savefig(Path(sys.argv[2]) / f"{method}.png")
