"""Everything besides the data and the starting model that decides a 3-D inversion."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Ints
from mtinv.errors import InputError

ELEMENTS = ("xx", "xy", "yx", "yy")
TIPPER, PHASE_TENSOR = "tipper", "phase-tensor"
MODES = (*ELEMENTS, TIPPER)
"""The data that are fitted by default."""

BOUNDS = 0.1, 1e5
"""In Ωm. Their ratio is the greatest contrast that the faster of the solver's methods takes."""

_OTHER_NAMES = {"te": ("xy",), "tm": ("yx",), "z": ELEMENTS}

Region = tuple[float, ...]
"""Two x, two y and two z in metres, and perhaps a resistivity."""


@dataclass(frozen=True)
class VolumeSettings:
    """The arguments of `mtinv.invert3d`, which describes them. They are checked here."""

    modes: tuple[str, ...] = MODES
    target: float = 1.0
    distortion: bool = False
    static_shift: float | None = None
    robust: bool = False
    horizontal: float = 1.0
    blocky: bool = False
    fixed: tuple[Region, ...] = ()
    iterations: int = 150
    bounds: tuple[float, float] = BOUNDS

    def __post_init__(self) -> None:
        _checks.store(
            self,
            modes=named(self.modes),
            target=float(_checks.positive("target", self.target)),
            static_shift=_checks.shift_factor(self.static_shift),
            horizontal=_checks.smoothing_weight(self.horizontal),
            fixed=tuple(map(region, self.fixed)),
            iterations=_checks.whole("iterations", self.iterations, 0, 1000),
            bounds=_checks.rising("bounds", _checks.positive("bounds", self.bounds)),
        )
        has_z = bool(set(self.modes) & set(ELEMENTS))
        if has_z and self.phase_tensor:
            raise InputError(f"{option('modes')} names both Z and its phase tensor; choose one")
        for name in ("distortion", "static_shift"):
            if getattr(self, name) and not has_z:
                raise InputError(f"{option(name)} acts on Z, but {option('modes')} has none of it")
        if self.distortion and self.static_shift:
            raise InputError(f"{option('distortion')} includes what {option('static_shift')} does")

    @property
    def phase_tensor(self) -> bool:
        return PHASE_TENSOR in self.modes


@dataclass(frozen=True, eq=False)
class Covariance:
    """The regions of a grid, as ModEM's covariance files have them.

    Attributes:
        masks: the number of each cell's region. 0 is air and 9 is the sea, which are both held.
        apart: pairs of regions between which nothing is smoothed.
    """

    masks: Annotated[Ints, "z x y"]
    apart: tuple[tuple[int, int], ...] = ()

    def __post_init__(self) -> None:
        _checks.store(self, masks=np.asarray(self.masks, dtype=int))


def named(modes: str | Iterable[str]) -> tuple[str, ...]:
    """The modes in their own names and order. As in a section along y, TE is xy and TM is yx."""
    known = (*MODES, PHASE_TENSOR)
    words = [modes] if isinstance(modes, str) else list(modes)
    if not words:
        raise InputError(f"{option('modes')} is empty, so there are no data to fit")
    words = [_checks.one_of("a mode", each, (*known, *_OTHER_NAMES)) for each in words]
    chosen = {name for each in words for name in _OTHER_NAMES.get(each, (each,))}
    return tuple(each for each in known if each in chosen)


def region(values: Region) -> Region:
    if len(values) not in (6, 7):
        raise InputError(
            f"a region is {values}, but must be two x, two y, two z and perhaps a resistivity"
        )
    ends = [_checks.rising(f"a region's {key}", values[2 * n :][:2]) for n, key in enumerate("xyz")]
    resistivity = _checks.positive("a region's resistivity", values[6:]).tolist()
    return (*ends[0], *ends[1], *ends[2], *resistivity)
