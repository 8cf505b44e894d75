"""ModEM reads the data files that mtinv writes, and computes its own response to the same model.

It needs ModEM's programs Mod2DMT and Mod3DMT on the PATH, and says so if they are not. All data
are synthetic. A wrong sign, unit, frame
or position would show as a difference of about the anomaly's own size.
"""

import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv

EARTH = mtinv.Section([100], [], (mtinv.Body.rectangle((-500, 500), (500, 2000), 3),))
# What two schemes may differ by on grids as coarse as these: in ln ρa, and in the tipper.
ALLOWED = {"Mod2DMT": (0.02, 0.005), "Mod3DMT": (0.1, 0.02)}


def padded(inner, growth, cells):
    """Edges that go on from both ends of `inner`, in growing steps."""
    padding = np.cumsum((inner[1] - inner[0]) * growth ** np.arange(1, cells + 1))
    return np.r_[inner[0] - padding[::-1], inner, inner[-1] + padding]


def depths(above, step, growth, cells):
    """Edges: `above` rows down to the body, steps through it, and padding below."""
    cover = np.linspace(0, 1, above + 1)[:-1] ** 2 * 500
    return np.r_[cover, padded(np.arange(500, 2001, step), growth, cells)[cells:]]


def run(program, folder, model, data):
    subprocess.run(
        [program, "-F", model, data, "response.dat"],
        cwd=folder,
        check=True,
        capture_output=True,
        timeout=300,
    )
    return mtinv.read_survey(folder / "response.dat")


def agrees(program, label, ours, theirs):
    """Impedances are compared with the off-diagonal ones' size, so that the diagonal counts too."""
    z, other_z = (np.array([station.z for station in survey]) for survey in (ours, theirs))
    t, other_t = (np.array([station.tipper for station in survey]) for survey in (ours, theirs))
    size = np.sqrt(np.abs(z[..., 0, 1] * z[..., 1, 0]))[..., None, None]
    gaps = 2 * np.nanmax(np.abs(z - other_z) / size), np.nanmax(np.abs(t - other_t))
    largest = np.abs(np.nan_to_num(other_t)).max(axis=(0, 1))
    print(
        f"{label}: at most {100 * gaps[0]:.2f} % in ρa and {gaps[1]:.4f} in the tipper, "
        f"whose elements reach {largest[0]:.2f} and {largest[1]:.2f}"
    )
    return bool(np.less(gaps, ALLOWED[program]).all())


def two_d(folder):
    """A buried conductor, with the grid written by mtinv too."""
    y = padded(np.arange(-4000, 4001, 100.0), 1.3, 22)
    z = depths(20, 100, 1.3, 22)
    grid = mtinv.GriddedSection(y - y[0], z, EARTH.resistivity_at(y[:-1] + 1, z[:-1, None] + 0.1))
    ours = mtinv.simulate(grid, [0.1, 1, 10], np.array([-3000, -1000, -200, 800, 2000]) - y[0])
    mtinv.write_model(grid, folder / "model.rho")
    mtinv.write(ours, folder / "ours.dat", format="modem2d")
    theirs = run("Mod2DMT", folder, "model.rho", "ours.dat")
    return agrees("Mod2DMT", "2-D", ours, theirs) and _same_sign(folder)


def _raw_tipper(path):
    """The numbers in the rows of the tipper, without mtinv's reader."""
    rows = (line.split() for line in path.read_text().splitlines() if line[:1] not in "#>")
    return np.array([row[8:10] for row in rows if row[7].upper() in ("TX", "TY")], dtype=float)


def _same_sign(folder):
    """Whether the files themselves agree, as a sign could be wrong in both reader and writer."""
    written, computed = (_raw_tipper(folder / name) for name in ("ours.dat", "response.dat"))
    return bool(np.abs(written - computed).max() < 0.02)


def three_d(folder):
    """The same conductor, without end: striking north, then east, and then with turned axes."""
    section = mtinv.simulate(EARTH, [1], [-2000, -1000, 250, 1500])
    passed = True
    for strike, written_at in ((0, 0), (90, 0), (0, 30)):
        ours = [striking(station, strike) for station in section]
        (folder / "model.ws").write_text(volume(strike))
        mtinv.write(mtinv.Survey(s.rotate(written_at) for s in ours), folder / "ours.dat")
        theirs = run("Mod3DMT", folder, "model.ws", "ours.dat")
        label = f"3-D, strike {strike}°, written at {written_at}°"
        passed &= agrees("Mod3DMT", label, ours, theirs) and _same_sign(folder)
    return passed


def striking(station, strike):
    """The station in the north frame, if its section's strike had this azimuth."""
    spot = station.y * np.exp(1j * np.radians(strike + 90))
    return replace(station, rotation=strike, x=spot.real, y=spot.imag).rotate(-strike)


def volume(strike):
    """The text of ModEM's 3-D model, for a strike of 0° or 90°."""
    along = padded(np.array([-2000.0, 0, 2000]), 2, 3)
    across = padded(np.arange(-2250, 2251, 125.0), 1.5, 12)
    z = depths(10, 125, 1.5, 12)
    x, y = (across, along) if strike else (along, across)
    north, east, down = ((edges[1:] + edges[:-1]) / 2 for edges in (x, y, z))
    # ModEM lists layers from the top, each from west to east, and then from north to south.
    north, east = np.meshgrid(north[::-1], east)
    rho = EARTH.resistivity_at(-north if strike else east, down[:, None, None])
    rows = [np.diff(x), np.diff(y), np.diff(z), *np.log(rho).reshape(-1, x.size - 1)]
    lines = ["# Synthetic", f"{x.size - 1} {y.size - 1} {z.size - 1} 0 LOGE"]
    lines += [" ".join(map(str, row)) for row in (*rows, [x[0], y[0], 0], [0])]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    results = []
    for name, case in (("Mod2DMT", two_d), ("Mod3DMT", three_d)):
        if shutil.which(name) is None:
            print(f"skipped: {name} is not on the PATH")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            results.append(case(Path(scratch)))
    sys.exit(int(not all(results)))
