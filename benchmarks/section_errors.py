"""Is the true error below the tolerance? Random sections, against finer and wider meshes.

    python benchmarks/section_errors.py [COUNT]

They have outcrops, dipping dykes, triangles, contrasts up to 10⁴, and some topography and water.
"""

import sys
import time
from unittest import mock

import numpy as np
from _common import mtinv

from mtinv.forward import section
from mtinv.forward.section import _meshing


def random_section(rng):
    def rho():
        return 10 ** rng.uniform(0, 4)

    def length():
        return 10 ** rng.uniform(2, 3.8)

    bodies = []
    for _ in range(rng.integers(1, 4)):
        y, top, kind = rng.uniform(-4000, 4000), length() * (rng.random() < 0.5), rng.random()
        if kind < 0.4:
            right = y + length() if kind < 0.3 else np.inf
            bodies.append(mtinv.Body.rectangle((y, right), (top, top + length()), rho()))
        elif kind < 0.8:
            bodies.append(
                mtinv.Body.dyke(y, top, length() / 3, length(), rng.uniform(20, 160), rho())
            )
        else:
            corners = [[y, top], [y + length(), top], [y + rng.normal(0, 2000), top + length()]]
            bodies.append(mtinv.Body(corners, rho()))
    layers, relief, water = rng.integers(1, 4), None, None
    if rng.random() < 0.3:
        relief = np.column_stack([np.linspace(-5000, 5000, 5), rng.uniform(-90, 600, 5)])
        relief[0, 1] = -90
        water = mtinv.Water() if rng.random() < 0.4 else None
    stack = (
        np.array([rho() for _ in range(layers)]),
        np.array([length() for _ in range(layers - 1)]),
    )
    return mtinv.Section(*stack, tuple(bodies), relief, water)


if __name__ == "__main__":
    rows = []
    for seed in range(int([*sys.argv, 100][1])):
        rng = np.random.default_rng(seed)
        job = random_section(rng), 10 ** rng.uniform(-2, 3, 3), rng.uniform(-6000, 6000, 8)
        start = time.perf_counter()
        found = section.solve(*job)
        taken = time.perf_counter() - start
        with mock.patch.multiple(_meshing, _SKIN=0.17, _REMOTE=0.003, _OPAQUE=10, _PADDING=300):
            finer = section.solve(*job, tolerance=0.004)
        gaps = [np.log(found.te / finer.te), np.log(found.tm / finer.tm)]
        gaps.append((found.tipper - finer.tipper) / np.maximum(np.abs(finer.tipper), 1))
        rows.append((2 * np.abs(gaps).max(), found.error.max(), taken))
        if rows[-1][0] > 0.005 or taken > 5 or seed % 10 == 9:
            print(
                f"  seed {seed}: true {rows[-1][0]:.2%}, estimate {rows[-1][1]:.2%}, {taken:.1f} s",
                flush=True,
            )
    true, estimated, taken = np.transpose(rows)
    print(
        f"{(true < 0.01).sum()} of {true.size} within 1 % (target: 95 %); true error: median "
        f"{np.median(true):.2%}, worst {true.max():.2%}; {(estimated > 0.01).sum()} warned; "
        f"median time {np.median(taken):.1f} s"
    )
