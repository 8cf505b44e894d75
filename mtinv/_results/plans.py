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
        return {"target": ("target", self.result.targets), **super().arrays()}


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
        return {"detection": (caption, partial(plot.detection, self.result))}

    def arrays(self) -> Arrays:
        found = self.result
        # Near-surface profiles have one band, and no periods to label it.
        periods = {"period": ("period; s", found.periods)} if found.periods.size else {}
        return {
            "y": ("y; m", found.sites),
            **periods,
            "signal": ("y period", found.signal),
            "power": ("y period", found.power(())),
        }
