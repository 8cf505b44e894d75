"""What every kind of earth model has in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mtinv import _checks
from mtinv._types import Floats


@dataclass(frozen=True)
class Free:
    """A number of a model file that is left free. The model holds its starting value.

    Attributes:
        name: the user's, or else one made from the path.
        path: the keys and indices that lead to it, such as ``("bodies", 0, "resistivity")``.
    """

    name: str
    path: tuple[str | int, ...]
    start: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Template:
    """A model file that has free numbers.

    Attributes:
        text: the file.
        build: makes the model for other values of `free`, or raises `InputError` if there is none.
    """

    text: str
    free: tuple[Free, ...]
    build: Callable[[Sequence[float]], "Model"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """An earth, with its provenance and the survey that it is usually simulated for.

    Attributes:
        title: what the model shows.
        source: where its values are published.
        assumed: which of its values are not published.
        periods: the default periods of `mtinv.simulate`, in seconds.
        sites: the default positions along the profile, in metres.
        template: the numbers that may be fitted, if there are any.
    """

    title: str = ""
    source: str = ""
    assumed: str = ""
    periods: Floats | None = None
    sites: Floats | None = None
    template: Template | None = None

    def __post_init__(self) -> None:
        if self.periods is not None:
            _checks.store(self, periods=_checks.periods(self.periods))
        if self.sites is not None:
            _checks.store(self, sites=_checks.sites(self.sites))
