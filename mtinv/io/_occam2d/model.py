"""Occam2D's models. An iteration holds the values, and names the files of its blocks and mesh.

Each cell of the mesh is four triangles (top, left, bottom, right), each with a character: ``?`` is
free, ``0`` air, ``Z`` the sea, and any other one of the mesh's fixed resistivities.
"""

from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.earth import GriddedSection, Water
from mtinv.io import _listed
from mtinv.io._line import models
from mtinv.io._listed import MAX_CELLS, MAX_METRES, Lines
from mtinv.io._numbers import required
from mtinv.io._occam2d import data
from mtinv.io._source import Source, quoted

_FREE, _AIR, _SEA = map(ord, "?0Z")
_FIXED = "123456789ABCDEFGHIJKLMNOPQRSTUVWXY"
_SEA_RESISTIVITY = 1 / 3.25  # Ωm, as in Occam2D's source.
_LEFT, _RIGHT = 1, 3
_LARGEST_LOG = 30  # Of Ωm. A larger parameter is ρ itself, or a mark of missing data.


class _Mesh:
    """Sizes in metres, the fixed Ωm, and the triangles' characters as (rows, 4, columns)."""

    def __init__(self, lines: Lines) -> None:
        if not lines.peek().startswith("0 "):
            lines.take("the title")
        counts = lines.row("the mesh's counts", 6)
        columns = lines.count(counts[1], "nodes across", MAX_CELLS, least=2) - 1
        rows = lines.count(counts[2], "nodes down", MAX_CELLS, least=2) - 1
        lines.count(rows * columns, "cells", MAX_CELLS)
        size = lines.count(counts[3], "fixed resistivities", len(_FIXED), least=0)
        self.fixed = lines.numbers(size, "the fixed resistivities", positive=True)
        lines.numbers(lines.count(counts[4], "frequencies", MAX_CELLS, least=0), "the frequencies")
        self.widths = lines.numbers(columns, "the widths", positive=True)
        self.heights = lines.numbers(rows, "the heights", positive=True)
        if (largest := max(self.widths.max(), self.heights.max())) > MAX_METRES:
            cause = f"a cell is {largest:g} m in size, but the limit is {MAX_METRES:g} m"
            raise lines.source.error(cause)
        # Occam2D ignores the mesh's own sites too.
        declared, *sites = lines.row("the mesh's sites") or [0.0]
        lines.numbers(lines.count(declared, "sites", MAX_CELLS, 0) - len(sites), "the sites")
        known, codes = set("?0Z" + _FIXED[:size]), []
        for _ in range(4 * rows):
            row = lines.take("the mesh's triangles")[:columns]
            if len(row) < columns:
                raise lines.error(f"the row has {len(row)} triangles, but needs {columns}")
            if unknown := set(row) - known:
                raise lines.error(f"{quoted(min(unknown))} stands for no resistivity")
            codes.append(np.frombuffer(row.encode(), dtype=np.uint8))
        self.codes = np.reshape(codes, (rows, 4, columns))


class _Layer(NamedTuple):
    """How many rows of the mesh a layer of blocks takes, and how many columns each block."""

    rows: int
    columns: list[int]


def read(text: str, source: Source, *, sea_as_cells: bool = False) -> GriddedSection:
    """y is that of the data's offsets, and elevation 0 is the top of the mesh."""
    source.check_ending(text)
    lines = Lines(text, source, "!%")
    last = "no. parms" if "no. parms" in text.lower() else "param count"  # old and new files
    header = lines.settings(last)
    size = lines.count(header[last], "parameters", MAX_CELLS)
    values = lines.numbers(size, f"the {size} parameters")
    lines.end(f"the {size} parameters")
    if np.abs(values).max() > _LARGEST_LOG:
        raise source.error(f"a parameter is {np.abs(values).max():g} in size, but must be log10 ρ")

    blocks = Lines(*_listed.needed(header.get("model file", ""), "model file", source))
    about = blocks.settings("num layers")
    layers = _layers(blocks, about["num layers"])
    mesh = _Mesh(Lines(*_listed.needed(about.get("mesh file", ""), "mesh file", blocks.source)))
    block = _blocks(layers, mesh, blocks.source)
    _check_parameters(size, int(block.max()) + 1, about, source)

    binding = required(about.get("binding offset", ""), blocks.source, "the binding offset")
    y = np.r_[0, np.cumsum(mesh.widths)]
    y += binding - y[layers[0].columns[0]]
    z = np.r_[0, np.cumsum(mesh.heights)]
    above = mesh.codes == _AIR
    water = None
    if not sea_as_cells and (wet := (mesh.codes == _SEA).any(axis=(1, 2))).any():
        water = Water(_SEA_RESISTIVITY, float(0 - z[wet.argmax()]))
        above |= mesh.codes == _SEA
    rho = _triangles(mesh, 10 ** values[block], source)
    cells, depth = _below_ground(rho, above, z, source)
    stations = models.stations_in(_listed.beside(header.get("data file", ""), source), data.read)
    topography = models.ground(y, -depth, source)
    survey = models.survey(stations)
    return GriddedSection(y, z, cells, topography, water, title=source.stem, **survey)


def _layers(lines: Lines, declared: str) -> list[_Layer]:
    layers = []
    for _ in range(lines.count(declared, "layers", MAX_CELLS)):
        counts = lines.row("the layers", 2)
        rows, blocks = (lines.count(each, "a layer's rows or blocks", MAX_CELLS) for each in counts)
        columns = np.abs(lines.numbers(blocks, "a layer's blocks")).tolist()
        spans = [lines.count(span, "a block's columns", MAX_CELLS) for span in columns]
        layers.append(_Layer(rows, spans))
    return layers


def _blocks(layers: list[_Layer], mesh: _Mesh, source: Source) -> Ints:
    """Each cell's parameter, or −1. A block has one if any of its triangles is free."""
    is_free = (mesh.codes == _FREE).any(axis=1)
    found = np.full(is_free.shape, -1)
    top = parameter = 0
    for layer in layers:
        left = 0
        for span in layer.columns:
            cells = np.s_[top : top + layer.rows, left : left + span]
            if is_free[cells].any():
                found[cells] = parameter
                parameter += 1
            left += span
        top += layer.rows
    if (is_free & (found < 0)).any():
        rows, columns = is_free.shape
        raise source.error(f"its blocks do not cover the mesh of {columns} × {rows} cells")
    return found


def _check_parameters(size: int, blocks: int, about: dict[str, str], source: Source) -> None:
    statics, prejudice = (about.get(f"{key} file", "none") for key in ("statics", "prejudice"))
    has_statics = not statics.lower().startswith("none")
    if size < blocks or (size > blocks and not has_statics):
        raise source.error(f"holds {size} parameters, but its model file has {blocks} free blocks")
    if has_statics:
        source.warn(f"the static shifts of {quoted(statics)} are left out")
    if not prejudice.lower().startswith("none"):
        source.warn(f"the prejudice of {quoted(prejudice)} is left out")


def _triangles(mesh: _Mesh, free: Floats, source: Source) -> Floats:
    """The Ωm of each triangle, given that of each cell's block."""
    by_code = np.full(128, np.inf)
    by_code[[ord(code) for code in _FIXED[: mesh.fixed.size]]] = mesh.fixed
    if fixed := int(np.isfinite(by_code[mesh.codes]).any(axis=1).sum()):
        models.warn_of_fixed(fixed, "cells", source)
    by_code[_SEA] = _SEA_RESISTIVITY
    return np.where(mesh.codes == _FREE, free[:, None], by_code[mesh.codes])


def _below_ground(rho: Floats, above: Bools, z: Floats, source: Source) -> tuple[Floats, Floats]:
    """The Ωm of cells whose rows follow the ground, and the ground's depth at each node.

    A cell has the mean conductivity of its triangles that are not `above` the ground.
    """
    rows, _, columns = rho.shape
    solid = (~above).sum(axis=1)
    if not solid[-1].all():
        raise source.error("its mesh has air or sea down to the base")
    first = (solid > 0).argmax(axis=0)
    is_buried = (solid == 0) & (np.arange(rows)[:, None] > first)
    if is_buried.any():
        raise source.error("its mesh has air or sea under the ground, which is not read")
    mean = np.maximum(solid, 1) / np.maximum(np.where(above, 0, 1 / rho).sum(axis=1), 1e-300)
    # As in Occam2D, a node is on the ground at the first row with rock on either side of it.
    rock = np.zeros((rows, columns + 1), dtype=bool)
    rock[:, :-1] |= ~above[:, _LEFT]
    rock[:, 1:] |= ~above[:, _RIGHT]
    depth = z[rock.argmax(axis=0)]
    middles = (z[1:] + z[:-1])[:, None] / 2 + (depth[1:] + depth[:-1]) / 2
    row = np.clip(np.searchsorted(z, middles) - 1, first, rows - 1)
    return np.take_along_axis(mean, row, axis=0), depth
