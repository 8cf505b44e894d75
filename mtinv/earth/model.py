"""What every kind of earth model has in common."""

from dataclasses import dataclass

from mtinv import _checks
from mtinv._types import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """An earth, with its provenance and the survey that it is usually simulated for.

    Attributes:
        title: what the model shows.
        source: where its values are published.
        assumed: which of its values are not published.
        periods: the default periods of `mtinv.simulate`, in seconds.
        sites: the default positions along the profile, in metres.
    """

    title: str = ""
    source: str = ""
    assumed: str = ""
    periods: Floats | None = None
    sites: Floats | None = None

    def __post_init__(self) -> None:
        if self.periods is not None:
            _checks.store(self, periods=_checks.periods(self.periods))
        if self.sites is not None:
            _checks.store(self, sites=_checks.sites(self.sites))
