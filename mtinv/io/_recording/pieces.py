"""What the reader of an instrument's file gives: unbroken stretches of single channels."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from mtinv.data.recording import Response, Samples
from mtinv.errors import FileError

NOWHERE = (np.nan, np.nan, np.nan)

_RATES = (1e-5, 1e7)  # Hz. No logger lies outside these, so such a header is corrupt.
_LATEST = 2.0**32  # Seconds since 1970, in the year 2106.
_RUN_FOLDER = re.compile(r"meas_.*|run_?\d+|data\d*|ts", re.I)
# The months that began after a leap second, since GPS time began in 1980.
_LEAPS = [
    datetime(month // 100, month % 100, 1, tzinfo=UTC).timestamp()
    for month in (
        198107, 198207, 198307, 198507, 198801, 199001, 199101, 199207, 199307,
        199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
    )
]  # fmt: skip


@dataclass(frozen=True)
class Setup:
    """What a header says of a channel.

    Attributes:
        unit: of the samples: mV, V, nT or mV/km, or none if the file leaves it open.
        dipole: its length in metres.
        response: a coil's, per nT, or the plain ratio of a dipole's amplifier.
        sensor: what a message calls the coil.
    """

    unit: str
    dipole: float | None = None
    azimuth: float | None = None
    response: Response | None = field(default=None, compare=False)
    sensor: str = ""

    def matches(self, other: "Setup") -> bool:
        if self.response is None or other.response is None:
            return self == other and self.response is other.response
        return self == other and np.array_equal(self.response.value, other.response.value)


@dataclass(frozen=True)
class Piece:
    """Samples of one channel without a gap.

    Attributes:
        start: seconds since 1970, in UTC.
        position: latitude, longitude and elevation.
        slack: by how many seconds `start` may miss the end of a piece that it continues.
    """

    path: Path
    station: str
    channel: str
    rate: float
    start: float
    samples: Samples
    setup: Setup
    position: tuple[float, float, float] = NOWHERE
    slack: float = 0.0

    def __post_init__(self) -> None:
        check_rate(self.path, self.rate)
        if not 0 <= self.start < _LATEST:
            raise FileError(self.path, "its header is corrupt: the start is no possible time")

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / self.rate


def check_rate(path: Path, rate: float) -> None:
    if not _RATES[0] < rate < _RATES[1]:
        raise FileError(path, f"its header is corrupt: the rate is {rate:g} Hz")


def from_gps(seconds: float) -> float:
    """UTC from a GPS clock's reading, both in seconds since 1970."""
    return seconds - sum(seconds - count >= leap for count, leap in enumerate(_LEAPS, 1))


def located(latitude: float, longitude: float, elevation: float) -> tuple[float, float, float]:
    """A position, unless it is the zeros of a receiver without a fix, or is not on Earth."""
    if abs(latitude) <= 90 and abs(longitude) <= 360 and (latitude or longitude):
        return latitude, longitude, elevation if abs(elevation) < 12_000 else np.nan
    return NOWHERE


def degrees(number: Any, hemisphere: str) -> float:
    """From degrees and minutes as a GPS receiver writes them, such as 3404.83786 N."""
    whole, minutes = divmod(float(number), 100)
    return (whole + minutes / 60) * (-1 if hemisphere.strip().upper() in ("S", "W") else 1)


def length(metres: Any) -> float | None:
    """A dipole's length, unless the header holds a zero or nonsense in its place."""
    return float(metres) if metres and 0.01 < float(metres) < 1e6 else None


def text(data: bytes) -> str:
    """A header's field of fixed width."""
    word = data.split(b"\0")[0].decode("utf-8", "replace")
    return "".join(filter(str.isprintable, word)).strip()


def folder_name(path: Path) -> str:
    """For a station that its files do not name: the nearest folder that is not one run's."""
    folders = path.resolve().parents
    return next(each.name for each in folders if not _RUN_FOLDER.fullmatch(each.name)) or "site"


def beside(folder: Path, name: str) -> Path | None:
    """A file of this name, in any letter case."""
    if (folder / name).is_file():
        return folder / name
    return next((each for each in folder.glob("*") if each.name.lower() == name.lower()), None)
