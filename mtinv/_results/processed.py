"""The view of a processed station."""

from functools import partial
from pathlib import Path

from mtinv import io
from mtinv._results.stations import StationView
from mtinv._results.view import Arrays, Figures, View


class ProcessedView(View):
    verb = "process"
    stem = "station"
    words = "processing"
    files = ("station.nc", "station.edi", "station.png", "station.*.png")

    @property
    def title(self) -> str:
        return str(self.options["title"] or self.result.station.name)

    def figures(self) -> Figures:
        from mtinv.plot import _processed as plots

        found = self.result
        curves = "The curves. Pale bars show how far ρa may be too low for want of a remote."
        figures: Figures = {
            self.stem: (curves, partial(plots.curves, found)),
            "quality": ("How good each band is.", partial(plots.quality, found)),
            "spectra": ("Spectra; dotted lines were cut out.", partial(plots.spectra, found)),
        }
        for number, trace in enumerate(found.traces, 1):
            name = f"record-{number}" if number > 1 else "record"
            figures[name] = f"The record at {trace.rate:g} Hz.", partial(plots.record, trace)
        return figures

    def arrays(self) -> Arrays:
        labels = {"output": ("output", ["ex", "ey", "hz"]), "mode": ("mode", ["xy", "yx"])}
        return StationView(self.result.station, {}).arrays() | super().arrays() | labels

    def export(self, out: Path) -> None:
        io.stations.write(self.result.station, out / "station.edi")
