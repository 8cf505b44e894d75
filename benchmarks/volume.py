"""The 3-D solver beside ModEM on the same grids, one core each, at the same accuracy.

ModEM runs at the loosest of some tolerances at which its worst site is still as near to its own
converged result as ours is to ours. It takes three periods of each model, and about half an hour.
Arguments choose the models.
"""

import sys
import tempfile
import time
from pathlib import Path

import _modem
import numpy as np
from _common import DATA, mtinv, usage
from _volumes import DTM1, dtm1

from mtinv._compiled import thread_limit
from mtinv.forward.volume import solver
from mtinv.forward.volume._gridded import laid_out
from mtinv.forward.volume._meshing import Mesher

CONVERGED = 1e-10
ENOUGH = 0.002  # Where we are nearer than this, ModEM need not be.
LOOSER = 1e-5, 1e-6, 1e-7, 1e-8, 1e-9


def from_files(model, data, columns):
    stations = mtinv.read_survey(DATA / data)
    period = np.unique(np.concatenate([each.period for each in stations]))
    sites = np.array([(each.x, each.y) for each in stations])
    return mtinv.read_model(DATA / model), period[columns], sites


def blocks_on_a_grid():
    """The second level of the automatic mesh for 1 to 1000 s."""
    sites = dtm1("set11").sites
    lines = Mesher(DTM1, 1, 1000, sites).lines(2)
    x, y, z = ((each[1:] + each[:-1]) / 2 for each in lines)
    rho = DTM1.resistivity_at(x[:, None], y, z[:, None, None])
    return mtinv.GriddedVolume(*lines, rho), np.array([1.0, 30, 1000]), sites


MODELS = {
    "rubiks": lambda: from_files("rubiks/rubiks_20km.ws", "rubiks/rubiks_20km_fwd.dat", [1, 5, 8]),
    "dtm1": blocks_on_a_grid,
    "cascadia": lambda: from_files(
        "cascadia/cascad_half_inverse.ws", "cascadia/cascad_errfl5.dat", [1, 4, 7]
    ),
}


def gaps(z, reference):
    size = np.sqrt(np.abs(reference[..., 0, 1] * reference[..., 1, 0]))
    return np.abs(z - reference) / size[..., None, None]


def theirs(model, period, sites, tolerance):
    stations, seconds, megabytes = _modem.forward(model, period, sites, tolerance)
    z, tipper = (np.array([getattr(each, key) for each in stations]) for key in ("z", "tipper"))
    return z, tipper, seconds, megabytes


def our_megabytes(model, period, sites):
    """Of a whole process on one thread, with Python and its libraries."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.rho")
        mtinv.write_model(model, path)
        job = (
            f"mtinv.simulate(mtinv.read_model({str(path)!r}), {period.tolist()}, {sites.tolist()})"
        )
        code = f"import os; os.environ['NUMBA_NUM_THREADS'] = '1'; import mtinv; {job}"
        return usage(sys.executable, "-c", code)[1]


_modem.require()
for name in sys.argv[1:] or MODELS:
    model, period, sites = MODELS[name]()
    grid, receivers = laid_out(model, sites)
    exact = solver.solve(grid, period, receivers, 1e-7)
    with thread_limit(1):
        start = time.process_time()
        ours = np.array([each.z for each in mtinv.simulate(model, period, sites)])
        seconds = time.process_time() - start
    worst = gaps(ours, exact.z).max()

    z, tipper, by_default, _ = theirs(model, period, sites, CONVERGED)
    for tolerance in LOOSER:
        loose, _, their_seconds, their_megabytes = theirs(model, period, sites, tolerance)
        if gaps(loose, z).max() <= max(worst, ENOUGH):
            break
    megabytes, apart = our_megabytes(model, period, sites), gaps(ours, z)
    print(
        f"{name}, {model.resistivity.size:,} cells: {seconds / period.size:.2f} s a period, "
        f"{their_seconds / seconds:.1f}× ModEM at {tolerance:g}; {megabytes:.0f} MB against "
        f"{their_megabytes:.0f}\n  worst site: ours {worst:.2%}, ModEM's {gaps(loose, z).max():.2%}"
        f"\n  median difference: {np.median(apart):.2%} in Z, "
        f"{np.median(apart[..., [0, 1], [1, 0]]):.2%} in Zxy and Zyx, "
        f"{np.median(np.abs(exact.tipper - tipper)):.4f} in the tipper\n"
        f"  ModEM at its default of {CONVERGED:g}: {by_default / seconds:.1f}×",
        flush=True,
    )
