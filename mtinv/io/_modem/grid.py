"""ModEM's 2-D model files: counts and a scale, widths, heights, a spare line, and the values."""

import re
from contextlib import suppress

import numpy as np

from mtinv._types import Floats
from mtinv.earth import GriddedSection
from mtinv.io import _listed
from mtinv.io._numbers import number
from mtinv.io._source import Source, quoted

HEADER = re.compile(
    r"\A(?:\s*#.*\n)*\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*(LOGE|LOG10|LINEAR)?[ \t]*$", re.I | re.M
)


def read(text: str, source: Source) -> GriddedSection:
    """Positions count from the left edge."""
    header = HEADER.match(text)
    if header is None:
        raise source.error("is not a 2-D ModEM model, which begins with two counts of cells", 1)
    columns, rows = int(header[1]), int(header[2])
    _listed.count(str(columns * rows), "cells", _listed.MAX_CELLS, source, 1, least=0)
    values, lines = numbers(text[header.end() :], header[0].count("\n") + 1, source)
    sizes, cells = columns + rows, columns * rows
    # ModEM passes over one line here, which usually holds 0 or 1.
    is_alone = values.size > sizes and (lines == lines[sizes]).sum() == 1
    spare = int(is_alone and (values[sizes] in (0, 1) or values.size == sizes + 1 + cells))
    if not cells or values.size != sizes + spare + cells:
        needed = f"{columns} × {rows} cells need {sizes + cells}"
        last = int(lines[-1]) if lines.size else 1
        raise source.error(f"holds {values.size - spare} numbers, but {needed}", last)
    source.check_ending(text)
    check_positive(values[:sizes], lines, "a cell's size", source)
    rho = resistivities(values[-cells:], header[3], lines[-cells:], source)
    y, z = (np.r_[0, np.cumsum(part)] for part in (values[:columns], values[columns:sizes]))
    with source.blamed():
        return GriddedSection(y, z, rho.reshape(rows, columns), title=source.stem)


def resistivities(given: Floats, scale: str | None, lines: Floats, source: Source) -> Floats:
    """Ωm, from values on the scale that the header names, if it names one."""
    with np.errstate(over="ignore"):
        rho = {"LOGE": np.exp(given), "LOG10": 10**given}.get(str(scale).upper(), given)
    check_positive(rho, lines, "a resistivity", source)
    return rho


def check_positive(values: Floats, lines: Floats, name: str, source: Source) -> None:
    for index in np.flatnonzero(~(np.isfinite(values) & (values > 0))):
        raise source.error(f"{name} is {values[index]:g}, but must be positive", int(lines[index]))


def numbers(text: str, first: int, source: Source) -> tuple[Floats, Floats]:
    """The values and their lines. As in Fortran, commas may part them, and 3*5 is 5 5 5."""
    with suppress(ValueError):
        return _plain_numbers(text, first)
    values: list[float] = []
    lines: list[int] = []
    for line, row in enumerate(text.split("\n"), start=first):
        for word in row.partition("#")[0].replace(",", " ").split():
            repeat, star, rest = word.rpartition("*")
            if (value := number(rest)) is None:
                raise source.error(f"{quoted(word)} is not a number", line)
            copies = 1
            if star:
                room = 3 * _listed.MAX_CELLS - len(values)
                copies = _listed.count(repeat, "repeats", room, source, line)
            values += [value] * copies
            lines += [line] * copies
    return np.array(values), np.array(lines)


def _plain_numbers(text: str, first: int) -> tuple[Floats, Floats]:
    """Much quicker, for the usual file. Any other raises `ValueError`."""
    if "_" in text or not text.isascii():  # Python would read 1_0 as 10.
        raise ValueError
    counts = [len(row.split()) for row in text.split("\n")]
    words = (word for row in text.split("\n") for word in row.split())
    values = np.fromiter(map(float, words), dtype=float, count=sum(counts))
    values[np.isinf(values)] = np.nan
    return values, np.repeat(np.arange(first, first + len(counts), dtype=float), counts)


def text(model: GriddedSection, target: Source) -> str:
    if model.water:
        target.warn("the water is left out, as the file holds only the ground's cells")
    if np.ptp(model.elevation(model.y_edges)):
        target.warn("ModEM's 2-D models are flat, so the rows are written as depths below ground")
    if model.y_edges[0]:
        target.warn(f"ModEM counts from the left edge: add {-model.y_edges[0]:.12g} m to each y")
    rows, columns = model.resistivity.shape
    lines = [f"{columns} {rows} LOGE"]
    for sizes in (np.diff(model.y_edges), np.diff(model.z_edges)):
        lines += wrapped(sizes)
    lines.append("1")
    for row in np.log(model.resistivity):
        lines += wrapped(row)
    return "\n".join(lines) + "\n"


def wrapped(values: Floats) -> list[str]:
    """Lines of ten numbers, as ModEM writes them."""
    words = [f"{value: .14E}" for value in values]
    return [" ".join(words[at : at + 10]) for at in range(0, len(words), 10)]
