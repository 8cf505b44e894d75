"""From stations to a CSV table."""

import numpy as np

from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.io._cells import as_cell
from mtinv.io._numbers import exact, signed_longitude
from mtinv.io._source import NO_DATA, Source, quoted
from mtinv.io._station.draft import ELEMENTS, by_element


def text(survey: Survey, target: Source) -> str:
    """A row for each station and period, in SI units and the station's frame, to full precision.

    Missing values are blank, and a column that would be wholly blank is left out.
    """
    tables = [_columns(station) for station in survey]
    for station in survey:
        if not (np.isfinite(station.z).any() or np.isfinite(station.tipper).any()):
            raise target.error(f"{quoted(station.name)} {NO_DATA}")
    titles = [key for key in tables[0] if any(np.isfinite(table[key]).any() for table in tables)]
    if not any(station.rotation.any() for station in survey):
        titles.remove("rotation_deg")
    # Without a number, a reader could not tell where one station ends and its namesake begins.
    has_repeats = any((np.diff(station.period) == 0).any() for station in survey)
    numbered = has_repeats or len({station.name for station in survey}) < len(survey)
    lines = [",".join(["station", *titles, *["station_number"] * numbered])]
    for number, (station, table) in enumerate(zip(survey, tables, strict=True), 1):
        name = as_cell(station.name)
        for row in np.transpose([table[title] for title in titles]):
            cells = ["" if np.isnan(value) else exact(value) for value in row]
            lines.append(",".join([name, *cells, *[str(number)] * numbered]))
    return "\n".join([*lines, ""])


def _columns(station: Station) -> dict[str, Floats]:
    value, error = by_element(station)
    columns = {"period_s": station.period}
    for axes, (row, column) in (("xy", (0, 1)), ("yx", (1, 0))):
        columns[f"rho_{axes}_ohm_m"] = station.rho[:, row, column]
        columns[f"phase_{axes}_deg"] = station.phase[:, row, column]
    for element, axes in enumerate(ELEMENTS):
        name, unit = (f"z{axes}", "_ohm") if element < 4 else (f"t{axes}", "")
        columns[f"{name}_re{unit}"] = value[:, element].real
        columns[f"{name}_im{unit}"] = value[:, element].imag
        columns[f"{name}_error{unit}"] = error[:, element]
    for axes, phase_error in zip(ELEMENTS, station.phase_error.reshape(-1, 4).T, strict=False):
        columns[f"phase_{axes}_error_deg"] = phase_error
    place = {
        "latitude": station.latitude,
        "longitude": signed_longitude(station.longitude),
        "elevation_m": station.elevation,
        "x_m": station.x,
        "y_m": station.y,
    }
    columns["rotation_deg"] = station.rotation
    return columns | {title: np.full(station.period.size, at) for title, at in place.items()}
