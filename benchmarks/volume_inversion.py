"""The 3-D inversion on two cores, with its defaults. Arguments choose the studies.

All of them take about an hour and a half.
"""

import sys
from dataclasses import replace

import _modem
import numpy as np
from _common import DATA, mtinv
from _surveys import decades_from, random_survey

from mtinv.data.array import Array
from mtinv.forward.layered import impedance
from mtinv.workflows.volume import _selecting


def told(fit):
    return (
        f"RMS {fit.history.rms[0]:.1f} to {fit.rms:.2f}, {fit.iterations} its, {fit.seconds:.0f} s"
    )


def middles(model):
    return ((e[1:] + e[:-1]) / 2 for e in (model.x_edges, model.y_edges, model.z_edges))


def from_files(folder, data, start, **options):
    stations = mtinv.read_survey(DATA / folder / data)
    return mtinv.invert3d(
        stations, start=mtinv.read_model(DATA / folder / start), floor=0, **options
    )


def rubiks():
    fit = from_files("rubiks", "rubiks_20km_3%.dat", "rubiks_20km_100ohmm_pr.ws")
    true = mtinv.read_model(DATA / "rubiks/rubiks_20km.ws")
    (x, y, z), sites = middles(true), fit.array.positions
    low, high = sites.min(axis=0), sites.max(axis=0)
    under = np.ix_(z < 150e3, (x >= low[0]) & (x <= high[0]), (y >= low[1]) & (y <= high[1]))
    theirs = mtinv.read_model(DATA / "rubiks/example.Modular_NLCG_076.rho")
    for name, model in (("ours", fit.model), ("ModEM's", theirs)):
        gap = np.log10(model.resistivity / true.resistivity)[under]
        print(f"{name}: {np.sqrt(np.mean(gap**2)):.3f} decades from the truth")
    print(told(fit), flush=True)
    _modem.require()
    _, seconds, _ = _modem.forward(true, fit.period, sites, 1e-6)
    print(f"that is {fit.seconds / seconds:.2f} of ModEM's serial forward runs")


def cascadia():
    fit = from_files("cascadia", "cascad_errfl5.dat", "cascad_half_prior.ws", iterations=70)
    theirs = mtinv.read_model(DATA / "cascadia/cascad_half_inverse.ws")
    (x, y, z), sites = middles(theirs), fit.array.positions
    low, high = sites.min(axis=0), sites.max(axis=0)
    inside = (x >= low[0]) & (x <= high[0]), (y >= low[1]) & (y <= high[1])
    crust = (z > 20e3) & (z < 50e3)
    thickness = np.diff(theirs.z_edges)[crust]
    ours, other = (
        np.log10(np.tensordot(thickness, 1 / each.resistivity[np.ix_(crust, *inside)], 1)).ravel()
        for each in (fit.model, theirs)
    )
    print(told(fit), f"; log conductance of 20–50 km: r = {np.corrcoef(ours, other)[0, 1]:.2f}")


def east_tennant():
    fit = mtinv.invert3d(mtinv.read_survey(DATA / "east-tennant"))
    print(told(fit), *fit.warnings)


def withheld():
    """Every tenth station is left out, and predicted by the volume and by its nearest neighbour."""
    survey = mtinv.read_survey(DATA / "east-tennant")
    places = Array.of(survey).positions
    stations = [replace(s, x=x, y=y) for s, (x, y) in zip(survey, places, strict=True)]
    is_out = np.arange(len(stations)) % 10 == 5
    kept = [each for each, out in zip(stations, is_out, strict=True) if not out]
    fit = mtinv.invert3d(kept, iterations=30)
    array = _selecting.on_shared_periods(Array.of(stations).with_floor(0.05), None)[0]
    out, period = array.select(np.flatnonzero(is_out)), array.period[0]
    by_volume = Array.of(mtinv.simulate(fit.model, period, places[is_out])).elements
    by_layers = np.zeros_like(by_volume)
    for row, place in zip(by_layers, places[is_out], strict=True):
        nearest = np.where(is_out, np.inf, np.hypot(*(places - place).T)).argmin()
        layers = mtinv.invert(stations[nearest], method="occam").model
        row[:, 1] = impedance(layers.resistivity, layers.thickness, period)
        row[:, 2] = -row[:, 1]
    print(told(fit))
    for name, values in (("the volume", by_volume), ("the nearest 1-D fit", by_layers)):
        each = out.rms_by_site(values[out.fitted])
        print(f"{name}: RMS {np.sqrt(np.mean(each**2)):.2f}, by site {np.round(each, 1)}")


def distortion():
    """Twists of up to 25°, shears of up to 30°, and gains and splittings of about a quarter."""
    earth, clean = random_survey(0)
    rng = np.random.default_rng(0)
    twist, shear = np.radians(rng.uniform(-1, 1, (2, len(clean))) * [[25], [30]])
    # The columns of C point at twist + shear from x, and at twist − shear from y.
    first, second = twist + shear, twist - shear
    columns = np.array([[np.cos(first), -np.sin(second)], [np.sin(first), np.cos(second)]])
    matrices = columns.transpose(2, 0, 1) * np.exp(0.25 * rng.standard_normal((len(clean), 1, 2)))
    distorted = [
        replace(each, z=c @ each.z, z_error=np.sqrt(c**2 @ each.z_error**2))
        for each, c in zip(clean, matrices, strict=True)
    ]
    fit = mtinv.invert3d(distorted, floor=0, distortion=True)
    c = fit.distortion
    found = np.arctan2(c[:, 1, 0], c[:, 0, 0]), np.arctan2(-c[:, 0, 1], c[:, 1, 1])
    gaps = (found[0] + found[1]) / 2 - twist, (found[0] - found[1]) / 2 - shear
    medians = np.degrees(np.median(np.abs(gaps), axis=1))
    others = [mtinv.invert3d(each, floor=0).model for each in (clean, distorted)]
    print(told(fit), "; twist and shear within {:.1f}° and {:.1f}°".format(*medians))
    scores = (decades_from(earth, each) for each in (fit.model, *others))
    print("  decades: {:.3f}; from clean data {:.3f}; if ignored {:.3f}".format(*scores))


STUDIES = distortion, cascadia, east_tennant, withheld, rubiks
for study in STUDIES:
    if study.__name__ in (sys.argv[1:] or [study.__name__]):
        print(f"{study.__name__}:", flush=True)
        study()
