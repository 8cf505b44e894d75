"""The views that a model may take of data: how they are fitted, planned and compared.

A kind's physics names one for each method that it explains. Stations are ``curves`` over layers,
a ``transect`` over a section, and otherwise whole ``tensors``. Over a 3-D model they are an
``area``, unless they are on the line x = 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._interface import either
from mtinv._text import some
from mtinv._types import Floats, Ints
from mtinv.analysis import plausibility
from mtinv.data import Sounding, Station, Survey, _instrument
from mtinv.data._frame import CENTRED, frame_of, model_strike
from mtinv.data._repeats import without_repeats
from mtinv.data.array import TIPPER_FLOOR, Array
from mtinv.data.profile import POLARISATION
from mtinv.data.transect import MODES, Transect
from mtinv.earth import Model
from mtinv.errors import InputError, warn
from mtinv.forward.physics import physics_of
from mtinv.forward.response import as_stations, simulate
from mtinv.inverse import segments
from mtinv.inverse.observations import layers
from mtinv.inverse.observations.profile import ProfileObservation, Readings
from mtinv.inverse.observations.stations import TensorObservation, TransectObservation
from mtinv.inverse.parametric import Observation
from mtinv.workflows import _vlf_r
from mtinv.workflows.section import project
from mtinv.workflows.section.projection import is_a_line
from mtinv.workflows.sounding import Settings
from mtinv.workflows.sounding._preparation import prepare

# A static shift s multiplies ρa by s, and so a row of Z by √s. These are slopes by each ln s.
_OF_CURVE = np.array([[0.5], [0]])  # of ln|Z| and of the phase
_OF_MODES = np.eye(len(MODES), 2)[:, None] * _OF_CURVE  # (mode, part, shift)
_OF_ELEMENTS = 0.5 * np.repeat(np.eye(3, 2), 2, axis=0)  # of ln of `Array.elements`


@dataclass(frozen=True)
class Choices:
    """The arguments of `mtinv.fit` that choose and weigh the data, with their defaults."""

    mode: str = "det"
    strike: float | None = None
    modes: frozenset[str] = frozenset(MODES)
    floor: float = 0.05
    floors: dict[str, float] = field(default_factory=dict)
    band: tuple[float, float] | None = None
    background: str = "offset"
    shifts: bool = True
    sign: int = 1
    zeros: dict[str, float] = field(default_factory=dict)


class Observed(NamedTuple):
    """Some data as a result keeps them, their observation, and notes on what was chosen."""

    data: Any
    observation: Observation
    notes: Sequence[str] = ()


class Planned(NamedTuple):
    """Observations whose data are placeholders, and the index of each datum's site and period.

    Attributes:
        shift_slopes: from a prediction, its slopes (data, shifts) by ln of each static shift of
            the datum's own site.
    """

    observations: list[Observation]
    site: Ints
    period: Ints
    shift_slopes: Callable[[Floats], Floats]


class View:
    """`noise` is relative to each |Z|, or to the largest value of each profile.

    Attributes:
        uses: the `Choices` that have a bearing; and ``sheets`` or ``positions`` if the options
            for reading profiles, or for placing stations, have one.
        has_periods: whether a survey chooses them. Profiles have their model's transmitters.
        where: what a message adds to the name of the data.
    """

    uses: tuple[str, ...]
    has_periods: ClassVar[bool] = True
    where: ClassVar[str] = ""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.physics = physics_of(model)

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        raise NotImplementedError

    def plan(self, period: Floats, sites: Floats, noise: float) -> Planned:
        raise NotImplementedError

    def gaps(self, first: Any, second: Any, noise: float) -> Floats:
        """The difference of two responses over the errors, shape (data, sites, periods)."""
        raise NotImplementedError

    def shift_slopes(self, response: Any, noise: float) -> Floats:
        """Of the `gaps`, by ln of each static shift of a site: (data, sites, periods, shifts).

        It may have one site and period for all, and more data than the gaps have.
        """
        return np.zeros((1, 1, 1, 0))


class Curves(View):
    uses = ("mode", "floor", "band")

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        wanted = Settings(mode=choices.mode, floor=choices.floor, band=choices.band)
        curves = (prepare(each, wanted)[0] for each in without_repeats(data))
        return [Observed(curve, layers.SoundingObservation(curve)) for curve in curves]

    def plan(self, period: Floats, sites: Floats, noise: float) -> Planned:
        each = layers.SoundingObservation(Sounding(period, 1 + 1j, noise))
        site, part, index = np.indices((len(sites), 2, period.size)).reshape(3, -1)
        return Planned([each] * len(sites), site, index, lambda _: _OF_CURVE[part])

    def shift_slopes(self, response: Any, noise: float) -> Floats:
        return _OF_CURVE[:, None, None] / noise

    def gaps(self, first: Any, second: Any, noise: float) -> Floats:
        return _parts(
            np.log(Array.of(first).z[..., 0, 1:] / Array.of(second).z[..., 0, 1:]) / noise
        )


class Spacings(View):
    uses = ("floor", "shifts")

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        found = []
        for each in data:
            floored = replace(each, relative_error=np.fmax(each.relative_error, choices.floor))
            if not (np.fmax(each.relative_error, choices.floor) > 0).all():
                raise InputError(f"{each.name}: readings without errors need a floor above 0")
            shifted = list(segments.shifts(each)) if choices.shifts else []
            found.append(Observed(floored, layers.SchlumbergerObservation(floored, shifted)))
        return found


class VlfResistivity(View):
    uses = ("floor", "sheets")

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        floored = (_vlf_r.floored(each, choices.floor) for each in data)
        return [Observed(each, layers.VlfResistivityObservation(each)) for each in floored]


class Transects(View):
    uses: tuple[str, ...] = ("strike", "modes", "floor", "floors", "band", "positions")

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        stations = Survey(data)
        transect, notes = project(
            stations,
            strike=self._implied_strike(stations) if choices.strike is None else choices.strike,
            modes=[mode for mode in MODES if mode in choices.modes],
            floor=choices.floor,
            floors=choices.floors,
            band=choices.band,
            fewest=1,
        )
        # Stations with only map positions take their origin from the model's sites, if any.
        listed = self.model.sites
        has_y = all(np.isfinite(station.y) for station in stations)
        if np.isfinite(model_strike(stations)):
            shift = _first_y(stations, transect) - float(transect.y.min())
            notes[-1] += f", which its file puts at {shift:z.0f} m"
            transect = replace(transect, y=transect.y + shift)
        elif not has_y and listed is not None and listed.shape == transect.y.shape:
            shift = float(listed.mean() - transect.y.mean())
            notes[-1] += f", which is put at {shift:.0f} m to match the model's sites"
            transect = replace(transect, y=transect.y + shift)
        observation = TransectObservation(transect, self.physics.cost)
        return [Observed(transect, observation, notes)]

    def _implied_strike(self, survey: Survey) -> float | None:
        """Stations in a model's own frame keep it."""
        if np.isfinite(strike := model_strike(survey)):
            return strike
        if all(station.x == 0 and np.isfinite(station.y) for station in survey):
            return float(survey[0].rotation[0])
        return self.physics.strike_across(survey)

    def plan(self, period: Floats, sites: Floats, noise: float) -> Planned:
        floors = {"te": noise, "tm": noise, "tipper": TIPPER_FLOOR * noise}
        transect = Transect.of(_placeholders(period, sites), sites, 0, floors)
        labels = [transect.site, np.searchsorted(period, transect.period)]
        site, index = np.repeat(labels, 2, axis=1)
        slopes = _OF_MODES[transect.mode].reshape(site.size, -1)
        observation = TransectObservation(transect, self.physics.cost)
        return Planned([observation], site, index, lambda _: slopes)

    def shift_slopes(self, response: Any, noise: float) -> Floats:
        return _OF_MODES.reshape(2 * len(MODES), 1, 1, -1) / noise

    def gaps(self, first: Any, second: Any, noise: float) -> Floats:
        one, other = Array.of(first), Array.of(second)
        z = np.log(one.z[..., [0, 1], [1, 0]] / other.z[..., [0, 1], [1, 0]])
        tipper = (one.tipper - other.tipper)[..., 1:] / TIPPER_FLOOR
        return _parts(np.concatenate([z, tipper], axis=-1) / noise)


class VlfTransects(Transects):
    """VLF-R has its own frame, and one frequency."""

    uses = ("modes", "floor", "floors", "sheets")

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        stations = _vlf_r.stations(data, [mode for mode in MODES if mode in choices.modes])
        (found,) = super().observe(stations, replace(choices, strike=None, band=None))
        return [found._replace(notes=())]


class Tensors(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.uses = ("floor", "band") + ("positions",) * (not self.physics.is_uniform)

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        stations = without_repeats(Survey(data))
        for station in stations:
            for message in plausibility.wrong_signs_or_units(station):
                warn(f"{station.name}: {message}")
        given, notes = self._array(stations, choices)
        array = self._without_idle_tipper(given).with_floor(choices.floor)
        if not array.fitted.any():
            raise InputError("no datum has an error; data without errors need a floor above 0")
        if self.physics.is_uniform and np.nan_to_num(given.tipper).any():
            notes[0] += "; the tipper is left out, as an earth that is the same everywhere has none"
        return [Observed(array, TensorObservation(array, self.model), notes)]

    def _array(self, stations: Sequence[Station], choices: Choices) -> tuple[Array, list[str]]:
        """With notes on how it is fitted."""
        return Array.of(stations, choices.band), ["the whole tensor is fitted"]

    def plan(self, period: Floats, sites: Floats, noise: float) -> Planned:
        array = self._without_idle_tipper(Array.of(_placeholders(period, sites))).with_floor(noise)
        site, index, element = np.repeat(np.nonzero(array.fitted), 2, axis=1)
        observation = TensorObservation(array, self.model, relative=True)
        shares = _OF_ELEMENTS[element]
        return Planned([observation], site, index, lambda predicted: predicted[:, None] * shares)

    def shift_slopes(self, response: Any, noise: float) -> Floats:
        array = Array.of(response).with_floor(noise)
        shares = np.repeat(_OF_ELEMENTS, 2, axis=0)[:, None, None]
        return _parts(array.elements / array.element_errors)[..., None] * shares

    def gaps(self, first: Any, second: Any, noise: float) -> Floats:
        one, other = Array.of(first).with_floor(noise), Array.of(second)
        gaps = (one.elements - other.elements) / one.element_errors
        has_tipper = one.tipper.any() or other.tipper.any()
        return _parts(gaps if has_tipper else gaps[..., :4])

    def _without_idle_tipper(self, array: Array) -> Array:
        return replace(array, tipper=np.nan * array.tipper) if self.physics.is_uniform else array


class Areas(Tensors):
    """Stations anywhere over a 3-D model. They are turned into its frame."""

    where = " over an area"

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.uses += ("strike",)

    def _array(self, stations: Sequence[Station], choices: Choices) -> tuple[Array, list[str]]:
        strike = None if choices.strike is None else _checks.number("strike", choices.strike)
        frame = frame_of(stations, strike, self.physics.azimuth)
        is_placed = np.isfinite(frame.places.sum(axis=1))
        if not is_placed.any():
            remedy = either("--positions", "mtinv.io.sites.place")
            raise InputError(f"no station has a position (see {remedy})")
        if lacking := [each.name for each in compress(stations, ~is_placed)]:
            warn(f"{len(lacking)} stations have no position, and are left out: {some(lacking)}")
        placed = compress(stations, is_placed)
        turned = [replace(each, rotation=each.rotation - frame.azimuth) for each in placed]
        array = replace(Array.of(turned, choices.band), positions=frame.places[is_placed])
        fitted = "tensors and tippers" if np.isfinite(array.tipper).any() else "tensors"
        notes = [
            f"the whole {fitted} of {len(turned)} sites over an area are fitted",
            f"the model's x runs toward N{frame.azimuth % 360:g}°E",
            *[CENTRED] * frame.is_centred,
        ]
        return array, notes


class Profiles(View):
    uses: tuple[str, ...] = ("background", "zeros", "sheets")
    has_periods = False

    def observe(self, data: list[Any], choices: Choices) -> list[Observed]:
        return list(map(Observed, data, self._observations(data, choices)))

    def _observations(self, profiles: list[Any], choices: Choices) -> list[Observation]:
        readings = Readings(profiles)
        return [
            ProfileObservation(
                each,
                self.model,
                choices.background,
                readings=readings,
                sign=choices.sign if "sign" in self.uses else 1,
                zero=_instrument.zero_of(each, choices.zeros),
            )
            for each in profiles
        ]

    def plan(self, period: Floats, sites: Floats, noise: float) -> Planned:
        read = self._with_errors(simulate(self.model, period, sites), noise)
        site = np.tile(np.arange(sites.size), len(read))
        observations = self._observations(read, Choices(background="none"))
        return Planned(observations, site, np.zeros_like(site), lambda _: np.empty((site.size, 0)))

    def gaps(self, first: Any, second: Any, noise: float) -> Floats:
        one, other = ({each.label: each.value for each in both} for both in (first, second))
        # A profile over which only the second model has an anomaly takes its errors from that.
        errors = {p.label: p.error for p in self._with_errors([*second, *first], noise)}
        gaps = [(one.get(label, 0) - other.get(label, 0)) / errors[label] for label in errors]
        return np.array(gaps or [np.zeros(first[0].y.size)])[..., None]

    @staticmethod
    def _with_errors(profiles: Sequence[Any], noise: float) -> list[Any]:
        """Tilt and ellipticity are the same reading again, and would count twice."""
        read = [p for p in profiles if p.quantity not in POLARISATION and p.value.any()]
        return [replace(each, error=noise * np.abs(each.value).max()) for each in read]


class Vlf(Profiles):
    uses = (*Profiles.uses, "sign")


VIEWS: dict[str, type[View]] = {
    "curves": Curves,
    "transect": Transects,
    "tensors": Tensors,
    "area": Areas,
    "spacings": Spacings,
    "vlf-r": VlfResistivity,
    "vlf-r transect": VlfTransects,
    "profiles": Profiles,
    "vlf": Vlf,
}
"""Those of stations come first, each holding more of them than the one before."""


def own_view(model: Model, sites: Floats | None = None) -> View:
    """The view of the data that `simulate` gives, which a physics names first."""
    physics = physics_of(model)
    if physics.is_solid and sites is not None and sites.ndim == 2:
        return Areas(model)
    return VIEWS[next(iter(physics.explains.values()))](model)


def view_of(model: Model, name: str, data: Sequence[Any]) -> View:
    """The view of this name; but an area, for stations that a 3-D model cannot take as a line."""
    view = VIEWS[name](model)
    needs_area = name == "tensors" or (name == "transect" and not _is_along_y(data))
    return Areas(model) if view.physics.is_solid and needs_area else view


def _is_along_y(stations: Sequence[Station]) -> bool:
    """Whether they are at x = 0; or, if they have no x and y, on any line."""
    frame = frame_of(stations, None)
    if frame.is_centred:
        return is_a_line(frame.places)
    return not np.nan_to_num(frame.places[:, 0]).any()


def fuller(*views: View) -> View:
    """That which holds the most of the stations."""
    return max(views, key=lambda view: list(VIEWS.values()).index(type(view)))


def _first_y(survey: Survey, transect: Transect) -> float:
    """The least y of a transect's sites, from the origin of the model that they were made of."""
    share = np.cos(np.radians(transect.strike - model_strike(survey)))
    return float(min(share * each.model_y for each in survey if each.name in transect.names))


def _placeholders(period: Floats, sites: Floats) -> Survey:
    one = np.ones((len(sites), period.size), dtype=complex)
    return as_stations(period, sites, np.zeros(len(sites)), one, one, one)


def _parts(gaps: Any) -> Floats:
    """Complex (sites, periods, k) as real (2k, sites, periods)."""
    return np.moveaxis(np.ascontiguousarray(gaps).view(float), -1, 0)
