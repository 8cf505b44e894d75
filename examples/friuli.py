"""Do Friuli's data need the conductors at 90 and 120 km?

The curves are synthetic, from reconstructions of Braitenberg's models at 18 periods. Each is
sampled with its deep conductor and without, at 5 % errors. Then a C-response removes a shift.
"""

import numpy as np

import mtinv
from mtinv import units

for name in ("friuli-iai", "friuli-fds"):
    model = mtinv.read_model(name)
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

exact = mtinv.simulate(model)[0]
shifted = mtinv.Station("FDS, shifted", exact.period, exact.z * np.sqrt([[4.0], [0.8]]))
six_hours = 21_600.0
c = complex(units.c_response(mtinv.simulate(model, [six_hours])[0].z[0, 0, 1], six_hours))
fit = mtinv.invert(shifted, c_response=(c, six_hours))
print(f"With ρa shifted by 4 (xy) and 0.8 (yx), {fit.notes[0]}.")
print(f"The interfaces come back at {np.round(fit.model.depth[1:] / 1e3)} km.")
