"""The views of stations, such as `process` and `simulate` give."""

from functools import partial

import numpy as np

from mtinv import analysis, plot, report
from mtinv._results.view import Arrays, Figures, View
from mtinv.data.array import Array
from mtinv.io._result.layout import arrays_of
from mtinv.report.blocks import Block


class StationView(View):
    verb = stem = words = "station"
    heading = "Station"
    files = ("station.nc", "station.png")
    numbers = ("name", "latitude", "longitude", "elevation", "x", "y")

    def doubts(self) -> tuple[str, ...]:
        return tuple(analysis.plausibility.doubts(self.result))

    def figures(self) -> Figures:
        return {self.stem: ("The curves.", partial(plot.station_curves, self.result))}

    def arrays(self) -> Arrays:
        stored = super().arrays().items()  # A result's file keeps `period` for the fitted curve.
        return {name: (axes.removeprefix("station_"), values) for name, (axes, values) in stored}


class StationsView(View):
    verb = stem = "stations"
    heading = "Stations"
    files = ("stations.nc", "stations.png", "stations.map.png")

    def doubts(self) -> tuple[str, ...]:
        return tuple(f"{each.name}: {doubt}" for each in self.result for doubt in each.warnings)

    def describe(self) -> list[Block]:
        """A line for each, as their tables would fill many screens."""
        return [report.station.heading(each) for each in self.result]

    def figures(self) -> Figures:
        curves = partial(plot.pseudosections, self.result)
        found: Figures = {self.stem: ("Apparent resistivity and phase along the profile.", curves)}
        if np.isfinite(self.result.positions()).any():
            found["map"] = "The stations.", partial(plot.station_map, self.result)
        return found

    def arrays(self) -> Arrays:
        array = Array.of(self.result)
        return {"site": ("site", array.names), **arrays_of(array)}
