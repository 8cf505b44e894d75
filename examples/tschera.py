"""Tschera: what the values that Gurk prints decide, and what they leave open.

    python examples/tschera.py [FOLDER] [METHOD]

The resistivities between the thrusts, and the conductances of the graphite, are fitted to the ten
printed values of RF-EM. With METHOD mcmc (the default; some minutes) it also tries the other sign,
samples the posterior, and predicts each value from the other nine. marquardt only fits and draws.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv

RESISTIVITY, CONDUCTANCE = (100, 10_000), (0.001, 1)
IGNORED = 1e4  # the factor on the error of a value that is left out, but still predicted

method = sys.argv[2] if len(sys.argv) > 2 else "mcmc"
warnings.simplefilter("ignore", mtinv.MtinvWarning)  # The fit's own are printed below.
printed = mtinv.read_profiles("tschera-rf-em")
tschera = mtinv.read_model("tschera")
free = replace(
    tschera,
    host_resistivity=mtinv.Free(1500, *RESISTIVITY, name="rho_to_101_m"),
    bodies=[
        replace(body, resistivity=mtinv.Free(1500, *RESISTIVITY, name=f"rho_from_{start}_m"))
        for body, start in zip(tschera.bodies, (101, 190, 260), strict=True)
    ],
    conductors=[
        replace(sheet, conductance=mtinv.Free(0.02, *CONDUCTANCE, name=f"siemens_sp{number}"))
        for number, sheet in enumerate(tschera.conductors, 1)
    ],
)

fit = mtinv.fit(free, printed, method, sign="fit" if method == "mcmc" else 1)
print(fit.summary(), *fit.warnings, sep="\n")

if method == "mcmc":
    print("\nThe width of each 90 % interval, as a share of the prior's, in the logarithm:")
    for (name, found), (least, most) in zip(fit.parameters.items(), fit.bounds, strict=True):
        share = np.log(found["p95"] / found["p05"]) / (0.9 * np.log(most / least))
        print(f"  {name:15} {share:.2f}")

    print("\nEach value (%), and its prediction from a fit to the other nine:")
    misses = []
    for index, curve in enumerate(printed):
        for n, (y, value, error) in enumerate(zip(curve.y, curve.value, curve.error, strict=True)):
            weak = replace(curve, error=np.where(curve.y == y, IGNORED, 1) * curve.error)
            others = [weak if each is curve else each for each in printed]
            predicted = mtinv.fit(free, others).by_data_set()[index][n]
            misses.append((predicted - value) / error)
            print(f"  {curve.label:25} {y:4.0f} m {value:6.1f} {predicted:6.1f}")
    print(f"RMS of these predictions: {np.sqrt(np.mean(np.square(misses))):.2f}")

if len(sys.argv) > 1:
    measured = {each.title: each for each in (*mtinv.read_profiles("tschera-sp"), *printed)}
    curves = []
    for curve in mtinv.simulate(fit.model):
        if curve.quantity == "out_of_phase":  # The instrument's zero is not stated.
            values = measured[curve.title]
            gap = values.value - np.interp(values.y, curve.y, curve.value)
            zero = np.average(gap, weights=values.error**-2)
            curves.append(replace(curve, value=curve.value + zero))
        elif curve.quantity in ("sp", "magnetic"):
            curves.append(curve)
    figure = mtinv.plot.stacked_profiles(fit.model, curves, measured=list(measured.values()))
    figure.savefig(Path(sys.argv[1]) / "tschera.png")
