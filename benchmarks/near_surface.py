"""Two conductors and 81 sites, with the elements that a fit uses; VLF beside the 2-D solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import mtinv, seconds

from mtinv.forward import near_surface, section

model = mtinv.read_model(Path(__file__).parents[1] / "examples/tschera.toml")
y = np.arange(0, 321, 4.0)
bodies = []
for conductor in model.conductors:
    slope = np.abs(np.diff(conductor.points, axis=0))
    for (top, foot), (run, fall) in zip(
        np.lib.stride_tricks.sliding_window_view(conductor.points, 2, axis=0).swapaxes(1, 2),
        slope,
        strict=True,
    ):
        outline = np.array([top, top, foot, foot]) + np.outer([-1, 1, 1, -1], [0.05, 0])
        bodies.append(mtinv.Body(outline, 0.1 * fall / np.hypot(run, fall) / conductor.conductance))
plates, model = (
    mtinv.Section([model.host_resistivity], [], bodies),
    replace(model, host_permittivity=0),
)
sp, lines, cells = seconds(
    lambda: [near_surface.self_potential(model, y, 16) for _ in range(100)],
    lambda: [near_surface.tipper(model, 216e3, y, elements=10) for _ in range(100)],
    lambda: section.solve(plates, [1 / 216e3], y),
    rounds=2,
) / [100, 100, 1]
gap = (
    near_surface.tipper(model, 216e3, y, elements=10)
    - section.solve(plates, [1 / 216e3], y).tipper[:, 0]
)
print(f"self-potential: {1e3 * sp:.2f} ms (target: about 1)")
print(
    f"VLF: {1e3 * lines:.2f} ms, {cells / lines:.0f}× the 2-D solver (target: 100), within "
    f"{np.abs(gap).max():.4f}"
)
