"""Options that several verbs take together, with what is done with them.

A verb takes a group as one parameter, ``output: Output = GROUP``. Each field is then an option.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mtinv.cli import _console, _options
from mtinv.cli._options import option

if TYPE_CHECKING:
    from mtinv._results import View
    from mtinv.cli._inputs import Inputs

GROUP: Any = object()
LINE = option("NAME", "The line to take, of a table that holds several.")
SPACING = option("METRES", "Between stations that are only numbered.")


@dataclass(frozen=True)
class Reading:
    """How stations are read."""

    columns: str | None = option("LIST", "What a table's columns mean, such as period,rho,phase.")
    positions: Path | None = option(
        "TABLE", "Take the stations' positions from this table of sites."
    )
    crs: str | None = option("SYSTEM", "The coordinate system of --positions, such as EPSG:21781.")

    def inputs(self, files: Sequence[str]) -> "Inputs":
        from mtinv.cli._inputs import Inputs

        return Inputs(files, **vars(self))


@dataclass(frozen=True)
class Sheets:
    """How the field sheets of profiles are read."""

    base: Path | None = option("TABLE", "A magnetic base station's record, to subtract.")
    line: str | None = LINE
    spacing: float | None = SPACING
    dates: str | None = option("ORDER", "dmy, mdy or ymd, where the tables leave it open.")


OF_PROFILES = tuple(Sheets.__annotations__)


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    out: Path | None = option("FOLDER", "Write results, figures and report.html here.")
    no_plots: bool = _options.NO_PLOTS
    json: bool = _options.JSON

    @property
    def plots(self) -> bool:
        return self.out is not None and not self.no_plots

    def need_figures(self, *names: str) -> None:
        """Refuse these options if nothing is drawn."""
        reason = "is for the figures, which need --out and are left out by --no-plots"
        _options.refuse(() if self.plots else names, reason)

    def prepare(self, *names: str) -> None:
        """Take the folder before any work, for files of these names or patterns."""
        from mtinv._results import folder

        folder.prepare(self.out, *names)

    def conclude(self, view: "View", warnings: Sequence[str], **keys: Any) -> None:
        """Write a result into the prepared folder, and print it with what stands against it.

        `keys` go into its JSON record.
        """
        if self.out:
            view.write(self.out, plots=self.plots)
        if self.json:
            _console.emit({**keys, **view.record()})
        else:
            _console.say(*view.describe())
        _console.warning(*warnings)
        self.announce()
        if view.samples and view.samples.convergence.interrupted:
            raise KeyboardInterrupt  # The sampler took it, to hand over its draws so far.

    def announce(self, *, aside: bool = False) -> None:
        """Say where the files are, if any; with `aside` or beside JSON, on standard error."""
        from mtinv._results.folder import report_in

        tell = _console.note if aside or self.json else _console.say
        if self.out and self.plots:
            tell(f"Results and figures are in {self.out}; open {report_in(self.out)}")
        elif self.out:
            tell(f"Results are in {self.out}")
