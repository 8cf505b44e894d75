"""From a station to EMTF XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data import Station, Survey
from mtinv.io._emtf.xml_reader import CHANNELS
from mtinv.io._numbers import exact, signed_longitude
from mtinv.io._source import Source
from mtinv.io._station import covariance, extras, frames
from mtinv.io._station.draft import ELEMENTS, TIPPER, Z, by_element

_NAMES = ("Zxx", "Zxy", "Zyx", "Zyy", "Tx", "Ty")
_KINDS = (("Z", Z, "2 2", "[mV/km]/[nT]", "impedance"), ("T", TIPPER, "1 2", "[]", "tipper"))


def text(survey: Survey, target: Source) -> str:
    """The one station in field units, to full precision. Missing values are left out.

    VAR is that of the complex number, 2σ².
    """
    (station,) = frames.in_one_frame(list(survey), target)
    value, error = by_element(station, units.FIELD_UNIT)
    kinds = [kind for kind in _KINDS if np.isfinite(value[:, kind[1]]).any()]
    root = _header(station, ",".join(kind[-1] for kind in kinds))
    estimate = _add(_add(root, "StatisticalEstimates"), "Estimate", name="VAR", type="real")
    _add(estimate, "Description", "Variance")
    _add(estimate, "Intention", "error estimate")
    _add(estimate, "Tag", "variance")
    known = station._known_correlations()
    covariances = {
        tag: covariance.factors(known[name].correlation, 2 * error[:, part] ** 2)
        for tag, name, part in (("Z", "z", Z), ("T", "tipper", TIPPER))
        if name in known
    }
    types = _add(root, "DataTypes")
    for tag, _, _, unit, label in kinds:
        output = "E" if tag == "Z" else "H"
        kind = _add(types, "DataType", name=tag, type="complex", output=output, input="H")
        kind.set("units", unit)
        _add(kind, "Intention", "primary data type")
        _add(kind, "Tag", label)
    _layout(root, station)
    data = _add(root, "Data", count=str(station.period.size))
    for row, (values, errors) in enumerate(zip(value, error, strict=True)):
        block = _add(data, "Period", value=exact(station.period[row]), units="secs")
        for tag, part, size, unit, _ in kinds:
            estimates = _add(block, tag, type="complex", size=size, units=unit)
            variances = _add(block, f"{tag}.VAR", type="real", size=size)
            for element in range(part.start, part.stop):
                output, given = CHANNELS[element]
                labels = {"name": _NAMES[element], "output": output, "input": given}
                if np.isfinite(z := values[element]):
                    _add(estimates, "value", f"{exact(z.real)} {exact(z.imag)}", **labels)
                if np.isfinite(errors[element]):
                    _add(variances, "value", exact(2 * errors[element] ** 2), **labels)
            if tag in covariances:
                _covariances(block, tag, *(each[row] for each in covariances[tag]))
        _phases(block, values[Z], station.phase_error[row].ravel())
    _add(root, "PeriodRange", min=exact(station.period[0]), max=exact(station.period[-1]))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _covariances(block: Element, tag: str, residual: Complexes, signal: Complexes) -> None:
    """Of one period, if they are known there."""
    if np.isnan(signal).any():
        return
    outputs = ["Ex", "Ey"] if tag == "Z" else ["Hz"]
    for name, matrix, names in (
        ("INVSIGCOV", signal, ["Hx", "Hy"]),
        ("RESIDCOV", residual, outputs),
    ):
        parent = _add(block, f"{tag}.{name}", type="complex", size=f"{len(names)} {len(names)}")
        for i, j in np.argwhere(np.isfinite(matrix)):
            value = f"{exact(matrix[i, j].real)} {exact(matrix[i, j].imag)}"
            _add(parent, "value", value, output=names[i], input=names[j])


def _phases(block: Element, z: Complexes, phase_error: Floats) -> None:
    """The phases of one period that have errors of their own, and their variances."""
    elements = np.flatnonzero(np.isfinite(phase_error))
    if not elements.size:
        return
    phases = _add(block, "PHS", type="real", size="2 2", units="degrees")
    variances = _add(block, "PHS.VAR", type="real", size="2 2")
    for element in elements:
        output, given = CHANNELS[element]
        labels = {"name": f"PHS{ELEMENTS[element].upper()}", "output": output, "input": given}
        _add(phases, "value", exact(np.degrees(np.angle(z[element]))), **labels)
        _add(variances, "value", exact(phase_error[element] ** 2), **labels)


def _header(station: Station, tags: str) -> Element:
    name = extras.plain_name(station.name)
    root = Element("EM_TF")
    _add(root, "Description", "Magnetotelluric Transfer Functions")
    _add(root, "ProductId", name)
    _add(root, "SubType", "MT_TF")
    _add(root, "Notes", " ".join([extras.COMPLEX_VARIANCE, *extras.notes(station)]))
    _add(root, "Tags", tags)
    _add(root, "Attachment")  # mt_metadata refuses a file without one.
    _add(_add(root, "Provenance"), "CreatingApplication", extras.PROGRAM)
    site = _add(root, "Site")
    _add(site, "Id", name)
    location = _add(site, "Location", datum="WGS84")
    for tag, coordinate, attributes in (
        ("Latitude", station.latitude, {}),
        ("Longitude", signed_longitude(station.longitude), {}),
        ("Elevation", station.elevation, {"units": "meters"}),
    ):
        if np.isfinite(coordinate):
            _add(location, tag, exact(coordinate), **attributes)
    _add(site, "Orientation", "orthogonal", angle_to_geographic_north=exact(station.rotation[0]))
    _add(_add(root, "ProcessingInfo"), "SignConvention", r"exp(+ i\omega t)")
    return root


def _layout(root: Element, station: Station) -> None:
    """Nominal sensors along the axes of the data."""
    layout = _add(root, "SiteLayout")
    for group, names in (("InputChannels", ["Hx", "Hy"]), ("OutputChannels", ["Hz", "Ex", "Ey"])):
        channels = _add(layout, group, ref="site", units="m")
        for name in names:
            azimuth = exact(station.rotation[0] + 90 * name.endswith("y"))
            kind = "Electric" if name.startswith("E") else "Magnetic"
            _add(channels, kind, name=name, orientation=azimuth, x="0.0", y="0.0", z="0.0")


def _add(parent: Element, tag: str, content: str = "", /, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = content or None
    return child
