"""Gurk's argument that Graubünden's arrows are distorted, run on a reconstruction of his array.

    python examples/graubuenden.py [FOLDER]

The data are synthetic, with 3 % noise. The sites and the groups' strikes are his; the groups'
members and the channels' places are assumed.
"""

import sys
from pathlib import Path

import numpy as np

import mtinv
from mtinv import plot
from mtinv.analysis import tensor

LONG = (100, 300)  # seconds: the skin depth is then several times the length of any channel
SHORT = (1, 10)

model = mtinv.read_model("graubuenden")
stations, _ = mtinv.synthesize(model)
groups, period = model.members(), stations[0].period
names = [station.name for station in stations]

print("1. The arrows")
tippers = np.array([station.tipper for station in stations])
arrows = tensor.arrows(tippers)
longest = arrows["real"].mean(axis=0).argmax()
azimuth = arrows["real_arrow"] % 360
quadrant = azimuth[:, longest] // 90
print(
    f"They are longest at {period[longest]:g} s, up to {arrows['real'][:, longest].max():.1f}. "
    f"There {(quadrant == 2).sum()} point south-west and {(quadrant == 1).sum()} south-east."
)
turn = np.abs((azimuth[names.index("CAR")] - azimuth[names.index("SUF")] + 180) % 360 - 180)
print(
    f"From SUF to CAR, 400 m away, they turn by {turn.min():.0f}–{turn.max():.0f}° at all periods."
)

print("\n2. Hypothetical events: the strike beyond 100 s, and the Argand line for a field along it")
long = mtinv.hea(stations, groups=groups, band=LONG, floor=0)
whole = mtinv.hea(stations, groups=groups, floor=0)
for given, group in zip(model.groups, long.groups[1:], strict=True):
    gradient = whole.of(group).lines(group.strike)["gradient"]
    print(
        f"{group.name:2} given {given.strike:3.0f}°, found {group.strike:5.1f}°; gradient "
        f"{gradient[0]:3.0f}° at {period[0]:g} s, {gradient[-1]:2.0f}° at {period[-1]:g} s"
        + ("; another azimuth does as well" if group.ambiguous else "")
    )
print("A negative gradient is induction in the channels, and a positive one is distortion.")

print("\n3. Ritter's fit: the simplest hypothesis that the impedances and tippers allow")
ladders = {}
for name, members in groups.items():
    chosen = [station for station in stations if station.name in members]
    ladders[name] = ladder = mtinv.distortion(chosen, band=LONG, floor=0, scan=False)
    short = mtinv.distortion(chosen, band=SHORT, floor=0, scan=False)
    print(
        f"{name:2} beyond 100 s: {ladder.verdict}, strike {ladder.strike:5.1f}°; "
        f"at 1–10 s: {short.verdict}"
    )

print("\n4. The verdict")
distorted = [name for name, ladder in ladders.items() if ladder.verdict == "magnetic-2d"]
print(
    f"Beyond 100 s, {len(distorted)} of {len(groups)} groups ({', '.join(distorted)}) need "
    "magnetic distortion of a 2-D earth, and no more.\n"
    "Their arrows are turned by channelled currents, and do not show the regional strike."
)

if len(sys.argv) > 1:
    figures = {
        "model": plot.model(model),
        "arrows": plot.arrow_maps(stations, [2, 10, 50, 300]),
        "events": plot.event_maps(whole, 10),
        "hilbert": plot.hilbert_map(whole, 10),
    }
    for name in ("B", "D"):  # on the Bündnerschiefer and on the Avers-Schiefer
        index = 1 + list(groups).index(name)  # after that of all sites
        figures[f"argand_{name}"] = plot.argand(long, index, 100)
        figures[f"scans_{name}"] = plot.polar_scans(whole, index)
        figures[f"ritter_{name}"] = plot.hypotheses(ladders[name])
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(Path(sys.argv[1]) / f"{name}.png")
