"""Four posteriors, beside the first release on the same data and to the same effective size.

    python benchmarks/posteriors.py [adam] [tschera] [kalava] [transd]

The release is taken from the repository's history. Each run is a process of its own, after a short
one that compiles the kernels. The release needs about ten minutes in all.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import DATA, mtinv

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "b2a2a50"


def adam(release, **options):
    model = mtinv.read_model(release / "models/adam-buried-dyke.toml")
    rng, noisy = np.random.default_rng(0), []
    for station in mtinv.simulate(model, np.geomspace(1, 3000, 8), np.linspace(-27e3, 27e3, 10)):
        noise, error = rng.standard_normal((8, 2, 3, 2)) @ [1, 1j], 0.05 * np.abs(station.z)
        z, tipper = station.z + error * noise[..., :2], station.tipper + [0, 0.03] * noise[..., 2]
        noisy.append(replace(station, z=z, tipper=tipper))
    free = mtinv.read_model(release / "examples/adam_dyke.toml")
    return lambda: mtinv.fit(free, noisy, **options).samples


def tschera(release, **options):
    noise, rng = {"sp": 5.0, "out_of_phase": 0.3}, np.random.default_rng(0)
    model, data = mtinv.read_model(release / "models/tschera.toml"), []
    for each in mtinv.simulate(model, sites=np.arange(0, 321, 4)):
        if each.quantity in noise:
            value = each.value + rng.normal(0, noise[each.quantity], each.y.size)
            data.append(replace(each, value=value).without(0, 50))
    free = mtinv.read_model(release / "examples/tschera.toml")
    return lambda: mtinv.fit(free, data, **options).samples


def kalava(release, **options):
    (path,) = (DATA / "self-potential").glob("*[Kk]alava*")
    data = mtinv.read_profiles(path, assume="sp")
    free = mtinv.io.quick_models.source_for("sheet", data)
    return lambda: mtinv.fit(free, data, **options).samples


def transd(release, method, **options):
    station = mtinv.read(next((DATA / "east-tennant").rglob("ET001.edi")))
    return lambda: mtinv.invert(station, "transd", **options).posterior


RUNS = {each.__name__: each for each in (adam, tschera, kalava, transd)}


def measure(name, release):
    warm_up = {"method": "mcmc", "budget": 100_000} if name == "transd" else {"method": "marquardt"}
    RUNS[name](release, **warm_up)()
    mtinv.invert(mtinv.simulate(mtinv.read_model("hoefer-11"))[0], "mcmc", budget=10_000)
    run = RUNS[name](release, method="mcmc")
    start = time.perf_counter()
    state = run().convergence
    print(json.dumps([time.perf_counter() - start, state.ess]))


def compare(name, release):
    found = []
    for source in (release, ROOT):
        env = {**os.environ, "PYTHONPATH": str(source)}
        line = [sys.executable, __file__, "--one", name, release]
        found.append(json.loads(subprocess.check_output(line, env=env)))
    (then, size_then), (now, size) = found
    print(
        f"{name}: {now:.1f} s for {size:.0f} effective draws, against {then:.0f} s for "
        f"{size_then:.0f}: {then / now:.1f}× (target: 5)",
        flush=True,
    )


if sys.argv[1:2] == ["--one"]:
    measure(sys.argv[2], Path(sys.argv[3]))
    sys.exit()
with tempfile.TemporaryDirectory() as folder:
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        print(f"skipped: this checkout's history lacks the release {RELEASE}")
        sys.exit()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for wanted in sys.argv[1:] or RUNS:
        if wanted in ("kalava", "transd") and not DATA.is_dir():
            print(f"{wanted}: skipped, as the field data are not in {DATA}")
        else:
            compare(wanted, Path(folder))
