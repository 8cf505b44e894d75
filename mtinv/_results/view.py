"""What must be said of a type of result, and all that follows from it."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from mtinv import _checks, io, plot, report
from mtinv._result import Figures
from mtinv._results import folder
from mtinv._text import some
from mtinv.errors import InputError
from mtinv.io._result import views
from mtinv.io._result.layout import arrays_of
from mtinv.io._result.netcdf import Group, Variable
from mtinv.report.blocks import Block, lines
from mtinv.report.page import Part, fragment, render

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

__all__ = ["Arrays", "Figures", "View"]

Arrays = dict[str, tuple[str, Any]]
"""For each name, "dimensions; unit" and the values. An array named as its dimension labels it."""


class View:
    """A result as words, a record, figures, arrays and files.

    Attributes:
        verb: whose folder the files make.
        stem: of the files' names.
        heading: of the report, unless the user gives a title.
        words: the module of `mtinv.report` that gives `describe` and `record`.
        files: the names or patterns of all that `write` may put in a folder, beside the report.
        numbers: the single values of the result that go with its arrays.
        takes: the options of `mtinv.report` that apply, beside the title, with their defaults.
        fit_figure: the one that `plot.fit` gives, if not the main one.
    """

    verb: ClassVar[str]
    stem: ClassVar[str]
    heading: ClassVar[str]
    words: ClassVar[str]
    files: ClassVar[tuple[str, ...]]
    numbers: ClassVar[tuple[str, ...]] = ()
    takes: ClassVar[dict[str, Any]] = {}
    fit_figure: ClassVar[str | None] = None

    def __init__(self, result: Any, options: Mapping[str, Any]) -> None:
        _refuse_others(options, ["title", *self.takes], f"the report of a {type(result).__name__}")
        self.result = result
        self.options = {"title": "", **self.takes, **options}

    # What each type of result says for itself.

    def describe(self) -> list[Block]:
        """For the terminal."""
        return getattr(report, self.words).describe(self.result)

    def describe_in_full(self) -> list[Block]:
        """For the report, which has room for long tables."""
        return self.describe()

    def record(self) -> dict[str, Any]:
        """For ``--json``."""
        return getattr(report, self.words).record(self.result)

    def figures(self) -> Figures:
        raise NotImplementedError

    def arrays(self) -> Arrays:
        return arrays_of(self.result)

    @property
    def samples(self) -> Any:
        """The `Samples`, if there are any."""
        return getattr(self.result, "samples", None)

    def corner(self) -> Figures:
        """To follow the figures of a result that was sampled."""
        caption = "The posterior of each pair of parameters."
        return {"corner": (caption, partial(plot.corner, self.result))}

    def add_to_file(self, root: Group) -> None:
        """Put in what is there for xarray and ArviZ alone."""
        root.attributes = self._numbers() | root.attributes
        settings: Any = getattr(self.result, "settings", None)
        if hasattr(settings, "method"):
            root.attributes |= {"method": settings.method, "seed": settings.seed}
        if self.samples:
            views.add_samples(root, self.samples)

    def restored(self, path: Any) -> Any:
        """The result that was just read from `path`, with the parts that no file can hold."""
        return self.result

    def export(self, out: Path) -> None:
        """Write the files that are for other programs."""

    # What follows.

    @property
    def title(self) -> str:
        return self.options["title"] or self.heading

    def summary(self) -> str:
        return "\n".join(lines(self.describe())).strip("\n")

    def html(self) -> str:
        return fragment(Part(self.title, self.describe(), self.result.warnings))

    def plot(self, name: str | None, options: Mapping[str, Any]) -> "Figure":
        figures = self.figures()
        name = next(iter(figures)) if name is None else _checks.one_of("name", name, figures)
        _, drawing = figures[name]
        allowed = list(inspect.signature(drawing).parameters)
        _refuse_others(options, allowed, f"the figure {name!r}")
        return drawing(**options)

    def dataset(self) -> "Dataset":
        import xarray

        variables = {}
        for name, array in (self.arrays() | self._draws()).items():
            dimensions, values, unit, _ = Variable.of(*array)
            # A copy, so that changing the data set leaves the result as it is.
            variables[name] = dimensions, values.copy(), {"units": unit} if unit else {}
        return xarray.Dataset(variables, attrs=self._numbers())

    def _numbers(self) -> dict[str, Any]:
        return {name: getattr(self.result, name) for name in self.numbers}

    def _draws(self) -> Arrays:
        if self.samples is None:
            return {}
        return {
            "parameter": ("parameter", self.samples.names),
            "draws": ("chain draw parameter", self.samples.values),
        }

    def png(self, name: str) -> bytes:
        """One of the `figures` as a file."""
        _, drawing = self.figures()[name]
        return folder.png(drawing)

    def part(self) -> Part:
        """The result's place in a report, with its figures drawn."""
        drawn = [(caption, self.png(name)) for name, (caption, _) in self.figures().items()]
        return Part(self.title, self.describe_in_full(), self.result.warnings, drawn)

    def page(self) -> Iterator[str]:
        return render(self.part(), None, ())

    def prepare(self, out: Path) -> None:
        """Take the folder for `write`, or refuse."""
        folder.prepare(out, *self.files)

    def write(self, out: Path, *, plots: bool) -> None:
        """Fill a folder that is prepared."""
        io.results.save(self.result, out / f"{self.stem}.nc")
        self.export(out)
        if plots:
            figures = folder.named(self.stem, self.figures())
            folder.write_report(
                out, self.title, self.describe_in_full(), self.result.warnings, figures
            )


def _refuse_others(given: Mapping[str, Any], allowed: Sequence[str], owner: str) -> None:
    if unknown := [option for option in given if option not in allowed]:
        others = f"only {some(allowed)}" if allowed else "no options"
        raise InputError(f"{unknown[0]} is given, but {owner} takes {others}")
