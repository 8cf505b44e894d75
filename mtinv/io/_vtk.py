"""Legacy VTK files, for ParaView. discretize would need the large vtk package to write them."""

from collections.abc import Mapping, Sequence

import numpy as np

from mtinv._types import Floats
from mtinv.earth import GriddedSection
from mtinv.earth._shapes import Cell
from mtinv.earth.volume import GriddedVolume
from mtinv.io._source import Source

# VTK's numbers for the types of cell; of a prism, by its count of corners.
_TYPES = {"point": 1, "line": 4, "polygon": 7}
_PRISMS = {6: 13, 8: 12}


def text(model: GriddedSection, more: Mapping[str, Floats] | None = None) -> str:
    """The section upright in VTK's x–z plane, with its resistivity and `more` for each cell."""
    along, depth = np.meshgrid(model.y_edges, model.z_edges)
    points = np.column_stack(
        [along.ravel(), 0 * along.ravel(), (model.elevation(along) - depth).ravel()]
    )
    lines = [
        "DATASET STRUCTURED_GRID",
        f"DIMENSIONS {model.y_edges.size} 1 {model.z_edges.size}",
        f"POINTS {len(points)} double",
        *(f"{x:.12g} {y:z.0f} {z:z.12g}" for x, y, z in points.tolist()),
    ]
    title = "section: x is metres along the profile, z is elevation"
    return _file(title, lines, {"resistivity": model.resistivity, **(more or {})})


def of_section(model: GriddedSection, target: Source) -> str:
    if model.water:
        target.warn("the water is left out, as the file holds only the ground's cells")
    return text(model)


def of_volume(model: GriddedVolume, target: Source) -> str:
    if model.rotation:
        target.warn(f"the axes are the grid's own, whose x points to {model.rotation:g}°")
    return volume_text(model, {})


def volume_text(model: GriddedVolume, more: Mapping[str, Floats]) -> str:
    """In the axes of its mesh for discretize: x is our y, y is our x, and z is up.

    `more` has other values for the cells (z, x, y).
    """
    mesh, resistivity = model.to_discretize()
    lines = ["DATASET RECTILINEAR_GRID", "DIMENSIONS {} {} {}".format(*mesh.shape_nodes)]
    for axis, nodes in zip("XYZ", (mesh.nodes_x, mesh.nodes_y, mesh.nodes_z), strict=True):
        lines += [f"{axis}_COORDINATES {nodes.size} double", " ".join(f"{v:z.12g}" for v in nodes)]
    title = "volume: x is metres east, y is metres north, z is elevation"
    upward = {name: cells[::-1] for name, cells in more.items()}
    return _file(title, lines, {"resistivity": resistivity, **upward})


def of_cells(cells: Sequence[Cell]) -> str:
    """Cells in VTK's axes, which are those of a section: x is our y, y is our x, and z is up.

    A value that a cell does not have is 0.
    """
    points = np.concatenate([cell.corners for cell in cells])
    sizes = [len(cell.corners) for cell in cells]
    indices = np.split(np.arange(len(points)), np.cumsum(sizes)[:-1])
    lines = [
        "DATASET UNSTRUCTURED_GRID",
        f"POINTS {len(points)} double",
        *(f"{y:z.12g} {x:z.12g} {-z:z.12g}" for x, y, z in points.tolist()),
        f"CELLS {len(cells)} {len(cells) + len(points)}",
        *(" ".join(map(str, [len(each), *each])) for each in indices),
        f"CELL_TYPES {len(cells)}",
        *(str(_TYPES.get(c.form) or _PRISMS[len(c.corners)]) for c in cells),
    ]
    names = dict.fromkeys(name for cell in cells for name in cell.values)
    values = {name: np.array([cell.values.get(name, 0) for cell in cells]) for name in names}
    return _file("model: x is metres east, y is metres north, z is elevation", lines, values)


def _file(title: str, dataset: list[str], by_name: Mapping[str, Floats]) -> str:
    lines = ["# vtk DataFile Version 3.0", f"mtinv {title}", "ASCII", *dataset]
    for number, (name, values) in enumerate(by_name.items()):
        lines += [] if number else [f"CELL_DATA {values.size}"]
        lines += [f"SCALARS {name} double 1", "LOOKUP_TABLE default"]
        lines += [f"{value:.9g}" for value in values.ravel().tolist()]
    return "\n".join(lines) + "\n"
