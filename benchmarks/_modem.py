"""Running ModEM's Mod3DMT, where it is on the PATH. It must be built with its SP2 solver."""

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import usage

import mtinv

PROGRAM = "Mod3DMT"
_AIR_LAYERS = 12

# Its own defaults, but for the tolerance and the air. ModEM reads each value from the 49th column.
_CONTROL = """\
{:48}150
{:48}20
{:48}100
{:48}{tolerance:.1e}
{:48}{tolerance:.1e}
{:48}1.0e-5
{:48}#
{:48}read from file
{:48}{air}
{:48}BICG
"""


def require():
    if not shutil.which(PROGRAM):
        print(f"Skipped: ModEM's {PROGRAM} is not on the PATH.")
        sys.exit()


def _air(model):
    """Layers in km from the top, and thin at the ground, across which ModEM interpolates H.

    ModEM's default air is so tall that it rules the residual, and the solver stops too soon.
    """
    thinnest = (model.z_edges[1] - model.z_edges[0]) / 10
    layers = np.geomspace(np.ptp(model.x_edges), thinnest, _AIR_LAYERS) / 1000
    return f"{_AIR_LAYERS:3} " + " ".join(f"{each:.6g}" for each in layers)


def forward(model, periods, sites, tolerance):
    """ModEM's stations, its processor seconds and its peak megabytes."""
    flat = mtinv.simulate(mtinv.LayeredEarth([100], []), periods, sites)
    listed = [
        replace(
            each,
            z=each.z + 1e-3,
            z_error=np.ones(each.z.shape),
            tipper=each.tipper + 0.1,
            tipper_error=np.ones(each.tipper.shape),
        )
        for each in flat
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        mtinv.write_model(model, folder / "model.rho")
        mtinv.write(mtinv.Survey(listed), folder / "sites.dat", format="modem")
        control = _CONTROL.format(*["setting"] * 10, tolerance=tolerance, air=_air(model))
        (folder / "control").write_text(control)
        files = "model.rho", "sites.dat", "response.dat", "fields", "control"
        cost = usage(PROGRAM, "-F", *files, folder=folder)
        return mtinv.read_survey(folder / "response.dat"), *cost
