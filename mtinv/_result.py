"""What every result can do. The work is done floors above, in `mtinv._results`."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

Figures = dict[str, tuple[str, Callable[..., Any]]]
"""For each short name, a caption and the call that draws the figure. The main one is first."""


class Result:
    """The base of all results. `mtinv.save` and `mtinv.report` take any of them.

    Attributes:
        warnings: what should be known before the result is trusted.
    """

    warnings: Any  # a tuple of sentences: a field of most results, and a property of the others

    def summary(self) -> str:
        """The sentences and tables that the command prints, without the `warnings`."""
        return view_of(self).summary()

    def plot(self, name: str | None = None, **options: Any) -> "Figure":
        """The main figure, or one of `figure_names`.

        `options` go to the function of `mtinv.plot` that draws it: `ax`, `period` and the like.
        """
        return view_of(self).plot(name, options)

    def figure_names(self) -> tuple[str, ...]:
        """The figures that `plot` can draw of this result, the main one first."""
        return tuple(view_of(self).figures())

    def to_xarray(self) -> "Dataset":
        """The arrays, with named axes and their units."""
        return view_of(self).dataset()

    def _repr_html_(self) -> str:
        return view_of(self).html()


class Data(Result):
    """Stations, as they are read, simulated or processed. They can do all that results do."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is probably wrong with them, as ``mtinv show`` says."""
        return view_of(self).doubts()


def view_of(result: object) -> Any:
    """The result's `View`, for code on the floors below the views."""
    return import_module("mtinv._results").view_of(result)
