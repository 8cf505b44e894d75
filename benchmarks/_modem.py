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

# Its own defaults, but for the tolerance. ModEM reads each value from the 49th column.
_CONTROL = """\
{:48}150
{:48}20
{:48}100
{:48}{tolerance:.1e}
{:48}{tolerance:.1e}
{:48}1.0e-5
{:48}#
{:48}mirror
{:48}10 3. 30.
{:48}BICG
"""


def require():
    if not shutil.which(PROGRAM):
        print(f"Skipped: ModEM's {PROGRAM} is not on the PATH.")
        sys.exit()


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
        control = _CONTROL.format(*["setting"] * 10, tolerance=tolerance)
        (folder / "control").write_text(control)
        files = "model.rho", "sites.dat", "response.dat", "fields", "control"
        cost = usage(PROGRAM, "-F", *files, folder=folder)
        return mtinv.read_survey(folder / "response.dat"), *cost
