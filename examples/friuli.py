"""Do Friuli's data need the conductors at 90 and 120 km?

    python examples/friuli.py [FOLDER]

The curves are synthetic, from reconstructions of Braitenberg's models at 18 periods. Each is
sampled with its deep conductor and without, at 5 % errors. Then a C-response removes a shift.
"""

import sys
from pathlib import Path

import numpy as np

import mtinv

C, SIX_HOURS = 280e3 - 164e3j, 21_600.0  # the geomagnetic C-response in metres, and its period

iai, fds = (mtinv.read_model(name) for name in ("friuli-iai", "friuli-fds"))
for model in (iai, fds):
    top = model.depth[3]
    without = mtinv.LayeredEarth(model.resistivity[:3], model.thickness[:2])
    print(f"{model.title}; conductor from {top / 1e3:g} km")
    for label, earth in (("with", model), ("without", without)):
        station = mtinv.simulate(earth, model.periods)[0]
        posterior = mtinv.invert(station, "transd", max_layers=12).posterior
        low, high = np.percentile(posterior.conductance(60e3, 200e3), (5, 95))
        print(
            f"  {label} it: {low:.0f} to {high:.0f} S between 60 and 200 km; rock under 30 Ωm "
            f"there has probability {posterior.conductor_probability(30, 60e3, 200e3):.2f}"
        )

at_c = mtinv.simulate(iai, [SIX_HOURS])[0]
print(f"IAI at 6 h: {at_c.rho[0, 0, 1]:.1f} Ωm and {at_c.phase[0, 0, 1]:.1f}°; printed: 38 and 58.")
exact = mtinv.simulate(iai)[0]
shifted = mtinv.Station("IAI, shifted", exact.period, exact.z * np.sqrt([[4.0], [0.8]]))
fit = mtinv.invert(shifted, c_response=(C, SIX_HOURS))
print(f"With ρa shifted by 4 (xy) and 0.8 (yx), {fit.notes[0]}.")
print(f"The interfaces come back at {np.round(fit.model.depth[1:] / 1e3)} km.")

if len(sys.argv) > 1:
    figure = mtinv.plot.layered_curves([iai, fds], c_response=(C, SIX_HOURS))
    figure.savefig(Path(sys.argv[1]) / "friuli.png")
