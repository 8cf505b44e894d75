"""ModEM's 3-D model files, in the layout of WSINV3DMT.

After a line of comment come the counts and a scale, the cells' sizes along x, y and z, and the
values: layer by layer, from west to east, and in each row from north to south. The corner of the
grid and its rotation may follow.
"""

import re

import numpy as np

from mtinv.earth.volume import GriddedVolume
from mtinv.io import _listed
from mtinv.io._modem.grid import check_positive, numbers, resistivities, wrapped
from mtinv.io._source import Source

_HEADER = re.compile(
    r"\A(?:.*\n)??(?:\s*#.*\n)*\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+(\d{1,9}))?"
    r"[ \t]*(LOGE|LOG10|LINEAR)?[ \t]*$",
    re.I | re.M,
)
_MOST_CELLS = 20_000_000


def read(text: str, source: Source, *, sea_as_cells: bool = False) -> GriddedVolume:
    """Without a corner, the grid is centred on the origin, as ModEM has it."""
    header = _HEADER.match(text)
    if header is None:
        raise source.error("is not a 3-D ModEM model, whose second line holds three counts", 2)
    line = header[0].count("\n") + 1
    nx, ny, nz = map(int, header.group(1, 2, 3))
    if int(header[4] or 0):
        cause = "its cells are indices into a list of resistivities; write the values themselves"
        raise source.error(cause, line)
    cells = _listed.count(str(nx * ny * nz), "cells", _MOST_CELLS, source, line)
    values, lines = numbers(text[header.end() :], line, source)
    sizes = nx + ny + nz
    rest = values[sizes + cells :]
    if values.size < sizes + cells or rest.size not in (0, 3, 4):
        needed = f"{nx} × {ny} × {nz} cells need {sizes + cells}, and then a corner and a rotation"
        last = int(lines[-1]) if lines.size else line
        raise source.error(f"holds {values.size} numbers, but {needed}", last)
    source.check_ending(text)
    check_positive(values[:sizes], lines, "a cell's size", source)
    own = slice(sizes, sizes + cells)
    rho = resistivities(values[own], header[5], lines[own], source)

    x, y, z = (np.r_[0, np.cumsum(part)] for part in np.split(values[:sizes], [nx, nx + ny]))
    corner = rest[:3] if rest.size else (-x[-1] / 2, -y[-1] / 2, 0)
    return GriddedVolume(
        x + corner[0],
        y + corner[1],
        z + corner[2],
        rho.reshape(nz, ny, nx)[..., ::-1].swapaxes(1, 2),
        rotation=float(rest[3:].sum()),
        title=source.stem,
    )


def text(model: GriddedVolume, target: Source) -> str:
    nz, nx, ny = model.resistivity.shape
    edges = model.x_edges, model.y_edges, model.z_edges
    lines = ["# 3-D model written by mtinv", f"{nx} {ny} {nz} 0 LOGE"]
    for each in edges:
        lines += wrapped(np.diff(each))
    for layer in np.log(model.resistivity):
        # ModEM passes over the line before each layer only if it is empty, and reads rows whole.
        lines += ["", *(" ".join(wrapped(row)) for row in layer[::-1].T)]
    lines += ["", *wrapped(np.array([each[0] for each in edges])), f"{model.rotation:.12g}"]
    return "\n".join(lines) + "\n"
