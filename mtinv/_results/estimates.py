"""The views of what `groom_bailey`, `inverse.marquardt` and `inverse.sample` give.

These know their parameters but not their data, and no command writes them.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from mtinv._results.arrays import distortion_arrays
from mtinv._results.view import Arrays, Figures, View
from mtinv._text import number
from mtinv.report.blocks import Block, Table


def _table(titles: tuple[str, ...], names: Sequence[str], columns: Any) -> Table:
    by_row = zip(names, np.transpose(columns), strict=True)
    rows = tuple((name, *(number(value, 4) for value in row)) for name, row in by_row)
    return Table(titles, rows, text_columns=(0,))


class DecompositionView(View):
    verb = stem = "decomposition"
    heading = "Decomposition"
    files = ("decomposition.nc", "decomposition.png")
    numbers = ("strike", "chi2", "dof")

    def describe(self) -> list[Block]:
        fit = self.result
        sites = fit.names or [str(site + 1) for site in range(len(fit.sites))]
        columns = [each[:, column] for column in (0, 1) for each in (fit.sites, fit.sites_sd)]
        other = ", or at right angles to that" if fit.ambiguous else ""
        deviation = "" if fit.rejected else f" ± {fit.strike_sd:.1f}"
        strike = f"N{fit.strike:.1f}°E{deviation}{other}"
        outcome = " It is rejected, so it has no deviations." if fit.rejected else ""
        if fit.holds_over:
            outcome += " It holds from {} to {} s.".format(*map(number, fit.holds_over))
        return [
            f"{fit.name}: χ² {fit.chi2:.1f}, dof {fit.dof}, p = {number(fit.p_value, 2)}.{outcome}",
            f"Strike: {strike if np.isfinite(fit.strike) else 'undefined'}.",
            _table(("site", "twist (°)", "±", "shear (°)", "±"), sites, columns),
        ]

    def figures(self) -> Figures:
        from mtinv.plot._estimates import twist_and_shear

        return {self.stem: ("Twist and shear.", partial(twist_and_shear, self.result))}

    def arrays(self) -> Arrays:
        return distortion_arrays(self.result)


class SolutionView(View):
    verb = stem = "solution"
    heading = "Least-squares fit"
    files = ("solution.nc", "solution.png")
    numbers = ("rms", "chi2")

    def describe(self) -> list[Block]:
        fit = self.result
        deviation = np.sqrt(np.diag(fit.covariance))
        return [
            _table(("parameter", "best", "deviation"), fit.names, [fit.values, deviation]),
            "Deviations are linearised, and are those of ln(value) for log parameters.",
            f"RMS {fit.rms:.3f}. Stopped because {fit.reason}.",
        ]

    def figures(self) -> Figures:
        from mtinv.plot._estimates import correlation

        return {self.stem: ("The parameters' correlation.", partial(correlation, self.result))}

    def arrays(self) -> Arrays:
        found = super().arrays()
        found |= {axis: (axis, self.result.names) for axis in ("parameter", "other_parameter")}
        found["value"] = found.pop("values")  # which is a method of xarray's
        return found


class SamplesView(View):
    verb = stem = "samples"
    heading = "Samples"
    files = ("samples.nc", "samples.*.png")

    @property
    def samples(self) -> Any:
        return self.result

    def describe(self) -> list[Block]:
        samples = self.result
        spread = np.percentile(samples.values, (5, 50, 95), axis=(0, 1))
        table = _table(("parameter", "5 %", "median", "95 %"), samples.names, spread)
        return [table, f"Sampler: {samples.convergence}."]

    def figures(self) -> Figures:
        return self.corner()

    def arrays(self) -> Arrays:
        return {"chi2": ("chain draw", self.result.chi2)}
