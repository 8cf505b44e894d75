"""The options by which files become recordings, for the site, its remote and its base."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mtinv.cli._options import UsageError, assignments, numbers, option, words

if TYPE_CHECKING:
    from mtinv.data.recording import Recording

Files = dict[str, str]
"""For each role: site, remote or base."""


@dataclass(frozen=True)
class Setup:
    """What the files do not say of the instruments."""

    rate: list[str] | None = option(
        "HZ", "Samples a second, unless the files say. Repeat as remote=HZ if that differs."
    )
    channels: list[str] | None = option(
        "LIST",
        "The columns, such as hx,hy,hz,ex,ey. Repeat as remote=hx,hy or base=... if those differ.",
    )
    start: list[str] | None = option("TIME", "Of the first sample. Repeat as remote=TIME.")
    dipole: list[str] | None = option(
        "ex=M", "Length, for a channel in mV. This and the next three repeat, and take base.ex too."
    )
    azimuth: list[str] | None = option("ex=DEG", "Of a channel; by default 0 and 90.")
    response: list[str] | None = option("hx=FILE", "A sensor's calibration, as its maker gives it.")
    reverse: list[str] | None = option("LIST", "Channels with reversed polarity, such as ex,ey.")

    def reversed(self, files: Files) -> dict[str, list[str]]:
        signs = _by_channel("--reverse", dict.fromkeys(words(*self.reverse or ())), files)
        return {role: list(names) for role, names in signs.items()}

    def _rates(self, files: Files) -> dict[str, float | None]:
        """The site's holds for the others too, unless they have their own."""
        texts = _by_role("--rate", self.rate, files)
        given = {role: numbers("--rate", text, 1)[0] for role, text in texts.items()}
        return {role: given.get(role, given.get("site")) for role in files}

    def read(self, files: Files) -> dict[str, list["Recording"]]:
        from mtinv.io.recordings import read_recordings
        from mtinv.io.sensors import read_response

        columns = {
            role: text.replace(",", " ").split()
            for role, text in _by_role("--channels", self.channels, files).items()
        }
        rates = self._rates(files)
        starts, signs = _by_role("--start", self.start, files), self.reversed(files)
        lengths, angles = (
            _by_channel(name, assignments(name, words(*given or ())), files)
            for name, given in (("--dipole", self.dipole), ("--azimuth", self.azimuth))
        )
        items = [item for text in self.response or () for item in re.split(r",(?=[\w.]+=)", text)]
        if any("=" not in text for text in items):
            raise UsageError("--response must be like hx=FILE")
        tables = _by_channel("--response", dict(text.split("=", 1) for text in items), files)
        return {
            role: read_recordings(
                name,
                rate=rates[role],
                channels=columns.get(role),
                untitled=columns.get("site"),
                start=starts.get(role),
                dipoles=lengths[role],
                azimuths=angles[role],
                responses={
                    key: read_response(table, channel=key, rate=rates[role])
                    for key, table in tables[role].items()
                },
                reverse=signs[role],
            )
            for role, name in files.items()
        }


def _role(name: str, role: str, files: Files) -> str:
    if (role or "site") not in files:
        raise UsageError(f"{name} names {role!r}, but the recordings are {', '.join(files)}")
    return role or "site"


def _by_role(name: str, texts: list[str] | None, files: Files) -> dict[str, str]:
    """The items ``VALUE`` and ``remote=VALUE``."""
    items = (text.rpartition("=") for text in texts or ())
    return {_role(name, role, files): value for role, _, value in items}


def _by_channel(name: str, values: dict[str, Any], files: Files) -> dict[str, dict[str, Any]]:
    """The values of ``ex`` and of ``base.ex``, apart."""
    found: dict[str, dict[str, Any]] = {role: {} for role in files}
    for key, value in values.items():
        role, _, channel = key.lower().rpartition(".")
        found[_role(name, role, files)][channel] = value
    return found
