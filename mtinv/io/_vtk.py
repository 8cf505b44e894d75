"""Legacy VTK files, for ParaView. discretize would need the large vtk package to write them."""

from collections.abc import Mapping

import numpy as np

from mtinv._types import Floats
from mtinv.earth import GriddedSection


def text(model: GriddedSection, more: Mapping[str, Floats] | None = None) -> str:
    """The section upright in VTK's x–z plane, with its resistivity and `more` for each cell."""
    along, depth = np.meshgrid(model.y_edges, model.z_edges)
    points = np.column_stack(
        [along.ravel(), 0 * along.ravel(), (model.elevation(along) - depth).ravel()]
    )
    lines = [
        "# vtk DataFile Version 3.0",
        "mtinv section: x is metres along the profile, z is elevation",
        "ASCII",
        "DATASET STRUCTURED_GRID",
        f"DIMENSIONS {model.y_edges.size} 1 {model.z_edges.size}",
        f"POINTS {len(points)} double",
        *(f"{x:.12g} {y:z.0f} {z:z.12g}" for x, y, z in points.tolist()),
        f"CELL_DATA {model.resistivity.size}",
    ]
    for name, values in {"resistivity": model.resistivity, **(more or {})}.items():
        lines += [f"SCALARS {name} double 1", "LOOKUP_TABLE default"]
        lines += [f"{value:.9g}" for value in values.ravel().tolist()]
    return "\n".join(lines) + "\n"
