"""The sensors that a section of an EDI file points to, and the ways that they point."""

import math
from functools import cached_property

import numpy as np

from mtinv.io._edi.blocks import Block, Document, identity
from mtinv.io._numbers import FOOT
from mtinv.io._station import frames
from mtinv.io._station.draft import TIPPER, Draft, Z
from mtinv.io._station.frames import Pair

CHANNELS = ("HX", "HY", "HZ", "EX", "EY")

_ALIGNED = 0.5  # Degrees. Rounded coordinates of electrodes turn a dipole by up to this.
# Phoenix's MT-Editor writes EY at this angle from EX for a square layout.
_PHOENIX_ANGLE = 90 + math.degrees(math.atan(0.5))


def kind(sensor: Block) -> str:
    return sensor.options.get("CHTYPE", "").upper()


class Layout:
    """The local sensors of one section."""

    def __init__(self, document: Document, labels: dict[str, str]) -> None:
        """`labels` holds the ID that the section gives for each of `CHANNELS`, if any."""
        self.document = document
        self.source = document.source
        self.labels = labels
        self._has_doubted = False

    def sensor(self, channel: str) -> Block | None:
        """The measurement with the channel's ID, or else the first of its kind."""
        label = self.labels.get(channel, "")
        named = self.document.sensors_by_id.get(identity(label), []) if label else []
        if len(named) == 1:
            return named[0]
        alike = [sensor for sensor in named or self.document.sensors if kind(sensor) == channel]
        if not named and len({sensor.options.get("AZM") for sensor in alike}) > 1:
            self.source.warn(
                f"the section does not say which {channel} it uses; the first is taken"
            )
        return alike[0] if alike else None

    def _number(self, channel: str, key: str) -> float:
        sensor = self._sensors[channel]
        return sensor.lenient(key) if sensor else math.nan

    @cached_property
    def _sensors(self) -> dict[str, Block | None]:
        return {channel: self.sensor(channel) for channel in CHANNELS}

    def _azimuth(self, channel: str) -> float:
        azimuth = self._number(channel, "AZM")
        return azimuth if abs(azimuth) <= 720 else math.nan  # Beyond two turns lie only markers.

    @cached_property
    def coils(self) -> Pair:
        """The azimuths of HX and HY. One that is not stated is at right angles to the other."""
        hx, hy = self._azimuth("HX"), self._azimuth("HY")
        if math.isnan(hx):
            hx = 0.0 if math.isnan(hy) or hy == 0 else hy - 90
        if math.isnan(hy) or hx == hy == 0:
            return hx, hx + 90
        if not frames.are_apart((hx, hy)):
            self.source.warn(
                f"the azimuths of HX and HY, {hx:g}° and {hy:g}°, are parallel, and are ignored"
            )
            return 0.0, 90.0
        return hx, _snapped(hy, hx + 90)

    @cached_property
    def dipoles(self) -> Pair | None:
        """The azimuths of EX and EY, if the file gives two that can be true."""
        stated = self._azimuth("EX"), self._azimuth("EY")
        drawn = self._bearing("EX"), self._bearing("EY")
        # AZM is no part of the standard for a dipole, but its writers leave the electrodes nominal.
        if frames.are_apart(stated) and (not frames.are_apart(drawn) or _are_nominal(drawn)):
            drawn = stated
        ex, ey = drawn
        if math.isnan(ex) != math.isnan(ey):
            ex, ey = (ey - 90, ey) if math.isnan(ex) else (ex, ex + 90)
        if not frames.are_apart((ex, ey)):
            return None
        ex = _snapped(ex, self.coils[0])
        return ex, _snapped(ey, ex + 90)

    def _ends(self, channel: str, axis: str) -> tuple[float, float]:
        start, end = self._number(channel, axis), self._number(channel, f"{axis}2")
        return (0.0 if math.isnan(start) else start), end

    def _bearing(self, channel: str) -> float:
        north, east = (end - start for start, end in (self._ends(channel, axis) for axis in "XY"))
        return math.degrees(math.atan2(east, north)) if north or east else math.nan

    def centre(self) -> tuple[float, float]:
        """Metres north and east of the reference point, of the middle of EX or else of HX."""
        unit = FOOT if self.document.layout.is_in_feet() else 1.0
        middle = [sum(self._ends("EX", axis)) / 2 for axis in "XY"]
        if math.isnan(self._bearing("EX")):
            middle = [self._number("HX", axis) for axis in "XY"]
        north, east = (0.0 if math.isnan(value) else unit * value for value in middle)
        return north, east

    def turn(self, draft: Draft, parts: list[str]) -> None:
        """Take these parts of the draft as measured along the sensors."""
        hx, hy = self.coils
        electric = self._likelier_dipoles(draft) if "z" in parts else (hx, hx + 90)
        if (hx % 360, hy % 360, electric[0] % 360, electric[1] % 360) != (0, 90, 0, 90):
            self.source.warn(
                "no rotation is stated, so the data are taken to be along the sensors: "
                + _described(self.coils, electric if "z" in parts else None)
            )
        draft.from_sensors(self.coils, electric, parts)

    def check_dips(self, draft: Draft, *, along_sensors: bool) -> None:
        """Reverse a tipper that was measured along an upward HZ."""
        dips = {channel: self._number(channel, "DIP") for channel in ("HX", "HY", "HZ")}
        if frames.hz_points_up(dips, self.source) and np.isfinite(draft.value[:, TIPPER]).any():
            if along_sensors:
                draft.value[:, TIPPER] *= -1
            outcome = "is reversed" if along_sensors else "is taken to be for z down all the same"
            self.source.warn(f"the DIP of HZ says that it points up; the tipper {outcome}")

    def doubt_north(self, keyword: str) -> None:
        """Warn where a rotation of zero may have been meant from the sensors, not from north."""
        if self._has_doubted:
            return
        self._has_doubted = True
        hx, hy = self.coils
        dipoles = None if self.dipoles is None or _are_nominal(self.dipoles) else self.dipoles
        if hx % 360 or hy % 360 != 90 or dipoles:
            self.source.warn(
                f"{keyword} is 0, so the data are taken to be in the north frame "
                f"already, although the sensors are turned: {_described(self.coils, dipoles)}"
            )

    def doubt_mirror(self, keyword: str) -> None:
        """Warn of left-handed coils, which a program may have turned without setting them right."""
        hx, hy = self.coils
        if (hy - hx) % 360 > 180:
            self.source.warn(
                f"HY is to the left of HX, but {keyword} is taken to give axes with y to the right"
            )

    def _likelier_dipoles(self, draft: Draft) -> Pair:
        """The azimuths of the dipoles, where the file may hold mere placeholders for them.

        Many programs draw the electrodes on the axes whatever their true place, or swap X and Y.
        Where such dipoles are not along HX and square, the impedance decides between the two.
        """
        square = (self.coils[0], self.coils[0] + 90)
        stated = self.dipoles or self.coils
        if stated == square or (self.dipoles and not _are_nominal(stated)):
            return stated
        if self._likeness(draft, stated) > self._likeness(draft, square):
            return stated
        if self.dipoles:
            self.source.warn(
                f"the electrodes put EX at {stated[0]:.4g}° and EY at {stated[1]:.4g}°, but are "
                "taken as placeholders: Z is more like an earth's with EX along HX, and EY square"
            )
        return square

    def _likeness(self, draft: Draft, dipoles: Pair) -> float:
        """The mean of Re(Zxy − Zyx)/‖Z‖, which falls as dipoles are wrongly turned or reversed."""
        weight = frames.sensor_weights(self.coils[0], self.coils, dipoles, self.source)
        z = np.nan_to_num(draft.value[:, Z]) @ weight.T
        size = np.linalg.norm(z, axis=1)
        return float(np.mean((z[:, 1] - z[:, 2]).real / np.where(size > 0, size, 1)))


def _are_nominal(dipoles: Pair) -> bool:
    """Whether dipoles lie as programs draw them when they do not know better."""
    ex, ey = dipoles
    on_axes = ex % 90 == 0 and ey % 90 == 0
    return on_axes or abs(math.remainder(ey - ex - _PHOENIX_ANGLE, 360)) < _ALIGNED


def _snapped(azimuth: float, usual: float) -> float:
    return usual if abs(math.remainder(azimuth - usual, 360)) < _ALIGNED else azimuth


def _described(coils: Pair, dipoles: Pair | None) -> str:
    pairs = zip(("HX", "HY", "EX", "EY"), (*coils, *(dipoles or ())), strict=False)
    return ", ".join(f"{channel} at {azimuth:.4g}°" for channel, azimuth in pairs)
