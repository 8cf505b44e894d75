"""ModEM's 3-D model files, in the layout of WSINV3DMT.

After a line of comment come the counts and a scale, the cells' sizes along x, y and z, and the
values: layer by layer, from west to east, and in each row from north to south. The corner of the
grid and its rotation may follow.

Where a fourth count is not 0, so many resistivities are listed instead. Each run of like layers
then has its first and last number, and a map of indices into the list, with north at the top.
"""

import re
from dataclasses import dataclass

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.earth.volume import GriddedVolume
from mtinv.io import _listed
from mtinv.io._modem.grid import check_positive, numbers, resistivities, wrapped
from mtinv.io._source import Source

_HEADER = re.compile(
    r"\A(?:.*\n)??(?:\s*#.*\n)*\s*(\d{1,9})[ \t,]+(\d{1,9})[ \t,]+(\d{1,9})(?:[ \t,]+(\d{1,9}))?"
    r"[ \t,]*(LOGE|LOG10|LINEAR)?[ \t]*(?:[!#].*)?$",
    re.I | re.M,
)
MOST_CELLS = 20_000_000
_PLACINGS = 0, 3, 4  # the numbers after the cells: none, a corner, or that and a rotation


def read(text: str, source: Source, *, sea_as_cells: bool = False) -> GriddedVolume:
    """Without a corner, the grid is centred on the origin, as ModEM has it."""
    header = _HEADER.match(text)
    if header is None:
        raise source.error("is not a 3-D ModEM model, whose second line holds three counts", 2)
    line = header[0].count("\n") + 1
    nx, ny, nz = map(int, header.group(1, 2, 3))
    cells = _listed.count(str(nx * ny * nz), "cells", MOST_CELLS, source, line)
    body = Numbers(*numbers(text[header.end() :], line, source), source)
    sizes, lines = body.take(nx + ny + nz, f"the sizes of {nx} × {ny} × {nz} cells")
    check_positive(sizes, lines, "a cell's size", source)
    listed = int(header[4] or 0)
    given, lines = body.take(listed or cells, "the resistivities")
    rho = resistivities(given, header[5], lines, source)
    if listed:
        rho = rho[_indices(body, listed, (nz, nx, ny))]
    else:
        rho = rho.reshape(nz, ny, nx)[..., ::-1].swapaxes(1, 2)

    x, y, z = (np.r_[0, np.cumsum(part)] for part in np.split(sizes, [nx, nx + ny]))
    *corner, rotation = _placing(body) or (-x[-1] / 2, -y[-1] / 2, 0, 0)
    source.check_ending(text)
    return GriddedVolume(
        x + corner[0], y + corner[1], z + corner[2], rho, rotation=rotation, title=source.stem
    )


@dataclass
class Numbers:
    """Those after the header, with the line of each, of which `taken` have been read."""

    values: Floats
    lines: Floats
    source: Source
    taken: int = 0

    @property
    def left(self) -> int:
        return self.values.size - self.taken

    def take(self, count: int, what: str) -> tuple[Floats, Floats]:
        if count > self.left:
            cause = f"{what} are {count} numbers, but the file ends after {self.left}"
            raise self.source.error(cause, int(self.lines[-1]) if self.lines.size else 2)
        own = slice(self.taken, self.taken + count)
        self.taken += count
        return self.values[own], self.lines[own]


def _indices(body: Numbers, listed: int, shape: tuple[int, int, int]) -> Ints:
    """Into the list of resistivities, for each cell (z, x, y)."""
    nz, nx, ny = shape
    found = np.zeros(shape, dtype=int)
    if listed == 1 and body.left in _PLACINGS:  # A half-space needs no maps.
        return found
    mapped = 0
    while mapped < nz:
        (first, last), lines = body.take(2, f"the first and last layer of a map from {mapped + 1}")
        if first != mapped + 1 or last not in range(mapped + 1, nz + 1):
            cause = f"a map is for layers {first:g} to {last:g}, but {mapped + 1} to {nz} are left"
            raise body.source.error(cause, int(lines[0]))
        index, lines = body.take(nx * ny, f"the indices of layers {first:g} to {last:g}")
        for wrong in np.flatnonzero(~np.isin(index, np.arange(listed) + 1)):
            cause = f"an index is {index[wrong]:g}, but {listed} resistivities are listed"
            raise body.source.error(cause, int(lines[wrong]))
        found[mapped : int(last)] = index.reshape(nx, ny)[::-1] - 1
        mapped = int(last)
    return found


def _placing(body: Numbers) -> list[float]:
    """The corner's x, y and z, and the rotation; nothing if the file has no corner."""
    left, last_line = body.left, body.lines[body.taken - 1]
    values, lines = body.take(left, "the rest")
    # A corner that begins within a line shows that values are missing above it, or are too many.
    if left not in _PLACINGS or (left and lines[0] == last_line):
        raise body.source.error(
            f"the cells do not match the header's counts: {left} numbers follow them, where only "
            "a line for the corner and one for the rotation may",
            int(lines[0]),
        )
    return [*values.tolist(), 0.0][:4] if left else []


def text(model: GriddedVolume, target: Source) -> str:
    nz, nx, ny = model.resistivity.shape
    edges = model.x_edges, model.y_edges, model.z_edges
    lines = ["# 3-D model written by mtinv", f"{nx} {ny} {nz} 0 LOGE"]
    for each in edges:
        lines += wrapped(np.diff(each))
    for layer in np.log(model.resistivity):
        # ModEM begins a new line for each row.
        lines += ["", *(" ".join(wrapped(row)) for row in layer[::-1].T)]
    lines += ["", *wrapped(np.array([each[0] for each in edges])), f"{model.rotation:.12g}"]
    return "\n".join(lines) + "\n"
