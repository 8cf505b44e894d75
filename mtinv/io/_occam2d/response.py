"""Occam2D's response files, whose sites and frequencies are those of the run's data file."""

import math
import re
from pathlib import Path

from mtinv.data import Station
from mtinv.io import _listed
from mtinv.io._formats import formats_in
from mtinv.io._listed import Lines
from mtinv.io._occam2d import data
from mtinv.io._source import Source, quoted
from mtinv.io.text import read_text


def read(text: str, source: Source) -> list[Station]:
    """The model's response, with the errors of the data."""
    source.check_ending(text)
    path = _data_file(source)
    file = data.content(read_text(path), Source(path))
    lines, predicted = Lines(text, source), []
    for datum in file.data:
        site, frequency, kind, *_, given, response, _ = lines.row(f"{len(file.data)} data", 7, 6)
        # The response file repeats each datum, with four digits or three decimals.
        is_same = math.isclose(given, datum.value, rel_tol=1e-3, abs_tol=1e-3)
        if (site, frequency, kind) != datum[:3] or not is_same:
            cause = f"is not the response to {quoted(path.name)}, whose line {datum.line} differs"
            raise lines.error(cause)
        predicted.append(datum._replace(value=response, line=lines.at))
    # Constraints on static shifts follow the data, with types below 0.
    while lines:
        if lines.row("the constraints", 7, 6)[2] >= 0:
            raise lines.error(f"has more rows than {quoted(path.name)}")
    source.warn(f"the model's response is read; the data are in {path.name}")
    return data.stations(file._replace(data=predicted), source)


def _data_file(source: Source) -> Path:
    """The folder's only data file, or else the one that all its iterations name."""
    formats = formats_in(Path(source.path).parent)
    found = {path for path, name in formats.items() if name == "occam2d"}
    if len(found) != 1:
        iterations = (path for path, name in formats.items() if name == "occam2d-model")
        named = (re.search(r"^ *data file:(.*)", read_text(p), re.I | re.M) for p in iterations)
        found = {path for name in named if name and (path := _listed.beside(name[1], source))}
    if len(found) != 1:
        raise source.error(
            "is an Occam2D response, which has no sites or frequencies of its own; "
            "put it in a folder with its data file and no other"
        )
    return found.pop()
