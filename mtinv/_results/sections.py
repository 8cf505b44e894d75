"""The views of inverted sections."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mtinv import io, plot, report
from mtinv._interface import option
from mtinv._results.view import Arrays, Figures, View
from mtinv.data.transect import MODES
from mtinv.errors import InputError, collecting_warnings
from mtinv.io._atomic import write_bytes
from mtinv.report.blocks import Block

_FIGURES = "fit", "misfits", "convergence", "smooth", "draws"


class SectionView(View):
    verb = "invert2d"
    stem = "section"
    heading = "Smooth section"
    data_files = ("section.observed.dat", "section.predicted.dat")
    model_files = ("section.nc", "section.rho", "section.vtk")
    figure_files = ("section.png", *(f"section.{name}.png" for name in _FIGURES))
    files = (*model_files, *data_files, *figure_files)
    numbers = ("rms", "iterations")
    takes: ClassVar = {"tests": (), "ask": ()}
    words = "section"
    fit_figure = "fit"

    @property
    def title(self) -> str:
        return self.options["title"] or (
            "Sampled section" if self.result.posterior else self.heading
        )

    def describe(self) -> list[Block]:
        fit, found = self.result, self.record()
        blocks: list[Block] = getattr(report, self.words).describe(fit, found)
        if fit.posterior:
            blocks += report.section_posterior.describe(fit, fit.posterior, found)
        return blocks

    def record(self) -> dict[str, Any]:
        posterior, questions = self.result.posterior, self.options["ask"]
        if questions and not posterior:
            raise InputError(f"{option('ask')} needs a result of {option('method', 'sample')}")
        found: dict[str, Any] = getattr(report, self.words).record(
            self.result, self.options["tests"]
        )
        found["method"] = "sample" if posterior else "occam"
        return found | (report.section_posterior.record(posterior, questions) if posterior else {})

    def figures(self) -> Figures:
        from mtinv.plot._section_posterior import bands, some_draws

        fit, smooth = self.result, self._smooth_figures()
        if not fit.posterior:
            return smooth
        return {
            "section": ("The posterior of each cell.", partial(bands, fit, fit.posterior)),
            "draws": ("Some whole draws.", partial(some_draws, fit, fit.posterior)),
            "smooth": smooth.pop("section"),
            **smooth,
        }

    def _smooth_figures(self) -> Figures:
        fit = self.result
        data = partial(plot.transect_fit, fit.transect, fit.predicted)
        return {
            "section": ("The smooth section.", partial(plot.inverted_section, fit)),
            "fit": ("Data, prediction and residuals.", data),
            "misfits": ("Misfit by site, period and mode.", partial(plot.misfits, fit)),
            "convergence": ("The course of the iteration.", partial(plot.convergence, fit)),
        }

    def arrays(self) -> Arrays:
        fit = self.result
        transect = fit.transect
        return {
            **self._cells(),
            "station": ("station", transect.names),
            "station_y": ("station; m", transect.y),
            "polarisation": ("polarisation", ["te", "tm"]),
            "static_shift": ("polarisation station", fit.static_shift),
            "site": ("datum", np.take(transect.names, transect.site)),
            "mode": ("datum", np.take(MODES, transect.mode)),
            "period": ("datum; s", transect.period),
            "observed": ("datum", transect.value),
            "predicted": ("datum", fit.predicted),
            "residual": ("datum part", fit.residuals),
        }

    def _cells(self) -> Arrays:
        fit = self.result
        model = fit.model
        draws = (
            {"draws": ("draw depth y; ohm m", fit.posterior.resistivity)} if fit.posterior else {}
        )
        return {
            **draws,
            "y": ("y; m", (model.y_edges[1:] + model.y_edges[:-1]) / 2),
            "depth": ("depth; m", (model.z_edges[1:] + model.z_edges[:-1]) / 2),
            "y_edge": ("y_edge; m", model.y_edges),
            "depth_edge": ("depth_edge; m", model.z_edges),
            "elevation": ("y_edge; m", model.elevation(model.y_edges)),
            "resistivity": ("depth y; ohm m", model.resistivity),
            **{name: (f"depth y; {unit}", cells) for name, unit, cells in self._appraisal()},
            "depth_of_investigation": ("y; m", fit.depth_of_investigation),
        }

    def export(self, out: Path) -> None:
        fit = self.result
        # ModEM counts from the left edge of the grid, and has neither topography nor water.
        left = fit.model.y_edges[0]
        model = replace(fit.model, y_edges=fit.model.y_edges - left, topography=None, water=None)
        transect = replace(fit.transect, y=fit.transect.y - left)
        observed, predicted = self.data_files
        with collecting_warnings():
            io.model_file.write_model(model, out / "section.rho")
            io.stations.write(transect.stations(), out / observed)
            io.stations.write(transect.stations(fit.predicted), out / predicted)
        self._export_cells(out)

    def _export_cells(self, out: Path) -> None:
        from mtinv.io import _vtk

        appraisal = {name: cells for name, _, cells in self._appraisal()}
        write_bytes(out / "section.vtk", _vtk.text(self.result.model, appraisal).encode())

    def _appraisal(self) -> Iterator[tuple[str, str, Any]]:
        """The name, unit and cells of each part. A run that was cut short has no deviation."""
        if self.result.deviation is not None:
            yield "deviation", "decade", self.result.deviation
        yield "visibility", "", self.result.visibility
        for name in ("p05", "p50", "p95") if self.result.posterior else ():
            yield name, "ohm m", getattr(self.result.posterior, name)


class VlfSectionView(SectionView):
    """It has no files for ModEM, which knows neither these readings nor displacement currents."""

    heading = "Smooth section from VLF"
    fit_figure = "section"
    words = "vlf_section"

    def _smooth_figures(self) -> Figures:
        from mtinv.plot._inverted_vlf import residuals

        fit = self.result
        caption = "The readings and their fit, over the smooth section."
        return {
            "section": (caption, partial(plot.inverted_section, fit)),
            "misfits": ("The residuals of each curve.", partial(residuals, fit)),
            "convergence": ("The course of the iteration.", partial(plot.convergence, fit)),
        }

    def arrays(self) -> Arrays:
        fit = self.result
        transect = fit.transect
        titles = [each.title for each in transect.profiles]
        return {
            **self._cells(),
            "curve": ("curve", titles),
            "offset": ("curve", fit.offsets),
            "datum_curve": ("datum", np.take(titles, transect.curve)),
            "datum_y": ("datum; m", transect.y[transect.site]),
            "observed": ("datum", np.concatenate([each.value for each in transect.profiles])),
            "predicted": ("datum", np.concatenate([each.value for each in fit.curves])),
            "residual": ("datum", fit.residuals),
        }

    def export(self, out: Path) -> None:
        self._export_cells(out)
