"""From EMTF XML to a station."""

import math
import re

import numpy as np

from mtinv import units
from mtinv.data import Station
from mtinv.io import _extras
from mtinv.io._draft import ELEMENTS, Draft, checked_periods, deviation
from mtinv.io._emtf.xml_tree import Node, parse
from mtinv.io._numbers import FOOT, impedance_unit, number, numbers, required, time_sign
from mtinv.io._source import Source, quoted

CHANNELS = (("Ex", "Hx"), ("Ex", "Hy"), ("Ey", "Hx"), ("Ey", "Hy"), ("Hz", "Hx"), ("Hz", "Hy"))
"""The output and the input of each element."""

_ELEMENT_OF = {f"{output} {given}".lower(): index for index, (output, given) in enumerate(CHANNELS)}
_NAMED = {"zxx": 0, "zxy": 1, "zyx": 2, "zyy": 3, "tx": 4, "ty": 5}


def read(text: str, source: Source) -> list[Station]:
    """The file's one station, honouring its time sign, units and orientation."""
    root = parse(text, source)
    if root.tag != "em_tf":
        raise source.error(f"is not EMTF XML: its root is {quoted(root.tag)}, not EM_TF", root.line)
    data = root.at("data")
    blocks = data.all("period")
    if not blocks:
        raise source.error("has no Period elements under Data", data.line)
    if number(data.attributes.get("count", "")) not in (None, len(blocks)):
        source.warn(f"Data counts {data.attributes['count']} periods, but holds {len(blocks)}")
    period = np.array([_period(block, source) for block in blocks])
    draft = Draft(source, root.at("site/id").text, period, data.line)
    declared = (kind.attributes for kind in root.at("datatypes").children)
    usual_unit = next((d.get("units", "") for d in declared if d.get("name") == "Z"), "")
    for row, block in enumerate(blocks):
        _read_period(draft, row, block, usual_unit)
    ours = _extras.is_ours(root.at("provenance/creatingapplication").text)
    if ours:
        _extras.restore(draft, root.at("notes").text)
    else:
        draft.blank_zeros()
    sign = root.at("processinginfo/signconvention")
    if sign.text and time_sign(sign.text) is None:
        raise source.error(f"the sign convention {quoted(sign.text)} is not known", sign.line)
    if time_sign(sign.text) == -1:
        draft.value = draft.value.conj()
    _locate(draft, root.at("site/location"), ours)
    _orient(draft, root)
    return [draft.finish()]


def _period(block: Node, source: Source) -> float:
    value = required(block.attributes.get("value", ""), source, "the period", block.line)
    unit = block.attributes.get("units", "s").lower()
    if value <= 0 or not re.fullmatch(r"hz|s|secs?|seconds?", unit):
        cause = f"the period is {value:g} {quoted(unit)}, but must be positive, in secs or Hz"
        raise source.error(cause, block.line)
    return float(checked_periods(1 / value if unit == "hz" else value, source, block.line)[0])


def _read_period(draft: Draft, row: int, block: Node, usual_unit: str) -> None:
    source = draft.source
    unit = block.at("z").attributes.get("units") or usual_unit
    scale = impedance_unit(unit) if unit else units.FIELD_UNIT
    if scale is None:
        raise source.error(f"the unit of Z, {quoted(unit)}, is not known", block.at("z").line)
    for tag, factor in (("z", scale), ("t", 1.0)):
        for element, (real, imaginary) in _values(block.at(tag), 2, source).items():
            draft.value[row, element] = complex(real * factor, imaginary * factor)
        for element, variance in _values(block.at(f"{tag}.var"), 1, source).items():
            draft.error[row, element] = deviation(np.array(variance[0])) * factor


def _values(parent: Node, count: int, source: Source) -> dict[int, list[float]]:
    """The `count` numbers of each element."""
    found: dict[int, list[float]] = {}
    what = parent.tag.upper()
    for node in parent.all("value"):
        output, given, name = (node.attributes.get(key, "") for key in ("output", "input", "name"))
        element = _ELEMENT_OF.get(f"{output} {given}".lower(), _NAMED.get(name.lower()))
        if element is None or (element < 4) != what.startswith("Z"):
            cause = f"{what} has no element from {quoted(given)} to {quoted(output)}"
            raise source.error(cause, node.line)
        if element in found:
            raise source.error(f"{what} has its {ELEMENTS[element]} element twice", node.line)
        values = numbers(node.text, source, what, node.line)
        if values.size not in (0, count):
            cause = f"a value of {what} holds {values.size} numbers, but must hold {count}"
            raise source.error(cause, node.line)
        found[element] = values.tolist() or [math.nan] * count
    return found


def _locate(draft: Draft, location: Node, ours: bool) -> None:
    height = location.at("elevation")
    elevation = number(height.text)
    if elevation is not None and height.attributes.get("units", "").lower() in ("ft", "feet"):
        elevation *= FOOT
    draft.locate(
        location.at("latitude").text,
        location.at("longitude").text,
        math.nan if elevation is None else elevation,
        zeros_are_data=ours,
    )


def _orient(draft: Draft, root: Node) -> None:
    """The data are in the square frame that Orientation gives, or else along the sensors."""
    source, frame = draft.source, root.at("site/orientation")
    if frame.text.lower() == "orthogonal":
        angle = frame.attributes.get("angle_to_geographic_north") or "0"
        azimuth = required(angle, source, "angle_to_geographic_north", frame.line)
        draft.z_rotation[:] = draft.tipper_rotation[:] = azimuth
        return
    if frame.text.lower() not in ("", "sitelayout"):
        cause = f"Orientation is {quoted(frame.text)}, but must be orthogonal or sitelayout"
        raise source.error(cause, frame.line)
    layout = root.at("sitelayout") if root.all("sitelayout") else root
    azimuths = {
        sensor.attributes.get("name", "").lower(): required(word, source, "azimuth", sensor.line)
        for sensor in layout.at("inputchannels").children + layout.at("outputchannels").children
        if (word := sensor.attributes.get("orientation"))
    }
    if not azimuths:
        source.warn("no orientation is stated, so x is taken to be north")
    hx = azimuths.get("hx", 0.0)
    hy = azimuths.get("hy", hx + 90)
    draft.from_sensors((hx, hy), (azimuths.get("ex", hx), azimuths.get("ey", hy)))
