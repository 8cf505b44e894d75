"""What the rest of mtinv may ask of a kind of model. A new kind must give only `tensors`."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Complexes, Floats, Progress
from mtinv.data import Station, Survey, methods
from mtinv.earth import GriddedSection, Model
from mtinv.earth.kinds import kind_of, loaded
from mtinv.earth.model import Unknown
from mtinv.errors import InputError

if TYPE_CHECKING:
    from mtinv.data.array import Array
    from mtinv.data.profile import Profile

TOLERANCE = 0.01
"""Of a mesh's estimated error, as a fraction of ρa, unless another is asked for."""

Earth = TypeVar("Earth", bound=Model)

Tensors = tuple[Complexes, Complexes]
"""Z in ohm (..., sites, periods, 2, 2), and the tipper (..., sites, periods, 2)."""

Modes = dict[str, Complexes]
"""Zxy as ``te``, −Zyx as ``tm`` and Hz/Hy as ``tipper``, each of shape (sites, periods)."""

Reader = Callable[[Earth], list[Floats]]


class Unlisted(InputError):
    """The periods or the sites are neither given nor listed by the model."""

    def __init__(self, what: str, unit: str = "") -> None:
        super().__init__(f"no {what} are given{unit}, and the model lists none under [survey]")
        self.what = what
        self.unit = unit


class Simulated(NamedTuple):
    """Stations or profiles, and the solver's own result where that holds more.

    `error` is the estimate (sites, periods) of an automatic mesh, as a fraction of ρa.
    """

    data: Any
    solved: Any = None
    error: Floats | None = None


class Physics(Generic[Earth]):
    """The response of one model.

    Attributes:
        explains: for each method of `mtinv.data.methods` whose data the kind can fit, the view
            that is taken of them. `mtinv.workflows._views` has the views.
        cost: about the seconds of one prediction in a fit, which sets how hard that may search.
        batched: the fields that may have leading axes, for many models at once.
        is_uniform: whether every site has the same response. Then `tensors` may give just one.
        is_meshed: whether a tolerance means anything.
        is_solid: whether it changes along x too, so that sites may be rows of x and y.
        is_on_map: whether the model has its own sites, with latitudes and longitudes.
        has_grid: whether the model is its own `grid`.
        only_quantity: that of a table without titles, if the model explains just one.
    """

    explains: ClassVar[Mapping[str, str]] = {methods.MT: "tensors"}
    cost: ClassVar[float] = 0.0
    batched: ClassVar[tuple[str, ...]] = ()
    is_uniform: ClassVar[bool] = False
    is_meshed: ClassVar[bool] = False
    is_solid: ClassVar[bool] = False
    is_on_map: ClassVar[bool] = False
    has_grid: ClassVar[bool] = False
    only_quantity: str | None = None

    def __init__(self, model: Earth) -> None:
        self.model = model

    @property
    def has_stations(self) -> bool:
        """Whether its response is that of MT stations."""
        return methods.MT in self.explains

    @property
    def takes_rows(self) -> bool:
        """Whether its sites may be rows of x and y."""
        return self.is_solid or self.is_uniform

    @property
    def azimuth(self) -> float:
        """That of the model's x axis, in degrees."""
        return float(getattr(self.model, "rotation", 0.0))

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        """At sites that lie `x` north and `y` east of the model's origin, in metres."""
        raise self._lacks("magnetotelluric response")

    def survey(self, periods: ArrayLike | None, sites: ArrayLike | None) -> tuple[Floats, Floats]:
        """The periods and sites that are given, or else the model's own."""
        periods = self.model.periods if periods is None else periods
        if periods is None:
            raise Unlisted("periods")
        return _checks.periods(periods), self.sites(sites)

    def sites(self, given: ArrayLike | None) -> Floats:
        sites = self.model.sites if given is None else given
        if sites is None:
            return self.default_sites()
        found = _checks.places(sites)
        if found.ndim == 2 and not self.takes_rows:
            kind = f"the sites of the kind {kind_of(self.model).name} are numbers along y"
            raise InputError(f"{option('sites')} has rows of x and y, but {kind}")
        return found

    @staticmethod
    def places(sites: Floats) -> tuple[Floats, Floats]:
        """x and y of sites that are rows of both, or plain numbers along y."""
        return (sites[:, 0], sites[:, 1]) if sites.ndim == 2 else (np.zeros(sites.size), sites)

    def default_sites(self) -> Floats:
        return np.zeros(1)

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        """The noise-free data."""
        z, tipper = self.tensors(period, *self.places(sites), tolerance)
        return Simulated(stations(period, sites, np.zeros(len(sites)), z, tipper))

    def on_array(
        self, array: "Array", period: Floats, *, accurate: bool
    ) -> Callable[[Earth], Tensors]:
        """As `on_transect`, for the whole response at an array whose positions are x and y."""
        x, y = np.nan_to_num(array.positions).T
        return lambda model: type(self)(model).tensors(period, x, y, TOLERANCE)

    def on_transect(
        self, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> Callable[[Earth], Modes]:
        """From models near this one to their response along y, which must vary smoothly.

        Args:
            modes: those of ``te`` and ``tm`` that are needed; the tipper comes with ``te``.
            accurate: whether this is the best model, rather than a start.
        """
        x = np.zeros(sites.size)
        return lambda model: along_y(*type(self)(model).tensors(period, x, sites, TOLERANCE))

    def on_profiles(self, profiles: Sequence["Profile"], *, accurate: bool) -> Reader[Earth]:
        """From models near this one to what each of the profiles would read over them."""
        raise self._lacks("response along a profile")

    def check(self, profile: "Profile") -> None:
        """Refuse a profile of which the model gives nothing."""

    def cost_of(self, profile: "Profile") -> float:
        """The `cost` of a profile."""
        return self.cost

    def strike_across(self, survey: Survey) -> float | None:
        """The azimuth of the model's x that the sites imply; None leaves it to their data."""
        return None

    def below(self, y: Floats, depth: Floats) -> Floats:
        """Ωm at depths below the ground, along the line x = 0."""
        raise self._lacks("resistivity that could be laid on the grid of a section")

    def within(self, x: Floats, y: Floats, depth: Floats) -> Floats:
        """Ωm at depths below the ground anywhere; the arguments are broadcast."""
        x, y, depth = np.broadcast_arrays(x, y, depth)
        return self.below(y, depth)

    def grid(self) -> GriddedSection:
        """The model as a gridded section that suits its periods and sites."""
        raise self._lacks("2-D grid; write it as .toml or .vtk")

    def notes(self) -> list[str]:
        """What a fit should say of its best model."""
        return []

    def doubts(self, unknowns: Sequence[Unknown]) -> list[str]:
        """What stands against fitting these numbers, whatever the data."""
        return []

    def _lacks(self, what: str) -> InputError:
        return InputError(f"a model of the kind {kind_of(self.model).name} has no {what}")


def physics_of(model: Model) -> Any:
    """The `Physics` of a model, by the table of kinds."""
    return loaded(kind_of(model).physics)(model)


def two_dimensional(te: Complexes, tm: Complexes, tipper: Complexes) -> Tensors:
    """From Zxy, −Zyx and Hz/Hy, where x is strike."""
    z = np.zeros((*te.shape, 2, 2), dtype=complex)
    z[..., 0, 1] = te
    z[..., 1, 0] = -tm
    return z, np.stack([np.zeros_like(tipper), tipper], axis=-1)


def along_y(z: Complexes, tipper: Complexes) -> Modes:
    """What a transect along y holds of the tensors."""
    return {"te": z[..., 0, 1], "tm": -z[..., 1, 0], "tipper": tipper[..., 1]}


def stations(
    period: Floats,
    sites: Floats,
    elevation: Floats,
    z: Complexes,
    tipper: Complexes,
    rotation: float = 0.0,
) -> Survey:
    """Synthetic stations, whose tensors are in a frame with x at the azimuth `rotation`."""
    z = np.broadcast_to(z, (len(sites), period.size, 2, 2))
    tipper = np.broadcast_to(tipper, z.shape[:-1])
    x, y = Physics.places(sites)
    places = {"x": x, "y": y, "elevation": elevation}
    if rotation:
        places |= {"model_strike": np.full(len(x), rotation), "model_x": x, "model_y": y}
    names = [f"S{n + 1:03d}" for n in range(len(x))]
    return Survey(Station._alike(names, period, z, tipper, rotation, places))
