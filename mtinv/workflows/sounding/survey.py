"""The fits of many stations."""

from collections.abc import Iterator
from dataclasses import dataclass

from mtinv._result import Result
from mtinv.data import Station, Survey
from mtinv.workflows.sounding.fit import SoundingFit


@dataclass(frozen=True, eq=False, repr=False)
class SurveyFit(Result):
    """A `SoundingFit` for each station, all with the same settings, in the order of the input.

    Attributes:
        failures: a message for each file or station that is left out.
    """

    fits: tuple[SoundingFit, ...]
    failures: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<SurveyFit of {len(self)} stations>"

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[SoundingFit]:
        return iter(self.fits)

    def __getitem__(self, key: int | str) -> SoundingFit:
        """A fit by its index, or by its station's name."""
        stations = self.stations
        return self.fits[stations.index(stations[key])]

    @property
    def stations(self) -> Survey:
        """The data. Of a fit to a bare curve, only the name and the periods."""
        return Survey(fit.station or Station(fit.name, fit.sounding.period) for fit in self)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The failures, and then each fit's warnings after its station's name."""
        named = (f"{fit.name}: {message}" for fit in self for message in fit.warnings)
        return (*self.failures, *named)
