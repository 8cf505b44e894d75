"""The views of surveys that are yet to be made."""

from functools import partial
from typing import Any

from mtinv import plot, report
from mtinv._results.view import Arrays, Figures, View
from mtinv.report.blocks import Block


class DesignView(View):
    verb = stem = words = "design"
    heading = "Survey design"
    files = ("design.nc", "design.png")
    numbers = ("days", "noise")

    def figures(self) -> Figures:
        return {"design": ("The survey, beside an even one.", partial(plot.design, self.result))}

    def arrays(self) -> Arrays:
        held = {name: each for name, each in super().arrays().items() if each[1] is not None}
        return {"target": ("target", self.result.targets), **held}


class DetectionView(View):
    verb = "detect"
    stem = "detection"
    heading = "Detectability"
    files = ("detection.nc", "detection.png")
    numbers = ("noise", "noise_needed")

    def describe(self) -> list[Block]:
        return report.design.describe_detection(self.result)

    def record(self) -> dict[str, Any]:
        return report.design.detection_record(self.result)

    def figures(self) -> Figures:
        caption = "The power of each site and period alone."
        if self.result.sites.ndim == 2:
            caption = "The power of each site alone, over the outlines of the bodies."
        return {"detection": (caption, partial(plot.detection, self.result))}

    def arrays(self) -> Arrays:
        found = self.result
        # Near-surface profiles have one band, and no periods to label it.
        periods = {"period": ("period; s", found.periods)} if found.periods.size else {}
        site, places = "y", {"y": ("y; m", found.sites)}
        if found.sites.ndim == 2:
            x, y = found.sites.T
            site, places = "site", {"x": ("site; m", x), "y": ("site; m", y)}
        return {
            **places,
            **periods,
            "signal": (f"{site} period", found.signal),
            "power": (f"{site} period", found.power(())),
        }
