"""Everything besides the data and the starting model that decides a 2-D inversion."""

from dataclasses import dataclass

from mtinv import _checks
from mtinv.errors import InputError

_WETTEST = 1000  # a relative permittivity beyond that of wet clay at radio frequencies
_WIDEST = 3  # decades: a larger spread reaches beyond all rocks
_LONGEST = 100  # times the depth: a longer length was meant in metres

METHODS = ("occam", "sample")

Region = tuple[float, ...]
"""Two positions and two depths below the ground in metres, and perhaps a resistivity."""


@dataclass(frozen=True)
class SectionSettings:
    """The arguments of `mtinv.invert2d`, which describes them. They are checked here."""

    target: float = 1.0
    static_shift: float | None = None
    robust: bool = False
    horizontal: float = 1.0
    blocky: bool = False
    fixed: tuple[Region, ...] = ()
    iterations: int = 40
    permittivity: float | None = None

    def __post_init__(self) -> None:
        _checks.store(
            self,
            target=float(_checks.positive("target", self.target)),
            static_shift=_checks.shift_factor(self.static_shift),
            horizontal=_checks.smoothing_weight(self.horizontal),
            fixed=tuple(map(region, self.fixed)),
            iterations=_checks.whole("iterations", self.iterations, 0, 1000),
        )
        if self.permittivity is not None:
            _checks.store(self, permittivity=_checks.number("permittivity", self.permittivity))
            if not (self.permittivity == 0 or 1 <= self.permittivity <= _WETTEST):
                raise InputError(
                    f"permittivity is {self.permittivity:g}, but must be relative: from 1 to "
                    f"{_WETTEST}, or 0 for no displacement currents"
                )


@dataclass(frozen=True)
class SamplingSettings:
    """The arguments of `mtinv.invert2d` for its method ``sample``."""

    draws: int = 200
    seed: int = 0
    spread: float | None = None
    lengths: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        draws = _checks.whole("draws", self.draws, 2, 100_000)
        _checks.store(self, draws=draws, seed=_checks.seed(self.seed))
        if self.spread is not None:
            _checks.store(self, spread=_checks.number("spread", self.spread))
            if not 0 < self.spread <= _WIDEST:
                raise InputError(
                    f"spread is {self.spread:g}, but must be in decades, up to {_WIDEST}"
                )
        if self.lengths is not None:
            lengths = _checks.positive("lengths", self.lengths)
            if lengths.shape != (2,) or lengths.max() > _LONGEST or lengths.min() < 1 / _LONGEST:
                raise InputError(
                    f"lengths is {lengths.tolist()}, but must be two multiples of the depth, "
                    f"from {1 / _LONGEST:g} to {_LONGEST}"
                )
            _checks.store(self, lengths=tuple(lengths.tolist()))


def region(values: Region) -> Region:
    if len(values) not in (4, 5):
        raise InputError(
            f"a region is {values}, but must be two y, two depths and perhaps a resistivity"
        )
    y, depth = _checks.rising("a region's y", values[:2]), _checks.rising("its depth", values[2:4])
    return (*y, *depth, *_checks.positive("a region's resistivity", values[4:]).tolist())


ProfileSettings = SectionSettings  # its name in format 1
