"""Fifteen broadband sites in South Australia (Adelaide University, 2011; shipped with mtpy).

    python examples/pb_profile.py FOLDER_OF_EDI_FILES [FOLDER]

Is the rock under the sediments really resistive? The test replaces it, and refits.
"""

import sys
from pathlib import Path

import mtinv

fit = mtinv.invert2d(
    mtinv.read_survey(sys.argv[1]), band=(0.05, 300), static_shift=1.3, robust=True
)
print(*fit.notes, f"RMS {fit.rms:.2f} after {fit.iterations} iterations", sep="\n")
shifts = dict(zip(fit.transect.names, fit.static_shift[1], strict=True))
print(f"The greatest shift of TM is {max(shifts.values()):.1f}, at {max(shifts, key=shifts.get)}.")
test = fit.without(y=(2000, 8000), depth=(2000, 5000), resistivity=20)
print(f"With 20 Ωm at 2–5 km under the middle of the line, χ² rises by {test.refitted:.0f}.")
if len(sys.argv) > 2:
    mtinv.plot.inverted_section(fit).savefig(Path(sys.argv[2]) / "section.png")
