"""Three questions to ask before going to the field. All three earths are reconstructions."""

from pathlib import Path

import numpy as np

import mtinv

HERE = Path(__file__).parent

print("How many sites find Ádám's dyke?")
dyke = mtinv.read_model(HERE / "adam_dyke.toml")
for count in (2, 6):
    found = mtinv.design(
        dyke,
        count,
        sites=np.arange(-30e3, 31e3, 6000),
        periods=[3, 30, 300],
        targets=["depth", "conductance"],
        draws=2,
    )
    print(
        f"  {count} sites, at {np.sort(found.sites) / 1e3} km: "
        + "±{:.0f} m and ±{:.0f} S".format(*found.expected_sd)
    )

print("Which periods does Friuli need to see the conductor at 120 km?")
fds = mtinv.read_model("friuli-fds")
without = mtinv.LayeredEarth(fds.resistivity[:3], fds.thickness[:2])
for longest in (500, 1000, 2000, 4000):
    print(
        f"  up to {longest} s: power "
        f"{mtinv.detect(fds, without, fds.periods[fds.periods <= longest]).power():.2f}"
    )

print("Which spacing does Tschera need?")
tschera = mtinv.read_model(HERE / "tschera.toml")
for spacing in (20, 10, 4):
    sites = np.arange(50, 321, spacing)
    found = mtinv.design(
        tschera, sites.size, sites=sites, targets=["dip_2", "depth_2"], noise=0.02, draws=8
    )
    print(
        f"  every {spacing} m: "
        + "SP2's dip to ±{:.1f}°, its cover to ±{:.2f} m".format(*found.expected_sd)
    )
