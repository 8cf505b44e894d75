"""From EMTF XML to a station."""

import math
import re

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data import Station
from mtinv.io._emtf.xml_tree import Node, parse
from mtinv.io._numbers import FOOT, degrees, impedance_unit, number, numbers, required, time_sign
from mtinv.io._source import Source, quoted
from mtinv.io._station import covariance, extras, positions
from mtinv.io._station.draft import ELEMENTS, Draft, Z, checked_periods, deviation

CHANNELS = (("Ex", "Hx"), ("Ex", "Hy"), ("Ey", "Hx"), ("Ey", "Hy"), ("Hz", "Hx"), ("Hz", "Hy"))
"""The output and the input of each element."""

_ELEMENT_OF = {f"{output} {given}".lower(): index for index, (output, given) in enumerate(CHANNELS)}
_NAMED = {"tx": 4, "ty": 5} | {
    f"{kind}{axes}": index for kind in ("z", "rho", "phs") for index, axes in enumerate(ELEMENTS[Z])
}
_PROGRAM = "provenance/creatingapplication"
_METRES = {"": 1.0, "m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1e3, "ft": FOOT, "feet": FOOT}
# What is read, and what follows from that or only describes its quality.
_KNOWN = re.compile(
    r"[zt](\.(var|invsigcov|residcov))?|.*\.(coh|predcoh|multcoh|sigamp|signoise|res1d|dep1d)"
    r"|(rho|phs|pt|det|eff|[zt](strike|skew|ellip)|tip(mag|phs)|ind(mag|ang))(\..*)?"
)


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
    scale = np.array([_z_unit(block, usual_unit, source) for block in blocks])
    ours = extras.is_ours(root.at(_PROGRAM).text)
    share = variance_share(root)
    for row, block in enumerate(blocks):
        _read_period(draft, row, block, share)
    for part, tag, outputs in (("z", "z", ["ex", "ey"]), ("tipper", "t", ["hz"])):
        residual = _matrices(blocks, f"{tag}.residcov", outputs, source)
        signal = _matrices(blocks, f"{tag}.invsigcov", ["hx", "hy"], source)
        covariance.add(draft, part, share * residual, signal)
    draft.scale_z(scale[:, None])
    if ours:
        extras.restore(draft, root.at("notes").text)
        draft.phase_error[:, Z] = deviation(_reals(blocks, "phs.var", source))
    else:
        draft.blank_zeros()
    if not np.isfinite(draft.value[:, Z]).any():
        _read_curves(draft, blocks)
    elif not ours and not (draft.error[:, Z] > 0).any():
        phase_error = deviation(_reals(blocks, "phs.var", source))
        if (phase_error > 0).any():
            draft.error[:, Z] = np.radians(phase_error) * np.abs(draft.value[:, Z])
            source.warn("Z has no variances, so its errors are taken from those of the phase")
    sign = root.at("processinginfo/signconvention")
    if sign.text and time_sign(sign.text) is None:
        raise source.error(f"the sign convention {quoted(sign.text)} is not known", sign.line)
    if time_sign(sign.text) == -1:
        draft.value = draft.value.conj()
    _locate(draft, root.at("site"), ours)
    _orient(draft, root)
    return [draft.finish()]


def variance_share(root: Node) -> float:
    """σ²/VAR. The format's VAR is that of the complex number, so half falls on each part."""
    is_marked = extras.COMPLEX_VARIANCE.lower() in root.at("notes").text.lower()
    return 1.0 if extras.is_ours(root.at(_PROGRAM).text) and not is_marked else 0.5


def _period(block: Node, source: Source) -> float:
    value = required(block.attributes.get("value", ""), source, "the period", block.line)
    unit = block.attributes.get("units", "s").lower()
    if value <= 0 or not re.fullmatch(r"hz|s|secs?|seconds?", unit):
        cause = f"the period is {value:g} {quoted(unit)}, but must be positive, in secs or Hz"
        raise source.error(cause, block.line)
    return float(checked_periods(1 / value if unit == "hz" else value, source, block.line)[0])


def _z_unit(block: Node, usual_unit: str, source: Source) -> float:
    unit = block.at("z").attributes.get("units") or usual_unit
    scale = impedance_unit(unit) if unit else units.FIELD_UNIT
    if scale is None:
        raise source.error(f"the unit of Z, {quoted(unit)}, is not known", block.at("z").line)
    return scale


def _read_period(draft: Draft, row: int, block: Node, share: float) -> None:
    """Read Z and T in the file's units. `share` is the part of VAR that is σ²."""
    source = draft.source
    for child in block.children:
        if not _KNOWN.fullmatch(child.tag):
            source.warn(f"the element {quoted(child.tag.upper())} is not used", child.line)
    for tag in ("z", "t"):
        for repeated in block.all(tag)[1:]:
            raise source.error(f"the period has a second {tag.upper()}", repeated.line)
        for element, (real, imaginary) in _values(block.at(tag), 2, source).items():
            draft.value[row, element] = complex(real, imaginary)
        for element, (variance,) in _values(block.at(f"{tag}.var"), 1, source).items():
            draft.error[row, element] = deviation(np.array(share * variance))


def _read_curves(draft: Draft, blocks: list[Node]) -> None:
    """Make Z from ρa and phase, for a file that has only those."""
    rho, phase, rho_variance, phase_variance = (
        _reals(blocks, tag, draft.source) for tag in ("rho", "phs", "rho.var", "phs.var")
    )
    if (rho < 0).any():
        line = blocks[int(np.argmax((rho < 0).any(axis=1)))].at("rho").line
        raise draft.source.error("RHO is negative, but resistivities must be positive", line)
    for element in range(rho.shape[1]):
        errors = deviation(rho_variance[:, element]), deviation(phase_variance[:, element])
        draft.set_curve(element, rho[:, element], phase[:, element], *errors)


def _reals(blocks: list[Node], tag: str, source: Source) -> Floats:
    """A real number for each element of Z at each period, shape (n, 4)."""
    found = np.full((len(blocks), 4), np.nan)
    for row, block in enumerate(blocks):
        for element, (value,) in _values(block.at(tag), 1, source).items():
            found[row, element] = value
    return found


def _matrices(blocks: list[Node], tag: str, channels: list[str], source: Source) -> Complexes:
    """The real part of a covariance of the channels at each period, shape (n, k, k)."""
    found = np.full((len(blocks), len(channels), len(channels)), complex(np.nan))
    for row, block in enumerate(blocks):
        for node in block.at(tag).all("value"):
            pair = [node.attributes.get(key, "").lower() for key in ("output", "input")]
            values = numbers(node.text, source, tag.upper(), node.line)
            if not set(pair) <= set(channels):
                source.warn(f"{tag.upper()} of {quoted(' and '.join(pair))} is not used", node.line)
            elif values.size:
                first, second = map(channels.index, pair)
                found[row, first, second] = found[row, second, first] = values[0]
    return found


def _values(parent: Node, count: int, source: Source) -> dict[int, list[float]]:
    """The `count` numbers of each element."""
    found: dict[int, list[float]] = {}
    what = parent.tag.upper()
    for node in parent.all("value"):
        output, given, name = (node.attributes.get(key, "") for key in ("output", "input", "name"))
        element = _ELEMENT_OF.get(f"{output} {given}".lower(), _NAMED.get(name.lower()))
        if element is None or (element < 4) == what.startswith("T"):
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


def _locate(draft: Draft, site: Node, ours: bool) -> None:
    source, location = draft.source, site.at("location")
    height = location.at("elevation")
    unit = height.attributes.get("units", "")
    metres = _METRES.get(unit.lower()) or _METRES.get(f"{unit.lower()}s", math.nan)
    elevation = number(height.text)
    if elevation and math.isnan(metres):
        source.warn(f"the elevation is left out, as its unit {quoted(unit)} is not known")
    north, east = (location.at(tag).text for tag in ("latitude", "longitude"))
    draft.locate(
        north, east, math.nan if elevation is None else elevation * metres, zeros_are_data=ours
    )
    positions.check_datum(location.attributes.get("datum") or location.at("datum").text, source)
    used = (draft.place["latitude"], draft.place["longitude"])
    for other in site.all("location")[1:]:
        latitude, longitude = (degrees(other.at(tag).text) for tag in ("latitude", "longitude"))
        if not (latitude and longitude):
            continue
        if positions.distance(used, (latitude, longitude)) > positions.SAME_PLACE:
            second = (f"on line {other.line}", (latitude, longitude))
            positions.warn_of_two(source, (f"on line {location.line}", used), second)


def _orient(draft: Draft, root: Node) -> None:
    """The data are in the square frame that Orientation gives, or else along the sensors."""
    source, frame = draft.source, root.at("site/orientation")
    angle = frame.attributes.get("angle_to_geographic_north", "")
    if frame.text.lower() == "orthogonal" or (angle and not frame.text):
        draft.set_frame(required(angle or "0", source, "angle_to_geographic_north", frame.line))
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
    draft.from_azimuths(azimuths)
