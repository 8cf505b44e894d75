"""Gurk's hypothesis with the Bündnerschiefer and the Avers-Schiefer as 3-D bodies.

    python examples/graubuenden_3d.py [FOLDER [CASE ...]]

This is a reconstruction, and the data are synthetic. His are the sites, the bodies' lengths and
strikes, the ranges of resistivity, and the three regional strikes. All else is assumed.
x runs toward N45°E and y toward N135°E, from between SUF and CAR. All the cases
take about eight minutes of CPU.
"""

import sys
import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mtinv
from mtinv.analysis import tensor
from mtinv.data import geometry
from mtinv.earth.blocks import Block, Blocks

AZIMUTH, ORIGIN, KM = 45, (46.58738, 9.38230), 1e3
PERIODS = np.array([1, 3, 10, 30, 100, 170, 300])
LONG = (100, 300)  # seconds, at which he finds distortion

# x, y and depth in km. The first lies under group B and ends between SUF and CAR, and the second
# lies under the Avers valley.
SCHISTS = [(-5, 21), (-80, 0), (0, 5)], [(-18, 12), (13, 25), (0, 3)]
# Or where the model `graubuenden` has them as channels, which were placed to give his arrows.
CHANNELS = [(20, 35), (-75.5, 4.5), (4.5, 7.5)], [(-3.5, 26.5), (-5, 5), (0, 4.5)]
# The regional conductor is a basin like the Molasse, whose edge is 65 km from the origin.
EDGE, FAR_EDGE, BASIN_DEPTH, BASIN = 65, 145, 4, 10  # km, and Ωm
STEP, HALF_LENGTH = 20, 400  # km, of the staircase that stands for it at a strike of 90°
MANTLE_DEPTH, MANTLE = 100, 100  # km and Ωm

# The regional strike, the Ωm of the schists and of their host, and the schists' places.
CASES = {
    "no basin": (None, 20, 8000, SCHISTS),
    "basin alone": (90, 20, 8000, ()),
    "strike 90": (90, 20, 8000, SCHISTS),
    "strike 45": (45, 20, 8000, SCHISTS),
    "strike 135": (135, 20, 8000, SCHISTS),
    "100 in 2000": (90, 100, 2000, SCHISTS),
    "2 in 2000": (90, 2, 2000, SCHISTS),
    "as channels": (90, 20, 8000, CHANNELS),
}


def box(x, y, z, resistivity):
    return Block(*(KM * np.array([x, y, z])), resistivity)


def basin(strike):
    """To the north-west, the north or the north-east."""
    endless, depths = (-np.inf, np.inf), (0, BASIN_DEPTH)
    if strike == 45:
        return [box(endless, (-FAR_EDGE, -EDGE), depths, BASIN)]
    if strike == 135:
        return [box((EDGE, FAR_EDGE), endless, depths, BASIN)]
    steps = pairwise(np.arange(-HALF_LENGTH, HALF_LENGTH + 1, STEP))
    edges = np.sqrt(2) * np.array([EDGE, FAR_EDGE])  # of x − y
    return [box(np.mean(y) + edges, y, depths, BASIN) for y in steps]


def earth(strike, schist, host, places):
    bodies = basin(strike) if strike else []
    bodies += [box(*each, schist) for each in places]
    return Blocks([host, MANTLE], [KM * MANTLE_DEPTH], tuple(bodies))


def measured(model):
    """The stations at his sites, in the north frame."""
    found = mtinv.simulate(model, PERIODS, np.c_[in_frame.real, in_frame.imag], tolerance=0.2)
    return [
        replace(station, name=place.name, rotation=AZIMUTH, x=at.real, y=at.imag).rotate(-AZIMUTH)
        for station, place, at in zip(found, array.places, on_map, strict=True)
    ]


def describe_arrows(tippers):
    arrows = tensor.arrows(tippers)
    length, azimuth = arrows["real"], arrows["real_arrow"] % 360
    at_10 = PERIODS.tolist().index(10)
    is_b = np.isin(names, groups["B"])
    for label, sites, his in (("group B", is_b, 225), ("the others", ~is_b, 135)):
        found = azimuth[sites, at_10]
        median, count = np.median(found), (np.abs(found - his) < 22.5).sum()
        print(
            f"  At 10 s, {label}: {median:.0f}° at the median, and {count} of {sites.sum()} "
            f"within 22.5° of his {his}°."
        )
    mean = length.mean(axis=0)
    print(f"  They are longest at {PERIODS[mean.argmax()]} s; the longest is {length.max():.2f}.")
    print(f"  At 10 s the longest is {length[:, at_10].max():.2f}.")
    along = (tippers.real * tippers.imag).sum(axis=-1).mean(axis=0)  # imaginary along real
    turns = [f"{PERIODS[n]}–{PERIODS[n + 1]} s" for n in np.flatnonzero(np.diff(np.sign(along)))]
    print(f"  The imaginary arrows reverse at {' and '.join(turns) or 'none of these periods'}.")
    turn = np.abs((azimuth[names.index("CAR")] - azimuth[names.index("SUF")] + 180) % 360 - 180)
    print(f"  From SUF to CAR they turn by {turn.min():.0f}–{turn.max():.0f}°.")


def describe_strikes(stations):
    """Beyond 100 s, with errors of 2 %. A ? marks a strike that is ambiguous or rejected."""
    rows = {"": [], "across the mean arrow": [], "hypothetical events": [], "Ritter's fit": []}
    with warnings.catch_warnings(action="ignore", category=mtinv.MtinvWarning):
        for group in mtinv.hea(stations, groups=groups, band=LONG, floor=0.02).groups:
            members = [stations[site] for site in group.sites]
            ritter = mtinv.distortion(members, band=LONG, floor=0.02, scan=False)["magnetic-2d"]
            arrow = np.mean([each.band(*LONG).tipper.real @ [1, 1j] for each in members])
            cells = (
                group.name,
                f"{(np.angle(arrow, deg=True) + 90) % 180:.0f}",
                f"{group.strike:.0f}" + "?" * group.ambiguous,
                f"{ritter.strike:.0f}" + "?" * ritter.rejected,
            )
            for row, cell in zip(rows.values(), cells, strict=True):
                row.append(cell.replace("nan", "none"))
    for title, row in rows.items():
        print(f"  {title or 'strike (°) of':22}", *(f"{cell:6}" for cell in row))


def draw(axes, model, tippers):
    for outline in model.outlines():
        corners = outline @ [1, 1j] * np.exp(1j * np.radians(AZIMUTH)) / KM
        axes.fill(corners.imag, corners.real, color="#f2d9a6")
    colours = np.where(np.isin(names, groups["B"]), "#c1272d", "black")
    north, east = tippers[:, PERIODS.tolist().index(10)].real.T
    axes.quiver(
        on_map.imag / KM, on_map.real / KM, east, north, scale=0.1, scale_units="x", color=colours
    )
    axes.set(xlim=(-50, 50), ylim=(-45, 55), aspect="equal", xlabel="east (km)")


array = mtinv.read_model("graubuenden")  # for its sites, and the groups that it assumes
names, groups = [place.name for place in array.places], array.members()
degrees = np.array([(place.latitude, place.longitude) for place in array.places])
on_map = geometry.offsets(*ORIGIN, *degrees.T) @ [1, 1j]  # north + i east
in_frame = on_map * np.exp(-1j * np.radians(AZIMUTH))

chosen = sys.argv[2:] or list(CASES)
figure = Figure((15, 8), layout="constrained")
figure.suptitle("A reconstruction: real arrows at 10 s (Wiese), red for group B; 1 is 10 km")
for number, case in enumerate(chosen, 1):
    print(case)
    model = earth(*CASES[case])
    stations = measured(model)
    tippers = np.array([station.tipper for station in stations])
    describe_arrows(tippers)
    describe_strikes(stations)
    draw(figure.add_subplot(2, 4, number, title=case, ylabel="north (km)"), model, tippers)

if len(sys.argv) > 1:
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(sys.argv[1]) / "graubuenden_3d.png")
