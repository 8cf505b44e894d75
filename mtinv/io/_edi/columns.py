"""The blocks of an MT section that hold one value for each frequency, and their frames."""

import numpy as np

from mtinv._types import Floats
from mtinv.io._edi.blocks import Block, Document, Section
from mtinv.io._edi.sensors import CHANNELS, Layout
from mtinv.io._numbers import number
from mtinv.io._source import quoted

_ANGLES = ("ZROT", "RHOROT", "TROT")
_SAME_ANGLE = 0.01  # Degrees. Programs write angles with two decimals or more.


class Columns:
    """A section's blocks by name, without the rows that have no frequency."""

    def __init__(self, document: Document, section: Section) -> None:
        self.document = document
        self.section = section
        self.source = document.source
        options = section.head.options
        self.layout = Layout(document, {channel: options.get(channel, "") for channel in CHANNELS})
        self.used = {"FREQ"}
        self._found: dict[str, Block | None] = {}
        block = section.get("FREQ")
        if block is None:
            raise section.head.error("the section has no FREQ block")
        self.line = block.line
        frequency = block.values(document.empty)
        if (frequency < 0).any():
            raise block.error(
                f"FREQ holds {np.nanmin(frequency):g}, but frequencies must be positive"
            )
        self.keep = frequency > 0
        if not self.keep.all():
            count = np.count_nonzero(~self.keep)
            self.source.warn(f"{count} of the frequencies are empty or zero, and are left out")
        self.period = 1 / np.maximum(frequency[self.keep], 1e-300)

    def block(self, name: str) -> Block | None:
        """The block of that name, unless it is absent or holds an empty data set."""
        if name not in self._found:
            self.used.add(name)
            block = self.section.get(name)
            self._found[name] = block if block and (block.count or block.data.strip()) else None
        return self._found[name]

    def get(self, name: str) -> Floats:
        """The values of a block; all NaN if it is absent."""
        block = self.block(name)
        if block is None:
            return np.full(self.period.size, np.nan)
        values = block.values(self.document.empty, self.keep.size)
        if values.size != self.keep.size:
            cause = f"{block.name} holds {values.size} values, but FREQ holds {self.keep.size}"
            raise block.error(cause)
        return values if values.size == self.period.size else values[self.keep]

    def pair(self, first: str, second: str) -> tuple[Floats, Floats] | None:
        """The values of two blocks that mean nothing without each other."""
        one, other = self.block(first), self.block(second)
        if one and other:
            return self.get(first), self.get(second)
        if alone := one or other:
            raise alone.error(f"{alone.name} has no {second if one else first} to go with it")
        return None

    def options(self, names: list[str]) -> dict[str, Block]:
        """Each value that ROT has in the named blocks, and the first block that has it."""
        found: dict[str, Block] = {}
        for block in filter(None, map(self.block, names)):
            if block.rotation:
                found.setdefault(block.rotation, block)
        return found

    def frame(self, names: list[str], usual: list[str]) -> Floats | None:
        """The azimuth of the x axis of the named blocks at each period; None if along the sensors.

        It is that of their ROT option, or else in the first of the `usual` blocks.
        """
        options = self.options(names)
        if not options:
            return self._listed(usual)
        (option, first), *others = options.items()
        angles = self.angles(option, first, usual)
        for other, second in others:
            if not self.agree(angles, self.angles(other, second, usual)):
                stated = f"{second.name} has ROT={quoted(other)}"
                raise second.error(f"{stated}, but {first.name} has ROT={quoted(option)}")
        return angles

    def angles(self, option: str, block: Block, usual: list[str]) -> Floats | None:
        """What one value of ROT means."""
        constant = 0.0 if option == "NORTH" else number(option)
        if constant is None and option != "NONE":
            name = option.removesuffix(".EXP") if option.startswith(_ANGLES) else option
            if self.block(name):
                return self._listed([name])
            if name not in _ANGLES:
                cause = f"{block.name} has ROT={quoted(option)}, but there is no such block"
                raise block.error(cause)
            self.source.warn(f"{block.name} refers to {option}, which is absent", block.line)
            return self._listed(usual)
        angles = None if constant is None else np.full(self.period.size, constant)
        listed = self.get(usual[0])
        # Some programs write ROT=0 on every block, whatever angles they list.
        is_filler = constant == 0 and option != "NORTH"
        if np.nan_to_num(listed).any() and not self.agree(angles, listed):
            cause = f"{block.name} has ROT={option}, but {usual[0]} holds other angles"
            followed = usual[0] if is_filler else f"ROT={option}"
            self.source.warn(f"{cause}; {followed} is followed", block.line)
            return listed if is_filler else angles
        if is_filler:
            self.layout.doubt_north("ROT")
        return angles

    def agree(self, first: Floats | None, second: Floats | None) -> bool:
        """Whether two frames are the same, to the digits that angles are written with."""
        one, other = (self.layout.coils[0] if each is None else each for each in (first, second))
        return not np.any(np.abs((one - other + 180) % 360 - 180) > _SAME_ANGLE)

    def _listed(self, names: list[str]) -> Floats | None:
        for name in names:
            angles = self.get(name)
            known = angles[np.isfinite(angles)]
            if known.size:
                if not known.any():
                    self.layout.doubt_north(name)
                else:
                    self.layout.doubt_mirror(name)
                return angles
        return None
