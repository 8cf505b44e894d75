"""All the checks as one result, and the papers to which they belong."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from mtinv._result import Result
from mtinv._types import Progress
from mtinv.earth import Model
from mtinv.workflows.validation import (
    _blind,
    _cylinder,
    _distortion,
    _friuli,
    _layered,
    _near_surface,
    _schlanitzen,
    _section,
)
from mtinv.workflows.validation._check import Check, ModelReader

TOPICS = (_layered, _blind, _section, _schlanitzen, _friuli, _distortion, _near_surface, _cylinder)


@dataclass(frozen=True)
class Paper:
    """One of the five papers.

    Attributes:
        beginnings: of the titles of its checks, and of the names of its models.
    """

    name: str
    title: str
    beginnings: tuple[str, ...]

    def has(self, title: str) -> bool:
        return title.startswith(self.beginnings)


PAPERS = (
    Paper(
        "Gurk",
        "Gurk 2000: On the distribution of the electrical conductivity in the Central Alps",
        ("Gurk", "Graubünden", "Tschera", "graubuenden", "tschera"),
    ),
    Paper(
        "Ádám",
        "Ádám, Duma, Gutdeutsch, Verő & Wallner 1986: Periadriatic lineament in the Alps studied "
        "by magnetotellurics",
        ("Ádám", "adam", "schlanitzen"),
    ),
    Paper(
        "Braitenberg",
        "Braitenberg, Capuano, Gasparini & Zadro: Interpretation of long-period magnetotelluric "
        "soundings in Friuli",
        ("Braitenberg", "friuli"),
    ),
    Paper(
        "Breymann",
        "Breymann 1976: Magnetotelluric investigation of a nearly circular salt dome in North "
        "Germany",
        ("Höfer", "hoefer"),
    ),
    Paper(
        "Schmucker",
        "Schmucker: Tellurische Vektoren im Schwarzwald",
        ("Schmucker", "Black Forest", "black-forest"),
    ),
)


@dataclass(frozen=True)
class Validation(Result):
    """The papers' numbers beside ours.

    Attributes:
        assumed: the name of each model that was used, and what its file says is assumed.
    """

    checks: tuple[Check, ...]
    assumed: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, read_model: ModelReader, progress: Progress | None = None) -> Self:
        """Run all the checks."""
        assumed = {}

        def noting(name: str) -> Model:
            model = read_model(name)
            assumed[name] = model.assumed
            return model

        found: list[Check] = []
        for done, topic in enumerate(TOPICS):
            if progress:
                progress("checking the papers", done / len(TOPICS))
            found += topic.checks(noting)
        return cls(tuple(found), tuple(assumed.items()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """One for each check that fails for no known reason."""
        return tuple(f"{c.check} fails, and no reason is known" for c in self.checks if c.is_fault)


def checks(read_model: ModelReader) -> Iterator[Check]:
    """All the checks, in the order of the topics. `read_model` gives a published model by name."""
    for topic in TOPICS:
        yield from topic.checks(read_model)
