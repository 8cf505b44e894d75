"""Everything besides the data that decides the fit of a sounding."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv.data._curves import CURVES
from mtinv.errors import InputError
from mtinv.workflows import _modes

METHODS = ("marquardt", "occam", "dplus", "mcmc", "transd")
SAMPLERS = ("mcmc", "transd")
WIDEST = 1e-8, 1e12  # of `bounds` and `depths`

_MOST_LAYERS = {"marquardt": 20, "mcmc": 20, "transd": 20, "occam": 300}
_ONLY_FOR = {
    "layers": ("marquardt", "occam", "mcmc", "transd"),
    "max_layers": ("marquardt", "mcmc", "transd"),
    "depths": ("marquardt", "occam", "mcmc", "transd"),
    "fixed": ("marquardt", "mcmc"),
    "target": ("occam",),
    "budget": SAMPLERS,
    "static_shift": SAMPLERS,
    "error_scale": ("transd",),
    "student_t": ("transd",),
}


@dataclass(frozen=True)
class Settings:
    """The arguments of `mtinv.invert`, which describes them. They are checked here."""

    method: str = "marquardt"
    mode: str | None = None
    layers: int | None = None
    floor: float = 0.05
    seed: int = 0
    band: tuple[float, float] | None = None
    exclude: tuple[tuple[float, float], ...] = ()
    bounds: tuple[float, float] = (0.01, 1e6)
    depths: tuple[float, float] | None = None
    max_layers: int | None = None
    fixed: dict[str, float] = field(default_factory=dict)
    target: float | None = None
    budget: int | None = None
    error_scale: bool = False
    student_t: float | None = None
    static_shift: float | None = None
    c_response: tuple[float, float, float] | None = None
    top_resistivity: float | None = None
    phase_only: bool = False

    @classmethod
    def of(cls, **given: Any) -> Self:
        """From `ARGUMENTS` in the forms that `mtinv.invert` takes."""
        for name in given:
            _checks.one_of("an argument", name, ARGUMENTS)
        given["mode"] = _modes.curve(given.get("mode"), given.pop("modes", None))
        given["fixed"] = dict(given.get("fixed") or {})
        if given.get("c_response"):
            response, period = given["c_response"]
            given["c_response"] = response.real, response.imag, period
        return cls(**given)

    def __post_init__(self) -> None:
        _checks.one_of("method", self.method, METHODS)
        if self.mode is not None:
            _checks.one_of("mode", self.mode, CURVES)
        for name, methods in _ONLY_FOR.items():
            given = getattr(self, name)
            if self.method not in methods and not (given is None or given is False or given == {}):
                listed = ", ".join(methods)
                raise InputError(f"{name} is for {listed}, but the method is {self.method}")
        _checks.store(self, **self._counts(), **self._ranges(), **self._numbers())
        if self.method == "dplus" and self.bounds != Settings.bounds:
            raise InputError("bounds do not apply to dplus, whose sheets lie in an insulator")
        if self.layers and len(self.fixed) >= 2 * self.layers - 1:
            raise InputError("every parameter is fixed, so nothing is left to fit")
        if self.fixed and self.layers is None:
            raise InputError(f"{option('fixed')} needs a number of {option('layers')}")
        if self.layers is not None and self.max_layers is not None:
            both = f"{option('layers')} and {option('max_layers')}"
            raise InputError(f"{both} are both given, but only one can be")
        if self.c_response and self.top_resistivity:
            both = f"{option('c_response')} and {option('top_resistivity')}"
            raise InputError(f"{both} both fix the static shift; give one")

    def _counts(self) -> dict[str, int]:
        layers = (3 if self.method == "occam" else 1), _MOST_LAYERS.get(self.method, 1)
        most = (1, 100 if self.method == "transd" else layers[1])
        limits = {"layers": layers, "max_layers": most, "budget": (1, 10**15)}
        given = {name: value for name in limits if (value := getattr(self, name)) is not None}
        counts = {name: _checks.whole(name, value, *limits[name]) for name, value in given.items()}
        return {**counts, "seed": _checks.seed(self.seed)}

    def _ranges(self) -> dict[str, object]:
        bounds = _checks.interval("bounds", self.bounds)
        depths = None if self.depths is None else _checks.interval("depths", self.depths)
        for name, ends in (("bounds", bounds), ("depths", depths)):
            if ends and not WIDEST[0] <= ends[0] < ends[1] <= WIDEST[1]:
                raise InputError(f"{name} is {list(ends)}, but must lie from 1e-08 to 1e+12")
        return {
            "bounds": bounds,
            "depths": depths,
            "band": None if self.band is None else _checks.band("band", self.band),
            "exclude": tuple(_checks.band("exclude", band) for band in self.exclude),
        }

    def _numbers(self) -> dict[str, object]:
        names = ("target", "student_t", "top_resistivity")
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        numbers = {name: float(_checks.positive(name, value)) for name, value in given.items()}
        c_response = None
        if self.c_response is not None:
            real, imag, period = _checks.shaped("c_response", self.c_response, (3,)).tolist()
            if not (real > 0 > imag and period > 0):
                raise InputError(
                    f"c_response is {complex(real, imag) / 1e3:g} km at {period:g} s, but must "
                    "have a positive real part and period, and a negative imaginary part"
                )
            c_response = real, imag, period
        fixed = {name: float(_checks.positive(name, value)) for name, value in self.fixed.items()}
        return {
            **numbers,
            "floor": _checks.floor(self.floor),
            "static_shift": _checks.shift_factor(self.static_shift),
            "c_response": c_response,
            "fixed": fixed,
        }

    @property
    def caveat(self) -> str:
        """What the method's intervals take for granted, if anything."""
        if self.method in ("marquardt", "mcmc"):
            remedy = option("method", "transd")
        elif self.method == "transd" and self.layers:
            remedy = f"transd without {option('layers')}"
        else:
            return ""
        return (
            "the intervals hold the number of layers fixed, so they are narrower than the data "
            f"allow; {remedy} leaves it open"
        )

    @property
    def shift_spread(self) -> float:
        """The prior's standard deviation of ln of the static shift; 0 if that is not sampled."""
        return float(np.log(self.static_shift or 1))


ARGUMENTS = (*(each.name for each in fields(Settings)), "modes")
